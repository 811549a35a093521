//! The skybox in each of its formats, the clouds' shadow, and `skybox.json`, which says how to light a scene with them.

mod files;

use ndarray::Array2;
use serde_json::{Value, json};

use super::group::Group;
use crate::core::color::{self, Rgb};
use crate::core::error::Result;
use crate::core::event::Event;
use crate::core::param::to_json;
use crate::export::asset::Asset;
use crate::export::job::Job;
use crate::export::targets::Offer;
use crate::formats::png::{self, Pixels};
use crate::r#gen::sky::{Daylight, SkyParams, Tables, cube};
use crate::r#gen::skybox::{Cloudscape, Settings, Skybox, SkyboxFormat, bands};
use crate::r#gen::stars::Star;
use crate::preset::WorldParams;
use crate::store::manifest::{FileEntry, Sun};
use crate::world::World;
use crate::world::cost::Cost;
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "skybox",
    about: Some("Bake the sky with its clouds, moon and stars, as an HDRI and a cube map"),
    table: Table::Skybox,
    has_tiles: false,
    costs,
    assets,
};

fn costs(world: &WorldParams) -> Vec<Cost> {
    let (rows, columns) = world.skybox.size.panorama();
    let has = |format| world.skybox.formats.contains(&format);
    let has_cube = has(SkyboxFormat::Ktx2) || has(SkyboxFormat::Dds) || !world.output.targets.is_empty();
    // One face in floats with its mips, and the whole cube in halves, with as much again to compress it into.
    let cube = (if has_cube { 120 } else { 20 }) * cube::side(columns).pow(2);
    let clouds = if has(SkyboxFormat::Clouds) { 8 * rows * columns } else { 0 };
    let [shape, detail] = world.clouds.bytes();
    vec![
        Cost::new((6 * rows * columns + cube.max(clouds)) as u64, "`skybox.size`"),
        Cost::new(shape + detail + world.skybox_settings().cloud_bytes(), "`clouds.size`"),
        Cost::new(80 * world.stars.count as u64, "`stars.count`"),
    ]
}

fn assets(world: &World) -> Vec<Asset> {
    let settings = world.params().skybox_settings();
    let reads = (world.sky_tables(), world.cloudscape(), world.stars(), world.milky_way());
    let asset = Asset::new("skybox", reads, |job, (tables, clouds, stars, milky_way)| {
        bake(job, &tables, &clouds, (&stars, &milky_way))
    });
    vec![asset.keyed_by(Table::Skybox, &settings).exported(world)]
}

fn bake(job: &Job, tables: &Tables, clouds: &Cloudscape, night: (&[Star], &Array2<Rgb>)) -> Result<()> {
    let settings = job.world.skybox_settings();
    let moments = settings.skybox.moments(settings.sky.time_hours);
    let bands = bands(settings.skybox.size.panorama());
    (job.listener)(Event::Planned(moments.len() * (bands + 1)));
    if moments.len() > 1 && settings.sky.sun_elevation_deg.is_some() {
        job.warn("`sky.sun_elevation_deg` holds the sun at one height through all of `skybox.hours`; set it to \"none\" for a day cycle");
    }
    let mut described = Vec::new();
    for (name, time_hours) in moments {
        let sky = SkyParams { time_hours, ..settings.sky.clone() };
        let progress = |band: usize| {
            (job.listener)(Event::Started(&format!("{name}: {}% rendered", 100 * band / bands)))
        };
        let mut skybox = Skybox::new(&settings, &Daylight::new(tables, &sky), clouds, night, &progress);
        (job.listener)(Event::Started(&format!("{name}: writing")));
        let shadow = format!("{name}_cloud_shadow.png");
        let content = "the share of the direct light that gets through the low clouds; it tiles";
        let entry = FileEntry::png(&shadow, content, skybox.shadow.map.dim(), Pixels::Grey8);
        job.write(entry.with("tile_m", skybox.shadow.tile_m), |sink| {
            png::write(sink, &skybox.shadow.map, Pixels::Grey8)
        })?;
        files::write_clouds(job, &name, &mut skybox)?;
        files::write_pictures(job, &name, &skybox)?;
        job.export(Offer::Skybox { name: &name, skybox: &skybox, is_first: described.is_empty() })?;
        skybox.light_discs();
        files::write_light(job, &name, &skybox)?;
        described.push(description(&settings, &name, &sky, &skybox, &shadow));
    }
    let entry = FileEntry::new(
        "skybox.json",
        "each skybox's direct light, ambient light and exposure",
        "JSON",
        (0, 0),
    );
    job.write(entry, |sink| Ok(writeln!(sink, "{:#}", json!({ "skyboxes": described }))?))
}

fn description(settings: &Settings, name: &str, sky: &SkyParams, skybox: &Skybox, shadow: &str) -> Value {
    let clear = Sun::new(skybox.toward, skybox.clear_lux);
    let mut light =
        to_json(&Sun { illuminance_lux: clear.illuminance_lux * skybox.transmittance, ..clear.clone() });
    light["body"] = if sky.is_night() { "moon" } else { "sun" }.into();
    light["clear_illuminance_lux"] = to_json(&clear.illuminance_lux);
    light["mean_illuminance_lux"] = to_json(&(clear.illuminance_lux * skybox.mean_transmittance));
    light["transmittance"] = to_json(&skybox.transmittance);
    json!({
        "name": name,
        "time_hours": to_json(&sky.time_hours),
        "exposure": to_json(&skybox.exposure),
        "light": light,
        "ambient": {
            "illuminance_lux": to_json(&color::luminance(skybox.skylight_lux)),
            "spherical_harmonics": to_json(&skybox.harmonics),
        },
        "cloud_shadow": {
            "file": shadow,
            "tile_m": to_json(&skybox.shadow.tile_m),
            "mean": to_json(&skybox.shadow.mean()),
            "cloud_base_m": to_json(&settings.clouds.clearance_m),
        },
    })
}
