//! Plants and rocks scattered over the land: the keys of `[[scatter]]`, and where each instance stands.

mod bins;
mod instance;
mod keys;
mod pattern;
mod place;

pub use self::bins::Bins;
pub use self::instance::Instance;
pub use self::keys::{Kind, Look, Scatter};
pub use self::pattern::{FULL_DENSITY, least_spacing_m};
pub use self::place::{Neighbours, Site, density, height_at, is_under_water, place};

#[cfg(test)]
mod tests;
