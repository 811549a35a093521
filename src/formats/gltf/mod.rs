//! glTF 2: static meshes with base colour and normal maps.

mod read;
mod write;

pub use self::read::read;
pub use self::write::write;

#[cfg(test)]
mod tests;
