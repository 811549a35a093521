//! Where a map lies on the Earth, in the terms of GeoTIFF 1.1.

// Keys of the key directory, and some of their values.
pub const MODEL_TYPE: u16 = 1024;
pub const GEOGRAPHIC: u16 = 2;
pub const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_CRS: u16 = 2048;
const PROJECTED_CRS: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const WEB_MERCATOR: u16 = 3857;
const LINEAR_UNITS: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const VERTICAL_CRS: u16 = 4096;
const VERTICAL_UNITS: u16 = 4099;
const VERTICAL_KEYS: std::ops::RangeInclusive<u16> = VERTICAL_CRS..=VERTICAL_UNITS;
const USER_DEFINED: u16 = 32767;
// The tags that hold the values of longer keys.
const DOUBLES: u16 = 34736;
const TEXT: u16 = 34737;

const EQUATOR_RADIUS_M: f64 = 6_378_137.0;

/// A coordinate system. With no keys, it is local and in metres.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Crs {
    /// Each is an id, the tag that holds its value or 0, a count, and the value or its place in that tag.
    pub keys: Vec<[u16; 4]>,
    pub doubles: Vec<f64>,
    pub text: String,
}

impl Crs {
    pub fn wgs84() -> Self {
        Self { keys: vec![[MODEL_TYPE, 0, 1, GEOGRAPHIC], [GEOGRAPHIC_CRS, 0, 1, 4326]], ..Self::default() }
    }

    /// A projection in ESRI's well-known text, which GDAL and ArcGIS find in the citation.
    pub fn projected(wkt: &str, unit_m: f64) -> Self {
        let text = format!("ESRI PE String = {wkt}|");
        let keys = vec![
            [MODEL_TYPE, 0, 1, USER_DEFINED],
            [PROJECTED_CITATION, TEXT, text.len() as u16, 0],
            [LINEAR_UNITS, 0, 1, USER_DEFINED],
            [LINEAR_UNIT_SIZE, DOUBLES, 1, 0],
        ];
        Self { keys, doubles: vec![unit_m], text }
    }

    pub fn key(&self, id: u16) -> Option<u16> {
        self.keys.iter().find(|key| key[0] == id).map(|key| key[3])
    }

    fn unit_m(&self, id: u16) -> f64 {
        // GeoTIFF 1.1 gives no units, but a name such as "NAD83 / Texas Central (ftUS) + NAVD88 height (ft)".
        let (flat, upright) = self.text.split_once(" + ").unwrap_or((&self.text, ""));
        let name = if id == LINEAR_UNITS { flat } else { self.key(VERTICAL_CRS).map_or("", |_| upright) };
        let named = [("(ft)", 9002), ("(ftUS)", 9003)].into_iter().find(|(unit, _)| name.contains(unit));
        match self.key(id).or(named.map(|(_, code)| code)) {
            Some(9002) => 0.3048,
            Some(9003) => 1200.0 / 3937.0,
            Some(9036) => 1000.0,
            Some(USER_DEFINED) if id == LINEAR_UNITS => {
                *self.key(LINEAR_UNIT_SIZE).and_then(|at| self.doubles.get(usize::from(at))).unwrap_or(&1.0)
            }
            _ => 1.0,
        }
    }

    /// The unit of the heights. One other than the metre is forgotten, since the caller converts them.
    pub fn take_height_unit_m(&mut self) -> f64 {
        let unit_m = self.unit_m(VERTICAL_UNITS);
        self.keys.retain(|key| unit_m == 1.0 || !VERTICAL_KEYS.contains(&key[0]));
        unit_m
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Georeference {
    /// The coordinates of the first sample itself, not of its cell's corner.
    pub origin: [f64; 2],
    /// From one column to the next.
    pub across: [f64; 2],
    /// From one row to the next.
    pub down: [f64; 2],
    pub crs: Crs,
}

impl Georeference {
    pub fn north_up(origin: [f64; 2], [east, south]: [f64; 2], crs: Crs) -> Self {
        Self { origin, across: [east, 0.0], down: [0.0, -south], crs }
    }

    /// The coordinates of a place counted in cells.
    pub fn at(&self, column: f64, row: f64) -> [f64; 2] {
        [0, 1].map(|i| self.origin[i] + column * self.across[i] + row * self.down[i])
    }

    /// For a map that starts at one of this one's samples.
    pub fn from(&self, column: usize, row: usize) -> Self {
        Self { origin: self.at(column as f64, row as f64), ..self.clone() }
    }

    /// For a map from the same corner whose cells are `by` times as wide and as long.
    pub fn scaled(&self, by: [f64; 2]) -> Self {
        Self {
            across: self.across.map(|step| step * by[0]),
            down: self.down.map(|step| step * by[1]),
            ..self.clone()
        }
    }

    /// On the ground, west to east and north to south, from the first sample to the last.
    pub fn extent_m(&self, (rows, columns): (usize, usize)) -> [f64; 2] {
        let cells = [columns - 1, rows - 1].map(|cells| cells as f64);
        let northing = self.at(0.5 * cells[0], 0.5 * cells[1])[1];
        let unit_m = if self.crs.key(MODEL_TYPE) == Some(GEOGRAPHIC) {
            metres_a_degree(northing)
        } else if self.crs.key(PROJECTED_CRS) == Some(WEB_MERCATOR) {
            [1.0 / libm::cosh(northing / EQUATOR_RADIUS_M); 2]
        } else {
            [self.crs.unit_m(LINEAR_UNITS); 2]
        };
        let length_m = |step: [f64; 2]| libm::hypot(step[0] * unit_m[0], step[1] * unit_m[1]);
        [length_m(self.across) * cells[0], length_m(self.down) * cells[1]]
    }
}

/// The length of a degree of longitude and of latitude on the WGS 84 ellipsoid.
fn metres_a_degree(latitude_deg: f64) -> [f64; 2] {
    const ECCENTRICITY_SQUARED: f64 = 6.694_379_990_14e-3;
    let (sin, cos) = libm::sincos(latitude_deg.to_radians());
    let w = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
    let across = EQUATOR_RADIUS_M / w.sqrt();
    [across * cos, across * (1.0 - ECCENTRICITY_SQUARED) / w].map(f64::to_radians)
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_degree_at_45_north_has_its_tabulated_length() {
        assert_eq!(super::metres_a_degree(45.0).map(f64::round), [78847.0, 111_132.0]);
    }
}
