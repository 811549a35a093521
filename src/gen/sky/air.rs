//! Light scattered by the air, at sixteen wavelengths: Rayleigh and Mie scattering with ozone,
//! marched along the ray, with all higher orders from one table (Hillaire 2020, section 5.5).

use std::array::from_fn;
use std::f32::consts::PI;

use ndarray::Array2;

use super::SkyParams;
use super::lut::{lookup, tabulate};
use crate::core::color::{self, Rgb};
use crate::core::math::{exp, exp2, lerp, log2, pow, smoothstep, vectorized};

pub const BANDS: usize = 16;
pub type Spectrum = [f32; BANDS];

/// Bands are this wide, with the first centred on 390 nm.
const BAND_NM: f32 = 20.0;
/// Sunlight above the atmosphere in each band, W/(m² nm), after ASTM G173.
const SUNLIGHT: Spectrum =
    [1.19, 1.71, 1.70, 2.01, 1.98, 1.93, 1.89, 1.87, 1.86, 1.84, 1.78, 1.71, 1.65, 1.56, 1.52, 1.45];
/// Ozone's cross-section in each band, in 10⁻²⁵ m², after the University of Bremen's at 233 K.
const OZONE: Spectrum =
    [0.005, 0.02, 0.07, 0.2, 0.43, 0.84, 1.64, 2.45, 3.3, 4.47, 4.55, 4.66, 3.48, 2.45, 1.68, 1.08];
const MOLECULES_A_DOBSON_M2: f32 = 2.687e20;

const GROUND_M: f64 = 6_360_000.0;
const TOP_M: f64 = 60_000.0;
pub const RAYLEIGH_SCALE_M: f32 = 8000.0;
pub const MIE_SCALE_M: f32 = 1200.0;
/// The ozone layer is a tent this high at its peak, and this far from there to each edge.
const OZONE_TENT_M: [f32; 2] = [25_000.0, 15_000.0];

pub fn wavelengths_nm() -> Spectrum {
    from_fn(|band| 390.0 + BAND_NM * band as f32)
}

/// The air's make-up. Coefficients are per metre, where each constituent is densest.
#[derive(Clone)]
pub struct Medium {
    pub sunlight: Spectrum,
    pub rayleigh: Spectrum,
    pub mie_extinction: Spectrum,
    pub mie_scattering: Spectrum,
    pub ozone: Spectrum,
    pub ground_albedo: Spectrum,
}

/// The extinction by molecules and by aerosols at sea level, per metre.
fn extinction(params: &SkyParams, wavelength_nm: f32) -> [f32; 2] {
    let microns = wavelength_nm / 1000.0;
    let inverse = 1.0 / (microns * microns);
    // The whole atmosphere's Rayleigh depth, by Hansen and Travis 1974.
    let rayleigh_depth = 0.008_569 * inverse * inverse * (1.0 + inverse * (0.0113 + 0.000_13 * inverse));
    [
        rayleigh_depth / RAYLEIGH_SCALE_M,
        params.aerosol_depth * pow(microns, -params.aerosol_exponent) / MIE_SCALE_M,
    ]
}

/// The same for red, green and blue, which is enough for the haze in front of land and clouds.
pub fn haze_extinction(params: &SkyParams) -> [Rgb; 2] {
    [0, 1].map(|which| [615.0, 545.0, 460.0].map(|wavelength_nm| extinction(params, wavelength_nm)[which]))
}

impl Medium {
    pub fn of(params: &SkyParams) -> Self {
        let [rayleigh, mie_extinction] =
            [0, 1].map(|which| wavelengths_nm().map(|nm| extinction(params, nm)[which]));
        let [red, green, blue] = params.ground_color.linear();
        Self {
            sunlight: SUNLIGHT,
            rayleigh,
            mie_extinction,
            mie_scattering: mie_extinction.map(|extinction| extinction * params.aerosol_albedo),
            ozone: OZONE
                .map(|area| area * 1e-25 * MOLECULES_A_DOBSON_M2 * params.ozone_dobson / OZONE_TENT_M[1]),
            ground_albedo: wavelengths_nm().map(|nm| {
                lerp(lerp(blue, green, smoothstep(470.0, 520.0, nm)), red, smoothstep(565.0, 610.0, nm))
            }),
        }
    }

