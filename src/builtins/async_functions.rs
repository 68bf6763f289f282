//! The built-in functions `aiter` and `anext`.

use crate::builtins::generator;
use crate::prelude::*;
use crate::runtime::Resumed;

natives!(
    pub static FUNCTIONS: Functions;

    /// Return the asynchronous iterator that `async for` would use.
    fn aiter(vm: &Vm, async_iterable: &Value) -> PyResult {
        let Some(iterator) = vm.call_special(async_iterable, name!("__aiter__"), &[])? else {
            raise!(TypeError, "'{}' object is not an async iterable", vm.class_of(async_iterable));
        };
        if !vm.has_special(&iterator, name!("__anext__")) {
            raise!(TypeError, "aiter() returned not an async iterator of type '{}'", vm.class_of(&iterator));
        }
        Ok(iterator)
    }

    /// Return an awaitable for an asynchronous iterator's next item. At the end it gives the default, if there is one.
    fn anext(vm: &Vm, aiterator: &Value, #[default(omitted)] default: Option<&Value>) -> PyResult {
        let Some(awaitable) = vm.call_special(aiterator, name!("__anext__"), &[])? else {
            raise!(TypeError, "'{}' object is not an async iterator", vm.class_of(aiterator));
        };
        Ok(match default.cloned() {
            Some(default) => Ref::new(NextOrDefault { awaitable, iterator: Field::default(), default }).into(),
            None => awaitable,
        })
    }
);

/// Awaits the next item, and turns StopAsyncIteration into the default.
struct NextOrDefault {
    awaitable: Value,
    /// What drives the awaitable, once it has been started.
    iterator: Field<Option<Value>>,
    default: Value,
}

trace_fields!(NextOrDefault: awaitable, iterator, default);
payload!(NextOrDefault, NEXT_OR_DEFAULT);

static NEXT_OR_DEFAULT: TypeDef = TypeDef::of::<NextOrDefault>("anext_awaitable").methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __iter__(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    fn __await__(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    fn __next__(vm: &Vm, this: &Ref<NextOrDefault>) -> PyResult {
        send(vm, this, &Value::NONE)
    }

    /// Resume the awaitable with a value, and return what it yields next.
    fn send(vm: &Vm, this: &Ref<NextOrDefault>, object: &Value) -> PyResult {
        drive(vm, this, |iterator| match generator::send(vm, iterator, object.clone())? {
            Resumed::Yielded(value) => Ok(value),
            Resumed::Returned(value) => Err(vm.stop_iteration(value)),
        })
    }

    /// Raise an exception where the awaitable waits, and return what it yields next.
    fn throw(vm: &Vm, this: &Ref<NextOrDefault>, #[rest] args: &[Value]) -> PyResult {
        drive(vm, this, |iterator| vm.call_method(iterator, name!("throw"), args))
    }

    /// Raise GeneratorExit where the awaitable waits.
    fn close(vm: &Vm, this: &Ref<NextOrDefault>) -> PyResult {
        drive(vm, this, |iterator| vm.call_method(iterator, name!("close"), &[]))
    }
);

fn drive(vm: &Vm, this: &NextOrDefault, step: impl FnOnce(&Value) -> PyResult) -> PyResult {
    let iterator = this.iterator.get().map_or_else(|| generator::get_awaitable(vm, &this.awaitable, 0), Ok)?;
    this.iterator.set(Some(iterator.clone()));
    vm.catch(Exc::StopAsyncIteration, step(&iterator))?.ok_or_else(|| vm.stop_iteration(this.default.clone()))
}
