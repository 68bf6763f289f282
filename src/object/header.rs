//! The sixteen bytes that start every heap object.

use std::cell::Cell;

use super::{Trace, Tracer};

/// A value's representation. Types that the interpreter tests for often have a kind of their own;
/// the others are `Native` and differ by [`Layout`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(u8)]
pub enum Kind {
    /// An int of at most 63 bits.
    Int,
    /// A float, inline or on the heap.
    Float,
    Bool,
    None,
    NotImplemented,
    Ellipsis,
    Unbound,
    /// An int of more than 63 bits.
    BigInt,
    Str,
    Bytes,
    Tuple,
    List,
    Dict,
    Slice,
    Cell,
    RangeIter,
    ListIter,
    TupleIter,
    Instance,
    Class,
    Function,
    /// A generator, a coroutine or an asynchronous generator.
    Generator,
    /// A function or method descriptor written in Rust.
    NativeFunction,
    Native,
}

/// Bits of [`Header::flags`].
pub struct Flags;

impl Flags {
    /// The object has a finaliser that has not run.
    pub const FINALIZE: u8 = 1;
    /// Weak references point to the object.
    pub const WEAKLY_HELD: u8 = 2;
    /// Generated code holds the object's address without a count.
    pub const WATCHED: u8 = 4;
    /// Any of these sends a dead object to the interpreter before it is freed.
    pub const NOTIFY: u8 = Flags::FINALIZE | Flags::WEAKLY_HELD | Flags::WATCHED;
    /// The object is dead and waits in the queue: weak references must not hand it out.
    pub const DYING: u8 = 8;
    /// An instance whose first slot holds a value of a built-in type.
    pub const WRAPPER: u8 = 16;
    /// A string in the intern table.
    pub const INTERNED: u8 = 32;
    /// Set only during a collection.
    pub(super) const REACHED: u8 = 128;
}

/// Which collections look at an object: those of its own generation and of older ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Age {
    Young,
    Middle,
    Old,
    /// None, until `gc.unfreeze()`.
    Frozen,
    /// None: it holds no references.
    Untracked,
}

impl Age {
    pub const GENERATIONS: [Age; 3] = [Age::Young, Age::Middle, Age::Old];
}

#[repr(C)]
pub struct Header {
    pub count: Cell<u32>,
    pub kind: Kind,
    pub flags: Cell<u8>,
    pub(super) age: Cell<Age>,
    /// The size in words, or zero for an object too large for a page.
    pub(super) words: u8,
    pub(super) layout: Cell<*const Layout>,
}

const _: () = assert!(size_of::<Header>() == 16);

impl Header {
    #[inline(always)]
    pub fn retain(&self) {
        self.count.set(self.count.get().wrapping_add(1));
    }

    /// Returns whether that was the last reference.
    #[inline(always)]
    pub fn release(&self) -> bool {
        let count = self.count.get().wrapping_sub(1);
        self.count.set(count);
        count == 0
    }

    #[inline(always)]
    pub fn has(&self, flags: u8) -> bool {
        self.flags.get() & flags != 0
    }

    #[inline(always)]
    pub fn set(&self, flags: u8) {
        self.flags.set(self.flags.get() | flags);
    }

    #[inline(always)]
    pub fn clear(&self, flags: u8) {
        self.flags.set(self.flags.get() & !flags);
    }

    pub fn age(&self) -> Age {
        self.age.get()
    }

    /// Objects of one exact type share a layout, and instances of one shape do. One comparison of
    /// its address is therefore a complete type guard.
    #[inline(always)]
    pub fn layout(&self) -> &Layout {
        // SAFETY: a layout is static, or part of a shape that the object's class keeps alive.
        unsafe { &*self.layout.get() }
    }

    #[inline(always)]
    pub(super) fn payload<T>(object: *const Header) -> *mut T {
        object.wrapping_add(1).cast_mut().cast()
    }
}

/// How to free and to trace the objects of one type.
#[repr(C)]
pub struct Layout {
    pub kind: Kind,
    pub(super) drop: unsafe fn(*mut Header),
    pub(super) trace: unsafe fn(*const Header, &mut Tracer),
}

impl Layout {
    pub const fn of<T: Trace>(kind: Kind) -> Layout {
        assert!(align_of::<T>() <= 8, "objects are aligned to eight bytes: box the wider field");
        Layout {
            kind,
            // SAFETY: the heap passes a dead object that was made with this layout.
            drop: |object| unsafe { Header::payload::<T>(object).drop_in_place() },
            // SAFETY: the collector passes a live object that was made with this layout.
            trace: |object, tracer| unsafe { (*Header::payload::<T>(object)).trace(tracer) },
        }
    }
}

/// What a guard compares.
#[inline(always)]
pub fn layout_address(layout: &Layout) -> u64 {
    std::ptr::from_ref(layout) as u64
}