    #[inline(always)]
    fn depth(&self, [molecules, aerosols, ozone]: [f32; 3]) -> Spectrum {
        bands(|i| self.rayleigh[i] * molecules + self.mie_extinction[i] * aerosols + self.ozone[i] * ozone)
    }
}

#[inline(always)]
fn bands(value: impl Fn(usize) -> f32) -> Spectrum {
    let mut spectrum = [0.0; BANDS];
    for (band, out) in spectrum.iter_mut().enumerate() {
        *out = value(band);
    }
    spectrum
}

/// Turns watts in each band into lumens of linear Rec. 709, through the CIE observer.
pub struct SpectrumToRgb([Rgb; BANDS]);

impl SpectrumToRgb {
    pub fn new() -> Self {
        Self(wavelengths_nm().map(|centre_nm| {
            let responses = [-0.4, -0.2, 0.0, 0.2, 0.4]
                .map(|share| color::observer((centre_nm + share * BAND_NM).into()));
            let xyz = [0, 1, 2].map(|i| responses.iter().map(|response| response[i]).sum::<f64>() / 5.0);
            color::rgb_from_xyz(xyz).map(|response| 683.0 * BAND_NM * response as f32)
        }))
    }

    /// The reddest sunsets lie outside Rec. 709, and are held at its edge.
    pub fn sees(&self, spectrum: Spectrum) -> Rgb {
        [0, 1, 2].map(|i| {
            spectrum.iter().zip(&self.0).map(|(watts, response)| watts * response[i]).sum::<f32>().max(0.0)
        })
    }
}

/// Cornette and Shanks 1992.
#[inline(always)]
pub fn mie_phase(anisotropy: f32, cosine: f32) -> f32 {
    let squared = anisotropy * anisotropy;
    let spread = 1.0 + squared - 2.0 * anisotropy * cosine;
    3.0 / (8.0 * PI) * (1.0 - squared) * (1.0 + cosine * cosine) / ((2.0 + squared) * spread * spread.sqrt())
}

#[inline(always)]
fn rayleigh_phase(cosine: f32) -> f32 {
    3.0 / (16.0 * PI) * (1.0 + cosine * cosine)
}

/// Molecules, aerosols and ozone, each as a share of its greatest density.
#[inline(always)]
fn densities(height_m: f32) -> [f32; 3] {
    let ozone = (1.0 - (height_m - OZONE_TENT_M[0]).abs() / OZONE_TENT_M[1]).max(0.0);
    [exp(-height_m / RAYLEIGH_SCALE_M), exp(-height_m / MIE_SCALE_M), ozone]
}

/// A straight line from a height, `up` being the cosine of its angle from the zenith.
#[derive(Clone, Copy)]
struct Ray {
    radius_m: f64,
    up: f64,
}

impl Ray {
    fn new(height_m: f32, up: f32) -> Self {
        Self { radius_m: GROUND_M + f64::from(height_m), up: up.into() }
    }

    /// How far along it a sphere is, on its near (−1) or far (1) side. NaN if it misses.
    fn reaches(self, sphere_m: f64, side: f64) -> f64 {
        let across = self.radius_m * self.radius_m * (self.up * self.up - 1.0) + sphere_m * sphere_m;
        side * across.sqrt() - self.radius_m * self.up
    }

    /// Calls `visit(distance, radius, length)` for pieces that grow with distance, as the air thins.
    #[inline(always)]
    fn march(self, length_m: f64, steps: usize, mut visit: impl FnMut(f64, f64, f32)) {
        for step in 0..steps {
            let [from_m, to_m] =
                [step, step + 1].map(|end| length_m * (end * end) as f64 / (steps * steps) as f64);
            let along_m = 0.5 * (from_m + to_m);
            let radius_m =
                (self.radius_m * (self.radius_m + 2.0 * self.up * along_m) + along_m * along_m).sqrt();
            visit(along_m, radius_m, (to_m - from_m) as f32);
        }
    }
}

