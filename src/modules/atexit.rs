//! The `atexit` module.

use std::cell::RefCell;
use std::rc::Rc;

use crate::prelude::*;
use crate::runtime::exception::report;
use crate::runtime::limits;

pub static MODULE: ModuleDef =
    ModuleDef::named("atexit").doc("Functions to call when the program ends.").functions(FUNCTIONS);

natives!(
    static FUNCTIONS: Functions;

    /// Have `func` called with these arguments when the program ends. Return it, so that this works as a decorator.
    fn register(vm: &Vm, func: &Value, #[forward] args: Args<'_>) -> PyResult {
        if !vm.is_callable(func) {
            raise!(TypeError, "the first argument must be callable");
        }
        let callback = Callback { function: func.clone(), values: args.values.to_vec(), names: args.names.to_vec() };
        callbacks(vm).borrow_mut().push(Rc::new(callback));
        Ok(func.clone())
    }

    /// Cancel every registration of a function that equals `func`.
    fn unregister(vm: &Vm, func: &Value) -> PyResult<()> {
        let registered = callbacks(vm).borrow().clone();
        for callback in registered {
            if vm.same(func, &callback.function)? {
                callbacks(vm).borrow_mut().retain(|other| !Rc::ptr_eq(other, &callback));
            }
        }
        Ok(())
    }

    /// Call the registered functions, the latest first, and forget them.
    #[name("_run_exitfuncs")]
    pub fn run_callbacks(vm: &Vm) {
        let registered = callbacks(vm).borrow().clone();
        for callback in registered.iter().rev().take_while(|_| !limits::is_stopping(vm)) {
            let args = Args { values: &callback.values, names: &callback.names };
            if let Err(error) = vm.call_args(&callback.function, args) {
                let function = vm.repr(&callback.function).map(|text| text.to_string()).unwrap_or_default();
                report::unraisable(vm, error, &format!("Exception ignored in atexit callback {function}"), None);
            }
        }
        callbacks(vm).take();
    }

    /// Forget the registered functions.
    fn _clear(vm: &Vm) {
        callbacks(vm).take();
    }

    /// Return how many functions are registered.
    fn _ncallbacks(vm: &Vm) -> usize {
        callbacks(vm).borrow().len()
    }
);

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
