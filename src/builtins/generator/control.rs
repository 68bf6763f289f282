//! Sending to, throwing into, closing and finalising a generator of any kind.

use smallvec::SmallVec;

use super::{asynchronous, awaiting, noun, resumed, step};
use crate::prelude::*;
use crate::runtime::exception::Exception;
use crate::runtime::exception::Traceback;
use crate::runtime::exception::report;
use crate::runtime::warnings;
use crate::runtime::{Generator, GeneratorKind, GeneratorState, Resumed, builtin_type_of};
use crate::upward::run;

/// `SEND`, for any receiver, with every check of a generator's state.
pub fn send(vm: &Vm, receiver: &Value, value: Value) -> PyResult<Resumed> {
    if let Some(generator) = awaiting::generator_in(receiver) {
        return resume(vm, generator, value);
    }
    if step::is_step(receiver) {
        return step::send(vm, receiver, value);
    }
    if value.is_none() {
        if builtin_type_of(receiver).is_some_and(|def| def.next.is_some()) {
            return vm
                .relay_next(receiver)
                .transpose()
                .map_or(Ok(Resumed::Returned(Value::NONE)), |item| resumed(vm, item));
        }
        if let Some(result) = vm.call_special(receiver, name!("__next__"), &[]).transpose() {
            return resumed(vm, result);
        }
    }
    resumed(vm, vm.call_method(receiver, name!("send"), &[value]))
}

#[inline]
pub fn resume(vm: &Vm, generator: &Ref<Generator>, value: Value) -> PyResult<Resumed> {
    match generator.state.get() {
        GeneratorState::Created if !value.is_none() => {
            raise!(TypeError, "can't send non-None value to a just-started {}", noun(generator))
        }
        GeneratorState::Created | GeneratorState::Suspended => run::resume(vm, generator, value),
        _ => check_reusable(generator).map(|()| Resumed::Returned(Value::NONE)),
    }
}

fn check_reusable(generator: &Generator) -> PyResult<()> {
    match generator.state.get() {
        GeneratorState::Running => raise!(ValueError, "{} already executing", noun(generator)),
        GeneratorState::Finished if generator.kind == GeneratorKind::Coroutine => {
            raise!(RuntimeError, "cannot reuse already awaited coroutine")
        }
        _ => Ok(()),
    }
}

pub fn delegate_of(generator: &Generator) -> Option<Value> {
    (generator.state.get() == GeneratorState::Suspended).then(|| generator.delegate()).flatten()
}

/// The arguments of `throw`. They reach a delegate as they were given.
#[derive(Clone, Copy)]
pub struct Thrown<'a> {
    pub arguments: &'a [Value],
    /// A GeneratorExit closes the delegate. Asynchronous generators pass it on instead, so that it can await.
    pub closes_delegate: bool,
}

/// The arguments that `throw` or `athrow` was given, after a warning if there are several.
pub fn thrown_arguments(
    vm: &Vm,
    method: &str,
    first: &Value,
    value: Option<&Value>,
    traceback: Option<&Value>,
) -> PyResult<SmallVec<[Value; 3]>> {
    if value.is_some() {
        let message =
            format!("the (type, exc, tb) signature of {method}() is deprecated, use the single-arg signature instead.");
        warnings::warn(vm, Exc::DeprecationWarning, &message, 1)?;
    }
    Ok([Some(first), value, traceback].into_iter().flatten().cloned().collect())
}

impl Thrown<'_> {
    fn is_exit(self, vm: &Vm) -> bool {
        let first = &self.arguments[0];
        let class = first.exact::<Class>().cloned().unwrap_or_else(|| vm.class_of(first));
        class.is_subclass_of(vm.exception_class(Exc::GeneratorExit))
    }

    /// The error to raise in the generator. `Err` means that the arguments are at fault, and it is left alone.
    fn to_error(self, vm: &Vm) -> PyResult<PyErr> {
        let optional = |index| self.arguments.get(index).and_then(Value::unless_none);
        let (first, value, traceback) = (&self.arguments[0], optional(1), optional(2));
        if traceback.is_some_and(|traceback| traceback.exact::<Traceback>().is_none()) {
            raise!(TypeError, "throw() third argument must be a traceback object");
        }
        let made = match (vm.as_exception_class(first), value) {
            (Some(class), Some(value)) if vm.class_of(value).is_subclass_of(class) => Ok(value.clone()),
            (Some(class), Some(value)) => {
                vm.call_exception_class(class, value.get::<Tuple>().map_or(std::slice::from_ref(value), |it| it))
            }
            (Some(class), None) => vm.call_exception_class(class, &[]),
            (None, _) if first.get::<Exception>().is_none() => raise!(
                TypeError,
                "exceptions must be classes or instances deriving from BaseException, not {}",
                vm.class_of(first)
            ),
            (None, Some(_)) => raise!(TypeError, "instance exception may not have a separate value"),
            (None, None) => Ok(first.clone()),
        };
        if let (Ok(exception), Some(traceback)) = (&made, traceback) {
            Exception::of(exception).traceback.set(traceback.exact().cloned());
        }
        Ok(made.map_or_else(|failure| failure, PyErr::resume))
    }
}

