//! Point lights. Each shades only the pixels inside a ball round it, and is itself a glow in the air.

use super::chain::{Declaration, Resource};
use super::objects::mesh_of;
use super::pass::{Frame, Made, Pass, Setup};
use crate::core::error::Result;
use crate::view::gl::{Blend, Depth, Mesh, Program, shader};
use crate::view::props::Glow;
use crate::view::shapes;

pub const SHADING: Declaration = Declaration {
    name: "lights",
    reads: &[Resource::GBuffer, Resource::Shaded],
    writes: &[Resource::PointLit],
    make: shading,
};

pub const BULBS: Declaration = Declaration {
    name: "bulbs",
    reads: &[Resource::Light, Resource::Fogged],
    writes: &[Resource::WithBulbs],
    make: glows,
};

/// The ball's flat faces are within its corners, so it is this much larger than the light's reach.
const BALL: f32 = 1.15;
/// A glow fades out at this many times the light's radius. `glow.glsl` has the same number.
const HALO: f32 = 14.0;

struct Lights {
    program: Program,
    mesh: Mesh,
    depth: Depth,
    /// The radius of what is drawn for a light, and its brightness.
    size: fn(&Glow) -> (f32, f32),
}

fn shading(setup: &mut Setup) -> Made {
    if !setup.props.has_lights() {
        return Ok(None);
    }
    Ok(Some(Box::new(Lights {
        program: setup
            .program_with(shader!("point_light.glsl"), &[format!("BALL {BALL}"), setup.highlights()])?,
        mesh: mesh_of(setup.gl, &shapes::sphere([10, 6]))?,
        // Its far side is drawn, so that it still works with the camera inside.
        depth: Depth::Behind(true),
        size: |glow| (glow.reach_m, glow.brightness),
    })))
}

fn glows(setup: &mut Setup) -> Made {
    if !setup.props.has_lights() {
        return Ok(None);
    }
    Ok(Some(Box::new(Lights {
        program: setup.program(shader!("glow.glsl"))?,
        mesh: Mesh::new(setup.gl, &[[0, 1, 2], [2, 1, 3]], &[])?,
        depth: Depth::Ignore,
        size: |glow| (HALO * glow.radius_m, glow.brightness.powf(0.3)),
    })))
}

impl Pass for Lights {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        let view = frame.view;
        let instance = |glow: &Glow| {
            let ((radius_m, brightness), offset) = ((self.size)(glow), glow.position - view.eye);
            // A far glow is drawn no smaller than a pixel.
            let reach_m = BALL * radius_m.max(HALO * view.pixel_angle * offset.length());
            let shows = radius_m > 0.0
                && (!frame.culls || view.may_see([glow.position - reach_m, glow.position + reach_m]));
            shows.then(|| {
                [offset.extend(radius_m).into(), (glow.color * brightness).extend(glow.radius_m).into()]
            })
        };
        let instances: Vec<_> =
            frame.props.glows(frame.scene, frame.clock_s).iter().filter_map(instance).collect();
        if !instances.is_empty() {
            frame.targets.color.bind(Blend::Add, self.depth);
            self.program.bind(frame.uniforms)?;
            self.mesh.draw(&instances);
        }
        Ok(())
    }
}
