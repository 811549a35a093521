//! What is refused before any work starts.

use super::groups::{self, Group};
use super::{Event, Listener, targets, tiles};
use crate::error::{Error, Result};
use crate::r#gen::grid::Grid;
use crate::r#gen::refine::Refinement;
use crate::r#gen::tiles::cut;
use crate::preset::World;

pub fn check_tiles(world: &World, listener: Listener) -> Result<()> {
    let refinement = Refinement::of(&world.terrain);
    if refinement.is_some() && !world.output.targets.is_empty() {
        listener(Event::Note("engines' folders get the base map; the refined terrain is in tiles/"));
    }
    let Some([across, down]) = world.output.tiles.map(|count| count.square()) else { return Ok(()) };
    let Grid { x, y } = refinement.map_or(world.terrain.grid(), |own| own.grid());
    if across > x.cells || down > y.cells {
        return Err(Error::input(format!(
            "{across}×{down} tiles are more than the terrain's {}×{} cells. Lower --tiles.",
            x.cells, y.cells
        )));
    }
    if !x.cells.is_multiple_of(across) || !y.cells.is_multiple_of(down) {
        let Grid { x, y } = world.terrain.grid();
        let [width, height] = [x.cells.next_multiple_of(across) + 1, y.cells.next_multiple_of(down) + 1];
        listener(Event::Note(&format!(
            "the tiles differ in size by a sample; --size {width}x{height} would make them equal"
        )));
    }
    Ok(())
}

/// The memory that making one refined tile takes.
pub fn tile_bytes(world: &World, groups: &[&Group]) -> u64 {
    let maps: u64 = groups.iter().filter(|group| group.has_tiles()).map(|group| (group.bytes)(world)).sum();
    Refinement::of(&world.terrain).filter(|_| groups.iter().any(|group| group.has_tiles())).map_or(0, |own| {
        let first = cut(&own.grid(), tiles::count(world, &own)).next().expect("there is at least one tile");
        let (rows, columns) = own.window(&first).grid.shape();
        // The heights, and a crop of them for each format.
        (rows * columns) as u64 * (4 + 4 * world.output.formats.len() as u64 + maps / groups::samples(world))
    })
}

pub fn bytes(world: &World, groups: &[&Group]) -> Result<u64> {
    Ok(costs(world, groups)?.iter().map(|(bytes, _)| bytes).sum())
}

/// The memory that these groups take, for each table whose `size` decides some of it.
fn costs(world: &World, groups: &[&Group]) -> Result<Vec<(u64, &'static str)>> {
    let bytes = |land: bool| {
        let own = groups.iter().filter(move |group| land == group.is_of_land());
        own.map(|group| ((group.bytes)(world), group.name))
    };
    let mut costs: Vec<_> = bytes(false).collect();
    if let Some(outputs) = bytes(true).map(|(bytes, _)| bytes).reduce(|a, b| a + b) {
        // The steps' working memory is free again before the first map is made from the heights.
        let samples = groups::samples(world);
        costs.push((
            (samples * world.terrain.bytes_a_sample()).max(4 * samples + outputs + targets::bytes(world)?),
            "terrain",
        ));
    }
    Ok(costs)
}

/// Refuses a bake that could not fit in memory, naming the key that costs the most.
pub fn check_memory(world: &World, groups: &[&Group]) -> Result<()> {
    let costs = costs(world, groups)?;
    crate::memory::admit(costs.iter().map(|(bytes, _)| bytes).sum()).map_err(|needs| {
        let (_, largest) = costs.iter().max().expect("there is a cost to refuse");
        Error::input(format!(
            "this bake {needs}. Lower `{largest}.size`, or bake one group of assets at a time."
        ))
    })?;
    crate::memory::admit(tile_bytes(world, groups)).map_err(|needs| {
        Error::input(format!("one tile {needs}. Cut it into more with --tiles, or leave that out."))
    })
}
