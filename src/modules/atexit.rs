//! The `atexit` module.

use std::cell::RefCell;
use std::rc::Rc;

use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("atexit").doc("Functions to call when the program ends.").functions(&[
    def_keywords("register", register),
    def1("unregister", unregister),
    def0("_run_exitfuncs", |vm| {
        run_callbacks(vm);
        Ok(Value::NONE)
    }),
    def0("_clear", |vm| {
        callbacks(vm).take();
        Ok(Value::NONE)
    }),
    def0("_ncallbacks", |vm| Ok(callbacks(vm).borrow().len().into())),
]);

struct Callback {
    function: Value,
    values: Vec<Value>,
    names: Vec<Value>,
}

#[derive(Default)]
struct Callbacks(RefCell<Vec<Rc<Callback>>>);

fn callbacks(vm: &Vm) -> &RefCell<Vec<Rc<Callback>>> {
    &vm.state::<Callbacks>().0
}

/// Calls the registered functions, the latest first, and forgets them.
pub fn run_callbacks(vm: &Vm) {
    let registered = callbacks(vm).borrow().clone();
    for callback in registered.iter().rev().take_while(|_| !vm.is_stopping()) {
        if let Err(error) = vm.call_args(&callback.function, Args { values: &callback.values, names: &callback.names })
        {
            let function = vm.repr(&callback.function).map(|text| text.to_string()).unwrap_or_default();
            vm.report_unraisable(error, &format!("Exception ignored in atexit callback {function}"), None);
        }
    }
    callbacks(vm).take();
}

fn register(vm: &Vm, args: Args<'_>) -> PyResult {
    if args.positional().is_empty() {
        raise!(TypeError, "register() takes at least 1 argument (0 given)");
    }
    let (function, Args { values, names }) = args.receiver();
    if !vm.is_callable(function) {
        raise!(TypeError, "the first argument must be callable");
    }
    let callback = Callback { function: function.clone(), values: values.to_vec(), names: names.to_vec() };
    callbacks(vm).borrow_mut().push(Rc::new(callback));
    Ok(function.clone())
}

fn unregister(vm: &Vm, function: &Value) -> PyResult {
    let registered = callbacks(vm).borrow().clone();
    for callback in registered {
        if vm.same(function, &callback.function)? {
            callbacks(vm).borrow_mut().retain(|other| !Rc::ptr_eq(other, &callback));
        }
    }
    Ok(Value::NONE)
}
