//! The skybox: all that the viewer shows above the horizon, rendered on the CPU.
//!
//! Rays are marched through the viewer's own clouds. Being offline, it also solves for their multiple scattering, and
//! follows their shadows through the air.

mod air;
mod diffusion;
mod discs;
mod eye;
mod high;
mod inputs;
mod keys;
mod lanes;
mod lights;
mod march;
mod medium;
mod night;
mod rain;
mod render;
mod scene;
mod shading;
mod shadow;
mod shafts;

pub use self::inputs::{Cloudscape, Settings};
pub use self::keys::{SkyboxFormat, SkyboxParams};
pub use self::render::{Skybox, bands};

#[cfg(test)]
mod tests;
