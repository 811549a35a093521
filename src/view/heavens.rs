//! Reads the sky's tables and the cloud volumes from a baked folder.

use ndarray::{Array2, Array3};

use super::folder::Folder;
use crate::error::Result;
use crate::formats;
use crate::r#gen::clouds::CloudKind;
use crate::r#gen::color::Rgb;
use crate::r#gen::inputs::Inputs;
use crate::r#gen::sky::tables::Atmosphere;
use crate::r#gen::sky::{SkyModel, SkyParams, Tables, gradient};
use crate::preset::World;

/// Each is a chain of mip levels with one channel.
pub struct CloudVolumes {
    pub shape: Vec<Array3<u8>>,
    pub detail: Option<Vec<Array3<u8>>>,
}

impl CloudVolumes {
    /// With no volume in the folder, the sky is clear.
    pub fn load(folder: &Folder, world: &mut World) -> Result<Self> {
        let mixed = |name: &str, weights: [u16; 4]| -> Result<_> {
            let mix = |texel: [u8; 4]| {
                (texel.iter().zip(weights).map(|(&value, weight)| u16::from(value) * weight).sum::<u16>()
                    / 16) as u8
            };
            Ok(folder.volume(name)?.map(|levels| levels.iter().map(|level| level.mapv(mix)).collect()))
        };
        let (shape, detail) = match world.clouds.kind {
            CloudKind::PerlinWorley if world.clouds.bake_cover => {
                (mixed("clouds.ktx2", [16, 0, 0, 0])?, mixed("clouds_detail.ktx2", [0, 0, 0, 16])?)
            }
            CloudKind::PerlinWorley => {
                (mixed("clouds.ktx2", [11, 0, 3, 2])?, mixed("clouds_detail.ktx2", [0, 0, 0, 16])?)
            }
            _ => (folder.volume("clouds.ktx2")?, None),
        };
        if shape.is_none() {
            world.clouds.cover = 0.0;
        }
        Ok(Self { shape: shape.unwrap_or_else(|| vec![Array3::zeros((1, 1, 1))]), detail })
    }
}

pub fn colors(folder: &Folder, name: &str) -> Result<Option<Array2<Rgb>>> {
    folder.read(name, |bytes, _| formats::exr::read(bytes, ["R", "G", "B"]))
}

/// A folder with no sky gets one made on the spot.
pub fn sky_tables(folder: &Folder, params: &SkyParams) -> Result<Tables> {
    let table = |name: &str, shape| -> Result<_> {
        Ok(colors(folder, &format!("sky_tables/{name}.exr"))?.filter(|table| table.dim() == shape))
    };
    let baked = match params.model {
        SkyModel::Physical => table("scattering", Atmosphere::SCATTERING_SHAPE)?
            .zip(table("sunlight", Atmosphere::SUNLIGHT_SHAPE)?)
            .map(|(scattering, sunlight)| Tables::Physical(Atmosphere { scattering, sunlight })),
        SkyModel::Gradient => table("gradient", gradient::SHAPE)?.map(Tables::Gradient),
    };
    Ok(baked.unwrap_or_else(|| Tables::new(&SkyParams { image: None, ..params.clone() }, &Inputs::default())))
}
