//! A mutable field that holds references.

use std::cell::UnsafeCell;

use super::{Ref, Trace, Tracer, Value};

/// Types whose `clone` only counts a reference, and so cannot reach back into a [`Field`].
pub trait Counted: Clone {}
impl Counted for Value {}
impl<T> Counted for Ref<T> {}
impl<T: Counted> Counted for Option<T> {}

/// Like `Cell`, for values and references: `get` clones, so no borrow is ever held.
#[derive(Default)]
#[repr(transparent)]
pub struct Field<T: Counted = Value>(UnsafeCell<T>);

impl<T: Counted> Field<T> {
    #[inline(always)]
    pub const fn new(value: T) -> Field<T> {
        Field(UnsafeCell::new(value))
    }

    #[inline(always)]
    pub fn get(&self) -> T {
        // SAFETY: cloning cannot write to the field.
        unsafe { self.peek() }.clone()
    }

    /// # Safety
    /// The field must not be written while the result is in use.
    #[inline(always)]
    pub unsafe fn peek(&self) -> &T {
        // SAFETY: the caller rules out writes.
        unsafe { &*self.0.get() }
    }

    #[inline(always)]
    pub fn replace(&self, value: T) -> T {
        // SAFETY: no reference into the field outlives a method of this type.
        unsafe { self.0.get().replace(value) }
    }

    #[inline(always)]
    pub fn set(&self, value: T) {
        drop(self.replace(value));
    }

    #[inline(always)]
    pub fn take(&self) -> T
    where
        T: Default,
    {
        self.replace(T::default())
    }
}

impl<T: Counted> Field<Option<T>> {
    #[inline(always)]
    pub fn is_some(&self) -> bool {
        // SAFETY: nothing is written during the test.
        unsafe { self.peek() }.is_some()
    }
}

impl<T: Counted + Trace> Trace for Field<T> {
    fn trace(&self, tracer: &mut Tracer) {
        // SAFETY: tracing writes to no field.
        unsafe { self.peek() }.trace(tracer);
    }
}
