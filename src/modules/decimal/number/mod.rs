//! The General Decimal Arithmetic specification, on a plain Rust type.
//!
//! An operation takes an [`Env`], which holds its settings and collects the conditions that it meets. It fails only
//! for lack of memory or on an interrupt.

mod arithmetic;
mod coefficient;
mod compare;
mod digits;
mod digitwise;
mod division;
mod environment;
mod functions;
mod limbs;
mod power;
mod rescale;
mod rounding;
mod scaling;
mod series;
mod text;

use coefficient::Coefficient;
use dashu_int::UBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
pub use environment::{Conditions, Env, MAX_EXPONENT, MAX_PRECISION, Settings, condition};
pub use rounding::Rounding;
pub use text::{Notation, write_exponent};

use crate::prelude::*;

/// Beyond the range of every context, yet far from overflowing an `i64`. Exponents from outside saturate here.
pub const FAR_EXPONENT: i64 = 4_000_000_000_000_000_000;

/// In the total order of magnitudes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    Finite,
    Infinite,
    SignalingNan,
    QuietNan,
}

/// `coefficient * 10 ** exponent`, or a special value, whose exponent is zero.
#[derive(Clone)]
pub struct Number {
    /// For a NaN, its payload.
    coefficient: Coefficient,
    /// The length of the coefficient. Zero has one digit.
    digits: i64,
    pub exponent: i64,
    pub negative: bool,
    pub form: Form,
}

impl Number {
    pub const NAN: Number = Number::special(false, Form::QuietNan);
    pub const ONE: Number = Number::unit(false, 0);

    #[inline]
    pub fn new(negative: bool, coefficient: UBig, exponent: i64) -> Number {
        Number {
            digits: digits::count(&coefficient),
            coefficient: Coefficient::Binary(coefficient),
            exponent,
            negative,
            form: Form::Finite,
        }
    }

    #[inline]
    fn small(negative: bool, coefficient: u128, exponent: i64) -> Number {
        let digits = digits::count_small(coefficient);
        Number { coefficient: Coefficient::Binary(coefficient.into()), digits, exponent, negative, form: Form::Finite }
    }

    pub const fn zero(negative: bool, exponent: i64) -> Number {
        Number { coefficient: Coefficient::Binary(UBig::ZERO), digits: 1, exponent, negative, form: Form::Finite }
    }

    /// A power of ten.
    pub const fn unit(negative: bool, exponent: i64) -> Number {
        Number { coefficient: Coefficient::Binary(UBig::ONE), digits: 1, exponent, negative, form: Form::Finite }
    }

    pub const fn special(negative: bool, form: Form) -> Number {
        Number { coefficient: Coefficient::Binary(UBig::ZERO), digits: 1, exponent: 0, negative, form }
    }

    pub const fn infinity(negative: bool) -> Number {
        Number::special(negative, Form::Infinite)
    }

    #[inline]
    pub fn of_int(n: i64) -> Number {
        Number::small(n < 0, n.unsigned_abs().into(), 0)
    }

    pub fn of_big_int(n: &IBig) -> Number {
        Number::new(*n < IBig::ZERO, n.unsigned_abs(), 0)
    }

    #[inline]
    pub fn coefficient(&self) -> &UBig {
        self.coefficient.binary()
    }

    pub fn digits(&self) -> i64 {
        self.digits
    }

    /// The exponent of the first digit.
    #[inline]
    pub fn adjusted(&self) -> i64 {
        self.exponent + self.digits - 1
    }

    #[inline]
    pub fn is_finite(&self) -> bool {
        self.form == Form::Finite
    }

    #[inline]
    pub fn is_infinite(&self) -> bool {
        self.form == Form::Infinite
    }

    #[inline]
    pub fn is_nan(&self) -> bool {
        self.form > Form::Infinite
    }

    #[inline]
    pub fn is_signaling(&self) -> bool {
        self.form == Form::SignalingNan
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.is_finite() && self.coefficient.is_zero()
    }

    pub fn is_normal(&self, settings: &Settings) -> bool {
        self.is_finite() && !self.is_zero() && self.adjusted() >= settings.min_exponent
    }

    pub fn is_subnormal(&self, settings: &Settings) -> bool {
        self.is_finite() && !self.is_zero() && self.adjusted() < settings.min_exponent
    }

    fn is_integer(&self) -> bool {
        self.is_finite() && (self.exponent >= 0 || self.split(-self.exponent).1.is_zero())
    }

    /// For an integer.
    fn is_odd(&self) -> bool {
        self.exponent <= 0 && self.split(-self.exponent).0.bit(0)
    }

    /// The value of an operand that counts places, which must be written as a plain integer.
    fn as_count(&self, limit: i64) -> Option<i64> {
        let count = i64::try_from(self.coefficient()).ok().filter(|&count| count <= limit)?;
        (self.is_finite() && self.exponent == 0).then_some(if self.negative { -count } else { count })
    }

    pub fn with_sign(&self, negative: bool) -> Number {
        Number { negative, ..self.clone() }
    }

    /// The coefficient without its last `places` digits, and those digits.
    fn split(&self, places: i64) -> (UBig, UBig) {
        if places >= self.digits {
            return (UBig::ZERO, self.coefficient().clone());
        }
        digits::split(self.coefficient(), places)
    }

    /// The coefficient with `zeros` more digits.
    #[inline]
    fn padded(&self, zeros: i64, env: &Env) -> PyResult<UBig> {
        if self.coefficient.is_zero() {
            return Ok(UBig::ZERO);
        }
        env.reserve(self.digits + zeros)?;
        Ok(digits::pad(self.coefficient(), zeros))
    }

    /// The same value with an exponent that is no greater.
    #[inline]
    fn lowered_to(&self, exponent: i64, env: &Env) -> PyResult<Number> {
        let zeros = self.exponent - exponent;
        let digits = if self.coefficient.is_zero() { 1 } else { self.digits + zeros };
        Ok(Number { coefficient: Coefficient::Binary(self.padded(zeros, env)?), digits, exponent, ..*self })
    }

    /// The same value without trailing zeros, as far as the exponent stays within `limit`. Not for zero.
    fn raised_towards(self, limit: i64) -> Number {
        let most = (limit - self.exponent).min(self.digits - 1);
        if let Some(n) = self.coefficient.decimal() {
            return self.rounded_to(self.exponent + limbs::count_trailing_zeros(n).min(most).max(0), Rounding::Down).0;
        }
        let mut coefficient = self.coefficient.into_binary();
        let removed = digits::strip_zeros(&mut coefficient, most);
        let (digits, exponent) = (self.digits - removed, self.exponent + removed);
        Number {
            coefficient: Coefficient::Binary(coefficient),
            digits,
            exponent,
            negative: self.negative,
            form: self.form,
        }
    }
}
