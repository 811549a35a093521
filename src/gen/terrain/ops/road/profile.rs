//! The height of a road along its line: the cheapest that holds the grade, clears the water and meets what is there.

use super::site::{Rules, Site};
use crate::core::path::distance;
use crate::r#gen::terrain::standing::corners;

const MOST_KNOTS: f64 = 4000.0;
/// Heights are tried about this far apart, and a knot is at most so many of them from the last.
const LEVEL_M: f64 = 0.2;
const MOST_LEVELS: f64 = 6.0;
/// What it costs to be a metre off another road or a level site, beside a metre of easy road.
const MISFIT: f32 = 60.0;
/// The most that an end is raised above the ground, to clear water near it.
const HIGHEST_END_M: f32 = 4.0;

/// What a road finds at one station.
struct Ground {
    height_m: f32,
    /// The lowest that it may be for water.
    deck_m: f32,
    /// Whether it is another road or a level site, which this must be flush with.
    is_built: bool,
}

fn ground(site: &Site, rules: &Rules, at_m: [f32; 2]) -> Ground {
    let grid = &site.land.grid;
    let road = site.index.nearest(at_m, true).filter(|&(_, _, edge_m)| edge_m < 0.5 * rules.width_m);
    let road_m = road.map(|(segment, offset, _)| offset.of(segment.height_m));
    let around_m = corners(grid, at_m).map(|(sample, _)| site.land.heights_m[sample]);
    let water_m = site.deck_m(at_m, 0.75 * rules.width_m).filter(|_| road.is_none());
    let shore_m = site.standing.level_near_m(at_m) + 0.3;
    let height_m = road_m.unwrap_or(site.ground_m(at_m));
    let is_level = around_m.iter().all(|&own_m| own_m == around_m[0]) && water_m.is_none();
    let deck_m = water_m.unwrap_or(shore_m.min(height_m));
    Ground { height_m: height_m.max(deck_m), deck_m, is_built: road.is_some() || is_level }
}

/// The height that a road has where it starts or ends.
pub fn end_m(site: &Site, rules: &Rules, at_m: [f32; 2]) -> f32 {
    ground(site, rules, at_m).height_m
}

/// The heights at each place of `line`, or the index of one where no height keeps the rules.
pub fn heights_m(site: &Site, rules: &Rules, line: &[[f32; 2]]) -> Result<Vec<f32>, usize> {
    let mut grounds: Vec<_> = line.iter().map(|&at_m| ground(site, rules, at_m)).collect();
    let runs_m = line.array_windows().scan(0.0, |total_m, &[from_m, to_m]| {
        *total_m += f64::from(distance(from_m, to_m));
        Some(*total_m)
    });
    let along_m: Vec<_> = [0.0].into_iter().chain(runs_m).collect();
    let grade = 0.995 * f64::from(rules.grade);
    let last = line.len() - 1;
    // An end that is just short of a bridge is on that bridge's ramp.
    let mut ramps_m: Vec<_> = grounds.iter().map(|ground| f64::from(ground.deck_m)).collect();
    spread(&mut ramps_m, &along_m, -grade);
    for end in [0, last] {
        let height_m = &mut grounds[end].height_m;
        *height_m = (ramps_m[end] as f32).next_up().clamp(*height_m, *height_m + HIGHEST_END_M);
    }
    let bound = |of: &dyn Fn(&Ground) -> f32, side: f64| {
        let own =
            |(index, ground): (usize, &Ground)| if index % last == 0 { ground.height_m } else { of(ground) };
        let mut bounds_m: Vec<_> = grounds.iter().enumerate().map(|both| f64::from(own(both))).collect();
        spread(&mut bounds_m, &along_m, side * grade);
        bounds_m
    };
    let mut low_m = bound(&|ground| (ground.height_m - rules.deepest_cut_m).max(ground.deck_m), -1.0);
    let mut high_m = bound(&|ground| ground.height_m + rules.highest_bridge_m, 1.0);
    let steepness = |index: usize| {
        let ends = [index.saturating_sub(8), (index + 8).min(last)];
        f64::from(grounds[ends[1]].height_m - grounds[ends[0]].height_m).abs()
            / (along_m[ends[1]] - along_m[ends[0]])
    };
    let lacking = (0..=last).filter(|&index| low_m[index] > high_m[index] + 1e-3);
    if let Some(worst) = lacking.max_by(|&a, &b| steepness(a).total_cmp(&steepness(b))) {
        return Err(worst);
    }

    let cheapest_m = cheapest(rules, grade, &grounds, &along_m, [&low_m, &high_m]);
    // It is made exactly flush wherever it is nearly so.
    let mut pinned: Option<[f64; 2]> = None;
    for (index, ground) in grounds.iter().enumerate() {
        let wanted_m = f64::from(ground.height_m);
        if ground.is_built && (cheapest_m[index] - wanted_m).abs() < 0.15 * f64::from(rules.width_m) {
            let within_m = wanted_m.min(high_m[index]).max(low_m[index]);
            let height_m = pinned.map_or(within_m, |[before_m, at_m]| {
                let most_m = grade * (along_m[index] - at_m);
                within_m.clamp(before_m - most_m, before_m + most_m)
            });
            [low_m[index], high_m[index]] = [height_m; 2];
            pinned = Some([height_m, along_m[index]]);
        }
    }
    spread(&mut low_m, &along_m, -grade);
    spread(&mut high_m, &along_m, grade);
    let mut heights_m: Vec<_> =
        (0..=last).map(|index| cheapest_m[index].min(high_m[index]).max(low_m[index]) as f32).collect();
    // Rounding must not break the grade either.
    for index in 1..=last {
        let before_m = heights_m[index - 1];
        let most_m = 0.999 * rules.grade * distance(line[index - 1], line[index]);
        let [least_m, most_m] =
            [(before_m - most_m).next_up().min(before_m), (before_m + most_m).next_down().max(before_m)];
        heights_m[index] = heights_m[index].clamp(least_m, most_m);
    }
    Ok(heights_m)
}

