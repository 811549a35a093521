//! The textures and uniforms of `ground.glsl`, `soil.glsl`, `horizons.glsl` and `weathering.glsl`. It draws nothing.

use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use ndarray::Array2;

use super::chain::{Declaration, Resource};
use super::pass::{Frame, Made, Pass, Setup};
use crate::core::error::Result;
use crate::r#gen::layers::Ground;
use crate::view::cover::mean_of;
use crate::view::gl::{Format, Texture, Wrap};

pub const PASS: Declaration =
    Declaration { name: "ground", reads: &[], writes: &[Resource::GroundMaps], make: new };

/// The colour of loose stones in a world with no layer of rock.
const STONE: Vec3 = Vec3::new(0.2, 0.185, 0.16);
/// Even massive rock has some partings.
const LEAST_LEDGES: f32 = 0.15;

struct Tiles;

fn new(setup: &mut Setup) -> Made {
    let (cover, wrap) = (&setup.scene.cover, setup.map_wrap());
    let Setup { gl, scene, uniforms, .. } = setup;
    uniforms.keep("u_ground_color", scene.stamp, || {
        Ok(Texture::image(gl, Format::SRGBA8, &scene.unique(&cover.color), wrap)?.with_mips())
    })?;
    uniforms.keep("u_splats", scene.stamp, || {
        Texture::array(
            gl,
            Format::RGBA8,
            &cover.splats.iter().map(|splat| scene.unique(splat)).collect::<Vec<_>>(),
            wrap,
        )
    })?;
    let materials = || cover.materials.iter();
    uniforms.keep("u_material_colors", cover.materials.stamp, || {
        Texture::array(gl, Format::SRGBA8, materials().map(|material| &material.color), Wrap::Repeat)
    })?;
    uniforms.keep("u_material_normals", cover.materials.stamp, || {
        Texture::array(gl, Format::RGBA8, materials().map(|material| &material.normal), Wrap::Repeat)
    })?;
    uniforms.set("u_layer_count", materials().len() as f32);
    uniforms.set(
        "u_layer_looks",
        materials()
            .map(|material| Vec3::from(material.mean).extend(material.layer.tile_m()))
            .collect::<Vec<_>>(),
    );

    let rock = materials().rfind(|material| material.layer.kind == Ground::Rock);
    let beds = || scene.world.terrain.rock.enabled_beds();
    let ledges = beds().map(|bed| bed.ledges).sum::<f32>() / beds().count().max(1) as f32;
    uniforms.set(
        "u_bedrock",
        rock.map_or(STONE, |material| material.mean.into()).extend(ledges.max(LEAST_LEDGES)),
    );

    let (soil, params) = (&scene.soil, &scene.world.soil);
    let tiled = |format, image: &Array2<[u8; 3]>| {
        Texture::image(gl, format, image, Wrap::Repeat).map(Texture::with_mips)
    };
    uniforms.set("u_soil_mean", Vec3::from(mean_of(&soil.color)));
    uniforms.keep("u_soil_color", soil.stamp, || tiled(Format::SRGB8, &soil.color))?;
    uniforms.keep("u_soil_normal", soil.stamp, || tiled(Format::RGB8, &soil.normal))?;
    uniforms.keep("u_soil_height", soil.stamp, || {
        Ok(Texture::image(gl, Format::R8, &soil.height, Wrap::Repeat)?.with_mips())
    })?;
    uniforms.keep("u_soil_distance", soil.stamp, || {
        Ok(Texture::volume(gl, Format::R8, &soil.distance)?.with_last_axis(Wrap::Clamp))
    })?;
    let (depth, rows, columns) = soil.distance[0].dim();
    let soil_m = params.tile_m * Vec2::new(1.0, rows as f32 / columns as f32);
    uniforms.set("u_soil_voxels", Vec3::new(columns as f32, rows as f32, depth as f32));
    uniforms.set("u_soil_size_m", soil_m.extend(params.relief_m));
    uniforms.set(
        "u_soil_mean_height",
        soil.height.iter().map(|&[height]| f32::from(height)).sum::<f32>()
            / (255.0 * soil.height.len() as f32),
    );

    if let Some(dug_m) = &scene.land.dug_m {
        uniforms
            .keep("u_dug", scene.stamp, || Texture::image(gl, Format::R32F, &scene.unique(dug_m), wrap))?;
        let enabled = scene.world.soil_horizons.iter().filter(|horizon| horizon.enabled);
        let horizons: Vec<_> = enabled
            .map(|horizon| Vec3::from(horizon.color.linear()).extend(horizon.thickness_m))
            .chain([Vec4::ZERO])
            .collect();
        uniforms.set("u_horizon_count", (horizons.len() - 1) as f32);
        uniforms.set("u_horizons", horizons);
    }
    Ok(Some(Box::new(Tiles)))
}

impl Pass for Tiles {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        // Far from the origin, a float has too few digits for a place within a texel.
        let within = |tile_m: Vec2| (frame.view.eye.xz().as_dvec2() / tile_m.as_dvec2()).fract_gl().as_vec2();
        let places = frame.scene.cover.materials.iter().map(|material| {
            let enlarged = match material.layer.kind {
                Ground::Rock => 0.8,
                Ground::Snow => 0.3,
                Ground::Soil if frame.scene.land.dug_m.is_some() => 0.12,
                Ground::Soil | Ground::Sand | Ground::Grass => 0.04,
            };
            Vec4::from((
                within(Vec2::splat(material.layer.tile_m())),
                f32::from(material.layer.kind == Ground::Soil)
                    - f32::from(material.layer.kind == Ground::Grass),
                enlarged,
            ))
        });
        frame.uniforms.set("u_layer_places", places.collect::<Vec<_>>());
        Ok(())
    }
}