pub fn throw(vm: &Vm, generator: &Ref<Generator>, thrown: Thrown<'_>) -> PyResult<Resumed> {
    if let Some(delegate) = delegate_of(generator) {
        match run::call_delegate(vm, generator, || throw_into_delegate(vm, &delegate, thrown))?? {
            Some(Ok(Resumed::Returned(result))) => return run::resume_after_delegate(vm, generator, result),
            Some(Err(error)) => return raise_inside(vm, generator, error),
            Some(yielded) => return yielded,
            None => {}
        }
    }
    raise_inside(vm, generator, thrown.to_error(vm)?)
}

/// What the delegate made of the exception, or `None` if it is still to be raised in the delegating generator.
fn throw_into_delegate(vm: &Vm, delegate: &Value, thrown: Thrown<'_>) -> PyResult<Option<PyResult<Resumed>>> {
    if thrown.closes_delegate && thrown.is_exit(vm) {
        return Ok(close_delegate(vm, delegate).err().map(Err));
    }
    if let Some(inner) = delegate.exact::<Generator>() {
        return Ok(Some(throw(vm, inner, thrown)));
    }
    let method = vm.getattr_optional(delegate, name!("throw"))?;
    Ok(method.map(|method| resumed(vm, vm.call(&method, thrown.arguments))))
}

fn raise_inside(vm: &Vm, generator: &Ref<Generator>, error: PyErr) -> PyResult<Resumed> {
    check_reusable(generator)?;
    if generator.state.get() == GeneratorState::Finished {
        Err(error)
    } else if vm.matches(&error, Exc::StopIteration) && delegate_of(generator).is_some() {
        run::resume_after_delegate(vm, generator, vm.stop_iteration_value(error)?)
    } else {
        run::resume_raising(vm, generator, error)
    }
}

fn close_delegate(vm: &Vm, delegate: &Value) -> PyResult<()> {
    if let Some(inner) = delegate.exact::<Generator>() {
        return close(vm, inner).map(drop);
    }
    match vm.getattr_optional(delegate, name!("close")) {
        Ok(Some(method)) => _ = vm.call(&method, &[])?,
        Ok(None) => {}
        Err(error) => report::unraisable_in(vm, error, "closing generator", delegate),
    }
    Ok(())
}

/// Returns what the generator returned in answer.
pub fn close(vm: &Vm, generator: &Ref<Generator>) -> PyResult {
    match generator.state.get() {
        GeneratorState::Finished => return Ok(Value::NONE),
        GeneratorState::Running => check_reusable(generator)?,
        GeneratorState::Suspended if generator.needs_closing() => {}
        GeneratorState::Created | GeneratorState::Suspended => {
            generator.discard(vm);
            return Ok(Value::NONE);
        }
    }
    let closed =
        generator.delegate().map(|delegate| run::call_delegate(vm, generator, || close_delegate(vm, &delegate))?);
    let error = closed.and_then(Result::err).unwrap_or_else(|| PyErr::bare(Exc::GeneratorExit));
    match vm.catch(Exc::GeneratorExit, raise_inside(vm, generator, error))? {
        Some(Resumed::Yielded(_)) => raise!(RuntimeError, "{} ignored GeneratorExit", noun(generator)),
        Some(Resumed::Returned(result)) => Ok(result),
        None => Ok(Value::NONE),
    }
}

/// Deals with a generator that is dropped unfinished.
pub fn finalize(vm: &Vm, generator: &Ref<Generator>) {
    let (result, activity) = match (generator.kind, generator.state.get()) {
        (_, GeneratorState::Finished) => return,
        (GeneratorKind::Coroutine, GeneratorState::Created) => {
            (awaiting::warn_never_awaited(vm, generator), "finalizing coroutine")
        }
        (GeneratorKind::AsyncGenerator, _) if let Some(hook) = asynchronous::finalizer_of(generator) => {
            (vm.call(&hook, &[generator.to_value()]).map(drop), "finalizing generator")
        }
        _ => (close(vm, generator).map(drop), "closing generator"),
    };
    if let Err(error) = result {
        report::unraisable_in(vm, error, activity, generator.as_value());
    }
}