/// The cosine of the angle from the zenith to the horizon.
#[inline(always)]
fn horizon(height_m: f32) -> f32 {
    -(height_m * (height_m + 2.0 * GROUND_M as f32)).sqrt() / (height_m + GROUND_M as f32)
}

/// Tables spend most of their samples on a sun near the horizon, and stop 20° below it.
const DEEPEST_ROOT: f32 = 0.585;

#[inline(always)]
pub(super) fn share_from_sun_up(up: f32) -> f32 {
    (up.abs().sqrt().copysign(up) + DEEPEST_ROOT) / (1.0 + DEEPEST_ROOT)
}

pub(super) fn sun_up_from_share(share: f32) -> f32 {
    let root = share * (1.0 + DEEPEST_ROOT) - DEEPEST_ROOT;
    (root * root.abs()).min(1.0)
}

/// What a ray gathers, for sunlight of unit strength.
#[derive(Default)]
struct Gathered {
    rayleigh: Spectrum,
    mie: Spectrum,
    /// From light that had already been scattered.
    multiple: Spectrum,
    /// What it would gather if every point were bathed in unit radiance.
    transfer: Spectrum,
    ground: Spectrum,
}

pub struct Air {
    medium: Medium,
    /// The metres of each constituent on the way to space, by height and angle above the horizon.
    columns: Array2<[f32; 3]>,
    /// log₂ of the mean radiance of scattered light, by height and the sun's angle. Twilight fades
    /// exponentially, so its logarithm interpolates well.
    glow: Array2<Spectrum>,
}

impl Air {
    pub fn new(medium: Medium) -> Self {
        let height_m = |share: f32| (share * share * TOP_M as f32).clamp(1.0, TOP_M as f32 - 1.0);
        let columns = tabulate((48, 96), |down, across| {
            let ray = Ray::new(height_m(down), lerp(horizon(height_m(down)), 1.0, across * across));
            let mut metres = [0.0; 3];
            ray.march(ray.reaches(GROUND_M + TOP_M, 1.0), 96, |_, radius_m, length_m| {
                metres
                    .iter_mut()
                    .zip(densities((radius_m - GROUND_M) as f32))
                    .for_each(|(sum, density)| *sum += density * length_m);
            });
            metres
        });
        let mut air = Self { medium, columns, glow: Array2::from_elem((2, 2), [-120.0; BANDS]) };
        air.glow = tabulate((14, 40), |down, across| {
            air.mean_radiance(height_m(down), sun_up_from_share(across)).map(|mean| log2(mean.max(1e-20)))
        });
        air
    }

    /// Light scattered once, averaged over the sphere; then every later order, as a geometric series.
    fn mean_radiance(&self, height_m: f32, sun_up: f32) -> Spectrum {
        const RINGS: usize = 16;
        const TURNS: [f32; 4] = [0.924, 0.383, -0.383, -0.924];
        let (mut once, mut transfer) = ([0.0; BANDS], [0.0; BANDS]);
        for (ring, turn) in (0..RINGS).flat_map(|ring| TURNS.map(|turn| (ring, turn))) {
            // Rings crowd toward the horizon, where the air is thickest.
            let root = 2.0 * (ring as f32 + 0.5) / RINGS as f32 - 1.0;
            let (up, weight) = (root * root.abs(), 2.0 * root.abs() / (RINGS * TURNS.len()) as f32);
            let cosine = cosine_between(up, sun_up, turn);
            let ray = self.gather(height_m, up, sun_up, cosine, 20);
            once = bands(|i| {
                once[i]
                    + weight
                        * (ray.rayleigh[i] * rayleigh_phase(cosine) + ray.mie[i] / (4.0 * PI) + ray.ground[i])
            });
            transfer = bands(|i| transfer[i] + weight * ray.transfer[i]);
        }
        bands(|i| once[i] / (1.0 - transfer[i].min(0.99)))
    }

