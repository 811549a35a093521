//! The textures and uniforms of `land.glsl` and `waters.glsl`. It draws nothing.

use glam::{Vec2, Vec4};

use super::chain::{Declaration, Resource};
use super::pass::{Made, NOTHING_M, Setup};
use crate::r#gen::terrain::water::Lake;
use crate::view::cover::with_alpha;
use crate::view::gl::{Format, Texture};
use crate::view::options::Effect;

pub const PASS: Declaration =
    Declaration { name: "land", reads: &[], writes: &[Resource::TerrainMaps], make: new };

/// As many as `waters.glsl` has room for.
pub const MOST_LAKES: usize = 32;

fn new(setup: &mut Setup) -> Made {
    let wrap = setup.map_wrap();
    let Setup { gl, scene, uniforms, settings, .. } = setup;
    let grid = &scene.land.grid;
    let texels = [grid.x, grid.y].map(|axis| axis.samples.min(axis.with_cells(axis.cells).samples) as f32);
    uniforms.set("u_map_texels", Vec2::from(texels));
    uniforms.keep("u_heights", scene.stamp, || {
        Texture::image(gl, Format::R32F, &scene.unique(&scene.land.heights_m), wrap)
    })?;
    uniforms.keep("u_normals", scene.stamp, || {
        let grass = scene.unique(&scene.cover.grass).mapv(|[density]| density);
        Ok(Texture::image(gl, Format::RGBA8, &with_alpha(&scene.unique(&scene.normals), &grass), wrap)?
            .with_mips())
    })?;
    uniforms.keep("u_tangents", scene.stamp, || {
        Ok(Texture::image(gl, Format::RGB8, &scene.unique(&scene.tangents), wrap)?.with_mips())
    })?;
    if let Some(overlay) = &scene.overlay {
        uniforms.keep("u_overlay", overlay.stamp, || {
            Ok(Texture::image(gl, Format::SRGBA8, &scene.unique(&overlay.tint), wrap)?.with_mips())
        })?;
    }
    let cell_m = Vec2::new(grid.x.cell_m() as f32, grid.y.cell_m() as f32);
    uniforms.set("u_map_size_m", scene.size_m());
    uniforms.set("u_cell_m", cell_m);
    uniforms.set("u_mirror_strip_m", scene.relief.beyond.mirror().map_or(0.0, |mirror| mirror.strip_m));
    uniforms.set("u_cut_off", f32::from(!settings.shows(Effect::Beyond)));
    uniforms.set("u_height_range_m", Vec2::from(scene.range_m));

    let shown = settings.shows(Effect::Water);
    uniforms.set("u_sea_level_m", scene.land.sea_level_m.filter(|_| shown).unwrap_or(-NOTHING_M));
    // The ground between a wet sample and a dry one is partly under water, so each lake is a cell wider.
    let bounds = |&Lake { columns: [west, east], rows: [north, south], .. }: &Lake| {
        let corner = |x: usize, y: usize, by: f32| (Vec2::new(x as f32, y as f32) + by) * cell_m;
        Vec4::from((corner(west, north, -1.0), corner(east, south, 1.0)))
    };
    let lakes = scene.water.lakes.iter().filter(|_| shown).take(MOST_LAKES);
    let described: Vec<_> =
        lakes.flat_map(|lake| [bounds(lake), Vec4::splat(lake.level_m)]).chain([Vec4::ZERO]).collect();
    uniforms.set("u_lake_count", (described.len() / 2) as f32);
    uniforms.set("u_lakes", described);
    uniforms.keep("u_wet", scene.stamp, || {
        let wet = scene.unique(&scene.water.depth_m).mapv(|depth_m| 255 * u8::from(depth_m > 0.0));
        Texture::image(gl, Format::R8, &wet, wrap)
    })?;
    Ok(None)
}
