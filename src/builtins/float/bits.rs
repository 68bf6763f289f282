//! Taking floats apart into mantissa and exponent, and putting them together.

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// The exponent of the smallest float's only bit.
const LEAST_EXPONENT: i64 = -1074;

/// The magnitude of a finite `x` as `mantissa * 2 ** exponent`.
#[inline]
pub fn decompose(x: f64) -> (u64, i64) {
    let fraction = x.to_bits() & ((1 << FRACTION_BITS) - 1);
    match (x.abs().to_bits() >> FRACTION_BITS) as i64 {
        0 => (fraction, LEAST_EXPONENT),
        biased => (fraction | 1 << FRACTION_BITS, LEAST_EXPONENT + biased - 1),
    }
}

/// The float nearest to `mantissa * 2 ** exponent`, ties to even; an infinity if that is too large.
pub fn compose(is_negative: bool, mantissa: u64, exponent: i64) -> f64 {
    let exponent = exponent.clamp(-4096, 4096);
    let top = exponent + i64::from(u64::BITS - mantissa.leading_zeros());
    let magnitude = if mantissa == 0 || top < LEAST_EXPONENT {
        0.0
    } else if top > f64::MAX_EXP.into() {
        f64::INFINITY
    } else {
        let unit = (top - i64::from(f64::MANTISSA_DIGITS)).max(LEAST_EXPONENT);
        let rounded = match unit - exponent {
            dropped @ 1.. => shift_right_rounding(mantissa.into(), dropped as u32) as u64,
            dropped => mantissa << -dropped,
        };
        // The leading bit, and a carry out of the rounding, add themselves to the exponent.
        f64::from_bits((((unit - LEAST_EXPONENT) as u64) << FRACTION_BITS) + rounded)
    };
    if is_negative { -magnitude } else { magnitude }
}

/// `n / 2 ** shift`, ties to even. The shift is from 1 to 127, and `n` below `2 ** 127`.
#[inline]
pub fn shift_right_rounding(n: u128, shift: u32) -> u128 {
    let is_odd = (n >> shift) & 1;
    (n + (1 << (shift - 1)) - 1 + is_odd) >> shift
}

/// `x * 2 ** exponent`, rounded once.
pub fn ldexp(x: f64, exponent: i64) -> f64 {
    let (mantissa, own) = decompose(x);
    if x.is_finite() { compose(x.is_sign_negative(), mantissa, own.saturating_add(exponent)) } else { x }
}

/// `x` as a fraction of magnitude from a half up to one, and a power of two.
pub fn frexp(x: f64) -> (f64, i64) {
    if x == 0.0 || !x.is_finite() {
        return (x, 0);
    }
    let (mantissa, exponent) = decompose(x);
    let length = i64::from(u64::BITS - mantissa.leading_zeros());
    (compose(x < 0.0, mantissa, -length), exponent + length)
}
