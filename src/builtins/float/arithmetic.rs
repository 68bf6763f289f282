//! The binary operators and comparisons of floats.

use std::cmp::Ordering;

use crate::builtins::complex::{self, Complex};
use crate::builtins::int::{self, Int};
use crate::builtins::number::division_by_zero;
use crate::prelude::*;

/// A float, an int or an instance of a subclass, as a float; `None` for anything else.
#[inline]
pub fn operand(value: &Value) -> PyResult<Option<f64>> {
    match value.unwrapped().as_float() {
        Some(x) => Ok(Some(x)),
        None => value.is_int_like().then(|| int::to_f64(value)).transpose(),
    }
}

/// `NotImplemented` unless each operand is a float or an int, or an instance of a subclass.
pub fn binary(_: &Vm, op: BinaryOp, left: &Value, right: &Value) -> PyResult {
    let (Some(a), Some(b)) = (operand(left)?, operand(right)?) else { return Ok(Value::NOT_IMPLEMENTED) };
    Ok(Value::float(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Subtract => a - b,
        BinaryOp::Multiply => a * b,
        BinaryOp::TrueDivide | BinaryOp::FloorDivide | BinaryOp::Remainder if b == 0.0 => {
            return Err(division_by_zero());
        }
        BinaryOp::TrueDivide => a / b,
        BinaryOp::FloorDivide => floor_divide(a, b),
        BinaryOp::Remainder => remainder(a, b),
        BinaryOp::Power => return power(a, b),
        _ => return Ok(Value::NOT_IMPLEMENTED),
    }))
}

/// `NotImplemented` unless each operand is a float or an int, or an instance of a subclass.
pub fn divmod(left: &Value, right: &Value) -> PyResult {
    match (operand(left)?, operand(right)?) {
        (Some(_), Some(0.0)) => Err(division_by_zero()),
        (Some(a), Some(b)) => Ok(Value::tuple([floor_divide(a, b).into(), remainder(a, b).into()])),
        _ => Ok(Value::NOT_IMPLEMENTED),
    }
}

/// `right` is not zero.
#[inline]
pub fn floor_divide(left: f64, right: f64) -> f64 {
    let truncated = left % right;
    let is_rounded_up = truncated != 0.0 && (truncated < 0.0) != (right < 0.0);
    let quotient = (left - truncated) / right - f64::from(is_rounded_up);
    if quotient == 0.0 {
        return 0_f64.copysign(left / right);
    }
    // The quotient is whole but for the rounding error of the division.
    let below = quotient.floor();
    if quotient - below > 0.5 { below + 1.0 } else { below }
}

/// `right` is not zero.
#[inline]
pub fn remainder(left: f64, right: f64) -> f64 {
    match left % right {
        0.0 => 0_f64.copysign(right),
        truncated if (truncated < 0.0) != (right < 0.0) => truncated + right,
        truncated => truncated,
    }
}

/// What rounding takes from `x * x`, exactly: Dekker's product, which needs no fused multiplication.
#[inline(always)]
fn error_of_square(x: f64) -> f64 {
    let scaled = x * 134_217_729.0;
    let high = scaled - (scaled - x);
    let low = x - high;
    high * high - x * x + 2.0 * high * low + low * low
}

/// `a ** 2` or `a ** 0.5`, where that is sure to be what the C library's `pow` gives.
///
/// `pow` may be 0.54 of the last place out, so it does not always round as `*` and `sqrt` do. But if the rounded result
/// is within 0.45 of the true one, every other float is too far away.
#[inline(always)]
fn square_or_root(a: f64, b: f64) -> Option<f64> {
    let (rounded, error) = match b {
        _ if !(1e-100..1e100).contains(&a.abs()) => return None,
        2.0 => (a * a, error_of_square(a)),
        0.5 => {
            let root = a.sqrt();
            (root, (a - root * root - error_of_square(root)) / (2.0 * root))
        }
        _ => return None,
    };
    (rounded + error * (0.5 / 0.45) == rounded).then_some(rounded)
}

/// `None` if the power raises or is complex.
#[inline]
pub fn plain_power(a: f64, b: f64) -> Option<f64> {
    let result = square_or_root(a, b).unwrap_or_else(|| a.powf(b));
    (result.is_finite() || !a.is_finite() || !b.is_finite()).then_some(result)
}

pub fn power(a: f64, b: f64) -> PyResult {
    if a < 0.0 && a.is_finite() && b.is_finite() && b.fract() != 0.0 {
        return complex::power(Complex::real(a), Complex::real(b));
    }
    match plain_power(a, b) {
        Some(result) => Ok(result.into()),
        None if a == 0.0 => raise!(ZeroDivisionError, "zero to a negative power"),
        None => {
            let arguments = Tuple::of([libc::ERANGE.into(), "Numerical result out of range".into()]);
            Err(PyErr::with_arguments(Exc::OverflowError, arguments))
        }
    }
}

/// Exact for ints of any size; `None` unless `right` is a float or an int.
#[inline]
pub fn compare(op: CompareOp, left: f64, right: &Value) -> Option<bool> {
    if let Some(right) = right.unwrapped().as_float() {
        return Some(op.holds(&left, &right));
    }
    Some(match Int::of(right)? {
        Int::Small(n) if n.unsigned_abs() <= 1 << 53 => op.holds(&left, &(n as f64)),
        _ if !left.is_finite() => op.holds(&left, &0.0),
        // A float near so large an int has no fraction.
        n => op.holds(&int::truncate(left).cmp(&n.big()), &Ordering::Equal),
    })
}
