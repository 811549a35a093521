//! Masks of land whose answer is known.

use ndarray::Array2;

use super::scope::World;
use crate::core::array::from_fn;
use crate::core::color::Srgb;
use crate::core::grid::Grid;
use crate::core::math::to_u8;
use crate::core::param::Size;
use crate::r#gen::layers::{self, Ground};
use crate::r#gen::masks::{flow, occlusion, shape};
use crate::r#gen::terrain::Land;
use crate::r#gen::terrain::water::Water;
use crate::testing::{land_of, preset_of, world_of};

/// 129 samples 10 m apart, with heights by metres east and south of the middle.
fn shaped(height_m: impl Fn(f32, f32) -> f32 + Sync) -> Land {
    let grid = Grid::terrain([129, 129], 1280.0, false);
    Land::new(
        grid,
        from_fn(grid.shape(), |x, y| height_m(10.0 * x as f32 - 640.0, 10.0 * y as f32 - 640.0)),
        None,
    )
}

struct Masks {
    splats: Vec<Array2<u8>>,
    grass: Array2<u8>,
    color: Array2<[u8; 3]>,
}

/// The masks of a preset, with `land` in place of its own.
fn masks(toml: &str, land: &Land) -> Masks {
    let mut preset = preset_of(toml);
    preset.world.terrain.size = Size::Side(land.grid.x.samples);
    preset.world.terrain.extent_m = land.grid.x.length_m;
    let world = World::outline(&preset).after_edit(None, true);
    world.shaped().set(land.clone());
    Masks {
        splats: world.splats().get().to_vec(),
        grass: (*world.grass().get()).clone(),
        color: (*world.color().get()).clone(),
    }
}

#[test]
fn a_plane_has_its_slope_no_curvature_and_no_occlusion() {
    let plane = shaped(|east, south| 0.6 * east + 0.8 * south);
    assert!(shape::slope(&plane).iter().all(|slope| (127..=128).contains(slope)));
    assert!(shape::curvature(&plane, None).0.iter().all(|bend| (127..=128).contains(bend)));
    assert!(occlusion::map(&plane, 300.0).iter().all(|&open| open == 255));
}

#[test]
fn curvature_decodes_to_a_domes_own() {
    let (map, half_per_m) =
        shape::curvature(&shaped(|east, south| -0.001 * (east * east + south * south)), None);
    let signed = f32::from(map[[40, 70]]) / 127.5 - 1.0;
    assert!((half_per_m * signed / (1.0 - signed) / 0.004 - 1.0).abs() < 0.03);
}

#[test]
fn the_bottom_of_a_45_degree_funnel_sees_the_known_share_of_the_sky() {
    let open = occlusion::map(&shaped(|east, south| (east * east + south * south).sqrt()), 300.0)[[64, 64]];
    assert_eq!(open, to_u8(1.0 - 0.5f32.sqrt()));
}

#[test]
fn occlusion_moves_with_a_tileable_map() {
    let mut land = land_of("terrain = { size = [64, 48], tileable = true }");
    let rolled = |map: &Array2<u8>| from_fn(map.dim(), |x, y| map[[(y + 7) % 48, (x + 50) % 64]]);
    let expected = rolled(&occlusion::map(&land, 3000.0));
    land.heights_m = from_fn((48, 64), |x, y| land.heights_m[[(y + 7) % 48, (x + 50) % 64]]);
    assert_eq!(occlusion::map(&land, 3000.0), expected);
}

#[test]
fn a_valley_gathers_the_whole_maps_flow() {
    let valley = shaped(|east, south| east.abs() - 0.01 * south);
    let flow = flow::map(&valley.grid, &flow::accumulation(&valley));
    assert!(flow[[128, 64]] >= 254 && flow[[64, 0]] < 3);
    // Half way down a side, 33 cells have drained through.
    assert!(flow[[64, 32]].abs_diff(to_u8(libm::logf(33.0) / libm::logf(129.0 * 129.0))) <= 1);
}

