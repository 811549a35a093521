//! Joins what a file says of itself with what the files beside it say.

use super::metadata::Metadata;
use super::source::Source;
use crate::core::text;
use crate::formats::{pam, prj, world_file};
use crate::r#gen::georeference::Crs;

impl Metadata {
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
