//! The built-in descriptors, other than functions.

mod fields;
mod property;
mod wrappers;

pub use fields::{GETSET_DESCRIPTOR, GetSetDescriptor, MEMBER_DESCRIPTOR, MemberDescriptor};
pub use property::{PROPERTY, PropertyObject};
pub use wrappers::{CLASS_METHOD, ClassMethod, STATIC_METHOD, StaticMethod};

use crate::prelude::*;

/// Reads through a property, a getset descriptor or a member descriptor.
#[inline]
pub fn get(vm: &Vm, descriptor: &Value, object: &Value) -> PyResult {
    if let Some(member) = descriptor.exact::<MemberDescriptor>() {
        member.get(vm, object)
    } else if let Some(getset) = descriptor.exact::<GetSetDescriptor>() {
        getset.get(vm, object)
    } else {
        descriptor.this::<PropertyObject>().get(vm, object)
    }
}

/// Writes through one of the descriptors that [`get`] reads, or deletes for `None`.
#[inline]
pub fn set(vm: &Vm, descriptor: &Value, object: &Value, value: Option<Value>) -> PyResult<()> {
    if let Some(member) = descriptor.exact::<MemberDescriptor>() {
        member.set(vm, object, value)
    } else if let Some(getset) = descriptor.exact::<GetSetDescriptor>() {
        getset.set(vm, object, value.as_ref())
    } else {
        descriptor.this::<PropertyObject>().set(vm, object, value)
    }
}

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

/// Checks that a descriptor defined by `owner` is applied to one of its instances.
#[inline]
pub fn check_receiver(vm: &Vm, name: impl std::fmt::Display, owner: &Class, object: &Value) -> PyResult<()> {
    let class = vm.class_of(object);
    if !class.is_subclass_of(owner) {
        raise!(TypeError, "descriptor '{name}' for '{owner}' objects doesn't apply to a '{class}' object");
    }
    Ok(())
}

/// The truth of a function's `__isabstractmethod__`.
pub fn is_abstract(vm: &Vm, function: &Value) -> PyResult<bool> {
    vm.getattr_optional(function, name!("__isabstractmethod__"))?.map_or(Ok(false), |flag| vm.truth(&flag))
}

/// The result of `__reduce__` for something that is found again as `getattr(owner, name)`.
pub fn reduce_to_attribute(vm: &Vm, owner: Value, name: Value) -> PyResult {
    Ok(Value::tuple([vm.import_attribute("builtins", "getattr")?, Value::tuple([owner, name])]))
}
