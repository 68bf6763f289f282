//! The vocabulary of instruction bodies.

use std::mem::ManuallyDrop;

use crate::prelude::*;
use crate::runtime::{After, Frame, Generator};

/// How a body ended, short of raising. `O` is the tuple of its new outputs.
pub enum Flow<O> {
    Next(O),
    Jump(O),
    /// A guard failed, before any effect.
    Deopt,
    /// The inputs are consumed, and control leaves the frame or the tier.
    Transfer(Transfer),
}

pub enum Transfer {
    /// Run a frame that has just been built.
    Call(Frame, After),
    /// Run the frame of `__init__`, and then push the instance.
    Construct(Frame, Value),
    /// Resume a generator with a value.
    Resume(Ref<Generator>, Value, After),
    Return(Value),
    Yield(Value),
    MakeGenerator,
    Reraise(Value),
    /// Go on at this instruction, in tier 2 if possible.
    Hot(u32),
    /// Go on at the next instruction, in tier 2 if possible.
    HotAfter,
}

/// The values of a sized output.
pub type Items = smallvec::SmallVec<[Value; 4]>;

/// An `own` input. Once its guards have passed, the body must `take` it.
pub struct Own {
    value: ManuallyDrop<Value>,
    /// Its present holder keeps a reference too.
    shared: bool,
}

impl Own {
    /// # Safety
    /// `bits` must be a live value. Unless it is `shared`, the caller gives up its reference if it is taken.
    #[inline(always)]
    pub unsafe fn new(bits: u64, shared: bool) -> Own {
        // SAFETY: as the caller promises.
        Own { value: unsafe { Value::view(bits) }, shared }
    }

    /// # Safety
    /// The result must not outlive `value`.
    #[inline(always)]
    pub unsafe fn shared(value: &Value) -> Own {
        // SAFETY: as the caller promises.
        unsafe { Own::new(value.bits(), true) }
    }

    #[inline(always)]
    pub fn take(self) -> Value {
        if self.shared { Value::clone(&self.value) } else { ManuallyDrop::into_inner(self.value) }
    }
}

impl std::ops::Deref for Own {
    type Target = Value;

    #[inline(always)]
    fn deref(&self) -> &Value {
        &self.value
    }
}

/// A sized `own` input.
pub trait OwnItems: Copy {
    fn len(self) -> usize;

    /// The item's word, boxed or raw.
    ///
    /// # Safety
    /// Each item must be taken exactly once.
    unsafe fn take_word(self, index: usize) -> u64;

    /// # Safety
    /// As for [`OwnItems::take_word`]; and the item must be boxed.
    #[inline(always)]
    unsafe fn take(self, index: usize) -> Value {
        // SAFETY: as the caller promises.
        unsafe { Value::from_bits(self.take_word(index)) }
    }

    /// # Safety
    /// The iterator must be run to its end, and no item be taken otherwise.
    #[inline(always)]
    unsafe fn take_all(self) -> impl ExactSizeIterator<Item = Value> {
        // SAFETY: each index comes up once.
        (0..self.len()).map(move |index| unsafe { self.take(index) })
    }
}

/// Consecutive entries of a tier-1 stack.
#[derive(Clone, Copy)]
pub struct OwnedRun(*const Value, usize);

impl OwnedRun {
    #[inline(always)]
    pub fn new(start: *const Value, len: usize) -> OwnedRun {
        OwnedRun(start, len)
    }
}

impl OwnItems for OwnedRun {
    #[inline(always)]
    fn len(self) -> usize {
        self.1
    }

    #[inline(always)]
    unsafe fn take_word(self, index: usize) -> u64 {
        // SAFETY: the switch pops these entries without dropping them.
        unsafe { (*self.0.add(index)).bits() }
    }
}

/// A `&` output: a value that some object holds, with no count of its own. It is valid until something is freed.
#[derive(Clone, Copy)]
pub struct Peeked(pub u64);

impl Peeked {
    #[inline(always)]
    pub fn at(value: &Value) -> Peeked {
        Peeked(value.bits())
    }

    #[inline(always)]
    pub fn into_bits(self) -> u64 {
        self.0
    }

    /// # Safety
    /// Nothing may have been freed since the value was peeked at.
    #[inline(always)]
    pub unsafe fn counted(self) -> Value {
        // SAFETY: as the caller promises.
        Value::clone(&*unsafe { Value::view(self.0) })
    }
}
