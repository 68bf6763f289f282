//! `_asyncio`: the running loop, and the functions of `asyncio` that must not bind as methods.
//!
//! Tasks and futures are the library's own classes, which tier 2 can see into, so their bookkeeping stays there.

use crate::prelude::*;

/// Declares a function that the library defines too, with `_py_` in front.
macro_rules! from_library {
    ($name:literal, $module:literal, $original:literal) => {
        def_keywords($name, |vm, args| vm.call_args(&library(vm, name!($module), name!($original))?, args))
    };
}

pub static MODULE: ModuleDef = ModuleDef::named("_asyncio").doc("The native part of asyncio.").functions(&[
    def0("_get_running_loop", |vm| Ok(running(vm).get().into())),
    def1("_set_running_loop", |vm, event_loop| {
        running(vm).set(event_loop.unless_none().cloned());
        Ok(Value::NONE)
    }),
    def0("get_running_loop", running_loop).doc("The loop that is running. RuntimeError if there is none."),
    def0("get_event_loop", |vm| match running(vm).get() {
        Some(event_loop) => Ok(event_loop),
        None => vm.call(&library(vm, name!("asyncio.events"), name!("_py_get_event_loop"))?, &[]),
    })
    .doc("The loop that is running, or else the one that was set."),
    def_keywords("current_task", current_task).doc("The task that a loop is running, or None."),
    from_library!("all_tasks", "asyncio.tasks", "_py_all_tasks").doc("The set of a loop's unfinished tasks."),
    from_library!("_register_task", "asyncio.tasks", "_py_register_task"),
    from_library!("_register_eager_task", "asyncio.tasks", "_py_register_eager_task"),
    from_library!("_unregister_task", "asyncio.tasks", "_py_unregister_task"),
    from_library!("_unregister_eager_task", "asyncio.tasks", "_py_unregister_eager_task"),
    from_library!("_enter_task", "asyncio.tasks", "_py_enter_task"),
    from_library!("_leave_task", "asyncio.tasks", "_py_leave_task"),
    from_library!("_swap_current_task", "asyncio.tasks", "_py_swap_current_task"),
    from_library!("future_add_to_awaited_by", "asyncio.futures", "_py_future_add_to_awaited_by"),
    from_library!("future_discard_from_awaited_by", "asyncio.futures", "_py_future_discard_from_awaited_by"),
    def1("__getattr__", |vm, name| match vm.expect_str(name, "attribute name")? {
        name if *name == "Future" => library(vm, name!("asyncio.futures"), name!("_PyFuture")),
        name if *name == "Task" => library(vm, name!("asyncio.tasks"), name!("_PyTask")),
        name => raise!(AttributeError, "module '_asyncio' has no attribute '{name}'"),
    }),
]);

#[derive(Default)]
struct RunningLoop(Field<Option<Value>>);

fn running(vm: &Vm) -> &Field<Option<Value>> {
    &vm.state::<RunningLoop>().0
}

fn running_loop(vm: &Vm) -> PyResult {
    running(vm).get().ok_or_else(|| error!(RuntimeError, "no running event loop"))
}

fn library(vm: &Vm, module: &Ref<Str>, name: &Ref<Str>) -> PyResult {
    vm.getattr(&vm.import_absolute(module)?, name)
}

fn current_task(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([], [given]) = args.bind("current_task", [], ["loop"])?;
    let event_loop = given.and_then(Value::unless_none).cloned().map_or_else(|| running_loop(vm), Ok)?;
    vm.call_method(&library(vm, name!("asyncio.tasks"), name!("_current_tasks"))?, name!("get"), &[event_loop])
}
