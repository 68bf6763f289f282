//! The answers that tiers 1 and 2 can keep: what an attribute access or a construction comes to for one shape.

use super::Lookup;
use super::attribute::{self as rule, Binding, Inherited, Reader};
use crate::object::Shape;
use crate::prelude::*;
use crate::runtime::construct::constructor_owner;
use crate::runtime::descriptor::TupleGetter;
use crate::runtime::descriptor::{GetSetDescriptor, MemberDescriptor, PropertyObject};
use crate::runtime::native::is_method;
use crate::runtime::{Function, takes_receiver};
use crate::upward::types::{OBJECT, TYPE};

pub enum Load {
    Slot(usize),
    /// A slot that may be unset.
    Member(usize),
    /// In the instance's dict, where it is now at this position.
    InDict(usize),
    /// A field of a named tuple.
    TupleItem(usize),
    Constant(Value),
    /// To be called with the owner first.
    Method(Value),
    /// To be called with this class first.
    ClassMethod(Value, Ref<Class>),
    /// The result of this Python function.
    Property(Value),
    /// The result of a built-in type's getter.
    Native(fn(&Vm, &Value) -> PyResult),
    /// The result of this Python `__get__` of this descriptor.
    Descriptor(Value, Value),
    /// The result of this Python `__getattr__`.
    Fallback(Value),
}

pub enum Store {
    Slot(usize),
    InDict(usize),
    /// A new attribute, which leads to this shape.
    Add(*const Shape),
    /// A call of this Python function.
    Property(Value),
    /// A call of this Python `__set__` of this descriptor.
    Descriptor(Value, Value),
    /// A call of this Python `__setattr__`.
    Hook(Value),
}

pub enum Construction {
    /// `object.__new__` and nothing more.
    Bare,
    /// `object.__new__`, and then this `__init__`.
    Init(Ref<Function>),
    /// This `__new__`, in Python. The class has no `__init__`, though what is returned may.
    New(Value),
    /// This `__call__` of the metaclass, in Python.
    Metaclass(Value),
}

pub fn is_inherited_from_object(method: &Value, name: &Ref<Str>) -> bool {
    is_method(method, &OBJECT, name.as_str().unwrap_or_default())
}

fn python_function(function: Value) -> Option<Value> {
    (function.kind() == Kind::Function).then_some(function)
}

/// Whether nothing is tried after the class's reader. If a descriptor raises AttributeError, that is then the answer.
fn is_final(lookup: &mut impl Lookup, class: &Ref<Class>) -> Option<bool> {
    Some(matches!(rule::reader(lookup, class)?, Reader::Object) && rule::fallback(lookup, class)?.is_none())
}

/// An attribute found in `class`, read through an instance or through the class.
fn bound(vm: &Vm, lookup: &mut impl Lookup, attribute: Value, class: &Ref<Class>, has_instance: bool) -> Option<Load> {
    match rule::binding(vm, lookup, &attribute)? {
        _ if takes_receiver(&attribute) && has_instance => Some(Load::Method(attribute)),
        Binding::Itself | Binding::Function => Some(Load::Constant(attribute)),
        Binding::Native => {
            (takes_receiver(&attribute) || constructor_owner(&attribute).is_some()).then_some(Load::Constant(attribute))
        }
        Binding::Static(function) => Some(Load::Constant(function)),
        Binding::Class(function) => Some(Load::ClassMethod(python_function(function)?, class.clone())),
        Binding::Hook(get) if has_instance && is_final(lookup, class)? => {
            Some(Load::Descriptor(python_function(get)?, attribute))
        }
        Binding::Hook(_) | Binding::BuiltinData => None,
    }
}

/// The plan for `owner.name`, which holds for every owner of the same shape or exact type; for a class, for it alone.
pub fn load(vm: &Vm, lookup: &mut impl Lookup, owner: &Value, name: &Ref<Str>) -> Option<Load> {
    let class = vm.class_of(owner);
    let reader = rule::reader(lookup, &class)?;
    if let Some(owner) = owner.exact::<Class>() {
        let is_plain = matches!(reader, Reader::Type)
            && lookup.rely_on(owner.as_value())
            && !matches!(rule::for_reading(vm, lookup, &class, name)?, Inherited::First(_));
        let attribute = is_plain.then(|| lookup.find(owner, name))???;
        return bound(vm, lookup, attribute, owner, false);
    }
    if owner.kind() == Kind::Function || !matches!(reader, Reader::Object | Reader::Module) {
        return None;
    }
    let inherited = match rule::for_reading(vm, lookup, &class, name)? {
        Inherited::First(descriptor) => return through_data_descriptor(vm, lookup, descriptor, owner, &class),
        inherited => inherited.attribute(),
    };
    let Some(instance) = owner.exact::<Instance>() else { return inherited.filter(takes_receiver).map(Load::Method) };
    let shape = instance.shape();
    match (instance.existing_dict(), shape.slot_of(name), inherited) {
        (Some(dict), ..) => dict.find_name(name).map(Load::InDict),
        _ if !shape.names_all() => None,
        (_, Some(slot), _) => Some(Load::Slot(slot)),
        (.., Some(attribute)) => bound(vm, lookup, attribute, &class, true),
        _ if matches!(reader, Reader::Module) => None,
        _ => python_function(rule::fallback(lookup, &class)??).map(Load::Fallback),
    }
}

