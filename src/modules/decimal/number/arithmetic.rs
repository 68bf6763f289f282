//! Signs, sums and products.

use std::cmp::Ordering;

use super::digits::{SMALL_DIGITS, SMALL_POWERS};
use super::environment::propagate_nans;
use super::{Env, Number, Rounding, condition, limbs};
use crate::prelude::*;

impl Number {
    pub fn plus(&self, env: &mut Env) -> PyResult<Number> {
        self.signed(self.negative, env)
    }

    pub fn minus(&self, env: &mut Env) -> PyResult<Number> {
        self.signed(!self.negative, env)
    }

    pub fn abs(&self, env: &mut Env) -> PyResult<Number> {
        self.signed(false, env)
    }

    /// As if added to zero, which makes a zero positive unless rounding is towards the floor.
    fn signed(&self, negative: bool, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self);
        env.finish(self.with_sign(negative && (!self.is_zero() || env.settings.rounding == Rounding::Floor)))
    }

    #[inline]
    pub fn add(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        self.add_signed(other, other.negative, env)
    }

    #[inline]
    pub fn subtract(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        self.add_signed(other, !other.negative, env)
    }

    /// Adds `other`, taking it to have the sign given.
    #[inline]
    fn add_signed(&self, other: &Number, other_negative: bool, env: &mut Env) -> PyResult<Number> {
        let exponent = self.exponent.min(other.exponent);
        let aligned = |n: &Number, negative: bool| {
            let zeros = n.exponent - exponent;
            let coefficient = n.coefficient.small().filter(|_| n.is_finite() && n.digits + zeros < SMALL_DIGITS);
            let magnitude = (coefficient? * SMALL_POWERS[zeros as usize]) as i128;
            Some(if negative { -magnitude } else { magnitude })
        };
        match (aligned(self, self.negative), aligned(other, other_negative)) {
            (Some(a), Some(b)) if a + b != 0 => env.finish(Number::small(a + b < 0, (a + b).unsigned_abs(), exponent)),
            _ => self.add_in_general(other, other_negative, env),
        }
    }

    fn add_in_general(&self, other: &Number, other_negative: bool, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self, other);
        let signs_differ = self.negative != other_negative;
        match (self.is_infinite(), other.is_infinite()) {
            (true, true) if signs_differ => return env.invalid(),
            (true, _) => return Ok(self.clone()),
            (_, true) => return Ok(Number::infinity(other_negative)),
            _ => {}
        }
        let (high, mut low, high_negative) =
            if self.exponent >= other.exponent { (self, other, self.negative) } else { (other, self, other_negative) };

        // Digits below those that decide the rounding matter only by not being zero, unless leading digits cancel.
        let negligible = high.exponent + (high.digits - env.settings.precision - 2).min(-1);
        // The greater operand is likely to be a running total, which should not change its form at every step.
        let (greater, lesser) = if high.adjusted() >= low.adjusted() { (high, low) } else { (low, high) };
        let in_decimal = greater.is_decimal() || (lesser.is_decimal() && greater.suits_decimal());
        let stand_in;
        if !high.is_zero() && low.adjusted() < negligible {
            stand_in = if low.is_zero() { Number::zero(false, negligible) } else { Number::unit(false, negligible) };
            low = &stand_in;
        } else if negligible - low.exponent > SMALL_DIGITS && !high.is_zero() && low.adjusted() < high.adjusted() - 1 {
            stand_in = low.abridged(negligible - low.exponent);
            low = &stand_in;
        }
        if in_decimal {
            let sum = high.sum_in_decimal(low, [high_negative, high_negative != signs_differ], env)?;
            return env.finish(sum);
        }
        let (a, b) = (high.padded(high.exponent - low.exponent, env)?, low.coefficient());
        let (negative, magnitude) = match a.cmp(b) {
            _ if !signs_differ => (high_negative, a + b),
            Ordering::Greater => (high_negative, a - b),
            Ordering::Less => (!high_negative, b - a),
            Ordering::Equal => (env.settings.rounding == Rounding::Floor, a - b),
        };
        env.finish(Number::new(negative, magnitude, low.exponent))
    }

    #[inline]
    pub fn multiply(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        let product = self.multiply_exactly(other, env)?;
        env.finish(product)
    }

    #[inline]
    pub fn multiply_exactly(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        let (negative, exponent) = (self.negative != other.negative, self.exponent + other.exponent);
        if !self.is_finite() || !other.is_finite() {
            propagate_nans!(env: self, other);
            return if self.is_zero() || other.is_zero() { env.invalid() } else { Ok(Number::infinity(negative)) };
        }
        if self.digits + other.digits <= SMALL_DIGITS
            && let Some((a, b)) = self.coefficient.small().zip(other.coefficient.small())
        {
            return Ok(Number::small(negative, a * b, exponent));
        }
        env.reserve(self.digits + other.digits)?;
        let long_and_short =
            |long: &Number, short: &Number| Some(limbs::multiply(long.coefficient.decimal()?, short.as_limb()?));
        if let Some(product) = long_and_short(self, other).or_else(|| long_and_short(other, self)) {
            return Ok(Number::of_limbs(negative, product, exponent));
        }
        Ok(Number::new(negative, self.coefficient() * other.coefficient(), exponent))
    }

    pub fn fused_multiply_add(&self, factor: &Number, addend: &Number, env: &mut Env) -> PyResult<Number> {
        let product = self.multiply_exactly(factor, env)?;
        if env.conditions & condition::INVALID_OPERATION == 0 { product.add(addend, env) } else { Ok(product) }
    }
}
