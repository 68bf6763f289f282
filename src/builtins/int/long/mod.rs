//! Arithmetic that may take long.
//!
//! `dashu` cannot be interrupted, so it is only given pieces that take it about a tenth of a second, or time in
//! proportion to their size. Between pieces comes a safe point, which may run any Python code.

mod euclid;
mod powers;
mod radix;

use dashu_int::ops::{BitTest, DivRem, SquareRootRem};
use dashu_int::{UBig, Word};
pub use euclid::{gcd, inverse};
pub use powers::{power, power_modulo};
pub use radix::{from_digits, to_decimal};

use super::check_bits;
use crate::prelude::*;

const WORD_BITS: usize = Word::BITS as usize;
/// With a factor, divisor or quotient of this many words, the work is that of a few additions.
const NARROW_WORDS: usize = 32;
const PRODUCT_WORDS: usize = 1 << 18;
const DIVIDEND_WORDS: usize = 1 << 16;

#[inline]
fn words(n: &IBig) -> usize {
    n.as_sign_words().1.len()
}

/// Products, quotients and remainders take a single piece unless an operand is huge.
#[inline]
pub(super) fn is_huge(n: &IBig) -> bool {
    words(n) > DIVIDEND_WORDS
}

/// The high and low parts, each with the sign of `n`, such that `n == (high << bits) + low`.
fn split(n: &IBig, bits: usize) -> (IBig, IBig) {
    let (sign, magnitude) = n.clone().into_parts();
    let (low, high) = magnitude.split_bits(bits);
    (IBig::from_parts(sign, high), IBig::from_parts(sign, low))
}

#[inline]
pub fn multiply(vm: &Vm, a: &IBig, b: &IBig) -> PyResult<IBig> {
    if words(a) + words(b) <= PRODUCT_WORDS { Ok(a * b) } else { multiply_in_pieces(vm, a, b) }
}

#[cold]
fn multiply_in_pieces(vm: &Vm, a: &IBig, b: &IBig) -> PyResult<IBig> {
    let (longer, shorter) = if words(a) >= words(b) { (a, b) } else { (b, a) };
    check_bits(vm, (a.bit_len() + b.bit_len()) as u64)?;
    if words(shorter) <= NARROW_WORDS {
        return Ok(a * b);
    }
    let piece = |a: &IBig, b: &IBig| vm.poll().and_then(|()| multiply(vm, a, b));
    let cut = words(longer).div_ceil(2) * WORD_BITS;
    let (high, low) = split(longer, cut);
    if shorter.bit_len() <= cut {
        return Ok((piece(&high, shorter)? << cut) + piece(&low, shorter)?);
    }
    // Karatsuba's method.
    let (other_high, other_low) = split(shorter, cut);
    let (top, bottom) = (piece(&high, &other_high)?, piece(&low, &other_low)?);
    let middle = piece(&(high + low), &(other_high + other_low))? - &top - &bottom;
    Ok((((top << cut) + middle) << cut) + bottom)
}

/// The quotient rounded towards zero, and its remainder. The divisor is not zero.
#[inline]
pub fn divide(vm: &Vm, a: &IBig, b: &IBig) -> PyResult<(IBig, IBig)> {
    if is_huge(a) { divide_in_pieces(vm, a, b) } else { Ok(a.div_rem(b)) }
}

/// The remainder of [`divide`], which costs less alone.
#[inline]
pub fn remainder(vm: &Vm, a: &IBig, b: &IBig) -> PyResult<IBig> {
    if is_huge(a) { Ok(divide_in_pieces(vm, a, b)?.1) } else { Ok(a % b) }
}

#[cold]
fn divide_in_pieces(vm: &Vm, a: &IBig, b: &IBig) -> PyResult<(IBig, IBig)> {
    let quotient_words = words(a).saturating_sub(words(b));
    vm.check_allocation(words(a), 4 * size_of::<Word>())?;
    if quotient_words.min(words(b)) <= NARROW_WORDS {
        return Ok(a.div_rem(b));
    }
    let piece = |a: &IBig, b: &IBig| vm.poll().and_then(|()| divide(vm, a, b));
    if words(b) <= quotient_words + 2 {
        let cut = quotient_words / 2 * WORD_BITS;
        let (high, low) = split(a, cut);
        let (top, carried) = piece(&high, b)?;
        let (bottom, rest) = piece(&((carried << cut) + low), b)?;
        return Ok(((top << cut) + bottom, rest));
    }
    // The leading words give the quotient, or one too many.
    let cut = (words(b) - quotient_words - 2) * WORD_BITS;
    let ((high, low), (divisor_high, divisor_low)) = (split(a, cut), split(b, cut));
    let (quotient, carried) = piece(&high, &divisor_high)?;
    let rest = (carried << cut) + low - multiply(vm, &quotient, &divisor_low)?;
    if rest.is_zero() || rest.sign() == a.sign() {
        return Ok((quotient, rest));
    }
    let excess = quotient.signum();
    Ok((quotient - &excess, rest + b * excess))
}

/// The whole part of the root of an `n` that is not negative, and what is left over.
pub fn square_root(vm: &Vm, n: &IBig) -> PyResult<(IBig, IBig)> {
    if !is_huge(n) {
        let (root, rest) = n.as_ubig().unwrap_or(&UBig::ZERO).sqrt_rem();
        return Ok((root.into(), rest.into()));
    }
    // Zimmermann's method: the root of the upper half gives the rest by one division.
    check_bits(vm, n.bit_len() as u64)?;
    let quarter = (n.bit_len() - 1) / 4;
    let (high, low) = split(n, 2 * quarter);
    let (second, lowest) = split(&low, quarter);
    let (top, carried) = square_root(vm, &high)?;
    vm.poll()?;
    let (bottom, carried) = divide(vm, &((carried << quarter) + second), &(&top << 1))?;
    let mut rest = (carried << quarter) + lowest - multiply(vm, &bottom, &bottom)?;
    let mut root = (top << quarter) + bottom;
    while rest < IBig::ZERO {
        root -= IBig::ONE;
        rest += (&root << 1) + IBig::ONE;
    }
    Ok((root, rest))
}
