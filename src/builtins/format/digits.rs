//! The decimal digits of floats, correctly rounded.

use std::fmt::Write;

use smallvec::SmallVec;

use crate::builtins::float;
use crate::prelude::*;

/// No float has a nonzero digit further than this from the point, or from its first digit.
const MAX_EXACT_PLACES: usize = 1100;

/// Text that stays on the stack while it is short.
#[derive(Default)]
pub(super) struct ShortText(SmallVec<[u8; 72]>);

impl ShortText {
    #[inline]
    pub(super) fn push(&mut self, text: &str) {
        self.0.extend_from_slice(text.as_bytes());
    }

    #[inline]
    pub(super) fn push_zeros(&mut self, count: usize) {
        self.0.resize(self.0.len() + count, b'0');
    }

    pub(super) fn format(&mut self, arguments: std::fmt::Arguments<'_>) {
        _ = self.write_fmt(arguments);
    }
}

impl Write for ShortText {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.push(text);
        Ok(())
    }
}

impl std::ops::Deref for ShortText {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        // SAFETY: only whole strings are ever added.
        unsafe { str::from_utf8_unchecked(&self.0) }
    }
}

/// The significant digits of a finite float's magnitude, without trailing zeros. Zero is `0`.
pub(super) struct Decimal {
    digits: ShortText,
    /// The power of ten of the first digit.
    pub exponent: i32,
}

impl Decimal {
    /// The fewest digits that read back as `x`.
    pub(super) fn shortest(x: f64) -> Decimal {
        Decimal::parse(ryu::Buffer::new().format_finite(x.abs()))
    }

    pub(super) fn rounded(x: f64, significant: usize) -> Decimal {
        let mut text = ShortText::default();
        text.format(format_args!("{:.*e}", (significant - 1).min(MAX_EXACT_PLACES), x.abs()));
        Decimal::parse(&text)
    }

    fn parse(text: &str) -> Decimal {
        let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let (mut all, mut digits) = (ShortText::default(), ShortText::default());
        all.push(whole);
        all.push(fraction);
        let Some(first) = all.find(|digit| digit != '0') else {
            digits.push("0");
            return Decimal { digits, exponent: 0 };
        };
        digits.push(all[first..].trim_end_matches('0'));
        Decimal { digits, exponent: exponent.parse().unwrap_or(0) + whole.len() as i32 - 1 - first as i32 }
    }

    /// Writes the digits with the first in the place of `10 ** exponent`, then a point, then at least `min_places`.
    pub(super) fn write(&self, out: &mut ShortText, exponent: i32, min_places: usize) {
        let whole_len = (exponent + 1).max(0) as usize;
        let leading_zeros = (-1 - exponent).max(0) as usize;
        let (whole, fraction) = self.digits.split_at(whole_len.min(self.digits.len()));
        out.push(whole);
        out.push_zeros(whole_len.max(1) - whole.len());
        out.push(".");
        out.push_zeros(leading_zeros);
        out.push(fraction);
        out.push_zeros(min_places.saturating_sub(leading_zeros + fraction.len()));
    }
}

/// `|x| * 10 ** places`, rounded half to even without any error, if machine integers can do that.
#[inline]
fn scale_exactly(x: f64, places: usize) -> Option<u64> {
    let power = 10_u64.checked_pow(u32::try_from(places).ok()?)?;
    let (mantissa, exponent) = float::decompose(x);
    match -exponent {
        ..=0 => None,
        128.. => Some(0),
        shift => float::shift_right_rounding(u128::from(mantissa) * u128::from(power), shift as u32).try_into().ok(),
    }
}

/// Writes the magnitude of a finite `x` with a point and exactly `places` digits after it.
#[inline]
pub(super) fn write_fixed(out: &mut ShortText, x: f64, places: usize) {
    if let Some(scaled) = scale_exactly(x, places) {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(scaled);
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
        out.push(if whole.is_empty() { "0" } else { whole });
        out.push(".");
        out.push_zeros(places - fraction.len());
        out.push(fraction);
    } else {
        let exact = places.min(MAX_EXACT_PLACES);
        out.format(format_args!("{:.exact$}{}", x.abs(), if places == 0 { "." } else { "" }));
        out.push_zeros(places - exact);
    }
}

/// The float nearest to the finite `x` rounded to `places` decimal places.
#[inline]
pub fn round_to_places(x: f64, places: usize) -> f64 {
    // Both operands of the division are exact, so it rounds correctly.
    if let Some(scaled) = scale_exactly(x, places).filter(|&scaled| scaled < 1 << 53) {
        return (scaled as f64 / 10_u64.pow(places as u32) as f64).copysign(x);
    }
    let mut text = ShortText::default();
    write_fixed(&mut text, x, places.min(MAX_EXACT_PLACES));
    text.parse().map_or(x, |rounded: f64| rounded.copysign(x))
}

/// Writes `repr(x)`.
#[inline]
pub fn write_shortest(out: &mut Wtf8Buf, x: f64) {
    if x == 0.0 || (1e-4..1e16).contains(&x.abs()) {
        // In this range `ryu` lays the digits out as Python does.
        out.push_str(ryu::Buffer::new().format_finite(x));
    } else {
        super::write_float(out, x, &super::Spec::EMPTY);
    }
}
