//! Values that scenes share, each stamped so that a texture knows whether it is current.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

#[derive(Clone, Copy, Hash, PartialEq)]
pub struct Stamp(u64);

impl Stamp {
    /// From the keys of the nodes that a value is made from.
    pub fn of(keys: &impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        keys.hash(&mut hasher);
        Self(hasher.finish())
    }
}

pub struct Shared<T> {
    pub value: Arc<T>,
    pub stamp: Stamp,
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self { value: self.value.clone(), stamp: self.stamp }
    }
}

impl<T> std::ops::Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}
