//! The terrain as an adaptive mesh, with the detail that it loses kept in a normal map.

mod laid;
mod simplify;

use ndarray::Array2;

pub use self::laid::{roads, water};
use self::simplify::{Simplified, scan, simplify};
use super::model::{Material, Model, Part, cross, unit};
use super::normals::Slopes;
use super::paths::Paths;
use super::terrain::Land;
use super::tiles::Fit;
use crate::core::grid::Grid;
use crate::core::math::to_u8;
use crate::core::param::{choice, params};

const TRIANGLES: usize = 200_000;

choice! {
    pub enum MeshFormat {
        Glb = "glb",
        Obj = "obj",
    }
}

params! {
    /// The mesh of `terragen mesh` and `--target gltf`. It is refined until it meets either limit.
    pub struct MeshParams {
        /// The most that it may lie above or below any sample of the height map.
        error_m: Option<f32> = None, 0..=100_000;
        /// The most triangles. With `"none"`, as many as `error_m` needs, or 200,000 without that.
        triangles: Option<usize> = None, 2..=50_000_000;
        /// The files to write.
        formats: Vec<MeshFormat> = vec![MeshFormat::Glb];
    }
}

impl MeshParams {
    pub fn most_triangles(&self) -> usize {
        self.triangles.unwrap_or(if self.error_m.is_some() { 50_000_000 } else { TRIANGLES })
    }
}

pub struct Mesh {
    /// The first part is the ground, with its north-west corner at the origin. The images are its colour and normals.
    pub model: Model,
    pub error_m: f32,
}

pub fn mesh(params: &MeshParams, land: &Land, color: &Array2<[u8; 3]>, paths: Option<&Paths>) -> Mesh {
    let fit = Fit::closed(land.grid);
    let (heights_m, grid) = (fit.heights(&land.heights_m), fit.to);
    let care = paths.map(|paths| laid::care(paths, &grid));
    let simplified =
        simplify(&heights_m, care.as_ref(), params.error_m.unwrap_or(0.0), params.most_triangles());
    let (samples, cell_m) = (&simplified.samples, grid.x.cell_m());
    let mut part = Part {
        positions: samples
            .iter()
            .map(|&[x, y]| [(x as f64 * cell_m) as f32, heights_m[[y, x]], (y as f64 * cell_m) as f32])
            .collect(),
        // A sample is at the middle of its texel.
        uvs: samples
            .iter()
            .map(|&[x, y]| {
                [(x as f32 + 0.5) / grid.x.samples as f32, (y as f32 + 0.5) / grid.y.samples as f32]
            })
            .collect(),
        triangles: simplified.triangles.clone(),
        material: Material { color_map: Some(0), normal_map: Some(1), ..Material::default() },
        ..Part::default()
    };
    part.smooth();
    // East, along the surface. Crossing the normal with it gives north, which is up in the image.
    part.tangents =
        part.normals.iter().map(|&[x, y, _]| unit([y, -x, 0.0])).map(|[x, y, z]| [x, y, z, 1.0]).collect();
    let color = fit.colors(color).mapv(|[red, green, blue]| [red, green, blue, 255]);
    let images = vec![color, residual(&part, &simplified, &heights_m, &grid)];
    Mesh { model: Model { parts: vec![part], images, clamps: true }, error_m: simplified.error_m }
}

