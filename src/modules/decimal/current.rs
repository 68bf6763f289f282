//! The current context, which lives in a context variable.

use super::context::Context;
use super::shared;
use crate::modules::contextvars;
use crate::prelude::*;

/// What `localcontext` returns.
pub struct Manager {
    pub local: Value,
    pub outer: Value,
}

trace_fields!(Manager: local, outer);
payload!(Manager, MANAGER);

static MANAGER: TypeDef = TypeDef::of::<Manager>("decimal.ContextManager").methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __enter__(vm: &Vm, this: &Ref<Manager>) -> PyResult {
        set(vm, &this.local).map(|()| this.local.clone())
    }

    fn __exit__(vm: &Vm, this: &Ref<Manager>, #[rest] _args: &[Value]) -> PyResult<()> {
        set(vm, &this.outer)
    }
);

pub fn get(vm: &Vm) -> PyResult {
    let shared = shared(vm)?;
    // Python code can reach the variable through `copy_context`, and put anything there.
    if let Some(found) = contextvars::current_value(vm, &shared.variable)? {
        return found.get::<Context>().map(|_| found.clone()).ok_or_else(not_a_context);
    }
    let fresh = shared.default_context().without_flags().into();
    contextvars::set(vm, &shared.variable, &fresh)?;
    Ok(fresh)
}

fn not_a_context() -> PyErr {
    error!(TypeError, "argument must be a context")
}

/// The context that an optional argument gives, or else the current one.
#[inline]
pub fn unless_given(vm: &Vm, argument: Option<&Value>) -> PyResult {
    match argument.and_then(Value::unless_none) {
        None => get(vm),
        Some(given) if given.get::<Context>().is_some() => Ok(given.clone()),
        Some(_) => raise!(TypeError, "optional argument must be a context"),
    }
}

pub fn set(vm: &Vm, given: &Value) -> PyResult<()> {
    let (shared, context) = (shared(vm)?, given.get::<Context>().ok_or_else(not_a_context)?);
    let is_template = shared.templates.iter().any(|template| template.is(context));
    contextvars::set(vm, &shared.variable, &if is_template { context.without_flags().into() } else { given.clone() })?;
    Ok(())
}
