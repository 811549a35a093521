//! The `dunes` step: sinuous crests across the wind, gentle to windward with a slip face behind.

use ndarray::{Array2, Zip};

use super::{Context, Operation, Role, Shaped};
use crate::core::array::for_rows;
use crate::core::grid::Grid;
use crate::core::math::{gradient_of, heading, lerp, smoothstep};
use crate::core::param::params;
use crate::core::random::Random;
use crate::r#gen::normals::Slopes;
use crate::r#gen::octave::simplex;
use crate::r#gen::terrain::Land;

params! {
    /// Sand dunes. The sand counts as sediment in the masks.
    pub struct Dunes {
        /// The distance from one crest to the next.
        spacing_m: f32 = 260.0, 0.1..=100_000;
        /// The height of the tallest crests. Dunes too close to reach it stay lower.
        height_m: f32 = 32.0, 0..=10_000;
        /// The direction that the wind comes from. Slip faces look the other way.
        wind_deg: f32 = 250.0, 0..=360;
        /// The slope of the slip faces.
        slip_deg: f32 = 33.0, 5..=60;
        /// 0 makes straight ridges; 1 breaks them into crescents.
        sinuosity: f32 = 0.6, 0..=1;
    }
}

/// Trains of dunes, as (spacing, height, degrees off the wind). Where they cross, crests fork and join.
const TRAINS: [(f32, f32, f32); 3] = [(1.0, 1.0, -6.0), (0.71, 0.68, 14.0), (0.33, 0.25, -15.0)];

impl Operation for Dunes {
    fn role(&self) -> Role {
        Role::Source
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let mut sand_m = Array2::zeros(land.grid.shape());
        for (index, (spacing, height, turn_deg)) in TRAINS.into_iter().enumerate() {
            let train = Self {
                spacing_m: spacing * self.spacing_m,
                height_m: height * self.height_m,
                wind_deg: self.wind_deg + turn_deg * self.sinuosity,
                ..*self
            };
            train.raise(&mut sand_m, &land.grid, context.random.numbered(index));
        }
        Shaped { sediment_m: Some(sand_m.clone()), ..sand_m.into() }
    }

    fn bytes_a_sample(&self) -> u64 {
        20
    }
}

impl Dunes {
    /// Raises `sand_m` to at least one train of dunes.
    fn raise(&self, sand_m: &mut Array2<f32>, grid: &Grid, random: Random) {
        let noise = |name: &str, spacings: f32| simplex(grid, spacings * self.spacing_m, random.named(name));
        // How far each crest is ahead of a straight one, in spacings.
        let mut lead = noise("sweep", 5.6) * self.sinuosity;
        lead.scaled_add(0.36 * self.sinuosity, &noise("bends", 1.7));
        Zip::from(&mut lead)
            .and(&noise("horns", 0.7))
            .par_for_each(|lead, horn| *lead += 0.08 * self.sinuosity * horn);
        let supply = noise("supply", 2.4);

        let downwind = heading(self.wind_deg + 180.0);
        let [east, south] = [(grid.x, downwind[0]), (grid.y, downwind[1])].map(|(axis, share)| {
            let cycles = share * axis.length_m as f32 / self.spacing_m;
            (if axis.wraps { cycles.round() } else { cycles }) / axis.length_m as f32
        });
        let (slip, cell_m) = (gradient_of(self.slip_deg), [grid.x, grid.y].map(|axis| axis.cell_m() as f32));
        for_rows(sand_m, |y, out| {
            let bending = Slopes::of_row(&lead, grid, y);
            for (x, out) in out.iter_mut().enumerate() {
                let phase = x as f32 * cell_m[0] * east + y as f32 * cell_m[1] * south + lead[[y, x]];
                let along = phase - phase.floor();
                let (across, down) = (east + bending.east[x], south + bending.south[x]);
                let spacing_m = 1.0 / (across * across + down * down).sqrt().max(0.3 / self.spacing_m);
                let tallest_m = self.height_m.min(0.2 * spacing_m)
                    * lerp(1.0, smoothstep(-1.0, 0.7, supply[[y, x]]), self.sinuosity.sqrt());
                let windward_m = tallest_m * smoothstep(0.0, 1.0, along) * (1.25 - 0.25 * along);
                // Crests bend, so the spacing here misjudges how far off the toe is. Look there, and correct it.
                let guess_m = (1.0 - along) * spacing_m;
                let [ahead_x, ahead_y] = [across, down].map(|per_m| per_m * spacing_m * guess_m);
                let lead_there =
                    grid.bilinear(&lead, x as f32 + ahead_x / cell_m[0], y as f32 + ahead_y / cell_m[1]);
                let gained = ahead_x * east + ahead_y * south + lead_there - lead[[y, x]];
                let toe_m = guess_m * ((1.0 - along) / gained.max(1e-6)).clamp(0.5, 2.0);
                *out = out.max(windward_m.min(slip * toe_m));
            }
        });
    }
}
