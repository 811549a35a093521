//! What a program that uses terragen as a library can do with a [`World`].

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use ndarray::Array2;

use super::cost::{of_expressions, samples};
use super::import::{self, Loaded};
use super::land::{Refusal, own_heights};
use super::schedule::{self, Monitor};
use super::scope::World;
use super::table::{Table, Tables};
use crate::core::array::flat;
use crate::core::error::{Error, Result};
use crate::core::memory;
use crate::core::param::{Expression, Size};
use crate::r#gen::inputs::Raster;
use crate::r#gen::terrain::MAX_SIDE;
use crate::r#gen::terrain::step::MOST_M;
use crate::preset::Preset;

fn load(preset: &Preset) -> Result<Loaded> {
    import::load(preset, Tables::default().with(Table::Terrain).with(Table::Fields), &|_| ())
}

impl World {
    /// The world of a preset. The height maps and paintings that the preset names are read now.
    pub fn new(preset: &Preset) -> Result<Self> {
        Self::admitted(load(preset)?)
    }

    /// As [`World::new`], but the land starts as `heights_m`, in place of level ground.
    ///
    /// Row 0 is north and column 0 is west. The steps that the preset lists are applied to these heights; if it
    /// lists none, they stay as they are. They give the world its size, unless the preset sets `terrain.size`,
    /// and are then stretched to that.
    pub fn with_heights(preset: &Preset, heights_m: Array2<f32>) -> Result<Self> {
        let (rows, columns) = heights_m.dim();
        if [rows, columns].iter().any(|side| !(2..=MAX_SIDE).contains(side)) {
            return Err(Error::input(format!(
                "the heights are {columns}×{rows}. Give from 2 to {MAX_SIDE} samples a side."
            )));
        }
        if let Some(((row, column), height_m)) =
            heights_m.indexed_iter().find(|(_, height_m)| !(-MOST_M..=MOST_M).contains(*height_m))
        {
            return Err(Error::input(format!(
                "the height in row {row}, column {column} is {height_m}. Give metres within ±{MOST_M:e}, and fill any voids first."
            )));
        }
        let mut preset = preset.clone();
        if std::mem::take(&mut preset.unset.steps) {
            preset.world.terrain.steps.clear();
        }
        if std::mem::take(&mut preset.unset.size) {
            preset.world.terrain.size = Size::Both([columns, rows]);
        }
        let heights_m = if heights_m.is_standard_layout() {
            heights_m
        } else {
            heights_m.as_standard_layout().into_owned()
        };
        let mut loaded = load(&preset)?;
        let hash = blake3::Hasher::new()
            .update(&columns.to_le_bytes())
            .update(bytemuck::cast_slice(flat(&heights_m)))
            .finalize();
        loaded.hashes.insert(own_heights(), hash);
        Arc::get_mut(&mut loaded.inputs)
            .expect("they have just been read")
            .rasters
            .insert(own_heights(), Raster::metres(heights_m));
        Self::admitted(loaded)
    }

    fn admitted(loaded: Loaded) -> Result<Self> {
        let terrain = &loaded.world.terrain;
        let wheres = of_expressions(&loaded.world, terrain.expressions());
        memory::admit(terrain.bytes_a_sample() * samples(&loaded.world) + wheres.bytes)
            .map_err(|needs| Error::input(format!("this world {needs}. Lower `terrain.size`.")))?;
        let world = Self::of(loaded);
        world.keep(world.shaped());
        world.keep(world.water());
        world.path_index().into_iter().for_each(|index| _ = world.keep(index));
        world.keep(world.snow());
        world.keep(world.accumulation());
        world.keep(world.flow_m2());
        world.keep(world.occlusion());
        world.keep(world.splats());
        Ok(world)
    }

    /// The distance between neighbouring samples, in metres.
    pub fn cell_m(&self) -> f64 {
        self.grid().x.cell_m()
    }

    /// The value at each sample of a field, such as `height_m`, or of any expression.
    ///
    /// It is indexed by `[row, column]`, from the north-west corner, and is of the whole map, whatever
    /// `terrain.refine` says.
    pub fn field(&self, expression: &str) -> Result<Array2<f32>> {
        self.field_with(expression, |_| ControlFlow::Continue(()))
    }

    /// As [`World::field`], and tells `progress` the share of its steps and maps that have been made, from 0 to 1.
    ///
    /// If that returns `Break`, those under way are finished, no other is started, and the error's kind is
    /// [`Cancelled`](crate::ErrorKind::Cancelled). A later call goes on from the last step that was finished.
    pub fn field_with(
        &self,
        expression: &str,
        progress: impl FnMut(f32) -> ControlFlow<()> + Send,
    ) -> Result<Array2<f32>> {
        self.params().check_expression(expression)?;
        let expression = Expression(expression.into());
        memory::admit(4 * samples(self.params()) + of_expressions(self.params(), [&expression]).bytes)
            .map_err(|needs| {
                Error::input(format!("this expression {needs}. Use fewer fields, blurs and distances."))
            })?;
        let field = self.expression(&expression);
        let values = self.node("values", (), field, |(), field| field.to_array());
        let caller = Mutex::new((progress, -1.0));
        // A share that comes late, or while the caller is still busy with the last, is left out.
        let progress = &|share: f32| match caller.try_lock().as_deref_mut() {
            Ok((progress, last)) if share > *last => {
                *last = share;
                progress(share)
            }
            _ => ControlFlow::Continue(()),
        };
        let (made, refusal) =
            schedule::evaluate(&(values.clone(), self.refusal()), Monitor { listener: &|_| (), progress })?;
        Refusal::check(refusal)?;
        _ = progress(1.0);
        // Then nothing else holds the array, and it need not be copied.
        drop(values);
        Ok(Arc::unwrap_or_clone(made))
    }
}
