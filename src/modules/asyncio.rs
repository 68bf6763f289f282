//! `_asyncio`: the running loop, and the functions of `asyncio` that must not bind as methods.
//!
//! Tasks and futures are the library's own classes, which tier 2 can see into, so their bookkeeping stays there.

use crate::prelude::*;
use crate::runtime::import;

pub static MODULE: ModuleDef = ModuleDef::named("_asyncio").doc("The native part of asyncio.").functions(FUNCTIONS);

natives!(
    static FUNCTIONS: Functions;

    /// Return the loop that is running, or None.
    fn _get_running_loop(vm: &Vm) -> Option<Value> {
        running(vm).get()
    }

    /// Say which loop is running, or with None that none is.
    fn _set_running_loop(vm: &Vm, r#loop: &Value) {
        running(vm).set(r#loop.unless_none().cloned());
    }

    /// Return the loop that is running. Raise RuntimeError if there is none.
    fn get_running_loop(vm: &Vm) -> PyResult {
        running(vm).get().ok_or_else(|| error!(RuntimeError, "no running event loop"))
    }

    /// Return the loop that is running, or else the one that was set.
    fn get_event_loop(vm: &Vm) -> PyResult {
        match running(vm).get() {
            Some(event_loop) => Ok(event_loop),
            None => vm.call(&library(vm, name!("asyncio.events"), name!("_py_get_event_loop"))?, &[]),
        }
    }

    /// Return the task that a loop is running, or None.
    fn current_task(vm: &Vm, #[named] r#loop: Option<&Value>) -> PyResult {
        let event_loop = r#loop.cloned().map_or_else(|| get_running_loop(vm), Ok)?;
        vm.call_method(&from_tasks(vm, name!("_current_tasks"))?, name!("get"), &[event_loop])
    }

    /// Return the set of a loop's unfinished tasks.
    fn all_tasks(vm: &Vm, #[named(None)] r#loop: &Value) -> PyResult {
        vm.call(&from_tasks(vm, name!("_py_all_tasks"))?, std::slice::from_ref(r#loop))
    }

    /// Add a task to those that all_tasks() knows.
    fn _register_task(vm: &Vm, #[named] task: &Value) -> PyResult {
        vm.call(&from_tasks(vm, name!("_py_register_task"))?, std::slice::from_ref(task))
    }

    /// Add a task that is being run eagerly to those that all_tasks() knows.
    fn _register_eager_task(vm: &Vm, #[named] task: &Value) -> PyResult {
        vm.call(&from_tasks(vm, name!("_py_register_eager_task"))?, std::slice::from_ref(task))
    }

    /// Undo _register_task().
    fn _unregister_task(vm: &Vm, #[named] task: &Value) -> PyResult {
        vm.call(&from_tasks(vm, name!("_py_unregister_task"))?, std::slice::from_ref(task))
    }

    /// Undo _register_eager_task().
    fn _unregister_eager_task(vm: &Vm, #[named] task: &Value) -> PyResult {
        vm.call(&from_tasks(vm, name!("_py_unregister_eager_task"))?, std::slice::from_ref(task))
    }

    /// Make a task the loop's current one. There must be no other.
    fn _enter_task(vm: &Vm, #[named] r#loop: &Value, #[named] task: &Value) -> PyResult {
        vm.call(&from_tasks(vm, name!("_py_enter_task"))?, &[r#loop.clone(), task.clone()])
    }

    /// Undo _enter_task().
    fn _leave_task(vm: &Vm, #[named] r#loop: &Value, #[named] task: &Value) -> PyResult {
        vm.call(&from_tasks(vm, name!("_py_leave_task"))?, &[r#loop.clone(), task.clone()])
    }

    /// Make a task the loop's current one, and return the one that was.
    fn _swap_current_task(vm: &Vm, #[named] r#loop: &Value, #[named] task: &Value) -> PyResult {
        vm.call(&from_tasks(vm, name!("_py_swap_current_task"))?, &[r#loop.clone(), task.clone()])
    }

    /// Record that `waiter` waits for `fut`.
    fn future_add_to_awaited_by(vm: &Vm, fut: &Value, waiter: &Value) -> PyResult {
        vm.call(&from_futures(vm, name!("_py_future_add_to_awaited_by"))?, &[fut.clone(), waiter.clone()])
    }

    /// Record that `waiter` no longer waits for `fut`.
    fn future_discard_from_awaited_by(vm: &Vm, fut: &Value, waiter: &Value) -> PyResult {
        vm.call(&from_futures(vm, name!("_py_future_discard_from_awaited_by"))?, &[fut.clone(), waiter.clone()])
    }

    /// Return Future or Task, which the library defines.
    fn __getattr__(vm: &Vm, name: &Ref<Str>) -> PyResult {
        match name.as_bytes() {
            b"Future" => from_futures(vm, name!("_PyFuture")),
            b"Task" => from_tasks(vm, name!("_PyTask")),
            _ => raise!(AttributeError, "module '_asyncio' has no attribute '{name}'"),
        }
    }
);

#[derive(Default)]
struct RunningLoop(Field<Option<Value>>);

fn running(vm: &Vm) -> &Field<Option<Value>> {
    &vm.state::<RunningLoop>().0
}

fn library(vm: &Vm, module: &Ref<Str>, name: &Ref<Str>) -> PyResult {
    vm.getattr(&import::absolute(vm, module)?, name)
}

fn from_tasks(vm: &Vm, name: &Ref<Str>) -> PyResult {
    library(vm, name!("asyncio.tasks"), name)
}

fn from_futures(vm: &Vm, name: &Ref<Str>) -> PyResult {
    library(vm, name!("asyncio.futures"), name)
}
