//! Gives pages what a baked folder's tiles hold, so that a picture is evidence about those files. A map that the folder
//! lacks is made from those that it has.

use bytemuck::Zeroable;
use ndarray::Array2;

use super::page::Nodes;
use crate::core::array::from_rows;
use crate::core::error::Result;
use crate::r#gen::layers;
use crate::r#gen::normals::Green;
use crate::r#gen::refine::Window;
use crate::r#gen::terrain::Land;
use crate::r#gen::tiles::{Tile, cut};
use crate::preset::WorldParams;
use crate::store::folder::{Folder, HEIGHT_FILES};
use crate::store::tiles;
use crate::view::cover::{Rgba, fitted};
use crate::world::node::Node;

/// The most exact of the height maps that have tiles.
pub fn heights_file(folder: &Folder) -> Option<&'static str> {
    folder.manifest.refined()?;
    let has_tiles =
        |name: &&str| folder.manifest.file(&tiles::path(name, [0; 2])).is_some_and(|file| !file.outdated);
    HEIGHT_FILES.into_iter().find(has_tiles)
}

/// Each window's part of one map, for which each tile is read at most once. `None` if `read` finds no such tile.
fn gathered<T: Copy + Zeroable + Send>(
    folder: &Folder,
    windows: &[Window],
    read: impl Fn(&Tile) -> Result<Option<Array2<T>>>,
) -> Result<Option<Vec<Array2<T>>>> {
    let Some((refined, first)) = folder.manifest.refined().zip(windows.first()) else { return Ok(None) };
    let world = first.world();
    let mut maps: Vec<Array2<T>> =
        windows.iter().map(|window| from_rows(window.grid.shape(), |_, _| ())).collect();
    for tile in cut(&world, refined.tiles) {
        // The samples that a window and the tile have in common along an axis, as each of them counts.
        let shared = |window: &Window, way: usize| -> Vec<(usize, usize)> {
            let (axis, own) = [(world.x, window.grid.x), (world.y, window.grid.y)][way];
            let in_tile =
                |at: usize| axis.index(window.first[way] + at as isize).checked_sub(tile.first[way]);
            (0..own.samples)
                .filter_map(|at| Some((at, in_tile(at).filter(|&own| own <= tile.cells()[way])?)))
                .collect()
        };
        let overlaps: Vec<_> = windows.iter().map(|window| [0, 1].map(|way| shared(window, way))).collect();
        if overlaps.iter().all(|[columns, rows]| columns.is_empty() || rows.is_empty()) {
            continue;
        }
        let Some(source) = read(&tile)? else { return Ok(None) };
        for (map, [columns, rows]) in maps.iter_mut().zip(&overlaps) {
            for &(y, from_y) in rows {
                columns.iter().for_each(|&(x, from_x)| map[[y, x]] = source[[from_y, from_x]]);
            }
        }
    }
    Ok(Some(maps))
}

pub fn give(folder: &Folder, params: &WorldParams, windows: &[Window], nodes: &[Nodes]) -> Result<()> {
    fn set<T: Send + Sync + 'static>(
        nodes: &[Nodes],
        node: impl Fn(&Nodes) -> &Node<T>,
        values: Option<Vec<T>>,
    ) {
        nodes.iter().zip(values.into_iter().flatten()).for_each(|(nodes, value)| node(nodes).set(value));
    }
    let image = |name: &str, tile: &Tile| -> Result<Option<Rgba>> {
        Ok(folder.image(&tiles::path(name, tile.index))?.map(|map| fitted(map, tile.shape)))
    };
    let grey = |name: &str| {
        gathered(folder, windows, |tile| Ok(image(name, tile)?.map(|map| map.mapv(|[own, ..]| own))))
    };
    let rgb = |name: &str, green: Green| {
        let texel = |[red, own, blue, _]: [u8; 4]| green.turn([red, own, blue], Green::OpenGl);
        gathered(folder, windows, |tile| Ok(image(name, tile)?.map(|map| map.mapv(texel))))
    };
    let name = heights_file(folder).expect("a folder without them has no pager");
    let heights =
        gathered(folder, windows, |tile| folder.heights_in(&tiles::path(name, tile.index), tile.shape))?;
    let land =
        |(heights_m, window): (_, &Window)| Land::new(window.grid, heights_m, params.terrain.sea_level_m);
    set(nodes, |own| &own.ground, heights.map(|maps| maps.into_iter().zip(windows).map(land).collect()));
    set(nodes, |own| &own.normals, rgb("normal.png", params.normals.green)?);
    set(nodes, |own| &own.color, rgb("color.png", Green::OpenGl)?);
    set(nodes, |own| &own.occlusion, grey("occlusion.png")?);
    set(nodes, |own| &own.grass, grey("grass.png")?);
    let layers = layers::enabled(&params.layers).map(|layer| grey(&format!("splat_{}.png", layer.name)));
    let by_page = |layers: Vec<Vec<Array2<u8>>>| {
        let mut layers: Vec<_> = layers.into_iter().map(Vec::into_iter).collect();
        windows.iter().map(|_| layers.iter_mut().filter_map(Iterator::next).collect()).collect()
    };
    set(nodes, |own| &own.splats, layers.collect::<Result<Option<Vec<_>>>>()?.map(by_page));
    Ok(())
}
