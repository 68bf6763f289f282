//! The `_typing` module.

use crate::builtins::{type_parameters, union};
use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_typing")
    .doc("Primitives and accelerators for the typing module.")
    .functions(FUNCTIONS)
    .types(&[
        &type_parameters::TYPE_VAR,
        &type_parameters::TYPE_VAR_TUPLE,
        &type_parameters::PARAM_SPEC,
        &type_parameters::PARAM_SPEC_ARGS,
        &type_parameters::PARAM_SPEC_KWARGS,
        &type_parameters::TYPE_ALIAS,
        &union::UNION,
    ])
    .setup(|vm, namespace| {
        namespace.define("Generic", type_parameters::generic_class(vm)?);
        namespace.define("NoDefault", type_parameters::no_default(vm));
        Ok(())
    });

natives!(
    static FUNCTIONS: Functions;

    /// Return the argument. It is what calling a NewType does.
    #[pure]
    fn _idfunc(_: &Vm, x: &Value) -> Value {
        x.clone()
    }
);
