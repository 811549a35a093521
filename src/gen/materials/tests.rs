//! What holds for every material.

use super::*;
use crate::core::param::InputPath;
use crate::r#gen::layers::default_layers;
use crate::testing::correlation;

/// Each default layer, and one from a photograph that darkens toward one side and does not tile.
fn all() -> Vec<(Layer, Rgb, Material)> {
    let speckle =
        Fractal::below(0.1, 1.0, Random::new(9)).field(&Grid::terrain([100, 80], 1.0, false), [0.1, 0.5]);
    let path = InputPath("photo.png".into());
    let photo =
        from_fn((80, 100), |x, y| color::scaled([1.0, 0.7, 0.4], speckle[[y, x]] * (0.4 + 0.01 * x as f32)));
    let inputs = Inputs { photos: [(path.clone(), photo)].into(), ..Default::default() };
    let layers = default_layers().into_iter().chain([Layer {
        name: "photo".into(),
        photo: Some(path),
        ..Default::default()
    }]);
    let make = |layer: &Layer| {
        material(layer, &MaterialParams { size: 192 }, &inputs, Green::OpenGl, Random::new(1))
    };
    layers.map(|layer| (layer.clone(), layer.mean_color(&inputs), make(&layer))).collect()
}

#[test]
fn materials_tile_have_their_layers_colour_and_normals_that_match_their_height() {
    for (layer, wanted, made) in all() {
        let (name, height) = (&layer.name, made.height.mapv(f32::from));
        let maps =
            [height.clone(), made.color.mapv(|[_, green, _]| green.into()), made.gloss.mapv(f32::from)];
        for map in maps.iter().flat_map(|map| [map.view(), map.t()]) {
            let step = |i: usize| (&map.row(i) - &map.row((i + 1) % 192)).abs().mean().unwrap();
            assert!(step(191) > 0.0 && step(191) <= 1.05 * (0..191).map(step).fold(0.0, f32::max), "{name}");
        }
        let found =
            color::mean(&made.color.mapv(|texel| texel.map(|byte| color::decode(f32::from(byte) / 255.0))));
        assert!(
            found.iter().zip(wanted).all(|(found, wanted)| (found / wanted - 1.0).abs() < 0.02),
            "{name}"
        );

        let per_level = made.relief_m / 65535.0 / (2.0 * layer.tile_m() / 192.0);
        let fall = from_fn((192, 192), |x, y| {
            (height[[y, (x + 191) % 192]] - height[[y, (x + 1) % 192]]) * per_level
        });
        let lean = made.normal.mapv(|[east, _, up]| (f32::from(east) - 127.5) / (f32::from(up) - 127.5));
        assert!(
            correlation(fall.view(), lean.view()) > 0.99
                && (fall.std(0.0) / lean.std(0.0) - 1.0).abs() < 0.03,
            "{name}"
        );
    }
}

#[test]
fn a_photographs_uneven_light_is_taken_out_and_its_dark_parts_lie_deep() {
    let (_, _, made) = all().pop().unwrap();
    let brightness = made.color.mapv(|[red, ..]| f32::from(red));
    let blocks = ndarray::Array1::from_iter(
        brightness.exact_chunks((24, 24)).into_iter().map(|block| block.mean().unwrap()),
    );
    assert!(blocks.std(0.0) < 0.03 * blocks.mean().unwrap());
    assert!(correlation(brightness.view(), made.height.mapv(f32::from).view()) > 0.6);
}
