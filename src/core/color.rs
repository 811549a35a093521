//! Colour in linear Rec. 709, and its conversions.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::array::from_rows;
use super::math::{exp2, lerp, log2, pow, to_u8, vectorized};

pub type Rgb = [f32; 3];

/// A colour as an artist writes it: `"#rrggbb"`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Srgb(pub u32);

impl Srgb {
    pub fn linear(self) -> Rgb {
        let [_, red, green, blue] = self.0.to_be_bytes();
        [red, green, blue].map(|byte| decode(f32::from(byte) / 255.0))
    }
}

impl TryFrom<String> for Srgb {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let digits =
            text.strip_prefix('#').filter(|d| d.len() == 6 && d.bytes().all(|b| b.is_ascii_hexdigit()));
        digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()).map(Self).ok_or("expected #rrggbb")
    }
}

impl From<Srgb> for String {
    fn from(color: Srgb) -> Self {
        format!("#{:06x}", color.0)
    }
}

/// The linear value of an sRGB one (IEC 61966-2-1).
pub fn decode(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { pow((value + 0.055) / 1.055, 2.4) }
}

/// [`decode`] of every byte.
pub fn decoded_bytes() -> [f32; 256] {
    std::array::from_fn(|byte| decode(byte as f32 / 255.0))
}

/// Linear light as sRGB bytes.
#[inline(always)]
pub fn encode(color: Rgb) -> [u8; 3] {
    color.map(byte_of)
}

#[inline(always)]
fn byte_of(value: f32) -> u8 {
    to_u8(curved(value))
}

/// A linear value as an sRGB byte, rounded up or down by `noise`, which is from 0 to 1.
#[inline(always)]
pub fn dithered(value: f32, noise: f32) -> u8 {
    to_u8(curved(value) + (noise - 0.5) / 255.0)
}

#[inline(always)]
fn curved(value: f32) -> f32 {
    let curved = 1.055 * exp2(log2(value) * (1.0 / 2.4)) - 0.055;
    if value > 0.003_130_8 { curved } else { value * 12.92 }
}

/// An sRGB image of `shape` (rows, columns) with the linear `color(x, y)` at each sample, in parallel.
pub fn encoded(shape: (usize, usize), color: impl Fn(usize, usize) -> Rgb + Sync) -> Array2<[u8; 3]> {
    encoded_rows(shape, |y| (0..shape.1).map(|x| color(x, y)).collect())
}

/// As [`encoded`], from a whole row at a time.
pub fn encoded_rows(shape: (usize, usize), row: impl Fn(usize) -> Vec<Rgb> + Sync) -> Array2<[u8; 3]> {
    from_rows(shape, |y, out: &mut [[u8; 3]]| {
        let light = row(y);
        vectorized!(for (out, &value) in out.as_flattened_mut().iter_mut().zip(light.as_flattened()) {
            *out = byte_of(value);
        })
    })
}

#[inline(always)]
pub fn mix(a: Rgb, b: Rgb, t: f32) -> Rgb {
    [lerp(a[0], b[0], t), lerp(a[1], b[1], t), lerp(a[2], b[2], t)]
}

#[inline(always)]
pub fn add(a: Rgb, b: Rgb) -> Rgb {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

#[inline(always)]
pub fn scaled(color: Rgb, gain: f32) -> Rgb {
    [color[0] * gain, color[1] * gain, color[2] * gain]
}

pub fn mean(image: &Array2<Rgb>) -> Rgb {
    let sum = image.iter().fold([0.0; 3], |sum, color| [0, 1, 2].map(|i| sum[i] + f64::from(color[i])));
    sum.map(|sum| (sum / image.len() as f64) as f32)
}

pub fn luminance([red, green, blue]: Rgb) -> f32 {
    0.2126 * red + 0.7152 * green + 0.0722 * blue
}

/// The CIE 1931 2° observer, by the multi-lobe fit of Wyman, Sloan and Shirley 2013 (equation 4).
pub fn observer(wavelength_nm: f64) -> [f64; 3] {
    let lobe = |height: f64, centre: f64, left: f64, right: f64| {
        let t = (wavelength_nm - centre) * if wavelength_nm < centre { left } else { right };
        height * libm::exp(-0.5 * t * t)
    };
    [
        lobe(0.362, 442.0, 0.0624, 0.0374) + lobe(1.056, 599.8, 0.0264, 0.0323)
            - lobe(0.065, 501.1, 0.049, 0.0382),
        lobe(0.821, 568.8, 0.0213, 0.0247) + lobe(0.286, 530.9, 0.0613, 0.0322),
        lobe(1.217, 437.0, 0.0845, 0.0278) + lobe(0.681, 459.0, 0.0385, 0.0725),
    ]
}

pub fn rgb_from_xyz([x, y, z]: [f64; 3]) -> [f64; 3] {
    [
        3.2406 * x - 1.5372 * y - 0.4986 * z,
        -0.9689 * x + 1.8758 * y + 0.0415 * z,
        0.0557 * x - 0.204 * y + 1.057 * z,
    ]
}

/// The colour of a black body, with a luminance of 1.
pub fn black_body(temperature_k: f64) -> Rgb {
    const SECOND_RADIATION_CONSTANT_NM_K: f64 = 1.438_777e7;
    let mut xyz = [0.0; 3];
    for nm in (380..=780).step_by(10).map(f64::from) {
        let planck = libm::pow(nm, -5.0) / libm::expm1(SECOND_RADIATION_CONSTANT_NM_K / (nm * temperature_k));
        xyz.iter_mut().zip(observer(nm)).for_each(|(sum, response)| *sum += planck * response);
    }
    let color = rgb_from_xyz(xyz.map(|value| value / xyz[1])).map(|value| value.max(0.0) as f32);
    scaled(color, 1.0 / luminance(color))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_srgb_byte_survives_a_trip_through_linear_light() {
        for byte in 0..=255u8 {
            assert_eq!(encode(Srgb(u32::from(byte) * 0x01_0101).linear()), [byte; 3]);
        }
    }

    #[test]
    fn a_black_body_at_2856_k_is_cie_illuminant_a() {
        let illuminant_a = rgb_from_xyz([1.0985, 1.0, 0.3558]);
        for (ours, standard) in black_body(2856.0).into_iter().zip(illuminant_a) {
            assert!((f64::from(ours) - standard).abs() < 0.03, "{ours} against {standard}");
        }
    }
}
