//! The `erode` step: grows a network of valleys from coarse to fine, then lays sediment in them.
//!
//! Each level has about twice the cells of the last and a fixed schedule, and the coarse ones start from
//! the sketch. A larger bake therefore repeats a smaller one's work exactly, and adds gullies.

mod carve;
mod conditions;
mod deposit;
mod frame;
mod hollows;
mod pace;
mod uplift;

use self::carve::{Carving, Surface};
use self::conditions::{Conditions, Spread};
use super::{Context, Operation, Role, Shaped};
use crate::core::array::{for_rows, row};
use crate::core::math::{gradient_of, lerp, smoothstep};
use crate::core::param::{Amount, choice, params};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::lattice::at_most;

/// The most that `strength`, `hardness` and `rainfall` may be.
const MOST: [f32; 3] = [1.0, 1.0, 10.0];

/// The cells across the smallest valleys of a lattice.
const NARROWEST: f32 = 4.0;

choice! {
    pub enum Method {
        Carve = "carve",
        Uplift = "uplift",
    }
}

params! {
    /// Rivers cut valleys, slopes fail, and sediment settles in floors and fans. Water runs to the
    /// sea or off the edges; a tileable map with no sea drains to its lowest ground.
    pub struct Erode {
        /// `carve` keeps the land's summits, plains and large forms. `uplift`, the default in format 1, takes the
        /// land only as a hint of where ranges rise.
        method: Method = Method::Carve;
        /// 1 grows mature valleys and ridges. Less keeps more of the land's own shape, and under 0.5 its hollows too.
        strength: Amount = Amount::Number(1.0), 0..=1;
        /// The width of the main valleys. Larger forms are kept, and smaller ones are made anew. With `"none"`, 1/8
        /// of the map. It is held to the whole map at most, and for `uplift` to 1/512 of it at least.
        valley_size_m: Option<f32> = None, 0.1..=40_000_000;
        /// The steepest that valley sides are cut. `carve` lets land that was already steeper stand.
        talus_deg: f32 = 40.0, 5..=80;
        /// The width of the smallest valleys. A larger one leaves broad faces for `crags` and `gullies`,
        /// and is quicker. With `"none"`, they go down to the size of the cells.
        smallest_m: Option<f32> = None, 0.01..=40_000_000;
        /// How deeply valley floors fill, and how far fans spread.
        sediment: f32 = 0.5, 0..=1;
        /// Harder rock is cut less, and stands steeper.
        hardness: Amount = Amount::Number(0.5), 0..=1;
        /// How much the rock's hardness varies from place to place.
        hardness_variety: f32 = 0.5, 0..=1;
        /// More rain cuts deeper valleys, and its rivers run on into drier land. 1 is the usual amount.
        rainfall: Amount = Amount::Number(1.0), 0..=10;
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
        let (base_m, drains_to_base) = sketch.base_level();
        let [_, summit_m] = sketch.range_m();
        if self.strength == Amount::Number(0.0) || summit_m <= base_m {
            return land.heights_m.clone().into();
        }
        let [own, sketched] =
            [(0, land), (1, sketch)].map(|(which, land)| self.conditions(land, context, which));
        let longer_m = land.grid.longer_m() as f32;
        let valley_m = self.valley_size_m.unwrap_or(longer_m / 8.0).min(longer_m);
        let most_cells = self.smallest_m.map(|smallest_m| {
            // A power of two, as the finer lattices are.
            let cells = (NARROWEST * longer_m / smallest_m).clamp(32.0, 1e6) as usize;
            (cells * 3 / 4).next_power_of_two()
        });
        let (mut heights_m, mut sediment_m) = match self.method {
            Method::Uplift => {
                let rock = uplift::Rock {
                    base_m,
                    has_sea: drains_to_base,
                    valley_m: valley_m.max(longer_m / 512.0),
                    talus: gradient_of(self.talus_deg),
                    strength: if let Amount::Number(strength) = self.strength { strength } else { 1.0 },
                    variety: self.hardness_variety,
                };
                let lattice = most_cells.map_or(land.grid, |cells| at_most(&land.grid, cells));
                uplift::run(land, sketch, &lattice, &rock, &sketched, self.sediment, context.random)
            }
            Method::Carve => Carving {
                land: Surface { heights_m: &land.heights_m, conditions: &own },
                sketch: Surface { heights_m: &sketch.heights_m, conditions: &sketched },
                sea_m: drains_to_base.then_some(base_m).or(land.sea_level_m),
                valley_m,
                talus: gradient_of(self.talus_deg),
                variety: self.hardness_variety,
                strata: Some(context.strata()).filter(|strata| !strata.is_plain),
                most_cells: most_cells.unwrap_or(usize::MAX),
                sediment: self.sediment,
                random: context.random,
            }
            .run(),
        };

        // A tileable map with no sea drains to a flat, as a desert basin does.
        let sea_m = land.sea_level_m.filter(|&sea_m| sea_m == base_m).unwrap_or(f32::MIN);
        let shares = |y: usize| {
            own.strength
                .row(y, land.grid.x.samples)
                .into_iter()
                .map(|strength| smoothstep(0.0, 0.5, strength))
        };
        for_rows(&mut heights_m, |y, out| {
            for ((new_m, &old_m), share) in out.iter_mut().zip(row(&land.heights_m, y)).zip(shares(y)) {
                *new_m = if old_m > sea_m && share > 0.0 { lerp(*new_m, old_m, 1.0 - share) } else { old_m };
            }
        });
        for_rows(&mut sediment_m, |y, out| {
            out.iter_mut().zip(shares(y)).for_each(|(depth_m, share)| *depth_m *= share)
        });
        let basins = hollows::largest(sketch, base_m, self.lakes);
        basins
            .iter()
            .for_each(|basin| basin.sink(&mut heights_m, &land.grid, 0.0, context.random.named("lakes")));
        Shaped { sediment_m: Some(sediment_m), basins, ..heights_m.into() }
    }

    fn reads_sketch(&self) -> bool {
        true
    }

    fn reads_rock(&self) -> bool {
        self.method == Method::Carve
    }

    fn bytes_a_sample(&self) -> u64 {
        // Carving's last lattice can have an eighth more samples than the map.
        let own = if self.method == Method::Carve { 44 } else { 36 };
        own + 6 * self.amounts().iter().filter(|(_, amount)| amount.expression().is_some()).count() as u64
    }

    fn amounts(&self) -> Vec<(&'static str, &Amount)> {
        vec![("strength", &self.strength), ("hardness", &self.hardness), ("rainfall", &self.rainfall)]
    }
}

impl Erode {
    /// On `land`, whose fields are the `which`th of the context's.
    fn conditions(&self, land: &Land, context: &Context, which: usize) -> Conditions {
        let [strength, hardness, rainfall] = [0, 1, 2].map(|index| match self.amounts()[index].1 {
            Amount::Number(value) => Spread::Even(*value),
            Amount::Expression(_) => {
                let fields = context.fields[index].as_ref().expect("each expression has its fields");
                Spread::Mapped(fields[which].map(move |value| value.max(0.0).min(MOST[index])))
            }
        });
        Conditions { grid: land.grid, strength, hardness, rainfall }
    }
}

#[cfg(test)]
mod tests;
