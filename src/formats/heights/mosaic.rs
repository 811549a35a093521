//! Joins georeferenced tiles of one grid into one map.

use ndarray::{Array2, Zip, s};

use crate::formats::{Error, admit};
use crate::r#gen::georeference::{Coordinates, Georeference};
use crate::r#gen::inputs::{Raster, Scale};

/// How far a tile's corner may be from a sample of the grid, in cells. Headers round their coordinates.
const SLACK: f64 = 0.1;

const WARP: &str = "Put the tiles on one grid first: gdalwarp -r cubic TILE TILE… heights.tif";

/// Where tiles overlap the later one wins, but for its voids. `Err` has the index of the tile at fault.
pub fn join(tiles: Vec<Raster>) -> Result<Raster, (usize, Error)> {
    let first = &tiles[0];
    let corner = |(index, tile)| corner(tile, first).map_err(|why| (index, Error::Unsupported(why)));
    let corners: Vec<[i64; 2]> = tiles.iter().enumerate().map(corner).collect::<Result<_, _>>()?;
    let ends = corners
        .iter()
        .zip(&tiles)
        .map(|([x, y], tile)| [x + tile.values.ncols() as i64, y + tile.values.nrows() as i64]);
    let [left, top] =
        corners.iter().fold([i64::MAX; 2], |least, [x, y]| [least[0].min(*x), least[1].min(*y)]);
    let [right, bottom] = ends.fold([i64::MIN; 2], |most, [x, y]| [most[0].max(x), most[1].max(y)]);
    let shape @ (rows, columns) = ((bottom - top) as usize, (right - left) as usize);
    admit(columns, rows, 5)
        .map_err(|error| (0, Error::Unsupported(format!("with the other tiles, {error}"))))?;

    // From the same tile whatever their order, since each rounds its coordinates in its own way.
    let (&[x, y], anchor) =
        corners.iter().zip(&tiles).min_by_key(|(corner, _)| **corner).expect("there is a tile");
    let place = anchor.place.as_ref().map(|place| place.shifted((left - x) as f64, (top - y) as f64));
    let bits =
        tiles.iter().filter_map(|tile| if let Scale::Unit { bits } = tile.scale { Some(bits) } else { None });
    let scale = bits.max().map_or(Scale::Metres, |bits| Scale::Unit { bits });
    let notes = vec![format!("joined {} tiles into {columns}×{rows} samples", tiles.len())];
    let systems = || tiles.iter().filter_map(|tile| Some(&tile.place.as_ref()?.crs));
    let is_assumed = systems().zip(systems().skip(1)).any(|(own, next)| own.agrees_with(next).is_none());
    let mut warnings = Vec::from_iter(is_assumed.then(|| {
        "the tiles give their coordinate systems in ways that cannot be compared, so they are taken to share one".into()
    }));

    let mut values = Array2::from_elem(shape, f32::NAN);
    let mut covered = Array2::from_elem(shape, false);
    for (tile, [x, y]) in tiles.into_iter().zip(corners) {
        let [x, y] = [x - left, y - top].map(|offset| offset as usize);
        let window = s![y..y + tile.values.nrows(), x..x + tile.values.ncols()];
        Zip::from(values.slice_mut(window)).and(&tile.values).for_each(|joined, &own| {
            *joined = if own.is_nan() { *joined } else { own };
        });
        covered.slice_mut(window).fill(true);
    }
    let missing = covered.iter().filter(|&&covered| !covered).count();
    warnings.extend((missing > 0).then(|| {
        let percent = (100 * missing).div_ceil(covered.len());
        format!("no tile covers {percent}% of the joined map, which counts as voids; add the missing tiles")
    }));
    Ok(Raster { values, scale, place, notes, warnings })
}

/// The column and row of a tile's first sample, among those of `first`.
fn corner(tile: &Raster, first: &Raster) -> Result<[i64; 2], String> {
    let (Some(own), Some(grid)) = (&tile.place, &first.place) else {
        return Err(
            "it has no georeference, so it has no place among other tiles. Put a world file beside each."
                .into(),
        );
    };
    if own.crs.agrees_with(&grid.crs) == Some(false) {
        return Err(format!("its coordinate system is not that of the first tile. {WARP}"));
    }
    if (tile.scale == Scale::Metres) != (first.scale == Scale::Metres) {
        return Err("of it and the first tile, one holds heights and the other shades of grey. \
                    Give --height-unit or --range, which holds for all."
            .into());
    }
    let own = beside(own, grid);
    let [x, y] = grid.cell_of(own.origin);
    let [right, bottom] = [tile.values.ncols() - 1, tile.values.nrows() - 1].map(|cells| cells as f64);
    let is_near = |[a, b]: [f64; 2], [c, d]: [f64; 2]| (a - c).abs() < SLACK && (b - d).abs() < SLACK;
    let keeps_step =
        |[column, row]: [f64; 2]| is_near(grid.cell_of(own.at(column, row)), [x + column, y + row]);
    if !keeps_step([right, 0.0]) || !keeps_step([0.0, bottom]) {
        return Err(format!("its cells are not the size of the first tile's. {WARP}"));
    }
    if !is_near([x, y], [x.round(), y.round()]) {
        return Err(format!("its samples lie between those of the first tile. {WARP}"));
    }
    Ok([x, y].map(|cell| (cell.round() as i32).into()))
}

/// With its longitudes counted so as to be near `other`'s, for tiles on both sides of the date line.
fn beside(place: &Georeference, other: &Georeference) -> Georeference {
    let mut place = place.clone();
    if let Coordinates::Geographic { unit_deg, .. } = place.crs.coordinates() {
        let turn = 360.0 / unit_deg;
        let turns = (place.origin[0] - other.origin[0]) / turn;
        // Tiles that are farther apart than half a turn may well be the two ends of a whole planet.
        place.origin[0] -= if turns.abs() > 0.9 { turn * turns.round() } else { 0.0 };
    }
    place
}
