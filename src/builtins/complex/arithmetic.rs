//! Complex arithmetic by the rules of C's Annex G: a real operand is not made complex first, and a
//! result that should be infinite or zero does not come out as NaN.

use super::Complex;
use crate::builtins::float;
use crate::builtins::number::division_by_zero;
use crate::prelude::*;

/// Whole exponents up to this size are done by multiplying, which is exact for small operands.
const MAX_MULTIPLIED_EXPONENT: f64 = 100.0;

impl Complex {
    pub const ZERO: Complex = Complex::real(0.0);
    const ONE: Complex = Complex::real(1.0);

    pub const fn new(re: f64, im: f64) -> Complex {
        Complex { re, im }
    }

    pub const fn real(re: f64) -> Complex {
        Complex { re, im: 0.0 }
    }

    pub fn is_finite(self) -> bool {
        self.re.is_finite() && self.im.is_finite()
    }

    pub fn is_infinite(self) -> bool {
        self.re.is_infinite() || self.im.is_infinite()
    }

    fn is_all_nan(self) -> bool {
        self.re.is_nan() && self.im.is_nan()
    }

    /// `None` if it overflows.
    #[inline]
    pub fn checked_abs(self) -> Option<f64> {
        Some(self.re.hypot(self.im)).filter(|length| length.is_finite() || !self.is_finite())
    }

    pub fn phase(self) -> f64 {
        self.im.atan2(self.re)
    }

    #[inline]
    pub fn map(self, change: impl Fn(f64) -> f64) -> Complex {
        Complex::new(change(self.re), change(self.im))
    }

    pub(super) fn conjugate(self) -> Complex {
        Complex::new(self.re, -self.im)
    }

    /// The direction of an infinity: its infinite parts become one, and the others zero.
    fn direction(self) -> Complex {
        self.map(|part| f64::from(part.is_infinite()).copysign(part))
    }

    #[inline]
    fn naive_product(self, other: Complex) -> Complex {
        Complex::new(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)
    }

    #[inline]
    pub fn plus(self, other: Complex) -> Complex {
        Complex::new(self.re + other.re, self.im + other.im)
    }

    #[inline]
    pub fn minus(self, other: Complex) -> Complex {
        Complex::new(self.re - other.re, self.im - other.im)
    }

    #[inline]
    pub fn times(self, other: Complex) -> Complex {
        let product = self.naive_product(other);
        if product.is_all_nan() { self.infinite_product(other).unwrap_or(product) } else { product }
    }

    #[cold]
    fn infinite_product(self, other: Complex) -> Option<Complex> {
        let terms = [self.re * other.re, self.im * other.im, self.re * other.im, self.im * other.re];
        let tame = |z: Complex| match z.is_infinite() {
            true => z.direction(),
            false => z.map(|part| if part.is_nan() { 0_f64.copysign(part) } else { part }),
        };
        (self.is_infinite() || other.is_infinite() || terms.iter().any(|term| term.is_infinite()))
            .then(|| tame(self).naive_product(tame(other)).map(|part| part * f64::INFINITY))
    }

    /// `None` if the divisor is zero.
    pub fn over(self, divisor: Complex) -> Option<Complex> {
        let quotient = divisor.divide_scaled(
            |ratio| Complex::new(self.re + self.im * ratio, self.im - self.re * ratio),
            |ratio| Complex::new(self.re * ratio + self.im, self.im * ratio - self.re),
        )?;
        Some(match quotient.is_all_nan() {
            true if self.is_infinite() && divisor.is_finite() => {
                self.direction().naive_product(divisor.conjugate()).map(|part| part * f64::INFINITY)
            }
            true if self.is_finite() && divisor.is_infinite() => {
                self.naive_product(divisor.direction().conjugate()).map(|part| part * 0.0)
            }
            _ => quotient,
        })
    }

    /// `x / self`.
    fn under_real(self, x: f64) -> Option<Complex> {
        let quotient = self.divide_scaled(|ratio| Complex::new(x, -x * ratio), |ratio| Complex::new(x * ratio, -x))?;
        let is_zero = quotient.is_all_nan() && x.is_finite() && self.is_infinite();
        Some(if is_zero { self.direction().conjugate().map(|part| x * part * 0.0) } else { quotient })
    }

