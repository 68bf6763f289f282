//! Frames as Python code sees them.

use super::{Code, Function};
use crate::prelude::*;

pub struct FrameObject {
    /// Names that were written through `f_locals` and are not variables of the code.
    pub extra_locals: Field<Option<Ref<Dict>>>,
    /// `f_trace`, which is stored and never called.
    pub trace: Field,
}

trace_fields!(FrameObject: extra_locals, trace);
payload!(FrameObject, crate::builtins::frame::FRAME);

impl Vm {
    /// The running Python frame for 0, its caller for 1, and so on.
    pub fn frame_at_depth(&self, depth: usize) -> Option<Ref<FrameObject>> {
        todo!()
    }

    /// The function of the running Python frame: its code, globals and builtins. Cheaper than a frame object.
    pub fn current_function(&self) -> Option<Ref<Function>> {
        todo!()
    }

    /// `sys.exception()`.
    pub fn handled_exception(&self) -> Option<Value> {
        todo!()
    }
}

impl FrameObject {
    /// Module and class bodies run as functions too.
    pub fn function(&self) -> Ref<Function> {
        todo!()
    }

    pub fn code(&self) -> Ref<Code> {
        todo!()
    }

    /// The index of the instruction that is running, or that ran last.
    pub fn instruction(&self) -> u32 {
        todo!()
    }

    pub fn back(&self, vm: &Vm) -> Option<Ref<FrameObject>> {
        todo!()
    }

    /// The mapping that a module or class body stores its names in.
    pub fn namespace(&self) -> Option<Value> {
        todo!()
    }

    /// The contents of a variable's slot (the cell itself for a cell variable); `None` if it is unbound.
    pub fn local(&self, vm: &Vm, index: usize) -> Option<Value> {
        todo!()
    }

    /// Replaces the contents of a variable's slot.
    pub fn set_local(&self, vm: &Vm, index: usize, value: Value) {
        todo!()
    }

    pub fn is_running(&self) -> bool {
        todo!()
    }

    /// The unfinished generator that owns the frame.
    pub fn generator(&self) -> Option<Ref<super::Generator>> {
        todo!()
    }

    /// Drops the variables of a frame that has finished.
    pub fn clear_finished(&self) {
        todo!()
    }
}
