//! The maps that are one picture of the terrain each: normals and tangents, snow, and the preview.

use super::{Group, Maker, of_land};
use crate::bake::recipe::Section;
use crate::bake::surface::Surface;
use crate::core::error::Result;
use crate::export::job::Job;
use crate::export::targets::{self, Asset};
use crate::formats::png::Pixels;
use crate::r#gen::{normals, preview};
use crate::store::manifest::FileEntry;

pub const NORMALS: Group = Group {
    name: "normals",
    about: Some("Bake the normal and tangent maps"),
    sections: &[Section::Terrain, Section::Normals],
    costs: |world| vec![of_land(world, 6, 3), targets::cost(world, 18)],
    maker: Maker::FromLand(bake_normals),
};

pub const SNOW: Group = Group {
    name: "snow",
    about: Some("Bake the snow mask"),
    sections: &[Section::Terrain, Section::Snow],
    costs: |world| vec![of_land(world, 20, 0)],
    maker: Maker::FromLand(|job, surface| {
        let entry = FileEntry::png("snow.png", "snow cover: 0 is bare", surface.snow().dim(), Pixels::Grey8);
        job.write_map(entry, surface.snow(), Pixels::Grey8)
    }),
};

pub const PREVIEW: Group = Group {
    name: "preview",
    about: None,
    sections: crate::export::groups::masks::SECTIONS,
    costs: |world| vec![of_land(world, 4, 0)],
    maker: Maker::FromLand(|job, surface| {
        job.write_png(
            "preview.png",
            "shaded relief",
            &preview::picture(&surface.land, surface.water(), surface.masks()),
            Pixels::Srgb8,
        )
    }),
};

fn bake_normals(job: &Job, surface @ Surface { land, .. }: &Surface) -> Result<()> {
    let green = job.world.normals.green;
    let entry =
        |path, content| FileEntry::png(path, content, land.grid.shape(), Pixels::Rgb8).with("green", green);
    let normal = entry("normal.png", "unit normals, stored as 0.5·v + 0.5");
    job.write_map(normal, &normals::normal_map(&land.heights_m, &land.grid, green), Pixels::Rgb8)?;
    let tangent = entry("tangent.png", "unit tangents toward the east, stored as 0.5·v + 0.5");
    job.write_map(tangent, &normals::tangent_map(&land.heights_m, &land.grid), Pixels::Rgb8)?;
    job.export(Asset::Normals(surface))
}
