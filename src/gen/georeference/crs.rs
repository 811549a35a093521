//! A coordinate reference system, kept as GeoTIFF 1.1's keys so that `height.tif` can carry it on.

use super::coordinates::{Coordinates, Ellipsoid, Projection, Vertical};
use super::{epsg, wkt};

// Keys of the key directory.
const MODEL_TYPE: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_CRS: u16 = 2048;
const ANGULAR_UNITS: u16 = 2054;
const ANGULAR_UNIT_SIZE: u16 = 2055;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PROJECTED_CRS: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PROJECTION: u16 = 3074;
const METHOD: u16 = 3075;
const LINEAR_UNITS: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
const STANDARD_PARALLEL: u16 = 3078;
const ORIGIN_LATITUDE: u16 = 3081;
const FALSE_NORTHING: u16 = 3083;
const CENTRE_LATITUDE: u16 = 3089;
const SCALE_AT_ORIGIN: u16 = 3092;
const PARAMETERS: std::ops::RangeInclusive<u16> = STANDARD_PARALLEL..=3096;
const VERTICAL_CRS: u16 = 4096;
const VERTICAL_UNITS: u16 = 4099;

// Values of those keys.
const PROJECTED: u16 = 1;
const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;
const USER_DEFINED: u16 = 32767;
const MERCATOR: u16 = 7;
const EQUIRECTANGULAR: u16 = 17;
const SOUTH_ORIENTED: u16 = 27;
/// Miller, Robinson, sinusoidal, Van der Grinten and cylindrical equal-area.
const DISTORTING: [u16; 5] = [20, 23, 24, 25, 28];

// The tags that hold the values of longer keys.
const DOUBLES: u16 = 34736;
const TEXT: u16 = 34737;

/// What GDAL and ArcGIS put before well-known text in a citation.
const WKT_MARK: &str = "ESRI PE String = ";

pub const FOOT_M: f64 = 0.3048;
pub const US_FOOT_M: f64 = 1200.0 / 3937.0;

