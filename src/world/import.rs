//! Reads the files that a preset names, and lets them decide the sizes that it leaves unset.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use ndarray::Array2;
use serde_json::Value;

use super::rasters::{self, read_file};
use super::shapes::{self, Site};
use super::table::{Table, Tables};
use crate::core::error::{Error, Result};
use crate::core::event::{Event, Listener};
use crate::core::grid::Axis;
use crate::core::param::{InputPath, Size, to_json};
use crate::core::text;
use crate::formats;
use crate::r#gen::georeference::{Crs, Georeference};
use crate::r#gen::inputs::{Inputs, Raster};
use crate::r#gen::model::Model;
use crate::r#gen::soil;
use crate::r#gen::terrain::ops::Op;
use crate::r#gen::terrain::{self, TerrainParams};
use crate::preset::scenery;
use crate::preset::{Preset, Unset, WorldParams, effects};

#[derive(Clone)]
pub struct Loaded {
    /// The preset, with every size settled.
    pub world: WorldParams,
    pub inputs: Arc<Inputs>,
    /// Where the terrain's samples lie.
    pub place: Georeference,
    pub hashes: BTreeMap<InputPath, blake3::Hash>,
}

/// Reads the files that `tables` name.
pub fn load(preset: &Preset, tables: Tables, listener: Listener) -> Result<Loaded> {
    preset.note.iter().for_each(|text| listener(Event::Note(text)));
    for table in tables.iter() {
        if let Some(path) =
            table.inputs(&preset.world).into_iter().find(|path| matches!(path.0.try_exists(), Ok(false)))
        {
            let key = key_of(&to_json(&preset.world)[table.name()], &to_json(path)).unwrap_or_default();
            let cause = format!(
                "there is no such file. Check `{}{key}`; a path in a preset starts from that preset's folder.",
                table.name()
            );
            return Err(Error::reading(&path.0, cause));
        }
    }
    let (mut inputs, mut hashes) = (Inputs::default(), BTreeMap::new());
    let mut read = |path: &InputPath| {
        let bytes = read_file(&path.0)?;
        hashes.insert(path.clone(), blake3::hash(&bytes));
        Ok::<_, Error>(bytes)
    };
    let note =
        |path: &InputPath, text: String| listener(Event::Note(&format!("{}: {text}", path.0.display())));
    for table in tables.iter() {
        for path in table.photos(&preset.world) {
            let photo =
                formats::image::read_photo(&read(path)?).map_err(|error| Error::reading(&path.0, error))?;
            inputs.photos.insert(path.clone(), photo);
        }
    }

    if let Some(path) = preset.world.stars.catalog.as_ref().filter(|_| tables.has(Table::Stars)) {
        let catalog = formats::catalog::read(&text::decode(&read(path)?))
            .map_err(|error| Error::reading(&path.0, error))?;
        catalog.notes.into_iter().for_each(|text| note(path, text));
        inputs.stars = Some(catalog.stars);
    }

    for (_, path) in effects::shaders(&preset.world.effects).filter(|_| tables.has(Table::Effects)) {
        inputs.shaders.insert(path.clone(), text::decode(&read(path)?));
    }

    let steps = || preset.world.terrain.enabled_steps().filter(|_| tables.has(Table::Terrain));
    let files = || steps().filter_map(|step| if let Op::File(file) = &step.op { Some(file) } else { None });
    for file in files() {
        if !inputs.heights.iter().any(|(other, _)| other == file) {
            inputs.heights.push((file.clone(), rasters::load_heights(file, &mut hashes, listener)?));
        }
    }
    let soil = preset.world.soil.file.iter().filter(|_| tables.has(Table::Soil));
    for path in steps().flat_map(|step| &step.common.mask.image).chain(soil).collect::<BTreeSet<_>>() {
        let step = files().find(|file| file.path.as_ref() == Some(path));
        inputs.rasters.insert(path.clone(), rasters::load_map(path, step, &mut hashes, listener)?);
    }

    for path in
        preset.world.enabled_fields().flat_map(|field| &field.image).filter(|_| tables.has(Table::Fields))
    {
        inputs.paintings.insert(path.clone(), rasters::load_painting(path, &mut hashes, listener)?);
    }

    let objects = scenery::enabled(&preset.world.objects).filter(|_| tables.has(Table::Objects));
    let scattered = preset.world.enabled_scatter().filter(|_| tables.has(Table::Scatter));
    for path in objects.flat_map(|object| &object.model).chain(scattered.flat_map(|entry| &entry.model)) {
        let (model, hash) = read_model(&path.0)?;
        inputs.models.insert(path.clone(), model);
        hashes.insert(path.clone(), hash);
    }

    let mut world = preset.world.clone();
    let mut place = None;
    for (index, step) in steps().enumerate() {
        let Op::File(file) = &step.op else { continue };
        let Some(path) = file.path.as_ref().filter(|_| file.at_m.is_none()) else { continue };
        let raster = inputs.heights(file);
        if world.terrain.tileable && !tiles(&raster.values) {
            note(path, "its opposite edges do not meet, and `tileable` does not blend them, so there will be a seam; at an odd size, the first row and column replace the last".into());
        }
        if index == 0 {
            fit_terrain(&mut world.terrain, raster, preset.unset);
            let (grid, (rows, columns)) = (world.terrain.grid(), raster.values.dim());
            let widened = |samples: usize, axis: Axis| {
                (samples - usize::from(axis.samples > axis.cells)) as f64 / axis.cells as f64
            };
            place = raster
                .place
                .as_ref()
                .map(|place| place.scaled([widened(columns, grid.x), widened(rows, grid.y)]));
            let [east_west, north_south] =
                raster.extent_m().unwrap_or([columns - 1, rows - 1].map(|cells| cells as f64));
            let (width, height) = (grid.x.cells as f64, grid.y.cells as f64);
            if (width * north_south - height * east_west).abs() > 2.0 * east_west.max(north_south) {
                note(path, "it is stretched, since `size` has another shape; --size with one number keeps its proportions".into());
            }
            if raster.place.is_none() && preset.unset.extent {
                note(
                    path,
                    format!(
                        "it has no cell size, so it is taken as {} m wide; --extent M changes that",
                        world.terrain.extent_m
                    ),
                );
            }
        }
    }
    if let Some(path) = world.soil.file.as_ref().filter(|_| tables.has(Table::Soil)) {
        let (rows, columns) = inputs.raster(path).values.dim();
        world.soil.size = match world.soil.size {
            _ if preset.unset.soil_size => {
                fitted(columns.max(rows).min(soil::MAX_SIDE), [columns as f64, rows as f64], 0)
            }
            Size::Side(side) => fitted(side, [columns as f64, rows as f64], 0),
            both => both,
        };
    }
    let cell_m = world.terrain.grid().x.cell_m();
    let local = Georeference::north_up([0.0; 2], [cell_m; 2], Crs::default());
    // A file that names no coordinate system has no better claim to its cell size than `extent_m` has.
    let place = place.filter(|place| preset.unset.extent || !place.crs.keys.is_empty()).unwrap_or(local);
    if tables.has(Table::Terrain) {
        world.check_positions(&world.terrain.grid()).map_err(|conflict| preset.blame(conflict))?;
    }
    let site = Site { grid: world.terrain.grid(), place: &place };
    let of_steps = world.step_positions().filter(|_| tables.has(Table::Terrain));
    for (owner, position) in of_steps.chain(world.field_positions().filter(|_| tables.has(Table::Fields))) {
        if let Some(path) = position.shape.filter(|path| !inputs.shapes.contains_key(path)) {
            inputs.shapes.insert(path.clone(), shapes::load(preset, &owner, path, &site, &mut hashes)?);
        }
    }
    let of_steps = tables.has(Table::Terrain).then(|| world.shares_note()).flatten();
    let of_fields = tables.has(Table::Fields).then(|| world.bare_line_notes(&inputs)).into_iter().flatten();
    of_steps.into_iter().chain(of_fields).for_each(|text| listener(Event::Note(&text)));
    Ok(Loaded { world, inputs: Arc::new(inputs), hashes, place })
}

