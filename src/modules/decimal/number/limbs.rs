//! Natural numbers in base `10 ** 18`: lowest limb first, and no zero limb at the top.
//!
//! Here moving the point, rounding and printing take linear time, where in binary each costs a long multiplication.

use std::cmp::Ordering;

use dashu_int::UBig;

use super::digits::{self, SMALL_POWERS};

pub const LIMB_DIGITS: usize = 18;
const BASE: u64 = 10_u64.pow(LIMB_DIGITS as u32);
/// Up to this many limbs are converted one by one, in quadratic time.
const FEW_LIMBS: usize = 200;

fn trimmed(mut limbs: Vec<u64>) -> Vec<u64> {
    limbs.truncate(limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1));
    limbs
}

/// From ASCII digits.
pub fn of_text(text: &str) -> Vec<u64> {
    let limb = |digits: &[u8]| digits.iter().fold(0, |limb, digit| limb * 10 + u64::from(digit - b'0'));
    trimmed(text.as_bytes().rchunks(LIMB_DIGITS).map(limb).collect())
}

pub fn to_text(limbs: &[u64]) -> String {
    let (mut text, mut buffer) = (String::with_capacity(limbs.len() * LIMB_DIGITS), itoa::Buffer::new());
    let Some((&top, rest)) = limbs.split_last() else { return "0".into() };
    text.push_str(buffer.format(top));
    // A leading one makes the limb's own leading zeros show.
    rest.iter().rev().for_each(|limb| text.push_str(&buffer.format(BASE + limb)[1..]));
    text
}

pub fn to_binary(limbs: &[u64]) -> UBig {
    if limbs.len() <= FEW_LIMBS {
        return limbs.iter().rfold(UBig::ZERO, |n, &limb| n * BASE + limb);
    }
    let (low, high) = limbs.split_at(limbs.len() / 2);
    digits::pad(&to_binary(high), (low.len() * LIMB_DIGITS) as i64) + to_binary(low)
}

pub fn count_digits(limbs: &[u64]) -> i64 {
    limbs.split_last().map_or(1, |(&top, rest)| (rest.len() * LIMB_DIGITS) as i64 + digits::count_small(top.into()))
}

pub fn count_trailing_zeros(limbs: &[u64]) -> i64 {
    let Some(lowest) = limbs.iter().position(|&limb| limb != 0) else { return 0 };
    let within = SMALL_POWERS[1..].iter().take_while(|&&power| u128::from(limbs[lowest]).is_multiple_of(power)).count();
    (lowest * LIMB_DIGITS + within) as i64
}

