//! A Delaunay triangulation of samples of a map, which grows a sample at a time by Lawson's flips.
//!
//! Coordinates are small whole numbers, so every test is exact, and the caller always knows which triangle holds the new
//! sample. That makes it several times as fast as a general triangulation.

/// A column and a row.
pub type Sample = [u16; 2];

/// Side `n` of triangle `t`, which runs from its corner `n` to the next, is `4 * t + n`.
type Side = u32;
/// What a side on the map's edge faces.
const OUTSIDE: Side = Side::MAX;

#[derive(Clone, Copy)]
pub struct Triangle<T> {
    /// In the order that makes [`area`] positive.
    pub corners: [Sample; 3],
    /// The side of a neighbour that each of its own lies against.
    twins: [Side; 3],
    /// The caller's, kept here so that both are in one line of the cache.
    pub data: T,
}

pub struct Delaunay<T> {
    pub triangles: Vec<Triangle<T>>,
    /// The triangles whose side 0 is still to be checked. The new sample is their corner 2.
    unchecked: Vec<u32>,
}

/// Twice the signed area of a triangle.
#[inline(always)]
pub fn area(corners: [Sample; 3]) -> i64 {
    let [a, b, c] = corners.map(|corner| corner.map(i64::from));
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// Positive if `other` is inside the circle through a triangle's corners, and 0 if it is on it. On the largest map the sum is at most 2⁶².
#[inline(always)]
fn in_circle(corners: [Sample; 3], other: Sample) -> i64 {
    let [a, b, c] = corners.map(|corner| [0, 1].map(|axis| i64::from(corner[axis]) - i64::from(other[axis])));
    let term = |[x, y]: [i64; 2], p: [i64; 2], q: [i64; 2]| (x * x + y * y) * (p[0] * q[1] - p[1] * q[0]);
    term(a, b, c) + term(b, c, a) + term(c, a, b)
}

impl<T: Copy + Default> Delaunay<T> {
    /// The two triangles of a map whose south-east sample is `[east, south]`.
    pub fn new([east, south]: Sample) -> Self {
        let triangle =
            |corners, twin| Triangle { corners, twins: [twin, OUTSIDE, OUTSIDE], data: T::default() };
        let triangles = vec![
            triangle([[east, south], [0, 0], [east, 0]], 4),
            triangle([[0, 0], [east, south], [0, south]], 0),
        ];
        Self { triangles, unchecked: Vec::new() }
    }

    /// The triangles of several meshes, each moved to start at a sample. No walk and no flip crosses from one to another.
    pub fn side_by_side(meshes: Vec<(Self, Sample)>) -> Self {
        let mut triangles = Vec::with_capacity(meshes.iter().map(|(mesh, _)| mesh.triangles.len()).sum());
        for (mesh, [left, top]) in meshes {
            let first = 4 * triangles.len() as Side;
            triangles.extend(mesh.triangles.into_iter().map(|own| Triangle {
                corners: own.corners.map(|[x, y]| [left + x, top + y]),
                twins: own.twins.map(|twin| twin.saturating_add(first)),
                ..own
            }));
        }
        Self { triangles, unchecked: Vec::new() }
    }

    /// The triangle that holds a point, by a walk from triangle `start`. In a Delaunay triangulation it cannot circle.
    pub fn locate(&self, [x, y]: [f64; 2], start: usize) -> usize {
        let mut index = start;
        loop {
            let Triangle { corners, twins, .. } = self.triangles[index];
            let is_beyond = |&side: &usize| {
                let [a, b] = [corners[side], corners[(side + 1) % 3]].map(|corner| corner.map(f64::from));
                twins[side] != OUTSIDE && (b[0] - a[0]) * (y - a[1]) < (b[1] - a[1]) * (x - a[0])
            };
            let Some(side) = (0..3).find(is_beyond) else { return index };
            index = twins[side] as usize / 4;
        }
    }

    /// Adds `sample`, which lies in triangle `index` or on one of its sides. `changed` is set to the triangles that then have it
    /// as a corner, which are all that have changed.
    pub fn insert(&mut self, sample: Sample, index: usize, changed: &mut Vec<u32>) {
        // The rim of the hole that the sample's fan fills: for each side its two ends, and what it faces.
        let mut rim = [([sample; 2], OUTSIDE); 4];
        let mut count = 0;
        let mut add = |Triangle { corners, twins, .. }: &Triangle<T>, side: usize| {
            rim[count] = ([corners[side % 3], corners[(side + 1) % 3]], twins[side % 3]);
            count += 1;
        };
        let own = &self.triangles[index];
        let split = (0..3).find(|&side| area([own.corners[side], own.corners[(side + 1) % 3], sample]) == 0);
        changed.clear();
        changed.push(index as u32);
        match split {
            None => (0..3).for_each(|side| add(own, side)),
            Some(side) => {
                (1..3).for_each(|step| add(own, side + step));
                let twin = own.twins[side];
                if twin != OUTSIDE {
                    (1..3).for_each(|step| add(&self.triangles[twin as usize / 4], twin as usize % 4 + step));
                    changed.push(twin / 4);
                }
            }
        }
        while changed.len() < count {
            changed.push(self.triangles.len() as u32);
            self.triangles.push(self.triangles[index]);
        }
        // On the map's edge the fan has only two triangles, and does not close.
        let is_open = count == 2;
        for (number, &([from, to], twin)) in rim[..count].iter().enumerate() {
            let last = count - 1;
            let next = if number == last { 0 } else { number + 1 };
            let before = if number == 0 { last } else { number - 1 };
            let after = if is_open && number == last { OUTSIDE } else { 4 * changed[next] + 2 };
            let ahead = if is_open && number == 0 { OUTSIDE } else { 4 * changed[before] + 1 };
            self.set(changed[number], [from, to, sample], [twin, after, ahead]);
            self.face(twin, 4 * changed[number]);
        }
        self.unchecked.extend(&*changed);
        while let Some(index) = self.unchecked.pop() {
            if let Some(other) = self.flip_if(index, 0, |corners, far| in_circle(corners, far) > 0) {
                self.unchecked.extend([index, other]);
                changed.push(other);
            }
        }
    }

    fn set(&mut self, index: u32, corners: [Sample; 3], twins: [Side; 3]) {
        self.triangles[index as usize] = Triangle { corners, twins, data: T::default() };
    }

    /// Makes `side` lie against `twin`.
    fn face(&mut self, side: Side, twin: Side) {
        if side != OUTSIDE {
            self.triangles[side as usize / 4].twins[side as usize % 4] = twin;
        }
    }

    /// Flips a side of a triangle that is as Delaunay one way as the other, if both new triangles `fit`.
    pub fn flip_a_tie(&mut self, index: u32, fits: impl Fn([Sample; 3]) -> bool) -> Option<u32> {
        let is_better = |corners @ [a, b, c]: [Sample; 3], far| {
            in_circle(corners, far) == 0 && fits([a, far, c]) && fits([far, b, c])
        };
        (0..3).find_map(|side| self.flip_if(index, side, is_better))
    }

    /// Flips a side if `wanted(the corners from that side on, the corner beyond it)`, and then returns the other triangle
    /// that has changed. Both have the corner that faced the side as their corner 2.
    #[inline(always)]
    fn flip_if(
        &mut self,
        index: u32,
        side: usize,
        wanted: impl Fn([Sample; 3], Sample) -> bool,
    ) -> Option<u32> {
        let Triangle { corners, twins, .. } = self.triangles[index as usize];
        let order = [side, (side + 1) % 3, (side + 2) % 3];
        let corners @ [a, b, new] = order.map(|corner| corners[corner]);
        let [twin, from_b, to_a] = order.map(|side| twins[side]);
        let other = self.triangles.get(twin as usize / 4)?;
        let [next, last] = [[1, 2], [2, 0], [0, 1]][twin as usize % 4];
        let (far, from_a, to_b) = (other.corners[last], other.twins[next], other.twins[last]);
        if !wanted(corners, far) {
            return None;
        }
        let other = twin / 4;
        self.set(index, [a, far, new], [from_a, 4 * other + 2, to_a]);
        self.set(other, [far, b, new], [to_b, from_b, 4 * index + 1]);
        self.face(from_a, 4 * index);
        self.face(to_b, 4 * other);
        self.face(from_b, 4 * other + 1);
        self.face(to_a, 4 * index + 2);
        Some(other)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(64))]

        #[test]
        fn triangles_tile_the_map_and_no_circle_holds_a_sample(
            samples in proptest::collection::hash_set([0u16..9, 0u16..9], 0..50), step in proptest::sample::select(&[1u16, 4096][..]),
        ) {
            let mut samples: Vec<_> = samples.into_iter().filter(|at| at[0] % 8 != 0 || at[1] % 8 != 0).map(|at| at.map(|along| along * step)).collect();
            samples.sort_by_key(|&[x, y]| (x / step * 5 + y / step * 7) % 11);
            let mut mesh = Delaunay::<()>::new([8 * step; 2]);
            let mut changed = Vec::new();
            for &sample in &samples {
                mesh.insert(sample, mesh.locate(sample.map(f64::from), 0), &mut changed);
                changed.sort_unstable();
                let fan = (0..).zip(&mesh.triangles).filter(|(_, own)| own.corners.contains(&sample));
                prop_assert_eq!(&changed, &fan.map(|(index, _)| index).collect::<Vec<u32>>());
            }
            let areas = || mesh.triangles.iter().map(|own| area(own.corners));
            prop_assert!(areas().all(|area| area > 0) && areas().sum::<i64>() == 128 * i64::from(step).pow(2));
            for Triangle { corners, .. } in &mesh.triangles {
                // The circumcentre, by the textbook formula.
                let [a, b, c] = corners.map(|at| at.map(|along| f64::from(along / step)));
                let weigh = |of: &dyn Fn([f64; 2]) -> f64, axis: usize| of(a) * (b[axis] - c[axis]) + of(b) * (c[axis] - a[axis]) + of(c) * (a[axis] - b[axis]);
                let centre = [0, 1].map(|axis| weigh(&|[x, y]| x * x + y * y, 1 - axis) / (2.0 * weigh(&|at| at[axis], 1 - axis)));
                let away = |[x, y]: [f64; 2]| libm::hypot(x - centre[0], y - centre[1]);
                prop_assert!(samples.iter().all(|at| away(at.map(|along| f64::from(along / step))) > away(a) - 1e-9));
            }
        }
    }
}
