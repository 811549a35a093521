//! Rock: bedded blocks broken into tilted facets at three sizes, with cracks, stains and lichen.

use ndarray::Array2;

use super::{Canvas, Texel, texel};
use crate::core::color;
use crate::core::math::{smoothstep, split, wrapped};
use crate::core::random::Random;

/// Blocks across and down the tile, and their relief. They are wider than tall, as beds break.
const FRACTURES: [([usize; 2], f32); 3] = [([4, 7], 1.0), ([11, 17], 0.36), ([31, 41], 0.11)];

struct Facet {
    height: f32,
    /// The distance to the block's edge, in blocks.
    inset: f32,
    variety: f32,
}

/// The block of a wrapping Voronoi diagram that holds `at`, as a tilted plane that rounds into its neighbour's.
fn facet(at: [f32; 2], cells: [usize; 2], random: Random) -> Facet {
    let point = [0, 1].map(|axis| at[axis] * cells[axis] as f32);
    let mut nearest = [(f32::MAX, 0.0, 0.0); 2];
    let (left, top) = (split(point[0]).0 - 1, split(point[1]).0 - 1);
    for index in 0..9 {
        let cell = [left + index % 3, top + index / 3];
        let bits = random.bits(wrapped(cell[0], cells[0]) as u32, wrapped(cell[1], cells[1]) as u32);
        let unit = |field: u32| ((bits >> (6 * field)) & 63) as f32 / 63.0;
        let [dx, dy] = [0, 1].map(|axis| point[axis] - cell[axis] as f32 - unit(axis as u32));
        let block =
            (dx * dx + dy * dy, 0.7 * unit(2) + 1.1 * (dx * (unit(3) - 0.5) + dy * (unit(4) - 0.4)), unit(2));
        if block.0 < nearest[0].0 {
            nearest = [block, nearest[0]];
        } else if block.0 < nearest[1].0 {
            nearest[1] = block;
        }
    }
    let [(near, own, variety), (far, other, _)] = nearest;
    let inset = far.sqrt() - near.sqrt();
    Facet { height: own + 0.5 * (other - own) * smoothstep(0.1, 0.0, inset), inset, variety }
}

pub fn paint(canvas: &Canvas) -> Array2<Texel> {
    let bend = ["east", "south"].map(|name| canvas.noise(name, 0.25, 1.9));
    let (rough, open, stain) =
        (canvas.noise("rough", 0.2, 1.55), canvas.noise("open", 0.2, 1.8), canvas.noise("stain", 0.45, 1.4));
    let (lichen, grain) = (canvas.noise("lichen", 0.15, 1.15), canvas.noise("grain", 0.02, 0.4));
    canvas.paint(|x, y, at| {
        let bent = [0, 1].map(|axis| at[axis] + 0.016 * bend[axis][[y, x]]);
        let (mut height, mut shade, mut crack) = (0.2 * rough[[y, x]] + 0.006 * grain[[y, x]], 1.0, 0.0f32);
        for (index, (cells, relief)) in FRACTURES.into_iter().enumerate() {
            let facet = facet(bent, cells, canvas.random.numbered(index));
            // Only some joints have opened, and not the same ones at each size.
            let gape =
                smoothstep(-0.1, 0.5, if index == 1 { -open[[y, x]] } else { open[[y, x]] }) * relief.sqrt();
            let joint = gape * smoothstep(0.02 + 0.004 * cells[1] as f32, 0.0, facet.inset);
            height += relief * (facet.height - 0.2 * joint);
            shade += 0.42 * relief.sqrt() * (facet.variety - 0.5);
            crack = crack.max(joint);
        }
        let shade = shade * (1.0 + 0.2 * grain[[y, x]] + 0.3 * rough[[y, x]]) * (1.0 - 0.7 * crack);
        let stone = color::mix([0.96, 1.0, 1.05], [1.16, 1.0, 0.8], smoothstep(-0.2, 0.7, stain[[y, x]]));
        let crusted = smoothstep(0.42, 0.55, lichen[[y, x]]) * (1.0 - crack);
        let albedo = color::mix(color::scaled(stone, shade), [1.4, 1.5, 1.2], 0.6 * crusted);
        texel(height, (0.28 + 0.1 * grain[[y, x]]) * (1.0 - 0.7 * crusted.max(crack)), albedo)
    })
}
