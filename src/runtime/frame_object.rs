//! Frames as Python code sees them. An object is made only when something asks for it.

use std::cell::{Cell, RefCell};

use super::{Code, Frame, Function, Generator};
use crate::compile::Op;
use crate::prelude::*;
use crate::upward::tier2;
use crate::upward::types;

/// Where a frame's variables are.
#[derive(Clone, Copy, PartialEq)]
pub enum Whereabouts {
    Running(Frame),
    /// The generator holds the frame object, and changes this before it lets go.
    Suspended(*const Generator),
    /// In the frame object, which last ran this instruction.
    Finished(u32),
}

pub struct FrameObject {
    /// Names that were written through `f_locals` and are not variables of the code.
    pub extra_locals: Field<Option<Ref<Dict>>>,
    /// `f_trace`, which is stored and never called.
    pub trace: Field,
    function: Ref<Function>,
    code: Ref<Code>,
    namespace: Option<Value>,
    pub whereabouts: Cell<Whereabouts>,
    /// The exception that the frame is handling.
    pub handled: Field<Option<Value>>,
    /// What raised inside a handler. It stands in for the clean-up code that raises again.
    last_raise: Cell<Option<u32>>,
    last_locals: RefCell<Vec<Value>>,
    last_caller: Field<Option<Ref<FrameObject>>>,
}

trace_fields!(FrameObject: extra_locals, trace, function, code, namespace, handled, last_locals, last_caller);
payload!(FrameObject, types::FRAME);

impl Drop for FrameObject {
    fn drop(&mut self) {
        // A generator that the collector drops later in the same sweep must not hand over its variables.
        self.whereabouts.set(Whereabouts::Finished(0));
        self.last_locals.take().into_iter().rev().for_each(drop);
    }
}

impl Frame {
    /// The frame's object. Making one moves the frame to tier 1.
    pub fn frame_object(self, vm: &Vm) -> Ref<FrameObject> {
        self.existing_object().cloned().unwrap_or_else(|| {
            tier2::rebuild(vm, self);
            self.attach_object(None)
        })
    }

    /// Gives a frame in tier 1 its object.
    pub fn attach_object(self, namespace: Option<Value>) -> Ref<FrameObject> {
        let object = FrameObject::new(self.function(), self.running_code(), namespace, Whereabouts::Running(self));
        self.object.set(object.to_value().into_bits());
        object
    }

    /// Parts a finishing frame in tier 1 from its object, which takes the variables if anything else refers to it.
    pub fn detach_object(self, vm: &Vm) {
        let Some(object) = self.existing_object().cloned() else { return };
        // SAFETY: this is the frame's own reference.
        drop(unsafe { Value::from_bits(self.object.replace(0)) });
        vm.handling.set(&object, None);
        if !object.as_value().is_unique() {
            if self.generator.get() == 0 {
                object.last_caller.set(object.back(vm));
            }
            // SAFETY: a frame in tier 1 has all its variables.
            unsafe { object.take_locals(self.slot(Frame::FIRST_LOCAL), self.instruction_index()) };
        }
    }

    /// Sets the exception that the frame is handling, and returns the previous one. `None` stands for none.
    pub fn replace_handled(self, vm: &Vm, exception: &Value) -> Value {
        vm.handling.set(&self.frame_object(vm), exception.unless_none().cloned()).into()
    }
}

impl Vm {
    /// The running Python frame for 0, its caller for 1, and so on.
    pub fn frame_at_depth(&self, depth: usize) -> Option<Ref<FrameObject>> {
        Some(self.frames.current.get().python_frames().nth(depth)?.frame_object(self))
    }

    /// `sys.exception()`.
    pub fn handled_exception(&self) -> Option<Value> {
        self.handling.exception()
    }

    /// The same in every tier, although tier 2 leaves many references uncounted.
    pub fn reference_count(&self, object: &Value) -> u32 {
        tier2::rebuild_all(self);
        object.header().map_or(u32::MAX, |header| header.count.get())
    }

    /// The function of the running Python frame: its code, globals and builtins. Cheaper than a frame object.
    pub fn current_function(&self) -> Option<Ref<Function>> {
        Some(self.frames.current.get().python_frames().next()?.function().clone())
    }
}

/// The running frames that are handling an exception, the innermost last.
#[derive(Default)]
pub struct Handling(RefCell<Vec<Ref<FrameObject>>>);

impl Handling {
    /// `sys.exception()`.
    pub fn exception(&self) -> Option<Value> {
        self.0.borrow().last()?.handled.get()
    }

    /// Notes that the innermost frame starts or stops being a running one that handles an exception.
    pub fn note(&self, frame: &Ref<FrameObject>, is_handling: bool) {
        if is_handling {
            self.0.borrow_mut().push(frame.clone());
        } else {
            let innermost = self.0.borrow_mut().pop();
            debug_assert!(innermost.is_some_and(|innermost| innermost.is(frame)));
        }
    }

    fn set(&self, frame: &Ref<FrameObject>, exception: Option<Value>) -> Option<Value> {
        if exception.is_some() != frame.handled.is_some() {
            self.note(frame, exception.is_some());
        }
        frame.handled.replace(exception)
    }
}

