//! The attributes that `type` gives every class.

use super::{create, hierarchy};
use crate::builtins::{annotations, bytes::BYTES, mapping_proxy, tuple::TUPLE};
use crate::object::Header;
use crate::prelude::*;

pub(super) static PROPERTIES: &[Property] = &[
    Property::writable("__name__", |_, class| Ok(class.this::<Class>().name.get().into()), set_name),
    Property::writable("__qualname__", |_, class| Ok(class.this::<Class>().qualname.get().into()), set_qualname),
    Property::writable("__module__", module, set_module),
    Property::writable("__doc__", doc, |_, class, value| store(class, name!("__doc__"), value)),
    Property::writable("__type_params__", type_params, |_, class, value| store(class, name!("__type_params__"), value)),
    Property::writable(
        "__bases__",
        |_, class| Ok(class.this::<Class>().bases.get().into()),
        |vm, class, value| hierarchy::set_bases(vm, class.this(), assignable(class, name!("__bases__"), value)?),
    ),
    Property::writable("__abstractmethods__", abstract_methods, set_abstract_methods),
    Property::writable("__annotate__", annotate, set_annotate),
    Property::writable("__annotations__", get_annotations, set_annotations),
    Property::field("__base__", |_, class| Ok(class.this::<Class>().base.get().into())),
    Property::read_only("__mro__", |_, class| {
        Ok(Some(class.this::<Class>().mro.get()).filter(|mro| !mro.is_empty()).into())
    }),
    Property::read_only("__dict__", |_, class| Ok(mapping_proxy::new(class.this::<Class>().dict.to_value()))),
    Property::field("__flags__", flags),
    Property::read_only("__text_signature__", |_, class| {
        Ok(class.this::<Class>().def.and_then(TypeDef::text_signature).into())
    }),
    Property::read_only("__basicsize__", |_, class| {
        Ok((size_of::<Header>() + 8 * class.this::<Class>().layout.fixed_slots as usize).into())
    }),
    Property::read_only("__itemsize__", item_size),
    Property::read_only("__dictoffset__", |_, class| Ok((-i32::from(class.this::<Class>().layout.has_dict)).into())),
    Property::read_only("__weakrefoffset__", |_, class| {
        Ok((-32 * i32::from(class.this::<Class>().layout.weakly_referable)).into())
    }),
];

/// The new value of an attribute that cannot be deleted.
fn assignable<'a>(class: &Value, name: &Str, value: Option<&'a Value>) -> PyResult<&'a Value> {
    let class = class.this::<Class>();
    class.expect_mutable(name)?;
    value.ok_or_else(|| error!(TypeError, "cannot delete '{name}' attribute of immutable type '{class}'"))
}

fn assignable_text(vm: &Vm, class: &Value, name: &Str, value: Option<&Value>) -> PyResult<Ref<Str>> {
    let value = assignable(class, name, value)?;
    value.get::<Str>().cloned().ok_or_else(|| {
        error!(TypeError, "can only assign string to {}.{name}, not '{}'", class.this::<Class>(), vm.class_of(value))
    })
}

fn store(class: &Value, name: &Ref<Str>, value: Option<&Value>) -> PyResult<()> {
    class.this::<Class>().set_attribute(name, assignable(class, name, value)?.clone());
    Ok(())
}

/// An entry in the dict of a class that Python code defined. Those of `type` itself are these descriptors.
fn own_entry(class: &Value, name: &Ref<Str>) -> Option<Value> {
    Some(class.this::<Class>()).filter(|class| class.def.is_none())?.dict.get_name(name)
}

fn set_name(vm: &Vm, class: &Value, value: Option<&Value>) -> PyResult<()> {
    let name = assignable_text(vm, class, name!("__name__"), value)?;
    create::check_name(vm, &name)?;
    class.this::<Class>().name.set(name);
    Ok(())
}

fn set_qualname(vm: &Vm, class: &Value, value: Option<&Value>) -> PyResult<()> {
    class.this::<Class>().qualname.set(assignable_text(vm, class, name!("__qualname__"), value)?);
    Ok(())
}

fn module(_: &Vm, class: &Value) -> PyResult {
    class.this::<Class>().module().ok_or_else(|| error!(AttributeError, "__module__"))
}

fn set_module(_: &Vm, class: &Value, value: Option<&Value>) -> PyResult<()> {
    store(class, name!("__module__"), value)?;
    class.this::<Class>().remove_attribute(name!("__firstlineno__"));
    Ok(())
}

fn doc(vm: &Vm, class: &Value) -> PyResult {
    match own_entry(class, name!("__doc__")) {
        Some(doc) => vm.bind_descriptor(doc, None, class.this()),
        None => Ok(class.this::<Class>().def.and_then(TypeDef::documentation).into()),
    }
}

