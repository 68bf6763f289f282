//! The descriptor protocol, and calls of special methods.

mod builtin;

pub use builtin::{
    ClassMethod, GetSetDescriptor, MemberDescriptor, PropertyObject, StaticMethod, TupleGetter, check_receiver, get,
    set,
};

use super::resolve::attribute::{Binding, binding};
use super::resolve::now;
use super::{BoundMethod, NativeFunction};
use crate::prelude::*;

/// Whether binding this class attribute to an instance only supplies the first argument of a call.
#[inline(always)]
pub fn takes_receiver(attribute: &Value) -> bool {
    match attribute.exact::<NativeFunction>() {
        Some(function) => function.method_of().is_some(),
        None => attribute.kind() == Kind::Function,
    }
}

#[inline(always)]
pub fn is_builtin_data_descriptor(attribute: &Value) -> bool {
    attribute.exact::<PropertyObject>().is_some()
        || attribute.exact::<GetSetDescriptor>().is_some()
        || attribute.exact::<MemberDescriptor>().is_some()
}

impl Vm {
    /// Applies a class attribute's `__get__`, if it has one.
    pub fn bind_descriptor(&self, attribute: Value, instance: Option<&Value>, class: &Ref<Class>) -> PyResult {
        match (now(self, |lookup| binding(self, lookup, &attribute)), instance) {
            (Binding::Function, Some(receiver)) => Ok(BoundMethod::of(attribute, receiver.clone())),
            (Binding::BuiltinData, Some(instance)) => get(self, &attribute, instance),
            (Binding::Itself | Binding::Function | Binding::BuiltinData, _) => Ok(attribute),
            (Binding::Native, _) => NativeFunction::bind(self, attribute.this(), instance, class),
            (Binding::Static(function), _) => Ok(function),
            (Binding::Class(function), _) => Ok(BoundMethod::of(function, class.to_value())),
            (Binding::Hook(method), _) => {
                self.check_native_stack()?;
                self.call(&method, &[attribute, instance.cloned().into(), class.to_value()])
            }
        }
    }

    /// Applies a data descriptor's `__set__`, or its `__delete__` for `None`.
    pub fn set_through_descriptor(&self, descriptor: &Value, object: &Value, value: Option<Value>) -> PyResult<()> {
        if is_builtin_data_descriptor(descriptor) {
            return set(self, descriptor, object, value);
        }
        let name = if value.is_some() { name!("__set__") } else { name!("__delete__") };
        let result = match value {
            Some(value) => self.call_special(descriptor, name, &[object.clone(), value])?,
            None => self.call_special(descriptor, name, std::slice::from_ref(object))?,
        };
        result.map(drop).ok_or_else(|| PyErr::new(Exc::AttributeError, name.clone()))
    }

    /// Whether the object's class defines `name`.
    #[inline]
    pub fn has_special(&self, object: &Value, name: &Ref<Str>) -> bool {
        self.lookup(&self.class_of(object), name).is_some()
    }

    /// A method looked up on the class alone, and bound.
    pub fn special_method(&self, object: &Value, name: &Ref<Str>) -> PyResult<Option<Value>> {
        let class = self.class_of(object);
        self.lookup(&class, name).map(|method| self.bind_descriptor(method, Some(object), &class)).transpose()
    }

    /// Calls a method looked up on the class alone; `None` if there is none.
    #[inline]
    pub fn call_special(&self, object: &Value, name: &Ref<Str>, arguments: &[Value]) -> PyResult<Option<Value>> {
        let method = self.lookup(&self.class_of(object), name);
        method.map(|method| self.call_found(&method, object, Args::of(arguments))).transpose()
    }

    /// Calls an attribute of the object's class as a method of the object.
    pub fn call_found(&self, method: &Value, object: &Value, args: Args<'_>) -> PyResult {
        if takes_receiver(method) {
            return self.call_with_first(method, object, args);
        }
        self.check_native_stack()?;
        self.call_args(&self.bind_descriptor(method.clone(), Some(object), &self.class_of(object))?, args)
    }

    pub fn is_callable(&self, object: &Value) -> bool {
        matches!(object.kind(), Kind::Function | Kind::NativeFunction | Kind::Class)
            || self.has_special(object, name!("__call__"))
    }
}

impl BoundMethod {
    #[inline]
    pub fn of(function: Value, receiver: Value) -> Value {
        Ref::new(BoundMethod { function, receiver }).into()
    }
}
