//! `masks/*`: maps that describe the land.

use ndarray::Array2;

use super::group::Group;
use super::{engine_masks, paths};
use crate::core::array::from_rows;
use crate::core::error::Result;
use crate::export::asset::Asset;
use crate::export::job::Job;
use crate::export::regions::Regions;
use crate::export::targets::{self, Offer};
use crate::formats::png::Pixels;
use crate::r#gen::layers::{self, Layer};
use crate::store::manifest::FileEntry;
use crate::world::World;
use crate::world::cost::{of_expressions, of_land};
use crate::world::land::{Depth, Depths};
use crate::world::node::Node;
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "masks",
    about: Some("Bake the masks: slope, flow, occlusion, splat weights, colour and more"),
    table: Table::Terrain,
    has_tiles: true,
    costs: |world| {
        let layers = layers::enabled(&world.layers).count() as u64;
        let wheres = layers::enabled(&world.layers).flat_map(|layer| &layer.r#where);
        vec![
            of_land(world, 30 + 5 * layers + 8 * u64::from(world.terrain.has_rivers()), 0),
            of_expressions(world, wheres),
            targets::cost(world, 44 + 2 * layers),
        ]
    },
    assets,
};

const WATER_DEPTH: &str = "masks/water_depth";

/// The file of a depth's mask, without its extension.
pub fn depth_name(world: &World, kind: Depth) -> &'static str {
    match kind {
        Depth::Water if world.params().terrain.has_rivers() => "masks/standing_depth",
        Depth::Sediment => "masks/sediment",
        Depth::Water => WATER_DEPTH,
        Depth::Dug => "masks/dig_depth",
        Depth::Scree => "masks/scree",
        Depth::Ice => "masks/ice",
    }
}

fn assets(world: &World) -> Vec<Asset> {
    let grey = |name: &str, content, map| Asset::map(world, name, content, Pixels::Grey8, map);
    let depths =
        |world: &World, kind, content| depths(world, depth_name(world, kind), world.depths(kind), content);
    let names: Vec<_> = world.layers().iter().map(|layer| layer.name.clone()).collect();
    let curvature = Asset::new("masks/curvature", world.curvature(), |job, curvature| {
        let (map, half_per_m) = &*curvature;
        let content =
            "0.5 + 0.5·c/(|c| + half_per_m), c being minus the Laplacian of height: crests are bright";
        let entry = FileEntry::png("masks/curvature.png", content, map.dim(), Pixels::Grey8);
        job.write_map(entry.with("half_per_m", half_per_m), map, Pixels::Grey8)
    });
    let masks = [
        Asset::map(world, "masks/color", "the ground's colour, unlit", Pixels::Srgb8, world.color()),
        grey("masks/slope", "slope: 0 is level and 255 is 90°", world.slope()),
        curvature.tiled(world),
        grey(
            "masks/flow",
            "the logarithm of drainage area: 0 is one cell and 255 the whole map",
            world.flow(),
        ),
        grey("masks/occlusion", "ambient occlusion: 255 is open sky", world.occlusion()),
        grey("masks/grass", "grass density", world.grass()),
        depths(world, Depth::Sediment, "the thickness of sediment and dune sand"),
        depths(world, Depth::Water, "the depth of the sea and lakes"),
        depths(world, Depth::Dug, "the depth dug"),
        depths(world, Depth::Scree, "the thickness of scree"),
        depths(world, Depth::Ice, "the thickness that glaciers had"),
        Asset::new("masks/splats", world.splats(), |job, splats| write_splats(job, &splats))
            .keyed(&names)
            .tiled(world),
    ];
    let regions = || Regions::of(world, engine_masks::declare);
    let exported = targets::asset(world, "masks", regions, |job, masks| job.export(Offer::Masks(&masks)));
    // Its texture is made from the ground's colour.
    let water = targets::asset(
        world,
        "water",
        || world.water_model(true),
        |job, water| job.export(Offer::Laid("water", &water)),
    );
    let with_rivers = world.params().terrain.has_rivers().then(|| {
        self::depths(world, WATER_DEPTH, world.all_water_depths(), "the depth of the sea, lakes and rivers")
    });
    masks
        .into_iter()
        .chain(with_rivers)
        .chain(paths::masks(world))
        .chain(exported.map(|asset| asset.keyed(&names)))
        .chain(water)
        .collect()
}

fn depths(world: &World, name: &'static str, depths: Node<Depths>, content: &'static str) -> Asset {
    let shape = world.grid().shape();
    let asset = Asset::new(name, depths, move |job, depths| {
        let levels = from_rows(shape, |y, out: &mut [[u8; 2]]| {
            let depths_m = depths.field.iter().flat_map(|field| field.row(y));
            out.iter_mut()
                .zip(depths_m)
                .for_each(|(out, depth_m)| *out = depths.level(depth_m).to_be_bytes());
        });
        let path = format!("{name}.png");
        let entry = FileEntry::png(&path, &format!("{content}: 65535 is max_m"), shape, Pixels::Grey16);
        job.write_map(entry.with("max_m", depths.max_m), &levels, Pixels::Grey16)
    });
    asset.tiled(world)
}

fn write_splats(job: &Job, splats: &[Array2<u8>]) -> Result<()> {
    layers::enabled(&job.world.layers).enumerate().filter_map(advice).for_each(|text| job.note(&text));
    layers::enabled(&job.world.layers).zip(splats).try_for_each(|(layer, splat)| {
        let path = format!("masks/splat_{}.png", layer.name);
        job.write_map(
            FileEntry::png(&path, "a layer's weight: the layers sum to 255", splat.dim(), Pixels::Grey8),
            splat,
            Pixels::Grey8,
        )
    })
}

/// What to tell of a layer that cannot lie where it was meant to.
fn advice((index, layer): (usize, &Layer)) -> Option<String> {
    let name = &layer.name;
    let has_where = layer.r#where.is_some();
    Some(match layer.claims {
        None if has_where && index == 0 => format!(
            "the layer `{name}` lies under all the rest, so its `where` has no effect; add a layer for that ground"
        ),
        None if has_where && layer.cover == 0.0 => {
            format!("the layer `{name}` has `cover = 0`, so its `where` paints nothing")
        }
        _ if index == 0 || has_where || !layer.is_unlimited() => return None,
        Some(claim) => format!(
            "the layer `{name}` has no limits, so it hides all those before it; to paint only the {claim} that it claims, add `cover = 0`"
        ),
        None => format!(
            "the layer `{name}` has no limits, so it hides all those before it; check its name, or give it `where`, `height_m`, `slope_deg` or `cover`"
        ),
    })
}
