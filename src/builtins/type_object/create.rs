//! `type.__new__`: making a class from a name, bases and a namespace.

use super::{TYPE, hierarchy};
use crate::builtins::codecs;
use crate::builtins::object::{self, OBJECT};
use crate::builtins::super_object;
use crate::builtins::{bytes::BYTES, int::INT, tuple::TUPLE};
use crate::object::CellObject;
use crate::prelude::*;
use crate::runtime::InstanceLayout;
use crate::runtime::construct::constructor_owner;
use crate::runtime::descriptor::{ClassMethod, GetSetDescriptor, MemberDescriptor, StaticMethod};
use crate::runtime::warnings;

natives!(
    pub(super) static NEW: Constructor;

    /// The class of classes.
    ///
    /// `type(object)` returns the object's class, and `type(name, bases, namespace, **keywords)` makes a new one.
    fn r#type(vm: &Vm, metaclass: &Ref<Class>, #[forward] args: Args<'_>) -> PyResult {
        let [name, bases, namespace] = args.positional() else {
            raise!(TypeError, "type.__new__() takes exactly 3 arguments ({} given)", args.positional().len());
        };
        let wrong = |position, expected, value| {
            error!(TypeError, "type.__new__() argument {position} must be {expected}, not {}", vm.class_of(value))
        };
        let name = name.get::<Str>().ok_or_else(|| wrong(1, "str", name))?;
        let bases = bases.get::<Tuple>().ok_or_else(|| wrong(2, "tuple", bases))?;
        namespace.get::<Dict>().ok_or_else(|| wrong(3, "dict", namespace))?;
        for base in bases.iter().filter(|base| base.kind() != Kind::Class) {
            if vm.getattr_optional(base, name!("__mro_entries__"))?.is_some() {
                raise!(TypeError, "type() doesn't support MRO entry resolution; use types.new_class()");
            }
        }
        let winner = hierarchy::most_derived_metaclass(vm, metaclass, bases)?;
        if !winner.is(metaclass) {
            let new = vm.getattr(winner.as_value(), name!("__new__"))?;
            if !constructor_owner(&new).is_some_and(|def| std::ptr::eq(def, &TYPE)) {
                return vm.call_with_first(&new, winner.as_value(), args);
            }
        }
        let bases = if bases.is_empty() { Tuple::of([vm.class(&OBJECT).to_value()]) } else { bases.clone() };
        let dict = Dict::empty();
        vm.dict_update(&dict, namespace)?;
        let class = assemble(vm, winner, name, bases, dict)?;
        announce_names(vm, &class)?;
        // The hook is found as by `super(class, class)`, which needs the class to be in its own order.
        if !class.mro.get().iter().any(|entry| entry.is(class.as_value())) {
            return Err(super_object::unrelated(vm, &class, class.as_value()));
        }
        let hook = super_object::attribute(vm, class.as_value(), class.as_value(), name!("__init_subclass__"))?;
        vm.call_args(&hook, Args { values: &args.values[3..], names: args.names })?;
        Ok(class.into())
    }
);

pub(super) fn check_name(vm: &Vm, name: &Ref<Str>) -> PyResult<()> {
    expect_encodable(vm, name)?;
    if name.as_bytes().contains(&0) {
        raise!(ValueError, "type name must not contain null characters");
    }
    Ok(())
}

fn expect_encodable(vm: &Vm, text: &Ref<Str>) -> PyResult<()> {
    if text.as_str().is_some() { Ok(()) } else { codecs::encode(vm, text, "utf-8", "strict").map(drop) }
}

