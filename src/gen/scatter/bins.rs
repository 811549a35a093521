//! A uniform grid over some instances, to find those in a part of the map.

use std::ops::Range;

use super::instance::Instance;

pub struct Bins {
    per_m: f32,
    /// Columns and rows.
    counts: [usize; 2],
    /// For each bin, row by row, where its instances start in `order`.
    starts: Vec<u32>,
    order: Vec<u32>,
}

impl Bins {
    /// They are at least `least_m` wide, and there are not many more of them than instances.
    pub fn new(instances: &[Instance], size_m: [f32; 2], least_m: f32) -> Self {
        let most = (instances.len() + 64) as f32;
        let bin_m = least_m.max((size_m[0] * size_m[1] / most).sqrt()).max(size_m[0].max(size_m[1]) / most);
        let counts = size_m.map(|side_m| (side_m / bin_m) as usize + 1);
        let mut bins =
            Self { per_m: 1.0 / bin_m, counts, starts: Vec::new(), order: vec![0; instances.len()] };
        let mut starts = vec![0u32; counts[0] * counts[1] + 2];
        instances.iter().for_each(|instance| starts[bins.number(instance.at_m) + 2] += 1);
        (1..starts.len()).for_each(|bin| starts[bin] += starts[bin - 1]);
        for (index, instance) in (0..).zip(instances) {
            let next = &mut starts[bins.number(instance.at_m) + 1];
            bins.order[*next as usize] = index;
            *next += 1;
        }
        starts.pop();
        Self { starts, ..bins }
    }

    #[inline(always)]
    fn cell(&self, at_m: [f32; 2]) -> [usize; 2] {
        [0, 1].map(|axis| ((at_m[axis] * self.per_m) as u32 as usize).min(self.counts[axis] - 1))
    }

    #[inline(always)]
    fn number(&self, at_m: [f32; 2]) -> usize {
        let [column, row] = self.cell(at_m);
        row * self.counts[0] + column
    }

    /// The numbers of the bins that hold all between two corners, a row at a time.
    #[inline]
    pub fn rows(&self, north_west_m: [f32; 2], south_east_m: [f32; 2]) -> impl Iterator<Item = Range<usize>> {
        let [west, north] = self.cell(north_west_m);
        let [east, south] = self.cell(south_east_m);
        (north..south + 1).map(move |row| row * self.counts[0] + west..row * self.counts[0] + east + 1)
    }

    /// The indices of the instances between two corners, and of some that are near.
    #[inline]
    pub fn around(&self, north_west_m: [f32; 2], south_east_m: [f32; 2]) -> impl Iterator<Item = usize> {
        let within = |bins: Range<usize>| {
            &self.order[self.starts[bins.start] as usize..self.starts[bins.end] as usize]
        };
        self.rows(north_west_m, south_east_m).flat_map(within).map(|&index| index as usize)
    }

    /// The indices of the instances in each bin.
    #[cfg(feature = "view")]
    pub fn each(&self) -> impl Iterator<Item = &[u32]> {
        self.starts.array_windows().map(|&[start, end]| &self.order[start as usize..end as usize])
    }
}
