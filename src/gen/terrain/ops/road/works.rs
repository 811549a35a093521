//! Decides where a road is on a bridge, and cuts and fills the ground for the rest.

use ndarray::Array2;

use super::site::Site;
use crate::core::places::Places;
use crate::r#gen::paths::{Index, Paths, Road, Segment, aside_m, chainage_m};
use crate::r#gen::terrain::standing::corners;

/// A fill that would be higher than so many widths is a bridge, and so is ground between two that is shorter than so many.
const HIGHEST_FILL: f32 = 1.4;
const SHORTEST_GROUND: f32 = 2.5;
/// A bank that a river would leave this far under the road is bridged too.
const UNDERCUT_M: f32 = 0.25;

pub fn build(site: &Site, mut road: Road) -> (Road, Array2<f32>) {
    let grid = &site.land.grid;
    let cell_m = grid.cell_m();
    let width_m = road.stations[0].width_m;
    let highest_m = HIGHEST_FILL * width_m.max(5.0);
    let needs_bridge = |index: usize| {
        let station = &road.stations[index];
        let is_wet =
            |side: f32| site.deck_m(aside_m(&road.stations, index, side * width_m), 0.4 * width_m).is_some();
        let is_over_water = [-0.5, 0.0, 0.5].into_iter().any(is_wet);
        // How far the samples round it must stay below it, for a river's sake or a lake's.
        let short_m = corners(grid, station.at_m).map(|(sample @ (y, x), weight)| {
            let at_m = [(x, grid.x), (y, grid.y)].map(|(at, axis)| (at as f64 * axis.cell_m()) as f32);
            let is_held = site.standing.rim_m(sample).is_some();
            let held_m = if is_held { site.land.heights_m[sample] } else { f32::MAX };
            let most_m = site.index.worked(at_m, 0.0, cell_m).river_cut_m.min(held_m);
            weight * (station.height_m - most_m).max(0.0)
        });
        is_over_water
            || short_m.iter().sum::<f32>() > UNDERCUT_M
            || station.height_m - site.ground_m(station.at_m) > highest_m
    };
    let needed: Vec<_> = (0..road.stations.len()).filter(|&index| needs_bridge(index)).collect();
    let along_m = chainage_m(&road.stations);
    let last = road.stations.len() - 1;
    for span in needed.chunk_by(|&a, &b| b == a + 1 || along_m[b] - along_m[a] < SHORTEST_GROUND * width_m) {
        // It runs on to where an embankment is low enough to take over.
        let is_high = |index: &usize| {
            road.stations[*index].height_m - site.ground_m(road.stations[*index].at_m) > 0.6 * highest_m
        };
        let first = (0..span[0]).rev().find(|index| !is_high(index)).unwrap_or(0);
        let end = (span[span.len() - 1] + 1..=last).find(|index| !is_high(index)).unwrap_or(last);
        road.stations[first..=end].iter_mut().for_each(|station| station.is_free = true);
    }

    // Banks run as far as the ground's height beside the road makes them.
    let longer_m = |segment: &Segment| {
        let off_m = |side: f32| {
            let aside_m = side * segment.level_half_m(segment.half_m[0], cell_m);
            let at_m = [
                segment.from_m[0] - aside_m * segment.along[1],
                segment.from_m[1] + aside_m * segment.along[0],
            ];
            (site.ground_m(at_m) - segment.height_m[0]).abs()
        };
        if segment.is_road { (3.0 * off_m(-1.0).max(off_m(1.0))).min(20.0 * width_m) } else { 0.0 }
    };
    let mut paths = Paths::clone(&site.land.paths);
    paths.roads.push(road.clone());
    let mut heights_m = site.land.heights_m.clone();
    Index::with_longer_banks(&paths, grid, longer_m).work(&mut heights_m, &Places::whole(*grid));
    site.standing.keep_lakes(&site.land.heights_m, &mut heights_m);
    (road, heights_m)
}
