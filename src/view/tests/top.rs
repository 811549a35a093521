//! The top view, and the map's edge.

use super::passes::NOTHING_M;
use super::*;

const SIDE: usize = 160;

/// The rows, from the top, and the columns that the chosen pixels of a frame span.
fn span<T>(frame: &Array2<T>, is_chosen: impl Fn(&T) -> bool) -> [[usize; 2]; 2] {
    let chosen =
        || frame.indexed_iter().filter(|(_, pixel)| is_chosen(pixel)).map(|((y, x), _)| [SIDE - 1 - y, x]);
    [0, 1]
        .map(|axis| [chosen().map(|at| at[axis]).min().unwrap(), chosen().map(|at| at[axis]).max().unwrap()])
}

#[test]
fn a_tall_summit_and_a_low_one_at_the_same_place_fall_on_the_same_pixel_with_north_up() {
    // 50 m to a pixel, and far from the middle, where perspective would show most.
    let peak = Vec2::new(7025.0, 1025.0);
    for height_m in [200.0, 6000.0] {
        let mesa = |at: Vec2| height_m * (2.5 - at.distance(peak) / 360.0).clamp(0.0, 1.0);
        let scene = reshaped(scene(&["terrain.size=257"]), mesa);
        let camera = viewpoints::top(&scene);
        let seen = staged(&scene, "--camera top", SIDE, |stage| stage.see(camera, 0.0));
        let summit = seen
            .distance_m
            .indexed_iter()
            .filter(|&(_, distance_m)| camera.position.y - distance_m > 0.9 * height_m);
        let pixels: Vec<_> = summit.map(|((y, x), _)| Vec2::new(x as f32, (SIDE - 1 - y) as f32)).collect();
        let middle = pixels.iter().sum::<Vec2>() / pixels.len() as f32;
        // The mesh's facets leave it a little lopsided.
        assert!(middle.distance(Vec2::new(140.0, 20.0)) < 0.4, "{height_m} m: {middle}");
    }
}

#[test]
fn a_map_that_is_not_square_is_framed_whole_and_nothing_is_drawn_past_it_once_that_is_switched_off() {
    for (size, wanted) in [("[41,21]", [[40, 119], [0, 159]]), ("[17,65]", [[0, 159], [60, 99]])] {
        let scene = scene(&[
            &format!("terrain.size={size}"),
            "terrain.steps.spectral.relief_m=900",
            "terrain.sea_level_m=450",
        ]);
        let drawn = |flags: &str| {
            let seen = staged(&scene, flags, SIDE, |stage| stage.see(viewpoints::top(&scene), 0.0));
            span(&seen.distance_m, |&distance_m| distance_m < NOTHING_M)
        };
        assert_eq!(drawn("--camera top --off beyond"), wanted, "{size}");
        assert_eq!(drawn("--camera top"), [[0, 159]; 2], "{size}");
    }
}

#[test]
fn the_border_lies_on_the_maps_edge_in_perspective_and_only_what_is_past_it_is_dimmed() {
    let scene = scene(&[]);
    let camera = Camera::looking_at(Vec3::new(7000.0, 900.0, 4000.0), Vec3::new(8000.0, 0.0, 4000.0));
    let [plain, marked] =
        ["", "--on border"].map(|flags| drawing(&scene, flags, SIDE, |see| see(camera, 0.0)));
    let [inside, edge, outside] =
        [7800.0, 7985.0, 8200.0].map(|east_m| pixel_of(&camera, SIDE, Vec3::new(east_m, 0.0, 4000.0)));
    assert_eq!(plain[inside], marked[inside]);
    assert!(marked[edge][0] > 1.0 && marked[edge][2] < 0.1, "{:?}", marked[edge]);
    assert!(luminance(marked[outside]) < 0.5 * luminance(plain[outside]));
}

#[test]
fn an_object_and_a_light_are_seen_at_their_at_m_whatever_else_their_place_says() {
    let scene = scene(&[
        "objects=[{ name = 'box', shape = 'box', height_m = 400, at_m = [1000, 6000], place.east = 0.9 }]",
        "lights=[{ name = 'orb', by_day = true, brightness = 1e4, height_m = 9, reach_m = 60, place = { at_m = [6525, 1525], south = 0.9 } }]",
    ]);
    let camera = viewpoints::top(&scene);
    let seen = staged(&scene, "--camera top --off border", SIDE, |stage| stage.see(camera, 0.0));
    assert_eq!(
        span(&seen.distance_m, |distance_m| camera.position.y - distance_m > 200.0),
        [[116, 123], [16, 23]]
    );
    assert_eq!(span(&seen.light, |&light| luminance(light) > 10.0), [[30, 30], [130, 130]]);
}
