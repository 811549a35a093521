//! The `mountain` step: a horn or a range, raised on a skeleton of ridges.

use ndarray::Zip;

use super::{Context, Operation, Role, Shaped};
use crate::core::grid::Grid;
use crate::core::math::{lerp, ordered, smoothstep};
use crate::core::param::Point;
use crate::core::path::{Path, distance};
use crate::core::random::Random;
use crate::r#gen::fractal::Fractal;
use crate::r#gen::shape::position::{Position, placed};
use crate::r#gen::shape::{Ruler, Shape};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::lattice::blurred;
use crate::r#gen::terrain::skeleton::{Bone, Growth, Skeleton, Warp, azimuth_deg};

/// From one peak of a range to the next, in radii.
const PEAK_SPACING: f32 = 0.85;
/// Straight pieces of crest between two peaks.
const PIECES: usize = 8;
const MOST_PEAKS: usize = 200;

placed! {
    /// A peak with ridges and spurs. Along a line it is a range, with lesser peaks and passes, and it fills an outline.
    pub struct Mountain {
        /// From the summit, or a range's crest, to the foot. An outline has its own. With `"none"`, a fifth of the map.
        radius_m: Option<f32> = None, 0.01..=10_000_000;
        /// The height of its top. With `"none"`, half its radius above the ground.
        summit_m: Option<f32> = None, -100_000..=100_000;
        /// How sharply its ridges stand out. Near 0 it is a hill.
        roughness: f32 = 0.6, 0..=1;
        /// Its middle as a share of the way from the west edge to the east, if no position in metres is given.
        east: Option<f32> = None, 0..=1;
        /// The same from the north edge to the south. If only one of the two is set, the other is 0.5.
        south: Option<f32> = None, 0..=1;
        /// Moves it from there to the highest ground within this share of the map, where it dams no valley.
        search: f32 = 0.0, 0..=1;
    }
}

/// A skeleton that is being built, and where its tops are.
struct Massif<'a> {
    skeleton: Skeleton,
    tops: Vec<[f32; 2]>,
    warp: &'a Warp,
    /// How much steeper its faces are than its ridges.
    sharpness: f32,
}

impl Massif<'_> {
    /// A peak at `level`, with ridges toward some azimuths.
    fn peak(&mut self, at: [f32; 2], level: f32, radius_m: f32, azimuths_deg: &[f32], random: Random) {
        let length_m = radius_m / level;
        for (index, &azimuth_deg) in azimuths_deg.iter().enumerate() {
            let growth = Growth {
                length_m: length_m * (1.02 - 0.17 * random.unit(index as u32, 0)),
                reach_m: length_m / self.sharpness,
                generations: 2,
            };
            self.skeleton.grow(
                at,
                level,
                azimuth_deg + 13.0 * random.normal(index as u32, 1),
                growth,
                random.numbered(index),
            );
        }
        // An apron, or the valleys between the ridges would have flat floors right up to the walls.
        self.skeleton.0.push(Bone { ends: [at; 2], levels: [0.5 * level; 2], reach_m: length_m / 0.5 });
    }

    fn horn(&mut self, place_m: [f32; 2], level: f32, radius_m: f32, random: Random) {
        let count = 4 + random.bits(0, 7) % 2;
        let turns = (0..count).map(|ridge| 360.0 * (random.unit(0, 6) + ridge as f32 / count as f32));
        self.peak(self.warp.pushed(place_m), level, radius_m, &turns.collect::<Vec<_>>(), random);
        self.tops.extend((level == 1.0).then_some(place_m));
    }

    fn range(&mut self, path: &Path, radius_m: f32, random: Random) {
        let spans = ((path.length_m() / (PEAK_SPACING * radius_m)).round() as usize).clamp(2, MOST_PEAKS);
        let places_m = path.divided(spans * PIECES);
        let crest: Vec<_> = places_m.iter().map(|&place_m| self.warp.pushed(place_m)).collect();
        // The summit is toward the middle, and the peaks are not evenly spaced.
        let highest = (lerp(0.3, 0.7, random.unit(0, 0)) * spans as f32).round() as usize;
        let node = |peak: usize| match peak % spans {
            0 => peak * PIECES,
            _ => peak * PIECES - 1 + (random.bits(peak as u32, 1) % 3) as usize,
        };
        let level = |peak: usize| match peak.abs_diff(highest) {
            0 => 1.0,
            apart => 0.95 - 0.1 * random.unit(peak as u32, 2) - 0.12 * apart as f32 / spans as f32,
        };
        let along_deg = |node: usize| {
            azimuth_deg(places_m[node.saturating_sub(2)], places_m[(node + 2).min(spans * PIECES)])
        };
        self.tops.push(places_m[node(highest)]);
        for peak in 0..=spans {
            let turns_deg: &[f32] = match peak {
                0 => &[110.0, 180.0, 250.0],
                _ if peak == spans => &[-70.0, 0.0, 70.0],
                _ => &[-90.0, 90.0],
            };
            let azimuths_deg: Vec<_> =
                turns_deg.iter().map(|turn_deg| along_deg(node(peak)) + turn_deg).collect();
            self.peak(crest[node(peak)], level(peak), radius_m, &azimuths_deg, random.numbered(peak));
        }
        for span in 0..spans {
            let (first, last) = (node(span), node(span + 1));
            let random = random.named("passes").numbered(span);
            let sag = lerp(0.16, 0.3, random.unit(0, 0))
                * (distance(crest[first], crest[last]) / (PEAK_SPACING * radius_m)).min(1.0);
            let height = |node: usize| {
                let share = (node - first) as f32 / (last - first) as f32;
                lerp(level(span), level(span + 1), share)
                    - sag * 4.0 * share * (1.0 - share) * (1.0 + 0.15 * random.normal(node as u32, 1))
            };
            for node in first..last {
                let (ends, levels) = ([crest[node], crest[node + 1]], [height(node), height(node + 1)]);
                self.skeleton.0.push(Bone { ends, levels, reach_m: radius_m / self.sharpness });
                self.skeleton.0.push(Bone {
                    ends,
                    levels: levels.map(|level| 0.48 * level),
                    reach_m: radius_m / 0.5,
                });
            }
            // Lesser spurs, which leave the pass itself open.
            for (node, turn_deg) in [(first + 2, 80.0), (last - 2, -100.0)] {
                let growth = Growth {
                    length_m: radius_m * lerp(1.15, 1.0 / self.sharpness, 0.15),
                    reach_m: radius_m / self.sharpness,
                    generations: 2,
                };
                self.skeleton.grow(
                    crest[node],
                    height(node),
                    along_deg(node) + turn_deg,
                    growth,
                    random.numbered(node),
                );
            }
        }
    }
}

