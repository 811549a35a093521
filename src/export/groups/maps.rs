//! `maps/*`: the user's own masks.

use std::sync::Arc;

use super::group::Group;
use crate::core::field::Field;
use crate::export::asset::Asset;
use crate::export::targets::{self, Offer};
use crate::formats::packed::Packed;
use crate::preset::fields::Map;
use crate::store::manifest::FileEntry;
use crate::world::World;
use crate::world::cost::{of_expressions, of_land};
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "maps",
    about: Some("Bake the preset's [[maps]]: your own masks, packed into channels"),
    table: Table::Terrain,
    has_tiles: true,
    costs: |world| {
        let at_once = world.enabled_maps().count().min(rayon::current_num_threads()) as u64;
        let largest =
            world.enabled_maps().map(|map| map.channels.len() * map.bits / 8).max().unwrap_or(0) as u64;
        let channels = world.enabled_maps().map(|map| map.channels.len()).max().unwrap_or(0) as u64;
        vec![
            of_land(world, at_once * largest, at_once * largest),
            of_expressions(world, world.enabled_maps().flat_map(|map| &map.channels)),
            targets::cost(world, at_once * (8 + 4 * channels + 2 * largest)),
        ]
    },
    assets: |world| world.params().enabled_maps().flat_map(|map| assets(world, map)).collect(),
};

fn fields(channels: Vec<Arc<Field>>) -> Vec<Field> {
    channels.into_iter().map(Arc::unwrap_or_clone).collect()
}

fn assets(world: &World, map: &Map) -> Vec<Asset> {
    let name = format!("maps/{}", map.name);
    let channels: Vec<_> = map.channels.iter().map(|channel| world.expression(channel)).collect();
    let own = map.clone();
    let plain = Asset::new(&name, channels.clone(), move |job, channels| {
        let packed = Packed::new(&fields(channels), own.bits);
        job.write_tiled(FileEntry::packed(&packed, &own, ""), &packed, |sink, packed, _| packed.write(sink))
    });
    let own = map.clone();
    let exported = targets::asset(world, &name, channels, move |job, surface, channels| {
        job.export(Offer::Map(surface, &own, &fields(channels)))
    });
    [plain.tiled(world)].into_iter().chain(exported).map(|asset| asset.keyed_by(Table::Maps, map)).collect()
}