fn assemble(
    vm: &Vm,
    metaclass: Ref<Class>,
    name: &Ref<Str>,
    bases: Ref<Tuple>,
    dict: Ref<Dict>,
) -> PyResult<Ref<Class>> {
    let base = hierarchy::best_base(&bases)?;
    let (layout, members) = plan_layout(vm, name, &base, &bases, &dict)?;
    check_name(vm, name)?;
    let class = Class::unfinished(name.clone(), dict, None, layout);
    class.metaclass.set(Some(metaclass).filter(|metaclass| !metaclass.is_builtin(&TYPE)));
    class.bases.set(bases);
    class.base.set(Some(base.clone()));
    adopt_namespace(vm, &class)?;
    add_descriptors(&class, &base, members);
    add_defaults(&class.dict);
    hierarchy::set_mro(vm, &class)?;
    class.bases.get().iter().for_each(|base| base.this::<Class>().add_subclass(&class));
    let collection_flags = |class: &Value| class.this::<Class>().flags.get() & (Class::SEQUENCE | Class::MAPPING);
    class.flags.set(class.mro.get().iter().map(collection_flags).find(|&flags| flags != 0).unwrap_or(0));
    if class.dict.iter().any(|(key, _)| key.get::<Str>().is_none()) {
        warnings::warn(vm, Exc::RuntimeWarning, &format!("non-string key in the __dict__ of class {class}"), 1)?;
    }
    Ok(class)
}

/// The layout of the new class's instances, and the names of the members that it adds, in the order of their slots.
fn plan_layout(
    vm: &Vm,
    class_name: &Str,
    base: &Class,
    bases: &[Value],
    dict: &Dict,
) -> PyResult<(InstanceLayout, Vec<Ref<Str>>)> {
    let mut layout = base.layout;
    let varies_in_size =
        layout.native_base.is_some_and(|def| [&INT, &BYTES, &TUPLE, &TYPE].iter().any(|v| std::ptr::eq(*v, def)));
    let Some(slots) = dict.get_name(name!("__slots__")) else {
        layout.has_dict = true;
        layout.weakly_referable |= !varies_in_size;
        return Ok((layout, Vec::new()));
    };
    let slots = if slots.get::<Str>().is_some() { vec![slots] } else { vm.collect(&slots)? };
    if varies_in_size && !slots.is_empty() {
        raise!(TypeError, "nonempty __slots__ not supported for subtype of '{base}'");
    }
    let mut members = Vec::new();
    for slot in &slots {
        let Some(name) = slot.get::<Str>() else {
            raise!(TypeError, "__slots__ items must be strings, not '{}'", vm.class_of(slot));
        };
        if !vm.call_method(name.as_value(), name!("isidentifier"), &[])?.is_true() {
            raise!(TypeError, "__slots__ must be identifiers");
        }
        match name.as_bytes() {
            b"__dict__" if layout.has_dict => raise!(TypeError, "__dict__ slot disallowed: we already got one"),
            b"__dict__" => layout.has_dict = true,
            b"__weakref__" if layout.weakly_referable => {
                raise!(TypeError, "__weakref__ slot disallowed: we already got one")
            }
            b"__weakref__" => layout.weakly_referable = true,
            _ => members.push(mangle(class_name, name)),
        }
    }
    let is_consumed =
        |name: &Ref<Str>| ["__qualname__", "__classcell__", "__classdictcell__"].iter().any(|n| name == n);
    if let Some(name) = members.iter().find(|name| dict.find_name(name).is_some() && !is_consumed(name)) {
        raise!(ValueError, "'{name}' in __slots__ conflicts with class variable");
    }
    members.sort_by(|a, b| a.as_bytes().cmp(b.as_bytes()));
    layout.fixed_slots += members.len() as u32;
    for other in bases.iter().map(Value::this::<Class>) {
        layout.has_dict |= other.layout.has_dict;
        layout.weakly_referable |= other.layout.weakly_referable && !varies_in_size;
    }
    Ok((layout, members))
}

/// The interned name under which code in the class reaches `name`.
fn mangle(class_name: &Str, name: &Ref<Str>) -> Ref<Str> {
    let owner = class_name.to_string();
    let owner = owner.trim_start_matches('_');
    let is_private = name.as_bytes().starts_with(b"__") && !name.as_bytes().ends_with(b"__") && !owner.is_empty();
    if is_private { Str::intern(&format!("_{owner}{name}")) } else { Str::interned(name) }
}

