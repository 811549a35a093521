//! Reads the sky's tables and the cloud volumes from a baked folder.

use ndarray::{Array2, Array3};

use super::shelf::{Shared, Shelf};
use crate::core::color::Rgb;
use crate::core::error::Result;
use crate::core::param::{Size, to_json};
use crate::core::random::Random;
use crate::formats;
use crate::r#gen::clouds::{self, CloudKind, CloudParams};
use crate::r#gen::inputs::Inputs;
use crate::r#gen::sky::tables::Atmosphere;
use crate::r#gen::sky::{SkyModel, SkyParams, Tables, gradient};
use crate::r#gen::volume;
use crate::preset::WorldParams;
use crate::store::folder::Folder;

/// Each is a chain of mip levels with one channel.
pub struct CloudVolumes {
    pub shape: Vec<Array3<u8>>,
    pub detail: Option<Vec<Array3<u8>>>,
}

impl CloudVolumes {
    /// A folder with no volume gets a small one made on the spot.
    pub fn load(folder: &Folder, world: &WorldParams) -> Result<Self> {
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
        let stand_in = || {
            let params = CloudParams {
                kind: CloudKind::Value,
                size: Size::Side(64),
                depth: None,
                ..world.clouds.clone()
            };
            let mut levels = clouds::channels(&params, Random::new(world.seed.0));
            levels.extend(volume::mips(&levels[0]));
            levels
        };
        Ok(Self { shape: shape.unwrap_or_else(stand_in), detail })
    }
}

pub struct Night {
    pub stars: Option<Array2<Rgb>>,
    pub milky_way: Option<Array2<Rgb>>,
}

impl Night {
    pub fn load(folder: &Folder) -> Result<Self> {
        Ok(Self { stars: colors(folder, "stars.exr")?, milky_way: colors(folder, "milky_way.exr")? })
    }
}

fn colors(folder: &Folder, name: &str) -> Result<Option<Array2<Rgb>>> {
    folder.read(name, |bytes, _| formats::exr::read(bytes, ["R", "G", "B"]))
}

/// A folder with no sky, or with another than `params` describe, gets one made on the spot.
pub fn sky_tables(folder: &Folder, shelf: &Shelf, params: &SkyParams) -> Result<Shared<Tables>> {
    let origin = if params.image.is_some() { folder.origin("sky") } else { to_json(&params.timeless()) };
    shelf.get("sky", origin, || read_sky_tables(folder, params))
}

/// For a sky that has no `image`.
pub fn new_sky_tables(shelf: &Shelf, params: &SkyParams) -> Result<Shared<Tables>> {
    shelf.get("sky", to_json(&params.timeless()), || Ok(Tables::new(params, &Inputs::default())))
}

fn read_sky_tables(folder: &Folder, params: &SkyParams) -> Result<Tables> {
    let table = |name: &str, shape| -> Result<_> {
        Ok(colors(folder, &format!("sky_tables/{name}.exr"))?.filter(|table| table.dim() == shape))
    };
    let current = params.image.is_some() || params.timeless() == folder.manifest.preset.sky.timeless();
    let baked = match params.model {
        _ if !current => None,
        SkyModel::Physical => table("scattering", Atmosphere::SCATTERING_SHAPE)?
            .zip(table("sunlight", Atmosphere::SUNLIGHT_SHAPE)?)
            .map(|(scattering, sunlight)| Tables::Physical(Atmosphere { scattering, sunlight })),
        SkyModel::Gradient => table("gradient", gradient::SHAPE)?.map(Tables::Gradient),
    };
    Ok(baked.unwrap_or_else(|| Tables::new(&SkyParams { image: None, ..params.clone() }, &Inputs::default())))
}
