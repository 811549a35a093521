//! Where a map lies on the Earth, or on another body.

mod coordinates;
mod crs;
mod epsg;
mod wkt;

use ndarray::{Array2, Axis};

pub use self::coordinates::{Coordinates, Projection, Vertical};
pub use self::crs::{Crs, FOOT_M, US_FOOT_M};

#[derive(Clone, Debug, PartialEq)]
pub struct Georeference {
    /// The coordinates of the first sample itself, not of its cell's corner.
    pub origin: [f64; 2],
    /// From one column to the next.
    pub across: [f64; 2],
    /// From one row to the next.
    pub down: [f64; 2],
    pub crs: Crs,
}

impl Georeference {
    pub fn north_up(origin: [f64; 2], [east, south]: [f64; 2], crs: Crs) -> Self {
        Self { origin, across: [east, 0.0], down: [0.0, -south], crs }
    }

    /// The coordinates of a place counted in cells.
    pub fn at(&self, column: f64, row: f64) -> [f64; 2] {
        [0, 1].map(|i| self.origin[i] + column * self.across[i] + row * self.down[i])
    }

    /// The inverse of [`Self::at`].
    pub fn cell_of(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [east, north] = [x - self.origin[0], y - self.origin[1]];
        let area = self.across[0] * self.down[1] - self.across[1] * self.down[0];
        [east * self.down[1] - north * self.down[0], north * self.across[0] - east * self.across[1]]
            .map(|product| product / area)
    }

    /// For a map that starts at a place counted in this one's cells.
    pub fn shifted(&self, column: f64, row: f64) -> Self {
        Self { origin: self.at(column, row), ..self.clone() }
    }

    /// For a map from the same corner whose cells are `by` times as wide and as long.
    pub fn scaled(&self, by: [f64; 2]) -> Self {
        Self {
            across: self.across.map(|step| step * by[0]),
            down: self.down.map(|step| step * by[1]),
            ..self.clone()
        }
    }

    /// On the ground, west to east and north to south, from the first sample to the last.
    pub fn extent_m(&self, (rows, columns): (usize, usize)) -> [f64; 2] {
        let cells = [columns - 1, rows - 1].map(|cells| cells as f64);
        let unit_m = self.crs.coordinates().metres_a_unit(self.at(0.5 * cells[0], 0.5 * cells[1])[1]);
        let length_m = |step: [f64; 2]| libm::hypot(step[0] * unit_m[0], step[1] * unit_m[1]);
        [length_m(self.across) * cells[0], length_m(self.down) * cells[1]]
    }

    /// A step in coordinates as a step to the east and the north.
    fn compass(&self, step: [f64; 2]) -> [f64; 2] {
        let is_reversed = self.crs.coordinates().projection() == Some(Projection::SouthOriented);
        step.map(|along| if is_reversed { -along } else { along })
    }

    /// The azimuth of the map's top, from −180° to 180°.
    pub fn top_azimuth_deg(&self) -> f64 {
        let [east, north] = self.compass(self.down);
        libm::atan2(-east, -north).to_degrees()
    }

    /// Reorders `map`, and itself to match, so that columns run toward the east and rows toward the south.
    pub fn orient(&mut self, mut map: Array2<f32>) -> Array2<f32> {
        // Within about 6° of a quarter turn. A grid at any other angle keeps its rows as rows.
        if self.across[0].abs() < 0.1 * self.across[1].abs() {
            std::mem::swap(&mut self.across, &mut self.down);
            map.swap_axes(0, 1);
        }
        if self.compass(self.across)[0] < 0.0 {
            *self = self.shifted((map.ncols() - 1) as f64, 0.0).scaled([-1.0, 1.0]);
            map.invert_axis(Axis(1));
        }
        if self.compass(self.down)[1] > 0.0 {
            *self = self.shifted(0.0, (map.nrows() - 1) as f64).scaled([1.0, -1.0]);
            map.invert_axis(Axis(0));
        }
        if map.is_standard_layout() { map } else { map.as_standard_layout().into_owned() }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]

        #[test]
        fn orienting_leaves_each_sample_where_it_was_and_the_map_unmirrored(eighths in 0..8, turn in -0.3f64..0.3, mirrored: bool) {
            let (sin, cos) = libm::sincos(f64::from(eighths) * std::f64::consts::FRAC_PI_4 + turn);
            let before = Georeference { origin: [7.0, 9.0], across: [cos, sin], down: [sin, -cos], crs: Crs::default() }
                .scaled([2.0, if mirrored { -3.0 } else { 3.0 }]);
            let map = Array2::from_shape_fn((3, 5), |(y, x)| (5 * y + x) as f32);
            let mut after = before.clone();
            for ((y, x), &value) in after.orient(map.clone()).indexed_iter() {
                let [column, row] = before.cell_of(after.at(x as f64, y as f64)).map(|cell| cell.round() as usize);
                prop_assert_eq!(map[[row, column]], value);
            }
            prop_assert!(after.across[0] > 0.0 && after.down[1] < 0.0);
        }
    }
}