pub fn order(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

/// Appends `limbs` without their last `places` digits, which are from 1 to 17. `below` is a limb that comes first.
fn extend_shifted(out: &mut Vec<u64>, below: u64, limbs: &[u64], places: usize) {
    let (unit, scale) = (SMALL_POWERS[places] as u64, SMALL_POWERS[LIMB_DIGITS - places] as u64);
    // A limb has four bits to spare, so this reciprocal gives exact quotients.
    let shift = unit.ilog2();
    let reciprocal = (1_u128 << (u64::BITS + shift)).div_ceil(unit.into()) as u64;
    let high_part = |limb: u64| ((u128::from(limb) * u128::from(reciprocal)) >> u64::BITS) as u64 >> shift;
    let mut carried = high_part(below);
    out.extend(limbs.iter().map(|&limb| {
        let high = high_part(limb);
        (limb - high * unit) * scale + std::mem::replace(&mut carried, high)
    }));
    out.push(carried);
}

/// `limbs * 10 ** zeros`.
pub fn pad(limbs: &[u64], zeros: i64) -> Vec<u64> {
    let (whole, places) = (zeros as usize / LIMB_DIGITS, zeros as usize % LIMB_DIGITS);
    let mut padded = Vec::with_capacity(whole + limbs.len() + 2);
    padded.resize(whole, 0);
    match places {
        0 => padded.extend_from_slice(limbs),
        _ => extend_shifted(&mut padded, 0, limbs, LIMB_DIGITS - places),
    }
    trimmed(padded)
}

/// As [`digits::truncate`].
pub fn truncate(limbs: &[u64], places: i64) -> (Vec<u64>, Option<Ordering>) {
    let Some(first_lost) = (places as usize).checked_sub(1) else { return (limbs.to_vec(), None) };
    let (index, within) = (first_lost / LIMB_DIGITS, first_lost % LIMB_DIGITS + 1);
    let Some((below, [cut, above @ ..])) = limbs.split_at_checked(index) else {
        return (Vec::new(), (!limbs.is_empty()).then_some(Ordering::Less));
    };
    let unit = SMALL_POWERS[within] as u64;
    let lost = (cut % unit, below.iter().any(|&limb| limb != 0));
    let mut kept = Vec::with_capacity(above.len() + 1);
    match within {
        LIMB_DIGITS => kept.extend_from_slice(above),
        _ => extend_shifted(&mut kept, *cut, above, within),
    }
    (trimmed(kept), (lost != (0, false)).then(|| lost.cmp(&(unit / 2, false))))
}

/// Combines `other` into the limbs of `n`, and passes the carry on. `step` gives a limb and whether it carries.
#[inline]
fn ripple(n: &mut [u64], other: &[u64], step: impl Fn(u64, u64) -> (u64, bool)) {
    let (low, high) = n.split_at_mut(other.len());
    let mut carries = false;
    for (limb, other) in low.iter_mut().zip(other) {
        (*limb, carries) = step(*limb, other + u64::from(carries));
    }
    for limb in high {
        if !carries {
            break;
        }
        (*limb, carries) = step(*limb, 1);
    }
}

pub fn add(mut n: Vec<u64>, other: &[u64]) -> Vec<u64> {
    n.resize(n.len().max(other.len()) + 1, 0);
    ripple(&mut n, other, |a, b| ((a + b).min((a + b).wrapping_sub(BASE)), a + b >= BASE));
    trimmed(n)
}

/// `other` is no greater than `n`.
pub fn subtract(mut n: Vec<u64>, other: &[u64]) -> Vec<u64> {
    ripple(&mut n, other, |a, b| (a.wrapping_sub(b).min(a + BASE - b), a < b));
    trimmed(n)
}

/// `a * b + c` by `divisor`, where the quotient fits a word.
#[inline]
fn divide_wide(a: u64, b: u64, c: u64, divisor: u64) -> (u64, u64) {
    let dividend = u128::from(a) * u128::from(b) + u128::from(c);
    let quotient = (dividend / u128::from(divisor)) as u64;
    (quotient, (dividend as u64).wrapping_sub(quotient.wrapping_mul(divisor)))
}

/// The factor is a single limb.
pub fn multiply(limbs: &[u64], factor: u64) -> Vec<u64> {
    // The divisions do not wait for each other, because the carries are added afterwards.
    let (mut highs, mut lows) = (Vec::with_capacity(limbs.len() + 2), Vec::with_capacity(limbs.len()));
    highs.push(0);
    for (high, low) in limbs.iter().map(|&limb| divide_wide(limb, factor, 0, BASE)) {
        highs.push(high);
        lows.push(low);
    }
    add(highs, &lows)
}

/// The quotient by a single limb, and whether it is exact.
pub fn divide(mut n: Vec<u64>, divisor: u64) -> (Vec<u64>, bool) {
    let mut remainder = 0;
    for limb in n.iter_mut().rev() {
        (*limb, remainder) = divide_wide(remainder, BASE, *limb, divisor);
    }
    (trimmed(n), remainder == 0)
}

pub fn residue(limbs: &[u64], modulus: u64) -> u64 {
    limbs.iter().rfold(0, |residue, &limb| divide_wide(residue, BASE, limb, modulus).1)
}
