//! A preset as fields and textures in memory, each made when it is first asked for.

pub mod import;
pub mod rasters;
