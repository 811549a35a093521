//! The air between the eye and a cloud, and the fog in front of everything. `air.glsl` has the same model.

use glam::Vec3;

use super::march::CURVATURE;
use crate::core::math::exp;
use crate::r#gen::sky::SkyParams;
use crate::r#gen::sky::air::{MIE_SCALE_M, RAYLEIGH_SCALE_M, haze_extinction};
use crate::r#gen::weather::WeatherParams;

/// The map's width that the murk of rain and snow is judged for.
const MURK_MAP_M: f32 = 16_000.0;

/// The air under the clouds is damp, and has more than its share of the glow that their shadows take away.
const DAMP_PER_M: f32 = 1.5e-4;

pub struct Air {
    /// Extinction at sea level, per metre.
    rayleigh: Vec3,
    mie: Vec3,
    haze: f32,
    /// The extinction and the scale height of the fog, and of the murk.
    layers: [[f32; 2]; 2],
}

#[inline(always)]
fn exp3(x: Vec3) -> Vec3 {
    Vec3::new(exp(x.x), exp(x.y), exp(x.z))
}

/// The metres at full density along a ray through a medium that thins exponentially with height.
#[inline(always)]
fn column_m(up: f32, distance_m: f32, scale_m: f32) -> f32 {
    let rise = ((up + 0.5 * CURVATURE * distance_m) * distance_m / scale_m).max(1e-2);
    distance_m * (1.0 - exp(-rise)) / rise
}

impl Air {
    pub fn new(sky: &SkyParams, weather: &WeatherParams, cloud_base_m: f32) -> Self {
        let [rayleigh, mie] = haze_extinction(sky).map(Vec3::from);
        let murk = [weather.murk_per_m(MURK_MAP_M), 0.4 * cloud_base_m];
        Self {
            rayleigh,
            mie,
            haze: weather.cloud_haze(),
            layers: [[weather.fog_per_m(), weather.fog_height_m], murk],
        }
    }

    #[inline(always)]
    fn depth(&self, up: f32, distance_m: f32) -> Vec3 {
        self.rayleigh * column_m(up, distance_m, RAYLEIGH_SCALE_M)
            + self.mie * column_m(up, distance_m, MIE_SCALE_M)
    }

    /// The share of a cloud's light that reaches the eye.
    #[inline(always)]
    pub fn through(&self, up: f32, distance_m: f32) -> Vec3 {
        exp3(-self.haze * self.depth(up, distance_m))
    }

    /// The same for light from space, which the weather's haze leaves alone.
    pub fn through_all(&self, up: f32) -> Vec3 {
        exp3(-self.depth(up, 6e5))
    }

    /// A measure of how much of the air's glow comes from within a distance.
    pub fn opacity(&self, up: f32, distance_m: f32) -> f32 {
        let molecules = self.rayleigh.y * column_m(up, distance_m, RAYLEIGH_SCALE_M);
        1.0 - exp(-self.haze * (molecules + (self.mie.y + DAMP_PER_M) * column_m(up, distance_m, MIE_SCALE_M)))
    }

    /// The share of the air's scattering that is by aerosols.
    pub fn aerosol_share(&self) -> Vec3 {
        self.mie / (self.mie + self.rayleigh)
    }

    pub fn through_fog(&self, up: f32) -> f32 {
        exp(-self.layers.iter().map(|&[per_m, scale_m]| per_m * column_m(up, 2e5, scale_m)).sum::<f32>())
    }
}
