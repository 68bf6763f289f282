//! Joining many texts into one.

use super::{Flavor, Outcome, Text};
use crate::builtins::buffer;
use crate::prelude::*;

natives!(
    pub static STR: Methods;

    /// Return the strings of `iterable` as one, with this string between each two.
    fn join(vm: &Vm, this: &Ref<Str>, iterable: &Value) -> PyResult<Ref<Str>> {
        let join = |parts: &[Value]| join_strings(vm, this.as_bytes(), this.len(), parts).map(Outcome::of);
        // Joining strings runs no Python code, so a list can stay borrowed.
        iterable.exact::<List>().map_or_else(|| with_parts(vm, iterable, join), |list| join(&list.borrow()))
    }
);

natives!(
    pub static BINARY: Methods;

    /// Return the bytes-like objects of the iterable as one, with these bytes between each two.
    #[name("join")]
    fn join_bytes(vm: &Vm, this: &Value, iterable_of_bytes: &Value) -> PyResult {
        let list = iterable_of_bytes.exact::<List>();
        Flavor::of(this).holding(this, || with_parts(vm, iterable_of_bytes, |parts| join_binary(vm, this, parts, list)))
    }
);

fn with_parts<T>(vm: &Vm, iterable: &Value, join: impl FnOnce(&[Value]) -> PyResult<T>) -> PyResult<T> {
    match iterable.exact::<Tuple>() {
        Some(tuple) => join(tuple),
        None if !vm.is_iterable(iterable) => raise!(TypeError, "can only join an iterable"),
        // Only the iterator is asked for its length.
        None if iterable.kind() == Kind::Instance => join(&vm.collect(&vm.iter(iterable)?)?),
        None => join(&vm.collect(iterable)?),
    }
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
    crate::builtins::str::check_size(vm, size)?;
    // SAFETY: the separator is a string's, and the lengths were just added up.
    Ok(unsafe { Str::joined(separator, parts, size, count) }.into())
}

/// If the parts were copied from a list, their `__buffer__` must leave its length alone.
fn join_binary(vm: &Vm, this: &Value, parts: &[Value], list: Option<&Ref<List>>) -> PyResult {
    if let ([only], Flavor::Bytes) = (parts, Flavor::of(this))
        && only.kind() == Kind::Bytes
    {
        return Ok(only.clone());
    }
    let mut contents = Vec::new();
    vm.reserve(&mut contents, parts.len())?;
    for (index, part) in parts.iter().enumerate() {
        let Some(bytes) = buffer::bytes_if_contiguous(vm, part)? else {
            raise!(TypeError, "sequence item {index}: expected a bytes-like object, {} found", vm.class_of(part));
        };
        if list.is_some_and(|list| list.len() != parts.len()) {
            raise!(RuntimeError, "sequence changed size during iteration");
        }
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
