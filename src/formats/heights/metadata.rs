//! What a file and its sidecars say of its samples.

use super::Source;
use crate::core::text;
use crate::formats::{pam, prj, world_file};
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

    /// In GDAL's order: an `.aux.xml` outranks the file, and the file a world file and a `.prj`.
    pub fn with_sidecars(self, file: &Source, warnings: &mut Vec<String>) -> Self {
        let mut read = |what: &str, bytes: Option<Vec<u8>>, parse: &dyn Fn(&str) -> Option<Self>| {
            let text = bytes.map(|bytes| text::decode(&bytes)).filter(|text| !text.trim().is_empty());
            let parsed = text.as_deref().map(parse);
            if let Some(None) = parsed {
                warnings.push(format!(
                    "the {what} beside it cannot be understood, and is ignored; \
                     --extent, --cell-unit and --height-unit can say what it would have"
                ));
            }
            parsed.flatten().unwrap_or_default()
        };
        let mut all =
            read(".aux.xml", file.companion("aux.xml"), &|xml| pam::read(xml, file.band())).or(self);
        if all.place.is_none() {
            let found = world_file::extensions(&file.extension()).iter().find_map(|own| file.sidecar(own));
            let parse = |text: &str| Some(Self { place: Some(world_file::read(text)?), ..Self::default() });
            all = all.or(read("world file", found, &parse));
        }
        if all.place.is_some() && !all.crs.as_ref().is_some_and(Crs::is_known) {
            all = all.or(read(".prj", file.sidecar("prj"), &prj::read));
        }
        all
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
