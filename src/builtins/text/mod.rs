//! The methods that `str`, `bytes` and `bytearray` share.
//!
//! All three are searched and cut as bytes: in UTF-8, one whole text can only match another at the
//! boundaries of characters. A method converts its arguments first, which may run Python code, and
//! only then borrows its receiver as a [`Text`].
//!
//! A method whose signature, description or type of result differs is in two tables: `STR` and `BINARY`.

pub(super) mod case;
pub(super) mod join;
pub(super) mod padding;
pub(super) mod printf;
pub mod search;
pub(super) mod sequence;
pub(super) mod split;
mod stride;
pub(super) mod strip;

use std::borrow::Cow;
use std::ops::{Deref, Range};

pub use join::concat_all;
pub use sequence::holds;
pub use strip::space_width;

use super::byte_store::ByteStore;
use super::bytearray::ByteArray;
use super::memoryview::while_exported;
use crate::builtins::buffer;
use crate::prelude::*;

/// The tables of shared methods in the form that `STR` or `BINARY` types have, and then those given.
macro_rules! with_text_methods {
    ($form:ident, $($table:expr),*) => {{
        use $crate::builtins::text::{case, join, padding, printf, search, sequence, split, strip};
        &[
            case::$form, join::$form, padding::$form, search::$form, strip::$form,
            printf::METHODS, search::METHODS, sequence::METHODS, sequence::COMPARISONS, split::METHODS,
            $($table),*
        ]
    }};
}
pub(crate) use with_text_methods;

/// A result of the receiver's built-in type. Tier 2 relies on that of a method of `str` being exactly a `str`.
trait Outcome {
    fn of(text: Value) -> Self;
}

impl Outcome for Value {
    #[inline(always)]
    fn of(text: Value) -> Value {
        text
    }
}

impl Outcome for Ref<Str> {
    #[inline(always)]
    fn of(text: Value) -> Ref<Str> {
        text.into_exact().unwrap_or_else(|_| unreachable!("the methods of `str` make strings"))
    }
}

/// Which of the three types a receiver has, and so which type its results have.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Flavor {
    Str,
    Bytes,
    ByteArray,
}

impl Flavor {
    #[inline(always)]
    fn of(receiver: &Value) -> Flavor {
        match receiver.unwrapped().kind() {
            Kind::Str => Flavor::Str,
            Kind::Bytes => Flavor::Bytes,
            _ => Flavor::ByteArray,
        }
    }

    /// The contents of an argument. `expected` starts the message for a method of `str` that is given something else.
    #[inline(always)]
    fn operand<'a>(self, vm: &Vm, value: &'a Value, expected: impl FnOnce() -> String) -> PyResult<Cow<'a, [u8]>> {
        match (self, value.get::<Str>()) {
            (Flavor::Str, Some(string)) => Ok(Cow::Borrowed(string.as_bytes())),
            (Flavor::Str, None) => Err(wrong_type(vm, &expected(), value)),
            _ => buffer::stable_bytes(vm, value),
        }
    }

    /// Runs `action`, in which Python code cannot resize a receiver that is a `bytearray`.
    #[inline(always)]
    fn holding<T>(self, receiver: &Value, action: impl FnOnce() -> T) -> T {
        if self == Flavor::ByteArray { while_exported(receiver.unwrapped(), action) } else { action() }
    }

    /// The number of characters, or of bytes.
    #[inline]
    fn count(self, part: &[u8]) -> usize {
        if self == Flavor::Str { Str::count_starts(part) } else { part.len() }
    }

    /// A result of `size` bytes and `count` characters, which `fill` writes in place. For `str` it
    /// must write whole characters.
    #[inline(always)]
    fn assemble(self, vm: &Vm, size: usize, count: usize, fill: impl FnOnce(&mut Filler<'_>)) -> PyResult {
        if self == Flavor::Str {
            super::str::check_size(vm, size)?;
            // SAFETY: every caller in this module writes pieces of strings that it cut between characters.
            let string = unsafe { Str::filled(size, count, |room| fill(&mut Filler { room, used: 0 })) };
            debug_assert!(size > 4096 || self.count(string.as_bytes()) == count);
            return Ok(string.into());
        }
        vm.check_allocation(size, 1)?;
        let mut bytes = vec![0; size];
        fill(&mut Filler { room: &mut bytes, used: 0 });
        Ok(self.binary(bytes))
    }

    fn binary(self, bytes: Vec<u8>) -> Value {
        if self == Flavor::ByteArray { ByteArray::of(bytes).into() } else { Value::bytes(bytes) }
    }
}

