//! Greedy insertion (Garland and Heckbert 1995): a Delaunay mesh gains, again and again, the sample
//! that it misses by the most.

use std::collections::BinaryHeap;

use ndarray::Array2;
use spade::{DelaunayTriangulation, Point2, Triangulation};

/// A column and a row.
pub type Sample = [usize; 2];

pub struct Simplified {
    pub samples: Vec<Sample>,
    /// Anticlockwise, seen from above.
    pub triangles: Vec<[u32; 3]>,
    /// The most that any sample of the map lies above or below it.
    pub error_m: f32,
}

/// Calls `visit` for each sample in a triangle or on its edge, with the weight of each corner there.
pub fn scan(corners: [Sample; 3], mut visit: impl FnMut(Sample, [f64; 3])) {
    let [a, b, c] = corners.map(|corner| corner.map(|along| along as i64));
    let area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    let per_area = 1.0 / area.abs() as f64;
    for y in a[1].min(b[1]).min(c[1])..=a[1].max(b[1]).max(c[1]) {
        // Along a row, each weight is start + slope·x, and must not be negative.
        let lines = [(b, c), (c, a), (a, b)].map(|(from, to)| {
            let slope = from[1] - to[1];
            [(to[0] - from[0]) * (y - from[1]) - slope * from[0], slope].map(|term| term * area.signum())
        });
        let first =
            lines.iter().filter(|line| line[1] > 0).map(|&[start, slope]| -start.div_euclid(slope)).max();
        let last =
            lines.iter().filter(|line| line[1] < 0).map(|&[start, slope]| start.div_euclid(-slope)).min();
        for x in first.unwrap_or(0)..=last.unwrap_or(-1) {
            visit(
                [x as usize, y as usize],
                lines.map(|[start, slope]| (start + slope * x) as f64 * per_area),
            );
        }
    }
}

/// The sample that a triangle misses by the most, and by how much.
fn worst(heights_m: &Array2<f32>, care: Option<&Array2<u8>>, corners: [Sample; 3]) -> (f32, Sample) {
    let [a, b, c] = corners.map(|[x, y]| f64::from(heights_m[[y, x]]));
    let mut worst = (0.0, corners[0]);
    scan(corners, |at @ [x, y], [_, to_b, to_c]| {
        let missed = (((a + to_b * (b - a) + to_c * (c - a)) as f32) - heights_m[[y, x]]).abs();
        let missed = missed * care.map_or(1.0, |care| f32::from(care[[y, x]]));
        if missed > worst.0 && !corners.contains(&at) {
            worst = (missed, at);
        }
    });
    worst
}

/// Stops once no sample is missed by more than `error_m`, or there is no room for more triangles. `care` multiplies
/// the amount by which each sample is taken to be missed, and is at least 1.
pub fn simplify(
    heights_m: &Array2<f32>,
    care: Option<&Array2<u8>>,
    error_m: f32,
    most_triangles: usize,
) -> Simplified {
    let point = |[x, y]: Sample| Point2::new(x as f64, y as f64);
    let sample = |point: Point2<f64>| [point.x as usize, point.y as usize];
    let (east, south) = (heights_m.ncols() - 1, heights_m.nrows() - 1);
    let mut mesh = DelaunayTriangulation::<Point2<f64>>::new();
    for corner in [[0, 0], [east, 0], [east, south], [0, south]] {
        mesh.insert(point(corner)).expect("coordinates are small and whole");
    }
    // For each face, how often it has changed: a candidate from before its last change is stale.
    let (mut changes, mut candidates) = (Vec::<u32>::new(), BinaryHeap::new());
    let mut changed: Vec<_> = mesh.fixed_inner_faces().collect();
    loop {
        changes.resize(mesh.num_all_faces(), 0);
        for face in changed.drain(..) {
            let corners = mesh.face(face).positions().map(sample);
            let worst = worst(heights_m, care, corners);
            changes[face.index()] += 1;
            // The bits of floats that are not negative sort as the floats do.
            candidates.push((worst.0.to_bits(), worst.1, face, changes[face.index()]));
        }
        let current = std::iter::from_fn(|| candidates.pop())
            .find(|&(_, _, face, change)| changes[face.index()] == change);
        let (missed, at, face, _) = current.expect("every face has a candidate");
        if f32::from_bits(missed) <= error_m || mesh.num_inner_faces() + 2 > most_triangles {
            break;
        }
        let near = mesh.face(face).vertices()[0].fix();
        let added = mesh.insert_with_hint(point(at), near).expect("coordinates are small and whole");
        changed.extend(mesh.vertex(added).out_edges().filter_map(|edge| Some(edge.face().as_inner()?.fix())));
    }
    let errors_m = mesh.inner_faces().map(|face| worst(heights_m, None, face.positions().map(sample)).0);
    let error_m = errors_m.fold(0.0, f32::max);
    let triangles = mesh.inner_faces().map(|face| {
        // Rows run south, which mirrors the plane that the triangulation sees.
        let [a, b, c] = face.vertices().map(|vertex| vertex.fix().index() as u32);
        [a, c, b]
    });
    Simplified {
        samples: mesh.vertices().map(|vertex| sample(vertex.position())).collect(),
        triangles: triangles.collect(),
        error_m,
    }
}