fn type_params(_: &Vm, class: &Value) -> PyResult {
    Ok(own_entry(class, name!("__type_params__")).unwrap_or_else(|| Tuple::empty().into()))
}

fn abstract_methods(_: &Vm, class: &Value) -> PyResult {
    own_entry(class, name!("__abstractmethods__")).ok_or_else(|| error!(AttributeError, "__abstractmethods__"))
}

fn set_abstract_methods(vm: &Vm, class: &Value, value: Option<&Value>) -> PyResult<()> {
    let (class, name) = (class.this::<Class>(), name!("__abstractmethods__"));
    class.expect_mutable(name)?;
    let is_abstract = value.map_or(Ok(false), |names| vm.truth(names))?;
    match value {
        Some(names) => class.set_attribute(name, names.clone()),
        None => drop(class.remove_attribute(name).ok_or_else(|| error!(AttributeError, "{name}"))?),
    }
    vm.class_hierarchy_changing(class);
    class.flags.set(class.flags.get() & !Class::ABSTRACT | (u64::from(is_abstract) * Class::ABSTRACT));
    Ok(())
}

/// The bytes that each item adds to a value that holds its items in place.
fn item_size(_: &Vm, class: &Value) -> PyResult {
    let size: usize = match class.this::<Class>().layout.native_base {
        Some(def) if std::ptr::eq(def, &TUPLE) => size_of::<Value>(),
        Some(def) if std::ptr::eq(def, &BYTES) => 1,
        _ => 0,
    };
    Ok(size.into())
}

fn flags(_: &Vm, class: &Value) -> PyResult {
    const IMMUTABLE: u64 = 1 << 8;
    const HEAP_TYPE: u64 = 1 << 9;
    const BASE_TYPE: u64 = 1 << 10;
    const READY: u64 = 1 << 12;
    let class = class.this::<Class>();
    let origin = class.def.map_or(HEAP_TYPE | BASE_TYPE, |def| IMMUTABLE | (u64::from(def.subclassable) * BASE_TYPE));
    Ok((class.flags.get() | origin | READY).into())
}

/// The first of two entries in the class's own dict: the one that a program writes, or the one kept for it.
fn annotation_entry(vm: &Vm, class: &Value, public: &Ref<Str>, kept: &Ref<Str>) -> PyResult<Option<Value>> {
    if class.this::<Class>().def.is_some() {
        return Err(vm.missing_attribute(class, public));
    }
    let entry = own_entry(class, public).or_else(|| own_entry(class, kept));
    entry.map(|entry| vm.bind_descriptor(entry, None, class.this())).transpose()
}

fn annotate(vm: &Vm, class: &Value) -> PyResult {
    let found = annotation_entry(vm, class, name!("__annotate__"), name!("__annotate_func__"))?;
    if found.is_none() {
        class.this::<Class>().set_attribute(name!("__annotate_func__"), Value::NONE);
    }
    Ok(found.into())
}

fn set_annotate(vm: &Vm, class: &Value, value: Option<&Value>) -> PyResult<()> {
    let (class, function) = (class.this::<Class>(), annotations::checked_annotate(vm, value)?);
    class.expect_mutable(name!("__annotate__"))?;
    class.set_attribute(name!("__annotate_func__"), function.clone());
    if !function.is_none() {
        class.remove_attribute(name!("__annotations_cache__"));
    }
    Ok(())
}

fn get_annotations(vm: &Vm, class: &Value) -> PyResult {
    if let Some(known) = annotation_entry(vm, class, name!("__annotations__"), name!("__annotations_cache__"))? {
        return Ok(known);
    }
    let computed = annotations::evaluate(vm, &vm.getattr(class, name!("__annotate__"))?)?;
    class.this::<Class>().set_attribute(name!("__annotations_cache__"), computed.clone());
    Ok(computed)
}

fn set_annotations(_: &Vm, class: &Value, value: Option<&Value>) -> PyResult<()> {
    let (class, public, cache) = (class.this::<Class>(), name!("__annotations__"), name!("__annotations_cache__"));
    class.expect_mutable(public)?;
    let was_cached = class.remove_attribute(cache).is_some();
    match value {
        Some(value) => {
            class.set_attribute(if class.dict.find_name(public).is_some() { public } else { cache }, value.clone())
        }
        None if class.remove_attribute(public).is_none() && !was_cached => raise!(AttributeError, "{public}"),
        None => {}
    }
    class.remove_attribute(name!("__annotate_func__"));
    class.remove_attribute(name!("__annotate__"));
    Ok(())
}
