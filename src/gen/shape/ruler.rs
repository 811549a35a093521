//! The signed distance to a shape, found through a hierarchy of bounding boxes.

use ndarray::Array2;

use super::Shape;
use crate::core::array::from_rows;
use crate::core::grid::Grid;
use crate::core::math::{lerp, ordered};
use crate::core::path::{between, distance};

type Bounds = [[f32; 2]; 2];

/// Samples along each side of the lattice on which [`Ruler::circles`] looks.
const SEARCH: usize = 48;

pub struct Ruler {
    segments: Vec<[[f32; 2]; 2]>,
    /// For each segment of an outline, its figure's number.
    figures: Vec<Option<usize>>,
    /// A binary tree in heap order, whose second half is the segments' own. Neighbours along a path lie near each
    /// other, so they need no sorting.
    tree: Vec<Bounds>,
    bounds: Bounds,
}

pub(super) fn joined([low, high]: Bounds, [other_low, other_high]: Bounds) -> Bounds {
    [[0, 1].map(|axis| low[axis].min(other_low[axis])), [0, 1].map(|axis| high[axis].max(other_high[axis]))]
}

/// The shifts that a placed thing is repeated at: on a map that wraps, it comes in again from the far edges.
pub fn repeats(grid: &Grid) -> Vec<[f32; 2]> {
    let steps: &[f64] = if grid.x.wraps { &[0.0, -1.0, 1.0] } else { &[0.0] };
    let shift = |east: f64, south: f64| [(east * grid.x.length_m) as f32, (south * grid.y.length_m) as f32];
    steps.iter().flat_map(|&south| steps.iter().map(move |&east| shift(east, south))).collect()
}

fn to_segment(point: [f32; 2], [from, to]: [[f32; 2]; 2]) -> f32 {
    let along = [to[0] - from[0], to[1] - from[1]];
    let squared = along[0] * along[0] + along[1] * along[1];
    let share = ((point[0] - from[0]) * along[0] + (point[1] - from[1]) * along[1]) / squared.max(1e-20);
    distance(point, between(from, to, share.clamp(0.0, 1.0)))
}

impl Ruler {
    pub fn new(shape: &Shape, grid: &Grid) -> Self {
        let mut segments = Vec::new();
        let mut figures = Vec::new();
        let copies = repeats(grid)
            .into_iter()
            .flat_map(|shift| shape.figures.iter().map(move |figure| (shift, figure)));
        for (number, (shift, figure)) in copies.enumerate() {
            for path in figure {
                let shifted = |point: [f32; 2]| [point[0] + shift[0], point[1] + shift[1]];
                segments.extend(path.segments().map(|ends| ends.map(shifted)));
                figures.resize(segments.len(), path.closed.then_some(number));
            }
        }
        let leaves = segments.len().next_power_of_two();
        let mut tree = vec![[[1e18; 2], [-1e18; 2]]; 2 * leaves];
        for (leaf, &[from, to]) in tree[leaves..].iter_mut().zip(&segments) {
            *leaf = joined([from; 2], [to; 2]);
        }
        for node in (1..leaves).rev() {
            tree[node] = joined(tree[2 * node], tree[2 * node + 1]);
        }
        Self { segments, figures, tree, bounds: shape.bounds() }
    }

    /// The distance to the nearest segment under `node`, or `within_m` if that is less.
    fn nearest(&self, node: usize, point: [f32; 2], within_m: f32) -> f32 {
        if let Some(leaf) = node.checked_sub(self.tree.len() / 2) {
            return self.segments.get(leaf).map_or(within_m, |&ends| to_segment(point, ends).min(within_m));
        }
        let mut children = [2 * node, 2 * node + 1].map(|child| {
            let [low, high] = self.tree[child];
            let [east, south] =
                [0, 1].map(|axis| (low[axis] - point[axis]).max(point[axis] - high[axis]).max(0.0));
            (east * east + south * south, child)
        });
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        children.into_iter().fold(within_m, |best_m, (squared, child)| {
            if squared < best_m * best_m { self.nearest(child, point, best_m) } else { best_m }
        })
    }

    /// The stretches of a row, from west to east, that lie inside an outline.
    fn spans(&self, south_m: f32) -> Vec<[f32; 2]> {
        let crossing = |(&[from, to], &figure): (&[[f32; 2]; 2], &Option<usize>)| {
            let crosses = (from[1] <= south_m) != (to[1] <= south_m);
            Some((figure.filter(|_| crosses)?, lerp(from[0], to[0], (south_m - from[1]) / (to[1] - from[1]))))
        };
        let mut crossings: Vec<_> = self.segments.iter().zip(&self.figures).filter_map(crossing).collect();
        crossings.sort_by_key(|&(figure, east_m)| (figure, ordered(east_m)));
        crossings.as_chunks().0.iter().map(|&[(_, west_m), (_, east_m)]| [west_m, east_m]).collect()
    }

