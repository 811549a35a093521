//! The terrain as an adaptive mesh, with the detail that it loses kept in a normal map.

mod delaunay;
pub mod laid;
mod misses;
mod scan;
mod simplify;

use ndarray::Array2;
use rayon::prelude::*;

use self::delaunay::area;
use self::scan::{bounds, scan};
pub use self::simplify::Budget;
use self::simplify::{Ground, Simplified};
use super::fit::{Fit, Surroundings};
use super::model::{Material, Part, cross, unit};
use super::normals::Slopes;
use super::paths::Paths;
use crate::core::array::{flat_mut, zeros};
use crate::core::math::to_u8;
use crate::core::param::{Size, choice, params};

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
        /// The most triangles, of all chunks together. With `"none"`, as many as `error_m` needs, or without that
        /// 200,000 times `terrain.refine`.
        triangles: Option<usize> = None, 2..=50_000_000;
        /// The files to write.
        formats: Vec<MeshFormat> = vec![MeshFormat::Glb];
        /// Cuts it into this many columns and rows of files, whose borders meet. `--chunks` sets this.
        chunks: Option<Size> = None, 1..=256;
        /// The levels of detail in a `.glb` file. Each has about a quarter of the triangles of the one before.
        lods: usize = 1, 1..=8;
        /// Puts the instances of `[[scatter]]` into the `.glb` files, through `EXT_mesh_gpu_instancing`.
        instances: bool = false;
        /// The level of detail of their models there. 0 is the finest.
        instance_lod: usize = 1, 0..=1;
    }
}

impl MeshParams {
    /// For each of so many `pieces`, of land that is refined by `factor`.
    pub fn budget(&self, pieces: usize, factor: usize) -> Budget {
        let total = self.triangles.or(self.error_m.is_none().then_some(factor * TRIANGLES));
        Budget {
            error_m: self.error_m.unwrap_or(0.0),
            triangles: total.map_or(50_000_000, |total| (total / pieces).max(2)),
            has_neighbours: pieces > 1,
        }
    }
}

/// The mesh of the part of the land that a [`Fit`] makes.
pub struct Piece {
    fit: Fit,
    around: Surroundings,
    heights_m: Array2<f32>,
    care: Option<Array2<u8>>,
    budget: Budget,
    simplified: Simplified,
}

/// A piece with its textures, in metres from the map's north-west corner.
pub struct Mesh {
    /// From the finest, each with the most that it is off.
    pub levels: Vec<(Part, f32)>,
    /// Its colour and its normals.
    pub images: [Array2<[u8; 4]>; 2],
}

impl Piece {
    pub fn new(fit: &Fit, heights_m: &Array2<f32>, paths: Option<&Paths>, budget: Budget) -> Self {
        let around = fit.surroundings(heights_m);
        let heights_m = around.inner.crop(&around.heights_m);
        let care = paths.map(|paths| laid::care(paths, &fit.to, &fit.tile()));
        let simplified = Ground { heights_m: &heights_m, care: care.as_ref() }.simplified(budget);
        Self { fit: *fit, around, heights_m, care, budget, simplified }
    }

    /// The land's.
    pub fn heights_m(&self) -> &Array2<f32> {
        &self.heights_m
    }

    /// The mesh's own height at a place, which is counted in cells from the piece's corner.
    pub fn height_at(&self, at: [f64; 2]) -> f32 {
        self.simplified.height_at(&self.heights_m, at)
    }