/// The land's normals in the mesh's own tangent space, so that no slope counts twice.
fn residual(part: &Part, simplified: &Simplified, heights_m: &Array2<f32>, grid: &Grid) -> Array2<[u8; 4]> {
    let slopes: Vec<_> = (0..grid.y.samples).map(|y| Slopes::of_row(heights_m, grid, y)).collect();
    let dot = |a: [f32; 3], b: [f32; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let mut map = Array2::from_elem(grid.shape(), [0; 4]);
    for triangle in &part.triangles {
        let corners = triangle.map(|index| index as usize);
        scan(corners.map(|index| simplified.samples[index]), |[x, y], weights| {
            let blend = |of: &dyn Fn(usize, usize) -> f32| {
                unit([0, 1, 2].map(|axis| (0..3).map(|i| weights[i] as f32 * of(corners[i], axis)).sum()))
            };
            let (normal, tangent) = (
                blend(&|index, axis| part.normals[index][axis]),
                blend(&|index, axis| part.tangents[index][axis]),
            );
            let (bitangent, wanted) =
                (cross(normal, tangent), [-slopes[y].east[x], 1.0, -slopes[y].south[x]]);
            // Between vertices the three are not quite square to each other, so this inverts them by Cramer's rule.
            let rows = [cross(bitangent, normal), cross(normal, tangent), cross(tangent, bitangent)];
            let [red, green, blue] =
                unit(rows.map(|row| dot(row, wanted))).map(|along| to_u8(0.5 * along + 0.5));
            map[[y, x]] = [red, green, blue, 255];
        });
    }
    map
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::r#gen::normals::{Green, normal_map};
    use crate::testing::land_of;

    /// The slow way: every triangle is tried for the sample. Returns the corners and their weights.
    fn under(part: &Part, [x, z]: [f32; 2]) -> ([usize; 3], [f32; 3]) {
        let weigh = |triangle: &[u32; 3]| {
            let corners = triangle.map(|index| index as usize);
            let areas = [0, 1, 2].map(|i| {
                let [a, b] = [1, 2].map(|step| part.positions[corners[(i + step) % 3]]);
                (a[2] - z) * (b[0] - x) - (a[0] - x) * (b[2] - z)
            });
            areas
                .iter()
                .all(|&area| area >= 0.0)
                .then(|| (corners, areas.map(|area| area / areas.iter().sum::<f32>())))
        };
        part.triangles.iter().find_map(weigh).expect("an upward triangle covers every sample")
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(12))]

        #[test]
        fn the_mesh_keeps_its_limits_and_its_normal_map_gives_back_the_land(
            seed in 0u32..999, width in 17usize..50, height in 17usize..50, error_m in 0.0f32..30.0, triangles in 2usize..900,
        ) {
            let land = land_of(&format!("seed = {seed}\n[terrain]\nsize = [{width}, {height}]\nextent_m = {}", 64 * (width - 1)));
            let params = MeshParams { error_m: Some(error_m), triangles: Some(triangles), ..Default::default() };
            let made = mesh(&params, &land, &Array2::from_elem(land.grid.shape(), [0; 3]), None);
            let (part, mut worst_m) = (&made.model.parts[0], 0.0f32);
            for ((y, x), wanted) in normal_map(&land.heights_m, &land.grid, Green::OpenGl).indexed_iter() {
                let (corners, weights) = under(part, [64.0 * x as f32, 64.0 * y as f32]);
                let blend = |of: &dyn Fn(usize) -> [f32; 3]| [0, 1, 2].map(|axis| (0..3).map(|i| weights[i] * of(corners[i])[axis]).sum::<f32>());
                worst_m = worst_m.max((blend(&|i| part.positions[i])[1] - land.heights_m[[y, x]]).abs());

                let (normal, tangent) = (unit(blend(&|i| part.normals[i])), unit(blend(&|i| [0, 1, 2].map(|axis| part.tangents[i][axis]))));
                let [t, b, n, _] = made.model.images[1][[y, x]].map(|byte| f32::from(byte) / 127.5 - 1.0);
                let [east, up, south] = unit([0, 1, 2].map(|i| t * tangent[i] + b * cross(normal, tangent)[i] + n * normal[i]));
                prop_assert!([east, -south, up].iter().zip(wanted).all(|(along, &byte)| to_u8(0.5 * along + 0.5).abs_diff(byte) <= 2));
            }
            prop_assert!((worst_m - made.error_m).abs() < 1e-3 && part.triangles.len() <= triangles);
            prop_assert!(made.error_m <= error_m || part.triangles.len() + 2 > triangles);
        }
    }

    #[test]
    fn level_ground_is_two_triangles() {
        let land = land_of("[terrain]\nsize = 33\nsteps = [{ op = 'spectral', relief_m = 0 }]");
        let made = mesh(&MeshParams::default(), &land, &Array2::from_elem((33, 33), [0; 3]), None);
        assert_eq!(made.model.parts[0].triangles.len(), 2);
    }
}
