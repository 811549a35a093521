//! What a file and its sidecars say of its samples.

use crate::r#gen::georeference::{Crs, FOOT_M, Georeference, US_FOOT_M, Vertical};

#[derive(Default)]
pub struct Metadata {
    /// Its own `crs` is ignored, since the two may come from different files.
    pub place: Option<Georeference>,
    pub crs: Option<Crs>,
    pub vertical: Option<Vertical>,
    pub nodata: Option<f64>,
    /// The scale and the offset: a sample stands for `sample · scale + offset`.
    pub scaling: Option<[f64; 2]>,
    /// The name of the unit of that.
    pub unit: Option<String>,
}

impl Metadata {
    pub fn placed(place: Georeference) -> Self {
        Self { crs: Some(place.crs.clone()), place: Some(place), ..Self::default() }
    }

    pub fn of_system((crs, vertical): (Crs, Option<Vertical>)) -> Self {
        Self { crs: Some(crs), vertical, ..Self::default() }
    }

    /// `None` if they change nothing.
    pub fn scaling(scale: Option<f64>, offset: Option<f64>) -> Option<[f64; 2]> {
        Some([scale.filter(|&scale| scale != 0.0).unwrap_or(1.0), offset.unwrap_or(0.0)])
            .filter(|&scaling| scaling != [1.0, 0.0])
    }

    /// With what it leaves unsaid taken from `other`.
    pub fn or(self, other: Self) -> Self {
        let says_more = |crs: &Crs| crs.is_known() || other.crs.is_none();
        Self {
            place: self.place.or(other.place),
            crs: self.crs.filter(says_more).or(other.crs),
            vertical: self.vertical.or(other.vertical),
            nodata: self.nodata.or(other.nodata),
            scaling: self.scaling.or(other.scaling),
            unit: self.unit.or(other.unit),
        }
    }
}

/// The metres in a unit of length, by any of its usual names.
pub fn unit_m(name: &str) -> Option<f64> {
    let name = name.to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "");
    let name = name.replace("meter", "metre").replace("feet", "foot").replace("survey", "");
    Some(match name.strip_suffix('s').filter(|one| !one.ends_with('u')).unwrap_or(&name) {
        "m" | "metre" => 1.0,
        "ft" | "foot" | "internationalfoot" | "footinternational" | "footintl" | "intlfoot" => FOOT_M,
        "usft" | "ftus" | "usfoot" | "footus" => US_FOOT_M,
        "km" | "kilometre" => 1000.0,
        "dm" | "decimetre" => 0.1,
        "cm" | "centimetre" => 0.01,
        "mm" | "millimetre" => 0.001,
        "in" | "inch" | "inche" => 0.0254,
        "yd" | "yard" => 0.9144,
        "fathom" => 1.8288,
        "mile" => 1609.344,
        _ => return None,
    })
}