    /// `color` is of the same part of the land as the heights were.
    pub fn mesh(&self, color: &Array2<[u8; 3]>, lods: usize) -> Mesh {
        let Surroundings { heights_m, grid, inner } = &self.around;
        let slopes: Vec<_> =
            (0..grid.y.samples).into_par_iter().map(|y| Slopes::of_row(heights_m, grid, y)).collect();
        let upward = |[x, y]: [usize; 2]| {
            let (row, x) = (&slopes[inner.first[1] + y], inner.first[0] + x);
            [-row.east[x], 1.0, -row.south[x]]
        };
        let mut levels = vec![(self.part(&self.simplified, upward), self.simplified.error_m)];
        let ground = Ground { heights_m: &self.heights_m, care: self.care.as_ref() };
        let mut coarser = None;
        for _ in 1..lods {
            let next = ground.coarser(coarser.as_ref().unwrap_or(&self.simplified), self.budget);
            levels.push((self.part(&next, upward), next.error_m));
            coarser = Some(next);
        }
        let color = self.fit.colors(color).mapv(|[red, green, blue]| [red, green, blue, 255]);
        let normals = baked_normal_map(&levels[0].0, &self.simplified, self.heights_m.dim(), upward);
        Mesh { levels, images: [color, normals] }
    }

    fn part(&self, simplified: &Simplified, upward: impl Fn([usize; 2]) -> [f32; 3]) -> Part {
        let (rows, columns) = self.heights_m.dim();
        let first = self.fit.tile().first;
        let along_m = |sample: usize| (sample as f64 * self.fit.to.x.cell_m()) as f32;
        let samples = || simplified.samples.iter().map(|sample| sample.map(usize::from));
        let mut part = Part {
            positions: samples()
                .map(|[x, y]| [along_m(first[0] + x), self.heights_m[[y, x]], along_m(first[1] + y)])
                .collect(),
            // A sample is at the middle of its texel.
            uvs: samples()
                .map(|[x, y]| [(x as f32 + 0.5) / columns as f32, (y as f32 + 0.5) / rows as f32])
                .collect(),
            triangles: simplified.triangles.clone(),
            material: Material {
                color_map: Some(0),
                normal_map: Some(1),
                specular: Material::MATTE,
                ..Material::PLAIN
            },
            ..Part::default()
        };
        part.smooth();
        for (normal, at @ [x, y]) in part.normals.iter_mut().zip(samples()) {
            // The land's own, on which neighbours agree.
            if self.budget.has_neighbours && (x == 0 || y == 0 || x + 1 == columns || y + 1 == rows) {
                *normal = unit(upward(at));
            }
        }
        // East, along the surface. Crossing the normal with it gives north, which is up in the image.
        part.tangents = part
            .normals
            .iter()
            .map(|&[x, y, _]| unit([y, -x, 0.0]))
            .map(|[x, y, z]| [x, y, z, 1.0])
            .collect();
        part
    }
}

/// The land's normals in the mesh's own tangent space, so that no slope counts twice.
fn baked_normal_map(
    part: &Part,
    simplified: &Simplified,
    shape: (usize, usize),
    upward: impl Fn([usize; 2]) -> [f32; 3] + Sync,
) -> Array2<[u8; 4]> {
    const BAND: usize = 32;
    // In the order that `scan` wants.
    let indices = |&[a, b, c]: &[u32; 3]| [a, c, b].map(|index| index as usize);
    let samples = |triangle: &[u32; 3]| indices(triangle).map(|index| simplified.samples[index]);
    let mut bands = vec![Vec::new(); shape.0.div_ceil(BAND)];
    for triangle in &part.triangles {
        let [north, south] = bounds(samples(triangle))[1].map(|y| usize::from(y) / BAND);
        bands[north..=south].iter_mut().for_each(|band| band.push(triangle));
    }
    let mut map = zeros(shape);
    flat_mut(&mut map).par_chunks_mut(BAND * shape.1).zip(bands).enumerate().for_each(
        |(band, (out, triangles))| {
            let top = band * BAND;
            for triangle in triangles {
                let (corners, samples) = (indices(triangle), samples(triangle));
                let whole = area(samples) as f32;
                scan(samples, top as u16..(top + BAND) as u16, |at, weights| {
                    let [x, y] = at.map(usize::from);
                    let texel: &mut [u8; 4] = &mut out[(y - top) * shape.1 + x];
                    // Triangles agree along the edges that they share.
                    if texel[3] == 0 {
                        let weights = weights.map(|weight| weight as f32 / whole);
                        *texel = in_tangent_space(part, corners, weights, upward([x, y]));
                    }
                });
            }
        },
    );
    map
}

