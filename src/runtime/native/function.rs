//! A native function as a value.

use super::Binding;
use super::special::is_slot;
use crate::prelude::*;
use crate::runtime::descriptor::check_receiver;
use crate::upward::types;

#[derive(Clone, Copy)]
pub enum Owner {
    Module(&'static str),
    Type(&'static TypeDef),
}

/// A native function, a method descriptor, or a native method bound to its receiver.
pub struct NativeFunction {
    pub def: &'static NativeDef,
    pub owner: Owner,
    pub receiver: Option<Value>,
}

trace_fields!(NativeFunction: receiver);
payload!(NativeFunction, types::BUILTIN_FUNCTION, NativeFunction);

impl NativeFunction {
    pub fn in_module(module: &'static str, def: &'static NativeDef) -> Value {
        Ref::new(NativeFunction { def, owner: Owner::Module(module), receiver: None }).into()
    }

    /// Adds `functions` to the namespace of `module`.
    pub fn define_all(namespace: &Dict, module: &'static str, functions: &'static [NativeDef]) {
        functions.iter().for_each(|def| namespace.define(def.name, NativeFunction::in_module(module, def)));
    }

    pub fn bound_to(&self, receiver: Value) -> Value {
        Ref::new(NativeFunction { def: self.def, owner: self.owner, receiver: Some(receiver) }).into()
    }

    /// The type whose instances this descriptor binds to, if it is an unbound instance method.
    #[inline]
    pub fn method_of(&self) -> Option<&'static TypeDef> {
        match self.owner {
            Owner::Type(def) if self.receiver.is_none() && self.def.binding == Binding::Instance => Some(def),
            _ => None,
        }
    }

    /// Whether this is the method `name` of that built-in type, bound or not.
    #[inline(always)]
    pub fn is_declared_as(&self, owner: &'static TypeDef, name: &str) -> bool {
        matches!(self.owner, Owner::Type(def) if std::ptr::eq(def, owner)) && self.def.name == name
    }
    /// What a native function in a class becomes when it is read from `instance`, or else from `class`.
    pub fn bind(vm: &Vm, function: &Ref<NativeFunction>, instance: Option<&Value>, class: &Ref<Class>) -> PyResult {
        let (Owner::Type(def), None) = (function.owner, &function.receiver) else { return Ok(function.to_value()) };
        let name = function.def.name;
        match (function.def.binding, instance) {
            (Binding::Instance, Some(instance)) => {
                check_receiver(vm, name, vm.class(def), instance)?;
                Ok(function.bound_to(instance.clone()))
            }
            (Binding::Class, _) if class.is_subclass_of(vm.class(def)) => Ok(function.bound_to(class.to_value())),
            (Binding::Class, _) => {
                raise!(TypeError, "descriptor '{name}' requires a subtype of '{}' but received '{class}'", def.name)
            }
            _ => Ok(function.to_value()),
        }
    }
}

/// `builtin_function_or_method`, `method_descriptor`, `wrapper_descriptor` and so on.
pub fn type_of(function: &Ref<NativeFunction>) -> &'static TypeDef {
    let is_slot = match (function.owner, function.def.name) {
        // CPython gives these a second form, as ordinary methods.
        (Owner::Type(owner), "__contains__") if matches!(owner.name, "set" | "frozenset" | "dict") => false,
        (Owner::Type(owner), "__getitem__") if matches!(owner.name, "list" | "dict") => false,
        (_, name) => is_slot(name),
    };
    match (function.owner, function.def.binding, function.receiver.is_some()) {
        (Owner::Module(_), ..) | (_, Binding::Static, _) | (_, Binding::Class, true) => &types::BUILTIN_FUNCTION,
        (_, Binding::Class, false) => &types::CLASS_METHOD_DESCRIPTOR,
        (_, _, true) if is_slot => &types::METHOD_WRAPPER,
        (_, _, true) => &types::BUILTIN_FUNCTION,
        _ if is_slot => &types::WRAPPER_DESCRIPTOR,
        _ => &types::METHOD_DESCRIPTOR,
    }
}

/// Whether `value` is the unbound method `name` of that built-in type.
#[inline(always)]
pub fn is_method(value: &Value, owner: &'static TypeDef, name: &str) -> bool {
    value
        .exact::<NativeFunction>()
        .is_some_and(|function| function.receiver.is_none() && function.is_declared_as(owner, name))
}
