//! Which of a pixel's samples hold its height: one band, the mean of the colours, or a number packed into them.

use super::source::Source;
use crate::formats::{Error, Result};
use crate::r#gen::inputs::Encoding;

/// The whole numbers of a picture, which run from black to white and have no unit.
#[derive(Clone, Copy)]
pub struct Levels {
    pub bits: u8,
    pub white: f64,
}

impl Levels {
    pub fn of(bits: u8) -> Self {
        Self { bits, white: ((1u128 << bits.min(64)) - 1) as f64 }
    }
}

#[derive(Clone, Copy)]
pub struct Bands {
    pub count: usize,
    /// Whether the first three are red, green and blue.
    pub is_color: bool,
    /// Whether the last is alpha.
    pub has_alpha: bool,
    /// `None` if they are measurements.
    pub levels: Option<Levels>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Pick {
    Band(usize),
    Mean,
    Packed(Encoding),
}

impl Bands {
    pub const ONE: Self = Self { count: 1, is_color: false, has_alpha: false, levels: None };

    pub fn pick(self, file: &Source) -> Result<Pick> {
        let count = self.count;
        match (file.options.encoding, file.options.band) {
            (Some(encoding), _) if count >= 3 && self.levels.is_some_and(|levels| levels.bits == 8) => {
                Ok(Pick::Packed(encoding))
            }
            (Some(_), _) => Err(Error::Unsupported(
                "--encoding needs 8-bit RGB, and its pixels are not that. Leave --encoding out.".into(),
            )),
            (None, Some(band)) if band > count => Err(Error::Unsupported(format!(
                "it has no band {band}, only {count}. Lower --band, which counts from 1."
            ))),
            (None, None) if self.is_color => Ok(Pick::Mean),
            (None, _) => Ok(Pick::Band(file.band())),
        }
    }
}

/// Metres. Black is a void: it is deeper than any sea.
pub fn unpack([red, green, blue]: [f64; 3], encoding: Encoding) -> f64 {
    match (65536.0 * red + 256.0 * green + blue, encoding) {
        (0.0, _) => f64::NAN,
        (packed, Encoding::TerrainRgb) => packed / 10.0 - 10000.0,
        (packed, Encoding::Terrarium) => packed / 256.0 - 32768.0,
    }
}

/// A packed height has a red that hardly changes, within the span of the Earth's heights, and a
/// green or blue that changes all the time.
pub fn likely_encoding(colors: impl Iterator<Item = [f64; 3]>) -> Option<Encoding> {
    let mut colors = colors.filter(|&color| color != [0.0; 3]);
    let mut last = colors.next()?;
    let [mut least, mut most] = [last[0]; 2];
    let mut change = [0.0; 3];
    for color in colors {
        change = [0, 1, 2].map(|i| change[i] + (color[i] - last[i]).abs());
        [least, most] = [least.min(color[0]), most.max(color[0])];
        last = color;
    }
    let encoding = match (least as u8, most as u8) {
        (_, 1..=2) => Encoding::TerrainRgb,
        (85.., ..=162) => Encoding::Terrarium,
        _ => return None,
    };
    (change[1] + change[2] > 20.0 * change[0]).then_some(encoding)
}
