//! A value that is made at most once, when it is needed, and freed when nothing needs it any more.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::table::{Table, Tables};
use crate::core::key::Key;

pub type Value = Arc<dyn Any + Send + Sync>;

/// How to make a value, once its inputs have theirs.
#[derive(Clone)]
pub(super) struct Computation {
    pub make: Arc<dyn Fn() -> Value + Send + Sync>,
    pub inputs: Vec<Arc<Slot>>,
    /// What progress calls it, if it is slow enough to mention.
    pub label: Option<String>,
}

/// A slot drops its computation when it gets its value, and with that its hold on its inputs.
#[derive(Clone)]
pub(super) enum State {
    Pending(Computation),
    Ready(Value),
}

pub struct Slot {
    pub key: Key,
    state: Mutex<State>,
}

impl Slot {
    pub(super) fn new(key: Key, state: State) -> Arc<Self> {
        Arc::new(Self { key, state: Mutex::new(state) })
    }

    /// The lock is never held while a value is made: a thread that waited for it could be the very one
    /// that holds it, further up its stack of stolen work.
    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take_inputs(&self) -> Vec<Arc<Self>> {
        match std::mem::replace(&mut *self.state(), State::Ready(Arc::new(()))) {
            State::Pending(computation) => computation.inputs,
            State::Ready(_) => Vec::new(),
        }
    }
}

/// In a loop, since a chain of steps may be longer than the stack is deep.
impl Drop for Slot {
    fn drop(&mut self) {
        let mut inputs = self.take_inputs();
        while let Some(input) = inputs.pop() {
            inputs.extend(Arc::into_inner(input).iter().flat_map(Self::take_inputs));
        }
    }
}

/// A node of any type.
#[derive(Clone)]
pub struct Handle {
    pub slot: Arc<Slot>,
    /// The preset's tables that it, or anything that it reads, takes parameters from.
    pub tables: Tables,
}

pub struct Node<T> {
    pub(super) handle: Handle,
    value: PhantomData<fn() -> T>,
}

impl<T> Clone for Node<T> {
    fn clone(&self) -> Self {
        Self { handle: self.handle.clone(), value: PhantomData }
    }
}

impl<T: Send + Sync + 'static> Node<T> {
    pub(super) fn new(handle: Handle) -> Self {
        Self { handle, value: PhantomData }
    }

    pub fn key(&self) -> &Key {
        &self.handle.slot.key
    }

    /// Records that its parameters come from `table`.
    pub(super) fn of(mut self, table: Table) -> Self {
        self.handle.tables = self.handle.tables.with(table);
        self
    }

    pub(super) fn labelled(self, label: String) -> Self {
        if let State::Pending(computation) = &mut *self.handle.slot.state() {
            computation.label = Some(label);
        }
        self
    }

    /// Its value, if that has been made.
    pub fn made(&self) -> Option<Arc<T>> {
        let State::Ready(value) = self.handle.slot.state().clone() else { return None };
        Some(value.downcast().expect("a key belongs to one type"))
    }

    /// Gives it a value from elsewhere.
    pub fn set(&self, value: T) {
        *self.handle.slot.state() = State::Ready(Arc::new(value));
    }
}

/// What a node or an asset reads: a node, or a tuple, a list or an option of such.
pub trait Reads: Send + Sync + 'static {
    type Values;

    fn list(&self, handles: &mut Vec<Handle>);

    /// All of them must have been made.
    fn values(&self) -> Self::Values;

    fn handles(&self) -> Vec<Handle> {
        let mut handles = Vec::new();
        self.list(&mut handles);
        handles
    }

    fn keys(&self) -> Vec<Key> {
        self.handles().iter().map(|handle| handle.slot.key.clone()).collect()
    }

    fn tables(&self) -> Tables {
        self.handles().iter().map(|handle| handle.tables).collect()
    }
}

impl<T: Send + Sync + 'static> Reads for Node<T> {
    type Values = Arc<T>;

    fn list(&self, handles: &mut Vec<Handle>) {
        handles.push(self.handle.clone());
    }

    fn values(&self) -> Arc<T> {
        self.made().expect("a node's inputs are made before it")
    }
}

/// Only to be waited for.
impl Reads for Handle {
    type Values = ();

    fn list(&self, handles: &mut Vec<Handle>) {
        handles.push(self.clone());
    }

    fn values(&self) {}
}

impl<R: Reads> Reads for Option<R> {
    type Values = Option<R::Values>;

    fn list(&self, handles: &mut Vec<Handle>) {
        self.iter().for_each(|reads| reads.list(handles));
    }

    fn values(&self) -> Self::Values {
        self.as_ref().map(R::values)
    }
}

impl<R: Reads> Reads for Vec<R> {
    type Values = Vec<R::Values>;

    fn list(&self, handles: &mut Vec<Handle>) {
        self.iter().for_each(|reads| reads.list(handles));
    }

    fn values(&self) -> Self::Values {
        self.iter().map(R::values).collect()
    }
}

impl Reads for () {
    type Values = ();

    fn list(&self, _: &mut Vec<Handle>) {}

    fn values(&self) {}
}

macro_rules! tuples {
    ($(($($type:ident.$index:tt),+))+) => {
        $(impl<$($type: Reads),+> Reads for ($($type,)+) {
            type Values = ($($type::Values,)+);

            fn list(&self, handles: &mut Vec<Handle>) {
                $(self.$index.list(handles);)+
            }

            fn values(&self) -> Self::Values {
                ($(self.$index.values(),)+)
            }
        })+
    };
}

tuples!((A.0, B.1)(A.0, B.1, C.2)(A.0, B.1, C.2, D.3));
