//! Reads the user's height maps and masks, and says how they were taken.

use std::path::Path;

use super::import::read_file;
use super::{Event, Listener};
use crate::error::{Error, Result};
use crate::formats::heights::{self, Source};
use crate::r#gen::inputs::{Raster, Scale};
use crate::r#gen::math::{extremes, flat};
use crate::r#gen::terrain::ops::file::{File, IMAGE_RANGE_M, is_unit};
use crate::r#gen::voids;
use crate::text;

/// Heights past this are a sign of a void marker that the file does not declare, or of other bytes than floats.
const MOST_M: f32 = 1e6;
const EARTH_M: [f32; 2] = [-11_500.0, 9000.0];
/// The usual marker that files fail to declare.
const SUSPECT_M: [f32; 2] = [-9999.0, -32767.0];

/// With its voids, and the hash of all that it was read from.
pub fn read(path: &Path, step: Option<&File>) -> Result<(Raster, blake3::Hash)> {
    let (bytes, name) = (read_file(path)?, path.file_name().unwrap_or_default().to_string_lossy());
    let projection =
        ["prj", "PRJ"].iter().find_map(|extension| std::fs::read(path.with_extension(extension)).ok());
    let projection = projection.map(|bytes| text::decode(&bytes));
    let source = Source {
        bytes: &bytes,
        name: &name,
        projection: projection.as_deref(),
        raw_size: step.and_then(|step| Some(step.raw_size?.square())),
        encoding: step.and_then(|step| step.encoding),
    };
    let raster = heights::read(&source).map_err(|error| Error::reading(path, error))?;
    let mut hasher = blake3::Hasher::new();
    Ok((raster, hasher.update(&bytes).update(projection.unwrap_or_default().as_bytes()).finalize()))
}

/// With its voids filled. `steps` are those that take it as heights.
pub fn load(path: &Path, steps: &[&File], listener: Listener) -> Result<(Raster, blake3::Hash)> {
    if steps.iter().any(|step| (step.raw_size, step.encoding) != (steps[0].raw_size, steps[0].encoding)) {
        return Err(Error::reading(
            path,
            "two steps differ on its `raw_size` or `encoding`. Give them the same.",
        ));
    }
    let (mut raster, hash) = read(path, steps.first().copied())?;
    match raster.values.iter().filter(|value| value.is_nan()).count() {
        0 => {}
        all if all == raster.values.len() => {
            return Err(Error::reading(path, "every sample is a void. Check its nodata value."));
        }
        count => raster.notes.push(format!("filled {count} voids from the ground around them")),
    }
    voids::fill(&mut raster.values);
    let range @ [least, most] = extremes(flat(&raster.values));
    if !(-MOST_M..=MOST_M).contains(&least) || !(-MOST_M..=MOST_M).contains(&most) {
        return Err(Error::reading(
            path,
            format!(
                "its values span {least:e} to {most:e}, which cannot be metres. If one marks voids, declare it with: \
             gdal_translate -a_nodata VALUE INPUT heights.tif. A raw file of floats must be little-endian."
            ),
        ));
    }
    if let Some(step) = steps.first() {
        advise(&mut raster, step, range);
    }
    raster.notes.iter().for_each(|text| listener(Event::Note(&format!("{}: {text}", path.display()))));
    raster.warnings.iter().for_each(|text| listener(Event::Warning(&format!("{}: {text}", path.display()))));
    Ok((raster, hash))
}

fn advise(raster: &mut Raster, step: &File, range @ [least, most]: [f32; 2]) {
    let ([black, white], rounded) = (IMAGE_RANGE_M, step.deband && raster.level().is_some());
    let (notes, warnings) = (&mut raster.notes, &mut raster.warnings);
    match (raster.scale, step.range_m) {
        (Scale::Unit { .. }, None) => notes.push(format!(
            "an image has no units, so black is {black} m and white {white} m; --range LO..HI changes that"
        )),
        (Scale::Metres, None) if is_unit(range) => warnings.push(
            "all its values are within 0..1 and are taken as metres; --range LO..HI gives the heights of 0 and 1".into(),
        ),
        (Scale::Metres, Some([low, high])) if !is_unit(range) => {
            notes.push(format!("its values, {least} to {most}, are stretched to span {low} to {high} m"));
        }
        _ => {}
    }
    if step.encoding.is_some() && (least < EARTH_M[0] || most > EARTH_M[1]) {
        warnings.push(format!(
            "it spans {least} to {most} m, which no place on Earth does; try the other --encoding"
        ));
    }
    if SUSPECT_M.contains(&least) {
        warnings.push(format!("its lowest value is {least}; if that marks voids, declare it with: gdal_translate -a_nodata {least} INPUT heights.tif"));
    }
    match raster.scale {
        Scale::Unit { bits: bits @ ..=8 } if !step.deband => warnings.push(format!(
            "it has only {} heights, which will show as terraces; export 16 bits if you can, or add --deband to smooth the terracing",
            1 << bits
        )),
        _ if step.deband && !rounded => notes.push("its heights are not rounded, so `deband` has nothing to do".into()),
        _ => {}
    }
}
