//! Greedy insertion (Garland and Heckbert 1995): a Delaunay mesh gains, again and again, the sample
//! that it misses by the most.
//!
//! Misses that are within a few hundredths of each other share a rank. All of a rank are inserted in row order, and the
//! triangles that this changes are then measured in parallel. That needs no heap, and keeps the work in the cache.

use std::collections::BinaryHeap;
use std::sync::OnceLock;

use ndarray::{Array2, s};
use rayon::prelude::*;

use super::delaunay::{Delaunay, Sample, area};
use super::misses::{Miss, Samples};
use super::scan::scan;
use crate::core::array::zeros;
use crate::core::math::lerp;

/// A miss's rank is its bits without so many of the lowest.
const RANK_SHIFT: u32 = 19;
/// A flip takes the place of a new vertex if it leaves at most this share of the miss.
const FLIP_GAIN: f32 = 0.8;
/// A mesh is dense if a straight line across the map needs this share of its samples.
const DENSE: f32 = 0.3;
/// The least cells along a side of a block of a dense mesh.
const BLOCK_CELLS: u16 = 256;

/// When to stop.
#[derive(Clone, Copy)]
pub struct Budget {
    pub error_m: f32,
    pub triangles: usize,
    /// Whether other meshes with the same budget must meet it. Each border's vertices are then chosen first, from that
    /// border's heights alone.
    pub has_neighbours: bool,
}

impl Miss {
    /// The bits of floats that are not negative sort as the floats do.
    fn rank(self) -> usize {
        (self.amount.to_bits() >> RANK_SHIFT) as usize
    }

    /// Whether it is still the one that was listed at `rank`. A triangle that changes loses its miss.
    fn is(self, at: Sample, rank: usize) -> bool {
        self.at == at && self.amount > 0.0 && self.rank() == rank
    }
}

/// What is to be simplified.
#[derive(Clone, Copy)]
pub struct Ground<'a> {
    pub heights_m: &'a Array2<f32>,
    /// Multiplies the amount by which each sample is taken to be missed. It is at least 1.
    pub care: Option<&'a Array2<u8>>,
}

pub struct Simplified {
    /// In row order.
    pub samples: Vec<Sample>,
    /// Anticlockwise, seen from above.
    pub triangles: Vec<[u32; 3]>,
    /// The most that any sample of the map lies above or below it.
    pub error_m: f32,
    /// How many samples it has besides those that every coarser mesh keeps.
    added: usize,
    mesh: Delaunay<Miss>,
    /// A triangle that covers each sample.
    covering: OnceLock<Array2<u32>>,
}

