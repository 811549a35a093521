//! The clouds and the night sky, packed as the shaders read them.

use ndarray::{Array2, Array3};

use crate::core::color::Rgb;
use crate::r#gen::clouds::CloudParams;
use crate::r#gen::volume;

/// Each is a chain of mip levels with one channel.
pub struct CloudVolumes {
    pub shape: Vec<Array3<u8>>,
    pub detail: Option<Vec<Array3<u8>>>,
}

pub struct Night {
    pub stars: Option<Array2<Rgb>>,
    pub milky_way: Option<Array2<Rgb>>,
}

/// A volume followed by its mips.
pub fn rgba_levels(base: Array3<[u8; 4]>) -> Vec<Array3<[u8; 4]>> {
    let mips = volume::rgba_mips(&base);
    [base].into_iter().chain(mips).collect()
}

impl CloudVolumes {
    pub fn plain(density: &Array3<u8>) -> Self {
        Self { shape: [density.clone()].into_iter().chain(volume::mips(density)).collect(), detail: None }
    }

    /// From the mip levels of Perlin-Worley clouds.
    pub fn mixed(
        params: &CloudParams,
        shape: &[Array3<[u8; 4]>],
        detail: Option<&[Array3<[u8; 4]>]>,
    ) -> Self {
        let mixed = |levels: &[Array3<[u8; 4]>], sixteenths: [u16; 4]| {
            let mix = |texel: [u8; 4]| {
                (texel.iter().zip(sixteenths).map(|(&value, weight)| u16::from(value) * weight).sum::<u16>()
                    / 16) as u8
            };
            levels.iter().map(|level| level.mapv(mix)).collect()
        };
        Self {
            shape: mixed(shape, if params.bake_cover { [16, 0, 0, 0] } else { [11, 0, 3, 2] }),
            detail: detail.map(|levels| mixed(levels, [0, 0, 0, 16])),
        }
    }
}
