//! How far a step in a map's coordinates goes on the ground.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ellipsoid {
    /// At the equator.
    pub radius_m: f64,
    pub eccentricity_squared: f64,
}

impl Ellipsoid {
    pub const WGS84: Self = Self { radius_m: 6_378_137.0, eccentricity_squared: 6.694_379_990_14e-3 };

    /// An inverse flattening of 0 stands for a sphere.
    pub fn new(radius_m: f64, inverse_flattening: f64) -> Self {
        let flattening = if inverse_flattening > 1.0 { 1.0 / inverse_flattening } else { 0.0 };
        Self { radius_m, eccentricity_squared: flattening * (2.0 - flattening) }
    }

    /// Venus, the nearest in size, is 5% smaller.
    pub fn is_earth(self) -> bool {
        (self.radius_m / Self::WGS84.radius_m - 1.0).abs() < 0.01
    }

    /// The length of a degree of longitude and of latitude.
    fn metres_a_degree(self, latitude_deg: f64) -> [f64; 2] {
        let (sin, cos) = libm::sincos(latitude_deg.to_radians());
        let w = 1.0 - self.eccentricity_squared * sin * sin;
        let across = self.radius_m / w.sqrt();
        [across * cos, across * (1.0 - self.eccentricity_squared) / w].map(f64::to_radians)
    }

    /// The length of a parallel, as a share of the equator's.
    fn parallel(self, latitude: f64) -> f64 {
        let (sin, cos) = libm::sincos(latitude);
        cos / (1.0 - self.eccentricity_squared * sin * sin).sqrt()
    }

    /// [`Self::parallel`] at an isometric latitude, which is Mercator's northing in radii.
    fn parallel_at_isometric(self, isometric: f64) -> f64 {
        if self.eccentricity_squared == 0.0 {
            return 1.0 / libm::cosh(isometric);
        }
        // Each round of this fixed point gains two digits.
        let eccentricity = self.eccentricity_squared.sqrt();
        let closer = |sin: f64, _| libm::tanh(isometric + eccentricity * libm::atanh(eccentricity * sin));
        self.parallel(libm::asin((0..8).fold(0.0, closer)))
    }
}

/// `equator_m` is the northing of the equator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Projection {
    /// One that is made to keep distances over its own region, such as UTM.
    Regional,
    /// The same, with coordinates that grow to the west and the south.
    SouthOriented,
    /// `scale` is the map's at the equator.
    Mercator {
        body: Ellipsoid,
        scale: f64,
        equator_m: f64,
    },
    Equirectangular {
        radius_m: f64,
        standard_parallel_deg: f64,
        equator_m: f64,
    },
    /// One for the whole world, which bends or shears the land.
    Distorting,
}

impl Projection {
    /// `scale` is the map's along its standard parallel.
    pub fn mercator(body: Ellipsoid, standard_parallel_deg: f64, scale: f64, equator_m: f64) -> Self {
        Self::Mercator { body, scale: scale * body.parallel(standard_parallel_deg.to_radians()), equator_m }
    }

    pub fn equirectangular(
        body: Ellipsoid,
        standard_parallel_deg: f64,
        origin_deg: f64,
        false_northing_m: f64,
    ) -> Self {
        let equator_m = false_northing_m - body.radius_m * origin_deg.to_radians();
        Self::Equirectangular { radius_m: body.radius_m, standard_parallel_deg, equator_m }
    }

    /// Metres on the ground for one on the map, eastward and northward.
    fn ground_scale(self, northing_m: f64) -> [f64; 2] {
        match self {
            Self::Mercator { body, scale, equator_m } => {
                [body.parallel_at_isometric((northing_m - equator_m) / (scale * body.radius_m)) / scale; 2]
            }
            Self::Equirectangular { radius_m, standard_parallel_deg, equator_m } => {
                let east = libm::cos((northing_m - equator_m) / radius_m)
                    / libm::cos(standard_parallel_deg.to_radians());
                // Cells that are not square are resampled, which costs more than so small an error does.
                [if (east - 1.0).abs() < 0.01 { 1.0 } else { east }, 1.0]
            }
            Self::Regional | Self::SouthOriented | Self::Distorting => [1.0; 2],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Coordinates {
    /// Longitude and latitude.
    Geographic {
        unit_deg: f64,
        body: Ellipsoid,
    },
    Projected {
        unit_m: f64,
        projection: Projection,
    },
}

impl Coordinates {
    /// Every model of the Earth counts as WGS 84, from which they differ by parts in ten thousand.
    pub fn geographic(unit_deg: f64, body: Ellipsoid) -> Self {
        Self::Geographic { unit_deg, body: if body.is_earth() { Ellipsoid::WGS84 } else { body } }
    }

    /// The ground that one unit of each coordinate covers, where the second coordinate is `y`.
    pub fn metres_a_unit(self, y: f64) -> [f64; 2] {
        match self {
            Self::Geographic { unit_deg, body } => {
                body.metres_a_degree(y * unit_deg).map(|degree_m| degree_m * unit_deg)
            }
            Self::Projected { unit_m, projection } => {
                projection.ground_scale(y * unit_m).map(|scale| scale * unit_m)
            }
        }
    }

    pub fn projection(self) -> Option<Projection> {
        if let Self::Projected { projection, .. } = self { Some(projection) } else { None }
    }
}

/// What a vertical coordinate system says of a file's numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertical {
    pub unit_m: f64,
    pub is_depth: bool,
}

impl Vertical {
    pub const METRES: Self = Self { unit_m: 1.0, is_depth: false };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_at_45_north_has_its_tabulated_length() {
        assert_eq!(Ellipsoid::WGS84.metres_a_degree(45.0).map(f64::round), [78847.0, 111_132.0]);
    }
}
