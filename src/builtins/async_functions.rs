//! The built-in functions `aiter` and `anext`.

use crate::builtins::generator;
use crate::prelude::*;
use crate::runtime::Resumed;

pub static FUNCTIONS: &[NativeDef] = &[
    def1("aiter", aiter).doc("Return an AsyncIterator for an AsyncIterable object."),
    def_positional("anext", 1, 2, anext).doc("Return the next item from the async iterator, or else the default."),
];

fn aiter(vm: &Vm, iterable: &Value) -> PyResult {
    let Some(iterator) = vm.call_special(iterable, name!("__aiter__"), &[])? else {
        raise!(TypeError, "'{}' object is not an async iterable", vm.class_of(iterable));
    };
    if !vm.has_special(&iterator, name!("__anext__")) {
        raise!(TypeError, "aiter() returned not an async iterator of type '{}'", vm.class_of(&iterator));
    }
    Ok(iterator)
}

fn anext(vm: &Vm, arguments: &[Value]) -> PyResult {
    let Some(awaitable) = vm.call_special(&arguments[0], name!("__anext__"), &[])? else {
        raise!(TypeError, "'{}' object is not an async iterator", vm.class_of(&arguments[0]));
    };
    Ok(match arguments.get(1).cloned() {
        Some(default) => Ref::new(NextOrDefault { awaitable, iterator: Field::default(), default }).into(),
        None => awaitable,
    })
}

/// Awaits the next item, and turns StopAsyncIteration into the default.
struct NextOrDefault {
    awaitable: Value,
    /// What drives the awaitable, once it has been started.
    iterator: Field<Option<Value>>,
    default: Value,
}

trace_fields!(NextOrDefault: awaitable, iterator, default);
payload!(NextOrDefault, NEXT_OR_DEFAULT);

static NEXT_OR_DEFAULT: TypeDef = TypeDef::of::<NextOrDefault>("anext_awaitable").methods(&[
    def1("__iter__", |_, this| Ok(this.clone())),
    def1("__next__", |vm, this| send(vm, this, &Value::NONE)),
    def1("__await__", |_, this| Ok(this.clone())),
    def2("send", send),
    def_positional("throw", 2, 4, |vm, arguments| {
        drive(vm, &arguments[0], |iterator| vm.call_method(iterator, name!("throw"), &arguments[1..]))
    }),
    def1("close", |vm, this| drive(vm, this, |iterator| vm.call_method(iterator, name!("close"), &[]))),
]);

fn send(vm: &Vm, this: &Value, value: &Value) -> PyResult {
    drive(vm, this, |iterator| match generator::send(vm, iterator, value.clone())? {
        Resumed::Yielded(value) => Ok(value),
        Resumed::Returned(value) => Err(vm.stop_iteration(value)),
    })
}

fn drive(vm: &Vm, this: &Value, step: impl FnOnce(&Value) -> PyResult) -> PyResult {
    let this = this.this::<NextOrDefault>();
    let iterator = this.iterator.get().map_or_else(|| generator::get_awaitable(vm, &this.awaitable, 0), Ok)?;
    this.iterator.set(Some(iterator.clone()));
    vm.catch(Exc::StopAsyncIteration, step(&iterator))?.ok_or_else(|| vm.stop_iteration(this.default.clone()))
}
