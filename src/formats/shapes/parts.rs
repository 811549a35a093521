//! The parts that a reader has found, and the limits on them.

use super::{Drawing, Part, Space};

pub const MOST_POINTS: usize = 100_000;
/// Far past any page or planet, and small enough that squares and sums stay finite, even as `f32`.
const FARTHEST: f64 = 1e15;

pub fn too_many() -> String {
    format!("there are more than {MOST_POINTS} points. Simplify the shapes, or name fewer of them with #ID.")
}

pub fn check_finite(point: [f64; 2]) -> Result<(), String> {
    if point.iter().all(|number| number.abs() <= FARTHEST) {
        return Ok(());
    }
    Err("a position is not finite, or is far too large. Correct it, or remove that shape.".into())
}

#[derive(Default)]
pub struct Parts {
    finished: Vec<Part>,
    starts: Vec<usize>,
    /// The points in `finished`.
    count: usize,
    /// The points of the part that is being drawn.
    pub current: Vec<[f64; 2]>,
}

impl Parts {
    /// Adds a point to the current part.
    pub fn push(&mut self, point: [f64; 2]) -> Result<(), String> {
        check_finite(point)?;
        if self.current.last() != Some(&point) {
            self.current.push(point);
        }
        // The last may yet prove to repeat the first.
        if self.count + self.current.len() > MOST_POINTS + 1 { Err(too_many()) } else { Ok(()) }
    }

    /// Ends the current part, if there is one. A line that returns to its start is an outline, and one that starts where the
    /// last one ended carries that on. An outline of fewer than three points is a line or a point.
    pub fn finish(&mut self, closed: bool) -> Result<(), String> {
        let mut points = std::mem::take(&mut self.current);
        let returns = points.len() > 1 && points.first() == points.last();
        let closed = closed || (returns && points.len() > 3);
        if closed && returns {
            points.pop();
        }
        self.count += points.len();
        let is_line = |points: &[[f64; 2]], closed: bool| !closed && points.len() > 1;
        match self.finished.last_mut() {
            Some(last)
                if is_line(&last.points, last.closed)
                    && is_line(&points, closed)
                    && last.points.last() == points.first() =>
            {
                last.points.extend(&points[1..]);
            }
            _ if points.is_empty() => {}
            _ => self.finished.push(Part { closed: closed && points.len() > 2, points }),
        }
        if self.count > MOST_POINTS { Err(too_many()) } else { Ok(()) }
    }

    /// The parts that follow belong together.
    pub fn start_figure(&mut self) {
        self.starts.push(self.finished.len());
    }

    /// `None` if there are none.
    pub fn into_drawing(mut self, space: Space) -> Option<Drawing> {
        self.starts.dedup();
        self.starts.retain(|&start| start < self.finished.len());
        (!self.finished.is_empty()).then_some(Drawing { parts: self.finished, starts: self.starts, space })
    }
}
