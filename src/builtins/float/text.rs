//! Floats to and from decimal and hexadecimal text.

use super::{compose, decompose};
use crate::builtins::format;
use crate::builtins::number::numeral;
use crate::prelude::*;

#[inline]
pub fn write_repr(x: f64, out: &mut Wtf8Buf) {
    format::write_shortest(out, x);
}

pub fn repr(x: f64) -> PyResult<Ref<Str>> {
    format::build(|out| {
        write_repr(x, out);
        Ok(())
    })
}

/// `float(text)`, or `None` if that is no number.
#[inline]
pub fn parse(text: &str) -> Option<f64> {
    // But for spaces and underscores, Rust's grammar of floats is Python's.
    text.parse().ok().or_else(|| numeral::without_underscores(numeral::trim(text), 10)?.parse().ok())
}

/// The float at the start of the ASCII `text`, and what follows it.
pub fn parse_prefix(text: &str) -> Option<(f64, &str)> {
    let bytes = text.as_bytes();
    let belongs = |at: usize| match bytes[at] {
        b'+' | b'-' => at == 0 || matches!(bytes[at - 1], b'e' | b'E'),
        byte => byte == b'.' || byte.is_ascii_alphanumeric() && !matches!(byte, b'j' | b'J'),
    };
    let (number, rest) = text.split_at((0..bytes.len()).find(|&at| !belongs(at)).unwrap_or(bytes.len()));
    Some((number.parse().ok()?, rest))
}

pub(super) fn to_hex(x: f64) -> PyResult<Ref<Str>> {
    let sign = if x.is_sign_negative() { "-" } else { "" };
    let (mantissa, exponent) = decompose(x);
    Ok(Str::of(&match x {
        _ if !x.is_finite() => return repr(x),
        0.0 => format!("{sign}0x0.0p+0"),
        _ => format!("{sign}0x{}.{:013x}p{:+}", mantissa >> 52, mantissa & ((1 << 52) - 1), exponent + 52),
    }))
}

pub(super) fn from_hex(text: &Value) -> PyResult<f64> {
    let Some(text) = text.get::<Str>() else { raise!(TypeError, "bad argument type for built-in operation") };
    let text = numeral::trim(text.as_str().unwrap_or_default());
    let (is_negative, unsigned) = numeral::split_sign(text);
    let invalid = || error!(ValueError, "invalid hexadecimal floating-point string");
    if unsigned.starts_with(['i', 'I', 'n', 'N']) {
        return text.parse().map_err(|_| invalid());
    }
    let (mantissa, exponent) = parse_hex(unsigned).ok_or_else(invalid)?;
    match compose(is_negative, mantissa, exponent) {
        x if x.is_finite() => Ok(x),
        _ => raise!(OverflowError, "hexadecimal value too large to represent as a float"),
    }
}

/// The mantissa, whose lowest bit stands for all that did not fit, and the power of two.
fn parse_hex(text: &str) -> Option<(u64, i64)> {
    let text = text.strip_prefix("0x").or_else(|| text.strip_prefix("0X")).unwrap_or(text);
    let (digits, power) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let (is_fractional, power) = numeral::split_sign(power);
    if whole.is_empty() && fraction.is_empty() || power.is_empty() || !power.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let power = power.parse().unwrap_or(i64::MAX).min(i64::MAX / 2);
    let mut exponent = if is_fractional { -power } else { power } - 4 * fraction.len() as i64;
    let mut mantissa = 0_u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    Some((mantissa, exponent))
}
