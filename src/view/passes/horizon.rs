//! The land's own shadow beyond the cascades, as a map seen from above. It is drawn again only when the light moves.

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Pass, Setup};
use crate::core::error::Result;
use crate::view::gl::{Blend, Depth, Format, Program, Target, Texture, Wrap, shader};
use crate::view::options::Effect;

pub const PASS: Declaration = Declaration {
    name: "shadow",
    reads: &[Resource::Light, Resource::TerrainMaps],
    writes: &[Resource::LandShadow],
    make: new,
};

struct Shadow {
    program: Program,
    target: Target,
    drawn_for: Option<[f64; 3]>,
}

fn new(setup: &mut Setup) -> Made {
    if !setup.settings.shows(Effect::Shadows) {
        return Ok(None);
    }
    // In software this is a third of the wait for a preview, whose land has no more detail to give.
    let grid = setup.scene.land.grid;
    let side = setup.settings.pick([grid.x.cells.max(grid.y.cells).clamp(256, 512), 1024, 1280]);
    let map = Texture::empty(setup.gl, Format::R8, [side, side], Wrap::Clamp)?;
    let target = Target::new(setup.gl, &[&map], None)?;
    setup.uniforms.set("u_land_shadow", map);
    Ok(Some(Box::new(Shadow { program: setup.program(shader!("horizon.glsl"))?, target, drawn_for: None })))
}

impl Pass for Shadow {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let light = frame.scene.world.sky.light_direction();
        if self.drawn_for.replace(light) == Some(light) {
            Ok(())
        } else {
            frame.fill(&self.target, Blend::Replace, Depth::Ignore, &self.program)
        }
    }
}
