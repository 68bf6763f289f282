//! `TypeAliasType`, which the `type` statement makes.

use super::deferred::Deferred;
use super::variables::TypeParameter;
use super::{calling_module, unpack, unpack_variadic};
use crate::builtins::{generic_alias, union};
use crate::prelude::*;

pub struct TypeAlias {
    name: Value,
    parameters: Ref<Tuple>,
    value: Deferred,
    module: Value,
}

trace_fields!(TypeAlias: name, parameters, value, module);
payload!(TypeAlias, TYPE_ALIAS);

pub static TYPE_ALIAS: TypeDef = TypeDef::of::<TypeAlias>("typing.TypeAliasType")
    .new(&NEW)
    .method_tables(&[union::OPERATORS])
    .methods(METHODS)
    .properties(&[
        Property::field("__name__", |_, alias| Ok(data(alias).name.clone())),
        Property::read_only("__module__", |_, alias| Ok(data(alias).module.clone())),
        Property::read_only("__value__", |vm, alias| Ok(data(alias).value.get(vm)?.into())),
        Property::read_only("evaluate_value", |_, alias| Ok(data(alias).value.evaluator().into())),
        Property::read_only("__type_params__", |_, alias| Ok(data(alias).parameters.to_value())),
        Property::read_only("__parameters__", |vm, alias| unpack_variadic(vm, &data(alias).parameters)),
    ]);

fn data(alias: &Value) -> &TypeAlias {
    alias.this::<TypeAlias>()
}

/// The alias of a `type` statement, from its name, its parameters or `None`, and the function for its value.
pub(super) fn declared(vm: &Vm, parts: &[Value]) -> Value {
    let (parameters, value) = (parts[1].exact().cloned().unwrap_or_else(Tuple::empty), Deferred::default());
    value.defer(&parts[2]);
    Ref::new(TypeAlias { name: parts[0].clone(), parameters, value, module: calling_module(vm) }).into()
}

natives!(
    static NEW: Constructor;

    /// A name for a type, as the statement `type name[type_params] = value` makes.
    fn typealias(
        vm: &Vm,
        _: &Ref<Class>,
        #[named] name: &Value,
        #[named] value: &Value,
        #[keyword(())] type_params: &Value,
    ) -> PyResult<Ref<TypeAlias>> {
        vm.expect_str(name, "typealias() argument 'name'")?;
        let Some(parameters) = type_params.get::<Tuple>().cloned() else {
            raise!(TypeError, "type_params must be a tuple");
        };
        let mut follows_default = false;
        for item in parameters.iter() {
            let Some(parameter) = item.get::<TypeParameter>() else {
                raise!(TypeError, "Expected a type param, got {}", vm.repr(item)?);
            };
            if follows_default && !parameter.default.is_given() {
                raise!(TypeError, "non-default type parameter '{}' follows default type parameter", vm.repr(item)?);
            }
            follows_default = parameter.default.is_given();
        }
        let value = Deferred::known(Some(value.clone()));
        Ok(Ref::new(TypeAlias { name: name.clone(), parameters, value, module: calling_module(vm) }))
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(_: &Vm, this: &Ref<TypeAlias>) -> Value {
        this.name.clone()
    }

    fn __reduce__(_: &Vm, this: &Ref<TypeAlias>) -> Value {
        this.name.clone()
    }

    fn __iter__(vm: &Vm, this: &Value) -> PyResult {
        vm.iter(&Value::tuple([unpack(vm, this)?]))
    }

    fn __getitem__(vm: &Vm, this: &Ref<TypeAlias>, key: &Value) -> PyResult {
        if this.parameters.is_empty() {
            raise!(TypeError, "Only generic type aliases are subscriptable");
        }
        generic_alias::new(vm, this.as_value(), key)
    }
);
