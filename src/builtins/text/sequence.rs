//! Length, subscripts, concatenation, repetition and comparison.

use super::{Flavor, Text};
use crate::builtins::buffer;
use crate::builtins::bytes::own_buffer;
use crate::builtins::sequence::{comparison_methods, repeat_count};
use crate::builtins::slice::{Span, Subscript, position};
use crate::builtins::str::{check_size, may_cut};
use crate::prelude::*;
use crate::runtime::native::Position;

natives!(
    pub static METHODS: Methods;

    fn __len__(_: &Vm, this: &Value) -> Position {
        Position(Text::of(this).count() as isize)
    }

    fn __getitem__(vm: &Vm, this: &Value, key: &Value) -> PyResult {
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

    fn __add__(vm: &Vm, this: &Value, other: &Value) -> PyResult {
        if let Some(left) = this.get::<Str>() {
            return match other.get::<Str>() {
                None => raise!(TypeError, "can only concatenate str (not \"{}\") to str", vm.class_of(other)),
                Some(right) if right.is_empty() => Ok(left.to_value()),
                Some(right) if left.is_empty() => Ok(right.to_value()),
                Some(right) => {
                    check_size(vm, left.as_bytes().len() + right.as_bytes().len())?;
                    Ok(Str::concat(left, right).into())
                }
            };
        }
        let own = own_buffer(vm, this)?;
        let Some(suffix) = buffer::bytes_if_contiguous(vm, other)? else {
            raise!(TypeError, "can't concat {} to {}", vm.class_of(other), vm.class_of(this));
        };
        let (flavor, text) = (Flavor::of(this), Text::of(own.as_ref().unwrap_or(this)));
        match flavor {
            Flavor::Bytes if suffix.is_empty() => text.whole(vm),
            Flavor::Bytes if text.is_empty() && other.kind() == Kind::Bytes => Ok(other.clone()),
            _ => {
                vm.check_allocation(text.len() + suffix.len(), 1)?;
                Ok(flavor.binary([&*text, &suffix].concat()))
            }
        }
    }

    fn __mul__(vm: &Vm, this: &Value, times: &Value) -> PyResult {
        let times = repeat_count(vm, times)?;
        let text = Text::of(this);
        match (text.len().checked_mul(times).filter(|&size| isize::try_from(size).is_ok()), text.flavor()) {
            _ if times == 1 => text.whole(vm),
            (Some(size), flavor) => flavor.assemble(vm, size, text.count() * times, |out| out.repeat(&text, times)),
            (None, Flavor::Str) => raise!(OverflowError, "repeated string is too long"),
            (None, Flavor::Bytes) => raise!(OverflowError, "repeated bytes are too long"),
            (None, Flavor::ByteArray) => Err(PyErr::bare(Exc::MemoryError)),
        }
    }

    fn __rmul__(vm: &Vm, this: &Value, times: &Value) -> PyResult {
        __mul__(vm, this, times)
    }
);

pub static COMPARISONS: &[NativeDef] = comparison_methods!(compare);

fn select(vm: &Vm, text: &Text<'_>, span: Span) -> PyResult {
    match (span.contiguous(), text.wide()) {
        (Some(range), _) if range.len() == text.count() => text.whole(vm),
        (Some(range), None) => text.piece(vm, range),
        (Some(range), Some(string)) if may_cut(string, range.len()) => {
            Ok(string.substring(range.start, range.end).into())
        }
        (Some(range), Some(_)) => text.piece(vm, text.offset_of(range.start)..text.offset_of(range.end)),
        (None, Some(string)) => super::stride::select(vm, string, span),
        (None, None) if span.step == -1 && span.count > 0 => {
            text.flavor().assemble(vm, span.count, span.count, |out| {
                let forward = &text[span.start as usize + 1 - span.count..][..span.count];
                out.room.iter_mut().zip(forward.iter().rev()).for_each(|(out, &byte)| *out = byte);
            })
        }
        (None, None) => text.flavor().assemble(vm, span.count, span.count, |out| {
            let bytes = &**text;
            out.room.iter_mut().zip(span.indexes()).for_each(|(out, index)| *out = bytes[index]);
        }),
    }
}

/// UTF-8 sorts in the order of its code points, surrogates included.
fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    let other = match (Flavor::of(this), other.unwrapped().kind()) {
        (Flavor::Str, Kind::Str) => other.this::<Str>().as_bytes(),
        (Flavor::Bytes, Kind::Bytes) => &other.this::<Bytes>()[..],
        (Flavor::ByteArray, _) if buffer::is_bytes_like(vm, other) => {
            let own = own_buffer(vm, this)?;
            let result =
                buffer::with_bytes(vm, other, |other| holds(op, &Text::of(own.as_ref().unwrap_or(this)), other));
            return Ok(result.map_or(Value::NOT_IMPLEMENTED, Value::from));
        }
        _ => return Ok(Value::NOT_IMPLEMENTED),
    };
    Ok(holds(op, &Text::of(this), other).into())
}

/// Compares two texts, in constant time if they are the same one.
#[inline(always)]
pub fn holds(op: CompareOp, left: &[u8], right: &[u8]) -> bool {
    if std::ptr::eq(left, right) { op.holds(&0, &0) } else { op.holds(left, right) }
}
