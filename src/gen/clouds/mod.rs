//! A 3D cloud density that tiles on all three axes, indexed `[z, y, x]`.

pub mod layer;
mod perlin_worley;
mod spectral;
mod value;

use ndarray::Array3;
use rayon::prelude::*;

pub use self::perlin_worley::detail_channels;
use crate::core::array::{flat, flat_mut};
use crate::core::math::{exp, exp2, extremes, to_u8, vectorized};
use crate::core::param::{Size, choice, params};
use crate::core::random::Random;

choice! {
    pub enum CloudKind {
        Value = "value",
        Spectral = "spectral",
        PerlinWorley = "perlin-worley",
    }
}

choice! {
    pub enum CloudForm {
        Cumulus = "cumulus",
        Towering = "towering",
        Stratocumulus = "stratocumulus",
        Cirrus = "cirrus",
    }
}

params! {
    /// The cloud volume, and how it is drawn.
    pub struct CloudParams {
        /// `value` sums octaves of lattice noise. `spectral` is a 1/f field whose third axis is looping time.
        /// `perlin-worley` is the RGBA shape volume, and the detail volume, that volumetric renderers use.
        kind: CloudKind = CloudKind::Value;
        /// Voxels along each side, or `[width, height]`.
        size: Size = Size::Side(128), 4..=1024;
        /// The number of slices. With `"none"`, the same as the width.
        depth: Option<usize> = None, 1..=1024;
        /// The largest forms across one tile: the first octave's lattice cells, or the longest waves.
        cells: usize = 4, 1..=256;
        /// `value`: the number of lattices summed.
        octaves: usize = 5, 1..=12;
        /// `value`: how much finer each lattice is than the last. None is finer than the voxels.
        resolution_multiplier: f32 = 2.0, 1..=8;
        /// `value`: how strong each lattice is beside the last.
        amplitude_multiplier: f32 = 0.55, 0..=2;
        /// `spectral`: amplitude falls as 1/f^exponent. Higher is smoother.
        exponent: f32 = 2.0, 0..=4;
        /// `perlin-worley`: voxels along each side of the detail volume.
        detail_size: usize = 32, 4..=256;
        /// `value` and `spectral`: the standard deviation of a Gaussian blur, in voxels.
        blur: f32 = 0.0, 0..=32;
        /// When drawn: `cumulus` is fair-weather heaps with flat bases, `towering` is cumulus congestus,
        /// `stratocumulus` is a lumpy deck, and `cirrus` is high wisps with nothing under them.
        form: CloudForm = CloudForm::Cumulus;
        /// The share of the sky that is cloud: 0 is wholly clear, with no cirrus either, and 1 overcast.
        cover: f32 = 0.4, 0..=1;
        /// When drawn: how much of the sky a second, high layer of cirrus spreads over.
        cirrus: f32 = 0.0, 0..=1;
        /// How fast density rises inside a cloud's edge: 0 is haze, 1 is a hard rim.
        sharpness: f32 = 0.6, 0..=1;
        /// Applies `cover` and `sharpness` to the baked volume. Otherwise they are applied when drawing.
        bake_cover: bool = false;
        /// When drawn: about the distance from one cloud to the next.
        spacing_m: f32 = 2200.0, 10..=100_000;
        /// When drawn: the height of the clouds' base above the highest ground.
        clearance_m: f32 = 1100.0, 1..=20_000;
        /// When drawn: the height of the tallest clouds, from base to top. `towering` clouds are four times this,
        /// and `stratocumulus` 0.4 times.
        thickness_m: f32 = 1100.0, 10..=10_000;
    }
}

impl CloudParams {
    /// (depth, height, width).
    pub fn shape(&self) -> (usize, usize, usize) {
        let [width, height] = self.size.square();
        (self.depth.unwrap_or(width), height, width)
    }

    /// The most memory that making the volume takes.
    pub fn bytes(&self) -> [u64; 2] {
        let (depth, height, width) = self.shape();
        let voxels = (depth * height * width) as u64;
        match self.kind {
            CloudKind::Value => [3 * voxels + value::Octaves::bytes(self), 0],
            CloudKind::Spectral => [10 * voxels, 0],
            CloudKind::PerlinWorley => [voxels, (self.detail_size as u64).pow(3)].map(|voxels| 30 * voxels),
        }
    }

