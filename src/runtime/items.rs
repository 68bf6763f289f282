//! Subscripts, length and membership, for values of any class.

use std::ops::Range;

use super::builtin_type_of;
use super::native::is_method;
use crate::object::exhaustion::can_allocate;
use crate::prelude::*;
use crate::upward::types::{DICT, GENERIC_ALIAS, TYPE};

/// The position that a small int stands for, if it is within the sequence.
#[inline(always)]
fn position(key: &Value, len: usize) -> Option<usize> {
    let index = key.as_small_int()?;
    let position = if index < 0 { index + len as i64 } else { index } as usize;
    (position < len).then_some(position)
}

/// The positions from `start` to `stop`, if each is a small int or `None`.
#[inline(always)]
fn plain_range(start: &Value, stop: &Value, len: usize) -> Option<Range<usize>> {
    let clamp = |bound: &Value, default: usize| match bound.as_small_int() {
        Some(index) => Some(if index < 0 { (index + len as i64).max(0) } else { index.min(len as i64) } as usize),
        None => bound.is_none().then_some(default),
    };
    let start = clamp(start, 0)?;
    Some(start..clamp(stop, len)?.max(start))
}

#[inline(always)]
fn plain_item(container: &Value, key: &Value) -> Option<Value> {
    if let Some(list) = container.exact::<List>() {
        list.item(position(key, list.len())?)
    } else if let Some(tuple) = container.exact::<Tuple>() {
        Some(tuple[position(key, tuple.len())?].clone())
    } else if let Some(text) = container.exact::<Str>() {
        position(key, text.len()).map(|at| text.substring(at, at + 1).into())
    } else {
        let bytes = container.exact::<Bytes>()?;
        Some(bytes[position(key, bytes.len())?].into())
    }
}

fn plain_slice(container: &Value, start: &Value, stop: &Value) -> Option<Value> {
    if let Some(list) = container.exact::<List>() {
        let range =
            plain_range(start, stop, list.len()).filter(|range| can_allocate(range.len() * size_of::<Value>()))?;
        return Some(Value::list(list.borrow()[range].to_vec()));
    }
    let len = plain_len(container)?;
    let range = plain_range(start, stop, len)?;
    match container.kind() {
        Kind::Str | Kind::Tuple | Kind::Bytes if range.len() == len => Some(container.clone()),
        // The general path raises MemoryError.
        _ if !can_allocate(range.len() * if container.kind() == Kind::Bytes { 1 } else { size_of::<Value>() }) => None,
        Kind::Str => Some(container.exact::<Str>()?.substring(range.start, range.end).into()),
        Kind::Tuple => Some(Tuple::from_slice(&container.exact::<Tuple>()?[range]).into()),
        Kind::Bytes => Some(Value::bytes(&container.exact::<Bytes>()?[range])),
        _ => None,
    }
}

#[inline(always)]
fn plain_len(container: &Value) -> Option<usize> {
    Some(match container.header()?.kind {
        Kind::List => container.exact::<List>()?.len(),
        Kind::Str => container.exact::<Str>()?.len(),
        Kind::Tuple => container.exact::<Tuple>()?.len(),
        Kind::Dict => container.exact::<Dict>()?.len(),
        Kind::Bytes => container.exact::<Bytes>()?.len(),
        _ => builtin_type_of(container)?.len?(container),
    })
}

impl Vm {
    pub fn getitem(&self, container: &Value, key: &Value) -> PyResult {
        if let Some(item) = plain_item(container, key) {
            return Ok(item);
        }
        if let Some(dict) = container.exact::<Dict>() {
            return self.dict_get(dict, key)?.ok_or_else(|| PyErr::new(Exc::KeyError, key.clone()));
        }
        if let Some(item) = self.call_special(container, name!("__getitem__"), std::slice::from_ref(key))? {
            return Ok(item);
        }
        match container.exact::<Class>() {
            Some(class) => self.subscript_class(class, key),
            None => raise!(TypeError, "'{}' object is not subscriptable", self.class_of(container)),
        }
    }

    fn subscript_class(&self, class: &Ref<Class>, key: &Value) -> PyResult {
        if class.is(self.class(&TYPE)) {
            return self.call(self.class(&GENERIC_ALIAS).as_value(), &[class.to_value(), key.clone()]);
        }
        match self.getattr_optional(class.as_value(), name!("__class_getitem__"))? {
            Some(method) if !method.is_none() => self.call(&method, std::slice::from_ref(key)),
            _ => raise!(TypeError, "type '{class}' is not subscriptable"),
        }
    }

    /// `None` in place of a KeyError.
    pub fn getitem_optional(&self, mapping: &Value, key: &Value) -> PyResult<Option<Value>> {
        match mapping.exact::<Dict>() {
            Some(dict) => self.dict_get(dict, key),
            None => self.catch(Exc::KeyError, self.getitem(mapping, key)),
        }
    }

