//! Building containers from displays and starred arguments, and unpacking them into targets.

use super::Items;
use crate::builtins;
use crate::prelude::*;

pub fn slice(start: &Value, stop: &Value, step: &Value) -> Value {
    Ref::new(Slice { start: start.clone(), stop: stop.clone(), step: step.clone() }).into()
}

/// From keys and values in turn.
pub fn dict(vm: &Vm, items: &[Value]) -> PyResult {
    let dict = Dict::with_capacity(items.len() / 2);
    items.chunks(2).try_for_each(|pair| vm.dict_set(&dict, &pair[0], pair[1].clone()))?;
    Ok(dict.into())
}

pub fn extend(vm: &Vm, list: &List, iterable: &Value) -> PyResult<()> {
    if !matches!(iterable.kind(), Kind::List | Kind::Tuple) && !vm.is_iterable(iterable) {
        raise!(TypeError, "Value after * must be an iterable, not {}", vm.class_of(iterable));
    }
    builtins::list::extend(vm, list, iterable)
}

fn is_mapping(vm: &Vm, value: &Value) -> PyResult<bool> {
    Ok(vm.plain_dict(value).is_some() || vm.getattr_optional(value, name!("keys"))?.is_some())
}

pub fn update(vm: &Vm, dict: &Dict, mapping: &Value) -> PyResult<()> {
    if !is_mapping(vm, mapping)? {
        raise!(TypeError, "'{}' object is not a mapping", vm.class_of(mapping));
    }
    vm.dict_update(dict, mapping)
}

/// `module.name()`, as errors in a call's arguments name the callee.
fn describe_callable(vm: &Vm, callable: &Value) -> PyResult<String> {
    let Some(qualname) = vm.getattr_optional(callable, name!("__qualname__"))? else {
        return Ok(vm.str(callable)?.to_string());
    };
    let module = vm.getattr_optional(callable, name!("__module__"))?.filter(|module| !module.is_none());
    Ok(match module.map(|module| vm.str(&module)).transpose()?.filter(|module| *module != "builtins") {
        Some(module) => format!("{module}.{}()", vm.str(&qualname)?),
        None => format!("{}()", vm.str(&qualname)?),
    })
}

pub fn star_arguments(vm: &Vm, callable: &Value, iterable: &Value) -> PyResult<Ref<Tuple>> {
    if iterable.exact::<Tuple>().is_none() && !vm.is_iterable(iterable) {
        let callee = describe_callable(vm, callable)?;
        raise!(TypeError, "{callee} argument after * must be an iterable, not {}", vm.class_of(iterable));
    }
    vm.to_tuple(iterable)
}

pub fn merge_keywords(vm: &Vm, callable: &Value, keywords: &Dict, mapping: &Value) -> PyResult<()> {
    let add = |key: &Value, value: Value| match vm.dict_find(keywords, key)? {
        (hash, None) => {
            keywords.push(hash, key.clone(), value);
            Ok(())
        }
        _ => raise!(
            TypeError,
            "{} got multiple values for keyword argument '{}'",
            describe_callable(vm, callable)?,
            vm.str(key)?
        ),
    };
    if let Some(dict) = vm.plain_dict(mapping) {
        return dict.iter().try_for_each(|(key, value)| add(&key, value));
    }
    if !is_mapping(vm, mapping)? {
        let callee = describe_callable(vm, callable)?;
        raise!(TypeError, "{callee} argument after ** must be a mapping, not {}", vm.class_of(mapping));
    }
    let keys = vm.collect(&vm.call_method(mapping, name!("keys"), &[])?)?;
    keys.iter().try_for_each(|key| add(key, vm.getitem(mapping, key)?))
}

/// An iterator over `sequence`, and its first `count` items, or as many as there are.
fn first_items(vm: &Vm, sequence: &Value, count: usize) -> PyResult<(Value, Items)> {
    if !vm.is_iterable(sequence) {
        raise!(TypeError, "cannot unpack non-iterable {} object", vm.class_of(sequence));
    }
    let (iterator, mut items) = (vm.iter(sequence)?, Items::new());
    while items.len() < count
        && let Some(item) = vm.next(&iterator)?
    {
        items.push(item);
    }
    Ok((iterator, items))
}

/// The items in reverse, as they go on the stack.
#[inline(always)]
pub fn unpack(vm: &Vm, sequence: &Value, count: usize) -> PyResult<Items> {
    let reversed = |items: &[Value]| match items {
        _ if items.len() != count => None,
        [first, second] => Some(Items::from_buf_and_len([second.clone(), first.clone(), Value::NONE, Value::NONE], 2)),
        [first, second, third] => {
            Some(Items::from_buf_and_len([third.clone(), second.clone(), first.clone(), Value::NONE], 3))
        }
        _ => Some(Items::from_vec(items.iter().rev().cloned().collect())),
    };
    sequence.with_items(reversed).flatten().map_or_else(|| unpack_iterable(vm, sequence, count), Ok)
}

fn unpack_iterable(vm: &Vm, sequence: &Value, count: usize) -> PyResult<Items> {
    let (iterator, mut items) = first_items(vm, sequence, count)?;
    if items.len() < count {
        raise!(ValueError, "not enough values to unpack (expected {count}, got {})", items.len());
    }
    if vm.next(&iterator)?.is_some() {
        if matches!(sequence.kind(), Kind::List | Kind::Tuple | Kind::Dict) {
            raise!(ValueError, "too many values to unpack (expected {count}, got {})", vm.len(sequence)?);
        }
        raise!(ValueError, "too many values to unpack (expected {count})");
    }
    items.reverse();
    Ok(items)
}

pub fn unpack_starred(vm: &Vm, sequence: &Value, before: usize, after: usize) -> PyResult<Items> {
    let split = |all: &[Value]| {
        let (first, rest) = all.split_at_checked(before)?;
        let (middle, last) = rest.split_at(rest.len().checked_sub(after)?);
        let mut items: Items = last.iter().rev().cloned().collect();
        items.push(Value::list(middle.to_vec()));
        items.extend(first.iter().rev().cloned());
        Some(items)
    };
    if let Some(items) = sequence.with_items(split).flatten() {
        return Ok(items);
    }
    let (iterator, mut items) = first_items(vm, sequence, before)?;
    let mut rest = if items.len() == before { vm.collect(&iterator)? } else { Vec::new() };
    let (expected, got) = (before + after, items.len() + rest.len());
    if got < expected {
        raise!(ValueError, "not enough values to unpack (expected at least {expected}, got {got})");
    }
    let last = rest.split_off(rest.len() - after);
    items.push(Value::list(rest));
    items.extend(last);
    items.reverse();
    Ok(items)
}