/// Acts on the names in a class body that mean something to `type` itself.
fn adopt_namespace(vm: &Vm, class: &Ref<Class>) -> PyResult<()> {
    let dict = &class.dict;
    if dict.find_name(name!("__module__")).is_none()
        && let Some(module) = vm.current_function().and_then(|caller| caller.globals.get_name(name!("__name__")))
    {
        dict.set_name(name!("__module__"), module);
    }
    if let Some(qualname) = dict.remove_name(name!("__qualname__")) {
        let Some(qualname) = qualname.get::<Str>() else {
            raise!(TypeError, "type __qualname__ must be a str, not {}", vm.class_of(&qualname));
        };
        class.qualname.set(qualname.clone());
    }
    if let Some(doc) = dict.get_name(name!("__doc__")).as_ref().and_then(Value::get::<Str>) {
        expect_encodable(vm, doc)?;
    }
    let function = |name| dict.get_name(name).filter(|value| value.kind() == Kind::Function);
    if let Some(new) = function(name!("__new__")) {
        dict.set_name(name!("__new__"), StaticMethod::wrap(vm, new)?);
    }
    for name in [name!("__init_subclass__"), name!("__class_getitem__")] {
        if let Some(hook) = function(name) {
            dict.set_name(name, ClassMethod::wrap(vm, hook)?);
        }
    }
    for (name, contents) in [(name!("__classcell__"), class.as_value()), (name!("__classdictcell__"), dict.as_value())]
    {
        let Some(cell) = dict.remove_name(name) else { continue };
        match cell.exact::<CellObject>() {
            Some(cell) => cell.0.set(contents.clone()),
            None => {
                raise!(TypeError, "{name} must be a nonlocal cell, not {}", vm.repr(vm.class_of(&cell).as_value())?)
            }
        }
    }
    Ok(())
}

fn add_descriptors(class: &Ref<Class>, base: &Class, members: Vec<Ref<Str>>) {
    for (slot, name) in (base.layout.fixed_slots as usize..).zip(members) {
        let member = MemberDescriptor { slot, name: name.clone(), owner: class.clone() };
        set_default(&class.dict, &name, Ref::new(member).into());
    }
    let added = [
        (class.layout.has_dict && !base.layout.has_dict, &object::INSTANCE_DICT),
        (class.layout.weakly_referable && !base.layout.weakly_referable, &object::WEAK_REFERENCE),
    ];
    for (_, property) in added.into_iter().filter(|(is_added, _)| *is_added) {
        let descriptor = GetSetDescriptor { property, owner: class.clone() };
        set_default(&class.dict, &Str::intern(property.name), Ref::new(descriptor).into());
    }
}

fn add_defaults(dict: &Dict) {
    set_default(dict, name!("__doc__"), Value::NONE);
    if dict.find_name(name!("__eq__")).is_some() {
        set_default(dict, name!("__hash__"), Value::NONE);
    }
}

fn set_default(dict: &Dict, name: &Ref<Str>, value: Value) {
    if dict.find_name(name).is_none() {
        dict.set_name(name, value);
    }
}

/// Calls `__set_name__` on each attribute that has it.
fn announce_names(vm: &Vm, class: &Ref<Class>) -> PyResult<()> {
    for (name, attribute) in class.dict.copy().iter() {
        if !matches!(attribute.kind(), Kind::Instance | Kind::Class | Kind::Native) {
            continue;
        }
        if let Err(error) = vm.call_special(&attribute, name!("__set_name__"), &[class.to_value(), name.clone()]) {
            let (kind, name) = (vm.class_of(&attribute), vm.repr(&name)?);
            return Err(
                vm.add_note(error, &format!("Error calling __set_name__ on '{kind}' instance {name} in '{class}'"))
            );
        }
    }
    Ok(())
}
