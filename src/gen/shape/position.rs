//! The keys that say where a step or a field is.

use super::Shape;
use crate::core::grid::Grid;
use crate::core::param::{Conflict, Point, ShapePath};
use crate::core::path::Path;
use crate::r#gen::inputs::Inputs;

/// In one `points_m`.
const MOST_POINTS: usize = 2000;

/// As `params!`, with the keys of a position after the table's own.
macro_rules! placed {
    ($(#[doc = $about:literal])+ $(@$named:ident)? pub struct $name:ident { $($own:tt)* }) => {
        $crate::core::param::params! {
            $(#[doc = $about])+
            $(@$named)?
            pub struct $name {
                $($own)*
                /// Its middle, as `[east, south]` in metres from the north-west corner.
                at_m: Option<$crate::core::param::Point> = None;
                /// In place of `at_m`, a line through these positions.
                points_m: Option<Vec<$crate::core::param::Point>> = None;
                /// Joins the last of `points_m` to the first, making an outline. So does ending on the first.
                closed: bool = false;
                /// `false` runs straight between `points_m`, with corners.
                smooth: bool = true;
                /// In place of those, `"FILE#ID"`: a shape in an SVG or GeoJSON file. With no `#ID`, all of them.
                shape: Option<$crate::core::param::ShapePath> = None;
            }
        }

        impl $name {
            pub fn place(&self) -> $crate::r#gen::shape::position::Position<'_> {
                $crate::r#gen::shape::position::Position {
                    at_m: self.at_m,
                    points_m: self.points_m.as_deref(),
                    closed: self.closed,
                    smooth: self.smooth,
                    shape: self.shape.as_ref(),
                }
            }
        }
    };
}
pub(crate) use placed;

#[derive(Clone, Copy, Default)]
pub struct Position<'a> {
    pub at_m: Option<Point>,
    pub points_m: Option<&'a [Point]>,
    pub closed: bool,
    pub smooth: bool,
    pub shape: Option<&'a ShapePath>,
}

impl Position<'_> {
    pub fn at(at_m: Option<Point>) -> Self {
        Self { at_m, ..Self::default() }
    }

    pub fn is_given(&self) -> bool {
        self.at_m.is_some() || self.points_m.is_some() || self.shape.is_some()
    }

    /// If it is not given, the place that is these shares of the way east and south across the map.
    pub fn or_shares(self, [east, south]: [Option<f32>; 2], grid: &Grid) -> Self {
        let at_m = [(east, grid.x), (south, grid.y)]
            .map(|(share, axis)| share.unwrap_or(0.5) * axis.length_m as f32);
        if self.is_given() { self } else { Self::at(Some(Point(at_m))) }
    }

    /// Each point that is written in the preset, with its key.
    pub fn points(&self) -> impl Iterator<Item = (String, Point)> {
        let listed = self.points_m.into_iter().flatten().zip(1..);
        let listed = listed.map(|(&point, number)| (format!("points_m.{number}"), point));
        self.at_m.map(|point| ("at_m".to_owned(), point)).into_iter().chain(listed)
    }

    /// Fails unless there is exactly one.
    pub fn check(&self) -> Result<(), Conflict> {
        let given = [
            ("at_m", self.at_m.is_some()),
            ("points_m", self.points_m.is_some()),
            ("shape", self.shape.is_some()),
        ];
        match given.into_iter().filter(|&(_, is_given)| is_given).collect::<Vec<_>>()[..] {
            [] => {
                let message = "it needs a position: add at_m = [east, south] for a place, points_m = [[east, south], …] \
                               for a line, or shape = \"layout.svg#id\"";
                return Conflict::unless(false, "at_m", message);
            }
            [(first, _), (second, _), ..] => {
                let message =
                    format!("`{first}` already places it: keep one, and set an inherited other to \"none\"");
                return Conflict::unless(false, second, message);
            }
            [_] => {}
        }
        let Some(points) = self.points_m else {
            return Conflict::unless(
                !self.closed,
                "closed",
                "it joins the ends of `points_m`, and there are none: leave it out",
            );
        };
        let message = format!("it has {} points; keep it to {MOST_POINTS}, or use `shape`", points.len());
        Conflict::unless(points.len() <= MOST_POINTS, "points_m", message)?;
        let path = Path::new(points.iter().map(|point| point.0).collect(), self.closed);
        Conflict::unless(
            path.closed || !self.closed,
            "points_m",
            "an outline needs three different points: add more",
        )?;
        let message = "a line needs two different points: add another, or use `at_m` for one place";
        Conflict::unless(path.points.len() > 1, "points_m", message)
    }

    pub fn shape(&self, inputs: &Inputs) -> Shape {
        if let Some(path) = self.shape {
            return inputs.shape(path).clone();
        }
        let points: Vec<_> = self.points().map(|(_, point)| point.0).collect();
        let returns = points.len() > 3 && points.first() == points.last();
        let path = Path::new(points, self.closed || returns);
        Shape::of(if self.smooth { path.smoothed() } else { path })
    }
}
