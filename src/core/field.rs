//! A number at each sample of a grid.

use std::sync::Arc;

use ndarray::Array2;

use super::array::{from_rows, row};
use super::math::vectorized;

type Rows = dyn Fn(usize, &mut [f32]) + Send + Sync;

/// It gives its rows on demand. A field that is cheap to derive, such as slope, thus needs no array of
/// its own, and a chain of fields works in the processor's cache.
#[derive(Clone)]
pub struct Field {
    /// (rows, columns).
    pub shape: (usize, usize),
    rows: Arc<Rows>,
}

impl Field {
    /// `rows(y, out)` must set all of `out`.
    pub fn new(shape: (usize, usize), rows: impl Fn(usize, &mut [f32]) + Send + Sync + 'static) -> Self {
        Self { shape, rows: Arc::new(rows) }
    }

    pub fn constant(shape: (usize, usize), value: f32) -> Self {
        Self::new(shape, move |_, out| out.fill(value))
    }

    /// The values of an array that `owner` holds.
    pub fn within<T: Send + Sync + 'static>(
        owner: Arc<T>,
        map: impl Fn(&T) -> &Array2<f32> + Send + Sync + 'static,
    ) -> Self {
        Self::new(map(&owner).dim(), move |y, out| out.copy_from_slice(row(map(&owner), y)))
    }

    /// From 0 to 1, for the bytes of a mask that `owner` holds.
    pub fn of_mask<T: Send + Sync + 'static>(
        owner: Arc<T>,
        mask: impl Fn(&T) -> &Array2<u8> + Send + Sync + 'static,
    ) -> Self {
        Self::new(mask(&owner).dim(), move |y, out| {
            out.iter_mut()
                .zip(row(mask(&owner), y))
                .for_each(|(out, &level)| *out = f32::from(level) / 255.0);
        })
    }

    pub fn row(&self, y: usize) -> Vec<f32> {
        let mut values = vec![0.0; self.shape.1];
        (self.rows)(y, &mut values);
        values
    }

    pub fn to_array(&self) -> Array2<f32> {
        from_rows(self.shape, &*self.rows)
    }

    pub fn map(&self, change: impl Fn(f32) -> f32 + Send + Sync + 'static) -> Self {
        let rows = self.rows.clone();
        Self::new(self.shape, move |y, out| {
            rows(y, out);
            vectorized!(out.iter_mut().for_each(|value| *value = change(*value)));
        })
    }

    pub fn zip(&self, other: &Self, join: impl Fn(f32, f32) -> f32 + Send + Sync + 'static) -> Self {
        let rows = self.rows.clone();
        let other = other.clone();
        Self::new(self.shape, move |y, out| {
            rows(y, out);
            let others = other.row(y);
            vectorized!(out.iter_mut().zip(&others).for_each(|(own, &other)| *own = join(*own, other)));
        })
    }
}

impl From<Arc<Array2<f32>>> for Field {
    fn from(map: Arc<Array2<f32>>) -> Self {
        Self::within(map, |map| map)
    }
}

impl From<Array2<f32>> for Field {
    fn from(map: Array2<f32>) -> Self {
        Arc::new(map).into()
    }
}
