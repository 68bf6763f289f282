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
    .doc("Type alias.\n\nType aliases are created through the type statement::\n\n    type Alias = int")
    .constructor(new)
    .method_tables(&[union::OPERATORS])
    .methods(&[
        def1("__repr__", |_, alias| Ok(data(alias).name.clone())),
        def1("__reduce__", |_, alias| Ok(data(alias).name.clone())),
        def1("__iter__", |vm, alias| vm.iter(&Value::tuple([unpack(vm, alias)?]))),
        def2("__getitem__", |vm, alias, arguments| {
            if data(alias).parameters.is_empty() {
                raise!(TypeError, "Only generic type aliases are subscriptable");
            }
            generic_alias::new(vm, alias, arguments)
        }),
    ])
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

fn new(vm: &Vm, _: &Ref<Class>, args: Args<'_>) -> PyResult {
    let ([name, value], [parameters]) = args.bind("typealias", ["name", "value"], ["*type_params"])?;
    vm.expect_str(name, "typealias() argument 'name'")?;
    let Some(parameters) = parameters.map_or(Some(Tuple::empty()), |given| given.get::<Tuple>().cloned()) else {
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
    Ok(Ref::new(TypeAlias { name: name.clone(), parameters, value, module: calling_module(vm) }).into())
}
