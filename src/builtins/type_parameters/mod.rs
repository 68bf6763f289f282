//! Type variables, `Generic` and `type` aliases. What they share with `typing` is left to that module.

mod alias;
mod components;
mod deferred;
mod variables;

use std::cell::OnceCell;

pub use alias::{TYPE_ALIAS, TypeAlias};
pub use components::{PARAM_SPEC_ARGS, PARAM_SPEC_KWARGS};
pub use variables::{PARAM_SPEC, TYPE_VAR, TYPE_VAR_TUPLE};

use crate::builtins::singletons::{self, NONE_TYPE};
use crate::compile::{Intrinsic1, Intrinsic2};
use crate::prelude::*;
use crate::runtime::descriptor::ClassMethod;
use crate::runtime::import;
use crate::runtime::{Function, NativeFunction};
use variables::TypeParameter;

pub fn intrinsic_1(vm: &Vm, which: Intrinsic1, value: &Value) -> PyResult {
    match which {
        Intrinsic1::TypeVar => TypeParameter::declared(value).instance(vm, &TYPE_VAR),
        Intrinsic1::ParamSpec => TypeParameter::declared(value).instance(vm, &PARAM_SPEC),
        Intrinsic1::TypeVarTuple => TypeParameter::declared(value).instance(vm, &TYPE_VAR_TUPLE),
        Intrinsic1::SubscriptGeneric => {
            call_typing(vm, "_GenericAlias", &[generic_class(vm)?, unpack_variadic(vm, value.this::<Tuple>())?])
        }
        Intrinsic1::TypeAlias => Ok(alias::declared(vm, value.this::<Tuple>())),
        _ => raise!(SystemError, "{which:?} has nothing to do with type parameters"),
    }
}

pub fn intrinsic_2(vm: &Vm, which: Intrinsic2, first: &Value, second: &Value) -> PyResult {
    match which {
        Intrinsic2::TypeVarWithBound | Intrinsic2::TypeVarWithConstraints => {
            let parameter = TypeParameter::declared(first);
            if which == Intrinsic2::TypeVarWithBound { &parameter.bound } else { &parameter.constraints }.defer(second);
            return parameter.instance(vm, &TYPE_VAR);
        }
        Intrinsic2::SetFunctionTypeParams => first.this::<Function>().type_params.set(second.clone()),
        Intrinsic2::SetTypeParamDefault => first.this::<TypeParameter>().default.defer(second),
        Intrinsic2::PrepReraiseStar => raise!(SystemError, "{which:?} has nothing to do with type parameters"),
    }
    Ok(first.clone())
}

fn call_typing(vm: &Vm, function: &str, arguments: &[Value]) -> PyResult {
    vm.call(&import::attribute(vm, "typing", function)?, arguments)
}

/// `typing._type_check`, which also turns strings into forward references.
pub fn check_type(vm: &Vm, value: &Value, message: &str) -> PyResult {
    if value.is_none() {
        return Ok(vm.class(&NONE_TYPE).to_value());
    }
    call_typing(vm, "_type_check", &[value.clone(), message.into()])
}

fn unpack(vm: &Vm, parameter: &Value) -> PyResult {
    vm.getitem(&import::attribute(vm, "typing", "Unpack")?, parameter)
}

/// The parameters as a tuple, with `*Ts` for each `TypeVarTuple`.
fn unpack_variadic(vm: &Vm, parameters: &[Value]) -> PyResult {
    let convert = |item: &Value| if vm.is_a(item, &TYPE_VAR_TUPLE) { unpack(vm, item) } else { Ok(item.clone()) };
    Ok(Value::tuple(parameters.iter().map(convert).collect::<PyResult<Vec<_>>>()?))
}

/// The name of the module whose code is running.
fn calling_module(vm: &Vm) -> Value {
    vm.current_function().map(|caller| caller.module.get()).into()
}

#[derive(Default)]
struct Singletons {
    generic: OnceCell<Ref<Class>>,
    no_default: OnceCell<Value>,
}

static NO_DEFAULT_TYPE: TypeDef = TypeDef::plain("NoDefaultType")
    .doc("The type of NoDefault, which is the `__default__` of a type parameter that has none.")
    .new(&singletons::without_parameters(|vm, _, args| singletons::only_value("NoDefaultType", args, no_default(vm))))
    .methods(NO_DEFAULT_METHODS);

natives!(
    static NO_DEFAULT_METHODS: Methods;

    fn __repr__(_: &Vm, _this: &Value) -> &'static str {
        "typing.NoDefault"
    }

    fn __reduce__(_: &Vm, _this: &Value) -> &'static str {
        "NoDefault"
    }
);

pub fn no_default(vm: &Vm) -> Value {
    vm.state::<Singletons>().no_default.get_or_init(|| vm.new_instance(vm.class(&NO_DEFAULT_TYPE), None).into()).clone()
}

natives!(
    static GENERIC_HOOKS: Functions;

    /// Return the class with type arguments, as in `Generic[T]` or `Box[int]`.
    fn __class_getitem__(vm: &Vm, #[forward] args: Args<'_>) -> PyResult {
        vm.call_args(&import::attribute(vm, "typing", "_generic_class_getitem")?, args)
    }

    /// Find a new subclass's type parameters among its bases, and keep them in `__parameters__`.
    fn __init_subclass__(vm: &Vm, #[forward] args: Args<'_>) -> PyResult {
        vm.call_args(&import::attribute(vm, "typing", "_generic_init_subclass")?, args)
    }
);

/// `typing.Generic`. It is an ordinary class, since `copyreg` takes a built-in base to hold data.
pub fn generic_class(vm: &Vm) -> PyResult {
    let cell = &vm.state::<Singletons>().generic;
    if let Some(class) = cell.get() {
        return Ok(class.to_value());
    }
    let namespace = Dict::empty();
    namespace.define("__doc__", "The base of classes that take type arguments, as `class Box[T]` does.");
    namespace.define("__slots__", Tuple::empty());
    for hook in GENERIC_HOOKS {
        namespace.define(hook.name, ClassMethod::wrap(vm, NativeFunction::in_module("typing", hook))?);
    }
    let class = vm.new_class("typing.Generic", &[], namespace)?;
    class.remove_attribute(name!("__slots__"));
    Ok(cell.get_or_init(|| class).to_value())
}