    /// These parameters with those that only drawing reads put back to their defaults.
    pub fn baked(&self) -> Self {
        let Self { cover, sharpness, .. } = if self.bake_cover { self.clone() } else { Self::default() };
        let Self { form, cirrus, spacing_m, clearance_m, thickness_m, .. } = Self::default();
        Self { form, cover, cirrus, sharpness, spacing_m, clearance_m, thickness_m, ..self.clone() }
    }
}

/// Turns raw density into cloud: nothing below a threshold, then an exponential rise to 1.
#[derive(Clone, Copy)]
struct CoverCurve {
    threshold: f32,
    /// The curve is 1 − exp(−rate · (density − threshold)), scaled to reach 1.
    rate: f32,
}

impl CoverCurve {
    /// The curve that leaves `params.cover` of `volume` as cloud.
    fn fit(params: &CloudParams, volume: &Array3<u8>) -> Self {
        let mut histogram = [0usize; 256];
        volume.for_each(|&density| histogram[usize::from(density)] += 1);
        let mut clear = f64::from(1.0 - params.cover) * volume.len() as f64;
        let mut level = 0.0;
        for count in histogram.map(|count| count as f64) {
            level += if clear > count { 1.0 } else { clear.max(0.0) / count.max(1.0) };
            clear -= count;
        }
        Self { threshold: (level as f32 - 0.5) / 255.0, rate: exp2(1.0 + 5.0 * params.sharpness) }
    }

    #[inline(always)]
    fn apply(self, density: f32) -> f32 {
        let rise = |density: f32| 1.0 - exp(-self.rate * (density - self.threshold).max(0.0));
        // The floor keeps a clear sky, where nothing rises, from dividing by zero.
        rise(density) / rise(1.0).max(1e-6)
    }
}

/// Raw density that can be made one slice at a time.
trait Slices: Sync {
    /// Overwrites `out` with slice `z`. `scratch` is the caller's, to save allocations.
    fn slice(&self, z: usize, out: &mut [f32], scratch: &mut Vec<f32>);
}

/// The volume's one or four channels, each stretched over the whole of 0..=255. The first is the density.
pub fn channels(params: &CloudParams, random: Random) -> Vec<Array3<u8>> {
    match params.kind {
        CloudKind::Value => vec![density(params, &value::Octaves::new(params, random))],
        CloudKind::Spectral => vec![density(params, &spectral::field(params, random))],
        CloudKind::PerlinWorley => {
            let mut channels = perlin_worley::shape_channels(params, random);
            if params.bake_cover {
                channels[0] = density(params, &channels[0].mapv(f32::from));
            }
            channels
        }
    }
}

fn density(params: &CloudParams, source: &dyn Slices) -> Array3<u8> {
    let shape = params.shape();
    // Making each slice twice, once for the range, is faster than keeping a volume of floats.
    let buffers = || (vec![0.0; shape.1 * shape.2], Vec::new());
    let ranges = (0..shape.0).into_par_iter().map_init(buffers, |(slice, scratch), z| {
        source.slice(z, slice, scratch);
        extremes(slice)
    });
    let [low, high] = extremes(ranges.collect::<Vec<_>>().as_flattened());
    let gain = if high > low { 1.0 / (high - low) } else { 0.0 };

    let quantized = |curve: Option<CoverCurve>| {
        let mut volume = Array3::zeros(shape);
        let slices = flat_mut(&mut volume).par_chunks_mut(shape.1 * shape.2).enumerate();
        slices.for_each_init(buffers, |(slice, scratch), (z, out)| {
            source.slice(z, slice, scratch);
            let pairs = out.iter_mut().zip(slice.iter());
            vectorized!(match curve {
                None => pairs.for_each(|(out, raw)| *out = to_u8((raw - low) * gain)),
                Some(curve) => pairs.for_each(|(out, raw)| *out = to_u8(curve.apply((raw - low) * gain))),
            })
        });
        volume
    };
    let plain = quantized(None);
    if params.bake_cover { quantized(Some(CoverCurve::fit(params, &plain))) } else { plain }
}

