//! The texture and uniforms of `canopy.glsl`. It draws nothing.

use glam::Vec2;

use crate::core::error::Result;
use crate::core::math::lerp;
use crate::view::clearing::enclosure;
use crate::view::gl::{Format, Texture};
use crate::view::passes::chain::{Declaration, Resource};
use crate::view::passes::pass::{Frame, Made, Pass, Setup};
use crate::view::scene::Scene;
use crate::view::settings::Settings;

pub const PASS: Declaration =
    Declaration { name: "canopy", reads: &[], writes: &[Resource::CanopyMap], make: new };

/// Where instances give way to the canopy's colour.
#[derive(Clone, Copy)]
pub struct Horizon {
    least_px: f32,
    /// Over the whole map, the instances to a square metre times their size squared, over the most to draw.
    load: f32,
    /// How much larger an instance must be for each level of detail, when the eye is inside a wood.
    in_woods: f32,
}

impl Horizon {
    pub fn new(scene: &Scene, settings: &Settings) -> Self {
        let squares_m2: f32 =
            scene.stands.iter().map(|own| own.count as f32 * own.species.size_m().powi(2)).sum();
        let most = settings.pick([9_000.0, 50_000.0, 90_000.0]);
        Self {
            in_woods: settings.pick([2.4, 1.9, 1.7]),
            least_px: settings.pick([4.5, 3.5, 3.0]),
            load: squares_m2 / scene.size_m().element_product() / most,
        }
    }

    /// The size in pixels of the smallest that are drawn. The number in view goes by the pixels over its square.
    pub fn least_px(self, frame: &Frame) -> f32 {
        let [width, height] = frame.targets.color.size();
        self.least_px.max((self.load * (width * height) as f32).sqrt()) * self.coarseness(frame)
    }

    /// Inside a wood, the nearest trees hide most of the rest, which can then be plainer.
    pub fn coarseness(self, frame: &Frame) -> f32 {
        lerp(1.0, self.in_woods, enclosure(frame.scene, frame.view.eye, 2.0))
    }
}

fn new(setup: &mut Setup) -> Made {
    let Some(canopy) = setup.scene.canopy.as_ref().filter(|_| setup.shows_scatter()) else { return Ok(None) };
    let wrap = setup.map_wrap();
    setup
        .uniforms
        .keep("u_canopy", canopy.stamp, || Texture::array(setup.gl, Format::RGBA8, &canopy.maps, wrap))?;
    setup.uniforms.set("u_canopy_sizes_m", Vec2::new(canopy.greatest_m, canopy.mean_size_m));
    Ok(Some(Box::new(Horizon::new(setup.scene, setup.settings))))
}

impl Pass for Horizon {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        frame.uniforms.set("u_least_instance_px", self.least_px(frame));
        Ok(())
    }
}
