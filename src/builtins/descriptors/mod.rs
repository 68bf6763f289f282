//! The built-in descriptors, other than functions.

mod fields;
mod property;
mod wrappers;

pub use fields::{GETSET_DESCRIPTOR, MEMBER_DESCRIPTOR};
pub use property::PROPERTY;
pub use wrappers::{CLASS_METHOD, STATIC_METHOD};

use crate::prelude::*;
use crate::runtime::descriptor::{get, set};
use crate::runtime::import;

natives!(
    static DATA_DESCRIPTOR_METHODS: Methods;

    fn __get__(vm: &Vm, this: &Value, instance: &Value, owner: Option<&Value>) -> PyResult {
        binding_target(instance, owner)?.map_or_else(|| Ok(this.clone()), |instance| get(vm, this, instance))
    }

    fn __set__(vm: &Vm, this: &Value, instance: &Value, value: &Value) -> PyResult<()> {
        set(vm, this, instance, Some(value.clone()))
    }

    fn __delete__(vm: &Vm, this: &Value, instance: &Value) -> PyResult<()> {
        set(vm, this, instance, None)
    }
);

/// The instance that `__get__` is to bind to, if there is one.
pub fn binding_target<'a>(instance: &'a Value, owner: Option<&Value>) -> PyResult<Option<&'a Value>> {
    if instance.is_none() && owner.is_none() {
        raise!(TypeError, "__get__(None, None) is invalid");
    }
    Ok(instance.unless_none())
}

/// The class that `__get__` was given, or else that of the instance.
pub fn binding_class(vm: &Vm, instance: &Value, owner: Option<&Value>) -> Value {
    owner.cloned().unwrap_or_else(|| vm.class_of(instance).into())
}

/// The truth of a function's `__isabstractmethod__`.
pub fn is_abstract(vm: &Vm, function: &Value) -> PyResult<bool> {
    vm.getattr_optional(function, name!("__isabstractmethod__"))?.map_or(Ok(false), |flag| vm.truth(&flag))
}

/// The result of `__reduce__` for something that is found again as `getattr(owner, name)`.
pub fn reduce_to_attribute(vm: &Vm, owner: Value, name: Value) -> PyResult {
    Ok(Value::tuple([import::attribute(vm, "builtins", "getattr")?, Value::tuple([owner, name])]))
}
