//! Padding to a width, and expanding tabs.

use std::borrow::Cow;

use super::{Flavor, Text, starts_char, wrong_type};
use crate::builtins::bytes::describe_length;
use crate::prelude::*;

pub const PADDING: &[NativeDef] = &[
    def_positional("ljust", 2, 3, |vm, args| justify(vm, args, "ljust", |_, _| 0)),
    def_positional("rjust", 2, 3, |vm, args| justify(vm, args, "rjust", |padding, _| padding)),
    def_positional("center", 2, 3, |vm, args| {
        justify(vm, args, "center", |padding, width| padding / 2 + (padding & width & 1))
    }),
    def2("zfill", zero_fill),
    def_keywords("expandtabs", expand_tabs),
];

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
        Some((1, _)) => vm.stable_bytes(fill.unwrapped()),
        Some((_, description)) => raise!(TypeError, "{method}(): {expected}, not {description}"),
        None => Err(wrong_type(vm, &format!("{method}() {expected}"), fill)),
    }
}

/// `before` says how much of the padding for a width goes on the left.
fn justify(vm: &Vm, args: &[Value], method: &str, before: fn(usize, usize) -> usize) -> PyResult {
    let width = vm.to_isize(&args[1])?.max(0) as usize;
    let fill = args.get(2).map_or(Ok(b" ".into()), |fill| fill_char(vm, Flavor::of(&args[0]), fill, method))?;
    let text = Text::of(&args[0]);
    let padding @ 1.. = width.saturating_sub(text.count()) else { return text.whole(vm) };
    let before = before(padding, width);
    text.flavor().assemble(vm, padding.saturating_mul(fill.len()).saturating_add(text.len()), width, |out| {
        out.repeat(&fill, before);
        out.push(&text);
        out.repeat(&fill, padding - before);
    })
}

fn zero_fill(vm: &Vm, this: &Value, width: &Value) -> PyResult {
    let width = vm.to_isize(width)?.max(0) as usize;
    let text = Text::of(this);
    let padding @ 1.. = width.saturating_sub(text.count()) else { return text.whole(vm) };
    let (sign, digits) = text.split_at(matches!(text.first(), Some(b'+' | b'-')).into());
    text.flavor().assemble(vm, padding + text.len(), width, |out| {
        out.push(sign);
        out.repeat(b"0", padding);
        out.push(digits);
    })
}

fn expand_tabs(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([], [tab_size]) = args.bind("expandtabs", [], ["tabsize"])?;
    let Ok(tab_size) = i32::try_from(tab_size.map_or(Ok(8), |size| vm.to_isize(size))?) else {
        raise!(OverflowError, "Python int too large to convert to C int");
    };
    let (tab_size, text) = (tab_size.max(0) as usize, Text::of(this));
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
