//! The keys of `erode` that may differ from place to place.

use std::borrow::Cow;

use ndarray::Array2;

use super::frame::Frame;
use crate::core::array::{from_fn, row};
use crate::core::field::Field;
use crate::core::grid::Grid;
use crate::core::math::exp2;
use crate::r#gen::resample::Kernel;

/// One number everywhere, or a value at each sample.
#[derive(Clone)]
pub enum Spread<T> {
    Even(f32),
    Mapped(T),
}

/// On a grid of the whole map.
#[derive(Clone)]
pub struct Conditions {
    pub grid: Grid,
    pub strength: Spread<Field>,
    pub hardness: Spread<Field>,
    pub rainfall: Spread<Field>,
}

impl Spread<Field> {
    pub fn row(&self, y: usize, width: usize) -> Vec<f32> {
        match self {
            Self::Even(value) => vec![*value; width],
            Self::Mapped(field) => field.row(y),
        }
    }

    fn zip(&self, other: &Self, join: fn(f32, f32) -> f32) -> Self {
        match (self, other) {
            (&Self::Even(own), &Self::Even(other)) => Self::Even(join(own, other)),
            (Self::Mapped(own), &Self::Even(other)) => Self::Mapped(own.map(move |own| join(own, other))),
            (&Self::Even(own), Self::Mapped(other)) => Self::Mapped(other.map(move |other| join(own, other))),
            (Self::Mapped(own), Self::Mapped(other)) => Self::Mapped(own.zip(other, join)),
        }
    }
}

impl Spread<Array2<f32>> {
    #[inline(always)]
    pub fn at(&self, x: usize, y: usize) -> f32 {
        match self {
            Self::Even(value) => *value,
            Self::Mapped(map) => map[[y, x]],
        }
    }

    pub fn row(&self, y: usize, width: usize) -> Cow<'_, [f32]> {
        match self {
            Self::Even(value) => vec![*value; width].into(),
            Self::Mapped(map) => row(map, y).into(),
        }
    }

    pub fn to_array(&self, shape: (usize, usize)) -> Array2<f32> {
        from_fn(shape, |x, y| self.at(x, y))
    }
}

impl Conditions {
    /// How fast the ground gives way to water: 1 for middling rock at full strength.
    pub fn erodibility(&self) -> Spread<Field> {
        self.strength
            .zip(&self.hardness, |strength, hardness| strength * (1.4 - hardness * (0.4 + 0.8 * hardness)))
    }

    /// How much steeper than `talus_deg` the rock stands.
    pub fn firmness(&self) -> Spread<Field> {
        self.hardness.zip(&Spread::Even(0.5), |hardness, middling| exp2(hardness - middling))
    }

    /// How much steeper rivers run than on middling rock under the usual rain, by the stream power law.
    pub fn resistance(&self) -> Spread<Field> {
        self.hardness.zip(&self.rainfall, |hardness, rain| exp2(2.0 * hardness - 1.0) / rain.max(0.01).sqrt())
    }

    pub fn onto(&self, spread: &Spread<Field>, frame: &Frame) -> Spread<Array2<f32>> {
        match spread {
            Spread::Even(value) => Spread::Even(*value),
            Spread::Mapped(field) => {
                let map = Frame::bare(&self.grid).carry(&field.to_array(), frame, Kernel::Tent);
                Spread::Mapped(map.mapv_into(|value| value.max(0.0)))
            }
        }
    }
}
