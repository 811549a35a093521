//! An entry's instances on the ground as it is drawn, in chunks that can be culled.

use glam::{Quat, Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};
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
    /// How far its file has it above the ground.
    lift_m: f32,
    pub scale: f32,
    /// The vector part of its rotation, whose other part is positive.
    pub turn: Vec3,
    pub variant: u8,
    /// How closely other crowns stand round it, from 0 to 255.
    pub crowding: u8,
    /// The shade of its stand, from 0 to 255.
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

fn bounds(species: &Species, placed: &[Placed]) -> [Vec3; 2] {
    placed.iter().fold([Vec3::MAX, Vec3::MIN], |[low, high], own| {
        let own = species.box_of(own.at, own.scale);
        [low.min(own[0]), high.max(own[1])]
    })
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
            let lift_m = instance.height_m - land.grid.at_m(&land.heights_m, instance.at_m);
            let turn = Quat::from_array(instance.rotation());
            Placed {
                // The ground is drawn smoother than its file has it.
                at: Vec3::new(at.x, relief.height_m(land, level, at) + lift_m, at.y),
                lift_m,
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
            Chunk { bounds: bounds(&species, &placed), placed }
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

    /// Stands the instances on the ground again, within some rectangles of west, north, east and south.
    pub fn settle(&mut self, areas_m: &[Vec4], (land, relief): (&Land, &Relief)) {
        let level = relief.finest_level(land);
        let is_touched = |chunk: &&mut Chunk| {
            let [low, high] = chunk.bounds;
            areas_m.iter().any(|area| low.xz().cmple(area.zw()).all() && high.xz().cmpge(area.xy()).all())
        };
        self.chunks.par_iter_mut().filter(is_touched).for_each(|chunk| {
            for placed in &mut chunk.placed {
                placed.at.y = relief.height_m(land, level, placed.at.xz()) + placed.lift_m;
            }
            chunk.bounds = bounds(&self.species, &chunk.placed);
        });
    }

    /// Those with instances between two corners of the map, and some that are near.
    pub fn chunks(&self, north_west: Vec2, south_east: Vec2) -> impl Iterator<Item = &Chunk> {
        let rows = self.bins.rows(north_west.into(), south_east.into());
        rows.flat_map(|bins| &self.chunks[bins]).filter(|chunk| !chunk.placed.is_empty())
    }
}
