//! Tufts: pairs of crossed, alpha-tested cards, on lattices that move with the camera a whole
//! square at a time, so that each tuft keeps its place. Each lattice is twice as coarse as the last.

use super::{picture, reaches_m, squares};
use crate::core::error::Result;
use crate::view::gl::{Depth, Format, Mesh, Program, Texture, Wrap, shader};
use crate::view::passes::chain::{Declaration, Resource};
use crate::view::passes::pass::{Frame, Made, Pass, Setup};

pub const PASS: Declaration = Declaration {
    name: "tufts",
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

/// Tufts along a square's side. `tufts.glsl` has the same number.
const SIDE: u32 = 6;
/// A lattice starts to come in at this share of the distance where it ends.
const START: f32 = 0.3;

struct Tufts {
    program: Program,
    mesh: Mesh,
    /// Each one's spacing and reach.
    lattices_m: Vec<(f32, f32)>,
}

fn new(setup: &mut Setup) -> Made {
    let Some((blades_m, reach_m)) = reaches_m(setup) else { return Ok(None) };
    let spacings = setup.settings.pick([28.0, 44.0, 56.0]);
    let reaches_m = std::iter::successors(Some(reach_m), |reach_m| Some(0.5 * reach_m));
    let mut lattices_m: Vec<_> = reaches_m
        .take_while(|&reach_m| reach_m > 1.05 * blades_m)
        .map(|reach_m| (reach_m / spacings, reach_m))
        .collect();
    lattices_m.reverse();
    setup.uniforms.set(
        "u_tuft_picture",
        Texture::image(setup.gl, Format::RGBA8, &picture::strip(), Wrap::Repeat)?
            .with_last_axis(Wrap::Clamp)
            .with_mips(),
    );
    let cards = (0..2 * SIDE * SIDE)
        .flat_map(|card| [[0, 1, 2], [2, 1, 3]].map(|corners| corners.map(|corner| 4 * card + corner)));
    Ok(Some(Box::new(Tufts {
        program: setup.program_with(shader!("tufts.glsl"), &[format!("START {START}")])?,
        mesh: Mesh::new(setup.gl, &cards.collect::<Vec<_>>(), &[])?,
        lattices_m,
    })))
}

impl Pass for Tufts {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let mut instances = Vec::new();
        for &(spacing_m, reach_m) in &self.lattices_m {
            let squares = squares(frame, SIDE as f32 * spacing_m, reach_m, spacing_m);
            let begun = squares.iter().filter(|square| square.distances_m[1] > START * reach_m);
            instances.extend(begun.map(|square| [square.instance(), [spacing_m, reach_m, 0.0, 0.0]]));
        }
        frame.bind_gbuffer(Depth::Sheet, Depth::Sheet);
        self.program.bind(frame.uniforms)?;
        self.mesh.draw(&instances);
        Ok(())
    }
}
