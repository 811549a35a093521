//! The surfaces of roads, which have edges of their own whatever the map's cells, and their bridges.

use glam::{Vec2, Vec3};

use super::chain::{Declaration, Resource};
use super::objects::mesh_of;
use super::pass::{Frame, Made, Pass, Setup};
use super::ribbons::Ribbons;
use crate::core::error::Result;
use crate::r#gen::layers::Claim;
use crate::r#gen::model::bounds;
use crate::r#gen::paths::mesh::{self, ASPHALT, GRAVEL, STONE};
use crate::r#gen::paths::{Road, gradient};
use crate::view::gl::{Depth, Program, shader};
use crate::view::options::Effect;

pub const PASS: Declaration = Declaration {
    name: "roads",
    reads: &[Resource::ClearedTargets, Resource::TerrainMaps, Resource::GroundMaps],
    writes: &[Resource::GBuffer],
    make: |setup| made(setup, false),
};

pub const CASTER: Declaration = Declaration {
    name: "roads",
    reads: &[Resource::TerrainMaps],
    writes: &[Resource::ShadowCascades],
    make: |setup| made(setup, true),
};

struct Roads(Vec<(Program, Ribbons)>);

fn made(setup: &mut Setup, is_caster: bool) -> Made {
    let scene = setup.scene;
    let roads = &scene.land.paths.roads;
    if roads.is_empty() || !setup.settings.shows(Effect::Roads) {
        return Ok(None);
    }
    // The layer that claims roads colours those that are surfaced as the first is.
    let mut colors = [GRAVEL, ASPHALT].map(|color| color.linear());
    if let Some(layer) = scene.claimant(Claim::Roads) {
        colors[usize::from(roads[0].is_paved)] = scene.cover.materials[layer].mean;
    }
    for (name, color) in
        [("u_gravel_color", colors[0]), ("u_asphalt_color", colors[1]), ("u_bridge_color", STONE.linear())]
    {
        setup.uniforms.set(name, Vec3::from(color));
    }
    let program = |defines: &[&str]| {
        setup.program_with(shader!("road.glsl"), &defines.iter().map(|&own| own.into()).collect::<Vec<_>>())
    };
    let mut parts = Vec::new();
    if let Some(part) = mesh::bridges(roads, |at_m| scene.ground_m(Vec2::from(at_m))) {
        let widest_m = roads.iter().map(|road| road.stations[0].width_m).fold(0.0, f32::max);
        let bridges = Ribbons::solid(
            setup,
            mesh_of(setup.gl, &part)?,
            bounds(&part.positions).map(Vec3::from),
            widest_m,
        );
        parts.push((program(&["BRIDGE", if is_caster { "CASTING" } else { "SEEN" }])?, bridges));
    }
    if !is_caster {
        let lines = roads.iter().enumerate().map(|(number, Road { stations, is_paved, .. })| {
            // Where two overlap, the earlier is on top.
            let rank = 1.0 + 1.0 / (1.0 + number as f32);
            let values = |index: usize| {
                [gradient(stations, index), f32::from(*is_paved), f32::from(stations[index].is_free), rank]
            };
            (&stations[..], (0..stations.len()).map(values).collect())
        });
        parts.push((program(&["SEEN"])?, Ribbons::new(setup, lines)?));
    }
    Ok(Some(Box::new(Roads(parts))))
}

impl Pass for Roads {
    fn draw(&mut self, frame: &mut Frame) -> Result<()> {
        frame.bind_gbuffer(Depth::Sheet, Depth::Caster(false));
        self.0
            .iter()
            .try_for_each(|(program, ribbons)| program.bind(frame.uniforms).map(|()| ribbons.draw(frame)))
    }
}
