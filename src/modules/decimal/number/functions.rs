//! Square roots, exponentials and logarithms, all correctly rounded to the nearest, whatever the context's rounding.

use dashu_int::UBig;
use dashu_int::ops::{DivRemEuclid, SquareRoot, SquareRootRem, UnsignedAbs};

use super::environment::propagate_nans;
use super::{Env, FAR_EXPONENT, Number, Rounding, digits, series};
use crate::prelude::*;

/// Keep the few units of error in a fixed-point value well below its last decimal place.
const SPARE_BITS: usize = 12;
/// A constant that is multiplied by an exponent needs this many more bits.
const EXPONENT_BITS: usize = 68;

impl Number {
    pub fn sqrt(&self, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self);
        if self.negative && !self.is_zero() {
            return env.invalid();
        }
        if self.is_infinite() {
            return Ok(self.clone());
        }
        env.settings.rounding = Rounding::HalfEven;
        let ideal = self.exponent.div_euclid(2);
        let square = self.lowered_to(2 * ideal, env)?;
        let (root, remainder) = square.coefficient().sqrt_rem();
        if remainder.is_zero() {
            return env.finish(Number::new(self.negative, root, ideal));
        }
        let places = (env.settings.precision + 1 - digits::count(&root)).max(0);
        let root = square.padded(2 * places, env)?.sqrt();
        env.finish_inexact(false, &root, ideal - places)
    }

    pub fn exp(&self, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self);
        if self.is_infinite() {
            return Ok(if self.negative { Number::zero(false, 0) } else { self.clone() });
        }
        if self.is_zero() {
            return Ok(Number::ONE);
        }
        env.settings.rounding = Rounding::HalfEven;
        // Three stands for ln(10), with room to spare.
        let range = if self.negative { 1 - env.settings.tiny_exponent() } else { env.settings.max_exponent + 1 };
        if self.magnitude_order(&Number::small(false, 3 * range as u128, 0)).is_gt() {
            return if self.negative { env.underflow(false) } else { env.overflow(false) };
        }
        let places = env.settings.precision + 1;
        if self.adjusted() < -places - 1 {
            let truncated = Number::ONE.padded(places, env)? - u8::from(self.negative);
            return env.finish_inexact(false, &truncated, -places);
        }
        round_irrational(env, |places, env| {
            let bits = digits::to_bits(places) + SPARE_BITS;
            let ln_of_ten = series::ln_of_ten(bits + EXPONENT_BITS, env)?;
            let (tens, rest) = self.to_fixed_point(bits + EXPONENT_BITS).div_rem_euclid(ln_of_ten);
            let significand = series::exp(&(rest >> EXPONENT_BITS), bits, env)?;
            let tens = i64::try_from(tens).unwrap_or(if self.negative { -FAR_EXPONENT } else { FAR_EXPONENT });
            Ok(Number::new(false, digits::pad(&significand, places) >> bits, tens - places))
        })
    }

    fn to_fixed_point(&self, bits: usize) -> IBig {
        let scaled = self.coefficient() << bits;
        let magnitude = IBig::from(match self.exponent {
            0.. => digits::pad(&scaled, self.exponent),
            _ => digits::split(&scaled, -self.exponent).0,
        });
        if self.negative { -magnitude } else { magnitude }
    }

    pub fn ln(&self, env: &mut Env) -> PyResult<Number> {
        self.logarithm(Base::E, env)
    }

    pub fn log10(&self, env: &mut Env) -> PyResult<Number> {
        self.logarithm(Base::Ten, env)
    }

    fn logarithm(&self, base: Base, env: &mut Env) -> PyResult<Number> {
        propagate_nans!(env: self);
        if self.is_zero() {
            return Ok(Number::infinity(true));
        }
        if self.negative {
            return env.invalid();
        }
        if self.is_infinite() {
            return Ok(self.clone());
        }
        env.settings.rounding = Rounding::HalfEven;
        // The number is `coefficient / unit * 10 ** tens`, with the ratio as near to one as can be.
        let unit_zeros = digits::log10(self.coefficient()).round() as i64;
        let (unit, tens) = (digits::power_of_ten(unit_zeros), self.exponent + unit_zeros);
        let distance = (self.coefficient().as_ibig() - unit.as_ibig()).unsigned_abs();
        match base {
            Base::E if distance.is_zero() && tens == 0 => return Ok(Number::zero(false, 0)),
            Base::Ten if distance.is_zero() => return env.finish(Number::of_int(tens)),
            _ => {}
        }
        let leading_zeros = 2 + if tens == 0 { unit_zeros - digits::count(&distance) } else { 0 };
        round_irrational(env, |length, env| {
            let places = length + leading_zeros;
            let bits = digits::to_bits(places) + SPARE_BITS;
            let of_ratio = series::ln(self.coefficient(), &unit, bits, env)?;
            let logarithm = match base {
                Base::E if tens == 0 => of_ratio,
                Base::E => of_ratio + ((series::ln_of_ten(bits + EXPONENT_BITS, env)? * tens) >> EXPONENT_BITS),
                Base::Ten => (of_ratio << bits) / series::ln_of_ten(bits, env)? + (IBig::from(tens) << bits),
            };
            let negative = logarithm < IBig::ZERO;
            Ok(Number::new(negative, digits::pad(&logarithm.unsigned_abs(), places) >> bits, -places))
        })
    }
}

#[derive(Clone, Copy)]
enum Base {
    E,
    Ten,
}

/// Rounds an irrational value. `approximate` gives it to at least the length asked for, within two units, and is
/// asked for more until the error cannot affect the rounding.
fn round_irrational(env: &mut Env, approximate: impl Fn(i64, &Env) -> PyResult<Number>) -> PyResult<Number> {
    let (needed, error) = (env.settings.precision + 1, UBig::from(2_u8));
    let mut extra = 5;
    loop {
        env.reserve(2 * (needed + extra))?;
        let n = approximate(needed + extra, env)?;
        let dropped = n.digits - needed - 1;
        let [low, high] =
            [n.coefficient() - &error, n.coefficient() + &error].map(|end| digits::split(&end, dropped).0);
        if low == high {
            return env.finish_inexact(n.negative, &low, n.exponent + dropped);
        }
        extra *= 2;
    }
}
