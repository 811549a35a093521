//! Reads the shapes that a preset takes from drawings, and lays them on the map.

use super::rasters::{Hashes, read_file};
use crate::core::error::Result;
use crate::core::grid::Grid;
use crate::core::param::{Conflict, ShapePath};
use crate::core::path::Path;
use crate::formats::shapes::{self, Drawing, Space};
use crate::r#gen::georeference::{Crs, Georeference};
use crate::r#gen::shape::Shape;
use crate::preset::Preset;

/// The map, and where it lies.
pub struct Site<'a> {
    pub grid: Grid,
    pub place: &'a Georeference,
}

/// `owner` is the key of the step or field that names it.
pub fn load(
    preset: &Preset,
    owner: &str,
    path: &ShapePath,
    site: &Site,
    hashes: &mut Hashes,
) -> Result<Shape> {
    let bytes = read_file(&path.file.0)?;
    let blame = |why: String| {
        let message = format!("in {}: {why}", path.file.0.display());
        preset.blame(Conflict { key: format!("{owner}.shape"), message, within: None })
    };
    let drawing = shapes::read(&bytes, path.id.as_deref()).map_err(blame)?;
    let mut hasher = blake3::Hasher::new();
    hasher.update(&bytes);
    if drawing.space != Space::Page {
        // The same coordinates are another part of a map that lies elsewhere.
        hasher.update(bytemuck::cast_slice(&[site.place.origin, site.place.across, site.place.down]));
    }
    hashes.insert(path.file.clone(), hasher.finalize());
    site.lay(&drawing).map_err(blame)
}

impl Site<'_> {
    fn lay(&self, drawing: &Drawing) -> Result<Shape, String> {
        let axes = [self.grid.x, self.grid.y];
        if let Space::Coordinates { epsg } = drawing.space {
            self.check_system(drawing, epsg)?;
        }
        let metres = |&point: &[f64; 2]| match drawing.space {
            Space::Page => [0, 1].map(|axis| point[axis] * axes[axis].length_m),
            Space::Coordinates { .. } => {
                [0, 1].map(|axis| self.place.cell_of(point)[axis] * axes[axis].cell_m())
            }
        };
        let path = |part: &shapes::Part| {
            Path::new(
                part.points.iter().map(|point| metres(point).map(|at_m| at_m as f32)).collect(),
                part.closed,
            )
        };
        let shape =
            Shape { figures: drawing.figures().map(|parts| parts.iter().map(path).collect()).collect() };

        // An outline may run over the edge, as one drawn round a coast does.
        let [low_m, high_m] = shape.bounds();
        let lengths_m = axes.map(|axis| axis.length_m as f32);
        let most_m = 100.0 * self.grid.longer_m() as f32;
        let touches = |axis: usize| {
            (0.0..most_m).contains(&high_m[axis]) && (-most_m..=lengths_m[axis]).contains(&low_m[axis])
        };
        if touches(0) && touches(1) {
            return Ok(shape);
        }
        let remedy = match drawing.space {
            Space::Page => "The page is stretched over the map, so move the shape onto the page".into(),
            Space::Coordinates { .. } => {
                let [x, y] = self.place.origin;
                format!(
                    "Export it in the map's own coordinates, in which the north-west corner is ({x}, {y}). {}",
                    self.reprojection()
                )
            }
        };
        Err(format!(
            "the shape is off the map, from {low_m:?} to {high_m:?} in metres east and south. {remedy}"
        ))
    }

    fn reprojection(&self) -> String {
        let code = self.place.crs.epsg().map_or("CODE".into(), |code| code.to_string());
        format!("To reproject it: ogr2ogr -t_srs EPSG:{code} new.geojson old.geojson")
    }

    fn check_system(&self, drawing: &Drawing, epsg: Option<u32>) -> Result<(), String> {
        let own = &self.place.crs;
        let could_be_degrees = drawing
            .parts
            .iter()
            .flat_map(|part| &part.points)
            .all(|[x, y]| x.abs() <= 180.0 && y.abs() <= 90.0);
        // GeoJSON that names no system is in degrees, unless it plainly is not.
        let code = epsg.or((could_be_degrees && self.grid.longer_m() > 1000.0).then_some(4326));
        let Some((code, (crs, _))) = code.and_then(|code| Some((code, Crs::parse(&format!("EPSG:{code}"))?)))
        else {
            return Ok(());
        };
        match (own.keys.is_empty(), own.agrees_with(&crs)) {
            (true, _) if self.place.origin == [0.0; 2] => Err(format!(
                "its coordinates are in EPSG:{code}, and the map has no place on the Earth. \
                 Start from a georeferenced `file` step, or draw the shape as SVG"
            )),
            (false, Some(false)) => Err(format!(
                "its coordinates are in EPSG:{code}, which is not the map's system. \
                 Export it in that of the height map. {}",
                self.reprojection()
            )),
            _ => Ok(()),
        }
    }
}
