//! What the author has placed on the map: points, lines and outlines, and the distance to them.

pub mod position;
mod ruler;

pub use self::ruler::{Ruler, repeats};
use crate::core::path::Path;

/// Each figure is some paths. Inside one figure, an outline within another is a hole; figures add up.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shape {
    pub figures: Vec<Vec<Path>>,
}

/// The ground inside a shape's outlines or within `reach_m` of it.
pub struct Footprint {
    pub shape: Shape,
    pub reach_m: f32,
}

impl Shape {
    pub fn of(path: Path) -> Self {
        Self { figures: vec![vec![path]] }
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.figures.iter().flatten()
    }

    /// Whether it is made of outlines alone.
    pub fn is_outline(&self) -> bool {
        self.paths().all(|path| path.closed)
    }

    /// Its outlines alone.
    pub fn outlines(&self) -> Self {
        let closed =
            |figure: &Vec<Path>| figure.iter().filter(|path| path.closed).cloned().collect::<Vec<_>>();
        Self { figures: self.figures.iter().map(closed).filter(|figure| !figure.is_empty()).collect() }
    }

    /// Its north-west and south-east corners.
    pub fn bounds(&self) -> [[f32; 2]; 2] {
        let points = self.paths().flat_map(|path| &path.points);
        points.fold([[f32::MAX; 2], [f32::MIN; 2]], |bounds, &point| ruler::joined(bounds, [point; 2]))
    }
}
