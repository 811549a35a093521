//! Writes a volume twice: as KTX2 with its mip levels, and as a PNG atlas of its slices.

use bytemuck::Pod;
use ndarray::Array3;

use crate::core::error::Result;
use crate::export::job::Job;
use crate::export::targets::Offer;
use crate::formats::atlas::Atlas;
use crate::formats::ktx2;
use crate::formats::texture::Texture;
use crate::store::manifest::FileEntry;

pub fn write<T: Pod + Sync>(
    job: &Job,
    name: &str,
    content: &str,
    base: &Array3<T>,
    mips: impl FnOnce() -> Vec<Array3<T>> + Send,
) -> Result<()> {
    let ((depth, height, width), content) = (base.dim(), format!("{content}; it tiles on all three axes"));
    let write_volume = || {
        let mips = mips();
        let volume = Texture::volume(base, &mips);
        let entry = FileEntry::new(
            &format!("{name}.ktx2"),
            &content,
            &format!("ktx2, {}", volume.texel.name()),
            (height, width),
        );
        job.write(entry.with("depth", depth).with("levels", volume.levels.len()), |sink| {
            ktx2::write(sink, &volume, false)
        })?;
        job.export(Offer::Volume(name, &content, &volume))
    };
    let write_atlas = || {
        let (atlas, volume) = (Atlas::compact(depth), Texture::volume(base, &[]));
        job.write(FileEntry::atlas(atlas, name, &volume), |sink| atlas.write(sink, &volume))
    };
    let (volume, atlas) = rayon::join(write_volume, write_atlas);
    volume.and(atlas)
}
