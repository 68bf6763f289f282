//! Ints by a format spec.

use dashu_int::ops::UnsignedAbs;

use super::digits::ShortText;
use super::layout::Parts;
use super::{Align, Spec, build, float};
use crate::builtins::int;
use crate::prelude::*;

/// `int.__format__`.
pub fn format_int(vm: &Vm, n: &Value, text: &Str) -> PyResult<Ref<Str>> {
    if text.is_empty() {
        return vm.str(n);
    }
    let spec = Spec::parse(vm, text.text(), n)?;
    match spec.kind {
        None | Some('b' | 'c' | 'd' | 'n' | 'o' | 'x' | 'X') => {}
        Some('e' | 'E' | 'f' | 'F' | 'g' | 'G' | '%') => return float::format_by_spec(vm, n, vm.to_f64(n)?, &spec),
        Some(_) => return Err(spec.unknown_kind(vm, n)),
    }
    if spec.precision.is_some() {
        raise!(ValueError, "Precision not allowed in integer format specifier");
    }
    if spec.no_negative_zero {
        raise!(ValueError, "Negative zero coercion (z) not allowed in integer format specifier");
    }
    build(|out| if spec.kind == Some('c') { write_character(vm, out, n, &spec) } else { write_int(vm, out, n, &spec) })
}

fn write_character(vm: &Vm, out: &mut Wtf8Buf, n: &Value, spec: &Spec) -> PyResult<()> {
    if spec.sign.is_some() {
        raise!(ValueError, "Sign not allowed with integer format specifier 'c'");
    }
    if spec.alternate {
        raise!(ValueError, "Alternate form (#) not allowed with integer format specifier 'c'");
    }
    let Some(character) = u32::try_from(vm.to_i64(n)?).ok().and_then(CodePoint::from_u32) else {
        raise!(OverflowError, "%c arg not in range(0x110000)");
    };
    spec.pad(out, character.encode_wtf8(&mut [0; 4]), 1, Align::Right);
    Ok(())
}

/// Writes an int, a bool or an instance of a subclass: by the types `boxX`, or else in decimal.
/// A precision is the least number of digits, as in `%.3d`.
pub fn write_int(vm: &Vm, out: &mut Wtf8Buf, n: &Value, spec: &Spec) -> PyResult<()> {
    let prefix = match spec.kind {
        Some('b') => "0b",
        Some('o') => "0o",
        Some('x') => "0x",
        Some('X') => "0X",
        _ => "",
    };
    let write = |out: &mut Wtf8Buf, negative, whole: &str| {
        let prefix = if spec.alternate { prefix } else { "" };
        Parts { negative, prefix, whole, min_whole: spec.precision.unwrap_or(0), ..Parts::default() }.write(out, spec);
    };
    match (n.as_small_int_like(), n.get::<BigInt>()) {
        (Some(n), _) if prefix.is_empty() => write(out, n < 0, itoa::Buffer::new().format(n.unsigned_abs())),
        (Some(n), _) => write(out, n < 0, &binary_digits(n.unsigned_abs(), spec)),
        (_, Some(big)) if !prefix.is_empty() => {
            write(out, ***big < IBig::ZERO, &binary_digits((&***big).unsigned_abs(), spec));
        }
        _ => {
            let mut text = Wtf8Buf::new();
            int::write_repr(vm, n, &mut text)?;
            let text = text.into_string_lossy();
            write(out, text.starts_with('-'), text.trim_start_matches('-'));
        }
    }
    Ok(())
}

/// The digits in a base that is a power of two.
fn binary_digits<N>(magnitude: N, spec: &Spec) -> ShortText
where
    N: std::fmt::Binary + std::fmt::Octal + std::fmt::LowerHex + std::fmt::UpperHex,
{
    let mut digits = ShortText::default();
    match spec.kind {
        Some('b') => digits.format(format_args!("{magnitude:b}")),
        Some('o') => digits.format(format_args!("{magnitude:o}")),
        Some('x') => digits.format(format_args!("{magnitude:x}")),
        _ => digits.format(format_args!("{magnitude:X}")),
    }
    digits
}
