//! The clouds that the viewer and the skybox draw: a tile of modelled clouds as a signed distance field, noise that
//! billows its surface (after Schneider 2023, "Nubis³"), and a sheet of cirrus far above.
//!
//! Layer space is measured in voxels: x is east, y up from the clouds' base, and z south. Clouds have the same shapes
//! and the same optical depths in it whatever their size in metres.

mod billows;
pub mod cirrus;
mod cumulus;
mod deck;
mod distance;
mod scale;
pub mod volumes;

use ndarray::Array3;

pub use self::billows::billows;
pub use self::distance::decode;
pub use self::scale::{BELOW, BILLOW_PERIOD, Scale, side};
use self::volumes::CloudVolumes;
use super::{CloudForm, CloudParams};
use crate::core::random::Random;

/// Heaped clouds cover no more than this. A deck closes the rest of the sky.
const MOST_HEAPED: f32 = 0.5;
/// Wind aloft is this much faster than on the ground.
pub const ALOFT: f32 = 3.0;
/// Shadows on the ground are cast as by a light whose elevation has at least this sine.
pub const LOWEST_SHADOW: f32 = 0.1;

impl CloudParams {
    /// The shares of the sky that the low clouds and the cirrus cover.
    pub fn covers(&self) -> [f32; 2] {
        match self.form {
            _ if self.cover == 0.0 => [0.0; 2],
            CloudForm::Cirrus => [0.0, self.cover.max(self.cirrus)],
            _ => [self.cover, self.cirrus],
        }
    }
}

/// In voxels. A deck that closes the sky between heaped clouds is lower than they are.
fn deck_height(params: &CloudParams) -> f32 {
    let height = Scale::of(params).height;
    if params.form == CloudForm::Stratocumulus { height } else { height.min(9.0) }
}

/// The height at which a deck is widest, in voxels.
#[cfg(feature = "view")]
pub fn deck_waist(params: &CloudParams) -> f32 {
    deck::WAIST * deck_height(params)
}

/// The distance to the low clouds' smooth outline, as bytes for [`decode`], indexed `[y + BELOW, z, x]`.
pub fn outline(params: &CloudParams, volumes: &CloudVolumes, random: Random) -> Array3<u8> {
    let scale = Scale::of(params);
    let [cover, _] = params.covers();
    let side = side(volumes.shape.dim().2);
    let weather = volumes.weather(side);
    let heaped = if params.form == CloudForm::Stratocumulus { 0.0 } else { cover.min(MOST_HEAPED) };
    let towers = params.form == CloudForm::Towering;
    let puffs = cumulus::puffs(&weather, heaped, scale.height, towers, random.named("cumulus"));
    let share = (cover - heaped) / (1.0 - heaped);
    let deck =
        (share > 0.0).then(|| deck::Deck::new(&weather, share, deck_height(params), random.named("deck")));
    distance::field(side, scale.slices(), &puffs, deck.as_ref(), volumes)
}

#[cfg(test)]
pub mod tests;
