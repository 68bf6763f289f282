//! Floats of 16 bits.

use crate::builtins::float;

const HALF_FRACTION_BITS: i64 = 10;
/// The exponent of the smallest half's only bit.
const HALF_LEAST_EXPONENT: i64 = -24;
const HALF_INFINITY: u64 = 0x7C00;
const HALF_NAN: u64 = 0x7E00;
const HALF_SIGN: u64 = 0x8000;

pub fn from_half(bits: u64) -> f64 {
    let magnitude = match bits & !HALF_SIGN {
        HALF_INFINITY => f64::INFINITY,
        beyond if beyond > HALF_INFINITY => f64::NAN,
        finite => {
            let doublings = (finite >> HALF_FRACTION_BITS).saturating_sub(1);
            float::compose(false, finite - (doublings << HALF_FRACTION_BITS), HALF_LEAST_EXPONENT + doublings as i64)
        }
    };
    if bits & HALF_SIGN == 0 { magnitude } else { -magnitude }
}

/// `None` if a finite number is too large.
pub fn to_half(x: f64) -> Option<u64> {
    let magnitude = match x.abs() {
        0.0 => 0,
        f64::INFINITY => HALF_INFINITY,
        size if size.is_nan() => HALF_NAN,
        size => {
            let unit = (float::frexp(size).1 - 1 - HALF_FRACTION_BITS).max(HALF_LEAST_EXPONENT);
            let units = float::ldexp(size, -unit).round_ties_even() as u64;
            Some((((unit - HALF_LEAST_EXPONENT) as u64) << HALF_FRACTION_BITS) + units)
                .filter(|&bits| bits < HALF_INFINITY)?
        }
    };
    Some(if x.is_sign_negative() { HALF_SIGN | magnitude } else { magnitude })
}
