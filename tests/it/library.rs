//! A world in memory, as another program uses it.

use std::ops::ControlFlow;

use terragen::ndarray::Array2;
use terragen::{ErrorKind, World};

use crate::fields::preset;
use crate::scratch::*;

#[test]
fn a_world_in_memory_has_the_heights_and_masks_of_its_bake() {
    let scratch = Scratch::new();
    scratch.run(&format!("bake quarry {SMALL} --format r32 -o w"));
    let world = World::new(&preset("extends = 'quarry'\nterrain.size = 65")).unwrap();
    assert!(world.field("height_m").unwrap().into_iter().eq(scratch.floats("w/height.r32")));
    for (field, file) in
        [("layer.cliff", "splat_cliff"), ("occlusion", "occlusion"), ("slope_deg / 90", "slope")]
    {
        let levels = world.field(field).unwrap().mapv(|value| (255.0 * value).round_ties_even() as u8);
        assert!(
            levels.into_iter().eq(scratch.image(&format!("w/masks/{file}.png")).into_luma8().into_raw()),
            "{field}"
        );
    }
}

#[test]
fn heights_that_are_handed_in_are_kept_or_shaped_by_the_listed_steps() {
    let heights_m = Array2::from_shape_fn((33, 20), |(y, x)| (x * y) as f32 - 0.1).reversed_axes();
    let land = |toml: &str| {
        World::with_heights(&preset(toml), heights_m.clone()).unwrap().field("height_m").unwrap()
    };
    assert_eq!(land(""), heights_m);
    assert_eq!(land("terrain.steps = [{ op = 'spectral', relief_m = 0, base_m = 7 }]"), &heights_m + 7.0);
    let stretched = land("terrain.size = [65, 39]");
    assert!((stretched[[20, 40]] - heights_m[[10, 20]]).abs() < 1e-3);
    let eroded = land("terrain.steps = [{ op = 'erode' }]");
    assert!(eroded != heights_m && eroded[[17, 30]] > eroded[[2, 2]] + 50.0);
}

#[test]
fn wrong_heights_and_wrong_expressions_are_errors() {
    let refusal = |heights_m| World::with_heights(&preset(""), heights_m).err().unwrap().to_string();
    assert!(refusal(Array2::zeros((1, 9))).contains("9×1"));
    assert!(
        refusal(Array2::from_shape_fn((9, 9), |at| if at == (2, 5) { f32::NAN } else { 0.0 }))
            .contains("row 2, column 5")
    );
    let error = World::new(&preset("")).unwrap().field("1 + wetnes").unwrap_err();
    assert!(
        error.kind() == ErrorKind::Input && error.to_string().contains("^^^^^^ did you mean `wetness`?"),
        "{error}"
    );
}

#[test]
fn progress_rises_to_one_and_work_that_is_cancelled_can_be_taken_up_again() {
    let toml = "extends = 'island'\nterrain.size = 65";
    let shares = |world: &World, until: f32| {
        let mut shares = Vec::new();
        let field = world.field_with("wetness", |share| {
            shares.push(share);
            if share > until { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        (field, shares)
    };
    let (whole, all) = shares(&World::new(&preset(toml)).unwrap(), 1.0);
    assert!(all.is_sorted() && all.len() > 5 && (all[0], all[all.len() - 1]) == (0.0, 1.0), "{all:?}");
    let world = World::new(&preset(toml)).unwrap();
    let (cancelled, some) = shares(&world, 0.4);
    assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);
    let (resumed, rest) = shares(&world, 1.0);
    assert!(resumed.unwrap() == whole.unwrap() && some.last() < Some(&1.0) && rest.len() < all.len());
}