impl Ground<'_> {
    fn care(self, [x, y]: Sample) -> u8 {
        self.care.map_or(1, |care| care[[y.into(), x.into()]])
    }

    fn last(self) -> Sample {
        [self.heights_m.ncols(), self.heights_m.nrows()].map(|samples| (samples - 1) as u16)
    }

    /// The same insertion along one border, between its first sample and its last.
    fn along_border(self, [first, last]: [Sample; 2], budget: Budget) -> Vec<Sample> {
        let way = usize::from(first[0] == last[0]);
        let sample = |along: u16| if way == 0 { [along, first[1]] } else { [first[0], along] };
        let height_m = |along: u16| self.heights_m[[sample(along)[1].into(), sample(along)[0].into()]];
        let candidate = |from: u16, to: u16| {
            let missed = |along: u16| {
                let line_m =
                    lerp(height_m(from), height_m(to), f32::from(along - from) / f32::from(to - from));
                (
                    ((line_m - height_m(along)).abs() * f32::from(self.care(sample(along)))).to_bits(),
                    along,
                    from,
                    to,
                )
            };
            (from + 1..to).map(missed).max()
        };
        let mut candidates = BinaryHeap::from_iter(candidate(first[way], last[way]));
        let mut chosen = Vec::new();
        // As many as a regular grid of these triangles would have.
        while chosen.len() + 1 < (budget.triangles / 2).isqrt()
            && let Some((missed, along, from, to)) = candidates.pop()
            && f32::from_bits(missed) > budget.error_m
        {
            chosen.push(sample(along));
            candidates.extend(candidate(from, along).into_iter().chain(candidate(along, to)));
        }
        chosen
    }

    /// The mesh that every level of detail starts from.
    fn outline(self, budget: Budget) -> Delaunay<Miss> {
        let [east, south] = self.last();
        let mut mesh = Delaunay::new([east, south]);
        let corners = [[0, 0], [east, 0], [east, south], [0, south]];
        let mut changed = vec![0];
        for ends in [[0, 1], [3, 2], [0, 3], [1, 2]].into_iter().filter(|_| budget.has_neighbours) {
            for sample in self.along_border(ends.map(|corner| corners[corner]), budget) {
                mesh.insert(sample, mesh.locate(sample.map(f64::from), changed[0] as usize), &mut changed);
            }
        }
        mesh
    }

    /// Stops once no sample is missed by more than the budget's error, or there is no room for more triangles.
    pub fn simplified(self, budget: Budget) -> Simplified {
        let (mesh, added) =
            if self.is_dense(budget) { self.in_blocks(budget) } else { self.grown(budget, usize::MAX) };
        Simplified::of(mesh, self, added)
    }

    /// For the same `budget` as a finer mesh, one that has had a quarter as many samples added.
    pub fn coarser(self, finer: &Simplified, budget: Budget) -> Simplified {
        let (mesh, added) = self.grown(budget, finer.added / 4);
        Simplified::of(mesh, self, added)
    }

    /// Whether only the error limits the mesh, and it needs so many vertices that straight seams would hardly add to them.
    fn is_dense(self, budget: Budget) -> bool {
        let [east, south] = self.last();
        let needed = |ends| self.along_border(ends, budget).len() as f32;
        let quarters = || (1..4).map(|quarter| south / 4 * quarter).map(|y| needed([[0, y], [east, y]]));
        !budget.has_neighbours
            && budget.triangles >= 2 * self.heights_m.len()
            && east.min(south) >= 2 * BLOCK_CELLS
            && quarters().sum::<f32>() > 3.0 * DENSE * f32::from(east)
    }

    /// Each block is simplified alone, in the cache of one core, and they share the vertices of their borders.
    fn in_blocks(self, budget: Budget) -> (Delaunay<Miss>, usize) {
        let [columns, rows] = self.last().map(|cells| {
            let (cells, count) = (usize::from(cells), usize::from(cells / BLOCK_CELLS));
            (0..count).map(|index| index * cells / count..(index + 1) * cells / count + 1).collect::<Vec<_>>()
        });
        let block = |index: usize| {
            let (rows, columns) = (&rows[index / columns.len()], &columns[index % columns.len()]);
            let part = s![rows.clone(), columns.clone()];
            let heights_m = self.heights_m.slice(part).as_standard_layout().into_owned();
            let care = self.care.map(|care| care.slice(part).to_owned());
            let ground = Ground { heights_m: &heights_m, care: care.as_ref() };
            let (mesh, _) = ground.grown(Budget { has_neighbours: true, ..budget }, usize::MAX);
            (mesh, [columns.start as u16, rows.start as u16])
        };
        let blocks = (0..rows.len() * columns.len()).into_par_iter().with_max_len(1).map(block);
        let mesh = Delaunay::side_by_side(blocks.collect());
        let added = mesh.triangles.len() / 2 - 1;
        (mesh, added)
    }

    /// With the count of the samples that have been added to its outline.
    fn grown(self, budget: Budget, most_added: usize) -> (Delaunay<Miss>, usize) {
        let [east, south] = self.last();
        let samples = Samples::new(self.heights_m, |at @ [x, y]| {
            let is_settled = budget.has_neighbours && (x == 0 || y == 0 || x == east || y == south);
            if is_settled { 0 } else { self.care(at) }
        });
        let mut mesh = self.outline(budget);
        let mut changed: Vec<_> = (0..mesh.triangles.len() as u32).collect();
        // For each rank, triangles with the sample that they missed. One that has changed since is skipped.
        let mut ranks = vec![Vec::<(Sample, u32)>::new(); 1 << (31 - RANK_SHIFT)];
        let mut highest = 0;
        let mut added = 0;
        let mut fan = Vec::new();
        'growing: loop {
            changed.sort_unstable();
            changed.dedup();
            let corners =
                changed.par_iter().with_min_len(1024).map(|&index| mesh.triangles[index as usize].corners);
            let misses: Vec<_> = corners.map(|corners| samples.worst(corners)).collect();
            for (index, miss) in changed.drain(..).zip(misses) {
                mesh.triangles[index as usize].data = miss;
                if miss.amount > budget.error_m {
                    ranks[miss.rank()].push((miss.at, index));
                    highest = highest.max(miss.rank());
                }
            }
            let Some(rank) = (0..=highest).rfind(|&rank| !ranks[rank].is_empty()) else { break };
            highest = rank;
            let mut batch = std::mem::take(&mut ranks[rank]);
            batch.retain(|&(sample, index)| mesh.triangles[index as usize].data.is(sample, rank));
            batch.sort_unstable_by_key(|&([x, y], index)| (y, x, index));
            // A new vertex can make a worse miss beside it, so the last few are added one at a time.
            let room = (most_added - added).min(budget.triangles.saturating_sub(mesh.triangles.len()) / 2);
            ranks[rank] = batch.split_off(batch.len().min(1 + room / 8));
            for (sample, index) in batch {
                let miss = mesh.triangles[index as usize].data;
                if !miss.is(sample, rank) {
                    continue;
                }
                if added == most_added || mesh.triangles.len() + 2 > budget.triangles {
                    break 'growing;
                }
                // Four samples of a grid often lie on one circle, and the other diagonal may save a vertex.
                let enough = budget.error_m.max(FLIP_GAIN * miss.amount);
                let fits = |corners| samples.worst(corners).amount <= enough;
                if let Some(other) = mesh.flip_a_tie(index, fits) {
                    changed.extend([index, other]);
                    continue;
                }
                mesh.insert(sample, index as usize, &mut fan);
                changed.extend(&fan);
                added += 1;
            }
        }
        (mesh, added)
    }
}

