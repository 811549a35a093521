//! A line on the ground, in metres east and south of the map's north-west corner.

use super::math::lerp;

/// Straight pieces for each span of a smooth line.
const PIECES: usize = 16;

/// Straight from each point to the next. One of a single point is a place.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub points: Vec<[f32; 2]>,
    /// Whether the last point is joined to the first, so that it is an outline.
    pub closed: bool,
}

#[inline(always)]
pub fn distance(a: [f32; 2], b: [f32; 2]) -> f32 {
    ((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])).sqrt()
}

#[inline(always)]
pub fn between(a: [f32; 2], b: [f32; 2], share: f32) -> [f32; 2] {
    [lerp(a[0], b[0], share), lerp(a[1], b[1], share)]
}

impl Path {
    /// A point that repeats the one before it is dropped.
    pub fn new(mut points: Vec<[f32; 2]>, closed: bool) -> Self {
        points.dedup();
        if closed && points.len() > 1 && points.first() == points.last() {
            points.pop();
        }
        Self { closed: closed && points.len() > 2, points }
    }

    /// It reaches `half_m[0]` from its middle in the unit direction `along`, and `half_m[1]` across that.
    pub fn rectangle(middle: [f32; 2], along: [f32; 2], half_m: [f32; 2]) -> Self {
        let across = [-along[1], along[0]];
        let corner = |[ahead, aside]: [f32; 2]| {
            [0, 1]
                .map(|axis| middle[axis] + ahead * half_m[0] * along[axis] + aside * half_m[1] * across[axis])
        };
        Self::new([[1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]].map(corner).into(), true)
    }

    /// The centripetal Catmull-Rom spline through its points, which never loops or makes a cusp between two of
    /// them (Yuksel, Schaefer and Keyser 2011).
    pub fn smoothed(&self) -> Self {
        let count = self.points.len();
        if count < 3 {
            return self.clone();
        }
        let point = |index: isize| match usize::try_from(index) {
            _ if self.closed => self.points[index.rem_euclid(count as isize) as usize],
            Ok(index) if index < count => self.points[index],
            // Beyond an open end, the line runs straight on.
            Ok(_) => between(self.points[count - 2], self.points[count - 1], 2.0),
            Err(_) => between(self.points[1], self.points[0], 2.0),
        };
        let mut points = Vec::new();
        for span in 0..(count - usize::from(!self.closed)) as isize {
            let [a, b, c, d] = [-1, 0, 1, 2].map(|step| point(span + step));
            let [before, own, after] =
                [(a, b), (b, c), (c, d)].map(|(from, to)| distance(from, to).sqrt().max(1e-6));
            points.push(b);
            points.extend((1..PIECES).map(|piece| {
                let t = own * piece as f32 / PIECES as f32;
                let middle = between(b, c, t / own);
                let first = between(between(a, b, 1.0 + t / before), middle, (before + t) / (before + own));
                let second = between(middle, between(c, d, (t - own) / after), t / (own + after));
                between(first, second, t / own)
            }));
        }
        points.extend(self.points.last().filter(|_| !self.closed));
        Self::new(points, self.closed)
    }

    /// The ends of each straight piece. A place has one, of no length.
    pub fn segments(&self) -> impl Iterator<Item = [[f32; 2]; 2]> {
        let count = self.points.len();
        let segments = if self.closed || count == 1 { count } else { count.saturating_sub(1) };
        (0..segments).map(move |index| [self.points[index], self.points[(index + 1) % count]])
    }

    pub fn length_m(&self) -> f32 {
        self.segments().map(|[from, to]| distance(from, to)).sum()
    }

    /// `pieces + 1` points evenly spaced along it, from its start to its end.
    pub fn divided(&self, pieces: usize) -> Vec<[f32; 2]> {
        let spacing_m = self.length_m() / pieces as f32;
        let mut points = Vec::with_capacity(pieces + 1);
        let mut start_m = 0.0;
        let mut end = self.points[0];
        for [from, to] in self.segments() {
            let length_m = distance(from, to);
            while points.len() < pieces && points.len() as f32 * spacing_m < start_m + length_m {
                points.push(between(from, to, (points.len() as f32 * spacing_m - start_m) / length_m));
            }
            start_m += length_m;
            end = to;
        }
        points.resize(pieces + 1, end);
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::math::heading;

    #[test]
    fn a_smooth_outline_through_points_of_a_circle_keeps_to_the_circle() {
        let points: Vec<_> =
            (0..9).map(|index| heading(40.0 * index as f32).map(|along| 100.0 * along)).collect();
        let smooth = Path::new(points.clone(), true).smoothed();
        assert!(points.iter().all(|point| smooth.points.contains(point)));
        // Straight sides would cut in by 6 m.
        assert!(smooth.points.iter().all(|&point| (distance(point, [0.0; 2]) - 100.0).abs() < 0.7));
        assert!((smooth.length_m() - 628.3).abs() < 3.0, "{}", smooth.length_m());
    }

    #[test]
    fn dividing_spaces_points_evenly_round_corners() {
        let corner = Path::new(vec![[0.0, 0.0], [30.0, 0.0], [30.0, 0.0], [30.0, 10.0]], false);
        assert_eq!(corner.divided(4), [[0.0, 0.0], [10.0, 0.0], [20.0, 0.0], [30.0, 0.0], [30.0, 10.0]]);
        assert_eq!(Path::new(vec![[3.0, 4.0]], false).divided(2), [[3.0, 4.0]; 3]);
    }
}
