//! The state of one interpreter. Each part of it has a type of its own, with private fields, in the file that works on it.

use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Options;
use super::class::Classes;
use super::counters::Counters;
use super::depth::Depth;
use super::frame::FrameStack;
use super::frame_object::Handling;
use super::function::ReplacedCode;
use crate::object::heap::{self, Change, Listener};
use crate::prelude::*;
use crate::runtime::finalize;
use crate::upward::tier2::{self, Tier2};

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
    pub frames: FrameStack,
    pub depth: Depth,
    pub tier2: Tier2,
    pub is_in_pure_instruction: Cell<bool>,
    pub handling: Handling,
    pub(super) replaced_code: ReplacedCode,
    pub counters: Counters,
    pub options: Options,
    /// The namespace of the `builtins` module.
    pub builtins: Ref<Dict>,
    /// The namespace of the `sys` module.
    pub sys: Ref<Dict>,
    /// `sys.modules`.
    pub modules: Ref<Dict>,
    pub classes: Classes,
    states: RefCell<hashbrown::HashMap<TypeId, Box<dyn Any>>>,
}

impl Vm {
    /// An interpreter with empty namespaces. `native_stack` is how many bytes of this thread's stack it may use.
    pub fn new(options: Options, native_stack: usize) -> Box<Vm> {
        let frames = FrameStack::new();
        let vm = Box::new(Vm {
            interrupts: AtomicUsize::new(if options.stress_collector { Interrupt::HEAP } else { 0 }),
            tier2: Tier2::new(&options, frames.limit),
            frames,
            is_in_pure_instruction: Cell::new(false),
            depth: Depth::new(native_stack),
            handling: Handling::default(),
            replaced_code: ReplacedCode::default(),
            counters: Counters::default(),
            options,
            builtins: Dict::with_capacity(160),
            sys: Dict::with_capacity(100),
            modules: Dict::empty(),
            classes: Classes::default(),
            states: RefCell::default(),
        });
        vm.tier2.set_recursion_limit(vm.depth.limit());
        // SAFETY: the box keeps the interpreter in place, and dropping it removes the listener.
        unsafe { heap::set_listener(Some(&*vm as &dyn Listener)) };
        vm
    }

    #[inline(always)]
    pub fn is_interrupted(&self) -> bool {
        self.interrupts.load(Ordering::Relaxed) != 0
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
        if self.is_interrupted() { finalize::handle_interrupts(self) } else { Ok(()) }
    }

    /// Runs native code for a pure instruction, in which no Python code may run. `None` if it raises, or if it comes
    /// to a safe point that has a signal to handle: the general form of the instruction must then do the work again.
    #[inline(always)]
    pub fn plainly<T>(&self, work: impl FnOnce() -> PyResult<T>) -> Option<T> {
        self.is_in_pure_instruction.set(true);
        let result = work();
        self.is_in_pure_instruction.set(false);
        result.ok()
    }
}

impl Listener for Vm {
    fn request_safe_point(&self) {
        self.interrupt(Interrupt::HEAP);
    }

    fn is_plain_class(&self, class: &Value) -> bool {
        !class.this::<Class>().metaclass.is_some()
    }

    fn changed(&self, change: Change<'_>) {
        change.dict().and_then(Dict::owner).inspect(|class| class.this::<Class>().dict_changing(self, &change));
        tier2::assumption_breaking(self, change);
    }
}

impl Drop for Vm {
    fn drop(&mut self) {
        // SAFETY: there is no listener to keep valid.
        unsafe { heap::set_listener(None) };
    }
}
