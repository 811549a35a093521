//! `paths.json` and `paths.geojson`, and the masks of rivers and roads.

use crate::core::array::from_rows;
use crate::core::field::Field;
use crate::core::math::to_u8;
use crate::export::asset::Asset;
use crate::export::targets::{self, Offer};
use crate::formats::png::Pixels;
use crate::formats::{exr, paths};
use crate::r#gen::paths::FASTEST_M_S;
use crate::r#gen::paths::fields::Quantity;
use crate::store::manifest::FileEntry;
use crate::world::World;
use crate::world::node::Node;

pub const PATHS: &str = "paths.json";

/// They are baked with the heights.
pub fn lines(world: &World) -> Option<Asset> {
    let paths = world.paths().filter(|_| world.window().is_none())?;
    let grid = world.grid();
    let place = world.loaded().place.clone();
    let options = format!("{place:?}");
    let asset = Asset::new("paths", paths, move |job, paths| {
        let entry = |path, content, encoding| FileEntry::new(path, content, encoding, grid.shape());
        let content = "rivers and roads, in metres from the north-west corner";
        job.write(entry(PATHS, content, "json"), |sink| paths::write(sink, &paths))?;
        if place.crs.keys.is_empty() && place.origin == [0.0; 2] {
            return Ok(());
        }
        let coordinates = |[east_m, south_m]: [f32; 2]| {
            place.at(f64::from(east_m) / grid.x.cell_m(), f64::from(south_m) / grid.y.cell_m())
        };
        job.write(
            entry("paths.geojson", "rivers and roads, in the map's own coordinates", "GeoJSON"),
            |sink| paths::write_geojson(sink, &paths, place.crs.epsg(), coordinates),
        )
    });
    Some(asset.keyed(&options))
}

/// The lines and the roads' surfaces, for the engines.
pub fn exported(world: &World) -> Option<Asset> {
    let paths = world.paths()?;
    targets::asset(
        world,
        "paths",
        || (paths, world.road_model()),
        |job, (paths, roads)| {
            job.export(Offer::Paths(&paths))?;
            roads.iter().try_for_each(|roads| job.export(Offer::Laid("roads", roads)))
        },
    )
}

/// Only those that the preset's steps give a use to.
pub fn masks(world: &World) -> impl Iterator<Item = Asset> {
    let grey = |name: &'static str, content: &'static str, field: Node<Field>| {
        Asset::new(name, field, move |job, field| {
            let levels = field.to_array().mapv(to_u8);
            job.write_map(
                FileEntry::png(&format!("{name}.png"), content, field.shape, Pixels::Grey8),
                &levels,
                Pixels::Grey8,
            )
        })
    };
    let along = |quantity| world.along_paths(quantity);
    let assets = [
        along(Quantity::Rivers).map(|field| grey("masks/rivers", "rivers, at least a cell wide", field)),
        along(Quantity::Roads).map(|field| grey("masks/roads", "roads, at least a cell wide", field)),
        world.params().terrain.has_rivers().then(|| surface(world)),
        [Quantity::FlowEast, Quantity::FlowSouth, Quantity::Whiteness]
            .map(along)
            .into_iter()
            .collect::<Option<_>>()
            .map(flow),
    ];
    assets.into_iter().flatten().map(|asset| asset.tiled(world))
}

fn surface(world: &World) -> Asset {
    Asset::new("masks/water_surface", world.water_surface(), |job, field| {
        let content =
            "the height in metres of the sea, the lakes and the rivers, and of the ground where it is dry";
        let entry =
            FileEntry::new("masks/water_surface.exr", content, "exr, 32-bit float, channel R", field.shape);
        job.write_tiled(entry, &field.to_array(), |sink, heights_m, _| exr::write_floats(sink, heights_m))
    })
}

fn flow(fields: Vec<Node<Field>>) -> Asset {
    Asset::new("masks/flow_map", fields, |job, fields| {
        let map = from_rows(fields[0].shape, |y, out: &mut [[u8; 3]]| {
            let [east, south, white] = [0, 1, 2].map(|channel| fields[channel].row(y));
            let level = |speed_m_s: f32| (128.0 + 127.0 * speed_m_s / FASTEST_M_S).round() as u8;
            for (x, out) in out.iter_mut().enumerate() {
                *out = [level(east[x]), level(south[x]), to_u8(white[x])];
            }
        });
        let content = "the rivers' velocity, R to the east and G to the south: 128 is still and 255 is max_m_s; B is foam";
        let entry = FileEntry::png("masks/flow_map.png", content, map.dim(), Pixels::Rgb8);
        job.write_map(entry.with("max_m_s", FASTEST_M_S), &map, Pixels::Rgb8)
    })
}
