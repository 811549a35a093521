//! Clouds cut from the baked volume: marched into a small picture, which is then laid over the frame.

use glam::{Vec3, Vec4};
use ndarray::Array3;

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Offscreen, Pass, Setup};
use crate::core::error::Result;
use crate::core::math::{flat, smoothstep};
use crate::core::random::Random;
use crate::r#gen::clouds::CloudParams;
use crate::view::gl::{Blend, Depth, Format, Program, Texture, shader};
use crate::view::options::Quality;

pub const PASS: Declaration = Declaration {
    name: "clouds",
    reads: &[Resource::Light, Resource::Wind, Resource::Hazed],
    writes: &[Resource::Clouded],
    make: new,
};

/// How much a far larger copy of the volume gathers the clouds into banks and clearings.
const BANKS: f32 = 0.6;

struct Clouds {
    march: Program,
    lay: Program,
    picture: Offscreen,
}

fn new(setup: &mut Setup) -> Made {
    let (scene, cover) = (setup.scene, setup.cloud_cover());
    let (params, volumes) = (&scene.world.clouds, &scene.clouds);
    for (name, levels) in
        [("u_clouds", &volumes.shape), ("u_cloud_detail", volumes.detail.as_ref().unwrap_or(&volumes.shape))]
    {
        setup.uniforms.keep(name, volumes.stamp, || Texture::volume(setup.gl, Format::R8, levels))?;
    }
    let cut = match params.bake_cover {
        _ if cover == 0.0 => Vec3::new(9.0, 1.0, 0.0),
        // Where the volume is empty, this is too far outside a cloud for detail to add any.
        true => Vec3::new(0.16, 3.0, 0.0),
        false => cut_for(&volumes.shape[0], cover),
    };
    let tile_m = params.spacing_m * params.cells as f32;
    // A volume that has its sharpness already must not get it twice.
    let sharpness = if params.bake_cover { CloudParams::default().sharpness } else { params.sharpness };
    setup.uniforms.set("u_cloud_cut", cut.extend((4.5 * sharpness - 1.0).exp2()));
    setup.uniforms.set(
        "u_cloud_layer",
        Vec4::new(scene.cloud_base_m(), params.thickness_m, tile_m, tile_m / volumes.shape[0].dim().2 as f32),
    );
    if cover == 0.0 {
        return Ok(None);
    }
    Ok(Some(Box::new(Clouds {
        march: setup.program(shader!("cloud_march.glsl"))?,
        lay: setup.program(shader!("clouds.glsl"))?,
        picture: Offscreen::new(if setup.settings.quality == Quality::High { 1 } else { 2 }),
    })))
}

/// The level that leaves `cover` of the layer as cloud, one over the field's standard deviation, and [`BANKS`].
fn cut_for(volume: &Array3<u8>, cover: f32) -> Vec3 {
    let voxel = |index: u32, which: u32| {
        f32::from(flat(volume)[Random::new(0).bits(index, which) as usize % volume.len()]) / 255.0
    };
    let mut field: Vec<_> = (0..4096).map(|index| voxel(index, 0) + BANKS * voxel(index, 1)).collect();
    field.sort_by(f32::total_cmp);
    let deviation = (0.5 * (field[3446] - field[650])).max(1e-3);
    // A closed deck is cut well below its thinnest part.
    let level = field[((1.0 - cover) * 4095.0) as usize] - 0.7 * deviation * smoothstep(0.9, 1.0, cover);
    Vec3::new(level, 1.0 / deviation, BANKS)
}

impl Pass for Clouds {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        self.picture.fill(frame, &self.march, "u_cloud_picture")?;
        frame.fill(&frame.targets.color, Blend::Medium, Depth::Ignore, &self.lay)
    }
}
