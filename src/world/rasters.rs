//! Reads the user's height maps and masks, and says how they were taken.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;

use ndarray::Array2;

use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};
use crate::core::param::InputPath;
use crate::formats::heights::source::Source;
use crate::formats::heights::{self, mosaic};
use crate::formats::image;
use crate::r#gen::inputs::{Raster, Scale};
use crate::r#gen::terrain::ops::Operation;
use crate::r#gen::terrain::ops::file::{File, IMAGE_RANGE_M, is_unit};
use crate::r#gen::voids;

/// Heights past this are a sign of a void marker that the file does not declare, or of other bytes than floats.
const MOST_M: f32 = 1e6;
/// Olympus Mons is lower.
const TALLEST_M: f32 = 25_000.0;
const EARTH_M: [f32; 2] = [-11_500.0, 9000.0];

/// The hash of each file, with the sidecars that were read for it.
pub type Hashes = BTreeMap<InputPath, blake3::Hash>;

pub(super) fn read_file(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|error| Error::reading(path, format!("{error}. Check the path.")))
}

/// With its voids, and the hash of all that it was read from.
pub fn read(path: &Path, options: &File, is_terrain: bool) -> Result<(Raster, blake3::Hash)> {
    let bytes = read_file(path)?;
    let hasher = RefCell::new(blake3::Hasher::new());
    hasher.borrow_mut().update(&bytes);
    let sibling = |name: &str| {
        std::fs::read(path.with_file_name(name)).ok().inspect(|bytes| _ = hasher.borrow_mut().update(bytes))
    };
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let source = Source {
        bytes: &bytes,
        name: &name,
        sibling: Some(&sibling),
        options: options.clone(),
        is_terrain,
        read_mask: None,
    };
    let raster = heights::read(&source).map_err(|error| Error::reading(path, error))?;
    Ok((raster, hasher.borrow().finalize()))
}

/// A mask or a displacement map, with its voids filled. `step` is one that takes the same file as heights.
pub fn load_map(
    path: &InputPath,
    step: Option<&File>,
    hashes: &mut Hashes,
    listener: Listener,
) -> Result<Raster> {
    let File { raw_size, encoding, byte_order, .. } = step.cloned().unwrap_or_default();
    let (mut raster, hash) =
        read(&path.0, &File { raw_size, encoding, byte_order, ..Default::default() }, false)?;
    // As heights, it is read with more of its sidecars.
    hashes.entry(path.clone()).or_insert(hash);
    fill(&path.0, &mut raster)?;
    tell(&path.0, &mut raster, listener);
    Ok(raster)
}

/// The image of a field. Strokes on a transparent layer count as if that lay over black.
pub fn load_painting(path: &InputPath, hashes: &mut Hashes, listener: Listener) -> Result<Array2<f32>> {
    let mut values = load_map(path, None, hashes, listener)?.values;
    if let Some(alpha) = image::read_alpha(&read_file(&path.0)?).filter(|alpha| alpha.dim() == values.dim()) {
        values *= &alpha;
    }
    if values.iter().all(|&value| value == 0.0) {
        listener(Event::Warning(&format!(
            "{}: it is 0 everywhere; paint in white, on black or on nothing",
            path.0.display()
        )));
    }
    Ok(values)
}

/// The heights of a `file` step, joined, with their voids filled.
pub fn load_heights(step: &File, hashes: &mut Hashes, listener: Listener) -> Result<Raster> {
    let paths = step.inputs();
    let mut tiles = Vec::new();
    for &path in &paths {
        let (mut tile, hash) = read(&path.0, step, true)?;
        if let Some([level, _]) = tile.valid_range().filter(|[least, most]| paths.len() > 1 && least == most)
        {
            tile.warnings.push(format!("all its heights are {level}; if that marks voids, give the file's own number for it to --nodata"));
        }
        tell(&path.0, &mut tile, listener);
        hashes.insert(path.clone(), hash);
        tiles.push(tile);
    }
    let mut raster = match tiles.len() {
        1 => tiles.remove(0),
        _ => mosaic::join(tiles).map_err(|(index, error)| Error::reading(&paths[index].0, error))?,
    };
    if !step.nodata.is_empty() && raster.voids() == 0 {
        raster.warnings.push(
            "no sample has the --nodata value; give it as the file stores it, before any scale or unit"
                .into(),
        );
    }
    if let Some(&[west, north, east, south]) = step.crop.as_deref() {
        let (rows, columns) = raster.values.dim();
        if east >= columns || south >= rows {
            let why = format!(
                "`crop` reaches column {east} and row {south}, and its last are {} and {}. \
                 Give [west, north, east, south] in samples from 0, ends included.",
                columns - 1,
                rows - 1
            );
            return Err(Error::reading(&paths[0].0, why));
        }
        let [first, last] =
            if step.flip_y { [south, north].map(|row| rows - 1 - row) } else { [north, south] };
        raster.crop([west, first, east, last]);
    }
    let range = fill(&paths[0].0, &mut raster)?;
    advise(&mut raster, step, range);
    tell(&paths[0].0, &mut raster, listener);
    Ok(raster)
}

/// Fills the voids, and returns the range.
fn fill(path: &Path, raster: &mut Raster) -> Result<[f32; 2]> {
    let range @ [least, most] = raster
        .valid_range()
        .ok_or_else(|| Error::reading(path, "every sample is a void. Check its nodata value."))?;
    if least < -MOST_M || most > MOST_M {
        return Err(Error::reading(
            path,
            format!(
                "its values span {least:e} to {most:e}, which cannot be metres. If one marks voids, add --nodata VALUE. \
                 If they are in a smaller unit, add --height-unit. For raw samples, check --byte-order."
            ),
        ));
    }
    if let count @ 1.. = raster.voids() {
        raster.notes.push(format!("filled {count} voids from the ground around them"));
        voids::fill(&mut raster.values);
    }
    Ok(range)
}

/// Passes on what has not been said of it yet.
fn tell(path: &Path, raster: &mut Raster, listener: Listener) {
    raster.notes.drain(..).for_each(|text| listener(Event::Note(&format!("{}: {text}", path.display()))));
    raster
        .warnings
        .drain(..)
        .for_each(|text| listener(Event::Warning(&format!("{}: {text}", path.display()))));
}

fn advise(raster: &mut Raster, step: &File, range @ [least, most]: [f32; 2]) {
    let ([black, white], rounded) = (IMAGE_RANGE_M, step.deband && raster.level().is_some());
    let (notes, warnings) = (&mut raster.notes, &mut raster.warnings);
    match (raster.scale, step.range_m) {
        (Scale::Unit { .. }, None) => notes.push(format!(
            "an image has no units, so black is {black} m and white {white} m; --range LO..HI changes that, \
             and --height-unit m takes its numbers as metres"
        )),
        (Scale::Metres, None) if is_unit(range) => warnings.push(
            "all its values are within 0..1 and are taken as metres; --range LO..HI gives the heights of 0 and 1".into(),
        ),
        (Scale::Metres, None) if most > TALLEST_M && step.encoding.is_none() => warnings.push(format!(
            "it reaches {most} m; if it was stretched, --range LO..HI gives its true heights, and --height-unit another unit"
        )),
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
    if step.cell_unit.is_some() && raster.place.is_none() {
        warnings
            .push("it has no coordinates, so --cell-unit has no effect; --extent M gives its width".into());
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