    pub fn setitem(&self, container: &Value, key: &Value, value: Value) -> PyResult<()> {
        if let Some(dict) = container.exact::<Dict>() {
            return self.dict_set(dict, key, value);
        }
        if let Some(list) = container.exact::<List>()
            && let Some(position) = position(key, list.len())
        {
            list.borrow_mut()[position] = value;
            return Ok(());
        }
        match self.call_special(container, name!("__setitem__"), &[key.clone(), value])? {
            Some(_) => Ok(()),
            None if self.has_special(container, name!("__delitem__")) => raise!(AttributeError, "__setitem__"),
            None => raise!(TypeError, "'{}' object does not support item assignment", self.class_of(container)),
        }
    }

    pub fn delitem(&self, container: &Value, key: &Value) -> PyResult<()> {
        if let Some(dict) = container.exact::<Dict>() {
            return self.dict_remove(dict, key)?.map(drop).ok_or_else(|| PyErr::new(Exc::KeyError, key.clone()));
        }
        if self.call_special(container, name!("__delitem__"), std::slice::from_ref(key))?.is_some() {
            return Ok(());
        }
        if self.has_special(container, name!("__setitem__")) {
            raise!(AttributeError, "__delitem__");
        }
        let class = self.class_of(container);
        let is_sequence = class.def.is_none() || self.has_special(container, name!("__len__"));
        let verb = if is_sequence && self.has_index(key) { "doesn't" } else { "does not" };
        raise!(TypeError, "'{class}' object {verb} support item deletion")
    }

    /// `container[start:stop]`, with no slice object for lists, tuples, strings and bytes.
    pub fn getslice(&self, container: &Value, start: &Value, stop: &Value) -> PyResult {
        if let Some(part) = plain_slice(container, start, stop) {
            return Ok(part);
        }
        self.getitem(container, &Ref::new(Slice { start: start.clone(), stop: stop.clone(), step: Value::NONE }).into())
    }

    #[inline]
    pub fn len(&self, container: &Value) -> PyResult<usize> {
        if let Some(len) = plain_len(container) {
            return Ok(len);
        }
        let class = self.class_of(container);
        self.len_by_method(&class, container)?.ok_or_else(|| error!(TypeError, "object of type '{class}' has no len()"))
    }

    /// `None` if `class`, the container's, has no `__len__`.
    pub fn len_by_method(&self, class: &Class, container: &Value) -> PyResult<Option<usize>> {
        let Some(method) = self.lookup(class, name!("__len__")) else { return Ok(None) };
        self.checked_len(self.call_found(&method, container, Args::EMPTY)?).map(Some)
    }

    /// What a `__len__` method has returned, if it may.
    pub fn checked_len(&self, len: Value) -> PyResult<usize> {
        if let Some(len @ 0..) = len.as_small_int() {
            return Ok(len as usize);
        }
        let len = self.index(&len)?;
        if self.to_isize_clamped(&len)? < 0 {
            raise!(ValueError, "__len__() should return >= 0");
        }
        Ok(self.to_isize_or(&len, Exc::OverflowError)? as usize)
    }

    pub fn length_hint(&self, iterable: &Value, default: usize) -> PyResult<usize> {
        if let Some(len) = plain_len(iterable) {
            return Ok(len);
        }
        let class = self.class_of(iterable);
        if let Some(len) = self.catch(Exc::TypeError, self.len_by_method(&class, iterable))?.flatten() {
            return Ok(len);
        }
        let Some(method) = self.special_method(iterable, name!("__length_hint__"))? else { return Ok(default) };
        let hint = self.catch(Exc::TypeError, self.call(&method, &[]))?;
        let Some(hint) = hint.filter(|hint| !hint.is_not_implemented()) else { return Ok(default) };
        if !hint.is_int_like() {
            raise!(TypeError, "__length_hint__ must be an integer, not {}", self.class_of(&hint));
        }
        usize::try_from(self.to_isize(&hint)?).map_err(|_| error!(ValueError, "__length_hint__() should return >= 0"))
    }

    pub fn contains(&self, container: &Value, item: &Value) -> PyResult<bool> {
        if let Some(dict) = container.exact::<Dict>() {
            return Ok(self.dict_find(dict, item)?.1.is_some());
        }
        if let Some(contains) = builtin_type_of(container).and_then(|def| def.contains) {
            return contains(self, container, item);
        }
        let class = self.class_of(container);
        match self.lookup(&class, name!("__contains__")) {
            Some(method) if method.is_none() => raise!(TypeError, "'{class}' object is not a container"),
            Some(method) => self.truth(&self.call_found(&method, container, Args::of(std::slice::from_ref(item)))?),
            None => {
                let iterator = self.catch(Exc::TypeError, self.iter(container))?;
                let iterator = iterator
                    .ok_or_else(|| error!(TypeError, "argument of type '{class}' is not a container or iterable"))?;
                Ok(self.search(&iterator, item)?.is_some())
            }
        }
    }

