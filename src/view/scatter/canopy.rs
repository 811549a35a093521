//! The crowns as a map. It shades the ground under them, and stands in for them where they are too small to draw.

use glam::{Vec2, Vec3};
use ndarray::Array2;

use super::species::Species;
use crate::core::array::from_fn;
use crate::core::math::{lerp, to_u8};
use crate::core::random::Random;
use crate::r#gen::scatter::Instance;
use crate::view::cover::Rgba;

/// Texels along the longer side at most, and the least width of one.
const MOST_TEXELS: f32 = 1536.0;
const LEAST_TEXEL_M: f32 = 2.0;
/// What 255 stands for. `canopy.glsl` has the same numbers.
const MOST_AREA: f32 = 2.5;
const MOST_SLENDERNESS: f32 = 6.0;
/// What foliage's colour is multiplied by, from one stand to the next. `instance.glsl` has the same.
const DARK_STAND: Vec3 = Vec3::new(0.76, 0.8, 0.9);
const LIGHT_STAND: Vec3 = Vec3::new(1.2, 1.12, 1.0);

/// From 0 to 1. Stands differ in shade and hue, as soil and age make them.
pub fn stand_shade(species: &Species, at: Vec2) -> f32 {
    let at = at.abs() / (9.0 * species.size_m());
    let [x, y] = [at.x as u32, at.y as u32];
    let random = Random::new(0);
    let row = |y| lerp(random.unit(x, y), random.unit(x.wrapping_add(1), y), at.x - x as f32);
    lerp(row(y), row(y.wrapping_add(1)), at.y - y as f32)
}

pub struct Canopy {
    /// The root of the colour, and then the size and the slenderness. Alpha is the crowns' area over the ground's.
    pub maps: [Rgba; 2],
    /// The size that 255 stands for.
    pub greatest_m: f32,
    pub mean_size_m: f32,
    per_m: Vec2,
}

/// The area of crowns, and that times each of their colour's channels, their size, and their side's area over their top's.
type Sums = [f32; 6];

impl Canopy {
    pub fn new(stands: &[(&Species, &[Instance])], size_m: Vec2) -> Self {
        let texels = (size_m / (size_m.max_element() / MOST_TEXELS).max(LEAST_TEXEL_M)).ceil();
        let per_m = texels / size_m;
        let mut sums = Array2::from_elem((texels.y as usize, texels.x as usize), Sums::default());
        let mut whole = [1e-9f64; 6];
        for (species, instances) in stands {
            let [top_m2, side_m2] = species.areas_m2;
            for instance in *instances {
                let area = top_m2 * instance.scale * instance.scale * per_m.element_product();
                // Crowns differ in shade, which gives a far forest its grain.
                let tint = DARK_STAND.lerp(LIGHT_STAND, stand_shade(species, instance.at_m.into()));
                let color = species.mean_color * tint * (0.75 + instance.yaw_deg.fract() * 0.5);
                let own = [1.0, color.x, color.y, color.z, species.size_m(), side_m2 / top_m2]
                    .map(|own| own * area);
                let reach = (species.bounds.radius_m * instance.scale * per_m.x).clamp(1.0, 32.0);
                spread(&mut sums, Vec2::from(instance.at_m) * per_m, reach, own);
                whole = std::array::from_fn(|i| whole[i] + f64::from(own[i]));
            }
        }
        let usual = whole.map(|sum| (sum / whole[0]) as f32);
        let greatest_m = stands.iter().map(|(species, _)| species.size_m()).fold(1e-6, f32::max);
        // Bare ground has the usual values, so that filtering brings in nothing strange.
        let mean = |own: &Sums, i: usize| (own[i] + 1e-4 * usual[i]) / (own[0] + 1e-4);
        let map = |channels: &(dyn Fn(&Sums) -> Vec3 + Sync)| {
            from_fn(sums.dim(), |x, y| {
                channels(&sums[[y, x]]).extend(sums[[y, x]][0] / MOST_AREA).to_array().map(to_u8)
            })
        };
        let maps = [
            map(&|own| Vec3::from([1, 2, 3].map(|i| mean(own, i).sqrt()))),
            map(&|own| Vec3::new(mean(own, 4) / greatest_m, mean(own, 5) / MOST_SLENDERNESS, 0.0)),
        ];
        Self { maps, greatest_m, mean_size_m: usual[4], per_m }
    }

    /// The share of the ground that crowns hide, on a circle.
    pub fn cover_around(&self, at: Vec2, radius_m: f32) -> f32 {
        let (rows, columns) = self.maps[0].dim();
        let area = |way: Vec2| {
            let at = ((at + way * radius_m) * self.per_m - 0.5).max(Vec2::ZERO);
            let [x, y] = [at.x as usize, at.y as usize];
            let texel =
                |x: usize, y: usize| f32::from(self.maps[0][[y.min(rows - 1), x.min(columns - 1)]][3]);
            let row = |y| lerp(texel(x, y), texel(x + 1, y), at.x - x as f32);
            lerp(row(y), row(y + 1), at.y - y as f32)
        };
        let sum: f32 = [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y].map(area).iter().sum();
        1.0 - (-sum * MOST_AREA / (4.0 * 255.0)).exp()
    }
}

/// Adds `own` under a tent that reaches so many texels each way.
fn spread(sums: &mut Array2<Sums>, at: Vec2, reach: f32, own: Sums) {
    let span = |at: f32, count: usize| (at + 0.5 - reach) as usize..count.min((at + 0.5 + reach) as usize);
    let weight = |texel: usize, at: f32| (reach - (texel as f32 + 0.5 - at).abs()).max(0.0) / (reach * reach);
    for y in span(at.y, sums.nrows()) {
        for x in span(at.x, sums.ncols()) {
            let weight = weight(x, at.x) * weight(y, at.y);
            sums[[y, x]].iter_mut().zip(own).for_each(|(sum, own)| *sum += weight * own);
        }
    }
}
