//! Keeps what is slow to load, so that a scene loaded again shares all that has not changed.

use std::any::Any;
use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use serde_json::Value;

use crate::core::error::Result;

/// Differs for every loading of anything, so that a texture knows whether it is current.
#[derive(Clone, Copy, PartialEq)]
pub struct Stamp(u64);

impl Stamp {
    pub fn new() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self(COUNT.fetch_add(1, Ordering::Relaxed))
    }
}

pub struct Shared<T> {
    value: Arc<T>,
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

type Item = (Value, Stamp, Arc<dyn Any + Send + Sync>);

#[derive(Default)]
pub struct Shelf(Mutex<HashMap<&'static str, Item>>);

impl Shelf {
    /// What was last kept as `name` if it had the same `origin`, or else what `make` makes.
    pub fn get<T: Any + Send + Sync>(
        &self,
        name: &'static str,
        origin: Value,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Shared<T>> {
        let items = || self.0.lock().expect("nothing panics with the lock");
        let kept = items().get(name).filter(|item| item.0 == origin).cloned();
        if let Some(shared) =
            kept.and_then(|(_, stamp, value)| Some(Shared { value: value.downcast().ok()?, stamp }))
        {
            return Ok(shared);
        }
        let shared = Shared { value: Arc::new(make()?), stamp: Stamp::new() };
        items().insert(name, (origin, shared.stamp, shared.value.clone()));
        Ok(shared)
    }
}
