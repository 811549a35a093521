//! Writes Radiance pictures: RGBE with run-length coding (Ward 1991). The `image` crate's encoder needs the whole
//! picture in memory.

use super::{Result, Sink, in_order};
use crate::core::color::Rgb;

/// The longest run, and the longest stretch without one, that a count can stand for.
const LONGEST: usize = 127;

/// `row(y)` gives each row. The width must be from 8 to 32767.
pub fn write(
    sink: &mut dyn Sink,
    (height, width): (usize, usize),
    row: &(dyn Fn(usize) -> Vec<Rgb> + Sync),
) -> Result<()> {
    write!(sink, "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n")?;
    let packed = |y: usize| {
        let texels: Vec<_> = row(y).into_iter().map(rgbe).collect();
        let mut bytes = vec![2, 2, (width >> 8) as u8, width as u8];
        for channel in 0..4 {
            pack(&texels.iter().map(|texel| texel[channel]).collect::<Vec<_>>(), &mut bytes);
        }
        bytes
    };
    in_order(height, packed, |bytes| Ok(sink.write_all(&bytes)?))
}

/// Each mantissa is rounded to the nearest, which is right for readers that add no half.
fn rgbe(light: Rgb) -> [u8; 4] {
    // A little over the largest channel, so that it cannot round up to 256.
    let largest = light.into_iter().fold(0.0, f32::max) * (256.0 / 255.4);
    if largest < 1e-30 {
        return [0; 4];
    }
    let (_, exponent) = libm::frexpf(largest);
    let [red, green, blue] = light.map(|channel| (libm::scalbnf(channel, 8 - exponent) + 0.5) as u8);
    [red, green, blue, (exponent + 128) as u8]
}

fn pack(mut rest: &[u8], out: &mut Vec<u8>) {
    while !rest.is_empty() {
        let window = &rest[..rest.len().min(LONGEST)];
        let plain = window
            .windows(3)
            .position(|three| three[0] == three[1] && three[1] == three[2])
            .unwrap_or(window.len());
        if plain > 0 {
            out.push(plain as u8);
            out.extend(&window[..plain]);
            rest = &rest[plain..];
        } else {
            let run = window.iter().take_while(|&&byte| byte == window[0]).count();
            out.extend([128 + run as u8, window[0]]);
            rest = &rest[run..];
        }
    }
}