    /// Smith's division by `self`, which avoids overflow. The numerator depends on which part is the larger, and
    /// on the ratio of the smaller to it.
    fn divide_scaled(self, if_wide: impl Fn(f64) -> Complex, if_tall: impl Fn(f64) -> Complex) -> Option<Complex> {
        let is_wide = self.re.abs() >= self.im.abs();
        let (larger, smaller) = if is_wide { (self.re, self.im) } else { (self.im, self.re) };
        let ratio = smaller / larger;
        let numerator = if is_wide { if_wide(ratio) } else { if_tall(ratio) };
        (self != Complex::ZERO).then(|| numerator.map(|part| part / (larger + smaller * ratio)))
    }

    fn to_whole_power(self, exponent: i32) -> Option<Complex> {
        let (mut result, mut square) = (Complex::ONE, self);
        let mut bits = exponent.unsigned_abs();
        while bits != 0 {
            if bits & 1 == 1 {
                result = result.times(square);
            }
            square = square.times(square);
            bits >>= 1;
        }
        if exponent > 0 { Some(result) } else { Complex::ONE.over(result) }
    }

    fn to_any_power(self, exponent: Complex) -> Option<Complex> {
        if self == Complex::ZERO {
            let is_undefined = exponent.im != 0.0 || exponent.re < 0.0;
            return (!is_undefined).then_some(Complex::ZERO);
        }
        let (radius, angle) = (self.re.hypot(self.im), self.phase());
        let (mut length, mut phase) = (radius.powf(exponent.re), angle * exponent.re);
        if exponent.im != 0.0 {
            length *= (-angle * exponent.im).exp();
            phase += exponent.im * radius.ln();
        }
        let result = Complex::new(length * phase.cos(), length * phase.sin());
        // CPython reports the C library's refusal of an infinite angle in the same way as a power of zero.
        (!phase.is_infinite()).then_some(result)
    }
}

pub fn power(base: Complex, exponent: Complex) -> PyResult {
    let is_whole = exponent.im == 0.0 && exponent.re.fract() == 0.0 && exponent.re.abs() <= MAX_MULTIPLIED_EXPONENT;
    match if is_whole { base.to_whole_power(exponent.re as i32) } else { base.to_any_power(exponent) } {
        None => raise!(ZeroDivisionError, "zero to a negative or complex power"),
        Some(result) if result.is_infinite() => raise!(OverflowError, "complex exponentiation"),
        Some(result) => Ok(result.into()),
    }
}

#[derive(Clone, Copy)]
enum Operand {
    Real(f64),
    Complex(Complex),
}

impl Operand {
    #[inline]
    fn of(value: &Value) -> PyResult<Option<Operand>> {
        match value.get::<Complex>() {
            Some(z) => Ok(Some(Operand::Complex(**z))),
            None => Ok(float::operand(value)?.map(Operand::Real)),
        }
    }

    fn widened(self) -> Complex {
        match self {
            Operand::Real(x) => Complex::real(x),
            Operand::Complex(z) => z,
        }
    }
}

/// `NotImplemented` unless one operand is complex and the other complex, a float or an int.
pub fn binary(_: &Vm, op: BinaryOp, left: &Value, right: &Value) -> PyResult {
    use Operand::{Complex as Full, Real};
    let (Some(a), Some(b)) = (Operand::of(left)?, Operand::of(right)?) else { return Ok(Value::NOT_IMPLEMENTED) };
    let result = match (op, a, b) {
        (BinaryOp::Add, Full(z), Full(w)) => z.plus(w),
        (BinaryOp::Add, Full(z), Real(x)) | (BinaryOp::Add, Real(x), Full(z)) => Complex::new(z.re + x, z.im),
        (BinaryOp::Subtract, Full(z), Full(w)) => z.minus(w),
        (BinaryOp::Subtract, Full(z), Real(x)) => Complex::new(z.re - x, z.im),
        (BinaryOp::Subtract, Real(x), Full(z)) => Complex::new(x - z.re, -z.im),
        (BinaryOp::Multiply, Full(z), Full(w)) => z.times(w),
        (BinaryOp::Multiply, Full(z), Real(x)) | (BinaryOp::Multiply, Real(x), Full(z)) => z.map(|part| part * x),
        (BinaryOp::TrueDivide, Full(z), Full(w)) => z.over(w).ok_or_else(division_by_zero)?,
        (BinaryOp::TrueDivide, Full(_), Real(0.0)) => return Err(division_by_zero()),
        (BinaryOp::TrueDivide, Full(z), Real(x)) => z.map(|part| part / x),
        (BinaryOp::TrueDivide, Real(x), Full(z)) => z.under_real(x).ok_or_else(division_by_zero)?,
        (BinaryOp::Power, ..) => return power(a.widened(), b.widened()),
        _ => return Ok(Value::NOT_IMPLEMENTED),
    };
    Ok(result.into())
}
