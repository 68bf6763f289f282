//! `P.args` and `P.kwargs`, the components of a `ParamSpec`.

use super::variables::{NO_SUBCLASSING, PARAM_SPEC, TypeParameter};
use crate::prelude::*;

struct Component {
    origin: Value,
}

trace_fields!(Component: origin);
payload!(Component, PARAM_SPEC_ARGS);

const fn declare(name: &'static str) -> TypeDef {
    TypeDef::of::<Component>(name).weakly_referable().unhashable().methods(METHODS).properties(PROPERTIES)
}

pub static PARAM_SPEC_ARGS: TypeDef = declare("typing.ParamSpecArgs").new(&NEW_ARGS).method_tables(&[NO_SUBCLASSING]);
pub static PARAM_SPEC_KWARGS: TypeDef =
    declare("typing.ParamSpecKwargs").new(&NEW_KWARGS).method_tables(&[NO_SUBCLASSING]);

static PROPERTIES: &[Property] =
    &[Property::read_only("__origin__", |_, this| Ok(this.this::<Component>().origin.clone()))];

pub fn new(vm: &Vm, class: &Ref<Class>, origin: &Value) -> PyResult {
    vm.instantiate(class, Ref::new(Component { origin: origin.clone() }))
}

natives!(
    static NEW_ARGS: Constructor;

    /// The positional parameters of a ParamSpec, as in `*args: P.args`.
    ///
    ///     >>> ParamSpec("Options").args.__origin__
    ///     ~Options
    fn paramspecargs(vm: &Vm, class: &Ref<Class>, #[named] origin: &Value) -> PyResult {
        new(vm, class, origin)
    }
);

natives!(
    static NEW_KWARGS: Constructor;

    /// The keyword parameters of a ParamSpec, as in `**kwargs: P.kwargs`.
    ///
    ///     >>> ParamSpec("Options").kwargs.__origin__
    ///     ~Options
    fn paramspeckwargs(vm: &Vm, class: &Ref<Class>, #[named] origin: &Value) -> PyResult {
        new(vm, class, origin)
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<String> {
        let origin = &this.this::<Component>().origin;
        let shown =
            if vm.is_a(origin, &PARAM_SPEC) { vm.str(&origin.this::<TypeParameter>().name)? } else { vm.repr(origin)? };
        Ok(format!("{shown}.{}", if vm.is_a(this, &PARAM_SPEC_ARGS) { "args" } else { "kwargs" }))
    }

    fn __eq__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        if !vm.class_of(this).is(&vm.class_of(value)) {
            return Ok(Value::NOT_IMPLEMENTED);
        }
        vm.compare(CompareOp::Eq, &this.this::<Component>().origin, &value.this::<Component>().origin)
    }
);
