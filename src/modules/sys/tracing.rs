//! Tracing, profiling and monitoring, none of which is supported: there is only enough here for `bdb` and
//! `doctest` to import, and to find that no tracer is set.

use crate::builtins::simple_namespace;
use crate::prelude::*;
use crate::runtime::NativeFunction;

natives!(
    static FUNCTIONS: Functions;

    /// Return None: there is never a trace function.
    fn gettrace(_: &Vm) {}

    /// Return None: there is never a profile function.
    fn getprofile(_: &Vm) {}

    /// Accept None. Tracing is not supported.
    fn settrace(_: &Vm, function: &Value) -> PyResult<()> {
        if function.is_none() { Ok(()) } else { unsupported("sys.settrace") }
    }

    /// Accept None. Profiling is not supported.
    fn setprofile(_: &Vm, function: &Value) -> PyResult<()> {
        if function.is_none() { Ok(()) } else { unsupported("sys.setprofile") }
    }

    /// Return `func(*args)`.
    fn call_tracing(vm: &Vm, func: &Value, args: &Ref<Tuple>) -> PyResult {
        vm.call(func, args)
    }
);

natives!(
    static MONITORING: Functions;

    /// Return None: no tool has that identifier.
    #[staticmethod]
    fn get_tool(_: &Vm, _tool_id: i32) {}

    /// Claim an identifier for a tool. This is not supported.
    #[staticmethod]
    fn use_tool_id(_: &Vm, _tool_id: i32, _name: &Value) -> PyResult<()> {
        unsupported("sys.monitoring")
    }

    /// Choose the events that a tool receives from all code. This is not supported.
    #[staticmethod]
    fn set_events(_: &Vm, _tool_id: i32, _event_set: i32) -> PyResult<()> {
        unsupported("sys.monitoring")
    }

    /// Choose the events that a tool receives from one code object. This is not supported.
    #[staticmethod]
    fn set_local_events(_: &Vm, _tool_id: i32, _code: &Value, _event_set: i32) -> PyResult<()> {
        unsupported("sys.monitoring")
    }

    /// Set a tool's function for an event. This is not supported.
    #[staticmethod]
    fn register_callback(_: &Vm, _tool_id: i32, _event: i32, _func: &Value) -> PyResult<()> {
        unsupported("sys.monitoring")
    }
);

/// In the order of their bits.
const EVENTS: &str = "PY_START PY_RESUME PY_RETURN PY_YIELD CALL LINE INSTRUCTION JUMP BRANCH_LEFT BRANCH_RIGHT \
    STOP_ITERATION RAISE EXCEPTION_HANDLED PY_UNWIND PY_THROW RERAISE C_RETURN C_RAISE BRANCH";

fn unsupported(feature: &str) -> PyResult<()> {
    raise!(NotImplementedError, "pyladder does not support {feature}, so debuggers and profilers do not work")
}

pub(super) fn define(vm: &Vm) {
    NativeFunction::define_all(&vm.sys, "sys", FUNCTIONS);
    let monitoring = super::define_submodule(vm, "sys.monitoring", MONITORING);
    let events = EVENTS.split(' ').zip(0..).map(|(name, bit)| (name, Value::from(1 << bit)));
    monitoring.define("events", simple_namespace::new(vm, events.chain([("NO_EVENTS", 0.into())])));
    for (tool, id) in [("DEBUGGER_ID", 0), ("COVERAGE_ID", 1), ("PROFILER_ID", 2), ("OPTIMIZER_ID", 5)] {
        monitoring.define(tool, id);
    }
}
