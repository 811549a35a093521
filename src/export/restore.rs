//! Lets a world read nodes back from an earlier bake, in place of making them again.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use ndarray::Array2;
use rayon::prelude::*;

use super::groups::{ALL, PATHS, ScatterFiles, depth_name};
use crate::core::array::flat;
use crate::core::error::Result;
use crate::core::math::to_u16;
use crate::formats::ply;
use crate::r#gen::terrain::Land;
use crate::store::cache;
use crate::store::folder::Folder;
use crate::store::manifest::Manifest;
use crate::store::staging::Staging;
use crate::world::World;
use crate::world::land::{Depth, RoundedDepths};
use crate::world::node::{Handle, Node, Reads};

/// Reads back a folder's base maps, where `world` would write the same ones.
struct Restorer {
    folder: Arc<Folder>,
    nodes: Vec<Handle>,
}

impl Restorer {
    fn offer<T: Send + Sync + 'static>(
        &mut self,
        node: Node<T>,
        path: &str,
        read: impl Fn(&Folder, &str) -> Option<T> + Send + Sync + 'static,
    ) {
        if self.folder.manifest.file(path).is_some() {
            let folder = self.folder.clone();
            let path = path.to_owned();
            node.restore_with(move || read(&folder, &path));
        }
        self.nodes.extend(node.handles());
    }
}

fn grey(folder: &Folder, path: &str) -> Option<Array2<u8>> {
    folder.image(path).ok()?.map(|map| map.mapv(|[level]| level))
}

/// Only what the files hold exactly is read from them, so the bytes that follow are the same either way. With
/// `for_tiles`, that includes what only tiles need. The offer stands while the nodes returned are held.
pub fn from_files(world: &World, out: &Path, manifest: &Manifest, for_tiles: bool) -> Vec<Handle> {
    let keys: Vec<_> = ALL
        .iter()
        .filter(|group| group.is_of_land())
        .flat_map(|group| (group.assets)(world))
        .map(|asset| asset.key)
        .collect();
    let files =
        manifest.files.iter().filter(|file| keys.contains(&file.key) && !file.path.starts_with("tiles/"));
    let current = Manifest {
        files: files.cloned().collect(),
        terrain: manifest.terrain.clone(),
        ..Manifest::of(Default::default())
    };
    let mut restorer = Restorer {
        folder: Arc::new(Folder { is_strict: true, ..Folder::new(out, current) }),
        nodes: Vec::new(),
    };

    restorer.offer(world.snow(), "snow.png", grey);
    restorer.offer(world.flow(), "masks/flow.png", grey);
    restorer.offer(world.occlusion(), "masks/occlusion.png", grey);
    let splats: Vec<_> =
        world.layers().iter().map(|layer| format!("masks/splat_{}.png", layer.name)).collect();
    restorer.offer(world.splats(), &splats[0].clone(), move |folder, _| {
        splats.par_iter().map(|path| grey(folder, path)).collect()
    });
    for entry in world.params().enabled_scatter() {
        restorer.offer(world.instances(entry), &ScatterFiles::of(entry).instances, |folder, path| {
            folder.read(path, |bytes, _| ply::read(bytes)).ok()?
        });
    }
    if for_tiles {
        let grid = world.grid();
        let sea_m = world.params().terrain.sea_level_m;
        restorer.offer(world.ground(), "height.exr", move |folder, path| {
            Some(Land::new(grid, folder.heights_as(&[path]).ok()??, sea_m))
        });
        restorer.offer(world.lakes(), "height.exr", |folder, _| {
            Some(folder.manifest.terrain.as_ref()?.lakes.clone())
        });
        if let Some(paths) = world.paths() {
            restorer.offer(paths, PATHS, |folder, path| folder.paths(path).ok()?);
        }
        for kind in Depth::ALL {
            restorer.offer(
                world.rounded(kind),
                &format!("{}.png", depth_name(world, kind)),
                |folder, path| {
                    folder
                        .depths(path)
                        .ok()?
                        .map(|(shares, max_m)| RoundedDepths::new(&shares.mapv(to_u16), max_m))
                },
            );
        }
    }
    restorer.nodes
}

/// The shaped land. No baked file holds its sediment, diggings and basins exactly, so it has the folder's cache.
pub struct CachedLand {
    node: Node<Land>,
    was_read: Arc<AtomicBool>,
}

impl CachedLand {
    /// While this is held, the land is read from the cache of the folder `from`, if that has it.
    pub fn new(world: &World, from: Option<&Path>) -> Self {
        let land = Self { node: world.shaped(), was_read: Arc::default() };
        let key = land.node.key().clone();
        let grid = world.grid();
        let sea_m = world.params().terrain.sea_level_m;
        let was_read = land.was_read.clone();
        if let Some(out) = from.filter(|out| cache::has(out, &key)).map(Path::to_owned) {
            land.node.restore_with(move || {
                let ((basins, notes, paths), maps) =
                    cache::read(&out, &key, grid.x.samples * grid.y.samples)?;
                let [heights_m, sediment_m, dug_m, scree_m, ice_m] =
                    maps.map(|map| Array2::from_shape_vec(grid.shape(), map).ok());
                was_read.store(heights_m.is_some(), Ordering::Relaxed);
                Some(Land {
                    sediment_m,
                    dug_m,
                    scree_m,
                    ice_m,
                    basins,
                    notes,
                    paths,
                    ..Land::new(grid, heights_m?, sea_m)
                })
            });
        }
        land
    }

    /// Writes it into a folder's cache, if it has been shaped anew.
    pub fn save(&self, out: &Path, staging: &Staging) -> Result<()> {
        let Some(land) = self.node.made().filter(|_| !self.was_read.load(Ordering::Relaxed)) else {
            return Ok(());
        };
        let maps = [
            Some(&land.heights_m),
            land.sediment_m.as_ref(),
            land.dug_m.as_ref(),
            land.scree_m.as_ref(),
            land.ice_m.as_ref(),
        ];
        cache::write(
            out,
            staging,
            self.node.key(),
            (&land.basins, &land.notes, &land.paths),
            &maps.map(|map| map.map_or(&[][..], flat)),
        )
    }
}
