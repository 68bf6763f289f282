//! The `frame` type.

mod locals;

pub use locals::locals_of;

use super::function::globals_of;
use super::generator;
use crate::object::Flags;
use crate::prelude::*;
pub use crate::runtime::exception::offset_of;
use crate::runtime::{FrameObject, GeneratorState};

pub static FRAME: TypeDef = TypeDef::of::<FrameObject>("frame").methods(METHODS).properties(&[
    Property::read_only("f_back", |vm, this| Ok(of(this).back(vm).into())),
    Property::read_only("f_code", |_, this| Ok(of(this).code().into())),
    Property::read_only("f_globals", |_, this| Ok(globals_of(&of(this).function()))),
    Property::read_only("f_builtins", |_, this| Ok(of(this).function().builtins_object())),
    Property::read_only("f_locals", |vm, this| Ok(locals::view(vm, of(this)))),
    Property::read_only("f_lasti", |_, this| Ok(offset_of(of(this).instruction()).into())),
    Property::read_only("f_generator", |_, this| Ok(of(this).generator().into())),
    Property::read_only("f_trace_lines", |_, _| Ok(Value::TRUE)),
    Property::read_only("f_trace_opcodes", |_, _| Ok(Value::FALSE)),
    Property::writable(
        "f_lineno",
        |_, this| Ok(line_of(of(this)).into()),
        |_, _, line| match line {
            Some(_) => raise!(ValueError, "f_lineno can only be set in a trace function"),
            None => raise!(AttributeError, "cannot delete attribute"),
        },
    ),
    Property::writable(
        "f_trace",
        |_, this| Ok(of(this).trace.get()),
        |_, this, function| {
            of(this).trace.set(function.cloned().into());
            Ok(())
        },
    ),
]);

pub fn line_of(frame: &FrameObject) -> u32 {
    frame.code().line_of(frame.instruction())
}

fn of(this: &Value) -> &Ref<FrameObject> {
    this.this()
}

natives!(
    static METHODS: Methods;

    fn __repr__(_: &Vm, this: &Ref<FrameObject>) -> String {
        let (code, line) = (this.code(), line_of(this));
        let file = super::str::repr(&code.filename);
        format!("<frame at {:#x}, file {file}, line {line}, code {}>", this.as_value().bits(), code.name)
    }

    /// Drop the variables of a frame that has finished, so that what they refer to can be freed.
    fn clear(vm: &Vm, this: &Ref<FrameObject>) -> PyResult<()> {
        match this.generator().map(|owner| (owner.state.get(), owner)) {
            Some((GeneratorState::Suspended, _)) => raise!(RuntimeError, "cannot clear a suspended frame"),
            Some((GeneratorState::Created, owner)) => {
                owner.header().clear(Flags::FINALIZE);
                generator::finalize(vm, &owner);
            }
            Some((GeneratorState::Running, _)) => raise!(RuntimeError, "cannot clear an executing frame"),
            _ if this.is_running() => raise!(RuntimeError, "cannot clear an executing frame"),
            _ => {
                this.clear_finished();
                this.extra_locals.set(None);
                this.trace.set(Value::NONE);
            }
        }
        Ok(())
    }
);
