//! What an attribute access or a construction comes to for one class, decided once for tiers 1 and 2 alike.

use super::{Function, takes_receiver};
use crate::modules::collections::TupleGetter;
use crate::object::Shape;
use crate::prelude::*;
use crate::runtime::construct::constructor_owner;
use crate::runtime::descriptor::{ClassMethod, GetSetDescriptor, MemberDescriptor, PropertyObject, StaticMethod};
use crate::runtime::native::is_method;
use crate::upward::types::MODULE;
use crate::upward::types::OBJECT;
use crate::upward::types::TYPE;

/// How a tier finds out about classes, and makes sure that what it found stays true.
pub trait Lookup {
    /// The attribute along the MRO, if there is one; `None` if the tier cannot rely on the answer.
    fn find(&mut self, class: &Ref<Class>, name: &Ref<Str>) -> Option<Option<Value>>;

    /// Whether the tier can rely on an object's class, and on the contents of a descriptor.
    fn rely_on(&mut self, object: &Value) -> bool;
}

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
}

pub enum Store {
    Slot(usize),
    InDict(usize),
    /// A new attribute, which leads to this shape.
    Add(*const Shape),
    /// A call of this Python function.
    Property(Value),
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

/// Whether the class's special method `name` is that of one of the built-in types `owners`.
fn inherits(lookup: &mut impl Lookup, class: &Ref<Class>, name: &Ref<Str>, owners: &[&'static TypeDef]) -> bool {
    let method = lookup.find(class, name).flatten();
    method.is_some_and(|method| owners.iter().any(|owner| is_method(&method, owner, name.as_str().unwrap_or_default())))
}

pub fn has_plain_getattribute(lookup: &mut impl Lookup, class: &Ref<Class>) -> bool {
    inherits(lookup, class, name!("__getattribute__"), &[&OBJECT])
}

/// Whether a class attribute has no descriptor methods, or only those of a function.
fn is_ordinary(vm: &Vm, lookup: &mut impl Lookup, attribute: &Value) -> bool {
    lacks(vm, lookup, attribute, &[name!("__get__"), name!("__set__"), name!("__delete__")])
}

/// Whether an instance's own attribute comes before this one of its class.
fn gives_way(vm: &Vm, lookup: &mut impl Lookup, attribute: &Value) -> bool {
    lacks(vm, lookup, attribute, &[name!("__set__"), name!("__delete__")])
}

fn lacks(vm: &Vm, lookup: &mut impl Lookup, attribute: &Value, methods: &[&Ref<Str>]) -> bool {
    if !matches!(attribute.kind(), Kind::Instance | Kind::Class | Kind::Native) {
        return true;
    }
    let class = vm.class_of(attribute);
    (class.def.is_some() || lookup.rely_on(attribute))
        && methods.iter().all(|name| matches!(lookup.find(&class, name), Some(None)))
}

fn python_function(function: Value) -> Option<Value> {
    (function.kind() == Kind::Function).then_some(function)
}

/// An attribute found in `class` that is not a data descriptor, read through an instance or through the class.
fn inherited(
    vm: &Vm,
    lookup: &mut impl Lookup,
    attribute: Value,
    class: &Ref<Class>,
    has_instance: bool,
) -> Option<Load> {
    if takes_receiver(&attribute) {
        return Some(if has_instance { Load::Method(attribute) } else { Load::Constant(attribute) });
    }
    let is_builtin = vm.class_of(&attribute).def.is_some();
    if let Some(wrapper) = attribute.get::<StaticMethod>().filter(|_| is_builtin) {
        return lookup.rely_on(attribute.unwrapped()).then(|| Load::Constant(wrapper.function.get()));
    }
    if let Some(wrapper) = attribute.get::<ClassMethod>().filter(|_| is_builtin) {
        let function = python_function(wrapper.function.get())?;
        return lookup.rely_on(attribute.unwrapped()).then(|| Load::ClassMethod(function, class.clone()));
    }
    let may_bind = attribute.kind() == Kind::NativeFunction && constructor_owner(&attribute).is_none();
    (!may_bind && is_ordinary(vm, lookup, &attribute)).then_some(Load::Constant(attribute))
}

/// The plan for `owner.name`, which holds for every owner of the same shape or exact type; for a class, for it alone.
pub fn load(vm: &Vm, lookup: &mut impl Lookup, owner: &Value, name: &Ref<Str>) -> Option<Load> {
    let class = vm.class_of(owner);
    if let Some(owner) = owner.exact::<Class>() {
        let is_plain =
            lookup.rely_on(owner.as_value()) && inherits(lookup, &class, name!("__getattribute__"), &[&TYPE]);
        let is_function = |hidden: Value| matches!(hidden.kind(), Kind::Function | Kind::NativeFunction);
        let attribute =
            (is_plain && lookup.find(&class, name)?.is_none_or(is_function)).then(|| lookup.find(owner, name))???;
        return inherited(vm, lookup, attribute, owner, false);
    }
    if owner.kind() == Kind::Function || !inherits(lookup, &class, name!("__getattribute__"), &[&OBJECT, &MODULE]) {
        return None;
    }
    let attribute = lookup.find(&class, name)?;
    if let Some(field) = attribute.as_ref().and_then(Value::exact::<GetSetDescriptor>) {
        let is_final = has_plain_getattribute(lookup, &class) && lookup.find(&class, name!("__getattr__"))?.is_none();
        return (is_final && class.is_subclass_of(&field.owner)).then_some(Load::Native(field.property.get));
    }
    let Some(instance) = owner.exact::<Instance>() else { return attribute.filter(takes_receiver).map(Load::Method) };
    let shape = instance.shape();
    if let Some(attribute) = &attribute {
        if let Some(member) = attribute.exact::<MemberDescriptor>() {
            return class.is_subclass_of(&member.owner).then_some(Load::Member(member.slot));
        }
        if let Some(field) = attribute.exact::<TupleGetter>() {
            return owner.get::<Tuple>().map(|_| Load::TupleItem(field.index));
        }
        if let Some(property) = attribute.exact::<PropertyObject>() {
            // An AttributeError from the getter would go on to `__getattr__`.
            let is_final = lookup.find(&class, name!("__getattr__"))?.is_none() && lookup.rely_on(attribute);
            return python_function(property.getter.get()).filter(|_| is_final).map(Load::Property);
        }
    }
    let own = match instance.existing_dict() {
        Some(dict) => Load::InDict(dict.find_name(name)?),
        None if !shape.names_all() => return None,
        None if shape.slot_of(name).is_none() => return inherited(vm, lookup, attribute?, &class, true),
        None => Load::Slot(shape.slot_of(name)?),
    };
    attribute.is_none_or(|attribute| gives_way(vm, lookup, &attribute)).then_some(own)
}

/// Whether no instance of the same shape as `owner` has the attribute `name`.
pub fn is_absent(vm: &Vm, lookup: &mut impl Lookup, owner: &Value, name: &Ref<Str>) -> bool {
    let class = vm.class_of(owner);
    owner
        .exact::<Instance>()
        .is_some_and(|instance| instance.shape().names_all() && instance.shape().slot_of(name).is_none())
        && has_plain_getattribute(lookup, &class)
        && [name, name!("__getattr__")].into_iter().all(|name| matches!(lookup.find(&class, name), Some(None)))
}

/// The plan for `owner.name = value`, which holds for every instance of the same shape.
pub fn store(vm: &Vm, lookup: &mut impl Lookup, owner: &Value, name: &Ref<Str>) -> Option<Store> {
    inherits(lookup, &vm.class_of(owner), name!("__setattr__"), &[&OBJECT])
        .then(|| plain_store(vm, lookup, owner, name))?
}

/// The plan for `object.__setattr__(owner, name, value)`.
pub fn plain_store(vm: &Vm, lookup: &mut impl Lookup, owner: &Value, name: &Ref<Str>) -> Option<Store> {
    let (instance, class) = (owner.exact::<Instance>()?, vm.class_of(owner));
    if let Some(attribute) = lookup.find(&class, name)? {
        if let Some(member) = attribute.exact::<MemberDescriptor>() {
            return (class.is_subclass_of(&member.owner) && member.owner.def.is_none())
                .then_some(Store::Slot(member.slot));
        }
        if let Some(property) = attribute.exact::<PropertyObject>() {
            return python_function(property.setter.get()).filter(|_| lookup.rely_on(&attribute)).map(Store::Property);
        }
        if !gives_way(vm, lookup, &attribute) {
            return None;
        }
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
        let Load::Constant(new) = inherited(vm, lookup, new, class, false)? else { return None };
        return python_function(new).filter(|_| init.is_none()).map(Construction::New);
    };
    if !std::ptr::eq(owner, &OBJECT) || class.layout.native_base.is_some() || !is_plainly_allocated(lookup, class) {
        return None;
    }
    init.map_or(Some(Construction::Bare), |init| init.into_exact().ok().map(Construction::Init))
}
