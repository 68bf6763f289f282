//! Removing whitespace, characters and affixes from the ends.

use super::search::{find, find_byte};
use super::{Flavor, Outcome, Text};
use crate::builtins::buffer;
use crate::prelude::*;

macro_rules! methods {
    ($result:ty, $unwanted:ident, $units:literal) => {{
        natives!(
            static TABLE: Methods;

            #[doc = concat!("Return a copy without the whitespace, or else the given ", $units, ", at both ends.")]
            #[plain]
            fn strip(vm: &Vm, this: &Value, $unwanted: Option<&Value>) -> PyResult<$result> {
                trim(vm, this, $unwanted, "strip", true, true).map(Outcome::of)
            }

            #[doc = concat!("Return a copy without the whitespace, or else the given ", $units, ", at the start.")]
            #[plain]
            fn lstrip(vm: &Vm, this: &Value, $unwanted: Option<&Value>) -> PyResult<$result> {
                trim(vm, this, $unwanted, "lstrip", true, false).map(Outcome::of)
            }

            #[doc = concat!("Return a copy without the whitespace, or else the given ", $units, ", at the end.")]
            #[plain]
            fn rstrip(vm: &Vm, this: &Value, $unwanted: Option<&Value>) -> PyResult<$result> {
                trim(vm, this, $unwanted, "rstrip", false, true).map(Outcome::of)
            }

            /// Return a copy without `prefix`, if it begins with that.
            #[plain]
            fn removeprefix(vm: &Vm, this: &Value, prefix: &Value) -> PyResult<$result> {
                let prefix = Flavor::of(this).operand(vm, prefix, || "removeprefix() argument must be str".into())?;
                let text = Text::of(this);
                text.piece(vm, if text.starts_with(&prefix) { prefix.len() } else { 0 }..text.len()).map(Outcome::of)
            }

            /// Return a copy without `suffix`, if it ends with that.
            #[plain]
            fn removesuffix(vm: &Vm, this: &Value, suffix: &Value) -> PyResult<$result> {
                let suffix = Flavor::of(this).operand(vm, suffix, || "removesuffix() argument must be str".into())?;
                let text = Text::of(this);
                text.piece(vm, 0..text.strip_suffix(&*suffix).map_or(text.len(), <[u8]>::len)).map(Outcome::of)
            }
        );
        TABLE
    }};
}

pub static STR: &[NativeDef] = methods!(Ref<Str>, chars, "characters");
pub static BINARY: &[NativeDef] = methods!(Value, bytes, "bytes");

/// The size of the whitespace character that `bytes` starts with, or zero.
#[inline(always)]
pub fn space_width(bytes: &[u8], is_str: bool) -> usize {
    match *bytes {
        [0x21..=0xC1, ..] => 0,
        [b' ' | b'\t'..=b'\r', ..] => 1,
        _ if !is_str => 0,
        [0x1C..=0x1F, ..] => 1,
        [0xC2, 0x85 | 0xA0, ..] => 2,
        [0xE1, 0x9A, 0x80, ..]
        | [0xE2, 0x80, 0x80..=0x8A | 0xA8 | 0xA9 | 0xAF, ..]
        | [0xE2, 0x81, 0x9F, ..]
        | [0xE3, 0x80, 0x80, ..] => 3,
        _ => 0,
    }
}

/// The size of the whitespace character that `bytes` ends with, or zero.
#[inline(always)]
pub(super) fn final_space_width(bytes: &[u8], is_str: bool) -> usize {
    match bytes.last() {
        None => 0,
        Some(&last) if last.is_ascii() => space_width(&[last], is_str),
        Some(_) => (2..=bytes.len().min(3))
            .find(|&width| space_width(&bytes[bytes.len() - width..], is_str) == width)
            .unwrap_or(0),
    }
}

/// The first offset from `start` on that is not whitespace.
#[inline(always)]
pub(super) fn skip_spaces(bytes: &[u8], mut start: usize, is_str: bool) -> usize {
    while let width @ 1.. = space_width(&bytes[start..], is_str) {
        start += width;
    }
    start
}

/// The length without the whitespace at the end.
#[inline(always)]
pub(super) fn trimmed_len(mut bytes: &[u8], is_str: bool) -> usize {
    while let width @ 1.. = final_space_width(bytes, is_str) {
        bytes = &bytes[..bytes.len() - width];
    }
    bytes.len()
}

#[inline(always)]
fn trim(vm: &Vm, this: &Value, unwanted: Option<&Value>, method: &str, left: bool, right: bool) -> PyResult {
    if let Some(unwanted) = unwanted {
        return strip_chars(vm, this, unwanted, method, left, right);
    }
    let text = Text::of(this);
    let end = if right { trimmed_len(&text, text.is_str()) } else { text.len() };
    let start = if left { skip_spaces(&text[..end], 0, text.is_str()) } else { 0 };
    text.piece(vm, start..end)
}

fn strip_chars(vm: &Vm, this: &Value, unwanted: &Value, method: &str, left: bool, right: bool) -> PyResult {
    let unwanted = match (this.get::<Str>(), unwanted.get::<Str>()) {
        (Some(string), Some(unwanted)) if !unwanted.is_ascii() => {
            let is_unwanted = |c: CodePoint| find(unwanted.as_bytes(), c.encode_wtf8(&mut [0; 4]).as_bytes()).is_some();
            let whole = string.text();
            let end = if right { whole.trim_end_matches(is_unwanted).len() } else { whole.len() };
            let start = if left { end - whole[..end].trim_start_matches(is_unwanted).len() } else { 0 };
            return Text::of(this).piece(vm, start..end);
        }
        (Some(_), Some(unwanted)) => unwanted.as_bytes().into(),
        (Some(_), None) => raise!(TypeError, "{method} arg must be None or str"),
        (None, _) => buffer::stable_bytes(vm, unwanted)?,
    };
    let text = Text::of(this);
    let is_kept = |&byte: &u8| find_byte(&unwanted, byte).is_none();
    let end = if right { text.iter().rposition(is_kept).map_or(0, |last| last + 1) } else { text.len() };
    let start = if left { text[..end].iter().position(is_kept).unwrap_or(end) } else { 0 };
    text.piece(vm, start..end)
}
