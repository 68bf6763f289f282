//! Powers, with and without a modulus.

use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::ops::{BitTest, UnsignedAbs};

use super::{PRODUCT_WORDS, WORD_BITS, multiply, remainder, words};
use crate::prelude::*;

/// The size of a piece of a modular power, in products of two words.
const MODULAR_WORK: usize = 1 << 25;
/// What a modular product costs beyond its arithmetic, as words of the modulus.
const OVERHEAD_WORDS: usize = 3;
const WIDEST_WINDOW: usize = 7;

/// The caller has checked that the result fits in memory.
pub fn power(vm: &Vm, base: &IBig, exponent: usize) -> PyResult<IBig> {
    if exponent <= 1 || base.bit_len() <= 1 || base.bit_len() * exponent <= PRODUCT_WORDS / 2 * WORD_BITS {
        return Ok(base.pow(exponent));
    }
    if let Some(twos @ 1..) = base.trailing_zeros() {
        return Ok(power(vm, &(base >> twos), exponent)? << (twos * exponent));
    }
    let root = power(vm, base, exponent / 2)?;
    vm.poll()?;
    let square = multiply(vm, &root, &root)?;
    if exponent % 2 == 1 { multiply(vm, &square, base) } else { Ok(square) }
}

/// A number that is congruent to the power, and smaller in magnitude than the modulus, which is not 0, 1 or -1.
pub fn power_modulo(vm: &Vm, base: &IBig, exponent: &UBig, modulus: &IBig) -> PyResult<IBig> {
    if exponent.is_zero() {
        return Ok(IBig::ONE);
    }
    let base = remainder(vm, base, modulus)?;
    if exponent.bit_len().saturating_mul((words(modulus) + OVERHEAD_WORDS).pow(2)) <= MODULAR_WORK {
        return Ok(ConstDivisor::new(modulus.unsigned_abs()).reduce(base).pow(exponent).residue().into());
    }
    let product = |a: &IBig, b: &IBig| vm.poll().and_then(|()| remainder(vm, &multiply(vm, a, b)?, modulus));
    // The exponent is read in windows that begin and end with a one, so only odd powers are needed.
    let width = (exponent.bit_len().ilog2() as usize * 3 / 5).clamp(1, WIDEST_WINDOW);
    let mut odd_powers = vec![base];
    if width > 1 {
        let square = product(&odd_powers[0], &odd_powers[0])?;
        for index in 1..1 << (width - 1) {
            odd_powers.push(product(&odd_powers[index - 1], &square)?);
        }
    }
    let (mut result, mut end) = (IBig::ONE, exponent.bit_len());
    while end > 0 {
        let reach = if exponent.bit(end - 1) { end.saturating_sub(width) } else { end };
        let start = (reach..end).find(|&place| exponent.bit(place)).unwrap_or(end - 1);
        let mut window = 0;
        for place in (start..end).rev() {
            result = product(&result, &result)?;
            window = 2 * window + usize::from(exponent.bit(place));
        }
        if window != 0 {
            result = product(&result, &odd_powers[window / 2])?;
        }
        end = start;
    }
    Ok(result)
}
