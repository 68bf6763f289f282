//! Exponentials and logarithms in binary fixed point: `n` at `bits` stands for `n / 2 ** bits`.
//!
//! Arguments are brought within about `2 ** -sqrt(bits)` of where the series is centred, so the cost is that of some
//! `sqrt(bits)` multiplications.

use std::cell::RefCell;

use dashu_int::UBig;
use dashu_int::ops::{BitTest, SquareRoot, UnsignedAbs};

use super::Env;
use crate::prelude::*;

/// Absorbs the truncation of every term of a series.
const GUARD_BITS: usize = 40;

/// `e ** x` for an `x` below 3, within two units.
pub fn exp(x: &UBig, bits: usize, env: &Env) -> PyResult<UBig> {
    let halvings = bits.isqrt() + 2;
    let working = bits + halvings + GUARD_BITS;
    let reduced = x << GUARD_BITS;
    let (mut sum, mut term) = (UBig::ONE << working, reduced.clone());
    for index in 2_usize.. {
        if term.is_zero() {
            break;
        }
        env.poll()?;
        sum += &term;
        term = ((term * &reduced) >> working) / index;
    }
    for _ in 0..halvings {
        env.poll()?;
        sum = sum.sqr() >> working;
    }
    Ok(sum >> (working - bits))
}

/// The logarithm of a ratio between 1/10 and 10, within two units.
pub fn ln(numerator: &UBig, denominator: &UBig, bits: usize, env: &Env) -> PyResult<IBig> {
    let closeness = bits.isqrt() / 3 + 1;
    let working = bits + closeness + GUARD_BITS;
    let one = UBig::ONE << working;
    let distance_from_one = |x: &UBig| (x.as_ibig() - one.as_ibig()).unsigned_abs();
    let (mut x, mut roots) = ((numerator << working) / denominator, 0);
    while distance_from_one(&x).bit_len() > working - closeness {
        env.poll()?;
        x = (x << working).sqrt();
        roots += 1;
    }
    // ln(x) = 2 * atanh((x - 1) / (x + 1))
    let mut power = (distance_from_one(&x) << working) / (&x + &one);
    let (square, mut sum) = (power.sqr() >> working, UBig::ZERO);
    for index in (1_usize..).step_by(2) {
        if power.is_zero() {
            break;
        }
        env.poll()?;
        sum += &power / index;
        power = (power * &square) >> working;
    }
    let magnitude = IBig::from((sum << (roots + 1)) >> (working - bits));
    Ok(if x < one { -magnitude } else { magnitude })
}

/// Within three units.
pub fn ln_of_ten(bits: usize, env: &Env) -> PyResult<IBig> {
    thread_local! {
        /// The most precise value so far, and its bits.
        static KNOWN: RefCell<(IBig, usize)> = const { RefCell::new((IBig::ZERO, 0)) };
    }
    if KNOWN.with_borrow(|known| known.1) < bits {
        let generous = bits + 256;
        KNOWN.set((ln(&UBig::from(10_u8), &UBig::ONE, generous, env)?, generous));
    }
    Ok(KNOWN.with_borrow(|(value, known_bits)| value >> (known_bits - bits)))
}