impl Slices for Array3<f32> {
    fn slice(&self, z: usize, out: &mut [f32], _: &mut Vec<f32>) {
        out.copy_from_slice(&flat(self)[z * out.len()..][..out.len()]);
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Axis;

    use super::*;

    fn volumes(params: CloudParams) -> [Array3<u8>; 2] {
        let params = CloudParams { size: Size::Both([48, 37]), depth: Some(40), ..params };
        [CloudKind::Value, CloudKind::Spectral]
            .map(|kind| channels(&CloudParams { kind, ..params.clone() }, Random::new(4)).remove(0))
    }

    fn perlin_worley() -> Vec<Array3<u8>> {
        let params = CloudParams {
            kind: CloudKind::PerlinWorley,
            size: Size::Both([48, 37]),
            cells: 2,
            ..Default::default()
        };
        [channels(&params, Random::new(4)), detail_channels(&params, Random::new(4))].concat()
    }

    #[test]
    fn every_perlin_worley_channel_uses_the_full_range_and_each_worley_is_finer_than_the_last() {
        let channels = perlin_worley();
        assert_eq!(channels.len(), 8);
        assert!(
            channels
                .iter()
                .all(|channel| (channel.iter().min(), channel.iter().max()) == (Some(&0), Some(&255)))
        );
        let roughness: Vec<f32> = channels.iter().map(|channel| steps(channel, 2).iter().sum()).collect();
        assert!([1, 2, 4, 5].iter().all(|&i| roughness[i + 1] > 1.3 * roughness[i]), "{roughness:?}");
    }

    /// The mean difference between each pair of neighbouring planes, the last pair being the seam.
    fn steps(volume: &Array3<u8>, axis: usize) -> Vec<f32> {
        let plane = |i: usize| volume.index_axis(Axis(axis), i % volume.len_of(Axis(axis))).mapv(f32::from);
        (0..volume.len_of(Axis(axis))).map(|i| (plane(i) - plane(i + 1)).abs().mean().unwrap()).collect()
    }

    #[test]
    fn the_seam_on_every_axis_is_a_step_like_any_other() {
        let uneven = CloudParams { resolution_multiplier: 1.7, blur: 1.0, ..Default::default() };
        for volume in [CloudParams::default(), uneven].into_iter().flat_map(volumes).chain(perlin_worley()) {
            for axis in 0..3 {
                let steps = steps(&volume, axis);
                let (seam, inner) = steps.split_last().unwrap();
                let [least, most] = extremes(inner);
                assert!(
                    (0.8 * least..1.2 * most).contains(seam),
                    "axis {axis}: {seam} against {least}..{most}"
                );
            }
        }
    }

    #[test]
    fn both_kinds_use_the_full_range_with_or_without_cover() {
        for bake_cover in [false, true] {
            for volume in volumes(CloudParams { bake_cover, ..Default::default() }) {
                assert_eq!((volume.iter().min(), volume.iter().max()), (Some(&0), Some(&255)));
            }
        }
    }

    #[test]
    fn baked_cover_is_the_share_of_voxels_with_cloud() {
        for cover in [0.0, 0.25, 0.7, 1.0] {
            for volume in volumes(CloudParams { cover, bake_cover: true, ..Default::default() }) {
                let found =
                    volume.iter().filter(|&&density| density > 0).count() as f32 / volume.len() as f32;
                assert!((found - cover).abs() < 0.01, "{cover}: {found}");
            }
        }
    }

    #[test]
    fn blur_smooths_both_kinds() {
        let roughness = |blur| {
            volumes(CloudParams { blur, ..Default::default() }).map(|v| {
                let v = v.mapv(f32::from);
                v.windows((1, 1, 3))
                    .into_iter()
                    .map(|w| (w[[0, 0, 0]] - 2.0 * w[[0, 0, 1]] + w[[0, 0, 2]]).abs())
                    .sum::<f32>()
            })
        };
        assert!(
            roughness(2.0).into_iter().zip(roughness(0.0)).all(|(blurred, sharp)| blurred < 0.75 * sharp)
        );
    }
}
