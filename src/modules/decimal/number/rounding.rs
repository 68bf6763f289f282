//! Rounding, and the fitting of an exact result to a context.

use std::cmp::Ordering;

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::condition::{CLAMPED, INEXACT, OVERFLOW, ROUNDED, SUBNORMAL, UNDERFLOW};
use super::{Env, FAR_EXPONENT, Number, digits};
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rounding {
    Up,
    Down,
    Ceiling,
    Floor,
    HalfUp,
    HalfDown,
    HalfEven,
    ZeroFiveUp,
}

impl Rounding {
    /// Whether an inexact magnitude goes up from `kept`. `lost` compares the rest with half a unit.
    #[inline]
    pub(super) fn goes_up(self, negative: bool, kept: &UBig, lost: Ordering) -> bool {
        match self {
            Rounding::Up => true,
            Rounding::Down => false,
            Rounding::Ceiling => !negative,
            Rounding::Floor => negative,
            Rounding::HalfUp => lost.is_ge(),
            Rounding::HalfDown => lost.is_gt(),
            Rounding::HalfEven => lost.is_gt() || (lost.is_eq() && kept.bit(0)),
            Rounding::ZeroFiveUp => kept % 5_u8 == 0,
        }
    }
}

impl Number {
    /// Rounds to a greater exponent, and tells whether that changed the value.
    #[inline]
    pub fn rounded_to(&self, exponent: i64, rounding: Rounding) -> (Number, bool) {
        if self.is_decimal() {
            return self.rounded_in_decimal(exponent, rounding);
        }
        let places = exponent - self.exponent;
        let (mut kept, lost) = if places > self.digits {
            (UBig::ZERO, (!self.is_zero()).then_some(Ordering::Less))
        } else {
            digits::truncate(self.coefficient(), places)
        };
        if lost.is_some_and(|lost| rounding.goes_up(self.negative, &kept, lost)) {
            kept += UBig::ONE;
        }
        (Number::new(self.negative, kept, exponent), lost.is_some())
    }

    /// Rounds to at most `precision` digits.
    pub fn shortened(self, precision: i64, rounding: Rounding) -> Number {
        if self.digits <= precision {
            return self;
        }
        self.rounded_to(self.exponent + self.digits - precision, rounding).0.without_carry(precision)
    }

    /// Drops the zero by which rounding 99...9 up has passed the precision.
    #[inline]
    fn without_carry(self, precision: i64) -> Number {
        if self.digits > precision { self.rounded_to(self.exponent + 1, Rounding::Down).0 } else { self }
    }

    pub(super) fn last_digits(&self, count: i64) -> Number {
        Number { form: self.form, ..Number::new(self.negative, self.split(count).1, self.exponent) }
    }
}

impl Env<'_> {
    /// Fits an exact result to the precision and the range of exponents.
    #[inline]
    pub fn finish(&mut self, n: Number) -> PyResult<Number> {
        let settings = &self.settings;
        let is_normal = n.is_finite() && (settings.min_exponent..=settings.max_exponent).contains(&n.adjusted());
        if is_normal && n.digits <= settings.precision && !settings.clamp { Ok(n) } else { self.fit(n) }
    }

    /// Like `finish`, for a value strictly between `truncated` and the next number of its length, which exceeds
    /// the precision.
    pub(super) fn finish_inexact(&mut self, negative: bool, truncated: &UBig, exponent: i64) -> PyResult<Number> {
        self.fit(Number::new(negative, digits::pad(truncated, 1) + UBig::ONE, exponent - 1))
    }

    /// Like `finish`, for a value a little beyond a normal number of the full precision. `lost` compares the
    /// difference with half a unit.
    pub(super) fn finish_truncated(&mut self, mut n: Number, lost: Ordering) -> PyResult<Number> {
        self.conditions |= ROUNDED | INEXACT;
        if self.settings.rounding.goes_up(n.negative, n.coefficient(), lost) {
            n = Number::new(n.negative, n.coefficient.into_binary() + UBig::ONE, n.exponent);
        }
        self.finish(n)
    }

    fn fit(&mut self, mut n: Number) -> PyResult<Number> {
        let settings = self.settings;
        if !n.is_finite() {
            return Ok(n.last_digits(settings.payload_limit()));
        }
        if n.is_zero() {
            let exponent = n.exponent.clamp(settings.tiny_exponent(), settings.exponent_limit());
            self.conditions |= if exponent == n.exponent { 0 } else { CLAMPED };
            return Ok(Number { exponent, ..n });
        }
        let is_subnormal = n.adjusted() < settings.min_exponent;
        self.conditions |= if is_subnormal { SUBNORMAL } else { 0 };
        let least = settings.tiny_exponent().max(n.exponent + n.digits - settings.precision);
        if n.exponent < least {
            let (rounded, is_inexact) = n.rounded_to(least, settings.rounding);
            n = rounded.without_carry(settings.precision);
            self.conditions |= match (is_inexact, is_subnormal) {
                (false, _) => ROUNDED,
                (true, false) => ROUNDED | INEXACT,
                (true, true) if n.is_zero() => ROUNDED | INEXACT | UNDERFLOW | CLAMPED,
                (true, true) => ROUNDED | INEXACT | UNDERFLOW,
            };
        }
        if n.adjusted() > settings.max_exponent {
            return self.overflow(n.negative);
        }
        if n.exponent > settings.exponent_limit() {
            self.conditions |= CLAMPED;
            return n.lowered_to(settings.exponent_limit(), self);
        }
        Ok(n)
    }

    #[cold]
    pub(super) fn overflow(&mut self, negative: bool) -> PyResult<Number> {
        self.conditions |= OVERFLOW | INEXACT | ROUNDED;
        let last_digit = UBig::from(9_u8);
        if self.settings.rounding.goes_up(negative, &last_digit, Ordering::Greater) {
            return Ok(Number::infinity(negative));
        }
        self.greatest(negative)
    }

    /// The result for a value far below the least number.
    #[cold]
    pub(super) fn underflow(&mut self, negative: bool) -> PyResult<Number> {
        self.fit(Number::unit(negative, -FAR_EXPONENT))
    }

    /// The finite number of the greatest magnitude.
    pub(super) fn greatest(&self, negative: bool) -> PyResult<Number> {
        let nines = Number::ONE.padded(self.settings.precision, self)? - UBig::ONE;
        Ok(Number::new(negative, nines, self.settings.top_exponent()))
    }
}
