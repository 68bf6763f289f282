//! Length, subscripts, concatenation, repetition and comparison.

use super::{Flavor, Text};
use crate::builtins::sequence::{comparison_methods, repeat_count};
use crate::builtins::slice::{Span, Subscript, position};
use crate::prelude::*;

pub const SEQUENCE: &[NativeDef] = &[
    def1("__len__", |_, this| Ok(Text::of(this).count().into())),
    def2("__getitem__", get_item),
    def2("__add__", concat),
    def2("__mul__", repeat),
    def2("__rmul__", repeat),
];

pub const COMPARISONS: &[NativeDef] = comparison_methods!(compare);

fn get_item(vm: &Vm, this: &Value, key: &Value) -> PyResult {
    let flavor = Flavor::of(this);
    let subscript = match flavor {
        Flavor::Str => Subscript::of(vm, key)?
            .ok_or_else(|| error!(TypeError, "string indices must be integers, not '{}'", vm.class_of(key)))?,
        Flavor::Bytes => Subscript::expect(vm, key, "byte")?,
        Flavor::ByteArray => Subscript::expect(vm, key, "bytearray")?,
    };
    let text = Text::of(this);
    match subscript {
        Subscript::Slice(bounds) => select(vm, &text, bounds.fit(text.count())),
        Subscript::Index(index) => match (position(index, text.count()), flavor) {
            (Some(index), Flavor::Str) => Ok(this.this::<Str>().substring(index, index + 1).into()),
            (Some(index), _) => Ok(text[index].into()),
            (None, Flavor::Str) => raise!(IndexError, "string index out of range"),
            (None, Flavor::Bytes) => raise!(IndexError, "index out of range"),
            (None, Flavor::ByteArray) => raise!(IndexError, "bytearray index out of range"),
        },
    }
}

fn select(vm: &Vm, text: &Text<'_>, span: Span) -> PyResult {
    match (span.contiguous(), text.wide()) {
        (Some(range), _) => Ok(text.piece(text.offset_of(range.start)..text.offset_of(range.end))),
        (None, Some(string)) if span.step == -1 && span.count == string.len() => {
            Ok(string.text().code_points().rev().collect::<Wtf8Buf>().into())
        }
        (None, Some(string)) => {
            Ok(span.indexes().filter_map(|index| string.code_point(index)).collect::<Wtf8Buf>().into())
        }
        (None, None) => text.flavor().assemble(vm, span.count, span.count, |out| {
            let bytes = &**text;
            out.room.iter_mut().zip(span.indexes()).for_each(|(out, index)| *out = bytes[index]);
        }),
    }
}

fn concat(vm: &Vm, this: &Value, other: &Value) -> PyResult {
    let flavor = Flavor::of(this);
    if flavor != Flavor::Str && !vm.is_bytes_like(other) {
        raise!(TypeError, "can't concat {} to {}", vm.class_of(other), vm.class_of(this));
    }
    let (suffix, suffix_count) = match other.get::<Str>() {
        Some(string) if flavor == Flavor::Str => (string.as_bytes().into(), string.len()),
        None if flavor == Flavor::Str => {
            raise!(TypeError, "can only concatenate str (not \"{}\") to str", vm.class_of(other))
        }
        _ => {
            let bytes = vm.stable_bytes(other)?;
            let count = bytes.len();
            (bytes, count)
        }
    };
    let text = Text::of(this);
    if suffix.is_empty() {
        return Ok(text.whole());
    }
    flavor.assemble(vm, text.len() + suffix.len(), text.count() + suffix_count, |out| {
        out.push(&text);
        out.push(&suffix);
    })
}

fn repeat(vm: &Vm, this: &Value, times: &Value) -> PyResult {
    let times = repeat_count(vm, times)?;
    let text = Text::of(this);
    match (text.len().checked_mul(times).filter(|&size| isize::try_from(size).is_ok()), text.flavor()) {
        _ if times == 1 => Ok(text.whole()),
        (Some(size), flavor) => flavor.assemble(vm, size, text.count() * times, |out| out.repeat(&text, times)),
        (None, Flavor::Str) => raise!(OverflowError, "repeated string is too long"),
        (None, Flavor::Bytes) => raise!(OverflowError, "repeated bytes are too long"),
        (None, Flavor::ByteArray) => Err(PyErr::bare(Exc::MemoryError)),
    }
}

/// UTF-8 sorts in the order of its code points, surrogates included.
fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    let other = match (Flavor::of(this), other.unwrapped().kind()) {
        (Flavor::Str, Kind::Str) => other.this::<Str>().as_bytes().into(),
        (Flavor::Bytes, Kind::Bytes) => other.this::<Bytes>()[..].into(),
        (Flavor::ByteArray, _) if vm.is_bytes_like(other) => match vm.stable_bytes(other) {
            Ok(bytes) => bytes,
            Err(_) => return Ok(Value::NOT_IMPLEMENTED),
        },
        _ => return Ok(Value::NOT_IMPLEMENTED),
    };
    Ok(op.holds::<[u8]>(&Text::of(this), &other).into())
}
