//! An entry's instances on the ground as it is drawn, in chunks that can be culled.

use glam::{Quat, Vec2, Vec3};
use rayon::prelude::*;

use super::canopy::{Canopy, stand_shade};
use super::species::Species;
use crate::r#gen::scatter::{Bins, Instance};
use crate::r#gen::terrain::Land;
use crate::view::relief::{self, Relief};
use crate::view::shared::Shared;

/// The side of a chunk, in spacings.
const CHUNK: f32 = 14.0;

#[derive(Clone, Copy)]
pub struct Placed {
    pub at: Vec3,
    pub scale: f32,
    /// The vector part of its rotation, whose other part is positive.
    pub turn: Vec3,
    pub variant: u8,
    /// How closely other crowns stand round it, from 0 to 255.
    pub crowding: u8,
    /// That of its stand, from 0 to 255.
    pub shade: u8,
    /// Random. The lower, the sooner it gives way to the canopy's colour.
    pub rank: u8,
}

pub struct Chunk {
    pub bounds: [Vec3; 2],
    pub placed: Vec<Placed>,
}

pub struct Stand {
    pub species: Shared<Species>,
    pub spacing_m: f32,
    pub count: usize,
    pub mean_scale: f32,
    pub greatest_scale: f32,
    bins: Bins,
    /// One for each bin.
    chunks: Vec<Chunk>,
}

impl Stand {
    pub fn new(
        species: Shared<Species>,
        instances: &[Instance],
        spacing_m: f32,
        (land, relief): (&Land, &Relief),
        canopy: &Canopy,
    ) -> Self {
        let level = relief.finest_level(land);
        let place = |instance: &Instance| {
            let at = Vec2::from(instance.at_m);
            // The ground is drawn smoother than its file has it.
            let moved_m = relief.height_m(land, level, at) - land.grid.at_m(&land.heights_m, instance.at_m);
            let lean = Quat::from_rotation_arc(Vec3::Y, Vec3::from(instance.axis()).normalize());
            let turn = lean * Quat::from_rotation_y(-instance.yaw_deg.to_radians());
            Placed {
                at: Vec3::new(at.x, instance.height_m + moved_m, at.y),
                scale: instance.scale,
                turn: turn.xyz() * turn.w.signum(),
                variant: (instance.variant as usize % species.meshes.len()) as u8,
                crowding: (255.0 * canopy.cover_around(at, 2.0 * instance.scale * species.bounds.radius_m))
                    as u8,
                shade: (255.0 * stand_shade(&species, at)) as u8,
                rank: (instance.yaw_deg * 977.0) as u32 as u8,
            }
        };
        let chunk = |indices: &[u32]| {
            let placed: Vec<_> = indices.iter().map(|&index| place(&instances[index as usize])).collect();
            let bounds = placed.iter().fold([Vec3::MAX, Vec3::MIN], |[low, high], own| {
                let own = species.box_of(own.at, own.scale);
                [low.min(own[0]), high.max(own[1])]
            });
            Chunk { bounds, placed }
        };
        let bins = Bins::new(instances, relief::size_m(&land.grid).into(), CHUNK * spacing_m);
        let scales = || instances.iter().map(|instance| instance.scale);
        Self {
            chunks: bins.each().collect::<Vec<_>>().into_par_iter().map(chunk).collect(),
            bins,
            spacing_m,
            count: instances.len(),
            mean_scale: (scales().map(f64::from).sum::<f64>() / instances.len() as f64) as f32,
            greatest_scale: scales().fold(0.0, f32::max),
            species,
        }
    }

    /// Those with instances between two corners of the map, and some that are near.
    pub fn chunks(&self, north_west: Vec2, south_east: Vec2) -> impl Iterator<Item = &Chunk> {
        let rows = self.bins.rows(north_west.into(), south_east.into());
        rows.flat_map(|bins| &self.chunks[bins]).filter(|chunk| !chunk.placed.is_empty())
    }
}
