//! Tracing, profiling and monitoring, none of which is supported: there is only enough here for `bdb` and
//! `doctest` to import, and to find that no tracer is set.

use crate::builtins::simple_namespace;
use crate::prelude::*;
use crate::runtime::NativeFunction;

static FUNCTIONS: &[NativeDef] = &[
    def0("gettrace", |_| Ok(Value::NONE)),
    def0("getprofile", |_| Ok(Value::NONE)),
    def1("settrace", |_, function| function.unless_none().map_or(Ok(Value::NONE), |_| unsupported("sys.settrace"))),
    def1("setprofile", |_, function| function.unless_none().map_or(Ok(Value::NONE), |_| unsupported("sys.setprofile"))),
    def2("call_tracing", |vm, function, arguments| vm.call(function, &vm.to_tuple(arguments)?)),
];

static MONITORING: &[NativeDef] = &[
    def1("get_tool", |_, _| Ok(Value::NONE)),
    def2("use_tool_id", |_, _, _| unsupported("sys.monitoring")),
    def2("set_events", |_, _, _| unsupported("sys.monitoring")),
    def3("set_local_events", |_, _, _, _| unsupported("sys.monitoring")),
    def3("register_callback", |_, _, _, _| unsupported("sys.monitoring")),
];

/// In the order of their bits.
const EVENTS: &str = "PY_START PY_RESUME PY_RETURN PY_YIELD CALL LINE INSTRUCTION JUMP BRANCH_LEFT BRANCH_RIGHT \
    STOP_ITERATION RAISE EXCEPTION_HANDLED PY_UNWIND PY_THROW RERAISE C_RETURN C_RAISE BRANCH";

fn unsupported(feature: &str) -> PyResult {
    raise!(NotImplementedError, "pyladder does not support {feature}, so debuggers and profilers do not work")
}

pub(super) fn define(vm: &Vm) {
    NativeFunction::define_all(&vm.sys, "sys", FUNCTIONS);
    let monitoring = Dict::with_capacity(16);
    vm.sys.define("monitoring", vm.new_module(name!("sys.monitoring"), monitoring.clone()));
    NativeFunction::define_all(&monitoring, "sys.monitoring", MONITORING);
    let events = EVENTS.split(' ').zip(0..).map(|(name, bit)| (name, Value::from(1 << bit)));
    monitoring.define("events", simple_namespace::new(vm, events.chain([("NO_EVENTS", 0.into())])));
    for (tool, id) in [("DEBUGGER_ID", 0), ("COVERAGE_ID", 1), ("PROFILER_ID", 2), ("OPTIMIZER_ID", 5)] {
        monitoring.define(tool, id);
    }
}
