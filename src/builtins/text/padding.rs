//! Padding to a width, and expanding tabs.

use std::borrow::Cow;

use super::{Flavor, Outcome, Text, starts_char, wrong_type};
use crate::builtins::buffer;
use crate::builtins::bytes::describe_length;
use crate::prelude::*;

macro_rules! methods {
    ($result:ty, $space:literal) => {{
        natives!(
            static TABLE: Methods;

            /// Return a copy that `fillchar` pads on the right to a length of `width`.
            #[plain]
            fn ljust(
                vm: &Vm,
                this: &Value,
                width: isize,
                #[default(omitted, $space)] fillchar: Option<&Value>,
            ) -> PyResult<$result> {
                justify(vm, this, width, fillchar, "ljust", |_, _| 0).map(Outcome::of)
            }

            /// Return a copy that `fillchar` pads on the left to a length of `width`.
            #[plain]
            fn rjust(
                vm: &Vm,
                this: &Value,
                width: isize,
                #[default(omitted, $space)] fillchar: Option<&Value>,
            ) -> PyResult<$result> {
                justify(vm, this, width, fillchar, "rjust", |padding, _| padding).map(Outcome::of)
            }

            /// Return a copy that `fillchar` pads on both sides to a length of `width`.
            #[plain]
            fn center(
                vm: &Vm,
                this: &Value,
                width: isize,
                #[default(omitted, $space)] fillchar: Option<&Value>,
            ) -> PyResult<$result> {
                justify(vm, this, width, fillchar, "center", half_of).map(Outcome::of)
            }

            /// Return a copy that zeros pad to a length of `width`. They go on the left, after any sign.
            #[plain]
            fn zfill(vm: &Vm, this: &Value, width: isize) -> PyResult<$result> {
                zero_fill(vm, this, width.max(0) as usize).map(Outcome::of)
            }

            /// Return a copy in which each tab is spaces, up to the next column that is a multiple of `tabsize`.
            #[plain]
            fn expandtabs(vm: &Vm, this: &Value, #[named(8)] tabsize: i32) -> PyResult<$result> {
                expand_tabs(vm, this, tabsize.max(0) as usize).map(Outcome::of)
            }
        );
        TABLE
    }};
}

pub static STR: &[NativeDef] = methods!(Ref<Str>, "' '");
pub static BINARY: &[NativeDef] = methods!(Value, "b' '");

/// An odd space goes on the left if the width is odd too.
fn half_of(padding: usize, width: usize) -> usize {
    padding / 2 + (padding & width & 1)
}

fn fill_char<'a>(vm: &Vm, flavor: Flavor, fill: &'a Value, method: &str) -> PyResult<Cow<'a, [u8]>> {
    if flavor == Flavor::Str {
        let fill = flavor.operand(vm, fill, || "The fill character must be a unicode character".into())?;
        if flavor.count(&fill) != 1 {
            raise!(TypeError, "The fill character must be exactly one character long");
        }
        return Ok(fill);
    }
    let expected = "argument 2 must be a byte string of length 1";
    match describe_length(fill) {
        Some((1, _)) => buffer::stable_bytes(vm, fill.unwrapped()),
        Some((_, description)) => raise!(TypeError, "{method}(): {expected}, not {description}"),
        None => Err(wrong_type(vm, &format!("{method}() {expected}"), fill)),
    }
}

/// `before` says how much of the padding for a width goes on the left.
fn justify(
    vm: &Vm,
    this: &Value,
    width: isize,
    fill: Option<&Value>,
    method: &str,
    before: fn(usize, usize) -> usize,
) -> PyResult {
    let fill = fill.map_or(Ok(b" ".into()), |fill| fill_char(vm, Flavor::of(this), fill, method))?;
    let (text, width) = (Text::of(this), width.max(0) as usize);
    let padding @ 1.. = width.saturating_sub(text.count()) else { return text.whole(vm) };
    let before = before(padding, width);
    text.flavor().assemble(vm, padding.saturating_mul(fill.len()).saturating_add(text.len()), width, |out| {
        out.repeat(&fill, before);
        out.push(&text);
        out.repeat(&fill, padding - before);
    })
}

fn zero_fill(vm: &Vm, this: &Value, width: usize) -> PyResult {
    let text = Text::of(this);
    let padding @ 1.. = width.saturating_sub(text.count()) else { return text.whole(vm) };
    let (sign, digits) = text.split_at(matches!(text.first(), Some(b'+' | b'-')).into());
    text.flavor().assemble(vm, padding + text.len(), width, |out| {
        out.push(sign);
        out.repeat(b"0", padding);
        out.push(digits);
    })
}

fn expand_tabs(vm: &Vm, this: &Value, tab_size: usize) -> PyResult {
    let text = Text::of(this);
    let (mut column, mut widths) = (0_usize, Vec::new());
    vm.reserve(&mut widths, memchr::memchr_iter(b'\t', &text).count())?;
    for &byte in text.iter() {
        match byte {
            b'\t' => widths.push(std::mem::take(&mut column).checked_rem(tab_size).map_or(0, |used| tab_size - used)),
            b'\n' | b'\r' => column = 0,
            _ => column += usize::from(!text.is_str() || starts_char(byte)),
        }
    }
    if widths.is_empty() {
        return text.whole(vm);
    }
    let expanded = |length: usize| length - widths.len() + widths.iter().sum::<usize>();
    text.flavor().assemble(vm, expanded(text.len()), expanded(text.count()), |out| {
        for (index, part) in text.split(|&byte| byte == b'\t').enumerate() {
            out.push(part);
            out.repeat(b" ", widths.get(index).copied().unwrap_or(0));
        }
    })
}
