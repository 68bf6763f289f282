//! Operations that treat the coefficient as a row of digits, as wide as the precision.

use dashu_int::UBig;

use super::environment::propagate_nans;
use super::{Env, Number};
use crate::prelude::*;

impl Number {
    pub fn logical_and(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        self.logical(other, |a, b| a & b, env)
    }

    pub fn logical_or(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        self.logical(other, |a, b| a | b, env)
    }

    pub fn logical_xor(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        self.logical(other, |a, b| a ^ b, env)
    }

    pub fn logical_invert(&self, env: &mut Env) -> PyResult<Number> {
        if self.as_bits().is_none() {
            return env.invalid();
        }
        let ones = env.greatest(false)?.coefficient.into_binary() / 9_u8;
        Ok(Number::new(false, ones - self.split(env.settings.precision).1, 0))
    }

    /// The digits read in binary, if this is a plain integer of zeros and ones.
    fn as_bits(&self) -> Option<UBig> {
        let is_plain = self.is_finite() && !self.negative && self.exponent == 0;
        is_plain.then(|| self.with_digits(|digits| UBig::from_str_radix(digits, 2).ok()))?
    }

    fn logical(&self, other: &Number, combine: fn(UBig, UBig) -> UBig, env: &mut Env) -> PyResult<Number> {
        let Some((a, b)) = self.as_bits().zip(other.as_bits()) else { return env.invalid() };
        Ok(Number::of_digits(false, &format!("{:b}", combine(a, b)), "", 0).last_digits(env.settings.precision))
    }

    pub fn rotate(&self, places: &Number, env: &mut Env) -> PyResult<Number> {
        self.move_digits(places, true, env)
    }

    pub fn shift(&self, places: &Number, env: &mut Env) -> PyResult<Number> {
        self.move_digits(places, false, env)
    }

    fn move_digits(&self, places: &Number, wraps: bool, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self, places);
        let width = env.settings.precision;
        let Some(places) = places.as_count(width) else { return env.invalid() };
        if self.is_infinite() {
            return Ok(self.clone());
        }
        // The row is cut in two and the parts change places. A shift drops the one that went past the end.
        let cut = if places >= 0 { width - places } else { -places };
        let (high, low) = self.last_digits(width).split(cut);
        let moved_up = || Number::new(false, low, 0).padded(width - cut, env);
        let coefficient = match (wraps, places >= 0) {
            (true, _) => moved_up()? + high,
            (false, true) => moved_up()?,
            (false, false) => high,
        };
        Ok(Number::new(self.negative, coefficient, self.exponent))
    }
}