fn through_data_descriptor(
    vm: &Vm,
    lookup: &mut impl Lookup,
    descriptor: Value,
    owner: &Value,
    class: &Ref<Class>,
) -> Option<Load> {
    if let Some(field) = descriptor.exact::<GetSetDescriptor>() {
        return (is_final(lookup, class)? && class.is_subclass_of(&field.owner))
            .then_some(Load::Native(field.property.get));
    }
    owner.exact::<Instance>()?;
    if let Some(member) = descriptor.exact::<MemberDescriptor>() {
        return class.is_subclass_of(&member.owner).then_some(Load::Member(member.slot));
    }
    if let Some(field) = descriptor.exact::<TupleGetter>() {
        return owner.get::<Tuple>().map(|_| Load::TupleItem(field.index));
    }
    if let Some(property) = descriptor.exact::<PropertyObject>() {
        let is_plain = is_final(lookup, class)? && lookup.rely_on(&descriptor);
        return python_function(property.getter.get()).filter(|_| is_plain).map(Load::Property);
    }
    bound(vm, lookup, descriptor, class, true)
}

/// Whether no instance of the same shape as `owner` has the attribute `name`.
pub fn is_absent(vm: &Vm, lookup: &mut impl Lookup, owner: &Value, name: &Ref<Str>) -> bool {
    let class = vm.class_of(owner);
    owner
        .exact::<Instance>()
        .is_some_and(|instance| instance.shape().names_all() && instance.shape().slot_of(name).is_none())
        && matches!(rule::for_reading(vm, lookup, &class, name), Some(Inherited::Nothing))
        && is_final(lookup, &class) == Some(true)
}

/// The plan for `owner.name = value`, which holds for every instance of the same shape.
pub fn store(vm: &Vm, lookup: &mut impl Lookup, owner: &Value, name: &Ref<Str>) -> Option<Store> {
    match rule::writer(lookup, &vm.class_of(owner))? {
        Some(hook) => python_function(hook).map(Store::Hook),
        None => plain_store(vm, lookup, owner, name),
    }
}

/// The plan for `object.__setattr__(owner, name, value)`.
pub fn plain_store(vm: &Vm, lookup: &mut impl Lookup, owner: &Value, name: &Ref<Str>) -> Option<Store> {
    let (instance, class) = (owner.exact::<Instance>()?, vm.class_of(owner));
    if let Inherited::First(descriptor) = rule::for_writing(vm, lookup, &class, name)? {
        if let Some(member) = descriptor.exact::<MemberDescriptor>() {
            return (class.is_subclass_of(&member.owner) && member.owner.def.is_none())
                .then_some(Store::Slot(member.slot));
        }
        if let Some(property) = descriptor.exact::<PropertyObject>() {
            return python_function(property.setter.get()).filter(|_| lookup.rely_on(&descriptor)).map(Store::Property);
        }
        let set = rule::special(vm, lookup, &descriptor, name!("__set__"))??;
        return Some(Store::Descriptor(python_function(set)?, descriptor));
    }
    match (instance.existing_dict(), instance.shape().slot_of(name)) {
        (Some(dict), _) => dict.find_name(name).map(Store::InDict),
        (None, Some(slot)) => Some(Store::Slot(slot)),
        (None, None) => instance.shape().with_attribute(name).map(|next| Store::Add(next)),
    }
}

/// Whether an instance of `class` needs no more than its memory.
pub fn is_plainly_allocated(lookup: &mut impl Lookup, class: &Ref<Class>) -> bool {
    class.def.is_none()
        && class.flags.get() & Class::ABSTRACT == 0
        && matches!(lookup.find(class, name!("__del__")), Some(None))
}

/// The plan for calling `class`, which is not built in.
pub fn construction(vm: &Vm, lookup: &mut impl Lookup, class: &Ref<Class>) -> Option<Construction> {
    let call = lookup.find(&vm.class_of(class.as_value()), name!("__call__"))??;
    if !is_method(&call, &TYPE, "__call__") {
        return python_function(call).map(Construction::Metaclass);
    }
    let (new, init) = (lookup.find(class, name!("__new__"))??, lookup.find(class, name!("__init__"))??);
    let init = (!is_inherited_from_object(&init, name!("__init__"))).then_some(init);
    let Some(owner) = constructor_owner(&new) else {
        let Load::Constant(new) = bound(vm, lookup, new, class, false)? else { return None };
        return python_function(new).filter(|_| init.is_none()).map(Construction::New);
    };
    if !std::ptr::eq(owner, &OBJECT) || class.layout.native_base.is_some() || !is_plainly_allocated(lookup, class) {
        return None;
    }
    init.map_or(Some(Construction::Bare), |init| init.into_exact().ok().map(Construction::Init))
}
