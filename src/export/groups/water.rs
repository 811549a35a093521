//! `water_ripples.ktx2`, with its frames as a PNG atlas.

use super::group::Group;
use super::volumes;
use crate::export::asset::Asset;
use crate::r#gen::volume;
use crate::world::cost::Cost;
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "water",
    about: Some("Bake the looping ripple map"),
    table: Table::Water,
    has_tiles: false,
    costs: |world| {
        vec![Cost::new(
            (28 * world.water.size.pow(2) * world.water.frames) as u64,
            "`water.size` or `water.frames`",
        )]
    },
    assets: |world| {
        let content = "ripples, one frame a slice: R and G are slopes along x and y, B and A sideways shifts, and 0.5 is none";
        let asset = Asset::new("water", world.ripples(), |job, frames| {
            volumes::write(job, "water_ripples", content, &frames, || volume::rgba_mips(&frames))
        });
        vec![asset.exported(world)]
    },
};
