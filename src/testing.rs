//! Helpers that the unit tests share.

use ndarray::{Array2, ArrayView2, Axis};
use proptest::test_runner::{Config, RngSeed};
use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex;

use crate::core::grid::Grid;
use crate::core::random::Random;
use crate::export::groups::{ALL, Scope};
use crate::r#gen::drainage::{Cells, fill_depressions};
use crate::r#gen::terrain::Land;
use crate::preset::{Overrides, Preset, WorldParams};
use crate::world::World;

/// Property tests try the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub fn preset_of(toml: &str) -> Preset {
    Preset::from_toml(toml, &Overrides::new()).unwrap_or_else(|error| panic!("{error}"))
}

pub fn world_of(toml: &str) -> WorldParams {
    preset_of(toml).world
}

/// The land that a bake of this preset makes.
pub fn land_of(toml: &str) -> Land {
    let land = World::outline(&preset_of(toml)).shaped().get();
    std::sync::Arc::unwrap_or_clone(land)
}

/// The share of a map that lies more than a metre under the spill level of a hollow.
pub fn ponded(heights_m: &Array2<f32>, grid: &Grid, sea_m: f32) -> f32 {
    let mut filled_m = heights_m.clone();
    fill_depressions(&mut filled_m, Cells::of(grid), sea_m, Random::new(0));
    (filled_m - heights_m).iter().filter(|&&depth_m| depth_m > 1.0).count() as f32 / heights_m.len() as f32
}

pub fn correlation(a: ArrayView2<f32>, b: ArrayView2<f32>) -> f64 {
    let [a, b] = [a.mapv(f64::from), b.mapv(f64::from)].map(|map| &map - map.mean().unwrap());
    (&a * &b).sum() / ((&a * &a).sum() * (&b * &b).sum()).sqrt()
}

/// The RMS Fourier amplitude of a square map in each ring of whole frequency. A map that does not
/// tile needs the Hann `window`, or the jump at its edges swamps the spectrum.
pub fn radial_amplitudes(map: ArrayView2<f32>, window: bool) -> Vec<f64> {
    let n = map.nrows();
    let hann = |i: usize| {
        if window { 0.5 - 0.5 * libm::cos(std::f64::consts::TAU * i as f64 / n as f64) } else { 1.0 }
    };
    let mut spectrum =
        Array2::from_shape_fn((n, n), |(y, x)| Complex::from(f64::from(map[[y, x]]) * hann(x) * hann(y)));
    let fft = FftPlannerScalar::new().plan_fft_forward(n);
    for axis in [Axis(0), Axis(1)] {
        for mut lane in spectrum.lanes_mut(axis) {
            let mut line = lane.to_vec();
            fft.process(&mut line);
            lane.assign(&ndarray::Array1::from(line));
        }
    }
    let mut rings = vec![(0.0, 0.0); n];
    for ((y, x), value) in spectrum.indexed_iter() {
        let ring = &mut rings[libm::hypot(x.min(n - x) as f64, y.min(n - y) as f64).round() as usize];
        *ring = (ring.0 + value.norm_sqr(), ring.1 + 1.0);
    }
    rings[..n / 2].iter().map(|(power, count)| (power / count).sqrt()).collect()
}

/// The least-squares slope of log(values[k]) against log(k).
pub fn log_slope(values: &[f64], range: std::ops::Range<usize>) -> f64 {
    let points: Vec<_> = range.map(|k| (libm::log(k as f64), libm::log(values[k]))).collect();
    let mean_x = points.iter().map(|(x, _)| x).sum::<f64>() / points.len() as f64;
    points.iter().map(|(x, y)| (x - mean_x) * y).sum::<f64>()
        / points.iter().map(|(x, _)| (x - mean_x) * x).sum::<f64>()
}

#[test]
fn the_tests_land_is_the_land_of_a_real_bake() {
    let out = tempfile::tempdir().unwrap();
    let mut small = Overrides::new();
    small.set("terrain.size=33").set("output.formats=r32");
    let request = crate::bake::Request { scope: Scope::Only(&ALL[1]), ..Default::default() };
    crate::bake::run(&Preset::load("island", &small).unwrap(), request, out.path(), &|_| ()).unwrap();
    let land = land_of("format = 2\nextends = 'island'\nterrain.size = 33");
    let heights: Vec<u8> = land.heights_m.iter().flat_map(|height_m| height_m.to_le_bytes()).collect();
    assert!(heights == std::fs::read(out.path().join("height.r32")).unwrap());
}
