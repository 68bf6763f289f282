//! The `generator`, `coroutine` and `async_generator` types.

mod asynchronous;
mod awaiting;
mod control;
mod step;

pub use asynchronous::{AsyncGeneratorHooks, get_aiter, get_anext, wrap_async_yield};
pub use awaiting::{get_awaitable, origin_tracking_depth, record_origin};
pub use control::{finalize, resume, send};

use self::control::Thrown;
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
    .methods(ITERATOR_METHODS)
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
    .methods(awaiting::COROUTINE_METHODS)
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

natives!(
    /// Unlike the iterator protocol of native code, these keep the returned value.
    static ITERATOR_METHODS: Methods;

    fn __iter__(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    fn __next__(vm: &Vm, this: &Value) -> PyResult {
        yielded(vm, send(vm, this, Value::NONE))
    }
);

natives!(
    static COMMON_METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Ref<Generator>) -> String {
        let object = this.as_value();
        format!("<{} object {} at {:#x}>", vm.class_of(object), this.qualname.get(), object.bits())
    }

    fn __del__(vm: &Vm, this: &Ref<Generator>) {
        finalize(vm, this);
    }
);

natives!(
    /// Of generators, coroutines and their wrappers, and the steps of asynchronous generators.
    static CONTROL_METHODS: Methods;

    /// Resume it with a value, and return what it yields next. If it returns instead, raise StopIteration.
    #[name("send")]
    fn send_value(vm: &Vm, this: &Value, object: &Value) -> PyResult {
        yielded(vm, send(vm, this, object.clone()))
    }

    /// Raise an exception where it is suspended, and return what it yields next. `val` and `tb` are deprecated.
    fn throw(
        vm: &Vm,
        this: &Value,
        typ: &Value,
        #[default(omitted)] val: Option<&Value>,
        #[default(omitted)] tb: Option<&Value>,
    ) -> PyResult {
        let arguments = &control::thrown_arguments(vm, "throw", typ, val, tb)?;
        let thrown = Thrown { arguments, closes_delegate: true };
        match awaiting::generator_in(this) {
            Some(generator) => yielded(vm, control::throw(vm, generator, thrown)),
            None => yielded(vm, step::throw(vm, this, thrown)),
        }
    }

    /// Make it finish, by raising GeneratorExit where it is suspended.
    fn close(vm: &Vm, this: &Value) -> PyResult {
        match awaiting::generator_in(this) {
            Some(generator) => control::close(vm, generator),
            None => step::close(vm, this).map(Value::from),
        }
    }
);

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
