//! The `generator`, `coroutine` and `async_generator` types.

mod asynchronous;
mod awaiting;
mod control;
mod step;

pub use asynchronous::{AsyncGeneratorHooks, get_aiter, get_anext, wrap_async_yield};
pub use awaiting::{get_awaitable, origin_tracking_depth, record_origin};
pub use control::{finalize, resume, send};

use super::function::set_text;
use crate::prelude::*;
use crate::runtime::{Generator, GeneratorKind, GeneratorState, Resumed};

pub static GENERATOR: TypeDef = TypeDef::of::<Generator>("generator")
    .weakly_referable()
    .generic()
    .iterator(|vm, this| {
        Ok(match control::resume(vm, this.this(), Value::NONE)? {
            Resumed::Yielded(item) => Some(item),
            Resumed::Returned(_) => None,
        })
    })
    .methods(&[NEXT])
    .method_tables(&[COMMON_METHODS, CONTROL_METHODS])
    .properties(&[
        NAME,
        QUALNAME,
        Property::read_only("gi_code", code),
        Property::read_only("gi_frame", frame),
        Property::read_only("gi_running", is_running),
        Property::read_only("gi_suspended", is_suspended),
        Property::read_only("gi_yieldfrom", delegate),
    ]);

pub static COROUTINE: TypeDef = TypeDef::of::<Generator>("coroutine")
    .weakly_referable()
    .generic()
    .methods(&[def1("__await__", |_, this| Ok(awaiting::wrap(this.this())))])
    .method_tables(&[COMMON_METHODS, CONTROL_METHODS])
    .properties(&[
        NAME,
        QUALNAME,
        Property::read_only("cr_code", code),
        Property::read_only("cr_frame", frame),
        Property::read_only("cr_running", is_running),
        Property::read_only("cr_suspended", is_suspended),
        Property::read_only("cr_await", delegate),
        Property::read_only("cr_origin", |_, this| Ok(this.this::<Generator>().async_state.get())),
    ]);

pub static ASYNC_GENERATOR: TypeDef = TypeDef::of::<Generator>("async_generator")
    .weakly_referable()
    .generic()
    .method_tables(&[COMMON_METHODS, asynchronous::METHODS])
    .properties(&[
        NAME,
        QUALNAME,
        Property::read_only("ag_code", code),
        Property::read_only("ag_frame", frame),
        Property::read_only("ag_running", |_, this| Ok(asynchronous::state_of(this.this()).is_awaited.get().into())),
        Property::read_only("ag_suspended", is_suspended),
        Property::read_only("ag_await", delegate),
    ]);

/// Unlike the iterator protocol of native code, it keeps the returned value.
const NEXT: NativeDef =
    def1("__next__", |vm, this| yielded(vm, send(vm, this, Value::NONE))).doc("Implement next(self).");

const COMMON_METHODS: &[NativeDef] = &[
    def1("__repr__", |vm, this| {
        let name = this.this::<Generator>().qualname.get();
        Ok(format!("<{} object {name} at {:#x}>", vm.class_of(this), this.bits()).into())
    }),
    def1("__del__", |vm, this| {
        finalize(vm, this.this());
        Ok(Value::NONE)
    }),
];

const CONTROL_METHODS: &[NativeDef] = &[
    def2("send", |vm, this, value| yielded(vm, send(vm, this, value.clone())))
        .doc("Resumes it with a value, and returns what it yields next."),
    def_positional("throw", 1, usize::MAX, |vm, arguments| {
        let thrown = control::Thrown::checked(vm, "throw", &arguments[1..])?;
        yielded(vm, control::throw(vm, awaiting::unwrap(&arguments[0]), thrown))
    })
    .doc("Raises an exception where it is suspended, and returns what it yields next."),
    def1("close", |vm, this| control::close(vm, awaiting::unwrap(this)))
        .doc("Raises GeneratorExit where it is suspended."),
];

const NAME: Property = Property::writable(
    "__name__",
    |_, this| Ok(this.this::<Generator>().name.get().into()),
    |_, this, value| set_text(&this.this::<Generator>().name, "__name__", value),
);

const QUALNAME: Property = Property::writable(
    "__qualname__",
    |_, this| Ok(this.this::<Generator>().qualname.get().into()),
    |_, this, value| set_text(&this.this::<Generator>().qualname, "__qualname__", value),
);

/// What messages call a generator of this kind.
fn noun(generator: &Generator) -> &'static str {
    match generator.kind {
        GeneratorKind::Generator => "generator",
        GeneratorKind::Coroutine => "coroutine",
        GeneratorKind::AsyncGenerator => "async generator",
    }
}

/// The result as Python code sees it, with a StopIteration for a return.
fn yielded(vm: &Vm, result: PyResult<Resumed>) -> PyResult {
    match result? {
        Resumed::Yielded(value) => Ok(value),
        Resumed::Returned(value) => Err(vm.stop_iteration(value)),
    }
}

/// The inverse of [`yielded`].
fn resumed(vm: &Vm, result: PyResult) -> PyResult<Resumed> {
    result.map(Resumed::Yielded).or_else(|error| vm.stop_iteration_value(error).map(Resumed::Returned))
}

fn code(_: &Vm, this: &Value) -> PyResult {
    Ok(this.this::<Generator>().code.to_value())
}

fn frame(vm: &Vm, this: &Value) -> PyResult {
    Ok(this.this::<Generator>().frame_object(vm).into())
}

fn is_running(_: &Vm, this: &Value) -> PyResult {
    Ok((this.this::<Generator>().state.get() == GeneratorState::Running).into())
}

fn is_suspended(_: &Vm, this: &Value) -> PyResult {
    Ok((this.this::<Generator>().state.get() == GeneratorState::Suspended).into())
}

fn delegate(_: &Vm, this: &Value) -> PyResult {
    Ok(control::delegate_of(this.this::<Generator>()).into())
}