    /// Advances `iterator` past the next item that is the same as `wanted`, and returns how many it skipped.
    pub fn search(&self, iterator: &Value, wanted: &Value) -> PyResult<Option<usize>> {
        let mut skipped = 0;
        while let Some(candidate) = self.next(iterator)? {
            if self.same(&candidate, wanted)? {
                return Ok(Some(skipped));
            }
            skipped += 1;
            self.poll()?;
        }
        Ok(None)
    }

    /// The key's hash, and its position if it is there.
    #[inline]
    pub fn dict_find(&self, dict: &Dict, key: &Value) -> PyResult<(i64, Option<usize>)> {
        let hash = self.hash_as(key, "dict key")?;
        Ok((hash, dict.find(hash, key, |stored| self.same(stored, key))?))
    }

    pub fn dict_get(&self, dict: &Dict, key: &Value) -> PyResult<Option<Value>> {
        Ok(self.dict_find(dict, key)?.1.map(|position| dict.value_at(position)))
    }

    pub fn dict_set(&self, dict: &Dict, key: &Value, value: Value) -> PyResult<()> {
        self.dict_set_hashed(dict, self.hash_as(key, "dict key")?, key, value)
    }

    #[inline]
    pub fn dict_set_hashed(&self, dict: &Dict, hash: i64, key: &Value, value: Value) -> PyResult<()> {
        match dict.find(hash, key, |stored| self.same(stored, key))? {
            Some(position) => drop(dict.replace_at(position, value)),
            None => self.dict_add(dict, hash, key.clone(), value)?,
        }
        Ok(())
    }

    /// Adds a key that a search just found absent, or raises MemoryError.
    #[inline(always)]
    pub fn dict_add(&self, dict: &Dict, hash: i64, key: Value, value: Value) -> PyResult<()> {
        dict.can_grow().then(|| dict.push(hash, key, value)).ok_or_else(|| PyErr::bare(Exc::MemoryError))
    }

    pub fn dict_remove(&self, dict: &Dict, key: &Value) -> PyResult<Option<Value>> {
        Ok(self.dict_find(dict, key)?.1.map(|position| dict.remove_at(position).1))
    }

    /// The dict in `value`, unless a subclass has changed how it is iterated.
    pub fn plain_dict<'a>(&self, value: &'a Value) -> Option<&'a Ref<Dict>> {
        value.exact().or_else(|| {
            let iter = self.lookup(&self.class_of(value), name!("__iter__"))?;
            value.get().filter(|_| is_method(&iter, &DICT, "__iter__"))
        })
    }

    /// `dict.update(source)`: from a mapping, or from pairs.
    pub fn dict_update(&self, dict: &Dict, source: &Value) -> PyResult<()> {
        if let Some(source) = self.plain_dict(source) {
            return self.update_from_dict(dict, source);
        }
        let Some(keys) = self.getattr_optional(source, name!("keys"))? else {
            return self.update_from_pairs(dict, source);
        };
        let keys = self.call(&keys, &[])?;
        if !self.is_iterable(&keys) {
            let (source, keys) = (self.class_of(source), self.class_of(&keys));
            raise!(TypeError, "{source}.keys() returned a non-iterable (type {keys})");
        }
        self.collect(&keys)?.iter().try_for_each(|key| self.dict_set(dict, key, self.getitem(source, key)?))
    }

    fn update_from_dict(&self, dict: &Dict, source: &Dict) -> PyResult<()> {
        let (end, is_fresh) = (source.end(), dict.is_empty());
        self.check_allocation(source.len(), Dict::BYTES_PER_KEY)?;
        if dict.become_copy_of(source) {
            return Ok(());
        }
        if source.len() > dict.len() {
            dict.reserve(source.len());
        }
        let mut from = 0;
        while let Some(position) = source.next_position(from) {
            let (hash, key, value) = (source.hash_at(position), source.key_at(position), source.value_at(position));
            if is_fresh {
                dict.push(hash, key, value);
            } else {
                self.dict_set_hashed(dict, hash, &key, value)?;
            }
            if source.end() != end {
                raise!(RuntimeError, "dict mutated during update");
            }
            from = position + 1;
        }
        Ok(())
    }

    fn update_from_pairs(&self, dict: &Dict, pairs: &Value) -> PyResult<()> {
        let mut index = 0;
        self.for_each(pairs, |pair| {
            let pair = self.to_tuple(&pair).map_err(|error| {
                if !self.matches(&error, Exc::TypeError) {
                    return error;
                }
                let error = if self.is_iterable(&pair) { error } else { error!(TypeError, "object is not iterable") };
                let note = format!("Cannot convert dictionary update sequence element #{index} to a sequence");
                self.add_note(error, &note)
            })?;
            let [key, value] = &pair[..] else {
                let len = pair.len();
                raise!(ValueError, "dictionary update sequence element #{index} has length {len}; 2 is required");
            };
            index += 1;
            self.dict_set(dict, key, value.clone())
        })
    }
}