impl Simplified {
    fn of(mesh: Delaunay<Miss>, ground: Ground, added: usize) -> Self {
        let mut numbers: Array2<u32> = zeros(ground.heights_m.dim());
        let place = |[x, y]: Sample| [usize::from(y), usize::from(x)];
        mesh.triangles.iter().flat_map(|own| own.corners).for_each(|corner| numbers[place(corner)] = 1);
        let mut samples = Vec::new();
        for ((y, x), number) in numbers.indexed_iter_mut().filter(|(_, is_corner)| **is_corner == 1) {
            *number = samples.len() as u32;
            samples.push([x as u16, y as u16]);
        }
        let all = || mesh.triangles.par_iter().map(|own| own.corners);
        // Rows run south, which mirrors the plane that the triangulation sees.
        let triangles = all().map(|[a, b, c]| [a, c, b].map(|corner| numbers[place(corner)]));
        let mut triangles: Vec<_> = triangles.collect();
        // Neighbours together, for the caches of whatever draws them.
        triangles.par_sort_unstable();
        let plain = Samples::new(ground.heights_m, |_| 1);
        let error_m = all().map(|corners| plain.worst(corners).amount).reduce(|| 0.0, f32::max);
        Self { samples, triangles, error_m, added, mesh, covering: OnceLock::new() }
    }

    /// Its own height at a place, which is counted in cells.
    pub fn height_at(&self, heights_m: &Array2<f32>, [x, y]: [f64; 2]) -> f32 {
        let (rows, columns) = heights_m.dim();
        // On whole 1024ths, so that the walk's tests are exact.
        let held =
            |along: f64, samples: usize| (along.clamp(0.0, (samples - 1) as f64) * 1024.0).round() / 1024.0;
        let [x, y] = [held(x, columns), held(y, rows)];
        let covering = self.covering.get_or_init(|| {
            let mut covering = Array2::zeros((rows, columns));
            // A sample on a seam goes to the later block, which holds the cell to its south-east.
            for (index, own) in (0..).zip(&self.mesh.triangles) {
                scan(own.corners, 0..u16::MAX, |[x, y], _| covering[[y.into(), x.into()]] = index);
            }
            covering
        });
        let index = self.mesh.locate([x, y], covering[[y as usize, x as usize]] as usize);
        let corners = self.mesh.triangles[index].corners;
        let share_m = |corner: usize| {
            let [a, b] = [1, 2].map(|step| corners[(corner + step) % 3].map(f64::from));
            let weight = (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
            weight * f64::from(heights_m[[corners[corner][1].into(), corners[corner][0].into()]])
        };
        ((0..3).map(share_m).sum::<f64>() / area(corners) as f64) as f32
    }
}
