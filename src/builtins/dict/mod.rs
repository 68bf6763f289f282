//! The `dict` type.

mod iterator;
mod view;

pub use iterator::{DictItemIter, DictIter, DictKeyIter, DictValueIter, Part};
pub use view::{DICT_ITEMS, DICT_KEYS, DICT_VALUES, view, view_parts};

use super::sequence::{self, same_then_poll, write_repr};
use crate::prelude::*;

pub static DICT: TypeDef = TypeDef::core("dict")
    .doc("A mapping that keeps its keys in the order of insertion: dict(mapping or pairs, **more).")
    .subclassable()
    .unhashable()
    .generic()
    .mapping()
    .constructor(|vm, class, _| vm.instantiate(class, Dict::empty()))
    .methods(&[
        def_keywords("__init__", |vm, args| update(vm, "dict", args.receiver())),
        def1("__repr__", repr),
        def1("__len__", |_, this| Ok(of(this).len().into())),
        def2("__getitem__", getitem),
        def3("__setitem__", |vm, this, key, value| vm.dict_set(of(this), key, value.clone()).map(Value::from)),
        def2("__delitem__", |vm, this, key| {
            vm.dict_remove(of(this), key)?.map(|_| Value::NONE).ok_or_else(|| key_error(key))
        }),
        def2("__contains__", |vm, this, key| Ok(vm.dict_find(of(this), key)?.1.is_some().into())),
        def1("__iter__", |_, this| Ok(iterator::forwards(this.this(), Part::Keys))),
        def1("__reversed__", |_, this| Ok(iterator::backwards(this.this(), Part::Keys))),
        def2("__eq__", |vm, this, other| Ok(equal(vm, this, other)?.map_or(Value::NOT_IMPLEMENTED, Value::bool))),
        def2("__ne__", |vm, this, other| Ok(equal(vm, this, other)?.map_or(Value::NOT_IMPLEMENTED, |is| (!is).into()))),
        def2("__or__", union),
        def2("__ror__", |vm, this, other| union(vm, other, this)),
        def2("__ior__", |vm, this, other| vm.dict_update(of(this), other).map(|()| this.clone())),
        def1("__sizeof__", |_, this| Ok((16 + size_of::<Dict>() + of(this).buffer_size()).into())),
        def_positional("get", 2, 3, |vm, args| {
            Ok(vm.dict_get(of(&args[0]), &args[1])?.or_else(|| args.get(2).cloned()).unwrap_or_default())
        })
        .doc("get($self, key, default=None, /)\n--\n\nThe key's value, or the default."),
        def_positional("setdefault", 2, 3, |vm, args| set_default(vm, of(&args[0]), &args[1], args.get(2)))
            .doc("setdefault($self, key, default=None, /)\n--\n\nThe key's value, set to the default if it had none."),
        def_positional("pop", 2, 3, |vm, args| pop(vm, of(&args[0]), &args[1], args.get(2)))
            .doc("Remove the key and return its value, or else the default if one is given."),
        def1("popitem", |_, this| match of(this).pop_last() {
            Some((key, value)) => Ok(Value::tuple([key, value])),
            None => raise!(KeyError, "popitem(): dictionary is empty"),
        })
        .doc("popitem($self, /)\n--\n\nRemove and return the newest key and its value."),
        def1("keys", |_, this| Ok(view(this.this(), Part::Keys)))
            .doc("keys($self, /)\n--\n\nA set-like view of the keys."),
        def1("values", |_, this| Ok(view(this.this(), Part::Values)))
            .doc("values($self, /)\n--\n\nA view of the values."),
        def1("items", |_, this| Ok(view(this.this(), Part::Items)))
            .doc("items($self, /)\n--\n\nA set-like view of the pairs of key and value."),
        def_keywords("update", |vm, args| update(vm, "update", args.receiver()))
            .doc("Add the items of a mapping or an iterable of pairs, and then the keyword arguments."),
        def1("clear", |_, this| {
            of(this).clear();
            Ok(Value::NONE)
        })
        .doc("clear($self, /)\n--\n\nRemove all items."),
        def1("copy", |vm, this| copy(vm, this).map(Value::from)).doc("copy($self, /)\n--\n\nA shallow copy."),
        def_positional("fromkeys", 2, 3, |vm, args| from_keys(vm, &args[0], &args[1], args.get(2)))
            .doc("fromkeys($type, iterable, value=None, /)\n--\n\nA dict with these keys, all with one value.")
            .class_method(),
    ]);

#[inline(always)]
fn of(this: &Value) -> &Dict {
    this.this::<Dict>()
}

pub fn key_error(key: &Value) -> PyErr {
    PyErr::new(Exc::KeyError, key.clone())
}

