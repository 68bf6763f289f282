//! The natives that take a context's settings as arguments.

#![allow(non_snake_case, reason = "Python names the parameters")]

use super::context;
use super::current::{self, Manager};
use crate::prelude::*;

natives!(
    pub static INIT: Methods;

    /// The precision, rounding and range of exponents of decimal operations, with their flags and traps.
    /// What is not given is taken from DefaultContext.
    #[called("Context")]
    fn __init__(
        vm: &Vm,
        this: &Value,
        #[named] prec: Option<&Value>,
        #[named] rounding: Option<&Value>,
        #[named] Emin: Option<&Value>,
        #[named] Emax: Option<&Value>,
        #[named] capitals: Option<&Value>,
        #[named] clamp: Option<&Value>,
        #[named] flags: Option<&Value>,
        #[named] traps: Option<&Value>,
    ) -> PyResult<()> {
        context::apply_changes(vm, this, [prec, rounding, Emin, Emax, capitals, clamp, flags, traps])
    }
);

natives!(
    pub static FUNCTIONS: Functions;

    /// Return a manager for a `with` block that runs under a copy of `ctx`, or of the current context, so changed.
    fn localcontext(
        vm: &Vm,
        #[named] ctx: Option<&Value>,
        #[named] prec: Option<&Value>,
        #[named] rounding: Option<&Value>,
        #[named] Emin: Option<&Value>,
        #[named] Emax: Option<&Value>,
        #[named] capitals: Option<&Value>,
        #[named] clamp: Option<&Value>,
        #[named] flags: Option<&Value>,
        #[named] traps: Option<&Value>,
    ) -> PyResult<Ref<Manager>> {
        let outer = current::get(vm)?;
        let local = context::of(&current::unless_given(vm, ctx)?).copy().into();
        context::apply_changes(vm, &local, [prec, rounding, Emin, Emax, capitals, clamp, flags, traps])?;
        Ok(Ref::new(Manager { local, outer }))
    }
);
