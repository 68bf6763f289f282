//! The built-in descriptors, other than functions.

mod fields;
mod property;
mod wrappers;

pub use fields::{GETSET_DESCRIPTOR, MEMBER_DESCRIPTOR};
pub use property::PROPERTY;
pub use wrappers::{CLASS_METHOD, STATIC_METHOD};

use crate::prelude::*;
use crate::runtime::descriptor::{get, set};

static DATA_DESCRIPTOR_METHODS: &[NativeDef] = &[
    def_positional("__get__", 2, 3, |vm, arguments| match binding_target(arguments)? {
        Some(object) => get(vm, &arguments[0], object),
        None => Ok(arguments[0].clone()),
    }),
    def3("__set__", |vm, descriptor, object, value| set(vm, descriptor, object, Some(value.clone())).map(Value::from)),
    def2("__delete__", |vm, descriptor, object| set(vm, descriptor, object, None).map(Value::from)),
];

/// The instance among the arguments of `__get__`: the descriptor, an instance or `None`, and perhaps a class.
pub fn binding_target(arguments: &[Value]) -> PyResult<Option<&Value>> {
    if arguments[1..].iter().all(Value::is_none) {
        raise!(TypeError, "__get__(None, None) is invalid");
    }
    Ok(arguments[1].unless_none())
}

/// The class among the arguments of `__get__`, or else that of the instance.
pub fn binding_class(vm: &Vm, arguments: &[Value]) -> Value {
    arguments.get(2).and_then(Value::unless_none).cloned().unwrap_or_else(|| vm.class_of(&arguments[1]).into())
}

/// The truth of a function's `__isabstractmethod__`.
pub fn is_abstract(vm: &Vm, function: &Value) -> PyResult<bool> {
    vm.getattr_optional(function, name!("__isabstractmethod__"))?.map_or(Ok(false), |flag| vm.truth(&flag))
}

/// The result of `__reduce__` for something that is found again as `getattr(owner, name)`.
pub fn reduce_to_attribute(vm: &Vm, owner: Value, name: Value) -> PyResult {
    Ok(Value::tuple([vm.import_attribute("builtins", "getattr")?, Value::tuple([owner, name])]))
}
