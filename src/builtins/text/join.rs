//! Joining many texts into one.

use super::{Flavor, Text};
use crate::prelude::*;

pub const JOIN: &[NativeDef] = &[def2("join", join_iterable)];

fn join_iterable(vm: &Vm, this: &Value, iterable: &Value) -> PyResult {
    let collected;
    let parts = match (this.get::<Str>(), iterable.exact::<List>(), iterable.exact::<Tuple>()) {
        // Joining strings runs no Python code, so the list can stay borrowed.
        (Some(separator), Some(list), _) => return join(vm, separator, &list.borrow()),
        (_, _, Some(tuple)) => &tuple[..],
        _ if !vm.is_iterable(iterable) => raise!(TypeError, "can only join an iterable"),
        _ => {
            // Only the iterator is asked for its length.
            collected =
                vm.collect(&if iterable.kind() == Kind::Instance { vm.iter(iterable)? } else { iterable.clone() })?;
            &collected
        }
    };
    match this.get::<Str>() {
        Some(separator) => join(vm, separator, parts),
        None => join_binary(vm, this, parts),
    }
}

/// `separator.join(parts)`.
fn join(vm: &Vm, separator: &Str, parts: &[Value]) -> PyResult {
    join_strings(vm, separator.as_bytes(), separator.len(), parts)
}

/// Joins strings with nothing between.
pub fn concat_all(vm: &Vm, parts: &[Value]) -> PyResult {
    join_strings(vm, &[], 0, parts)
}

#[inline(always)]
fn join_strings(vm: &Vm, separator: &[u8], separator_count: usize, parts: &[Value]) -> PyResult {
    let gaps = parts.len().saturating_sub(1);
    let (mut size, mut count) = (gaps * separator.len(), gaps * separator_count);
    for (index, part) in parts.iter().enumerate() {
        let Some(string) = part.get::<Str>() else {
            raise!(TypeError, "sequence item {index}: expected str instance, {} found", vm.class_of(part));
        };
        if gaps == 0 {
            return Ok(string.to_value());
        }
        size += string.as_bytes().len();
        count += string.len();
    }
    Flavor::Str.assemble(vm, size, count, |out| {
        for (index, part) in parts.iter().enumerate() {
            out.push(if index == 0 { &[] } else { separator });
            out.push(part.this::<Str>().as_bytes());
        }
    })
}

fn join_binary(vm: &Vm, this: &Value, parts: &[Value]) -> PyResult {
    if let ([only], Flavor::Bytes) = (parts, Flavor::of(this))
        && only.kind() == Kind::Bytes
    {
        return Ok(only.clone());
    }
    let mut contents = Vec::new();
    vm.reserve(&mut contents, parts.len())?;
    for (index, part) in parts.iter().enumerate() {
        let Some(bytes) = vm.bytes_if_contiguous(part)? else {
            raise!(TypeError, "sequence item {index}: expected a bytes-like object, {} found", vm.class_of(part));
        };
        vm.check_memory()?;
        contents.push(bytes);
    }
    let separator = Text::of(this);
    let size = contents.iter().map(|part| part.len()).sum::<usize>() + parts.len().saturating_sub(1) * separator.len();
    separator.flavor().assemble(vm, size, size, |out| {
        for (index, part) in contents.iter().enumerate() {
            out.push(if index == 0 { &[] } else { &separator });
            out.push(part);
        }
    })
}
