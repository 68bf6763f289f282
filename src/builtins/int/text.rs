//! Ints to and from text, within the limit on decimal digits.

use dashu_int::ops::BitTest;

use super::{Int, long};
use crate::builtins::format;
use crate::builtins::number::numeral;
use crate::prelude::*;
use crate::runtime::digit_limit::{MIN_STR_DIGITS_LIMIT, max_str_digits};

fn check_digits(vm: &Vm, digits: usize, tells_count: bool) -> PyResult<()> {
    let limit = if digits > MIN_STR_DIGITS_LIMIT { max_str_digits(vm) } else { 0 };
    if limit == 0 || digits <= limit {
        return Ok(());
    }
    let count = if tells_count { format!(": value has {digits} digits") } else { String::new() };
    raise!(
        ValueError,
        "Exceeds the limit ({limit} digits) for integer string conversion{count}; use sys.set_int_max_str_digits() to \
         increase the limit"
    )
}

/// The decimal digits of an int, a bool or an instance of a subclass.
#[inline]
pub fn repr(vm: &Vm, n: &Value) -> PyResult<Ref<Str>> {
    match Int::known(n) {
        Int::Small(n) => Ok(Str::of(itoa::Buffer::new().format(n))),
        Int::Big(_) => format::build(|out| write_repr(vm, n, out)),
    }
}

/// Writes what [`repr`] returns. A huge number has safe points, which may run Python code.
#[inline]
pub fn write_repr(vm: &Vm, n: &Value, out: &mut Wtf8Buf) -> PyResult<()> {
    match Int::known(n) {
        Int::Small(n) => out.push_str(itoa::Buffer::new().format(n)),
        // The caller may only have borrowed the number from a container.
        Int::Big(_) => write_big(vm, n.clone().this::<BigInt>(), out)?,
    }
    Ok(())
}

fn write_big(vm: &Vm, n: &IBig, out: &mut Wtf8Buf) -> PyResult<()> {
    if let Ok(n) = i128::try_from(n) {
        out.push_str(itoa::Buffer::new().format(n));
        return Ok(());
    }
    // The estimate is never too high, and refuses a huge number before the work is done.
    check_digits(vm, ((n.bit_len() - 1) as f64 * std::f64::consts::LOG10_2) as usize, false)?;
    let text = long::to_decimal(vm, n)?;
    check_digits(vm, text.trim_start_matches('-').len(), false)?;
    out.push_str(&text);
    Ok(())
}

/// `int(text, base)`, or `None` if that is no literal. The base is 0, or from 2 to 36.
#[inline]
pub fn parse(vm: &Vm, text: &str, base: u32) -> PyResult<Option<Value>> {
    let text = numeral::trim(text);
    match (base == 10 && text.len() <= MIN_STR_DIGITS_LIMIT).then(|| text.parse()) {
        Some(Ok(n)) => Ok(Some(Value::int(n))),
        _ => parse_any(vm, text, base),
    }
}

fn parse_any(vm: &Vm, text: &str, asked_base: u32) -> PyResult<Option<Value>> {
    let (is_negative, text) = numeral::split_sign(text);
    let announced = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => Some(16),
        [b'0', b'o' | b'O', ..] => Some(8),
        [b'0', b'b' | b'B', ..] => Some(2),
        _ => None,
    };
    let (base, digits) = match announced.filter(|&base| asked_base == 0 || asked_base == base) {
        Some(base) => (base, text[2..].strip_prefix('_').unwrap_or(&text[2..])),
        None if asked_base != 0 => (asked_base, text),
        None if text.starts_with('0') && text.contains(|digit| !matches!(digit, '0' | '_')) => return Ok(None),
        None => (10, text),
    };
    let Some(digits) = numeral::without_underscores(digits, base) else { return Ok(None) };
    if !digits.bytes().all(|digit| char::from(digit).is_digit(base)) {
        return Ok(None);
    }
    if !base.is_power_of_two() {
        check_digits(vm, digits.len(), true)?;
    }
    if let Ok(n) = i64::from_str_radix(&digits, base) {
        return Ok(Some(Value::int(if is_negative { -n } else { n })));
    }
    Ok(long::from_digits(vm, &digits, base)?.map(|n| if is_negative { -n } else { n }.into()))
}
