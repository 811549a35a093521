//! Snow: soft drifts with wind-cut ledges, a grainy crust, and crystals that glint.

use ndarray::Array2;

use super::{Canvas, Texel, texel};
use crate::core::math::smoothstep;

pub fn paint(canvas: &Canvas) -> Array2<Texel> {
    let (drifts, scour, crust) =
        (canvas.noise("drifts", 0.6, 2.5), canvas.noise("scour", 0.3, 2.1), canvas.noise("crust", 0.05, 1.1));
    let (side, crystals) = (canvas.grid.x.cells, canvas.random.named("crystals"));
    canvas.paint(|x, y, _| {
        // Shearing the noise draws the ledges out along the wind, and still tiles.
        let level = 2.2 * scour[[(x + 2 * y) % side, (x + y) % side]] + 1.5 * drifts[[y, x]];
        let ledges = level.floor() + smoothstep(0.45, 1.0, level - level.floor());
        let crystal = crystals.normal(x as u32, y as u32);
        let shade = 1.0 + 0.02 * drifts[[y, x]] + 0.025 * crust[[y, x]] + 0.012 * crystal;
        texel(
            drifts[[y, x]] + 0.055 * ledges + 0.022 * crust[[y, x]] + 0.004 * crystal,
            0.42 + 0.1 * crust[[y, x]] + 0.5 * smoothstep(1.9, 2.4, crystal),
            [shade, shade, 0.5 + 0.5 * shade],
        )
    })
}
