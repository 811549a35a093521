//! What is made again after an edit, what is not, and what is freed.

use std::sync::{Arc, Mutex};

use super::schedule::evaluate;
use super::scope::World;
use crate::core::event::{Event, Listener};
use crate::testing::preset_of;

const STEPS: &str = "terrain.size = 33\nterrain.steps = [{ op = 'spectral' }, { op = 'dunes' }, { op = 'dig', depth_m = 20 }]";

/// The world of a preset after an edit, and the steps that its colour map takes.
fn edited(previous: Option<&World>, toml: &str) -> (World, Vec<String>) {
    let world = World::outline(&preset_of(toml)).after_edit(previous, true);
    let steps = Mutex::new(Vec::new());
    let listener: Listener = &|event| {
        if let Event::Started(label) = event {
            steps.lock().unwrap().push(label.trim_start_matches("terrain: ").to_owned());
        }
    };
    let color = evaluate(&world.color(), listener.into()).unwrap();
    assert_eq!(color, World::outline(&preset_of(toml)).color().get());
    (world, steps.into_inner().unwrap())
}

#[test]
fn an_edit_runs_only_the_steps_from_the_one_that_it_reaches() {
    let (first, steps) = edited(None, STEPS);
    assert_eq!(steps, ["spectral", "dunes", "dig"]);
    assert_eq!(edited(Some(&first), &STEPS.replace("20", "30")).1, ["dig"]);
    assert_eq!(
        edited(Some(&first), &STEPS.replace("'dunes'", "'dunes', where = 'noise(900)'")).1,
        ["dunes", "dig"]
    );
    let painted = "snow.line = 0.1\nlayers = [{ name = 'sand', color = '#ff0000', where = 'wetness' }]";
    assert!(edited(Some(&first), &format!("{STEPS}\n{painted}")).1.is_empty());
}

#[test]
fn a_value_is_freed_once_its_last_reader_has_been_made() {
    let world = World::outline(&preset_of(STEPS));
    let slope = world.slope();
    let land = Arc::downgrade(&world.shaped().get());
    assert!(land.upgrade().is_some());
    slope.get();
    assert!(land.upgrade().is_none());
}

#[test]
fn long_chains_of_steps_and_of_fields_neither_overflow_nor_explode() {
    let mut preset =
        preset_of("terrain = { size = 17, steps = [{ op = 'curve', range_m = [0, 1], points = [1, 2] }] }");
    preset.world.terrain.steps = vec![preset.world.terrain.steps[0].clone(); 20_000];
    drop(World::outline(&preset).shaped());
    assert_eq!(World::outline(&preset).shaped().get().heights_m[[3, 3]], 20_000.0);

    let doubling = |index: usize| {
        format!(
            "[[fields]]\nname = 'f{index}'\nvalue = 'f{0} + max(f{0}, f{1})'\n",
            index - 1,
            index.max(2) - 2
        )
    };
    let fields: String = (1..64).map(doubling).collect();
    let world =
        World::new(&preset_of(&format!("terrain.size = 17\n[[fields]]\nname = 'f0'\nvalue = 1\n{fields}")))
            .unwrap();
    assert_eq!(world.field("f63").unwrap()[[0, 0]], (1u64 << 63) as f32);
}
