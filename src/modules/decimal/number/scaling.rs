//! Multiplication and division by large powers of ten, as a shift and a power of five.

use std::cell::RefCell;
use std::collections::BTreeMap;

use dashu_int::ops::{BitTest, DivRem};
use dashu_int::{UBig, Word, high};

const WORD_BITS: usize = Word::BITS as usize;
/// The exponent of the greatest power of five in a word. Only powers of that power are kept.
const STRIDE: usize = Word::MAX.ilog(5) as usize;
/// The kept powers take at most this many words, or a few times the latest.
const KEPT_WORDS: usize = 1 << 15;
/// How many bits beyond an estimated quotient are free of its error.
const SOUND_BITS: usize = 24;

/// A computation at a high precision asks for the same few powers, or for ever greater ones.
#[derive(Default)]
struct KeptPowers {
    by_exponent: BTreeMap<usize, UBig>,
    words: usize,
}

impl KeptPowers {
    fn get(&mut self, exponent: usize) -> &UBig {
        if !self.by_exponent.contains_key(&exponent) {
            let five = UBig::from(5_u8);
            let power = match self.by_exponent.range(exponent - exponent / 8..exponent).next_back() {
                Some((lower, power)) => power * five.pow(exponent - lower),
                None => five.pow(exponent),
            };
            if self.words > KEPT_WORDS.max(4 * power.as_words().len()) {
                *self = KeptPowers::default();
            }
            self.words += power.as_words().len();
            self.by_exponent.insert(exponent, power);
        }
        &self.by_exponent[&exponent]
    }
}

pub fn power_of_five(exponent: usize) -> UBig {
    thread_local! {
        static KEPT: RefCell<KeptPowers> = RefCell::default();
    }
    let rest = exponent % STRIDE;
    KEPT.with_borrow_mut(|kept| kept.get(exponent - rest) * Word::pow(5, rest as u32))
}

/// The quotient and remainder by `10 ** places`.
pub fn split(n: &UBig, places: usize) -> (UBig, UBig) {
    let (low, high) = n.clone().split_bits(places);
    let (quotient, remainder) = high.div_rem(power_of_five(places));
    (quotient, (remainder << places) | low)
}

/// The quotient by `10 ** places`, and whether there is a remainder.
pub fn leading(n: &UBig, places: usize) -> (UBig, bool) {
    let divisor = power_of_five(places);
    if let Some(quotient) = inexact_quotient(n, places, &divisor) {
        return (quotient, true);
    }
    let (quotient, remainder) = (n >> places).div_rem(divisor);
    (quotient, !remainder.is_zero() || n.trailing_zeros().is_some_and(|zeros| zeros < places))
}

/// `(n >> shift) / divisor` from the leading words alone. `None` if that saves nothing, or if the ratio is too near a
/// whole number to tell.
fn inexact_quotient(n: &UBig, shift: usize, divisor: &UBig) -> Option<UBig> {
    let quotient_bits = n.bit_len().checked_sub(shift + divisor.bit_len())?;
    let words = quotient_bits / WORD_BITS + 2;
    if 3 * divisor.as_words().len() < 2 * words {
        return None;
    }
    let fraction_bits = words * WORD_BITS - quotient_bits;
    let dropped = divisor.bit_len().saturating_sub(words * WORD_BITS);
    let dividend = n >> (shift + dropped).checked_sub(fraction_bits)?;
    let (fraction, quotient) = high::div_high(&dividend, &(divisor >> dropped), words)?.split_bits(fraction_bits);
    let sound = u32::try_from(fraction >> (fraction_bits - SOUND_BITS)).ok()?;
    (1..(1 << SOUND_BITS) - 1).contains(&sound).then_some(quotient)
}