/// Tightens bounds until they are no steeper than `grade`: upper ones if that is positive, and else lower ones.
fn spread(bounds_m: &mut [f64], along_m: &[f64], grade: f64) {
    let pairs = (1..bounds_m.len()).map(|index| [index - 1, index]);
    for [from, to] in pairs.clone().chain(pairs.rev().map(|[before, after]| [after, before])) {
        let reached_m = bounds_m[from] + grade * (along_m[to] - along_m[from]).abs();
        bounds_m[to] = if grade > 0.0 { bounds_m[to].min(reached_m) } else { bounds_m[to].max(reached_m) };
    }
}

/// By dynamic programming over evenly spaced knots and levels, and then smoothed, which keeps the grade.
fn cheapest(
    rules: &Rules,
    grade: f64,
    grounds: &[Ground],
    along_m: &[f64],
    bounds_m: [&[f64]; 2],
) -> Vec<f64> {
    let length_m = along_m[along_m.len() - 1];
    let spans =
        (length_m / f64::from(1.5 * rules.width_m).max(LEVEL_M / grade)).clamp(4.0, MOST_KNOTS) as usize;
    let span_m = length_m / spans as f64;
    let most = (grade * span_m / LEVEL_M).clamp(1.0, MOST_LEVELS) as i64;
    let level_m = grade * span_m / most as f64;
    let datum_m = f64::from(grounds[0].height_m);
    // For each knot: its lowest level, and for each level from there, how far below it the last knot's was.
    let mut choices: Vec<(i64, Vec<i8>)> = Vec::with_capacity(spans + 1);
    let mut costs: Vec<f32> = Vec::new();
    for knot in 0..=spans {
        let at_m = knot as f64 * span_m;
        let after = along_m.partition_point(|&own_m| own_m < at_m).clamp(1, along_m.len() - 1);
        let share = (at_m - along_m[after - 1]) / (along_m[after] - along_m[after - 1]).max(1e-9);
        let between = |[before_m, after_m]: [f64; 2]| before_m + share * (after_m - before_m);
        let [low, high] =
            bounds_m.map(|own_m| (between([own_m[after - 1], own_m[after]]) - datum_m) / level_m);
        let ground_m = between([after - 1, after].map(|index| f64::from(grounds[index].height_m)));
        let misfit = MISFIT * f32::from(grounds[after - 1].is_built || grounds[after].is_built);
        let first = low.floor() as i64 - 1;
        let count = (high.ceil() as i64 + 2 - first).clamp(3, 2 * MOST_KNOTS as i64);
        let way_to = |level: i64| {
            let above_m = (datum_m + level as f64 * level_m - ground_m) as f32;
            let own = rules.earthworks(above_m) + misfit * above_m.abs().min(1.0);
            let Some(&(before, _)) = choices.last() else { return (own, 0) };
            let by = |rise: i64| {
                let cost = costs.get(usize::try_from(level - rise - before).ok()?)?;
                Some((cost + own + rules.climbing(rules.grade * rise as f32 / most as f32), rise as i8))
            };
            (-most..=most)
                .filter_map(by)
                .fold((f32::INFINITY, 0), |best, next| if next.0 < best.0 { next } else { best })
        };
        let (own, rises) = (first..first + count).map(way_to).unzip();
        costs = own;
        choices.push((first, rises));
    }
    let end = (0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
    let mut level = choices[spans].0 + end as i64;
    let mut knots_m = vec![0.0; spans + 1];
    for (knot_m, (first, rises)) in knots_m.iter_mut().zip(&choices).rev() {
        *knot_m = datum_m + level as f64 * level_m;
        level -= usize::try_from(level - first)
            .ok()
            .and_then(|own| rises.get(own))
            .map_or(0, |&rise| i64::from(rise));
    }
    let inner =
        knots_m.array_windows().map(|[before_m, own_m, after_m]| 0.25 * (before_m + after_m) + 0.5 * own_m);
    let knots_m: Vec<_> = [knots_m[0]].into_iter().chain(inner).chain([knots_m[spans]]).collect();
    // A quadratic B-spline, which has the parabolas that a road's crests and sags do.
    let at = |&own_m: &f64| {
        let knot = ((own_m / span_m).round() as usize).min(spans);
        let past = own_m / span_m - knot as f64;
        let rises_m = [knot.max(1), (knot + 1).min(spans)].map(|after| knots_m[after] - knots_m[after - 1]);
        knots_m[knot]
            + 0.5 * (rises_m[1] * (0.5 + past) * (0.5 + past) - rises_m[0] * (0.5 - past) * (0.5 - past))
    };
    along_m.iter().map(at).collect()
}
