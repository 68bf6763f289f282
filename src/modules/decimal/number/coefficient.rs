//! The two forms of a coefficient, and the arithmetic that keeps a long one in decimal.
//!
//! Long products and quotients are far quicker in binary. Sums, rounding, text, and products and quotients with a short
//! number are quicker in decimal. A result stays in the form that its operation worked in.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::cmp::Ordering;
use std::rc::Rc;

use dashu_int::UBig;

use super::limbs::{self, LIMB_DIGITS};
use super::{Env, Form, Number, Rounding, digits};
use crate::prelude::*;

/// A shorter coefficient is always binary.
pub const LEAST_DECIMAL_DIGITS: i64 = 250;
/// A quotient by one limb that ends at all does so within this many places.
const PLACES_IF_EXACT: i64 = 4 * LIMB_DIGITS as i64;

#[derive(Clone)]
pub enum Coefficient {
    Binary(UBig),
    Decimal(Rc<Long>),
}

pub struct Long {
    limbs: Vec<u64>,
    binary: OnceCell<UBig>,
}

impl Coefficient {
    /// A decimal one is converted on first use.
    #[inline]
    pub fn binary(&self) -> &UBig {
        match self {
            Coefficient::Binary(n) => n,
            Coefficient::Decimal(long) => long.binary.get_or_init(|| limbs::to_binary(&long.limbs)),
        }
    }

    #[inline]
    pub fn into_binary(self) -> UBig {
        match self {
            Coefficient::Binary(n) => n,
            decimal => decimal.binary().clone(),
        }
    }

    #[inline]
    pub fn decimal(&self) -> Option<&[u64]> {
        match self {
            Coefficient::Binary(_) => None,
            Coefficient::Decimal(long) => Some(&long.limbs),
        }
    }

    #[inline]
    pub fn small(&self) -> Option<u128> {
        match self {
            Coefficient::Binary(n) => digits::small(n),
            Coefficient::Decimal(_) => None,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Coefficient::Binary(n) if n.is_zero())
    }
}

impl Number {
    pub(super) fn of_limbs(negative: bool, limbs: Vec<u64>, exponent: i64) -> Number {
        let digits = limbs::count_digits(&limbs);
        let coefficient = match digits {
            ..LEAST_DECIMAL_DIGITS => Coefficient::Binary(limbs::to_binary(&limbs)),
            _ => Coefficient::Decimal(Rc::new(Long { limbs, binary: OnceCell::new() })),
        };
        Number { coefficient, digits, exponent, negative, form: Form::Finite }
    }

    fn limbs(&self) -> Cow<'_, [u64]> {
        self.coefficient.decimal().map_or_else(|| self.with_digits(limbs::of_text).into(), Cow::Borrowed)
    }

    #[inline]
    pub(super) fn as_limb(&self) -> Option<u64> {
        self.coefficient.small().filter(|_| self.digits <= LIMB_DIGITS as i64).map(|n| n as u64)
    }

    #[inline]
    pub(super) fn is_decimal(&self) -> bool {
        self.coefficient.decimal().is_some()
    }

    /// Whether it has limbs, or is so short that they cost little.
    #[inline]
    pub(super) fn suits_decimal(&self) -> bool {
        self.is_decimal() || self.digits < LEAST_DECIMAL_DIGITS
    }

    /// The coefficient modulo a number of more than 18 digits.
    pub fn residue(&self, modulus: u64) -> u64 {
        self.coefficient.decimal().map_or_else(|| self.coefficient() % modulus, |n| limbs::residue(n, modulus))
    }

    /// The magnitude without its last `places` digits, and then one digit that is zero only if they all are.
    pub(super) fn abridged(&self, places: i64) -> Number {
        let exponent = self.exponent + places - 1;
        if let Some(n) = self.coefficient.decimal() {
            let (kept, lost) = limbs::truncate(n, places);
            return Number::of_limbs(false, limbs::add(limbs::pad(&kept, 1), &[lost.is_some().into()]), exponent);
        }
        let (kept, has_more) = digits::leading(self.coefficient(), places);
        Number::new(false, kept * 10_u8 + u8::from(has_more), exponent)
    }

    /// As `rounded_to`.
    pub(super) fn rounded_in_decimal(&self, exponent: i64, rounding: Rounding) -> (Number, bool) {
        let (mut kept, lost) = limbs::truncate(&self.limbs(), exponent - self.exponent);
        let lowest = UBig::from(kept.first().copied().unwrap_or(0));
        if lost.is_some_and(|lost| rounding.goes_up(self.negative, &lowest, lost)) {
            kept = limbs::add(kept, &[1]);
        }
        (Number::of_limbs(self.negative, kept, exponent), lost.is_some())
    }

    /// The order of magnitudes whose first digits have the same exponent.
    pub(super) fn order_in_decimal(&self, other: &Number) -> Ordering {
        if self.digits < other.digits {
            return other.order_in_decimal(self).reverse();
        }
        let (kept, lost) = limbs::truncate(&self.limbs(), self.digits - other.digits);
        limbs::order(&kept, &other.limbs()).then(lost.is_some().cmp(&false))
    }

    /// The exact sum with a number whose exponent is no greater, given the signs of the two.
    pub(super) fn sum_in_decimal(&self, low: &Number, signs: [bool; 2], env: &Env) -> PyResult<Number> {
        let zeros = if self.is_zero() { 0 } else { self.exponent - low.exponent };
        env.reserve(self.digits + zeros)?;
        let (a, b) = (limbs::pad(&self.limbs(), zeros), low.limbs());
        let (negative, magnitude) = match limbs::order(&a, &b) {
            _ if signs[0] == signs[1] => (signs[0], limbs::add(a, &b)),
            Ordering::Greater => (signs[0], limbs::subtract(a, &b)),
            Ordering::Less => (signs[1], limbs::subtract(b.into_owned(), &a)),
            Ordering::Equal => (env.settings.rounding == Rounding::Floor, Vec::new()),
        };
        Ok(Number::of_limbs(negative, magnitude, low.exponent))
    }

    /// As `divide`, for finite numbers that are not zero. `limb` is the divisor's coefficient.
    pub(super) fn quotient_in_decimal(&self, divisor: &Number, limb: u64, env: &mut Env) -> PyResult<Number> {
        let (negative, ideal) = (self.negative != divisor.negative, self.exponent - divisor.exponent);
        // At least two digits are to be rounded away, and whole limbs of zeros are the quickest to add.
        let needed = (env.settings.precision + 2 + divisor.digits - self.digits).max(0);
        let enough = (needed as usize).next_multiple_of(LIMB_DIGITS) as i64;
        let mut zeros = if enough > 2 * PLACES_IF_EXACT { PLACES_IF_EXACT } else { enough };
        loop {
            env.reserve(self.digits + zeros)?;
            let (mut quotient, is_exact) = limbs::divide(limbs::pad(&self.limbs(), zeros), limb);
            if is_exact {
                return env.finish(Number::of_limbs(negative, quotient, ideal - zeros).raised_towards(ideal));
            }
            if zeros == enough {
                // The last digit stands for the remainder too, so it must not be zero.
                quotient[0] |= 1;
                return env.finish(Number::of_limbs(negative, quotient, ideal - zeros));
            }
            zeros = enough;
        }
    }
}