    /// The share of sunlight that reaches a height. The planet's shadow is as soft as the sun is wide.
    #[inline(always)]
    fn transmittance(&self, height_m: f32, sun_up: f32) -> Spectrum {
        let above = sun_up - horizon(height_m);
        let across = (above.max(0.0) / (1.0 - horizon(height_m))).sqrt();
        let depth = self.medium.depth(lookup(&self.columns, (height_m / TOP_M as f32).sqrt(), across));
        let risen = smoothstep(-0.0093, 0.0, above);
        bands(|i| risen * exp(-depth[i].min(40.0)))
    }

    fn gather(&self, height_m: f32, up: f32, sun_up: f32, cosine: f32, steps: usize) -> Gathered {
        let (ray, medium) = (Ray::new(height_m, up), &self.medium);
        let to_ground_m = Some(ray.reaches(GROUND_M, -1.0)).filter(|&length_m| length_m > 0.0);
        let sun_up_at = |along_m: f64, radius_m: f64| {
            ((ray.radius_m * f64::from(sun_up) + along_m * f64::from(cosine)) / radius_m) as f32
        };
        vectorized!({
            let (mut sum, mut through) = (Gathered::default(), [1.0; BANDS]);
            ray.march(
                to_ground_m.unwrap_or(ray.reaches(GROUND_M + TOP_M, 1.0)),
                steps,
                #[inline(always)]
                |along_m, radius_m, length_m| {
                    let (height_m, sun_up) =
                        (((radius_m - GROUND_M) as f32).max(0.0), sun_up_at(along_m, radius_m));
                    let metres = densities(height_m).map(|density| density * length_m);
                    let (depth, sunlit) = (medium.depth(metres), self.transmittance(height_m, sun_up));
                    let glow =
                        lookup(&self.glow, (height_m / TOP_M as f32).sqrt(), share_from_sun_up(sun_up));
                    for i in 0..BANDS {
                        // The mean transmittance over the piece. The floors keep clear of slow subnormal numbers.
                        let passed = exp(-depth[i].min(20.0));
                        let seen = through[i]
                            * if depth[i] < 0.01 { 1.0 - 0.5 * depth[i] } else { (1.0 - passed) / depth[i] };
                        let (rayleigh, mie) = (
                            seen * medium.rayleigh[i] * metres[0],
                            seen * medium.mie_scattering[i] * metres[1].max(1e-3),
                        );
                        sum.rayleigh[i] += rayleigh * sunlit[i];
                        sum.mie[i] += mie * sunlit[i];
                        sum.multiple[i] += (rayleigh + mie) * exp2(glow[i].max(-60.0));
                        sum.transfer[i] += rayleigh + mie;
                        through[i] = (through[i] * passed).max(1e-8);
                    }
                },
            );
            if let Some(along_m) = to_ground_m {
                let sun_up = sun_up_at(along_m, GROUND_M);
                let sunlit = self.transmittance(0.0, sun_up);
                sum.ground =
                    bands(|i| through[i] * sunlit[i] * sun_up.max(0.0) * medium.ground_albedo[i] / PI);
            }
            sum
        })
    }

    /// The sun's spectral irradiance at a height, W/(m² nm).
    pub fn sunlight(&self, height_m: f32, sun_up: f32) -> Spectrum {
        let through = self.transmittance(height_m, sun_up);
        bands(|i| through[i] * self.medium.sunlight[i])
    }

    /// The sky's spectral radiance from the ground, W/(m² sr nm), in two parts: the first, plus the
    /// second times [`mie_phase`]. Kept apart, both are smooth enough for a small table.
    pub fn skylight(&self, up: f32, sun_up: f32, cosine: f32, steps: usize) -> [Spectrum; 2] {
        let (ray, sunlight) = (self.gather(1.0, up, sun_up, cosine, steps), &self.medium.sunlight);
        [
            bands(|i| sunlight[i] * (ray.rayleigh[i] * rayleigh_phase(cosine) + ray.multiple[i])),
            bands(|i| sunlight[i] * ray.mie[i]),
        ]
    }
}

/// The cosine of the angle between two directions, from their heights and the cosine of their difference in azimuth.
pub fn cosine_between(up: f32, sun_up: f32, turn: f32) -> f32 {
    up * sun_up + ((1.0 - up * up) * (1.0 - sun_up * sun_up)).max(0.0).sqrt() * turn
}
