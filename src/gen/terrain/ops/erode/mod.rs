//! The `erode` step: grows a network of valleys from coarse to fine, then lays sediment in them.
//!
//! Each level has twice the cells of the last and a fixed schedule, and the coarse ones start from
//! the sketch. A larger bake therefore repeats a smaller one's work exactly, and adds gullies.

mod deposit;
mod frame;
mod hollows;
mod incise;
mod level;
mod state;

use self::frame::Frame;
use self::state::{Level, Rock};
use super::{Context, Operation, Role, Shaped};
use crate::core::math::{flat, from_fn, gradient_of, lerp, smoothstep};
use crate::core::param::params;
use crate::r#gen::terrain::Land;

params! {
    /// Rivers cut valleys, slopes fail, and sediment settles in floors and fans. Water runs to the
    /// sea or off the edges; a tileable map with no sea drains to its lowest ground.
    pub struct Erode {
        /// 1 grows mature valleys and ridges. Less keeps more of the land's own shape.
        strength: f32 = 1.0, 0..=1;
        /// The width of the main valleys. Larger forms are kept, and smaller ones are made anew.
        /// With `"none"`, 1/8 of the map. It is held between 1/512 of the map and the whole.
        valley_size_m: Option<f32> = None, 0.1..=40_000_000;
        /// The steepest slope that stands. Valley sides run straight at up to this angle.
        talus_deg: f32 = 40.0, 5..=80;
        /// How deeply valley floors fill, and how far fans spread.
        sediment: f32 = 0.5, 0..=1;
        /// How much the rock's hardness varies from place to place.
        hardness_variety: f32 = 0.5, 0..=1;
        /// Keeps this many of the land's largest hollows as lakes. The rest are drained.
        lakes: usize = 0, 0..=16;
    }
}

impl Operation for Erode {
    fn role(&self) -> Role {
        Role::Filter
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let sketch = context.sketch();
        let (base_m, drains_to_base) = base_level(sketch);
        let [_, summit_m] = sketch.range_m();
        if self.strength == 0.0 || summit_m <= base_m {
            return land.heights_m.clone().into();
        }
        let longer_m = land.grid.longer_m() as f32;
        let valley_m = self.valley_size_m.unwrap_or(longer_m / 8.0).clamp(longer_m / 512.0, longer_m);
        let rock = Rock {
            base_m,
            has_sea: drains_to_base,
            valley_m,
            talus: gradient_of(self.talus_deg),
            strength: self.strength,
            variety: self.hardness_variety,
        };

        let target = Frame::around(&land.grid);
        let target_cells = land.grid.x.cells.max(land.grid.y.cells);
        let source =
            |cells: usize| if cells <= sketch.grid.x.cells.max(sketch.grid.y.cells) { sketch } else { land };
        let mut cells = ((3.0 * longer_m / valley_m) as usize).next_power_of_two().clamp(16, 1024);
        let frame = |cells: usize| Frame::around(&land.grid.with_cells(cells));
        let mut level = Level::first(frame(cells), source(cells), &rock, context.random.numbered(cells));
        // A last level with little more than the cells of the one before would be wasted.
        while 2 * cells * 5 < target_cells * 4 {
            cells *= 2;
            level = level.refined(frame(cells), source(cells), &rock, context.random.numbered(cells));
        }
        if level.frame != target {
            level = level.refined(target, land, &rock, context.random.numbered(2 * cells));
        }
        let (eroded_m, sediment_m) = deposit::settle(
            level.weathered(&rock, context.random.named("weather")),
            &rock,
            self.sediment * self.strength,
        );

        let share = smoothstep(0.0, 0.5, self.strength);
        // A tileable map with no sea drains to a flat, as a desert basin does.
        let sea_m = land.sea_level_m.filter(|&sea_m| sea_m == base_m).unwrap_or(f32::MIN);
        let mut heights_m = from_fn(land.grid.shape(), |x, y| match land.heights_m[[y, x]] {
            old_m if old_m > sea_m => lerp(base_m + eroded_m[target.index(x, y)], old_m, 1.0 - share),
            old_m => old_m,
        });
        let sediment_m = from_fn(land.grid.shape(), |x, y| share * sediment_m[target.index(x, y)]);
        let basins = hollows::largest(sketch, base_m, self.lakes);
        basins
            .iter()
            .for_each(|basin| basin.sink(&mut heights_m, &land.grid, 0.0, context.random.named("lakes")));
        Shaped { sediment_m: Some(sediment_m), basins, ..heights_m.into() }
    }

    fn reads_sketch(&self) -> bool {
        true
    }

    fn bytes_a_sample(&self) -> u64 {
        36
    }
}

/// The height that rivers cut down to, and whether ground at or below it is an outlet.
fn base_level(land: &Land) -> (f32, bool) {
    let [lowest_m, _] = land.range_m();
    match land.sea_level_m {
        Some(sea_m) if sea_m >= lowest_m => (sea_m, true),
        _ if land.grid.x.wraps => {
            let mut heights_m = flat(&land.heights_m).to_vec();
            let fiftieth = heights_m.len() / 50;
            (*heights_m.select_nth_unstable_by(fiftieth, f32::total_cmp).1, true)
        }
        _ => (lowest_m, false),
    }
}
