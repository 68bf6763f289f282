//! The binary operators on ints: in machine integers where they fit, and by `dashu` beyond.

use std::borrow::Cow;

use dashu_int::Word;
use dashu_int::ops::{Abs, BitTest, DivRem, UnsignedAbs};

use super::{Int, exact, leading_bits, long, to_f64};
use crate::builtins::float;
use crate::builtins::number::division_by_zero;
use crate::prelude::*;

/// The size of the largest int: 4 GiB.
const MAX_BITS: u64 = 1 << 35;

/// The operands have at most 63 bits, and `b` is not zero.
#[inline(always)]
pub fn small_floor_divide(a: i64, b: i64) -> i64 {
    match narrow(a, b) {
        Some((a, b)) => (a / b).into(),
        None => a.wrapping_div(b) - i64::from(a.wrapping_rem(b) != 0 && (a ^ b) < 0),
    }
}

/// The operands have at most 63 bits, and `b` is not zero.
#[inline(always)]
pub fn small_remainder(a: i64, b: i64) -> i64 {
    if let Some((a, b)) = narrow(a, b) {
        return (a % b).into();
    }
    let truncated = a.wrapping_rem(b);
    if truncated != 0 && (truncated ^ b) < 0 { truncated + b } else { truncated }
}

/// Most operands are positive and short, so they need no correction and take the processor's quicker division.
#[inline(always)]
fn narrow(a: i64, b: i64) -> Option<(u32, u32)> {
    ((a | b) >> 32 == 0).then_some((a as u32, b as u32))
}

/// `None` if `b` is negative or the result needs more than 64 bits.
#[inline]
pub fn small_power(a: i64, b: i64) -> Option<i64> {
    a.checked_pow(u32::try_from(b).ok()?)
}

/// `None` if `b` is zero, or an operand is too long to be exactly a float.
#[inline(always)]
pub fn small_true_divide(a: i64, b: i64) -> Option<f64> {
    (b != 0 && (a.unsigned_abs() | b.unsigned_abs()) < 1 << 53).then(|| a as f64 / b as f64)
}

/// Raises MemoryError unless there is room to compute an int of that many bits.
#[inline]
pub fn check_bits(vm: &Vm, bits: u64) -> PyResult<()> {
    match bits {
        0..0x100_0000 => Ok(()),
        MAX_BITS.. => Err(PyErr::bare(Exc::MemoryError)),
        // Multiplying takes several times the product's size in working space, and panics if there is none.
        _ => vm.check_allocation((bits / 8) as usize, 16),
    }
}

/// Like [`check_bits`], for an operation that needs no working space.
#[inline]
fn check_plain_bits(vm: &Vm, bits: u64) -> PyResult<()> {
    if (0x100_0000..MAX_BITS).contains(&bits) {
        vm.check_allocation((bits / 8) as usize, 2)
    } else {
        check_bits(vm, bits)
    }
}

/// `NotImplemented` unless both operands are ints, bools or instances of subclasses.
/// `&`, `|` and `^` make a bool of two bools. A long operation has safe points, which may run Python code.
#[inline]
pub fn binary(vm: &Vm, op: BinaryOp, left: &Value, right: &Value) -> PyResult {
    match (op, left.as_bool().zip(right.as_bool())) {
        (BinaryOp::And, Some((a, b))) => Ok((a & b).into()),
        (BinaryOp::Or, Some((a, b))) => Ok((a | b).into()),
        (BinaryOp::Xor, Some((a, b))) => Ok((a ^ b).into()),
        _ => as_ints(vm, op, left, right),
    }
}

/// Like [`binary`], but bools count only as numbers.
pub(super) fn as_ints(vm: &Vm, op: BinaryOp, left: &Value, right: &Value) -> PyResult {
    let (Some(a), Some(b)) = (Int::of(left), Int::of(right)) else { return Ok(Value::NOT_IMPLEMENTED) };
    let quick = match (a, b) {
        (Int::Small(a), Int::Small(b)) => small(op, a, b),
        _ => a.to_i128().zip(b.to_i128()).and_then(|(a, b)| wide(op, a, b)).map(Value::from),
    };
    if let Some(result) = quick {
        return Ok(result);
    }
    let (x, y) = (&*a.big(), &*b.big());
    if long::is_huge(x) || long::is_huge(y) {
        check_plain_bits(vm, x.bit_len().max(y.bit_len()) as u64)?;
    }
    Ok(match op {
        BinaryOp::Add => x + y,
        BinaryOp::Subtract => x - y,
        BinaryOp::And => x & y,
        BinaryOp::Or => x | y,
        BinaryOp::Xor => x ^ y,
        BinaryOp::Multiply => long::multiply(vm, x, y)?,
        BinaryOp::FloorDivide | BinaryOp::Remainder | BinaryOp::TrueDivide if y.is_zero() => {
            return Err(division_by_zero());
        }
        BinaryOp::FloorDivide => floor_divide(vm, x, y)?,
        BinaryOp::Remainder => floor_remainder(long::remainder(vm, x, y)?, y),
        BinaryOp::TrueDivide => return Ok(true_divide(x, y)?.into()),
        BinaryOp::LeftShift | BinaryOp::RightShift if b.is_negative() => raise!(ValueError, "negative shift count"),
        BinaryOp::LeftShift => shift_left(vm, x, y)?,
        BinaryOp::RightShift => x >> usize::try_from(y).unwrap_or(usize::MAX).min(x.bit_len()),
        BinaryOp::Power if b.is_negative() => return float::power(to_f64(left)?, to_f64(right)?),
        BinaryOp::Power if y.is_one() => return Ok(exact(left)),
        BinaryOp::Power => power(vm, x, y)?,
        BinaryOp::MatrixMultiply => return Ok(Value::NOT_IMPLEMENTED),
    }
    .into())
}

