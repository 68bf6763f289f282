//! Typed references to heap objects.

use std::marker::PhantomData;
use std::ops::Deref;

use super::{Age, Header, Kind, Layout, Trace, Value, heap};

/// The Rust data of a heap object.
///
/// # Safety
/// `layout` must be `Layout::of::<Self>(Self::KIND)`, and no other type may use `KIND` unless it is `Native`.
pub unsafe trait Payload: Trace + Sized + 'static {
    const KIND: Kind;
    fn layout() -> &'static Layout;
}

/// Implements [`Payload`] for a core type that has a kind of its own name.
macro_rules! core_payload {
    ($type:ty, $kind:ident) => {
        // SAFETY: the layout is made for this type, and each kind is given to one type.
        unsafe impl $crate::object::Payload for $type {
            const KIND: $crate::object::Kind = $crate::object::Kind::$kind;
            #[inline(always)]
            fn layout() -> &'static $crate::object::Layout {
                static LAYOUT: $crate::object::Layout =
                    $crate::object::Layout::of::<$type>($crate::object::Kind::$kind);
                &LAYOUT
            }
        }
    };
}
pub(super) use core_payload;

/// A [`Value`] that is known to be exactly a `T`.
#[repr(transparent)]
pub struct Ref<T>(Value, PhantomData<T>);

impl<T: Payload> Ref<T> {
    #[inline(always)]
    pub fn new(payload: T) -> Ref<T> {
        // SAFETY: `Payload` promises that the layout is this type's.
        unsafe { Ref::with_layout(payload, T::layout(), 0) }
    }

    /// Allocates with `trailing` uninitialised bytes after the payload.
    ///
    /// # Safety
    /// `layout` must free and trace a `T`, and outlive the object. The caller must initialise the
    /// trailing bytes that `T` reads before the object is used or dropped.
    #[inline(always)]
    pub unsafe fn with_layout(payload: T, layout: *const Layout, trailing: usize) -> Ref<T> {
        let age = if T::HOLDS_REFERENCES { Age::Young } else { Age::Untracked };
        let object = heap::allocate(size_of::<Header>() + size_of::<T>() + trailing, T::KIND, age, layout);
        // SAFETY: the allocation has room for a `T` after the header, and a count of one.
        unsafe {
            Header::payload::<T>(object).write(payload);
            Ref::from_value(Value::from_bits(object as u64))
        }
    }

    /// # Safety
    /// `value` must be exactly a `T`.
    #[inline(always)]
    pub unsafe fn from_value(value: Value) -> Ref<T> {
        Ref(value, PhantomData)
    }

    /// A new reference to the object that contains `payload`.
    ///
    /// # Safety
    /// `payload` must have come from dereferencing a `Ref<T>`.
    #[inline(always)]
    pub unsafe fn containing(payload: &T) -> Ref<T> {
        let object = std::ptr::from_ref(payload) as u64 - size_of::<Header>() as u64;
        // SAFETY: the header precedes the payload, and the borrow shows that the object is alive.
        unsafe { Ref::from_value(Value::clone(&Value::view(object))) }
    }
}

impl<T> Ref<T> {
    #[inline(always)]
    pub fn as_value(&self) -> &Value {
        &self.0
    }

    #[inline(always)]
    pub fn to_value(&self) -> Value {
        self.0.clone()
    }

    #[inline(always)]
    pub fn is(&self, other: &Ref<T>) -> bool {
        self.0.is(&other.0)
    }

    #[inline(always)]
    pub fn header(&self) -> &Header {
        // SAFETY: a `Ref` always points to a live object.
        unsafe { &*(self.0.bits() as *const Header) }
    }
}

impl<T> Deref for Ref<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: a `Ref<T>` always points to a live object whose payload is a `T`.
        unsafe { &*Header::payload(self.0.bits() as *const Header) }
    }
}

impl<T> Clone for Ref<T> {
    #[inline(always)]
    fn clone(&self) -> Ref<T> {
        self.header().retain();
        // SAFETY: the count was just raised for this copy.
        Ref(unsafe { Value::from_bits(self.0.bits()) }, PhantomData)
    }
}

impl<T> From<Ref<T>> for Value {
    #[inline(always)]
    fn from(reference: Ref<T>) -> Value {
        reference.0
    }
}

impl<T: std::fmt::Display> std::fmt::Display for Ref<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        T::fmt(self, f)
    }
}
