//! Decimal digits of binary integers. Up to 38 digits, all of it is machine arithmetic.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::f64::consts::LOG10_2;
use std::sync::OnceLock;

use dashu_int::UBig;
use dashu_int::ops::{BitTest, DivRem};

use super::scaling;

/// Any number of this many digits fits a `u128`, and an `i128` too.
pub const SMALL_DIGITS: i64 = 38;

/// How many powers of ten are computed only once.
const KEPT_POWERS: usize = 256;

/// Well beyond the relative error of [`log10`].
const LOG_TOLERANCE: f64 = 1e-14;

pub static SMALL_POWERS: [u128; SMALL_DIGITS as usize + 1] = {
    let mut powers = [1; _];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

#[inline]
pub fn small(n: &UBig) -> Option<u128> {
    n.try_into().ok()
}

pub fn power_of_ten(exponent: i64) -> Cow<'static, UBig> {
    static KEPT: [OnceLock<UBig>; KEPT_POWERS] = [const { OnceLock::new() }; _];
    let exponent = exponent as usize;
    let compute = || scaling::power_of_five(exponent) << exponent;
    KEPT.get(exponent).map_or_else(|| Cow::Owned(compute()), |kept| Cow::Borrowed(kept.get_or_init(compute)))
}

#[inline]
pub fn count_small(n: u128) -> i64 {
    // 1233 / 4096 is just under log10(2).
    let at_least = (((n | 1).ilog2() + 1) * 1233) >> 12;
    i64::from(at_least) + i64::from(n | 1 >= SMALL_POWERS[at_least as usize])
}

#[inline]
pub fn count(n: &UBig) -> i64 {
    small(n).map_or_else(|| count_large(n), count_small)
}

fn count_large(n: &UBig) -> i64 {
    let mut at_least = (n.bit_len() as f64 * LOG10_2) as i64;
    if at_least >= KEPT_POWERS as i64 {
        // The power to compare with is dear, and only a number that is very close to it needs it.
        let estimate = log10(n);
        if (estimate - estimate.round()).abs() > estimate * LOG_TOLERANCE {
            return estimate as i64 + 1;
        }
        at_least = estimate.round() as i64;
    }
    at_least + i64::from(*n >= *power_of_ten(at_least))
}

/// Good to a few units in the last place.
pub fn log10(n: &UBig) -> f64 {
    let dropped = n.bit_len().saturating_sub(64);
    (n >> dropped).to_f64().value().log10() + dropped as f64 * LOG10_2
}

/// `n * 10 ** zeros`.
#[inline]
pub fn pad(n: &UBig, zeros: i64) -> UBig {
    let product = small(n).zip(SMALL_POWERS.get(zeros as usize)).and_then(|(n, &power)| n.checked_mul(power));
    product.map_or_else(|| pad_large(n, zeros), UBig::from)
}

fn pad_large(n: &UBig, zeros: i64) -> UBig {
    match zeros as usize {
        ..KEPT_POWERS => n * &*power_of_ten(zeros),
        zeros => (n * scaling::power_of_five(zeros)) << zeros,
    }
}

/// How `n * 10 ** zeros` compares with `other`. Neither is zero.
#[inline]
pub fn padded_order(n: &UBig, zeros: i64, other: &UBig) -> Ordering {
    if zeros > SMALL_DIGITS {
        let (left, right) = (log10(n) + zeros as f64, log10(other));
        if (left - right).abs() > right * LOG_TOLERANCE {
            return left.total_cmp(&right);
        }
    }
    pad(n, zeros).cmp(other)
}

#[inline]
fn divide_small(dividend: u128, divisor: u128) -> (u128, u128) {
    let quotient = match (u64::try_from(dividend), u64::try_from(divisor)) {
        (Ok(dividend), Ok(divisor)) => (dividend / divisor).into(),
        _ => dividend / divisor,
    };
    (quotient, dividend - quotient * divisor)
}

/// The quotient and remainder by `10 ** places`.
#[inline]
pub fn split(n: &UBig, places: i64) -> (UBig, UBig) {
    match small(n).zip(SMALL_POWERS.get(places as usize)) {
        Some((n, &power)) => {
            let (high, low) = divide_small(n, power);
            (high.into(), low.into())
        }
        None if places as usize >= KEPT_POWERS => scaling::split(n, places as usize),
        None => n.div_rem(&*power_of_ten(places)),
    }
}

/// `n` without its last `places` digits and, unless they are all zero, how they compare with half a unit.
#[inline]
pub fn truncate(n: &UBig, places: i64) -> (UBig, Option<Ordering>) {
    if let Some((n, &power)) = small(n).zip(SMALL_POWERS.get(places as usize)) {
        let (high, low) = divide_small(n, power);
        return (high.into(), (low != 0).then(|| low.cmp(&(power / 2))));
    }
    if places as usize >= KEPT_POWERS {
        let (longer, has_more) = scaling::leading(n, places as usize - 1);
        let (high, first_lost) = longer.div_rem(10_u8);
        return (high, (first_lost != 0 || has_more).then(|| (first_lost, has_more).cmp(&(5, false))));
    }
    let power = power_of_ten(places);
    let (high, low) = n.div_rem(&*power);
    (high, (!low.is_zero()).then(|| (low << 1).cmp(&power)))
}

/// `n` without its last `places` digits, and whether any of them is not zero.
pub fn leading(n: &UBig, places: i64) -> (UBig, bool) {
    if places as usize >= KEPT_POWERS {
        return scaling::leading(n, places as usize);
    }
    let (high, low) = split(n, places);
    (high, !low.is_zero())
}

/// Removes at most `limit` trailing zeros, and returns how many.
pub fn strip_zeros(n: &mut UBig, limit: i64) -> i64 {
    let limit = limit.min(n.trailing_zeros().unwrap_or(0) as i64);
    let mut removed = 0;
    if small(n).is_none() && &*n % 5_u8 != 0 {
        return 0;
    }
    for step in (0..limit.checked_ilog2().map_or(0, |top| top + 1)).rev().map(|bit| 1 << bit) {
        if removed + step <= limit
            && let (high, None) = truncate(n, step)
        {
            *n = high;
            removed += step;
        }
    }
    removed
}

/// Enough bits for that many digits.
pub fn to_bits(digits: i64) -> usize {
    (digits as usize).saturating_mul(10) / 3 + 1
}