impl FrameObject {
    pub fn new(
        function: &Ref<Function>,
        code: &Code,
        namespace: Option<Value>,
        whereabouts: Whereabouts,
    ) -> Ref<FrameObject> {
        Ref::new(FrameObject {
            extra_locals: Field::default(),
            trace: Field::default(),
            function: function.clone(),
            code: code.to_ref(),
            namespace,
            whereabouts: Cell::new(whereabouts),
            handled: Field::default(),
            last_raise: Cell::new(None),
            last_locals: RefCell::default(),
            last_caller: Field::default(),
        })
    }

    /// Records that `instruction` raised, and that the frame goes on at `target`.
    pub fn note_raise(&self, instruction: u32, target: u32) {
        let op = |index: u32| self.code.instructions[index as usize].0;
        // An `__exit__` that lets the exception pass leaves the frame at what raised it.
        if op(target) == Op::PUSH_EXC_INFO && op(target + 1) != Op::WITH_EXCEPT_START {
            self.last_raise.set(None);
        } else if op(instruction) != Op::RERAISE {
            self.last_raise.set(Some(instruction));
        }
    }

    /// Takes over the variables of a frame that is ending, and leaves them unbound.
    ///
    /// # Safety
    /// `locals` must point to the frame's variables.
    pub unsafe fn take_locals(&self, locals: *mut Value, instruction: u32) {
        // SAFETY: as the caller promises.
        let take = |index| unsafe { locals.add(index).replace(Value::UNBOUND) };
        self.last_locals.replace((0..self.code.local_names.len()).map(take).collect());
        let stand_in = self.last_raise.get().filter(|_| self.code.instructions[instruction as usize].0 == Op::RERAISE);
        self.whereabouts.set(Whereabouts::Finished(stand_in.unwrap_or(instruction)));
    }

    /// Module and class bodies run as functions too.
    pub fn function(&self) -> Ref<Function> {
        self.function.clone()
    }

    pub fn code(&self) -> Ref<Code> {
        self.code.clone()
    }

    fn suspended_in(&self) -> Option<&Generator> {
        // SAFETY: see `Whereabouts::Suspended`.
        if let Whereabouts::Suspended(generator) = self.whereabouts.get() { Some(unsafe { &*generator }) } else { None }
    }

    /// The index of the instruction that is running, or that ran last.
    pub fn instruction(&self) -> u32 {
        match self.whereabouts.get() {
            Whereabouts::Running(frame) => frame.instruction_index(),
            Whereabouts::Suspended(_) => self.suspended_in().map_or(0, Generator::instruction_index),
            Whereabouts::Finished(instruction) => instruction,
        }
    }

    pub fn back(&self, vm: &Vm) -> Option<Ref<FrameObject>> {
        match self.whereabouts.get() {
            Whereabouts::Running(frame) => Some(frame.python_frames().nth(1)?.frame_object(vm)),
            _ => self.last_caller.get(),
        }
    }

    /// The mapping that a class body or `exec` stores its names in; `None` if that is the globals.
    pub fn namespace(&self) -> Option<Value> {
        self.namespace.clone()
    }

    /// Where a variable's value is, in the form of tier 1. Use it before anything else runs.
    fn local_address(&self, vm: &Vm, index: usize) -> Option<*mut Value> {
        assert!(index < self.code.local_names.len());
        match self.whereabouts.get() {
            Whereabouts::Running(frame) => {
                tier2::rebuild(vm, frame);
                Some(frame.slot(Frame::FIRST_LOCAL + index))
            }
            Whereabouts::Suspended(_) => Some(self.suspended_in()?.slot(Frame::FIRST_LOCAL + index)),
            Whereabouts::Finished(_) => self.last_locals.borrow_mut().get_mut(index).map(std::ptr::from_mut),
        }
    }

    /// The contents of a variable's slot (the cell itself for a cell variable); `None` if it is unbound.
    pub fn local(&self, vm: &Vm, index: usize) -> Option<Value> {
        // SAFETY: the address was just found.
        self.local_address(vm, index).map(|local| unsafe { (*local).clone() }).filter(|value| !value.is_unbound())
    }

    /// Replaces the contents of a variable's slot.
    pub fn set_local(&self, vm: &Vm, index: usize, value: Value) {
        // Frames further up may have borrowed the old value, and a generator may know its type.
        tier2::rebuild_all(vm);
        self.suspended_in().into_iter().for_each(Generator::forget_site);
        // SAFETY: the address was just found.
        drop(self.local_address(vm, index).map(|local| unsafe { local.replace(value) }));
    }

    pub fn is_running(&self) -> bool {
        matches!(self.whereabouts.get(), Whereabouts::Running(_))
    }

    /// The unfinished generator that owns the frame.
    pub fn generator(&self) -> Option<Ref<Generator>> {
        match self.whereabouts.get() {
            Whereabouts::Running(frame) => self.code.is_generator().then(|| frame.owning_generator().cloned())?,
            // SAFETY: a generator exists only inside a `Ref`.
            _ => self.suspended_in().map(|generator| unsafe { Ref::containing(generator) }),
        }
    }

    /// Drops the variables of a frame that has finished.
    pub fn clear_finished(&self) {
        self.last_locals.take();
    }
}
