//! The descriptor protocol, and calls of special methods.

mod builtin;

pub use builtin::{
    ClassMethod, GetSetDescriptor, MemberDescriptor, PropertyObject, StaticMethod, check_receiver, get, set,
};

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

/// Whether the value's class could define descriptor methods other than those of functions.
#[inline(always)]
fn may_be_descriptor(attribute: &Value) -> bool {
    matches!(attribute.kind(), Kind::Instance | Kind::Class | Kind::Native)
}

#[inline(always)]
fn is_builtin_data_descriptor(attribute: &Value) -> bool {
    attribute.exact::<PropertyObject>().is_some()
        || attribute.exact::<GetSetDescriptor>().is_some()
        || attribute.exact::<MemberDescriptor>().is_some()
}

impl Vm {
    /// Whether a class attribute has `__set__` or `__delete__`.
    #[inline]
    pub fn is_data_descriptor(&self, attribute: &Value) -> bool {
        may_be_descriptor(attribute)
            && (is_builtin_data_descriptor(attribute) || {
                let class = self.class_of(attribute);
                self.lookup(&class, name!("__set__")).is_some() || self.lookup(&class, name!("__delete__")).is_some()
            })
    }

    /// Whether reading this class attribute comes before reading an instance's own.
    #[inline]
    pub fn overrides_instance(&self, attribute: &Value) -> bool {
        self.is_data_descriptor(attribute)
            && (is_builtin_data_descriptor(attribute) || self.has_special(attribute, name!("__get__")))
    }

    /// Applies a class attribute's `__get__`, if it has one.
    #[inline]
    pub fn bind_descriptor(&self, attribute: Value, instance: Option<&Value>, class: &Ref<Class>) -> PyResult {
        match (attribute.kind(), instance) {
            (Kind::Function, Some(receiver)) => Ok(BoundMethod::of(attribute, receiver.clone())),
            (Kind::NativeFunction, _) => NativeFunction::bind(self, attribute.this(), instance, class),
            _ if may_be_descriptor(&attribute) => self.bind_object(attribute, instance, class),
            _ => Ok(attribute),
        }
    }

    fn bind_object(&self, attribute: Value, instance: Option<&Value>, class: &Ref<Class>) -> PyResult {
        if is_builtin_data_descriptor(&attribute) {
            return match instance {
                Some(instance) => get(self, &attribute, instance),
                None => Ok(attribute),
            };
        }
        let own_class = self.class_of(&attribute);
        if own_class.def.is_some() {
            if let Some(method) = attribute.get::<ClassMethod>() {
                return Ok(BoundMethod::of(method.function.get(), class.to_value()));
            }
            if let Some(method) = attribute.get::<StaticMethod>() {
                return Ok(method.function.get());
            }
        }
        let Some(method) = self.lookup(&own_class, name!("__get__")) else { return Ok(attribute) };
        self.check_native_stack()?;
        self.call(&method, &[attribute, instance.cloned().into(), class.to_value()])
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