/// The dotted key, with a dot before it, that has a value in a table.
fn key_of(table: &Value, value: &Value) -> Option<String> {
    let within = |key: &str, inner| Some(format!(".{key}{}", key_of(inner, value)?));
    match table {
        Value::Object(keys) => {
            keys.iter().filter(|(key, _)| *key != "name").find_map(|(key, inner)| within(key, inner))
        }
        Value::Array(items) if items.contains(value) => Some(String::new()),
        Value::Array(items) => items.iter().find_map(|item| within(item["name"].as_str()?, item)),
        // A shape's file has its id after it.
        Value::String(text) if value.as_str().is_some_and(|file| text.starts_with(&format!("{file}#"))) => {
            Some(String::new())
        }
        _ => (table == value).then(String::new),
    }
}

/// The hash covers the buffers and images that the model names too.
fn read_model(path: &Path) -> Result<(Model, blake3::Hash)> {
    let (bytes, mut hasher) = (read_file(path)?, blake3::Hasher::new());
    hasher.update(&bytes);
    let mut beside = |name: &str| {
        std::fs::read(path.parent().unwrap_or(path).join(name)).inspect(|bytes| _ = hasher.update(bytes))
    };
    let model = formats::gltf::read(&bytes, &mut beside).map_err(|error| Error::reading(path, error))?;
    Ok((model, hasher.finalize()))
}

/// Whether the step from each edge round to the opposite one is about like the steps just inside them.
fn tiles(heights: &Array2<f32>) -> bool {
    [heights.view(), heights.t()].into_iter().all(|map| {
        let step = |a: usize, b: usize| (&map.row(a) - &map.row(b)).abs().sum();
        let last = map.nrows() - 1;
        step(0, last) <= step(0, 1) + step(last - 1, last)
    })
}

/// A size with the proportions of `shape` and `longer` samples along its longer side. `ends` is
/// how many more samples than cells a side has.
fn fitted(longer: usize, shape: [f64; 2], ends: usize) -> Size {
    let cells_a_unit = (longer - ends) as f64 / shape[0].max(shape[1]);
    Size::Both(shape.map(|length| ((length * cells_a_unit).round() as usize + ends).max(2)))
}

/// Gives the terrain the file's extent and shape, with square cells.
fn fit_terrain(terrain: &mut TerrainParams, raster: &Raster, unset: Unset) {
    let (rows, columns) = raster.values.dim();
    let cells = [columns - 1, rows - 1].map(|cells| cells as f64);
    let ground = raster.extent_m().unwrap_or(cells);
    terrain.size = match terrain.size {
        // Where the file's cells are not square, the finer spacing wins, so that no detail is lost.
        _ if unset.size => {
            let cell = (ground[0] / cells[0]).min(ground[1] / cells[1]);
            let longer = (ground[0].max(ground[1]) / cell).round() as usize + 1;
            fitted(longer.min(terrain::MAX_SIDE), ground, 1)
        }
        Size::Side(side) => fitted(side, ground, 1),
        both => both,
    };
    if let Some([east_west_m, _]) = raster.extent_m().filter(|_| unset.extent) {
        // A tile of even size runs one cell past its last sample.
        let axis = Axis::terrain(columns, 0.0, terrain.tileable);
        terrain.extent_m = east_west_m * axis.cells as f64 / cells[0];
    }
}
