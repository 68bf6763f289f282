//! The `dict` type.

mod iterator;
mod view;

use std::slice;

pub use iterator::{DictItemIter, DictIter, DictKeyIter, DictValueIter, Part};
pub use view::{DICT_ITEMS, DICT_KEYS, DICT_VALUES, view, view_parts};

use super::sequence::{self, same_then_poll, write_repr};
use crate::prelude::*;
use crate::runtime::native::Position;

pub static DICT: TypeDef = TypeDef::core("dict")
    .subclassable()
    .unhashable()
    .generic()
    .mapping()
    .constructor(|vm, class, _| vm.instantiate(class, Dict::empty()))
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    /// A mapping that keeps its keys in the order of insertion: dict(mapping or pairs, **more).
    #[called("dict")]
    fn __init__(vm: &Vm, this: &Ref<Dict>, #[forward] args: Args<'_>) -> PyResult<()> {
        add_arguments(vm, "dict", this, args)
    }

    #[name("__repr__")]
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

    #[pure]
    fn __len__(_: &Vm, this: &Ref<Dict>) -> Position {
        Position(this.len() as isize)
    }

    fn __getitem__(vm: &Vm, this: &Value, key: &Value) -> PyResult {
        let found = match vm.dict_get(of(this), key)? {
            None if this.kind() != Kind::Dict => vm.call_special(this, name!("__missing__"), slice::from_ref(key))?,
            found => found,
        };
        found.ok_or_else(|| key_error(key))
    }

    fn __setitem__(vm: &Vm, this: &Ref<Dict>, key: &Value, value: &Value) -> PyResult<()> {
        vm.dict_set(this, key, value.clone())
    }

    fn __delitem__(vm: &Vm, this: &Ref<Dict>, key: &Value) -> PyResult<()> {
        vm.dict_remove(this, key)?.map(drop).ok_or_else(|| key_error(key))
    }

    fn __contains__(vm: &Vm, this: &Ref<Dict>, key: &Value) -> PyResult<bool> {
        Ok(vm.dict_find(this, key)?.1.is_some())
    }

    fn __iter__(_: &Vm, this: &Ref<Dict>) -> Value {
        iterator::forwards(this, Part::Keys)
    }

    fn __reversed__(_: &Vm, this: &Ref<Dict>) -> Value {
        iterator::backwards(this, Part::Keys)
    }

    fn __eq__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        Ok(equal(vm, this, value)?.map_or(Value::NOT_IMPLEMENTED, Value::bool))
    }

    fn __ne__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        Ok(equal(vm, this, value)?.map_or(Value::NOT_IMPLEMENTED, |is_equal| (!is_equal).into()))
    }

    fn __or__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        if this.get::<Dict>().is_none() || value.get::<Dict>().is_none() {
            return Ok(Value::NOT_IMPLEMENTED);
        }
        let union = copy(vm, this)?;
        vm.dict_update(&union, value)?;
        Ok(union.into())
    }

    fn __ror__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        __or__(vm, value, this)
    }

    fn __ior__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        vm.dict_update(of(this), value).map(|()| this.clone())
    }

    fn __sizeof__(_: &Vm, this: &Ref<Dict>) -> usize {
        16 + size_of::<Dict>() + this.buffer_size()
    }

    /// Return the key's value, or the default if the key is absent.
    fn get(vm: &Vm, this: &Ref<Dict>, key: &Value, #[default(None)] default: &Value) -> PyResult {
        Ok(vm.dict_get(this, key)?.unwrap_or_else(|| default.clone()))
    }

    /// Return the key's value, after storing the default under it if it was absent.
    #[name("setdefault")]
    pub fn set_default(vm: &Vm, this: &Ref<Dict>, key: &Value, #[default(None)] default: &Value) -> PyResult {
        match vm.dict_find(this, key)? {
            (_, Some(position)) => Ok(this.value_at(position)),
            (hash, None) => vm.dict_add(this, hash, key.clone(), default.clone()).map(|_| default.clone()),
        }
    }

    /// Remove the key and return its value. If it is absent, return the default, or without one raise KeyError.
    fn pop(vm: &Vm, this: &Ref<Dict>, key: &Value, #[default(omitted)] default: Option<&Value>) -> PyResult {
        let removed = if this.is_empty() { None } else { vm.dict_remove(this, key)? };
        removed.or_else(|| default.cloned()).ok_or_else(|| key_error(key))
    }

    /// Remove and return the newest key and its value.
    fn popitem(_: &Vm, this: &Ref<Dict>) -> PyResult<[Value; 2]> {
        this.pop_last().map(Into::into).ok_or_else(|| error!(KeyError, "popitem(): dictionary is empty"))
    }

    /// Return a set-like view of the keys.
    fn keys(_: &Vm, this: &Ref<Dict>) -> Value {
        view(this, Part::Keys)
    }

    /// Return a view of the values.
    fn values(_: &Vm, this: &Ref<Dict>) -> Value {
        view(this, Part::Values)
    }

    /// Return a set-like view of the pairs of key and value.
    fn items(_: &Vm, this: &Ref<Dict>) -> Value {
        view(this, Part::Items)
    }

    /// Add the items of a mapping or an iterable of pairs, and then the keyword arguments.
    fn update(vm: &Vm, this: &Ref<Dict>, #[forward] args: Args<'_>) -> PyResult<()> {
        add_arguments(vm, "update", this, args)
    }

    /// Remove all items.
    fn clear(_: &Vm, this: &Ref<Dict>) {
        this.clear();
    }

    /// Return a shallow copy.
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

    /// Return a dict with the iterable's items as keys, all with the one value.
    #[classmethod]
    #[name("fromkeys")]
    pub fn from_keys(vm: &Vm, class: &Value, iterable: &Value, #[default(None)] value: &Value) -> PyResult {
        let mapping = vm.call(class, &[])?;
        let hashed = super::set::hashed_keys(iterable).filter(|_| iterable.kind() != Kind::Instance);
        match (mapping.exact::<Dict>(), hashed) {
            (Some(dict), Some(mut keys)) => {
                keys.try_for_each(|(hash, key)| vm.dict_set_hashed(dict, hash, &key, value.clone()))?
            }
            _ => vm.for_each(iterable, |key| vm.setitem(&mapping, &key, value.clone()))?,
        }
        Ok(mapping)
    }
);

#[inline(always)]
fn of(this: &Value) -> &Dict {
    this.this::<Dict>()
}

pub fn key_error(key: &Value) -> PyErr {
    PyErr::new(Exc::KeyError, key.clone())
}

/// `dict.update(*args)`, where errors name `function`.
pub fn add_arguments(vm: &Vm, function: &str, dict: &Dict, args: Args<'_>) -> PyResult<()> {
    if let Some(source) = sequence::optional_source(function, args)? {
        vm.dict_update(dict, source)?;
    }
    args.given_keywords().try_for_each(|(name, value)| vm.dict_set(dict, name, value.clone()))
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