/// `None` where the operation raises, or needs wider numbers.
#[inline]
fn small(op: BinaryOp, a: i64, b: i64) -> Option<Value> {
    Some(match op {
        BinaryOp::Add => Value::int(a + b),
        BinaryOp::Subtract => Value::int(a - b),
        BinaryOp::FloorDivide if b != 0 => Value::int(small_floor_divide(a, b)),
        BinaryOp::Remainder if b != 0 => Value::int(small_remainder(a, b)),
        BinaryOp::TrueDivide => Value::float(small_true_divide(a, b)?),
        BinaryOp::Power => Value::int(small_power(a, b)?),
        _ => wide(op, a.into(), b.into())?.into(),
    })
}

#[inline]
fn wide(op: BinaryOp, a: i128, b: i128) -> Option<i128> {
    match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Subtract => a.checked_sub(b),
        BinaryOp::Multiply => a.checked_mul(b),
        BinaryOp::And => Some(a & b),
        BinaryOp::Or => Some(a | b),
        BinaryOp::Xor => Some(a ^ b),
        BinaryOp::FloorDivide if b > 0 => Some(a.div_euclid(b)),
        BinaryOp::Remainder if b > 0 => Some(a.rem_euclid(b)),
        BinaryOp::RightShift if b >= 0 => Some(a >> b.min(127)),
        BinaryOp::LeftShift if (0..a.unsigned_abs().leading_zeros().into()).contains(&b) => Some(a << b),
        _ => None,
    }
}

/// The short cut for hashes and random number generators, whose ints are not negative and fit in two words.
#[inline(always)]
pub fn double_word(op: BinaryOp, left: &Value, right: &Value) -> Option<Value> {
    let (a, b) = (left.as_double_word()?, right.as_double_word()?);
    Some(Value::double_word(match op {
        BinaryOp::Add => a.checked_add(b)?,
        BinaryOp::Subtract => a.checked_sub(b)?,
        BinaryOp::Multiply => a.checked_mul(b)?,
        BinaryOp::FloorDivide => a.checked_div(b)?,
        BinaryOp::Remainder => a.checked_rem(b)?,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::RightShift if b < 128 => a >> b,
        BinaryOp::LeftShift if b < 128 && b <= a.leading_zeros().into() => a << b,
        _ => return None,
    }))
}

/// The low 128 bits of `|n| >> shift`.
pub(super) fn magnitude_from_bit(n: &IBig, shift: usize) -> u128 {
    let word_bits = Word::BITS as usize;
    let mut words = n.as_sign_words().1.iter().skip(shift / word_bits).map(|&word| u128::from(word));
    let lowest = words.next().unwrap_or(0) >> (shift % word_bits);
    let places = (word_bits - shift % word_bits..128).step_by(word_bits);
    words.zip(places).fold(lowest, |bits, (word, place)| bits | word << place)
}

fn floor_divide(vm: &Vm, a: &IBig, b: &IBig) -> PyResult<IBig> {
    if a.sign() != b.sign() {
        return Ok(floor_divmod(vm, a, b)?.0);
    }
    // The leading bits nearly always settle a short quotient, however long the operands are.
    let shift = a.bit_len().saturating_sub(127);
    if (shift + 64..=a.bit_len()).contains(&b.bit_len()) {
        let (top_a, top_b) = (magnitude_from_bit(a, shift), magnitude_from_bit(b, shift));
        let least = top_a / (top_b + 1);
        if least == top_a / top_b {
            return Ok(least.into());
        }
    }
    if long::is_huge(a) { Ok(long::divide(vm, a, b)?.0) } else { Ok(a / b) }
}

/// Turns the remainder of a truncating division by `divisor` into that of a flooring one.
fn floor_remainder(truncated: IBig, divisor: &IBig) -> IBig {
    if truncated.is_zero() || truncated.sign() == divisor.sign() { truncated } else { truncated + divisor }
}

