//! The first sketch of the main valleys and spurs: waves whose crests run down the slope.
//!
//! Left to themselves, rivers take long to gather into valleys, favour the grid's axes, and rearrange half
//! the map after a small edit. These waves depend only on the ground nearby, and the rivers keep to them. They
//! are phasor noise (Tricard and others 2019): a sum of Gabor kernels, of which only the phase is used.

use std::f32::consts::{PI, TAU};

use ndarray::Array2;

use super::super::frame::Frame;
use super::lattice::{blurred, dilated};
use super::setting::Carving;
use crate::core::array::from_rows;
use crate::core::grid::Axis;
use crate::core::math::{lerp, smoothstep};
use crate::core::random::Random;
use crate::r#gen::normals::Slopes;

/// The wavelength of each octave in valley sizes, and its amplitude as a share of wavelength times gradient.
const OCTAVES: [[f32; 2]; 2] = [[1.1, 0.45], [0.5, 0.2]];
/// The slope is taken after a blur of this many wavelengths.
const SMOOTHING: f32 = 0.16;
/// The gradient that the amplitude follows eases into this share of the talus, or slopes would only fail again.
const STEEPEST: f32 = 0.46;
/// No trough goes below the lowest ground within this many valley sizes, so plains and rivers stay as they are.
const FOOTING: f32 = 0.45;
/// The radius of a kernel, in wavelengths.
const REACH: f32 = 1.5;
/// Troughs are deeper than crests are high by twice this share of the amplitude.
const SUNK: f32 = 0.1;

/// Kernels about a wavelength apart, at places that are fixed in metres.
struct Phasor {
    /// From one to the next, east and south.
    spacing_m: [f32; 2],
    /// How many there are before the map wraps.
    period: [i32; 2],
    wavelength_m: f32,
    random: Random,
}

impl Phasor {
    fn new(frame: &Frame, wavelength_m: f32, random: Random) -> Self {
        let axes = [frame.grid.x, frame.grid.y];
        let count = |axis: Axis| (axis.length_m as f32 / wavelength_m).round().max(1.0);
        Self {
            spacing_m: axes
                .map(|axis| if axis.wraps { axis.length_m as f32 / count(axis) } else { wavelength_m }),
            period: axes.map(|axis| if axis.wraps { count(axis) as i32 } else { i32::MAX }),
            wavelength_m,
            random,
        }
    }

    /// A triangle wave from −1 to 1 along the unit vector `across`. It fades where the kernels cancel.
    fn at(&self, place_m: [f32; 2], across: [f32; 2]) -> f32 {
        let place = [0, 1].map(|axis| place_m[axis] / self.spacing_m[axis]);
        let [mut real, mut imaginary, mut weights] = [0.0f32; 3];
        for step in 0..16 {
            let kernel = [place[0].floor() as i32 + step % 4 - 1, place[1].floor() as i32 + step / 4 - 1];
            let [column, row] = [0, 1].map(|axis| kernel[axis].rem_euclid(self.period[axis]) as u32);
            let bytes = self.random.bits(column, row).to_le_bytes().map(|byte| f32::from(byte) / 256.0 - 0.5);
            let away = [0, 1].map(|axis| place[axis] - kernel[axis] as f32 - bytes[axis]);
            let near = 1.0 - (away[0] * away[0] + away[1] * away[1]) / (REACH * REACH);
            if near > 0.0 {
                let along_m =
                    away[0] * self.spacing_m[0] * across[0] + away[1] * self.spacing_m[1] * across[1];
                let (sin, cos) = libm::sincosf(TAU * along_m / self.wavelength_m * (1.0 + 0.5 * bytes[2]));
                let weight = near * near * near;
                real += weight * cos;
                imaginary += weight * sin;
                weights += weight;
            }
        }
        let length = (real * real + imaginary * imaginary).sqrt();
        let phase = libm::atan2f(imaginary, real).abs();
        (2.0 * phase / PI - 1.0) * smoothstep(0.0, 0.3, length / weights)
    }
}

/// `relief` is the broad gradient of the land, and `depth` how deeply to cut at each sample, about 1.
pub fn added(
    mut heights_m: Array2<f32>,
    frame: &Frame,
    relief: &Array2<f32>,
    depth: impl Fn(usize, usize) -> f32 + Sync,
    carving: &Carving,
) -> Array2<f32> {
    let grid = &frame.grid;
    for (octave, [wavelength, amplitude]) in OCTAVES.into_iter().enumerate() {
        let wavelength_m = wavelength * carving.valley_m;
        // On too few cells there is no finer level to break the waves up, and they would show as a fingerprint.
        let resolved = smoothstep(2.5, 4.0, wavelength_m / grid.cell_m())
            * smoothstep(2.5, 6.5, carving.valley_m / grid.cell_m());
        if resolved == 0.0 {
            break;
        }
        let phasor = Phasor::new(frame, wavelength_m, carving.random.named("spurs").numbered(octave));
        let smooth_m = blurred(&heights_m, grid, SMOOTHING * wavelength_m);
        let footing = (FOOTING * carving.valley_m / grid.cell_m()).round() as usize;
        let lowest_m = dilated(heights_m.clone(), grid, footing, f32::min);
        heights_m = from_rows(grid.shape(), |y, out| {
            let slopes = Slopes::of_row(&smooth_m, grid, y);
            for (x, out) in out.iter_mut().enumerate() {
                let own = slopes.steepness(x);
                let across = [-slopes.south[x], slopes.east[x]].map(|rise| rise / (own + 1e-9));
                let gradient = lerp(own, relief[[y, x]].min(3.0 * own), 0.5);
                let excess = gradient / (STEEPEST * carving.talus);
                let wanted_m = resolved * depth(x, y) * amplitude * wavelength_m * gradient
                    / (1.0 + excess * excess).sqrt();
                let room_m = 0.85 * (heights_m[[y, x]] - lowest_m[[y, x]].max(carving.outlet_m())).max(0.0);
                let tight = (wanted_m / (room_m + 1e-9)).min(1e6);
                let amplitude_m = wanted_m / (1.0 + tight * tight * tight * tight).sqrt().sqrt();
                *out = heights_m[[y, x]] + amplitude_m * (phasor.at(frame.place_m(x, y), across) - SUNK);
            }
        });
    }
    heights_m
}