/// With no keys, it is local and in metres.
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

    /// One that has a unit, and no place on the Earth.
    pub fn local(unit_m: f64) -> Self {
        let keys = vec![
            [MODEL_TYPE, 0, 1, USER_DEFINED],
            [LINEAR_UNITS, 0, 1, USER_DEFINED],
            [LINEAR_UNIT_SIZE, DOUBLES, 1, 0],
        ];
        Self { keys, doubles: vec![unit_m], text: String::new() }
    }

    /// Longitude and latitude in any unit, on the Earth or on a sphere of another size.
    pub fn geographic(unit_deg: f64, radius_m: Option<f64>) -> Option<Self> {
        Some(Self::from_wkt(&geographic_wkt(unit_deg, radius_m))?.0)
    }

    /// On the Earth.
    pub fn mercator(
        [meridian_deg, parallel_deg]: [f64; 2],
        false_origin_m: [f64; 2],
        unit_m: f64,
    ) -> Option<Self> {
        let [easting, northing] = false_origin_m.map(|length_m| length_m / unit_m);
        let values = [
            ("False_Easting", easting),
            ("False_Northing", northing),
            ("Central_Meridian", meridian_deg),
            ("Standard_Parallel_1", parallel_deg),
        ];
        let parameters = values.map(|(name, value)| format!(r#"PARAMETER["{name}",{value}]"#)).join(",");
        let base = geographic_wkt(1.0, None);
        Some(
            Self::from_wkt(&format!(
                r#"PROJCS["Mercator",{base},PROJECTION["Mercator"],{parameters},UNIT["unit",{unit_m}]]"#
            ))?
            .0,
        )
    }

    /// From well-known text, or the like of `EPSG:2227+6360`, as [`Self::split_vertical`] leaves it.
    pub fn parse(text: &str) -> Option<(Self, Option<Vertical>)> {
        let upper = text.trim().to_ascii_uppercase();
        let Some(codes) = upper.strip_prefix("EPSG:") else { return Self::from_wkt(text) };
        let codes: Vec<u16> = codes.split('+').map(|code| code.parse().ok()).collect::<Option<_>>()?;
        let (model, key) = if epsg::has("geographic", codes[0]) {
            (GEOGRAPHIC, GEOGRAPHIC_CRS)
        } else {
            (PROJECTED, PROJECTED_CRS)
        };
        let values = [(MODEL_TYPE, model), (key, codes[0])]
            .into_iter()
            .chain(codes.get(1).map(|&code| (VERTICAL_CRS, code)));
        Some(
            Self { keys: values.map(|(id, value)| [id, 0, 1, value]).collect(), ..Self::default() }
                .split_vertical(),
        )
    }

    fn from_wkt(text: &str) -> Option<(Self, Option<Vertical>)> {
        let root = wkt::parse(text.trim());
        let vertical = root.vertical();
        let mut crs = match root.coordinates()? {
            found if found == Self::wgs84().coordinates() => return Some((Self::wgs84(), vertical)),
            Coordinates::Projected { unit_m, .. } => Self::local(unit_m),
            Coordinates::Geographic { .. } => {
                Self { keys: vec![[MODEL_TYPE, 0, 1, USER_DEFINED]], ..Self::default() }
            }
        };
        let kept =
            if vertical.is_none_or(|own| own == Vertical::METRES) { &root } else { root.horizontal()? };
        crs.text = format!("{WKT_MARK}{}|", kept.text);
        crs.keys.insert(1, [PROJECTED_CITATION, TEXT, crs.text.len().try_into().ok()?, 0]);
        Some((crs, vertical))
    }

    fn key(&self, id: u16) -> Option<u16> {
        self.keys.iter().find(|key| key[0] == id).map(|key| key[3])
    }

    /// The key's value, if that is an EPSG code.
    fn code(&self, id: u16) -> Option<u16> {
        self.key(id).filter(|code| (1..USER_DEFINED).contains(code))
    }

    fn double(&self, id: u16) -> Option<f64> {
        self.doubles.get(usize::from(self.key(id)?)).copied()
    }

    fn wkt(&self) -> Option<wkt::Node<'_>> {
        Some(wkt::parse(self.text.split_once(WKT_MARK)?.1))
    }

    /// Whether it says anything of what the coordinates are.
    pub fn is_known(&self) -> bool {
        [GEOGRAPHIC_CRS, PROJECTED_CRS, LINEAR_UNITS].into_iter().any(|id| self.key(id).is_some())
            || self.key(MODEL_TYPE) == Some(GEOGRAPHIC)
            || self.wkt().is_some()
    }

    /// Its code, if it has one.
    pub fn epsg(&self) -> Option<u16> {
        self.code(if self.key(MODEL_TYPE) == Some(GEOGRAPHIC) { GEOGRAPHIC_CRS } else { PROJECTED_CRS })
    }

    /// Whether a GeoTIFF's coordinates count from a cell's middle, and not its corner.
    pub fn counts_from_middle(&self) -> bool {
        self.key(RASTER_TYPE) == Some(PIXEL_IS_POINT)
    }

    pub fn has_vertical(&self) -> bool {
        self.key(VERTICAL_CRS).is_some()
    }

    /// An EPSG code outranks well-known text, and that outranks the keys that spell a system out.
    pub fn coordinates(&self) -> Coordinates {
        let code = self.code(PROJECTED_CRS);
        if let Some(found) = self.wkt().filter(|_| code.is_none()).and_then(|root| root.coordinates()) {
            return found;
        }
        let is_geographic = match self.key(MODEL_TYPE) {
            Some(model) => model == GEOGRAPHIC,
            None => self.key(GEOGRAPHIC_CRS).is_some() && self.key(PROJECTED_CRS).is_none(),
        };
        if is_geographic {
            let unit_deg = (self.code(ANGULAR_UNITS).and_then(|unit| epsg::number("unit_deg", unit)))
                .or(self.double(ANGULAR_UNIT_SIZE).map(f64::to_degrees))
                .or(self.code(GEOGRAPHIC_CRS).and_then(|code| epsg::number("crs_unit_deg", code)));
            return Coordinates::geographic(unit_deg.unwrap_or(1.0), self.body());
        }
        let name = self.text.split(" + ").next().unwrap_or_default();
        let unit_m = self.double(LINEAR_UNIT_SIZE).filter(|_| self.code(LINEAR_UNITS).is_none());
        let unit_m = unit_m.or(self.unit_m(LINEAR_UNITS, PROJECTED_CRS, name)).unwrap_or(1.0);
        Coordinates::Projected { unit_m, projection: code.map_or_else(|| self.spelt_out(unit_m), coded) }
    }

    /// From the unit's own key, or else its system's code, or else a name such as "NAVD88 height (ft)".
    fn unit_m(&self, unit_key: u16, crs_key: u16, name: &str) -> Option<f64> {
        let named =
            [("(ft)", FOOT_M), ("(ftUS)", US_FOOT_M)].into_iter().find(|(unit, _)| name.contains(unit));
        (self.code(unit_key).and_then(|unit| epsg::number("unit_m", unit)))
            .or(self.code(crs_key).and_then(|code| epsg::number("crs_unit_m", code)))
            .or(named.map(|(_, unit_m)| unit_m))
    }

    fn body(&self) -> Ellipsoid {
        let Some(radius_m) = self.double(SEMI_MAJOR_AXIS) else { return Ellipsoid::WGS84 };
        let polar_m = self.double(SEMI_MINOR_AXIS).filter(|&polar_m| polar_m < radius_m);
        let from_axes = polar_m.map(|polar_m| radius_m / (radius_m - polar_m));
        Ellipsoid::new(radius_m, self.double(INVERSE_FLATTENING).or(from_axes).unwrap_or(0.0))
    }

    fn spelt_out(&self, unit_m: f64) -> Projection {
        let body = self.body();
        let false_northing_m = self.double(FALSE_NORTHING).unwrap_or(0.0) * unit_m;
        let origin_deg = self.double(ORIGIN_LATITUDE).or(self.double(CENTRE_LATITUDE)).unwrap_or(0.0);
        let parallel_deg = self.double(STANDARD_PARALLEL);
        match self.key(METHOD) {
            Some(MERCATOR) => {
                let scale = self.double(SCALE_AT_ORIGIN).unwrap_or(1.0);
                Projection::mercator(body, parallel_deg.unwrap_or(origin_deg), scale, false_northing_m)
            }
            Some(EQUIRECTANGULAR) => {
                Projection::equirectangular(body, parallel_deg.unwrap_or(0.0), origin_deg, false_northing_m)
            }
            Some(SOUTH_ORIENTED) => Projection::SouthOriented,
            Some(method) if DISTORTING.contains(&method) => Projection::Distorting,
            _ => Projection::Regional,
        }
    }

    /// What it says of heights, and itself as it will be true once they are metres above the datum.
    pub fn split_vertical(mut self) -> (Self, Option<Vertical>) {
        let code = self.code(VERTICAL_CRS);
        let name = self.text.split_once(" + ").filter(|_| self.has_vertical()).map_or("", |(_, name)| name);
        let unit_m = self.unit_m(VERTICAL_UNITS, VERTICAL_CRS, name).or(code.map(|_| 1.0));
        let is_depth = code.is_some_and(|code| epsg::has("depth", code));
        let in_text = self.wkt().and_then(|root| root.vertical());
        let vertical = unit_m.map(|unit_m| Vertical { unit_m, is_depth }).or(in_text);
        if vertical.is_some_and(|own| own != Vertical::METRES) {
            self.keys.retain(|key| !(VERTICAL_CRS..=VERTICAL_UNITS).contains(&key[0]));
            let horizontal =
                self.wkt().filter(|_| in_text.is_some()).and_then(|root| Self::from_wkt(root.text));
            self = horizontal.map_or(self, |(crs, _)| crs);
        }
        (self, vertical)
    }

    /// Whether the same coordinates are the same place in `other`. `None` if one is known only by a code
    /// and the other only by its parameters, or not at all.
    pub fn agrees_with(&self, other: &Self) -> Option<bool> {
        let close = |a: &f64, b: &f64| (a - b).abs() <= 1e-5 * a.abs().max(b.abs());
        let [own_m, other_m] = [self, other].map(|crs| crs.coordinates().metres_a_unit(0.0)[0]);
        let [own, others] = [self, other].map(Self::parameters);
        match (self.code(PROJECTED_CRS), other.code(PROJECTED_CRS)) {
            _ if !close(&own_m, &other_m) => Some(false),
            (Some(own), Some(other)) => Some(own == other),
            (None, None) if own.is_empty() && others.is_empty() => Some(true),
            _ if own.is_empty() || others.is_empty() => None,
            _ => Some(own.len() == others.len() && own.iter().zip(&others).all(|(a, b)| close(a, b))),
        }
    }

    /// The projection's parameters that are not 0, in rising order: the dialects name and order them differently.
    fn parameters(&self) -> Vec<f64> {
        let utm =
            |zone: u16, false_northing: f64| vec![6.0 * f64::from(zone) - 183.0, 0.9996, 5e5, false_northing];
        let mut values = match (self.wkt(), self.code(PROJECTED_CRS).or(self.code(PROJECTION))) {
            (Some(root), _) => root.parameters(),
            (_, Some(code @ (32601..=32660 | 16001..=16060))) => utm(code % 100, 0.0),
            (_, Some(code @ (32701..=32760 | 16101..=16160))) => utm(code % 100, 1e7),
            _ => PARAMETERS.filter_map(|id| self.double(id)).collect(),
        };
        values.retain(|&value| value != 0.0);
        values.sort_by(f64::total_cmp);
        values
    }
}

fn geographic_wkt(unit_deg: f64, radius_m: Option<f64>) -> String {
    let datum = match radius_m {
        Some(radius_m) => format!(r#""unknown",SPHEROID["unknown",{radius_m},0]"#),
        None => r#""D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]"#.into(),
    };
    format!(
        r#"GEOGCS["unknown",DATUM[{datum}],PRIMEM["Greenwich",0],UNIT["unit",{}]]"#,
        unit_deg.to_radians()
    )
}

fn coded(code: u16) -> Projection {
    if let Some([radius_m, eccentricity_squared, parallel_deg, scale, equator_m]) =
        epsg::find("mercator", code)
    {
        Projection::mercator(Ellipsoid { radius_m, eccentricity_squared }, parallel_deg, scale, equator_m)
    } else if let Some([radius_m, standard_parallel_deg, equator_m]) = epsg::find("equirectangular", code) {
        Projection::Equirectangular { radius_m, standard_parallel_deg, equator_m }
    } else if epsg::has("south_oriented", code) {
        Projection::SouthOriented
    } else if epsg::has("distorting", code) {
        Projection::Distorting
    } else {
        Projection::Regional
    }
}