/// A direction as a texel of a normal map, at a place that has these `weights` of a triangle's `corners`.
fn in_tangent_space(part: &Part, corners: [usize; 3], weights: [f32; 3], direction: [f32; 3]) -> [u8; 4] {
    let blend = |values: [&[f32]; 3]| {
        unit([0, 1, 2].map(|axis| (0..3).map(|corner| weights[corner] * values[corner][axis]).sum()))
    };
    let normal = blend(corners.map(|index| &part.normals[index][..]));
    let tangent = blend(corners.map(|index| &part.tangents[index][..]));
    let bitangent = cross(normal, tangent);
    // Between vertices the three are not quite square to each other, so this inverts them by Cramer's rule.
    let rows = [cross(bitangent, normal), cross(normal, tangent), cross(tangent, bitangent)];
    let along = rows.map(|row| row[0] * direction[0] + row[1] * direction[1] + row[2] * direction[2]);
    let [red, green, blue] = unit(along).map(|along| to_u8(0.5 * along + 0.5));
    [red, green, blue, 255]
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::r#gen::normals::{Green, normal_map};
    use crate::r#gen::terrain::Land;
    use crate::r#gen::tiles::cut;
    use crate::testing::land_of;

    fn meshes(params: &MeshParams, land: &Land, count: [usize; 2]) -> Vec<Mesh> {
        let color = Array2::from_elem(land.grid.shape(), [0; 3]);
        let budget = params.budget(count[0] * count[1], 1);
        let piece = |tile| Piece::new(&Fit::closed(land.grid).part(&tile), &land.heights_m, None, budget);
        cut(&land.grid, count).map(|tile| piece(tile).mesh(&color, params.lods)).collect()
    }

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
            let made = meshes(&params, &land, [1; 2]).remove(0);
            let ((part, told_m), mut worst_m) = (&made.levels[0], 0.0f32);
            for ((y, x), wanted) in normal_map(&land.heights_m, &land.grid, Green::OpenGl).indexed_iter() {
                let (corners, weights) = under(part, [64.0 * x as f32, 64.0 * y as f32]);
                let blend = |of: &dyn Fn(usize) -> [f32; 3]| [0, 1, 2].map(|axis| (0..3).map(|i| weights[i] * of(corners[i])[axis]).sum::<f32>());
                worst_m = worst_m.max((blend(&|i| part.positions[i])[1] - land.heights_m[[y, x]]).abs());

                let (normal, tangent) = (unit(blend(&|i| part.normals[i])), unit(blend(&|i| [0, 1, 2].map(|axis| part.tangents[i][axis]))));
                let [t, b, n, _] = made.images[1][[y, x]].map(|byte| f32::from(byte) / 127.5 - 1.0);
                let [east, up, south] = unit([0, 1, 2].map(|i| t * tangent[i] + b * cross(normal, tangent)[i] + n * normal[i]));
                prop_assert!([east, -south, up].iter().zip(wanted).all(|(along, &byte)| to_u8(0.5 * along + 0.5).abs_diff(byte) <= 2));
            }
            prop_assert!((worst_m - told_m).abs() < 1e-3 && part.triangles.len() <= triangles);
            prop_assert!(*told_m <= error_m || part.triangles.len() + 2 > triangles);
        }

        #[test]
        fn chunks_have_the_same_vertices_along_a_border_at_every_level_of_detail(
            seed in 0u32..999, side in 30usize..70, error_m in proptest::option::of(1f32..20.0), triangles in 12usize..3000,
        ) {
            let land = land_of(&format!("seed = {seed}\nterrain.size = {side}"));
            let triangles = error_m.is_none().then_some(triangles);
            let chunks = meshes(&MeshParams { error_m, triangles, lods: 3, ..Default::default() }, &land, [3, 2]);
            let border = |(part, _): &(Part, f32), axis: usize, at_m: f32| {
                let mut found: Vec<_> = part.positions.iter().copied().zip(part.normals.clone()).filter(|(at, _)| at[axis] == at_m).collect();
                found.sort_by(|a, b| a.partial_cmp(b).unwrap());
                found
            };
            for (first, second, axis) in [(0, 1, 0), (4, 5, 0), (1, 4, 2)] {
                let at_m = chunks[second].levels[0].0.positions[0][axis];
                let wanted = border(&chunks[first].levels[0], axis, at_m);
                prop_assert!(wanted.len() >= 2);
                prop_assert!(chunks[first].levels.iter().chain(&chunks[second].levels).all(|level| border(level, axis, at_m) == wanted));
            }
            let count = |level: usize| chunks.iter().map(|chunk| chunk.levels[level].0.triangles.len()).sum::<usize>();
            prop_assert!(count(0) <= triangles.unwrap_or(usize::MAX) && (count(0) < 1000 || 2 * count(1) < count(0)));
            prop_assert!(chunks.iter().all(|chunk| chunk.levels[0].1 <= error_m.unwrap_or(f32::MAX) + 1e-3));
        }
    }

    #[test]
    fn a_dense_mesh_that_is_made_in_blocks_has_no_crack_and_keeps_its_error() {
        let land = land_of("[terrain]\nsize = [560, 513]\nsteps = [{ op = 'spectral', exponent = 1.5 }]");
        let budget = MeshParams { error_m: Some(3.0), ..Default::default() }.budget(1, 1);
        let piece = Piece::new(&Fit::closed(land.grid), &land.heights_m, None, budget);
        let Simplified { samples, triangles, error_m, .. } = &piece.simplified;
        let sides = || triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        let all: std::collections::HashSet<_> = sides().collect();
        let ends = |side: [u32; 2]| side.map(|index| samples[index as usize]);
        assert!(
            sides().map(ends).all(|[a, b]| a[1].min(b[1]) >= 256 || a[1].max(b[1]) <= 256),
            "it has no seam"
        );
        for [a, b] in sides().filter(|&[a, b]| !all.contains(&[b, a])).map(ends) {
            assert!(
                a[0] == b[0] && a[0] % 559 == 0 || a[1] == b[1] && a[1] % 512 == 0,
                "a crack from {a:?} to {b:?}"
            );
        }
        let at = |x: f64, y: f64| piece.height_at([x, y]);
        let off_m =
            land.heights_m.indexed_iter().map(|((y, x), height_m)| (at(x as f64, y as f64) - height_m).abs());
        assert!((off_m.fold(0.0, f32::max) - error_m).abs() < 1e-3 && *error_m <= 3.0);
        // Just past a seam, a height is of the triangle there, and is not carried on from the one before.
        let part = piece.part(&piece.simplified, |_| [0.0, 1.0, 0.0]);
        for x in (0..559).step_by(19).map(|x| f64::from(x) + 0.5) {
            let (corners, weights) =
                under(&part, [x, 256.75].map(|cells| (cells * land.grid.x.cell_m()) as f32));
            let slow_m: f32 = (0..3).map(|i| weights[i] * part.positions[corners[i]][1]).sum();
            assert!((at(x, 256.75) - slow_m).abs() < 0.01, "{x}");
        }
    }

    #[test]
    fn level_ground_is_two_triangles() {
        let land = land_of("[terrain]\nsize = 33\nsteps = [{ op = 'spectral', relief_m = 0 }]");
        assert_eq!(meshes(&MeshParams::default(), &land, [1; 2])[0].levels[0].0.triangles.len(), 2);
    }
}
