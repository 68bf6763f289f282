//! Conversion to and from digits.

use std::f64::consts::LOG10_2;

use dashu_int::ops::{Abs, BitTest};

use super::{check_bits, divide, multiply, power, words};
use crate::prelude::*;

const PIECE_WORDS: usize = 1 << 15;
const PIECE_DIGITS: usize = 1 << 19;

pub fn to_decimal(vm: &Vm, n: &IBig) -> PyResult<String> {
    if words(n) <= PIECE_WORDS {
        return Ok(n.to_string());
    }
    check_bits(vm, n.bit_len() as u64)?;
    let places = (n.bit_len() as f64 * LOG10_2) as usize / 2;
    let (high, low) = divide(vm, n, &power(vm, &10.into(), places)?)?;
    let piece = |n: &IBig| vm.poll().and_then(|()| to_decimal(vm, n));
    let (mut text, last) = (piece(&high)?, piece(&low.abs())?);
    text.extend(std::iter::repeat_n('0', places - last.len()));
    Ok(text + &last)
}

/// `digits` has only digits of that base. `None` if it is empty.
pub fn from_digits(vm: &Vm, digits: &str, base: u32) -> PyResult<Option<IBig>> {
    if digits.len() <= PIECE_DIGITS || base.is_power_of_two() {
        return Ok(IBig::from_str_radix(digits, base).ok());
    }
    check_bits(vm, digits.len() as u64 * u64::from(base.ilog2() + 1))?;
    let (first, last) = digits.split_at(digits.len() / 2);
    let piece = |digits| vm.poll().and_then(|()| from_digits(vm, digits, base)).map(Option::unwrap_or_default);
    Ok(Some(multiply(vm, &piece(first)?, &power(vm, &base.into(), last.len())?)? + piece(last)?))
}
