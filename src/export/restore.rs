//! Lets a world read nodes back from an earlier bake, in place of making them again.

use std::path::Path;
use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;

use super::groups::{ALL, depth_name};
use crate::core::error::Result;
use crate::core::math::{flat, to_u16};
use crate::r#gen::terrain::Land;
use crate::store::cache;
use crate::store::folder::Folder;
use crate::store::manifest::Manifest;
use crate::store::staging::Staging;
use crate::world::World;
use crate::world::land::{Depth, RoundedDepths};
use crate::world::node::{Handle, Node, Reads};

/// Those of a folder's base maps that `world` would write just so.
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
    if for_tiles {
        let grid = world.grid();
        let sea_m = world.params().terrain.sea_level_m;
        restorer.offer(world.ground(), "height.exr", move |folder, path| {
            Some(Land::new(grid, folder.heights_as(&[path]).ok()??, sea_m))
        });
        restorer.offer(world.lakes(), "height.exr", |folder, _| {
            Some(folder.manifest.terrain.as_ref()?.lakes.clone())
        });
        for kind in [Depth::Sediment, Depth::Water, Depth::Dug] {
            restorer.offer(world.rounded(kind), &format!("{}.png", depth_name(kind)), |folder, path| {
                folder
                    .depths(path)
                    .ok()?
                    .map(|(shares, max_m)| RoundedDepths::new(&shares.mapv(to_u16), max_m))
            });
        }
    }
    restorer.nodes
}

/// The shaped land, which is read from the folder's cache if that has it. No baked file holds its sediment,
/// diggings and basins exactly.
pub fn from_cache(world: &World, out: &Path) -> Node<Land> {
    let land = world.shaped();
    let out = out.to_owned();
    let key = land.key().clone();
    let grid = world.grid();
    let sea_m = world.params().terrain.sea_level_m;
    if cache::has(&out, &key) {
        land.restore_with(move || {
            let ((basins, notes), maps) = cache::read(&out, &key, grid.x.samples * grid.y.samples)?;
            let [heights_m, sediment_m, dug_m] =
                maps.map(|map| Array2::from_shape_vec(grid.shape(), map).ok());
            Some(Land { sediment_m, dug_m, basins, notes, ..Land::new(grid, heights_m?, sea_m) })
        });
    }
    land
}

/// Writes the land into the folder's cache, if it has been made.
pub fn cache_land(node: &Node<Land>, out: &Path, staging: &Staging) -> Result<()> {
    let Some(land) = node.made() else { return Ok(()) };
    let maps = [Some(&land.heights_m), land.sediment_m.as_ref(), land.dug_m.as_ref()];
    cache::write(
        out,
        staging,
        node.key(),
        (&land.basins, &land.notes),
        &maps.map(|map| map.map_or(&[][..], flat)),
    )
}