impl Operation for Mountain {
    fn role(&self) -> Role {
        Role::Landform
    }

    fn run(&self, land: &Land, context: &Context) -> Shaped {
        let (grid, random) = (&land.grid, context.random);
        let shape = self.site(context, grid).shape(context.inputs);
        let outlines = Ruler::new(&shape.outlines(), grid);
        let circles = outlines.circles(MOST_PEAKS);
        let radius_m = circles.first().map_or(self.radius_m(grid), |circle| circle.1);
        let warp = Warp::new(grid, 0.6 * radius_m, lerp(0.03, 0.07, self.roughness) * radius_m, random);
        let mut massif = Massif {
            skeleton: Skeleton::default(),
            tops: Vec::new(),
            warp: &warp,
            sharpness: 1.1 + 1.3 * self.roughness,
        };
        for (index, &(middle, own_m)) in circles.iter().enumerate() {
            let level = if index == 0 {
                1.0
            } else {
                (own_m / radius_m).sqrt() * (0.95 - 0.12 * random.unit(index as u32, 0))
            };
            massif.horn(middle, level, 1.4 * own_m, random.named("outline").numbered(index));
        }
        for (index, path) in shape.paths().filter(|path| circles.is_empty() || !path.closed).enumerate() {
            if path.length_m() < 0.1 * radius_m {
                massif.horn(path.points[0], 1.0, radius_m, random.numbered(index));
            } else {
                massif.range(path, radius_m, random.numbered(index));
            }
        }
        let Massif { skeleton, tops, .. } = massif;
        let mut result = skeleton.levels(&warp);
        drop(warp);
        if !circles.is_empty() && shape.is_outline() {
            Zip::from(&mut result).and(&outlines.map(grid, radius_m)).par_for_each(|level, away_m| {
                *level *= smoothstep(0.15, -0.3, away_m / radius_m);
            });
        }

        let summit_m = self.summit_m.unwrap_or_else(|| land.mean_m(&tops) + 0.5 * radius_m);
        let crags = 0.11 * self.roughness;
        let crags = Fractal::below(0.5 * radius_m, 1.85, random.named("crags")).field(grid, [-crags, crags]);
        Zip::from(&mut result).and(&crags).and(&land.heights_m).par_for_each(|out, crag, &ground_m| {
            let level = (*out * (1.0 + 1.5 * crag * (1.0 - *out))).clamp(0.0, 1.0);
            // It meets the ground with no slope of its own, and so with no rim.
            *out = lerp(ground_m, summit_m.max(ground_m), 1.35 * level * level / (level + 0.35))
                .min(summit_m.max(ground_m));
        });
        // The very top falls between samples. The nearest takes its height, unless that would make a spike.
        for top in tops.into_iter().filter(|_| radius_m > 12.0 * grid.cell_m()) {
            if let Some(at) = grid.nearest(top) {
                result[at] = result[at].max(summit_m);
            }
        }
        result.into()
    }

    fn reads_sketch(&self) -> bool {
        self.search > 0.0 && !self.place().is_given()
    }

    fn bytes_a_sample(&self) -> u64 {
        13
    }

    fn position(&self) -> Option<Position<'_>> {
        Some(self.place()).filter(|place| place.is_given() || self.east.or(self.south).is_none())
    }

    fn reach_m(&self, shape: &Shape, grid: &Grid) -> f32 {
        if shape.is_outline() { 0.0 } else { self.radius_m(grid) }
    }
}

impl Mountain {
    fn site(&self, context: &Context, grid: &Grid) -> Position<'_> {
        let place = self.place().or_shares([self.east, self.south], grid);
        let Some(Point(from_m)) = place.at_m.filter(|_| self.reads_sketch()) else { return place };
        let Land { grid, heights_m, .. } = context.sketch();
        let broad_m = blurred(heights_m, grid, 0.2 * self.radius_m(grid).min(grid.longer_m() as f32));
        let offsets_m =
            broad_m.indexed_iter().map(|((y, x), &height_m)| (grid.offset_m(from_m, x, y), height_m));
        let near = offsets_m
            .filter(|&(offset_m, _)| distance([0.0; 2], offset_m) <= self.search * grid.longer_m() as f32);
        let [east_m, south_m] =
            near.max_by_key(|&(_, height_m)| ordered(height_m)).map_or([0.0; 2], |found| found.0);
        Position::at(Some(Point([from_m[0] + east_m, from_m[1] + south_m])))
    }

    fn radius_m(&self, grid: &Grid) -> f32 {
        self.radius_m.unwrap_or(0.2 * grid.longer_m() as f32)
    }
}
