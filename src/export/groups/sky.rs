//! `sky.exr`, `sky.png` to look at, and the tables that hold the sky for every other hour.

use ndarray::Array2;

use super::group::Group;
use crate::core::array::from_fn;
use crate::core::color::{self, Rgb};
use crate::core::error::Result;
use crate::export::asset::Asset;
use crate::export::job::Job;
use crate::export::targets::{self, Offer};
use crate::formats::exr;
use crate::formats::png::Pixels;
use crate::r#gen::sky::{Daylight, Tables};
use crate::store::manifest::{FileEntry, Sun};
use crate::world::cost::Cost;
use crate::world::table::Table;

pub const GROUP: Group = Group {
    name: "sky",
    about: Some("Bake the sky as an HDR environment map"),
    table: Table::Sky,
    has_tiles: false,
    costs: |world| {
        let shape @ (rows, columns) = world.sky.size.panorama();
        vec![Cost::new((17 * rows * columns) as u64 + targets::sky_bytes(world, shape), "`sky.size`")]
    },
    assets: |world| {
        vec![
            Asset::new("sky", world.sky_tables(), |job, tables| bake(job, &tables))
                .keyed(&world.params().sky)
                .exported(world),
        ]
    },
};

fn bake(job: &Job, tables: &Tables) -> Result<()> {
    let params = &job.world.sky;
    let table = |name: &str, content: &str, table: &Array2<Rgb>| {
        let entry =
            FileEntry::new(&format!("sky_tables/{name}.exr"), content, "exr, 16-bit float RGB", table.dim());
        job.write(entry, |sink| exr::write_colors(sink, table))
    };
    match tables {
        Tables::Physical(air) => {
            table("scattering", "for the viewer: the sky at every height of the sun", &air.scattering)?;
            table(
                "sunlight",
                "for the viewer: direct sunlight by altitude and the sun's height",
                &air.sunlight,
            )?;
        }
        Tables::Gradient(colors) => {
            table("gradient", "for the viewer: the sky by elevation and time of day", colors)?
        }
    }

    let daylight = Daylight::new(tables, params);
    let map = daylight.map(params.size.panorama());
    let content =
        "the clear sky in cd/m², Rec. 709; equirectangular, row 0 the zenith, north at the left edge";
    let entry = FileEntry::new("sky.exr", content, exr::colors_encoding(&map), map.dim());
    _ = job.facts.sun.set(Sun::new(params.sun_direction(), daylight.sunlight(0.0)));
    job.write(entry, |sink| exr::write_light(sink, &map))?;
    job.export(Offer::Sky(&map, &daylight))?;

    let gain = 1.3 / color::luminance(daylight.skylight()).max(1e-6);
    let picture = from_fn(map.dim(), |x, y| {
        color::encode(map[[y, x]].map(|light| light * gain / (1.0 + light * gain)))
    });
    job.write_png("sky.png", "sky.exr, exposed to be looked at", &picture, Pixels::Srgb8)
}
