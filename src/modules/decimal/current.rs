//! The current context, which lives in a context variable.

use super::context::{self, Context};
use super::shared;
use crate::modules::contextvars;
use crate::prelude::*;

/// What `localcontext` returns.
struct Manager {
    local: Value,
    outer: Value,
}

trace_fields!(Manager: local, outer);
payload!(Manager, MANAGER);

static MANAGER: TypeDef = TypeDef::of::<Manager>("decimal.ContextManager").methods(&[
    def1("__enter__", |vm, this| {
        let local = &this.this::<Manager>().local;
        set(vm, local).map(|_| local.clone())
    }),
    def_positional("__exit__", 1, usize::MAX, |vm, args| set(vm, &args[0].this::<Manager>().outer)),
]);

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

pub fn set(vm: &Vm, given: &Value) -> PyResult {
    let (shared, context) = (shared(vm)?, given.get::<Context>().ok_or_else(not_a_context)?);
    let is_template = shared.templates.iter().any(|template| template.is(context));
    contextvars::set(vm, &shared.variable, &if is_template { context.without_flags().into() } else { given.clone() })?;
    Ok(Value::NONE)
}

pub fn local(vm: &Vm, args: Args<'_>) -> PyResult {
    let parameters = ["ctx", "prec", "rounding", "Emin", "Emax", "capitals", "clamp", "flags", "traps"];
    let [model, changes @ ..] = args.bind("localcontext", [], parameters)?.1;
    let outer = get(vm)?;
    let local = context::of(&unless_given(vm, model)?).copy().into();
    context::configure(vm, &local, changes)?;
    Ok(Ref::new(Manager { local, outer }).into())
}
