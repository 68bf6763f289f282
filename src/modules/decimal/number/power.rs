//! Powers. As in CPython, they are worked out with guard digits and rounded once more, which is correct in all but
//! the rarest cases. The numbers of guard digits are CPython's, so that those cases agree too.

use std::cmp::Ordering;

use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::ops::BitTest;

use super::condition::{INEXACT, ROUNDED};
use super::environment::propagate_nans;
use super::{Env, Number, Rounding, Settings, digits};
use crate::prelude::*;

/// The logarithm may have 19 digits before its point.
const REAL_GUARD_DIGITS: i64 = 19 + 4;

impl Number {
    pub fn power(&self, exponent: &Number, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self, exponent);
        let is_integer = exponent.is_integer();
        let negative = self.negative && is_integer && exponent.is_odd();
        if exponent.is_zero() {
            return if self.is_zero() { env.invalid() } else { Ok(Number::ONE) };
        }
        if self.negative && !self.is_zero() && !is_integer {
            return env.invalid();
        }
        let grows = match self.magnitude_order(&Number::ONE) {
            Ordering::Equal => return self.power_of_one(exponent, negative, env),
            order => order.is_gt() != exponent.negative,
        };
        if self.is_zero() || self.is_infinite() || exponent.is_infinite() {
            return Ok(if grows { Number::infinity(negative) } else { Number::zero(negative, 0) });
        }
        let range = if grows { env.settings.max_exponent } else { env.settings.tiny_exponent() };
        if self.least_scale_of_logarithm(env)? + exponent.adjusted() > length_of(range) {
            return if grows { env.overflow(negative) } else { env.underflow(negative) };
        }
        if is_integer { self.integer_power(exponent, negative, env) } else { self.real_power(exponent, env) }
    }

    /// The base's trailing zeros multiply, up to the precision.
    fn power_of_one(&self, exponent: &Number, negative: bool, env: &mut Env) -> PyResult<Number> {
        let most = env.settings.precision - 1;
        let zeros = if !exponent.is_integer() {
            env.conditions |= INEXACT | ROUNDED;
            most
        } else if exponent.negative {
            0
        } else {
            let zeros = exponent.multiply_exactly(&Number::of_int(-self.exponent), env)?;
            if zeros.order(&Number::of_int(most)).is_gt() {
                env.conditions |= ROUNDED;
                most
            } else {
                i64::try_from(zeros.integer_magnitude(env)?).unwrap_or(most)
            }
        };
        Number::unit(negative, 0).lowered_to(-zeros, env)
    }

    /// A lower bound of `log10(abs(log10(abs(self))))`.
    fn least_scale_of_logarithm(&self, env: &Env) -> PyResult<i64> {
        Ok(match self.adjusted() {
            adjusted @ 1.. => length_of(adjusted) - 1,
            adjusted @ ..-1 => length_of(adjusted + 1) - 1,
            adjusted => {
                let distance = self.subtract(&Number::unit(self.negative, 0), &mut env.nested(Settings::WIDEST))?;
                distance.adjusted() - adjusted - 2
            }
        })
    }

    fn integer_power(&self, exponent: &Number, negative: bool, env: &mut Env) -> PyResult<Number> {
        let count = exponent.integer_magnitude(env)?;
        let precision = env.settings.precision + exponent.adjusted() + 3 + i64::from(exponent.negative);
        let mut working =
            env.nested(Settings { precision, rounding: Rounding::HalfEven, clamp: false, ..env.settings });
        let base = if exponent.negative { Number::ONE.divide(self, &mut working)? } else { self.clone() };
        if precision > 1 << 20 && !base.coefficient.is_zero() {
            // Without this, a hopeless power would fail only after squaring its way through all the memory.
            env.reserve(precision.min((digits::log10(base.coefficient()) * count.to_f64().value()) as i64))?;
        }
        let mut result = base.clone();
        for bit in (0..count.bit_len() - 1).rev() {
            env.poll()?;
            result = result.multiply(&result, &mut working)?;
            if count.bit(bit) {
                result = result.multiply(&base, &mut working)?;
            }
            if result.is_infinite() || result.is_zero() {
                break;
            }
        }
        env.conditions |= working.conditions;
        if result.is_infinite() { env.overflow(negative) } else { env.finish(Number { negative, ..result }) }
    }

    fn real_power(&self, exponent: &Number, env: &mut Env) -> PyResult<Number> {
        let precision = env.settings.precision.max(self.digits) + REAL_GUARD_DIGITS;
        let mut working = env.nested(Settings { precision, ..Settings::WIDEST });
        let result = self.ln(&mut working)?.multiply(exponent, &mut working)?.exp(&mut working)?;
        env.conditions |= INEXACT | ROUNDED;
        if result.is_infinite() {
            env.overflow(false)
        } else if result.is_zero() {
            // CPython takes this zero as it is, whatever the rounding.
            env.conditions |= working.conditions;
            env.finish(result)
        } else if result.order(&Number::ONE).is_eq() {
            let one = Number::ONE.lowered_to(1 - env.settings.precision, env)?;
            env.finish(one)
        } else {
            env.finish(result)
        }
    }

    pub fn power_modulo(&self, exponent: &Number, modulus: &Number, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self, exponent, modulus);
        if ![self, exponent, modulus].into_iter().all(Number::is_integer)
            || modulus.is_zero()
            || modulus.adjusted() >= env.settings.precision
            || if exponent.is_zero() { self.is_zero() } else { exponent.negative }
        {
            return env.invalid();
        }
        let (negative, modulus) = (self.negative && exponent.is_odd(), modulus.integer_magnitude(env)?);
        if modulus.is_one() {
            return Ok(Number::zero(negative, 0));
        }
        // The base's trailing zeros are not written out, for there may be more than memory holds.
        let ring = ConstDivisor::new(modulus);
        let zeros = ring.reduce(10_u8).pow(&UBig::from(self.exponent.max(0).unsigned_abs()));
        let base = ring.reduce(self.split((-self.exponent).max(0)).0) * zeros;
        Ok(Number::new(negative, base.pow(&exponent.integer_magnitude(env)?).residue(), 0))
    }
}

fn length_of(n: i64) -> i64 {
    digits::count_small(n.unsigned_abs().into())
}
