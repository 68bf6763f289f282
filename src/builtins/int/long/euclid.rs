//! Greatest common divisors and modular inverses.
//!
//! The steps that Euclid's algorithm takes on the leading bits of two numbers serve for the whole numbers too, and are
//! applied together as a matrix. Its determinant is 1 or -1, so a wrong last step cannot change the common divisors.

use dashu_int::fast_div::ConstDivisor;
use dashu_int::ops::{Abs, BitTest, Gcd, UnsignedAbs};

use super::{WORD_BITS, divide, multiply, remainder, words};
use crate::prelude::*;

/// `dashu` takes quadratic time here.
const PIECE_WORDS: usize = 5000;
/// How many bits are removed at once in machine arithmetic.
const MACHINE_BITS: usize = 62;
/// A matrix is not worth making to remove fewer bits than this.
const LEAST_GAIN: usize = 8;

/// Two numbers, each followed by the cofactors that undergo the same steps.
type Rows<const N: usize> = [[IBig; N]; 2];

/// Not for two zeros.
pub fn gcd(vm: &Vm, a: &IBig, b: &IBig) -> PyResult<IBig> {
    if words(a).max(words(b)) <= PIECE_WORDS {
        return Ok(a.gcd(b).into());
    }
    let mut rows = [[a.clone()], [b.clone()]];
    reduce(vm, &mut rows, PIECE_WORDS * WORD_BITS)?;
    let [[larger], [smaller]] = rows;
    if smaller.is_zero() { Ok(larger) } else { Ok(remainder(vm, &larger, &smaller)?.gcd(smaller).into()) }
}

/// A number whose product with `n` is congruent to one. The modulus's magnitude is at least two.
pub fn inverse(vm: &Vm, n: &IBig, modulus: &IBig) -> PyResult<Option<IBig>> {
    let n = remainder(vm, n, modulus)?;
    if words(modulus) <= PIECE_WORDS {
        return Ok(ConstDivisor::new(modulus.unsigned_abs()).reduce(n).inv().map(|inverse| inverse.residue().into()));
    }
    let mut rows = [[modulus.clone(), IBig::ZERO], [n, IBig::ONE]];
    reduce(vm, &mut rows, 0)?;
    let [[divisor, cofactor], _] = rows;
    Ok(divisor.is_one().then_some(cofactor))
}

/// Goes on until the second number has at most `target` bits. It is then the smaller, and neither is negative.
fn reduce<const N: usize>(vm: &Vm, rows: &mut Rows<N>, target: usize) -> PyResult<()> {
    loop {
        for row in rows.iter_mut().filter(|row| row[0] < IBig::ZERO) {
            row.iter_mut().for_each(|entry| *entry = -std::mem::take(entry));
        }
        if rows[0][0] < rows[1][0] {
            rows.swap(0, 1);
        }
        if rows[1][0].bit_len() <= target {
            return Ok(());
        }
        vm.poll()?;
        if let Some(reduced) = leap(vm, rows, target)? {
            *rows = reduced;
            continue;
        }
        let [larger, smaller] = rows;
        let (quotient, rest) = divide(vm, &larger[0], &smaller[0])?;
        larger[0] = rest;
        for (entry, other) in larger.iter_mut().zip(smaller).skip(1) {
            *entry -= multiply(vm, &quotient, other)?;
        }
    }
}

/// The rows after many steps; `None` if the leading bits do not shorten them.
fn leap<const N: usize>(vm: &Vm, [first, second]: &Rows<N>, target: usize) -> PyResult<Option<Rows<N>>> {
    let (length, shorter_length) = (first[0].bit_len(), second[0].bit_len());
    let gain = (length - target).min((length / 4).max(MACHINE_BITS));
    if gain <= length - shorter_length + LEAST_GAIN {
        return Ok(None);
    }
    let dropped = length.saturating_sub(2 * gain);
    let matrix = steps(vm, &first[0] >> dropped, &second[0] >> dropped, length - dropped - gain + 2)?;
    let mut rows: Rows<N> = std::array::from_fn(|_| std::array::from_fn(|_| IBig::ZERO));
    for (row, [x, y]) in rows.iter_mut().zip(&matrix) {
        for (entry, (a, b)) in row.iter_mut().zip(first.iter().zip(second)) {
            vm.poll()?;
            *entry = multiply(vm, x, a)? + multiply(vm, y, b)?;
        }
    }
    Ok(((&rows[1][0]).abs() < second[0]).then_some(rows))
}

/// The matrix that takes `a` and a smaller `b` to a pair whose second has at most `target` bits.
fn steps(vm: &Vm, a: IBig, b: IBig, target: usize) -> PyResult<Rows<2>> {
    if let (Ok(a), Ok(b)) = (i128::try_from(&a), i128::try_from(&b)) {
        let (mut first, mut second) = ([a, 1, 0], [b, 0, 1]);
        while second[0] >> target != 0 {
            let quotient = first[0] / second[0];
            (first, second) = (second, std::array::from_fn(|column| first[column] - quotient * second[column]));
        }
        return Ok([first, second].map(|[_, x, y]| [x.into(), y.into()]));
    }
    let mut rows = [[a, IBig::ONE, IBig::ZERO], [b, IBig::ZERO, IBig::ONE]];
    reduce(vm, &mut rows, target)?;
    Ok(rows.map(|[_, x, y]| [x, y]))
}
