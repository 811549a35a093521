//! The rock under the land: a stack of beds, tilted, folded and faulted.

mod column;
pub mod fabric;
mod strata;

pub use self::column::{Profile, Wall};
pub use self::strata::Strata;
use crate::core::color::Srgb;
use crate::core::math::{gradient_of, lerp, smoothstep};
use crate::core::param::params;

params! {
    /// The rock that the land is cut from. `erode`, `canyon`, `glacier`, `crags`, `gullies`, `scree`, `alluvium`, `coast`
    /// and `refine` follow it.
    pub struct Rock {
        /// From the top down. The stack repeats above and below. With none, all the rock is of middling hardness.
        beds: Vec<Bed> = Vec::new();
        /// The height of the first bed's top, in the middle of the map.
        top_m: f32 = 0.0, -100_000..=100_000;
        /// How steeply the beds slope. On a tileable map they level out and rise again toward the edges.
        dip_deg: f32 = 0.0, 0..=80;
        /// The direction in which they slope down, clockwise from north. Folds, and the main joints and faults, run across
        /// it. With `"none"`, the seed picks it.
        dip_toward_deg: Option<f32> = None, 0..=360;
        /// The height of the folds, from trough to crest.
        fold_m: f32 = 0.0, 0..=100_000;
        /// The distance from one fold to the next. With `"none"`, 1/3 of the map.
        fold_spacing_m: Option<f32> = None, 0.1..=40_000_000;
        /// How many faults cross the map. They offset the beds and shatter the rock, so valleys follow them.
        faults: usize = 0, 0..=64;
        /// How far a fault offsets the beds, at most.
        fault_throw_m: f32 = 100.0, 0..=100_000;
    }
}

params! {
    /// One bed of rock.
    @named
    pub struct Bed {
        /// `bed.NAME` is a field that is 1 where it is at the surface. Using the name of an inherited bed changes that bed.
        name: String = String::new();
        /// `false` leaves the bed out.
        enabled: bool = true;
        /// From its top to its bottom.
        thickness_m: f32 = 100.0, 0.01..=100_000;
        /// 0.15 is shale, 0.5 is middling and 0.9 is caprock. Soft rock wears faster and is cut by more gullies.
        hardness: f32 = 0.5, 0..=1;
        /// The steepest slope that stands in it. With `"none"`, from 25° for the softest rock through 42° to 85° for the hardest.
        steepest_deg: Option<f32> = None, 5..=88;
        /// Its colour where it is bare. With `"none"`, the layer's own.
        color: Option<Srgb> = None;
        /// How much it parts along its bedding, into ledges.
        ledges: f32 = 0.4, 0..=1;
        /// How much it breaks along joints, into blocks and clefts.
        joints: f32 = 0.6, 0..=1;
    }
}

impl Rock {
    pub fn enabled_beds(&self) -> impl Iterator<Item = &Bed> {
        self.beds.iter().filter(|bed| bed.enabled)
    }

    /// The enabled beds, or one of middling rock.
    pub fn stack(&self) -> Vec<Bed> {
        let mut beds: Vec<_> = self.enabled_beds().cloned().collect();
        beds.extend(beds.is_empty().then(Bed::default));
        beds
    }
}

/// From 0 where soil holds on a slope to 1 where the rock is bare. Hard rock makes little soil, and sheds it sooner.
#[inline(always)]
pub fn bareness(gradient: f32, hardness: f32) -> f32 {
    smoothstep(0.55, 1.0, gradient * (0.7 + 0.6 * hardness))
}

impl Bed {
    /// Rise over run.
    pub fn steepest(&self) -> f32 {
        let by_hardness_deg = match self.hardness {
            ..0.5 => lerp(25.0, 42.0, 2.0 * self.hardness),
            _ => lerp(42.0, 85.0, 2.0 * self.hardness - 1.0),
        };
        gradient_of(self.steepest_deg.unwrap_or(by_hardness_deg))
    }
}

#[cfg(test)]
mod tests;
