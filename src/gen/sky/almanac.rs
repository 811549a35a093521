//! Where the sun, the moon and the stars stand for a place, a date and a time of day.

use super::SkyParams;

const OBLIQUITY_DEG: f64 = 23.44;
const MONTH_DAYS: f64 = 29.53;

impl SkyParams {
    /// The right ascension and declination, in radians, of the point of the ecliptic `ahead_deg`
    /// east of the sun. The sun's own are good to a degree.
    fn equatorial(&self, ahead_deg: f64) -> (f64, f64) {
        let days = self.day_of_year as f64 - 1.0;
        let anomaly = (357.5 + 0.9856 * days).to_radians();
        let (sin, cos) =
            libm::sincos((280.46 + 0.9856 * days + 1.915 * libm::sin(anomaly) + ahead_deg).to_radians());
        let (sin_tilt, cos_tilt) = libm::sincos(OBLIQUITY_DEG.to_radians());
        (libm::atan2(cos_tilt * sin, cos), libm::asin(sin_tilt * sin))
    }

    fn on_ecliptic(&self, ahead_deg: f64) -> [f64; 3] {
        let (right_ascension, declination) = self.equatorial(ahead_deg);
        let ((sin_ra, cos_ra), (sin_dec, cos_dec)) =
            (libm::sincos(right_ascension), libm::sincos(declination));
        let [x, y, pole] = self.world_from_equatorial();
        [0, 1, 2].map(|i| cos_dec * (cos_ra * x[i] + sin_ra * y[i]) + sin_dec * pole[i])
    }

    /// The unit vector toward the moon, whose orbit is taken to lie in the ecliptic.
    pub fn moon_direction(&self) -> [f64; 3] {
        self.on_ecliptic(360.0 * f64::from(self.moon_age_days) / MONTH_DAYS)
    }

    /// Moonlight as a share of sunlight, by Allen's law for the moon's phases.
    pub fn moonlight(&self) -> f32 {
        let from_full_deg = (360.0 * f64::from(self.moon_age_days) / MONTH_DAYS - 180.0).abs();
        let magnitudes = 14.0 + 0.026 * from_full_deg + 4e-9 * libm::pow(from_full_deg, 4.0);
        libm::pow(10.0, -0.4 * magnitudes) as f32
    }

    /// Whether the sun has sunk too far to light even the clouds, so that the moon casts the shadows.
    pub fn is_night(&self) -> bool {
        self.sun_direction()[1] < -0.07
    }

    /// The direction of whichever casts the shadows.
    pub fn light_direction(&self) -> [f64; 3] {
        if self.is_night() { self.moon_direction() } else { self.sun_direction() }
    }

    /// The world directions (+X east, +Y up, +Z south) of the equatorial axes: toward right
    /// ascension 0 h, toward 6 h, and the north celestial pole.
    pub fn world_from_equatorial(&self) -> [[f64; 3]; 3] {
        let sidereal = self.equatorial(0.0).0 + (15.0 * (f64::from(self.time_hours) - 12.0)).to_radians();
        let (sin_lat, cos_lat) = libm::sincos(f64::from(self.latitude_deg).to_radians());
        let on_equator = |hour_angle: f64| {
            let (sin, cos) = libm::sincos(hour_angle);
            [-sin, cos * cos_lat, cos * sin_lat]
        };
        [on_equator(sidereal), on_equator(sidereal - std::f64::consts::FRAC_PI_2), [0.0, sin_lat, -cos_lat]]
    }

    /// The unit vector toward the sun, in world axes.
    pub fn sun_direction(&self) -> [f64; 3] {
        let [east, up, south] = self.on_ecliptic(0.0);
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
    fn the_full_moon_is_opposite_the_sun_and_eleven_times_as_bright_as_the_half() {
        let [half, full] = [0.25, 0.5]
            .map(|share| SkyParams { moon_age_days: share * MONTH_DAYS as f32, ..Default::default() });
        assert!(
            full.moon_direction()
                .iter()
                .zip(full.sun_direction())
                .all(|(moon, sun)| (moon + sun).abs() < 1e-5)
        );
        assert!((full.moonlight() / half.moonlight() - 11.0).abs() < 0.1);
    }

    #[test]
    fn the_pole_stands_due_north_at_the_latitudes_height_and_stars_rise_in_the_east() {
        let [before, after] = [1.0, 2.0].map(|time_hours| {
            SkyParams { time_hours, latitude_deg: 30.0, ..Default::default() }.world_from_equatorial()
        });
        assert!(
            [before[2], after[2]]
                .iter()
                .all(|[east, up, south]| *east == 0.0 && (up - 0.5).abs() < 1e-9 && *south < 0.0)
        );
        assert!(
            (0..2).all(|star| (after[star][1] > before[star][1]) == (before[star][0] + after[star][0] > 0.0))
        );
    }

    #[test]
    fn the_equinox_sun_rises_due_east_at_six() {
        let [east, ..] = SkyParams { time_hours: 6.0, day_of_year: 80, ..Default::default() }.sun_direction();
        assert!(east > 0.9998);
    }
}