/// `this.update(*args)`.
pub fn update(vm: &Vm, function: &str, (this, args): (&Value, Args<'_>)) -> PyResult {
    if let [source] = Args::of(args.positional()).only_positional(function, 0, 1)? {
        vm.dict_update(of(this), source)?;
    }
    for (name, value) in args.given_keywords() {
        vm.dict_set(of(this), name, value.clone())?;
    }
    Ok(Value::NONE)
}

pub fn repr(vm: &Vm, this: &Value) -> PyResult {
    sequence::show_once(vm, this, "{...}", || {
        let mut out = Wtf8Buf::from("{");
        for (index, (key, value)) in of(this).iter().enumerate() {
            if index > 0 {
                out.push_str(", ");
            }
            write_repr(vm, &key, &mut out)?;
            out.push_str(": ");
            write_repr(vm, &value, &mut out)?;
        }
        out.push_str("}");
        vm.check_allocation(out.len(), 1)?;
        Ok(out.into())
    })
}

fn getitem(vm: &Vm, this: &Value, key: &Value) -> PyResult {
    match vm.dict_get(of(this), key)? {
        Some(value) => Ok(value),
        None if this.kind() == Kind::Dict => Err(key_error(key)),
        None => vm.call_special(this, name!("__missing__"), std::slice::from_ref(key))?.ok_or_else(|| key_error(key)),
    }
}

/// The position of a key whose hash is known.
#[inline]
pub fn find_hashed(vm: &Vm, dict: &Dict, hash: i64, key: &Value) -> PyResult<Option<usize>> {
    dict.find(hash, key, |stored| vm.same(stored, key))
}

/// Whether the two have the same items, in any order. `None` unless both are dicts.
pub fn equal(vm: &Vm, left: &Value, right: &Value) -> PyResult<Option<bool>> {
    let (Some(left), Some(right)) = (left.get::<Dict>(), right.get::<Dict>()) else { return Ok(None) };
    if left.len() != right.len() {
        return Ok(Some(false));
    }
    vm.check_native_stack()?;
    let mut from = 0;
    while let Some(position) = left.next_position(from) {
        let (key, value) = (left.key_at(position), left.value_at(position));
        match find_hashed(vm, right, left.hash_at(position), &key)? {
            Some(found) if same_then_poll(vm, &value, &right.value_at(found))? => from = position + 1,
            _ => return Ok(Some(false)),
        }
    }
    Ok(Some(true))
}

/// A copy that calls no hook, or MemoryError.
pub fn copy_table(vm: &Vm, dict: &Dict) -> PyResult<Ref<Dict>> {
    vm.check_allocation(dict.buffer_size(), 1).map(|()| dict.copy())
}

fn copy(vm: &Vm, this: &Value) -> PyResult<Ref<Dict>> {
    if let Some(dict) = this.exact::<Dict>() {
        return copy_table(vm, dict);
    }
    let copy = Dict::empty();
    if !of(this).is_empty() {
        vm.dict_update(&copy, this)?;
    }
    Ok(copy)
}

fn union(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    if left.get::<Dict>().is_none() || right.get::<Dict>().is_none() {
        return Ok(Value::NOT_IMPLEMENTED);
    }
    let union = copy(vm, left)?;
    vm.dict_update(&union, right)?;
    Ok(union.into())
}

pub fn set_default(vm: &Vm, dict: &Dict, key: &Value, default: Option<&Value>) -> PyResult {
    Ok(match vm.dict_find(dict, key)? {
        (_, Some(position)) => dict.value_at(position),
        (hash, None) => {
            let default = default.cloned().unwrap_or_default();
            vm.dict_add(dict, hash, key.clone(), default.clone())?;
            default
        }
    })
}

pub fn pop(vm: &Vm, dict: &Dict, key: &Value, default: Option<&Value>) -> PyResult {
    let removed = if dict.is_empty() { None } else { vm.dict_remove(dict, key)? };
    removed.or_else(|| default.cloned()).ok_or_else(|| key_error(key))
}

pub fn from_keys(vm: &Vm, class: &Value, keys: &Value, value: Option<&Value>) -> PyResult {
    let (mapping, value) = (vm.call(class, &[])?, value.cloned().unwrap_or_default());
    match (mapping.exact::<Dict>(), super::set::hashed_keys(keys).filter(|_| keys.kind() != Kind::Instance)) {
        (Some(dict), Some(mut keys)) => {
            keys.try_for_each(|(hash, key)| vm.dict_set_hashed(dict, hash, &key, value.clone()))?
        }
        _ => vm.for_each(keys, |key| vm.setitem(&mapping, &key, value.clone()))?,
    }
    Ok(mapping)
}
