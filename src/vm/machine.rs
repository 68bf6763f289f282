//! The state of one interpreter. A thread has at most one, since the heap is per thread.

use std::any::{Any, TypeId};
use std::cell::{Cell, OnceCell, RefCell};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Options;
use super::class::Classes;
use crate::prelude::*;

/// Reasons to stop at the next safe point, as bits of [`Vm::interrupts`].
pub struct Interrupt;

impl Interrupt {
    /// Objects are dying, or the heap wants a collection.
    pub const HEAP: usize = 1;
    /// A signal arrived.
    pub const SIGNAL: usize = 2;
    /// The time limit has passed.
    pub const DEADLINE: usize = 4;
}

pub struct Vm {
    /// The one word that safe points poll. Signal handlers and other threads may set bits in it.
    pub interrupts: AtomicUsize,
    pub options: Options,
    /// The namespace of the `builtins` module.
    pub builtins: Ref<Dict>,
    /// The namespace of the `sys` module.
    pub sys: Ref<Dict>,
    /// `sys.modules`.
    pub modules: Ref<Dict>,
    pub(super) classes: Classes,
    states: RefCell<hashbrown::HashMap<TypeId, Box<dyn Any>>>,
}

impl Vm {
    /// An interpreter with empty namespaces. `native_stack` is how many bytes of this thread's stack it may use.
    pub fn new(options: Options, native_stack: usize) -> Box<Vm> {
        todo!()
    }

    /// This interpreter's one `T`, made on first use: the place for a module's or a subsystem's state.
    pub fn state<T: Default + 'static>(&self) -> &T {
        let known = self
            .states
            .borrow()
            .get(&TypeId::of::<T>())
            .and_then(|state| state.downcast_ref().map(std::ptr::from_ref::<T>));
        let state = known.unwrap_or_else(|| {
            let state = Box::<T>::default();
            let address = std::ptr::from_ref::<T>(&state);
            self.states.borrow_mut().insert(TypeId::of::<T>(), state);
            address
        });
        // SAFETY: states are boxed, and stay until the interpreter is dropped.
        unsafe { &*state }
    }

    pub fn interrupt(&self, reason: usize) {
        self.interrupts.fetch_or(reason, Ordering::Relaxed);
    }

    /// A safe point for native loops that can run for long. It may run any Python code.
    #[inline]
    pub fn poll(&self) -> PyResult<()> {
        if self.interrupts.load(Ordering::Relaxed) == 0 { Ok(()) } else { self.handle_interrupts() }
    }

    /// Raises RecursionError rather than let native recursion overflow the stack.
    #[inline]
    pub fn check_native_stack(&self) -> PyResult<()> {
        todo!()
    }

    pub fn recursion_limit(&self) -> usize {
        todo!()
    }

    /// Raises RecursionError if the calls in progress are already deeper.
    pub fn set_recursion_limit(&self, limit: usize) -> PyResult<()> {
        todo!()
    }

    /// Raises MemoryError unless `count` items of `size` bytes can be allocated.
    #[inline]
    pub fn check_allocation(&self, count: usize, size: usize) -> PyResult<()> {
        let allowed = |bytes: usize| {
            crate::object::heap::can_allocate(bytes) && self.options.max_memory.is_none_or(|most| bytes <= most)
        };
        if count.checked_mul(size).is_some_and(allowed) { Ok(()) } else { Err(PyErr::bare(Exc::MemoryError)) }
    }
}
