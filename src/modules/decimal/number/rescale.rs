//! Operations on the exponent, and a number's neighbours.

use std::cmp::Ordering;

use dashu_int::UBig;

use super::condition::{CLAMPED, DIVISION_BY_ZERO, INEXACT, OVERFLOW, ROUNDED, SUBNORMAL, UNDERFLOW};
use super::environment::propagate_nans;
use super::{Conditions, Env, FAR_EXPONENT, Number, Rounding, Settings};
use crate::prelude::*;

impl Number {
    /// A finite number with the exponent given, and the conditions met on the way.
    #[inline]
    fn rescaled(&self, exponent: i64, env: &Env) -> PyResult<(Number, Conditions)> {
        if exponent <= self.exponent || self.is_zero() {
            return Ok((self.lowered_to(exponent, env)?, 0));
        }
        let (rounded, is_inexact) = self.rounded_to(exponent, env.settings.rounding);
        Ok((rounded, if is_inexact { ROUNDED | INEXACT } else { ROUNDED }))
    }

    pub fn quantize(&self, model: &Number, env: &mut Env) -> PyResult<Number> {
        if !self.is_finite() || !model.is_finite() {
            propagate_nans!(env: self, model);
            return if self.form == model.form { Ok(self.clone()) } else { env.invalid() };
        }
        let (settings, exponent) = (env.settings, model.exponent);
        if !(settings.tiny_exponent()..=settings.max_exponent).contains(&exponent)
            || (!self.is_zero() && self.adjusted() - exponent >= settings.precision)
        {
            return env.invalid();
        }
        let (result, conditions) = self.rescaled(exponent, env)?;
        if result.digits > settings.precision || result.adjusted() > settings.max_exponent {
            return env.invalid();
        }
        env.conditions |= conditions;
        env.finish(result)
    }

    pub fn to_integral_exact(&self, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self);
        let (result, conditions) = self.rescaled(self.exponent.max(0), env)?;
        env.conditions |= conditions;
        Ok(result)
    }

    pub fn to_integral(&self, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self);
        Ok(self.rescaled(self.exponent.max(0), env)?.0)
    }

    /// The magnitude of a finite number once it is rounded to an integer.
    pub fn integer_magnitude(&self, env: &Env) -> PyResult<UBig> {
        Ok(self.rescaled(0, env)?.0.coefficient.into_binary())
    }

    /// The magnitude of a finite number as a fraction in lowest terms.
    pub fn ratio(&self, env: &Env) -> PyResult<(UBig, UBig)> {
        if self.exponent >= 0 || self.is_zero() {
            return Ok((self.integer_magnitude(env)?, UBig::ONE));
        }
        env.reserve(-self.exponent)?;
        let (places, five) = (self.exponent.unsigned_abs() as usize, UBig::from(5_u8));
        let twos = self.coefficient().trailing_zeros().unwrap_or(0).min(places);
        let mut numerator = self.coefficient() >> twos;
        let fives = numerator.remove(&five).unwrap_or(0);
        numerator *= five.pow(fives.saturating_sub(places));
        Ok((numerator, five.pow(places.saturating_sub(fives)) << (places - twos)))
    }

    pub fn normalize(&self, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self);
        let n = env.finish(self.clone())?;
        Ok(if n.coefficient.is_zero() {
            Number { exponent: 0, ..n }
        } else {
            n.raised_towards(env.settings.exponent_limit())
        })
    }

    pub fn logb(&self, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self);
        if self.coefficient.is_zero() {
            env.conditions |= if self.is_zero() { DIVISION_BY_ZERO } else { 0 };
            return Ok(Number::infinity(self.is_zero()));
        }
        env.finish(Number::of_int(self.adjusted()))
    }

    pub fn scaleb(&self, places: &Number, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self, places);
        let Some(places) = places.as_count(2 * (env.settings.max_exponent + env.settings.precision)) else {
            return env.invalid();
        };
        let exponent = if self.is_finite() { (self.exponent + places).clamp(-FAR_EXPONENT, FAR_EXPONENT) } else { 0 };
        env.finish(Number { exponent, ..self.clone() })
    }

    pub fn next_plus(&self, env: &mut Env) -> PyResult<Number> {
        self.neighbour(false, env)
    }

    pub fn next_minus(&self, env: &mut Env) -> PyResult<Number> {
        self.neighbour(true, env)
    }

    fn neighbour(&self, downwards: bool, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self);
        if self.is_infinite() {
            return if self.negative == downwards { Ok(self.clone()) } else { env.greatest(self.negative) };
        }
        let rounding = if downwards { Rounding::Floor } else { Rounding::Ceiling };
        let mut directed = env.nested(Settings { rounding, ..env.settings });
        let rounded = directed.finish(self.clone())?;
        if directed.conditions & INEXACT != 0 {
            return Ok(rounded);
        }
        rounded.add(&Number::unit(downwards, env.settings.tiny_exponent() - 1), &mut directed)
    }

    pub fn next_toward(&self, target: &Number, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self, target);
        let next = match self.order(target) {
            Ordering::Equal => return Ok(self.with_sign(target.negative)),
            order => self.neighbour(order.is_gt(), env)?,
        };
        if next.is_infinite() {
            env.conditions |= OVERFLOW | INEXACT | ROUNDED;
        } else if next.adjusted() < env.settings.min_exponent {
            env.conditions |= UNDERFLOW | SUBNORMAL | INEXACT | ROUNDED | if next.is_zero() { CLAMPED } else { 0 };
        }
        Ok(next)
    }
}
