//! Quotients and remainders.

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem};

use super::coefficient::LEAST_DECIMAL_DIGITS;
use super::condition::{DIVISION_BY_ZERO, DIVISION_IMPOSSIBLE, DIVISION_UNDEFINED, INVALID_OPERATION};
use super::environment::propagate_nans;
use super::{Env, FAR_EXPONENT, Number, digits};
use crate::prelude::*;

/// Which integer quotient a remainder belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Quotient {
    Truncated,
    Nearest,
}

impl Number {
    pub fn divide(&self, divisor: &Number, env: &mut Env) -> PyResult<Number> {
        let (negative, ideal) = (self.negative != divisor.negative, self.exponent - divisor.exponent);
        if let Some(quotient) = self.special_quotient(divisor, env) {
            return Ok(quotient);
        }
        if divisor.is_infinite() {
            return env.finish(Number::zero(negative, -FAR_EXPONENT));
        }
        if self.is_zero() {
            return env.finish(Number::zero(negative, ideal));
        }
        if env.settings.precision >= LEAST_DECIMAL_DIGITS
            && self.suits_decimal()
            && let Some(limb) = divisor.as_limb()
        {
            return self.quotient_in_decimal(divisor, limb, env);
        }
        if self.digits > digits::SMALL_DIGITS
            && let Some(quotient) = self.inexact_quotient(divisor, env)?
        {
            return Ok(quotient);
        }
        let mut zeros = (env.settings.precision + 1 + divisor.digits - self.digits).max(0);
        // A quotient that ends at all does so within this many places, however great the precision.
        let zeros_if_exact = divisor.coefficient().bit_len() as i64 - 1;
        let divide = |zeros| Ok::<_, PyErr>(self.padded(zeros, env)?.div_rem(divisor.coefficient()));
        let short = (2 * zeros_if_exact < zeros).then(|| divide(zeros_if_exact)).transpose()?;
        let (quotient, remainder) = match short {
            Some(exact) if exact.1.is_zero() => {
                zeros = zeros_if_exact;
                exact
            }
            _ => divide(zeros)?,
        };
        if remainder.is_zero() {
            return env.finish(Number::new(negative, quotient, ideal - zeros).raised_towards(ideal));
        }
        env.finish_inexact(negative, &quotient, ideal - zeros)
    }

    /// Rounds by the remainder, which spares a long quotient the passes that drop its guard digits. `None` if the
    /// quotient is exact, not normal, or not of the length foreseen.
    fn inexact_quotient(&self, divisor: &Number, env: &mut Env) -> PyResult<Option<Number>> {
        let settings = env.settings;
        if divisor.digits > digits::SMALL_DIGITS || settings.precision > 2 * self.digits {
            return Ok(None);
        }
        let length = (digits::log10(self.coefficient()) - digits::log10(divisor.coefficient())).floor() as i64 + 1;
        let zeros = settings.precision - length;
        if zeros < 0 {
            return Ok(None);
        }
        let (truncated, remainder) = self.padded(zeros, env)?.div_rem(divisor.coefficient());
        let quotient =
            Number::new(self.negative != divisor.negative, truncated, self.exponent - divisor.exponent - zeros);
        if remainder.is_zero() || quotient.digits != settings.precision || !quotient.is_normal(&settings) {
            return Ok(None);
        }
        env.finish_truncated(quotient, (remainder << 1).cmp(divisor.coefficient())).map(Some)
    }

    pub fn divide_integer(&self, divisor: &Number, env: &mut Env) -> PyResult<Number> {
        if let Some(quotient) = self.special_quotient(divisor, env) {
            return Ok(quotient);
        }
        if divisor.is_infinite() {
            return Ok(Number::zero(self.negative != divisor.negative, 0));
        }
        let (quotient, _) = self.long_division(divisor, Quotient::Truncated, env)?;
        env.finish(quotient)
    }

    pub fn remainder(&self, divisor: &Number, env: &mut Env) -> PyResult<Number> {
        self.remainder_for(divisor, Quotient::Truncated, env)
    }

    pub fn remainder_near(&self, divisor: &Number, env: &mut Env) -> PyResult<Number> {
        self.remainder_for(divisor, Quotient::Nearest, env)
    }

    pub fn divide_with_remainder(&self, divisor: &Number, env: &mut Env) -> PyResult<(Number, Number)> {
        if !self.is_finite() || !divisor.is_finite() || divisor.is_zero() {
            return Ok((self.divide_integer(divisor, env)?, self.remainder(divisor, env)?));
        }
        let (quotient, remainder) = self.long_division(divisor, Quotient::Truncated, env)?;
        Ok((env.finish(quotient)?, env.finish(remainder)?))
    }

    /// The quotient if it is a NaN or an infinity.
    #[inline]
    fn special_quotient(&self, divisor: &Number, env: &mut Env) -> Option<Number> {
        if self.is_finite() && !divisor.is_nan() && !divisor.is_zero() {
            return None;
        }
        Some(if let Some(nan) = env.propagate([self, divisor]) {
            nan
        } else if divisor.is_infinite() {
            env.fail(INVALID_OPERATION)
        } else if self.is_zero() {
            env.fail(DIVISION_UNDEFINED)
        } else {
            env.conditions |= if self.is_finite() { DIVISION_BY_ZERO } else { 0 };
            Number::infinity(self.negative != divisor.negative)
        })
    }

    fn remainder_for(&self, divisor: &Number, quotient: Quotient, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self, divisor);
        if self.is_infinite() || divisor.is_zero() {
            return Ok(env.fail(if self.is_zero() { DIVISION_UNDEFINED } else { INVALID_OPERATION }));
        }
        let remainder =
            if divisor.is_infinite() { self.clone() } else { self.long_division(divisor, quotient, env)?.1 };
        env.finish(remainder)
    }

    /// The exact integer quotient and remainder of finite numbers; NaNs if the quotient exceeds the precision.
    fn long_division(&self, divisor: &Number, kind: Quotient, env: &mut Env) -> PyResult<(Number, Number)> {
        let (negative, exponent) = (self.negative != divisor.negative, self.exponent.min(divisor.exponent));
        let places = self.adjusted() - divisor.adjusted();
        if self.is_zero() || places < -1 {
            return Ok((Number::zero(negative, 0), self.lowered_to(exponent, env)?));
        }
        if places <= env.settings.precision {
            let unit = divisor.padded(divisor.exponent - exponent, env)?;
            let (mut quotient, mut remainder) = self.padded(self.exponent - exponent, env)?.div_rem(&unit);
            let overshoots = kind == Quotient::Nearest && (&remainder << 1) + u8::from(quotient.bit(0)) > unit;
            if overshoots {
                quotient += UBig::ONE;
                remainder = unit - remainder;
            }
            let quotient = Number::new(negative, quotient, 0);
            if quotient.digits <= env.settings.precision {
                return Ok((quotient, Number::new(self.negative != overshoots, remainder, exponent)));
            }
        }
        Ok((env.fail(DIVISION_IMPOSSIBLE), Number::NAN))
    }
}
