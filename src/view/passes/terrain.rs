//! The ground: patches displaced by the height map, and lit through the normal map.

use glam::{Vec2, Vec4};

use super::patches::{CELLS, Patches};
use super::{Frame, Made, Pass, Setup};
use crate::error::Result;
use crate::r#gen::terrain::water::Lake;
use crate::view::camera::VERTICAL_FOV_DEG;
use crate::view::gl::{Format, Mesh, Program, Texture, Wrap, shader};
use crate::view::options::Effect;
use crate::view::scene::Beyond;

/// Stands for "nothing here" in the distance target; `frame.glsl` has the same number.
const NOTHING_M: f32 = 1e9;

/// As many as `screen.glsl` has room for.
const MOST_LAKES: usize = 32;

const SOIL_REACH_M: f32 = 12.0;
/// Materials are drawn at their true size until a pixel is this wide.
const FINE_PIXEL_M: f32 = 0.2;

struct Terrain {
    /// For each range of `ground.glsl`, nearest first.
    programs: [Program; 3],
    traces_soil: bool,
    mesh: Mesh,
    patches: Patches,
}

pub fn new(setup: &mut Setup) -> Made {
    set_land(setup)?;
    let at = |x: usize, z: usize| (z * (CELLS + 1) + x) as u16;
    let quad =
        |(z, x)| [[at(x, z), at(x, z + 1), at(x + 1, z + 1)], [at(x, z), at(x + 1, z + 1), at(x + 1, z)]];
    let triangles: Vec<_> = ndarray::indices((CELLS, CELLS)).into_iter().flat_map(quad).collect();
    let program = |range: usize| {
        let own = [
            format!("RANGE {range}"),
            format!("SPLAT_MAPS {}", setup.scene.cover.splats.len()),
            format!("SOIL_REACH_M {SOIL_REACH_M:?}"),
        ];
        Program::new(setup.gl, shader!("terrain.glsl"), &[setup.settings.defines(), own.into()].concat())
    };
    let patches = Patches::new(setup.scene, [3.0, 6.0, 9.0][setup.settings.quality as usize]);
    Ok(Some(Box::new(Terrain {
        programs: [program(0)?, program(1)?, program(2)?],
        traces_soil: setup.settings.shows(Effect::Soil),
        mesh: Mesh::new(setup.gl, &triangles)?,
        patches,
    })))
}

/// The uniforms of `land.glsl`.
fn set_land(Setup { gl, scene, uniforms, settings }: &mut Setup) -> Result<()> {
    let grid = &scene.land.grid;
    let wrap = if grid.x.wraps { Wrap::Repeat } else { Wrap::Clamp };
    let heights = Texture::image(gl, Format::R32F, &scene.unique(&scene.land.heights_m), wrap)?;
    let texels = Vec2::from(heights.size().map(|side| side as f32));
    uniforms.set("u_heights", heights);
    uniforms
        .set("u_normals", Texture::image(gl, Format::RGB8, &scene.unique(&scene.normals), wrap)?.with_mips());
    uniforms.set(
        "u_tangents",
        Texture::image(gl, Format::RGB8, &scene.unique(&scene.tangents), wrap)?.with_mips(),
    );
    uniforms.set("u_map_size_m", scene.size_m());
    uniforms.set("u_map_texels", texels);
    uniforms.set("u_cell_m", grid.cell_m());
    uniforms.set("u_mirrored", f32::from(scene.beyond == Beyond::Mirror));
    uniforms.set("u_height_range_m", Vec2::from(scene.range_m));
    let sea_m = scene.land.sea_level_m;
    uniforms.set("u_sea_level_m", sea_m.filter(|_| settings.shows(Effect::Water)).unwrap_or(-NOTHING_M));
    let lakes = scene.water.lakes.iter().filter(|_| settings.shows(Effect::Water)).take(MOST_LAKES);
    // The ground between a wet sample and a dry one is partly under water, so each lake is a cell wider.
    let bounds = |lake: &Lake| {
        (Vec4::from([lake.columns[0], lake.rows[0], lake.columns[1], lake.rows[1]].map(|index| index as f32))
            + Vec4::new(-1.0, -1.0, 1.0, 1.0))
            * grid.cell_m()
    };
    let described: Vec<_> =
        lakes.flat_map(|lake| [bounds(lake), Vec4::splat(lake.level_m)]).chain([Vec4::ZERO]).collect();
    uniforms.set("u_lake_count", (described.len() / 2) as f32);
    uniforms.set("u_lakes", described);
    let wet = scene.unique(&scene.water.depth_m).mapv(|depth_m| 255 * u8::from(depth_m > 0.0));
    uniforms.set("u_wet", Texture::image(gl, Format::R8, &wet, wrap)?);
    Ok(())
}

impl Pass for Terrain {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let eye = frame.camera.position;
        frame.uniforms.set("u_patch_reach", self.patches.reach);
        frame.uniforms.set("u_patch_altitude_m", self.patches.altitude_m(frame.scene, eye));
        frame.targets.solids.clear(&[0.0, NOTHING_M]);
        let fine_reach_m = (FINE_PIXEL_M * frame.targets.solids.size()[1] as f32
            / VERTICAL_FOV_DEG.to_radians())
        .max(SOIL_REACH_M);
        frame.uniforms.set("u_fine_reach_m", fine_reach_m);
        // A software renderer runs both sides of every branch, so each range has a shader of its own.
        let mut ranges = [const { Vec::new() }; 3];
        for patch @ [x, z, cell_m, distance_m] in
            self.patches.select(frame.scene, eye, frame.clip_from_offset)
        {
            let on_soil = || self.traces_soil && frame.scene.has_soil(Vec2::new(x, z), cell_m * CELLS as f32);
            ranges[if distance_m < SOIL_REACH_M && on_soil() {
                0
            } else if distance_m < fine_reach_m {
                1
            } else {
                2
            }]
            .push(patch);
        }
        for (program, patches) in self.programs.iter().zip(ranges).filter(|(_, patches)| !patches.is_empty())
        {
            program.bind(frame.uniforms)?;
            self.mesh.draw(&patches);
        }
        Ok(())
    }
}
