//! The numerical and total orders, and the operations that choose by them.

use std::cmp::Ordering;

use super::environment::propagate_nans;
use super::{Env, Form, Number, Settings, condition, digits};
use crate::prelude::*;

impl From<Ordering> for Number {
    fn from(order: Ordering) -> Number {
        Number::of_int(order as i64)
    }
}

impl Number {
    /// The numerical order. Neither may be a NaN.
    #[inline]
    pub fn order(&self, other: &Number) -> Ordering {
        match (self.negative, other.negative) {
            (false, false) => self.magnitude_order(other),
            (true, true) => other.magnitude_order(self),
            _ if self.is_zero() && other.is_zero() => Ordering::Equal,
            _ => other.negative.cmp(&self.negative),
        }
    }

    /// NaNs come last, in the order of their payloads.
    #[inline]
    pub(super) fn magnitude_order(&self, other: &Number) -> Ordering {
        self.form.cmp(&other.form).then_with(|| {
            if (self.is_decimal() || other.is_decimal()) && self.suits_decimal() && other.suits_decimal() {
                let rank = |n: &Number| (!n.coefficient.is_zero(), n.adjusted());
                return rank(self).cmp(&rank(other)).then_with(|| self.order_in_decimal(other));
            }
            let (a, b, zeros) = (self.coefficient(), other.coefficient(), self.exponent - other.exponent);
            if zeros == 0 || a.is_zero() || b.is_zero() {
                return a.cmp(b);
            }
            let by_digits = || {
                if zeros > 0 { digits::padded_order(a, zeros, b) } else { digits::padded_order(b, -zeros, a).reverse() }
            };
            self.adjusted().cmp(&other.adjusted()).then_with(by_digits)
        })
    }

    pub fn total_magnitude_order(&self, other: &Number) -> Ordering {
        self.magnitude_order(other).then(self.exponent.cmp(&other.exponent))
    }

    pub fn total_order(&self, other: &Number) -> Ordering {
        match (self.negative, other.negative) {
            (false, false) => self.total_magnitude_order(other),
            (true, true) => other.total_magnitude_order(self),
            _ => other.negative.cmp(&self.negative),
        }
    }

    pub fn compare(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self, other);
        Ok(self.order(other).into())
    }

    pub fn compare_signal(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        if self.is_nan() || other.is_nan() {
            env.conditions |= condition::INVALID_OPERATION;
        }
        self.compare(other, env)
    }

    pub fn max(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        self.choose(other, self.total_order(other).is_ge(), env)
    }

    pub fn min(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        self.choose(other, self.total_order(other).is_le(), env)
    }

    pub fn max_magnitude(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        self.choose(other, self.magnitude_order(other).then_with(|| self.total_order(other)).is_ge(), env)
    }

    pub fn min_magnitude(&self, other: &Number, env: &mut Env) -> PyResult<Number> {
        self.choose(other, self.magnitude_order(other).then_with(|| self.total_order(other)).is_le(), env)
    }

    /// Any number wins over a quiet NaN.
    fn choose(&self, other: &Number, prefers_self: bool, env: &mut Env) -> PyResult<Number> {
        let chosen = match (self.form, other.form) {
            (Form::QuietNan, Form::Finite | Form::Infinite) => other,
            (Form::Finite | Form::Infinite, Form::QuietNan) => self,
            _ => {
                propagate_nans!(env: self, other);
                if prefers_self { self } else { other }
            }
        };
        env.finish(chosen.clone())
    }

    pub fn same_quantum(&self, other: &Number) -> bool {
        (self.is_nan() && other.is_nan()) || (self.form == other.form && self.exponent == other.exponent)
    }

    pub fn class_name(&self, settings: &Settings) -> String {
        let class = match self.form {
            Form::QuietNan => return "NaN".into(),
            Form::SignalingNan => return "sNaN".into(),
            Form::Infinite => "Infinity",
            Form::Finite if self.is_zero() => "Zero",
            Form::Finite if self.is_normal(settings) => "Normal",
            Form::Finite => "Subnormal",
        };
        format!("{}{class}", if self.negative { '-' } else { '+' })
    }
}
