//! The ground: patches displaced by the height map, and lit through the normal map.

use glam::{DVec2, Vec2, Vec3, Vec3Swizzles};
use ndarray::Array2;

use super::patches::{CELLS, Patches};
use super::{Frame, Made, Pass, Setup};
use crate::error::Result;
use crate::view::gl::{Format, Mesh, Program, Texture, Wrap, shader};
use crate::view::options::Effect;
use crate::view::scene::Beyond;

/// Stands for "nothing here" in the distance target; `frame.glsl` has the same number.
const NOTHING_M: f32 = 1e9;

struct Terrain {
    program: Program,
    mesh: Mesh,
    patches: Patches,
    /// The soil's tile on the ground.
    tile_m: Vec2,
}

pub fn new(setup: &mut Setup) -> Made {
    set_land(setup)?;
    let tile_m = set_soil(setup)?;
    let at = |x: usize, z: usize| (z * (CELLS + 1) + x) as u16;
    let quad =
        |(z, x)| [[at(x, z), at(x, z + 1), at(x + 1, z + 1)], [at(x, z), at(x + 1, z + 1), at(x + 1, z)]];
    let triangles: Vec<_> = ndarray::indices((CELLS, CELLS)).into_iter().flat_map(quad).collect();
    let patches = Patches::new(setup.scene, [3.0, 6.0, 9.0][setup.settings.quality as usize]);
    Ok(Some(Box::new(Terrain {
        program: setup.program(shader!("terrain.glsl"))?,
        mesh: Mesh::new(setup.gl, &triangles)?,
        patches,
        tile_m,
    })))
}

/// The uniforms of `land.glsl`.
fn set_land(Setup { gl, scene, uniforms, settings }: &mut Setup) -> Result<()> {
    let grid = &scene.land.grid;
    let wrap = if grid.x.wraps { Wrap::Repeat } else { Wrap::Clamp };
    // A repeated last row and column would be drawn twice.
    let unique = |map: (usize, usize)| {
        let keep = |n: usize, axis: crate::r#gen::grid::Axis| n.min(axis.with_cells(axis.cells).samples);
        ndarray::s![..keep(map.0, grid.y), ..keep(map.1, grid.x)]
    };
    macro_rules! map {
        ($format:ident, $map:expr) => {
            Texture::image(
                gl,
                Format::$format,
                &$map.slice(unique($map.dim())).as_standard_layout().into_owned(),
                wrap,
            )?
        };
    }
    let heights = map!(R32F, scene.land.heights_m);
    let texels = Vec2::from(heights.size().map(|side| side as f32));
    uniforms.set("u_heights", heights);
    uniforms.set("u_normals", map!(RGB8, scene.normals).with_mips());
    uniforms.set("u_tangents", map!(RGB8, scene.tangents).with_mips());
    uniforms.set("u_snow", map!(R8, scene.snow).with_mips());
    uniforms.set("u_map_size_m", scene.size_m());
    uniforms.set("u_map_texels", texels);
    uniforms.set("u_cell_m", grid.cell_m());
    uniforms.set("u_mirrored", f32::from(scene.beyond == Beyond::Mirror));
    uniforms.set("u_height_range_m", Vec2::from(scene.range_m));
    let sea_m = scene.land.sea_level_m;
    uniforms.set("u_sea_level_m", sea_m.filter(|_| settings.shows(Effect::Water)).unwrap_or(-NOTHING_M));
    uniforms.set("u_shore_m", sea_m.unwrap_or(-NOTHING_M));
    Ok(())
}

/// The uniforms of `soil.glsl`. Returns the size of a tile.
fn set_soil(Setup { gl, scene, uniforms, .. }: &mut Setup) -> Result<Vec2> {
    let (soil, params) = (&scene.soil, &scene.world.soil);
    let tiled = |format, image: &Array2<[u8; 3]>| {
        Texture::image(gl, format, image, Wrap::Repeat).map(Texture::with_mips)
    };
    uniforms.set("u_soil_color", tiled(Format::SRGB8, &soil.color)?);
    uniforms.set("u_soil_normal", tiled(Format::RGB8, &soil.normal)?);
    uniforms.set("u_soil_height", Texture::image(gl, Format::R8, &soil.height, Wrap::Repeat)?.with_mips());
    uniforms
        .set("u_soil_distance", Texture::volume(gl, Format::R8, &soil.distance)?.with_last_axis(Wrap::Clamp));
    let (depth, rows, columns) = soil.distance[0].dim();
    let tile_m = params.tile_m * Vec2::new(1.0, rows as f32 / columns as f32);
    uniforms.set("u_soil_voxels", Vec3::new(columns as f32, rows as f32, depth as f32));
    uniforms.set("u_soil_size_m", tile_m.extend(params.relief_m));
    Ok(tile_m)
}

impl Pass for Terrain {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let eye = frame.camera.position;
        let in_tiles: DVec2 = eye.xz().as_dvec2() / self.tile_m.as_dvec2();
        frame.uniforms.set("u_soil_origin", in_tiles.fract_gl().as_vec2());
        frame.uniforms.set("u_patch_reach", self.patches.reach);
        frame.uniforms.set("u_patch_altitude_m", self.patches.altitude_m(frame.scene, eye));
        frame.targets.solids.clear(&[0.0, NOTHING_M]);
        self.program.bind(frame.uniforms)?;
        self.mesh.draw(&self.patches.select(frame.scene, eye, frame.clip_from_offset));
        Ok(())
    }
}
