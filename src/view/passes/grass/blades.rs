//! Single blades, each made from a point by a geometry shader.

use glam::Vec4;

use super::{Square, reaches_m, squares};
use crate::core::error::Result;
use crate::view::gl::{Depth, Mesh, Program, shader};
use crate::view::passes::chain::{Declaration, Resource};
use crate::view::passes::pass::{Frame, Made, Pass, Setup};

pub const PASS: Declaration = Declaration {
    name: "blades",
    reads: &[
        Resource::ClearedTargets,
        Resource::Wind,
        Resource::TerrainMaps,
        Resource::GroundMaps,
        Resource::GrassPushers,
    ],
    writes: &[Resource::GBuffer],
    make: new,
};

const SQUARE_M: f32 = 1.0;
/// Past this distance the blades thin out as its square, and grow wider to make up for it.
const FULL_M: f32 = 3.5;
/// Squares are drawn in rings, each this much farther out than the last, with as many blades as its inner edge needs.
const RING: f32 = 1.2;
/// The segments of a blade at each level of detail.
const SEGMENTS: [usize; 3] = [4, 2, 1];

struct Blades {
    programs: Vec<Program>,
    points: Mesh,
    per_square: f32,
    reach_m: f32,
    /// The distances by which a blade has taken the shape of the second level, and of the third.
    levels_m: [f32; 2],
}

fn new(setup: &mut Setup) -> Made {
    let Some((reach_m, _)) = reaches_m(setup) else { return Ok(None) };
    let per_square = setup.settings.pick([230.0, 650.0, 1100.0]) * setup.scene.world.grass.density;
    let levels_m = setup.settings.pick([[3.0, 6.0], [4.5, 10.0], [6.0, 13.0]]);
    setup.uniforms.set("u_blades", Vec4::new(per_square, FULL_M, levels_m[0], levels_m[1]));
    let program = |segments| setup.program_with(shader!("blades.glsl"), &[format!("SEGMENTS {segments}")]);
    let programs = SEGMENTS.into_iter().map(program).collect::<Result<_>>()?;
    Ok(Some(Box::new(Blades {
        programs,
        points: Mesh::new(setup.gl, &[], &[])?,
        per_square,
        reach_m,
        levels_m,
    })))
}

impl Pass for Blades {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let kind = |square: &Square| {
            let distance_m = square.distances_m[0];
            (
                (distance_m / FULL_M).max(1.0).log(RING) as i32,
                self.levels_m.iter().filter(|&&level_m| distance_m >= level_m).count(),
            )
        };
        frame.bind_gbuffer(Depth::Sheet, Depth::Sheet);
        for squares in squares(frame, SQUARE_M, self.reach_m, 0.1).chunk_by(|a, b| kind(a) == kind(b)) {
            let (ring, level) = kind(&squares[0]);
            let count = (self.per_square / RING.powi(2 * ring)).ceil() as usize;
            self.programs[level].bind(frame.uniforms)?;
            let instances: Vec<_> = squares.iter().map(|square| [square.instance()]).collect();
            self.points.draw_points(count, 2 * SEGMENTS[level] - 1, &instances);
        }
        Ok(())
    }
}
