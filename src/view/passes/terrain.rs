//! The ground: patches of the height pyramid, with their materials or as casters of shadow.

use std::collections::HashMap;

use glam::{Vec2, Vec3Swizzles};

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, NOTHING_M, Pass, Setup};
use super::patches::{CELLS, Detail, Patch, Patches, SAMPLES, wall_foot_m};
use crate::core::error::Result;
use crate::r#gen::layers::Claim;
use crate::view::gl::{Depth, Format, Mesh, Program, Texture, Wrap, shader};
use crate::view::options::Effect;

pub const PASS: Declaration = Declaration {
    name: "terrain",
    reads: &[
        Resource::ClearedTargets,
        Resource::Light,
        Resource::TerrainMaps,
        Resource::GroundMaps,
        Resource::CanopyMap,
    ],
    writes: &[Resource::GBuffer],
    make: new,
};

pub const CASTER: Declaration = Declaration {
    name: "terrain",
    reads: &[Resource::TerrainMaps],
    writes: &[Resource::ShadowCascades],
    make: caster,
};

/// Soil is traced within the first distance, and shifted by parallax within the second.
const SOIL_REACH_M: [f32; 2] = [10.0, 26.0];
/// Materials are drawn at their true size until a pixel is this wide.
const FINE_PIXEL_M: f32 = 0.2;
/// Patches a draw. Each is a row of a texture, which may have at least this many.
const BATCH: usize = 4096;
/// Under this many times the water's clarity, nothing of the bed shows.
const UNSEEN: f32 = 8.0;

struct Terrain {
    /// For the ranges of `ground.glsl`, nearest first. A mirror or a shadow has only the last.
    programs: Vec<Program>,
    traces_soil: bool,
    /// From above the sea, ground below this is out of sight.
    floor_m: Option<f32>,
    mesh: Mesh,
    patches: Patches,
    /// Heights and works, for each shadow map's square, range and batch. Writing into one that a draw is still reading would wait for it.
    heights: HashMap<[usize; 3], [Texture; 2]>,
    /// Whether the shaders take what paths have done to each patch.
    shows_works: bool,
}

fn new(setup: &mut Setup) -> Made {
    let layer = |claim, effect| setup.scene.claimant(claim).filter(|_| setup.settings.shows(effect));
    let layers = [layer(Claim::Rivers, Effect::Textures), layer(Claim::Roads, Effect::Roads)];
    setup
        .uniforms
        .set("u_path_layers", Vec2::from(layers.map(|layer| layer.map_or(-1.0, |index| index as f32))));
    let ranges = if setup.settings.mirrored { 3..4 } else { 0..4 };
    let program = |range: usize| {
        let own = [
            format!("RANGE {range}"),
            format!("SPLAT_MAPS {}", setup.scene.cover.splats.len()),
            format!("DUG {}", u8::from(setup.scene.land.dug_m.is_some())),
            format!("WORKS {}", u8::from(setup.scene.relief.paths.is_some())),
            format!("SOIL_REACH_M vec2({:?}, {:?})", SOIL_REACH_M[0], SOIL_REACH_M[1]),
        ];
        setup.program_with(shader!("terrain.glsl"), &own)
    };
    let (error_px, cell_px) = setup.settings.pick(if setup.settings.from_top {
        // From above, an error in height shows only by moving a shoreline, and on a beach it moves that a long way.
        [(0.05, 2.5), (0.02, 2.0), (0.02, 2.0)]
    } else {
        [(1.1, 4.5), (1.1, 5.5), (0.9, 5.0)]
    });
    made(setup, ranges.map(program).collect::<Result<_>>()?, Detail { error_px, cell_px }, true)
}

fn caster(setup: &mut Setup) -> Made {
    let program = setup.program_with(shader!("terrain.glsl"), &["CASTING".into(), "WORKS 0".into()])?;
    let (error_px, cell_px) = setup.settings.pick([(2.0, 10.0), (1.5, 8.0), (1.0, 5.0)]);
    made(setup, vec![program], Detail { error_px, cell_px }, false)
}

