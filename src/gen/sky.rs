//! Where the sun and the stars stand for a place, a date and a time of day.

use super::param::params;

params! {
    /// The time and place of the light.
    pub struct SkyParams {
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
    }
}

const OBLIQUITY_DEG: f64 = 23.44;

impl SkyParams {
    /// The sun's right ascension and declination in radians, to within a degree.
    fn sun_equatorial(&self) -> (f64, f64) {
        let days = self.day_of_year as f64 - 1.0;
        let anomaly = (357.5 + 0.9856 * days).to_radians();
        let (sin, cos) = libm::sincos((280.46 + 0.9856 * days + 1.915 * libm::sin(anomaly)).to_radians());
        let (sin_tilt, cos_tilt) = libm::sincos(OBLIQUITY_DEG.to_radians());
        (libm::atan2(cos_tilt * sin, cos), libm::asin(sin_tilt * sin))
    }

    /// The world directions (+X east, +Y up, +Z south) of the equatorial axes: toward right
    /// ascension 0 h, toward 6 h, and the north celestial pole.
    pub fn world_from_equatorial(&self) -> [[f64; 3]; 3] {
        let sidereal = self.sun_equatorial().0 + (15.0 * (f64::from(self.time_hours) - 12.0)).to_radians();
        let (sin_lat, cos_lat) = libm::sincos(f64::from(self.latitude_deg).to_radians());
        let on_equator = |hour_angle: f64| {
            let (sin, cos) = libm::sincos(hour_angle);
            [-sin, cos * cos_lat, cos * sin_lat]
        };
        [on_equator(sidereal), on_equator(sidereal - std::f64::consts::FRAC_PI_2), [0.0, sin_lat, -cos_lat]]
    }

    /// The unit vector toward the sun, in world axes.
    pub fn sun_direction(&self) -> [f64; 3] {
        let (right_ascension, declination) = self.sun_equatorial();
        let ((sin_ra, cos_ra), (sin_dec, cos_dec)) =
            (libm::sincos(right_ascension), libm::sincos(declination));
        let [x, y, pole] = self.world_from_equatorial();
        let [east, up, south] =
            [0, 1, 2].map(|i| cos_dec * (cos_ra * x[i] + sin_ra * y[i]) + sin_dec * pole[i]);
        let fixed = |degrees: Option<f32>| degrees.map(|degrees| f64::from(degrees).to_radians());
        let (sin_up, cos_up) =
            libm::sincos(fixed(self.sun_elevation_deg).unwrap_or(libm::asin(up.clamp(-1.0, 1.0))));
        let (sin_az, cos_az) = libm::sincos(fixed(self.sun_azimuth_deg).unwrap_or(libm::atan2(east, -south)));
        [cos_up * sin_az, sin_up, -cos_up * cos_az]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_midsummer_noon_sun_stands_due_south_at_the_known_height() {
        let [east, up, south] =
            SkyParams { time_hours: 12.0, day_of_year: 172, latitude_deg: 50.0, ..Default::default() }
                .sun_direction();
        assert!(east.abs() < 1e-9 && south > 0.0);
        assert!((libm::asin(up).to_degrees() - 63.44).abs() < 0.1);
    }

    #[test]
    fn the_equinox_sun_rises_due_east_at_six() {
        let [east, ..] = SkyParams { time_hours: 6.0, day_of_year: 80, ..Default::default() }.sun_direction();
        assert!(east > 0.9998);
    }
}
