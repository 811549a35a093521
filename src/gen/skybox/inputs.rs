//! What a skybox is made from.

use ndarray::Array2;
use serde::Serialize;

use super::keys::SkyboxParams;
use super::medium::Medium;
use crate::core::math::to_u8;
use crate::r#gen::clouds::CloudParams;
use crate::r#gen::clouds::layer::volumes::CloudVolumes;
use crate::r#gen::clouds::layer::{self, Scale, cirrus};
use crate::r#gen::mips;
use crate::r#gen::sky::SkyParams;
use crate::r#gen::weather::WeatherParams;

#[derive(Clone, Serialize)]
pub struct Settings {
    pub skybox: SkyboxParams,
    pub sky: SkyParams,
    /// With the cover that the weather brings.
    pub clouds: CloudParams,
    pub weather: WeatherParams,
    /// How far the clouds have gone, east and south.
    pub drift_m: [f64; 2],
    pub wind_toward_deg: f32,
}

impl Settings {
    /// The most memory that modelling and lighting the clouds takes.
    pub fn cloud_bytes(&self) -> u64 {
        let [low, high] = self.clouds.covers();
        let columns = layer::side(self.clouds.shape().2).pow(2) as f32;
        let slices = self.scale().slices() as f32;
        // Every voxel has its distance and an index. Those in cloud have an equation too, and few clouds are tall.
        let a_column = 11.0 * slices + 60.0 * low * (7.0 + 0.2 * slices);
        let of_low = if low > 0.0 { columns * a_column } else { 0.0 };
        of_low as u64 + if high > 0.0 { 64 << 20 } else { 0 }
    }

    pub(super) fn scale(&self) -> Scale {
        Scale::of(&self.clouds)
    }
}

/// The clouds, which are the same at every hour.
pub struct Cloudscape {
    pub(super) low: Option<Medium>,
    pub(super) cirrus: Option<Vec<Array2<u8>>>,
}

impl Cloudscape {
    pub fn new(clouds: &CloudParams, clock_s: f32, volumes: &CloudVolumes) -> Self {
        let random = volumes.random;
        let [low, high] = clouds.covers();
        let scale = Scale::of(clouds);
        let medium = || {
            let outline = layer::outline(clouds, volumes, random);
            Medium::new(&outline, &layer::billows(volumes, random), scale, scale.risen(clock_s))
        };
        let wisps = || {
            let map = cirrus::map(high, cirrus::side(volumes.shape.dim().2), random);
            mips::chain(map, |byte| [f32::from(byte) / 255.0], |[share]| to_u8(share))
        };
        let (low, cirrus) = rayon::join(|| (low > 0.0).then(medium), || (high > 0.0).then(wisps));
        Self { low, cirrus }
    }
}