#[cold]
#[inline(never)]
fn wrong_type(vm: &Vm, expected: &str, value: &Value) -> PyErr {
    // CPython's generated argument parsers, whose messages name the function, say `None` for its type.
    if value.is_none() && expected.contains("()") {
        error!(TypeError, "{expected}, not None")
    } else {
        error!(TypeError, "{expected}, not {}", vm.class_of(value))
    }
}

#[inline(always)]
fn starts_char(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}

/// Writes into a buffer of the exact size.
struct Filler<'a> {
    room: &'a mut [u8],
    used: usize,
}

impl Filler<'_> {
    #[inline(always)]
    fn push(&mut self, part: &[u8]) {
        match *part {
            [] => {}
            [byte] => self.room[self.used] = byte,
            _ => self.room[self.used..self.used + part.len()].copy_from_slice(part),
        }
        self.used += part.len();
    }

    fn repeat(&mut self, part: &[u8], times: usize) {
        let room = &mut self.room[self.used..self.used + part.len() * times];
        self.used += room.len();
        if let [byte] = *part {
            room.fill(byte);
        } else if !room.is_empty() {
            room[..part.len()].copy_from_slice(part);
            let mut done = part.len();
            while done < room.len() {
                let more = done.min(room.len() - done);
                room.copy_within(..more, done);
                done += more;
            }
        }
    }
}

/// The contents of a receiver. No Python code may run while one is held.
enum Text<'a> {
    Str(&'a Ref<Str>),
    Bytes(&'a Ref<Bytes>),
    ByteArray(std::cell::Ref<'a, ByteStore>),
}

impl<'a> Text<'a> {
    #[inline(always)]
    fn of(receiver: &'a Value) -> Text<'a> {
        let receiver = receiver.unwrapped();
        match (receiver.exact(), receiver.exact()) {
            (Some(string), _) => Text::Str(string),
            (_, Some(bytes)) => Text::Bytes(bytes),
            _ => Text::ByteArray(receiver.this::<ByteArray>().data.borrow()),
        }
    }

    #[inline(always)]
    fn flavor(&self) -> Flavor {
        match self {
            Text::Str(_) => Flavor::Str,
            Text::Bytes(_) => Flavor::Bytes,
            Text::ByteArray(_) => Flavor::ByteArray,
        }
    }

    #[inline(always)]
    fn is_str(&self) -> bool {
        matches!(self, Text::Str(_))
    }

    /// The string, if it has characters of more than one byte.
    #[inline(always)]
    fn wide(&self) -> Option<&'a Ref<Str>> {
        match self {
            Text::Str(string) if !string.is_ascii() => Some(string),
            _ => None,
        }
    }

    /// The length as Python sees it.
    #[inline(always)]
    fn count(&self) -> usize {
        self.wide().map_or(self.len(), |string| string.len())
    }

    #[inline(always)]
    fn offset_of(&self, index: usize) -> usize {
        self.wide().map_or(index, |string| string.byte_offset(index))
    }

    #[inline(always)]
    fn index_at(&self, offset: usize) -> usize {
        self.wide().map_or(offset, |string| string.char_index(offset))
    }

    /// The bytes in `range` as a value of the receiver's type.
    #[inline(always)]
    fn piece(&self, vm: &Vm, range: Range<usize>) -> PyResult {
        let is_whole = range.len() == self.len();
        Ok(match self {
            Text::Str(string) if is_whole => string.to_value(),
            Text::Bytes(bytes) if is_whole => bytes.to_value(),
            Text::Str(string) => {
                super::str::check_room(range.len())?;
                string.piece(&string.text()[range]).into()
            }
            _ => self.flavor().binary(vm.copy_of(&self[range])?),
        })
    }

    fn whole(&self, vm: &Vm) -> PyResult {
        self.piece(vm, 0..self.len())
    }
}

impl Deref for Text<'_> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        match self {
            Text::Str(string) => string.as_bytes(),
            Text::Bytes(bytes) => bytes,
            Text::ByteArray(data) => data,
        }
    }
}

/// A limit on the number of splits or replacements; a negative one is no limit.
#[inline]
fn limit(most: isize) -> usize {
    usize::try_from(most).unwrap_or(usize::MAX)
}

/// Adds an item that was just made to a list whose length the program chose. It runs no Python code.
#[inline(always)]
pub fn push_new(vm: &Vm, items: &mut Vec<Value>, item: Value) -> PyResult<()> {
    vm.check_memory()?;
    vm.reserve(items, 1).map(|()| items.push(item))
}
