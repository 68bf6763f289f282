//! Asynchronous generators, their hooks, and asynchronous iteration.

use std::cell::Cell;

use super::control::thrown_arguments;
use super::get_awaitable;
use super::step::{self, Request};
use crate::object::Flags;
use crate::prelude::*;
use crate::runtime::{Generator, GeneratorKind};

/// What `sys.set_asyncgen_hooks` sets: callables, or `None`.
#[derive(Default)]
pub struct AsyncGeneratorHooks {
    pub first_iteration: Field,
    pub finalizer: Field,
}

#[derive(Default)]
pub struct AsyncState {
    has_started: Cell<bool>,
    finalizer: Field,
    /// It has ended, or `aclose` has been awaited.
    pub is_closed: Cell<bool>,
    /// Some `asend`, `athrow` or `aclose` has started and not yet ended.
    pub is_awaited: Cell<bool>,
}

trace_fields!(AsyncState: finalizer);
payload!(AsyncState, ASYNC_STATE);
static ASYNC_STATE: TypeDef = TypeDef::of::<AsyncState>("async_generator_state");

pub struct AsyncYield(pub Value);

trace_fields!(AsyncYield: 0);
payload!(AsyncYield, ASYNC_YIELD);
static ASYNC_YIELD: TypeDef = TypeDef::of::<AsyncYield>("async_generator_wrapped_value");

natives!(
    pub static METHODS: Methods;

    fn __aiter__(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    fn __anext__(vm: &Vm, this: &Ref<Generator>) -> PyResult {
        request(vm, this, Request::Send(Value::NONE))
    }

    /// Return an awaitable that resumes the generator with a value, and gives what it yields next.
    fn asend(vm: &Vm, this: &Ref<Generator>, object: &Value) -> PyResult {
        request(vm, this, Request::Send(object.clone()))
    }

    /// Return an awaitable that raises an exception in the generator, and gives what it yields next.
    fn athrow(
        vm: &Vm,
        this: &Ref<Generator>,
        typ: &Value,
        #[default(omitted)] val: Option<&Value>,
        #[default(omitted)] tb: Option<&Value>,
    ) -> PyResult {
        request(vm, this, Request::Throw(Tuple::from_slice(&thrown_arguments(vm, "athrow", typ, val, tb)?)))
    }

    /// Return an awaitable that makes the generator finish, by raising GeneratorExit in it.
    fn aclose(vm: &Vm, this: &Ref<Generator>) -> PyResult {
        request(vm, this, Request::Close)
    }
);

pub fn state_of(generator: &Ref<Generator>) -> Ref<AsyncState> {
    generator.async_state.get().into_exact().unwrap_or_else(|_| {
        let state = Ref::new(AsyncState::default());
        generator.async_state.set(state.to_value());
        state
    })
}

/// The hook that is to close the generator when it is dropped.
pub fn finalizer_of(generator: &Ref<Generator>) -> Option<Value> {
    let state = state_of(generator);
    Some(state.finalizer.get()).filter(|hook| !hook.is_none() && !state.is_closed.get())
}

fn request(vm: &Vm, generator: &Ref<Generator>, request: Request) -> PyResult {
    let state = state_of(generator);
    if !state.has_started.replace(true) {
        let hooks = vm.state::<AsyncGeneratorHooks>();
        if let Some(finalizer) = hooks.finalizer.get().unless_none() {
            state.finalizer.set(finalizer.clone());
            generator.header().set(Flags::FINALIZE);
        }
        if let Some(hook) = hooks.first_iteration.get().unless_none() {
            vm.call(hook, &[generator.to_value()])?;
        }
    }
    Ok(step::new(generator.clone(), state, request))
}

/// Marks a value as yielded by an asynchronous generator, not passed up from an `await`.
pub fn wrap_async_yield(value: Value) -> Value {
    Ref::new(AsyncYield(value)).into()
}

/// `GET_AITER`.
pub fn get_aiter(vm: &Vm, iterable: &Value) -> PyResult {
    let Some(iterator) = vm.call_special(iterable, name!("__aiter__"), &[])? else {
        raise!(TypeError, "'async for' requires an object with __aiter__ method, got {}", vm.class_of(iterable));
    };
    let class = vm.class_of(&iterator);
    if vm.lookup(&class, name!("__anext__")).is_none() {
        raise!(TypeError, "'async for' received an object from __aiter__ that does not implement __anext__: {class}");
    }
    Ok(iterator)
}

/// `GET_ANEXT`.
pub fn get_anext(vm: &Vm, iterator: &Value) -> PyResult {
    if let Some(generator) = iterator.exact::<Generator>().filter(|it| it.kind == GeneratorKind::AsyncGenerator) {
        return request(vm, generator, Request::Send(Value::NONE));
    }
    let Some(next) = vm.call_special(iterator, name!("__anext__"), &[])? else {
        raise!(TypeError, "'async for' requires an iterator with __anext__ method, got {}", vm.class_of(iterator));
    };
    get_awaitable(vm, &next, 0).map_err(|cause| {
        vm.chain(
            error!(TypeError, "'async for' received an invalid object from __anext__: {}", vm.class_of(&next)),
            cause,
        )
    })
}
