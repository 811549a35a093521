//! The stars and the Milky Way, turned to the place and the hour.

use std::f32::consts::{PI, TAU};

use glam::{DVec3, Vec3};
use ndarray::Array2;

use super::discs::MOON_RADIUS;
use crate::core::array::{for_rows, from_rows};
use crate::core::color::{self, Rgb};
use crate::r#gen::sky::SkyParams;
use crate::r#gen::sky::cube::filtered;
use crate::r#gen::sky::panorama::Projection;
use crate::r#gen::stars::{self, Star};

/// What lies beyond the air, above the horizon, in cd/m². It is black while the sun is up, which hides it all.
pub fn map(stars: &[Star], milky_way: &Array2<Rgb>, sky: &SkyParams, projection: &Projection) -> Array2<Rgb> {
    let mut map = from_rows(projection.sky_shape(), |_, _| ());
    if sky.sun_direction()[1] > 0.0 {
        return map;
    }
    let axes = sky.world_from_equatorial().map(DVec3::from);
    let single = axes.map(|axis| axis.as_vec3());
    for_rows(&mut map, |y, out| {
        for (out, direction) in out.iter_mut().zip(projection.directions(y)) {
            let [x, y, pole] = single.map(|axis| axis.dot(Vec3::from(direction)));
            let shares = [libm::atan2f(y, x) / TAU, libm::acosf(pole.clamp(-1.0, 1.0)) / PI];
            // Lifted as the viewer lifts it, to look as it does outdoors.
            *out = color::scaled(filtered(milky_way.dim(), shares, |x, y| milky_way[[y, x]]), 1.6);
        }
    });
    let moon = DVec3::from(sky.moon_direction());
    let risen = |star: &Star| {
        let (level, pole) = libm::sincos(star.polar_angle);
        let (sin, cos) = libm::sincos(star.right_ascension);
        let toward = level * (cos * axes[0] + sin * axes[1]) + pole * axes[2];
        (toward.y > 0.0 && toward.distance(moon) > f64::from(MOON_RADIUS)).then(|| Star {
            polar_angle: libm::acos(toward.y.min(1.0)),
            right_ascension: libm::atan2(toward.x, -toward.z),
            ..*star
        })
    };
    stars::draw(&stars.iter().filter_map(risen).collect::<Vec<_>>(), projection.shape, &mut map);
    map
}
