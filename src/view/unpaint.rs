//! Takes the mark of rivers and roads out of the baked maps. There it is at least a cell wide, and the viewer draws
//! them at their true width.

use ndarray::Array2;

use super::cover::Rgba;
use crate::core::array::{flat, flat_mut, from_fn};
use crate::core::grid::Grid;
use crate::core::places::Places;
use crate::r#gen::drainage::NEIGHBOURS;
use crate::r#gen::paths::Index;

/// So many cells in from the edge of a mark, the ground is truly under the path.
const DEEPEST: usize = 4;

/// The colour, the grass and the layers' weights.
type Maps<'a> = (&'a mut Rgba, &'a mut Array2<[u8; 1]>, &'a mut [Rgba]);

/// Gives each sample that a path has marked the colour, layers and grass of the nearest ones that none has.
pub fn unpaint((color, grass, splats): Maps, grid: &Grid, places: Places, paths: &Index) {
    let [easts_m, souths_m] = places.positions_m();
    let cell_m = grid.cell_m();
    let mut is_marked: Array2<bool> = from_fn(grid.shape(), |x, y| {
        paths
            .near([easts_m[x], souths_m[y]])
            .any(|(segment, offset)| offset.away_m < segment.painted_half_m(offset, cell_m))
    });
    let columns = grid.x.samples;
    let mut marked: Vec<_> = (0..is_marked.len()).filter(|&sample| flat(&is_marked)[sample]).collect();
    for _ in 0..DEEPEST {
        let donors = |sample: usize| {
            let [x, y] = [sample % columns, sample / columns].map(|at| at as isize);
            let around =
                NEIGHBOURS.map(|[east, south]| grid.y.index(y + south) * columns + grid.x.index(x + east));
            around.into_iter().filter(|&next| !flat(&is_marked)[next]).collect::<Vec<_>>()
        };
        let (reached, rest): (Vec<_>, Vec<_>) =
            marked.iter().map(|&sample| (sample, donors(sample))).partition(|(_, donors)| !donors.is_empty());
        for (sample, donors) in reached {
            // The colour's alpha is the occlusion, which is the ground's own.
            average(color, 3, sample, &donors);
            average(grass, 1, sample, &donors);
            splats.iter_mut().for_each(|splats| average(splats, 4, sample, &donors));
            flat_mut(&mut is_marked)[sample] = false;
        }
        marked = rest.into_iter().map(|(sample, _)| sample).collect();
    }
}

fn average<const N: usize>(map: &mut Array2<[u8; N]>, channels: usize, sample: usize, donors: &[usize]) {
    let texels = flat_mut(map);
    let sums = donors.iter().fold([donors.len() / 2; N], |sums, &donor| {
        std::array::from_fn(|i| sums[i] + usize::from(texels[donor][i]))
    });
    texels[sample][..channels].copy_from_slice(&sums.map(|sum| (sum / donors.len()) as u8)[..channels]);
}