    /// The distance from each of some places in a row, negative inside an outline, and held within ±`reach_m`.
    pub fn row(&self, easts_m: &[f32], south_m: f32, reach_m: f32, out: &mut [f32]) {
        let spans = self.spans(south_m);
        for (out, &east_m) in out.iter_mut().zip(easts_m) {
            let away_m = self.nearest(1, [east_m, south_m], reach_m);
            let is_inside = spans.iter().any(|&[west_m, end_m]| (west_m..end_m).contains(&east_m));
            *out = if is_inside { -away_m } else { away_m };
        }
    }

    /// The same at every sample.
    pub fn map(&self, grid: &Grid, reach_m: f32) -> Array2<f32> {
        let easts_m = grid.x.positions_m();
        let souths_m = grid.y.positions_m();
        from_rows(grid.shape(), |y, out| self.row(&easts_m, souths_m[y], reach_m, out))
    }

    /// The middles and radii of up to `most` circles that fill its outlines, the largest first. Each middle is
    /// outside the circles before it.
    pub fn circles(&self, most: usize) -> Vec<([f32; 2], f32)> {
        if self.figures.iter().all(Option::is_none) {
            return Vec::new();
        }
        let [low, high] = self.bounds;
        let [easts_m, souths_m] = [0, 1].map(|axis| {
            (0..=SEARCH)
                .map(|index| lerp(low[axis], high[axis], index as f32 / SEARCH as f32))
                .collect::<Vec<_>>()
        });
        let mut inside = Vec::new();
        let mut away_m = [0.0; SEARCH + 1];
        for south_m in souths_m {
            self.row(&easts_m, south_m, 1e18, &mut away_m);
            let each = easts_m.iter().zip(away_m).filter(|&(_, away_m)| away_m < 0.0);
            inside.extend(each.map(|(&east_m, away_m)| ([east_m, south_m], -away_m)));
        }
        inside.sort_by_key(|&(_, radius_m)| ordered(-radius_m));
        let mut circles: Vec<([f32; 2], f32)> = Vec::new();
        for (middle, radius_m) in inside {
            let is_clear = circles.iter().all(|&(other, other_m)| distance(middle, other) > 0.8 * other_m);
            if circles.len() < most
                && is_clear
                && circles.first().is_none_or(|first| radius_m > 0.25 * first.1)
            {
                circles.push((middle, radius_m));
            }
        }
        circles
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::core::path::Path;

    proptest! {
        #![proptest_config(crate::testing::seeded(48))]

        #[test]
        fn the_distance_is_that_to_the_nearest_of_all_segments(
            points in prop::collection::vec([0f32..100.0, 0f32..100.0], 1..40),
            wraps: bool,
        ) {
            let grid = Grid::terrain([21, 21], 100.0, wraps);
            let path = Path::new(points, false);
            for ((y, x), &fast_m) in Ruler::new(&Shape::of(path.clone()), &grid).map(&grid, 30.0).indexed_iter() {
                let places = repeats(&grid).into_iter().map(|[east, south]| [5.0 * x as f32 + east, 5.0 * y as f32 + south]);
                let each = places.flat_map(|place| path.segments().map(move |ends| to_segment(place, ends)));
                prop_assert!((fast_m - each.fold(30.0, f32::min)).abs() < 1e-3);
            }
        }
    }

    #[test]
    fn an_outline_in_another_is_a_hole_only_in_the_same_figure() {
        let square =
            |low: f32, high: f32| Path::new(vec![[low, low], [high, low], [high, high], [low, high]], true);
        let grid = Grid::terrain([11, 11], 100.0, false);
        let middle_row = |figures| Ruler::new(&Shape { figures }, &grid).map(&grid, 99.0).row(5).to_vec();
        assert_eq!(
            middle_row(vec![vec![square(5.0, 95.0), square(35.0, 65.0)]])[..6],
            [5.0, -5.0, -15.0, -5.0, 5.0, 15.0]
        );
        assert!(
            middle_row(vec![vec![square(5.0, 95.0)], vec![square(35.0, 65.0)]])[1..10]
                .iter()
                .all(|&away_m| away_m < 0.0)
        );
        assert_eq!(Ruler::new(&Shape::of(square(10.0, 90.0)), &grid).circles(1), [([50.0, 50.0], 40.0)]);
    }
}
