//! Awaitables, and what only coroutines have.

use std::cell::Cell;

use super::{CONTROL_METHODS, ITERATOR_METHODS, control};
use crate::builtins::frame::line_of;
use crate::compile::unit::flags;
use crate::prelude::*;
use crate::runtime::exception::report;
use crate::runtime::import;
use crate::runtime::warnings;
use crate::runtime::{Generator, GeneratorKind};

/// The iterator that `coroutine.__await__()` returns.
struct CoroutineWrapper(Ref<Generator>);

trace_fields!(CoroutineWrapper: 0);
payload!(CoroutineWrapper, COROUTINE_WRAPPER);

static COROUTINE_WRAPPER: TypeDef =
    TypeDef::of::<CoroutineWrapper>("coroutine_wrapper").method_tables(&[ITERATOR_METHODS, CONTROL_METHODS]);

natives!(
    pub static COROUTINE_METHODS: Methods;

    fn __await__(_: &Vm, this: &Ref<Generator>) -> Value {
        Ref::new(CoroutineWrapper(this.clone())).into()
    }
);

/// A generator itself, or the coroutine in a wrapper.
#[inline]
pub fn generator_in(value: &Value) -> Option<&Ref<Generator>> {
    value.exact().or_else(|| value.exact::<CoroutineWrapper>().map(|wrapper| &wrapper.0))
}

/// A coroutine, or a generator from a function that `types.coroutine` marked.
fn as_coroutine(value: &Value) -> Option<&Ref<Generator>> {
    value.exact::<Generator>().filter(|generator| match generator.kind {
        GeneratorKind::Coroutine => true,
        GeneratorKind::Generator => generator.code.flags & flags::ITERABLE_COROUTINE != 0,
        GeneratorKind::AsyncGenerator => false,
    })
}

/// `GET_AWAITABLE`; `origin` is 1 after `__aenter__` and 2 after `__aexit__`.
pub fn get_awaitable(vm: &Vm, value: &Value, origin: u32) -> PyResult {
    if let Some(coroutine) = as_coroutine(value) {
        if coroutine.kind == GeneratorKind::Coroutine && control::delegate_of(coroutine).is_some() {
            raise!(RuntimeError, "coroutine is being awaited already");
        }
        return Ok(value.clone());
    }
    let Some(iterator) = vm.call_special(value, name!("__await__"), &[])? else {
        let class = vm.class_of(value);
        let method = match origin {
            1 => "__aenter__",
            2 => "__aexit__",
            _ => raise!(TypeError, "'{class}' object can't be awaited"),
        };
        raise!(TypeError, "'async with' received an object from {method} that does not implement __await__: {class}");
    };
    if as_coroutine(&iterator).is_some() {
        raise!(TypeError, "__await__() returned a coroutine");
    }
    if !vm.is_iterator(&iterator) {
        raise!(TypeError, "__await__() returned non-iterator of type '{}'", vm.class_of(&iterator));
    }
    Ok(iterator)
}

/// The library's own warning is preferred, as it shows where the coroutine was made.
pub fn warn_never_awaited(vm: &Vm, coroutine: &Ref<Generator>) -> PyResult<()> {
    let warn = import::module(vm, "warnings")
        .and_then(|module| vm.getattr_optional(&module, name!("_warn_unawaited_coroutine")));
    if let Ok(Some(warn)) = warn {
        match vm.call(&warn, &[coroutine.to_value()]) {
            Err(error) if !vm.matches(&error, Exc::RuntimeWarning) => {
                report::unraisable_in(vm, error, "finalizing coroutine", coroutine.as_value());
            }
            result => return result.map(drop),
        }
    }
    warnings::warn(vm, Exc::RuntimeWarning, &format!("coroutine '{}' was never awaited", coroutine.qualname.get()), 1)
}

thread_local! {
    static ORIGIN_TRACKING_DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// How many frames `cr_origin` records, after replacing that by `new` if it is given.
pub fn origin_tracking_depth(new: Option<usize>) -> usize {
    ORIGIN_TRACKING_DEPTH.set(new.unwrap_or(ORIGIN_TRACKING_DEPTH.get()));
    ORIGIN_TRACKING_DEPTH.get()
}

/// Sets `cr_origin` of a new coroutine, if that is wanted.
#[inline]
pub fn record_origin(vm: &Vm, coroutine: &Generator) {
    let depth = ORIGIN_TRACKING_DEPTH.get();
    if depth > 0 {
        let frames = std::iter::successors(vm.frame_at_depth(0), |frame| frame.back(vm));
        let places = frames.take(depth).map(|frame| {
            let code = frame.code();
            Value::tuple([code.filename.to_value(), line_of(&frame).into(), code.name.to_value()])
        });
        coroutine.async_state.set(Value::tuple(places.collect::<Vec<_>>()));
    }
}