fn made(
    Setup { gl, scene, settings, .. }: &Setup,
    programs: Vec<Program>,
    detail: Detail,
    skirts: bool,
) -> Made {
    let side = CELLS as u32 + 1;
    let at = |x: u32, z: u32| z * side + x;
    let cells = (0..side - 1).flat_map(|z| (0..side - 1).map(move |x| (x, z)));
    let mut triangles: Vec<_> = cells
        .flat_map(|(x, z)| {
            [[at(x, z), at(x, z + 1), at(x + 1, z + 1)], [at(x, z), at(x + 1, z + 1), at(x + 1, z)]]
        })
        .collect();
    let last = side - 1;
    for i in (0..last).filter(|_| skirts) {
        for [a, b] in [
            [at(i, 0), at(i + 1, 0)],
            [at(last, i), at(last, i + 1)],
            [at(i + 1, last), at(i, last)],
            [at(0, i + 1), at(0, i)],
        ] {
            // A vertex's twin at the skirt's hem has its number plus the number of samples.
            triangles.extend([[a, b, b + side * side], [a, b + side * side, a + side * side]]);
        }
    }
    // The deep bed of a map that is cut off can be seen from the side.
    let is_cut_off = !settings.shows(Effect::Beyond);
    let sea_m = scene.land.sea_level_m.filter(|_| settings.shows(Effect::Water) && !is_cut_off);
    Ok(Some(Box::new(Terrain {
        programs,
        traces_soil: settings.shows(Effect::Soil),
        floor_m: sea_m.map(|sea_m| sea_m - UNSEEN * scene.world.water.clarity_m),
        mesh: Mesh::new(gl, &triangles, &[])?,
        patches: Patches::new(detail, is_cut_off),
        heights: HashMap::new(),
        shows_works: skirts && scene.relief.paths.is_some(),
    })))
}

impl Pass for Terrain {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let (scene, view) = (frame.scene, frame.view);
        let fine_reach_m = (FINE_PIXEL_M / view.pixel_angle).max(SOIL_REACH_M[1]);
        frame.uniforms.set("u_fine_reach_m", fine_reach_m);
        frame.uniforms.set("u_wall_foot_m", wall_foot_m(scene));
        let above_sea = |_: &f32| scene.land.sea_level_m.is_some_and(|sea_m| view.eye.y > sea_m);
        let floor_m = self.floor_m.filter(above_sea).unwrap_or(-NOTHING_M);
        let patches = self
            .patches
            .select(scene, view, |bounds| !frame.culls || bounds[1].y > floor_m && view.may_see(bounds));

        // A software renderer runs both sides of every branch, so each range has a shader of its own.
        let mut ranges = [const { Vec::new() }; 4];
        for patch in patches {
            let on_soil = || {
                self.traces_soil
                    && (patch.works().is_some()
                        || scene.has_soil(patch.corner.as_vec2(), patch.cell_m * CELLS as f32))
            };
            let range = match SOIL_REACH_M.iter().position(|&reach_m| patch.distance_m < reach_m) {
                Some(range) if on_soil() => range,
                _ => 2 + usize::from(patch.distance_m >= fine_reach_m),
            };
            ranges[range.min(self.programs.len() - 1)].push(patch);
        }
        // Ground that faces the light cannot be what shades anything, and leaving it out rules out acne.
        frame.bind_gbuffer(Depth::Solid, Depth::Caster(true));
        for (range, patches) in ranges.iter().enumerate() {
            for (batch, patches) in patches.chunks(BATCH - 1).enumerate() {
                self.draw_batch(frame, [range, batch], patches)?;
            }
        }
        Ok(())
    }
}

impl Terrain {
    fn draw_batch(&mut self, frame: &mut Frame, [range, batch]: [usize; 2], patches: &[Patch]) -> Result<()> {
        let key = [frame.casting.map_or(0, |(_, square)| square), range, batch];
        if self.heights.get(&key).is_none_or(|[texture, _]| texture.size()[1] <= patches.len()) {
            let rows = (2 * patches.len()).clamp(64, BATCH);
            let texture = |format, rows| Texture::empty(frame.gl, format, [SAMPLES, rows], Wrap::Clamp);
            let works = texture(Format::RGBA32F, if self.shows_works { rows } else { 1 })?;
            self.heights.insert(key, [texture(Format::R32F, rows)?, works]);
        }
        let [heights, works] = &self.heights[&key];
        if self.shows_works {
            // Row 0 is for all the patches that have none.
            let own = patches.iter().filter_map(Patch::works).flatten().copied();
            works.write_rows(&[[0.0; 4]; SAMPLES].into_iter().chain(own).collect::<Vec<_>>());
            frame.uniforms.set("u_patch_works", works.clone());
        }
        heights.write_rows(&patches.iter().flat_map(Patch::heights_m).collect::<Vec<f32>>());
        frame.uniforms.set("u_patch_heights", heights.clone());
        self.programs[range].bind(frame.uniforms)?;
        let mut rows = 0.0;
        let instance = |patch: &Patch| {
            let row = patch.works().map_or(0.0, |_| rows + 1.0);
            rows = f32::max(rows, row);
            let offset = (patch.corner - frame.view.eye.xz().as_dvec2()).as_vec2();
            [[offset.x, offset.y, patch.cell_m, patch.skirt_m], [patch.coarseness(), row, 0.0, 0.0]]
        };
        self.mesh.draw(&patches.iter().map(instance).collect::<Vec<_>>());
        Ok(())
    }
}