fn floor_divmod(vm: &Vm, a: &IBig, b: &IBig) -> PyResult<(IBig, IBig)> {
    let (quotient, remainder) = long::divide(vm, a, b)?;
    let rounded_up = !remainder.is_zero() && a.sign() != b.sign();
    Ok((if rounded_up { quotient - IBig::ONE } else { quotient }, floor_remainder(remainder, b)))
}

/// `NotImplemented` unless both operands are ints, bools or instances of subclasses.
pub fn divmod(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    Ok(Value::tuple(match (Int::of(left), Int::of(right)) {
        (Some(_), Some(Int::Small(0))) => return Err(division_by_zero()),
        (Some(Int::Small(a)), Some(Int::Small(b))) => {
            let quotient = small_floor_divide(a, b);
            [Value::int(quotient), Value::int(a - quotient * b)]
        }
        (Some(a), Some(b)) => <[IBig; 2]>::from(floor_divmod(vm, &a.big(), &b.big())?).map(Value::from),
        _ => return Ok(Value::NOT_IMPLEMENTED),
    }))
}

/// The multiple of the positive `unit` that is nearest to `n`; of two, the even multiple.
pub fn round_to_multiple(vm: &Vm, n: &IBig, unit: &IBig) -> PyResult<IBig> {
    let (quotient, remainder) = floor_divmod(vm, n, unit)?;
    let goes_up = (remainder << 1) + u8::from(quotient.bit(0)) > *unit;
    long::multiply(vm, &(quotient + u8::from(goes_up)), unit)
}

fn true_divide(a: &IBig, b: &IBig) -> PyResult<f64> {
    // Scale the quotient to 62 or 63 bits: enough to round, and a sticky bit stands for the rest.
    let scale = a.bit_len() as i64 - b.bit_len() as i64 - 62;
    let (numerator, denominator) = (a.abs() << (-scale).max(0) as usize, b.abs() << scale.max(0) as usize);
    let (quotient, remainder) = numerator.div_rem(denominator);
    let mantissa = leading_bits(&quotient).0 | u64::from(!remainder.is_zero());
    match float::compose(a.sign() != b.sign(), mantissa, scale) {
        x if x.is_finite() => Ok(x),
        _ => raise!(OverflowError, "integer division result too large for a float"),
    }
}

fn shift_left(vm: &Vm, n: &IBig, count: &IBig) -> PyResult<IBig> {
    if n.is_zero() {
        return Ok(IBig::ZERO);
    }
    let Ok(count) = isize::try_from(count) else { raise!(OverflowError, "too many digits in integer") };
    check_plain_bits(vm, n.bit_len() as u64 + count as u64)?;
    Ok(n << count as usize)
}

/// The exponent is not negative.
fn power(vm: &Vm, base: &IBig, exponent: &IBig) -> PyResult<IBig> {
    if exponent.is_zero() {
        return Ok(IBig::ONE);
    }
    if base.bit_len() <= 1 {
        return Ok(if exponent.bit(0) { base.clone() } else { base.abs() });
    }
    let exponent = usize::try_from(exponent).unwrap_or(usize::MAX);
    check_bits(vm, (base.bit_len() as u64).saturating_mul(exponent as u64))?;
    long::power(vm, base, exponent)
}

fn small_power_modulo(mut base: u64, mut exponent: u64, modulus: u64) -> u64 {
    let multiply = |a: u64, b: u64| match a.checked_mul(b) {
        Some(product) => product % modulus,
        None => (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64,
    };
    let mut power = 1;
    while exponent != 0 {
        if exponent & 1 == 1 {
            power = multiply(power, base);
        }
        (base, exponent) = (multiply(base, base), exponent >> 1);
    }
    power
}

/// `pow(base, exponent, modulus)`, or `NotImplemented` unless all are ints, bools or instances of subclasses.
pub fn power_modulo(vm: &Vm, base: &Value, exponent: &Value, modulus: &Value) -> PyResult {
    let (Some(base), Some(exponent), Some(modulus)) = (Int::of(base), Int::of(exponent), Int::of(modulus)) else {
        return Ok(Value::NOT_IMPLEMENTED);
    };
    match modulus {
        Int::Small(0) => raise!(ValueError, "pow() 3rd argument cannot be 0"),
        Int::Small(1 | -1) => return Ok(Value::int(0)),
        _ => {}
    }
    if let (Int::Small(base), Int::Small(exponent @ 0..), Int::Small(modulus @ 1..)) = (base, exponent, modulus) {
        return Ok(small_power_modulo(base.rem_euclid(modulus) as u64, exponent as u64, modulus as u64).into());
    }
    let (mut base, modulus) = (base.big(), modulus.big());
    if exponent.is_negative() {
        let inverse = long::inverse(vm, &base, &modulus)?;
        base = Cow::Owned(inverse.ok_or_else(|| error!(ValueError, "base is not invertible for the given modulus"))?);
    }
    Ok(floor_remainder(long::power_modulo(vm, &base, &(&*exponent.big()).unsigned_abs(), &modulus)?, &modulus).into())
}
