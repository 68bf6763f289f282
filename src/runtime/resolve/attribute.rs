//! What a class has to say when an attribute of its instance is read or written.

use super::Lookup;
use crate::prelude::*;
use crate::runtime::descriptor::{ClassMethod, StaticMethod, is_builtin_data_descriptor};
use crate::runtime::native::is_method;
use crate::upward::types::{MODULE, OBJECT, TYPE};

/// Whose `__getattribute__` a class has.
pub enum Reader {
    Object,
    Module,
    Type,
    Hook(Value),
}

/// A class's attribute, and its turn relative to the instance's own.
pub enum Inherited {
    Nothing,
    /// A data descriptor.
    First(Value),
    /// It counts only if the instance has no attribute of the name.
    Last(Value),
}

impl Inherited {
    #[inline(always)]
    pub fn attribute(self) -> Option<Value> {
        match self {
            Inherited::Nothing => None,
            Inherited::First(attribute) | Inherited::Last(attribute) => Some(attribute),
        }
    }
}

/// What reading a class's attribute gives.
pub enum Binding {
    Itself,
    /// A Python function: read through an instance, it gets that as its first argument.
    Function,
    /// A native function, whose declaration says how it binds.
    Native,
    /// A property, a member or a built-in type's field.
    BuiltinData,
    /// This function, as it is.
    Static(Value),
    /// This function, with the class as its first argument.
    Class(Value),
    /// The result of this `__get__`.
    Hook(Value),
}

#[inline(always)]
pub fn reader(lookup: &mut impl Lookup, class: &Ref<Class>) -> Option<Reader> {
    Some(match lookup.find(class, name!("__getattribute__"))? {
        None => Reader::Object,
        Some(method) if is_method(&method, &OBJECT, "__getattribute__") => Reader::Object,
        Some(method) if is_method(&method, &TYPE, "__getattribute__") => Reader::Type,
        Some(method) if is_method(&method, &MODULE, "__getattribute__") => Reader::Module,
        Some(method) => Reader::Hook(method),
    })
}

/// The method that answers if the reader finds nothing, or raises AttributeError.
#[inline(always)]
pub fn fallback(lookup: &mut impl Lookup, class: &Ref<Class>) -> Option<Option<Value>> {
    lookup.find(class, name!("__getattr__"))
}

/// The class's `__setattr__`, unless it is that of `object`.
#[inline(always)]
pub fn writer(lookup: &mut impl Lookup, class: &Ref<Class>) -> Option<Option<Value>> {
    Some(lookup.find(class, name!("__setattr__"))?.filter(|method| !is_method(method, &OBJECT, "__setattr__")))
}

#[inline(always)]
pub fn for_reading(vm: &Vm, lookup: &mut impl Lookup, class: &Ref<Class>, name: &Ref<Str>) -> Option<Inherited> {
    Some(match for_writing(vm, lookup, class, name)? {
        Inherited::First(attribute)
            if !is_builtin_data_descriptor(&attribute)
                && special(vm, lookup, &attribute, name!("__get__"))?.is_none() =>
        {
            Inherited::Last(attribute)
        }
        inherited => inherited,
    })
}

#[inline(always)]
pub fn for_writing(vm: &Vm, lookup: &mut impl Lookup, class: &Ref<Class>, name: &Ref<Str>) -> Option<Inherited> {
    let Some(attribute) = lookup.find(class, name)? else { return Some(Inherited::Nothing) };
    let is_data = may_be_descriptor(&attribute)
        && (is_builtin_data_descriptor(&attribute)
            || special(vm, lookup, &attribute, name!("__set__"))?.is_some()
            || special(vm, lookup, &attribute, name!("__delete__"))?.is_some());
    Some(if is_data { Inherited::First(attribute) } else { Inherited::Last(attribute) })
}

#[inline(always)]
pub fn binding(vm: &Vm, lookup: &mut impl Lookup, attribute: &Value) -> Option<Binding> {
    match attribute.kind() {
        Kind::Function => Some(Binding::Function),
        Kind::NativeFunction => Some(Binding::Native),
        _ if !may_be_descriptor(attribute) => Some(Binding::Itself),
        _ if is_builtin_data_descriptor(attribute) => Some(Binding::BuiltinData),
        _ => binding_of_object(vm, lookup, attribute),
    }
}

fn binding_of_object(vm: &Vm, lookup: &mut impl Lookup, attribute: &Value) -> Option<Binding> {
    let is_builtin = || vm.class_of(attribute).def.is_some();
    if let Some(wrapper) = attribute.get::<ClassMethod>().filter(|_| is_builtin()) {
        return lookup.rely_on(attribute.unwrapped()).then(|| Binding::Class(wrapper.function.get()));
    }
    if let Some(wrapper) = attribute.get::<StaticMethod>().filter(|_| is_builtin()) {
        return lookup.rely_on(attribute.unwrapped()).then(|| Binding::Static(wrapper.function.get()));
    }
    Some(special(vm, lookup, attribute, name!("__get__"))?.map_or(Binding::Itself, Binding::Hook))
}

/// A method of a class attribute's own class.
#[inline]
pub fn special(vm: &Vm, lookup: &mut impl Lookup, attribute: &Value, name: &Ref<Str>) -> Option<Option<Value>> {
    let class = vm.class_of(attribute);
    (class.def.is_some() || lookup.rely_on(attribute)).then(|| lookup.find(&class, name))?
}

/// Whether the value's class could define descriptor methods other than those of functions.
#[inline(always)]
fn may_be_descriptor(attribute: &Value) -> bool {
    matches!(attribute.kind(), Kind::Instance | Kind::Class | Kind::Native)
}