#[test]
fn bedrock_claims_the_walls_below_the_soil_and_not_the_floor() {
    let toml = "terrain = { size = 201, extent_m = 100, steps = [{ op = 'dig', width_m = 60, depth_m = 20, roughness = 0, azimuth_deg = 0 }] }\n\
                layers = [{ name = 'cliff', claims = 'bedrock' }]";
    let land = land_of(toml);
    let (dug_m, rock) = (land.dug_m.as_ref().unwrap(), &masks(toml, &land).splats[3]);
    let at_depth = |depth_m: f32| rock[[100, (0..100).find(|&x| dug_m[[100, x]] > depth_m).unwrap()]];
    // The default horizons reach bedrock at 6.7 m.
    assert_eq!([at_depth(3.0), at_depth(9.0), rock[[100, 100]]], [0, 255, 0]);
}

#[test]
fn splat_weights_sum_to_one_and_grass_keeps_off_other_ground() {
    for preset in ["island", "alpine", "desert", "quarry"] {
        let toml = format!("extends = '{preset}'\nterrain.size = 129");
        let land = land_of(&toml);
        let (masks, water) = (masks(&toml, &land), Water::on(&land));
        let world = world_of(&toml);
        let kinds = layers::enabled(&world.layers).zip(&masks.splats);
        let grassy: Vec<_> = kinds.filter(|(layer, _)| layer.kind == Ground::Grass).collect();
        for (at, &grass) in masks.grass.indexed_iter() {
            assert_eq!(masks.splats.iter().map(|splat| u32::from(splat[at])).sum::<u32>(), 255);
            assert!(
                grass == 0 || (grassy.iter().any(|(_, splat)| splat[at] > 0) && water.depth_m[at] == 0.0)
            );
        }
        assert!(masks.grass.iter().any(|&grass| grass > 128), "{preset}");
    }
}

#[test]
fn the_default_layers_lie_where_their_names_say() {
    // From west to east: sea, beach, meadow, a cliff, and a high plateau.
    let mut land = shaped(|east, _| 0.02 * (east + 500.0) + 2.0 * east.clamp(200.0, 400.0) - 400.0);
    land.sea_level_m = Some(0.0);
    let masks = masks("", &land);
    let strongest = |x: usize| (0..5).max_by_key(|&layer| masks.splats[layer][[64, x]]).unwrap();
    let names = layers::default_layers().into_iter().map(|layer| layer.name).collect::<Vec<_>>();
    assert_eq!(
        [5, 17, 60, 94, 120].map(|x| &names[strongest(x)][..]),
        ["sand", "sand", "grass", "cliff", "snow"]
    );
}

#[test]
fn a_users_layer_has_its_colour_and_a_border_as_wide_and_noisy_as_asked() {
    let land = shaped(|east, _| 0.1 * east);
    let heath = |noise: f32| {
        let layer = format!(
            "{{ name = 'heath', color = '#804060', height_m = [0, 999], height_blend_m = 20, noise = {noise} }}"
        );
        masks(&format!("layers = [{layer}]\nmasks.color_variety = 0\nsnow.coverage = 0"), &land)
    };
    let (straight, noisy) = (heath(0.0), heath(1.0));
    assert_eq!(straight.color[[10, 100]], [0x80, 0x40, 0x60]);
    assert!(
        straight.splats[5]
            .rows()
            .into_iter()
            .all(|row| [row[54], row[74]] == [0, 255] && (127..=128).contains(&row[64]))
    );
    assert!(noisy.splats[5].column(64).mapv(f32::from).std(0.0) > 30.0);
}

#[test]
fn dug_ground_takes_the_colour_of_the_horizon_at_its_depth() {
    let mut land = shaped(|_, _| 0.0);
    land.dug_m = Some(from_fn((129, 129), |x, _| [0.0, 0.4, 2.0, 5.0, 30.0][x / 26]));
    let masks = masks("masks.color_variety = 0", &land);
    for (horizon, x) in layers::default_horizons().iter().zip([39, 65, 91, 117]) {
        let [red, green, blue] = masks.color[[64, x]];
        let [found, wanted] =
            [Srgb(u32::from_be_bytes([0, red, green, blue])), horizon.color].map(Srgb::linear);
        // Seams within a horizon change its brightness, but not its hue.
        assert!((found[0] / found[2] / (wanted[0] / wanted[2]) - 1.0).abs() < 0.06, "{}", horizon.name);
    }
}
