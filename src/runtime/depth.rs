//! How deep a program may go, in Python frames and on the native stack.

use std::cell::Cell;

use crate::prelude::*;
use crate::upward::tier2;

pub struct Depth {
    /// The recursion limit: no frame may have a higher level.
    most_levels: Cell<u32>,
    lowest_address: Cell<usize>,
    /// The native stack's address when the interpreter was made, and how much of it there is.
    native_stack: (usize, usize),
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker) as usize
}

#[cold]
pub fn too_deep() -> PyErr {
    PyErr::new(Exc::RecursionError, "maximum recursion depth exceeded")
}

impl Depth {
    pub const DEFAULT_LIMIT: u32 = 1000;

    /// `native_stack` is how many bytes of this thread's stack may be used.
    pub fn new(native_stack: usize) -> Depth {
        let depth = Depth {
            most_levels: Cell::new(0),
            lowest_address: Cell::new(0),
            native_stack: (stack_address(), native_stack),
        };
        depth.set_limit(Depth::DEFAULT_LIMIT);
        depth
    }

    #[inline(always)]
    pub fn limit(&self) -> u32 {
        self.most_levels.get()
    }

    /// Native recursion gets room in proportion, so that runaway recursion ends quickly and in little memory.
    fn set_limit(&self, limit: u32) {
        const BYTES_PER_LEVEL: usize = if cfg!(optimised) { 2 << 10 } else { 24 << 10 };
        let (start, available) = self.native_stack;
        let usable = available - (available / 8).min(4 << 20);
        self.most_levels.set(limit);
        self.lowest_address.set(start - usable.min((limit as usize + 1000) * BYTES_PER_LEVEL));
    }
}

impl Vm {
    /// Raises RecursionError rather than let native recursion overflow the stack.
    #[inline]
    pub fn check_native_stack(&self) -> PyResult<()> {
        if stack_address() < self.depth.lowest_address.get() { Err(too_deep()) } else { Ok(()) }
    }

    pub fn recursion_limit(&self) -> usize {
        self.depth.limit() as usize
    }

    /// Raises RecursionError if the calls in progress are already deeper.
    pub fn set_recursion_limit(&self, limit: usize) -> PyResult<()> {
        let depth = self.frames.current.get().level.get() as usize;
        if depth >= limit {
            raise!(
                RecursionError,
                "cannot set the recursion limit to {limit} at the recursion depth {depth}: the limit is too low"
            );
        }
        if limit < self.recursion_limit() {
            tier2::rebuild_all(self);
        }
        self.depth.set_limit(limit.min(i32::MAX as usize) as u32);
        self.tier2.set_recursion_limit(self.depth.limit());
        Ok(())
    }
}
