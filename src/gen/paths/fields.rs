//! Paths as fields, on a map or a refined tile.

use std::sync::Arc;

use serde::Serialize;

use super::index::{Index, Offset, Segment};
use crate::core::field::Field;
use crate::core::math::smoothstep;
use crate::core::places::Places;

/// A river is nowhere deeper than so many times its depth in the middle.
pub const DEEPEST: f32 = 2.0;

#[derive(Clone, Copy, PartialEq, Serialize)]
pub enum Quantity {
    /// Over a half on a river or a road, and at every sample that is nearest to some point of one.
    Rivers,
    Roads,
    /// The share of each cell that is a river's bed or bar, or a road's surface.
    Gravel,
    Surfacing,
    /// 1 at the water's edge, and 0 where its banks end.
    Riverside,
    FlowEast,
    FlowSouth,
    Whiteness,
}

impl Quantity {
    pub fn is_of_roads(self) -> bool {
        matches!(self, Self::Roads | Self::Surfacing)
    }

    fn at(self, segment: &Segment, offset: Offset, cell_m: f32) -> f32 {
        let half_m = offset.of(segment.half_m);
        // The mean over a cell of a strip that reaches so far each way. One that is too narrow is widened, and fainter.
        let strip = |half_m: f32| {
            let shown_m = half_m.max(0.75 * cell_m);
            [(0.5 + (shown_m - offset.away_m) / (0.5 * cell_m)).clamp(0.0, 1.0), half_m / shown_m]
        };
        let [present, share] = strip(half_m);
        let flow_m_s = || {
            // It is slower by the banks, and dies away in a lake.
            let across = (offset.away_m / half_m.max(cell_m)).min(1.0);
            f32::from(present > 0.0) * segment.speed_m_s * (1.0 - 0.5 * across * across)
        };
        match self {
            Self::Rivers | Self::Roads => present,
            Self::Surfacing => present * share * segment.banked,
            Self::Gravel => {
                let [present, share] = strip(segment.gravel_half_m(offset));
                present * share * segment.stoniness()
            }
            Self::Riverside => smoothstep(half_m + segment.bank_m, half_m, offset.away_m),
            Self::FlowEast => segment.along[0] * flow_m_s(),
            Self::FlowSouth => segment.along[1] * flow_m_s(),
            Self::Whiteness => present * segment.whiteness,
        }
    }
}

/// `value` of the nearest river or road at each sample that one reaches, and `elsewhere` at the rest.
fn sampled(
    index: Arc<Index>,
    places: Places,
    is_road: bool,
    elsewhere: Field,
    value: impl Fn(&Segment, Offset, f32) -> f32 + Send + Sync + 'static,
) -> Field {
    let [easts_m, souths_m] = places.positions_m();
    Field::new(places.shape, move |y, out| {
        out.copy_from_slice(&elsewhere.row(y));
        for (out, &east_m) in out.iter_mut().zip(&easts_m) {
            if let Some((segment, offset, _)) = index.nearest([east_m, souths_m[y]], is_road) {
                *out = value(segment, offset, *out);
            }
        }
    })
}

pub fn field(quantity: Quantity, index: Arc<Index>, places: Places) -> Field {
    let cell_m = places.world.cell_m();
    let none = Field::constant(places.shape, 0.0);
    sampled(index, places, quantity.is_of_roads(), none, move |segment, offset, _| {
        quantity.at(segment, offset, cell_m)
    })
}

/// The depth of rivers over `ground_m`. It is above 0 wherever [`Quantity::Rivers`] is at least a half.
pub fn depth_m(index: Arc<Index>, places: Places, ground_m: Field) -> Field {
    let cell_m = places.world.cell_m();
    let grounded = ground_m.clone();
    let surface_m = sampled(index, places, false, ground_m, move |segment, offset, ground_m| {
        let depth_m = offset.of(segment.depth_m);
        let is_wet = Quantity::Rivers.at(segment, offset, cell_m) >= 0.5;
        let own_m = (offset.of(segment.height_m) - ground_m).max(0.03 * depth_m).min(DEEPEST * depth_m);
        if is_wet { ground_m + own_m } else { ground_m }
    });
    surface_m.zip(&grounded, |surface_m, ground_m| surface_m - ground_m)
}
