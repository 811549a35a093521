//! The picture on a tuft's cards: a row of blades seen from the side, which tiles from left to right.

use ndarray::Array2;

use crate::core::math::to_u8;
use crate::core::random::Random;

const SHAPE: (usize, usize) = (128, 512);
const BLADES: u32 = 420;

/// Row 0 is at the roots. R is a blade's shade, G how dry it is, and alpha its cover.
pub fn strip() -> Array2<[u8; 4]> {
    let (rows, columns) = SHAPE;
    let (mut picture, random) = (Array2::from_elem(SHAPE, [128, 0, 0, 0]), Random::new(0));
    for blade in 0..BLADES {
        let [across, tall, lean, shade, dry] = [0, 1, 2, 3, 4].map(|which| random.unit(blade, which));
        let height = (0.3 + 0.68 * tall * tall) * rows as f32;
        for y in 0..height as usize {
            let up = y as f32 / height;
            let middle = across * columns as f32 + (lean - 0.5) * height * up * (0.3 + 0.8 * up);
            let half = 0.4 + 1.5 * (1.0 - up * up);
            for x in (middle - half) as i32..=(middle + half) as i32 {
                picture[[y, x.rem_euclid(columns as i32) as usize]] =
                    [to_u8(shade), to_u8(dry.powi(8)), 0, 255];
            }
        }
    }
    picture
}
