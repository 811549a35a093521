//! The small world that the window shows first after an edit.

use super::*;

#[test]
fn a_preview_has_a_road_only_if_that_was_edited() {
    let wanted = |relief_m: u8, width_m: u8| {
        let relief = format!("terrain.steps.spectral.relief_m={relief_m}");
        let width = format!("terrain.steps.road.width_m={width_m}");
        let road =
            ["terrain.steps.road.op=road", "terrain.steps.road.points_m=[[100, 100], [300, 200]]", &width];
        let keys = [&["terrain.size=321x161", "terrain.extent_m=640", &relief][..], &road].concat();
        Wanted { preset: small_preset(&keys), baked: None }
    };
    let cache = Cache::for_editing();
    assert_eq!(cache.scene(&wanted(1, 4), &|_| ()).unwrap().land.paths.roads.len(), 1);
    let roads = |wanted| cache.preview(&wanted).unwrap().unwrap().land.paths.roads.len();
    assert_eq!([wanted(2, 4), wanted(2, 5), wanted(3, 5)].map(roads), [0, 1, 0]);
}
