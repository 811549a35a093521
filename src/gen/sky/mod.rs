//! The clear sky: a spectral atmosphere or a painted gradient, lit by the sun and the moon.
//!
//! [`Tables`] hold the sky for every hour. [`Daylight`] is one moment of them, and both `sky.exr`
//! and the viewer are drawn from that.

pub mod air;
mod almanac;
pub mod cube;
mod daylight;
pub mod gradient;
pub mod harmonics;
pub mod illumination;
mod lut;
pub mod panorama;
pub mod tables;
pub mod tone;

pub use self::daylight::{Daylight, Tables};
use self::gradient::Keyframe;
use crate::core::color::Srgb;
use crate::core::param::{Conflict, InputPath, Size, choice, params};

choice! {
    pub enum SkyModel {
        Physical = "physical",
        Gradient = "gradient",
    }
}

params! {
    /// The atmosphere, and the time and place of the light.
    pub struct SkyParams {
        /// `physical` scatters sunlight through the air. `gradient` blends colours that you choose.
        model: SkyModel = SkyModel::Physical;
        /// The width of `sky.exr`, its height being half that; or `[width, height]`.
        size: Size = Size::Side(1024), 8..=16384;
        /// Local solar time: the sun is highest at 12.
        time_hours: f32 = 16.0, 0..=24;
        /// The date: 1 is the first of January, 172 midsummer in the north.
        day_of_year: usize = 130, 1..=366;
        /// North of the equator is positive.
        latitude_deg: f32 = 42.0, -90..=90;
        /// Fixes the sun's height above the horizon, which otherwise follows time, date and latitude.
        sun_elevation_deg: Option<f32> = None, -90..=90;
        /// Fixes the sun's bearing, clockwise from north.
        sun_azimuth_deg: Option<f32> = None, 0..=360;
        /// Draws the sun with all of its light into `sky.exr` and `skybox.exr`, which are then 32-bit. Engines add
        /// their own sun.
        sun_disc: bool = false;
        /// Days since the new moon: 7.4 is the first quarter, and 14.8 full.
        moon_age_days: f32 = 11.0, 0..=29.53;
        /// The optical depth of dust and droplets at 1 µm: 0.01 is mountain air, 0.3 thick haze.
        aerosol_depth: f32 = 0.04, 0..=2;
        /// Ångström's exponent: near 0 for coarse dust and sea spray, near 2 for fine smoke.
        aerosol_exponent: f32 = 0.8, 0..=3;
        /// The share of the light that aerosols scatter rather than absorb.
        aerosol_albedo: f32 = 0.95, 0..=1;
        /// How strongly aerosols scatter forward, into a glow round the sun.
        aerosol_anisotropy: f32 = 0.7, 0..=0.9;
        /// The ozone overhead, in Dobson units. It keeps twilight blue.
        ozone_dobson: f32 = 300.0, 0..=1000;
        /// The colour of the land for miles around, which lights the air from below.
        ground_color: Srgb = Srgb(0x5c6050);
        /// `gradient`: colours through the day, blended in a loop. Yours replace all of the defaults.
        keyframes: Vec<Keyframe> = gradient::default_keyframes();
        /// `gradient`: a painted sky in place of the keyframes' zenith and horizon. It runs from
        /// midnight at the left to midnight at the right, and from the zenith down to the horizon.
        image: Option<InputPath> = None;
    }
}

/// The unit vector (east, up, south) at an elevation, and an azimuth clockwise from north, in radians.
pub fn direction(elevation: f32, azimuth: f32) -> [f32; 3] {
    let ((up, level), (sin, cos)) = (libm::sincosf(elevation), libm::sincosf(azimuth));
    [level * sin, up, -level * cos]
}

impl SkyParams {
    /// These parameters with those that [`Tables`] do not depend on put back to their defaults.
    pub fn timeless(&self) -> Self {
        let Self { size, time_hours, day_of_year, latitude_deg, sun_disc, moon_age_days, .. } =
            Self::default();
        let unfixed = Self { sun_elevation_deg: None, sun_azimuth_deg: None, ..self.clone() };
        Self { size, time_hours, day_of_year, latitude_deg, sun_disc, moon_age_days, ..unfixed }
    }

    pub fn check(&self) -> Result<(), Conflict> {
        Conflict::unless(!self.keyframes.is_empty(), "keyframes", "give at least one, or leave the key out")?;
        let unused = self.image.is_some() && self.model != SkyModel::Gradient;
        Conflict::unless(!unused, "image", "only the gradient model reads an image: set model = \"gradient\"")
    }
}

#[cfg(test)]
pub mod tests;
