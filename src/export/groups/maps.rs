//! `maps/*`: the user's own masks.

use std::sync::Arc;

use super::group::Group;
use crate::core::field::Field;
use crate::export::asset::Asset;
use crate::export::regions::Regions;
use crate::export::targets::{self, Offer};
use crate::formats::packed::Packed;
use crate::preset::fields::Map;
use crate::store::manifest::FileEntry;
use crate::store::names;
use crate::world::World;
use crate::world::cost::{of_expressions, of_land};
use crate::world::node::Node;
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

fn channels(world: &World, map: &Map) -> Node<Vec<Field>> {
    let each: Vec<_> = map.channels.iter().map(|channel| world.expression(channel)).collect();
    world.node("channels", (), each, |(), each| each.into_iter().map(Arc::unwrap_or_clone).collect())
}

fn assets(world: &World, map: &Map) -> Vec<Asset> {
    let name = format!("maps/{}", map.name);
    let own = map.clone();
    let plain = Asset::new(&name, channels(world, map), move |job, channels| {
        // The middle row is enough to judge by.
        let is_clipped = |field: &Field| field.row(field.shape.0 / 2).iter().all(|&value| value > 1.001);
        if let Some(channel) =
            channels.iter().position(is_clipped).filter(|_| own.bits < 32 && job.refining.is_none())
        {
            job.note(&format!(
                "channel {} of `maps.{}` is above 1, which a PNG holds as white; divide it by its greatest value, or set `bits = 32`",
                channel + 1,
                own.name
            ));
        }
        let packed = Packed::new(&channels, own.bits);
        let name = names::portable(&format!("maps/{}", own.name));
        let entry = FileEntry::packed(&name, FileEntry::CHANNELS, packed.packing, packed.shape());
        job.write_tiled(entry.with("channels", &own.channels), &packed, |sink, packed, _| packed.write(sink))
    });
    let (own, read) = (map.clone(), map.clone());
    let regions = || Regions::of(world, move |world| channels(world, &read));
    let exported =
        targets::asset(world, &name, regions, move |job, source| job.export(Offer::Map(&own, &source)));
    [plain.tiled(world)].into_iter().chain(exported).map(|asset| asset.keyed_by(Table::Maps, map)).collect()
}
