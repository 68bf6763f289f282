//! Numbers to and from text, and to and from floats.

use dashu_int::UBig;

use super::coefficient::LEAST_DECIMAL_DIGITS;
use super::digits::{SMALL_DIGITS, SMALL_POWERS};
use super::{FAR_EXPONENT, Form, Number, limbs};
use crate::builtins::float;
use crate::builtins::number::numeral;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Notation {
    Scientific,
    /// The exponent shown is a multiple of three.
    Engineering,
}

/// The digits at the start of `text`, and the rest.
#[inline]
fn take_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().position(|byte| !byte.is_ascii_digit()).unwrap_or(text.len()))
}

fn strip_word<'a>(text: &'a str, word: &str) -> Option<&'a str> {
    text.split_at_checked(word.len()).filter(|(start, _)| start.eq_ignore_ascii_case(word)).map(|(_, rest)| rest)
}

pub fn write_exponent(out: &mut Wtf8Buf, exponent: i64, capitals: bool) {
    out.push_str(if capitals { "E" } else { "e" });
    out.push_str(if exponent < 0 { "-" } else { "+" });
    out.push_str(itoa::Buffer::new().format(exponent.unsigned_abs()));
}

impl Number {
    /// The exact value, whatever its range.
    pub fn parse(text: &str) -> Option<Number> {
        let (negative, text) = numeral::split_sign(text);
        let (whole, rest) = take_digits(text);
        let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), take_digits);
        if whole.is_empty() && fraction.is_empty() {
            return Number::parse_special(negative, text);
        }
        let mut exponent = 0;
        if !rest.is_empty() {
            let (is_negative, rest) = numeral::split_sign(rest.strip_prefix(['e', 'E'])?);
            let (digits, rest) = take_digits(rest);
            if digits.is_empty() || !rest.is_empty() {
                return None;
            }
            let magnitude = digits.parse().unwrap_or(FAR_EXPONENT).min(FAR_EXPONENT);
            exponent = if is_negative { -magnitude } else { magnitude };
        }
        Some(Number::of_digits(negative, whole, fraction, exponent - fraction.len() as i64))
    }

    fn parse_special(negative: bool, text: &str) -> Option<Number> {
        if ["inf", "infinity"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
            return Some(Number::infinity(negative));
        }
        let (form, text) = strip_word(text, "s").map_or((Form::QuietNan, text), |rest| (Form::SignalingNan, rest));
        let (payload, "") = take_digits(strip_word(text, "nan")?) else { return None };
        Some(Number { form, ..Number::of_digits(negative, payload, "", 0) })
    }

    /// The coefficient is the ASCII digits of `first` followed by those of `second`.
    #[inline]
    pub fn of_digits(negative: bool, first: &str, second: &str, exponent: i64) -> Number {
        if first.len() + second.len() >= LEAST_DECIMAL_DIGITS as usize {
            return Number::of_limbs(negative, limbs::of_text(&[first, second].concat()), exponent);
        }
        if first.len() + second.len() > SMALL_DIGITS as usize {
            return Number::new(negative, [first, second].concat().parse().unwrap_or_default(), exponent);
        }
        let append = |n, digits: &str| digits.bytes().fold(n, |n, digit| n * 10 + u128::from(digit - b'0'));
        Number::small(negative, append(append(0, first), second), exponent)
    }

    #[inline]
    pub fn with_digits<T>(&self, read: impl FnOnce(&str) -> T) -> T {
        match self.coefficient.small().map(|n| u64::try_from(n).map_err(|_| n)) {
            Some(Ok(n)) => read(itoa::Buffer::new().format(n)),
            Some(Err(n)) => read(itoa::Buffer::new().format(n)),
            None => read(&self.coefficient.decimal().map_or_else(|| self.coefficient().to_string(), limbs::to_text)),
        }
    }

    /// Whether the usual text of a finite number has no exponent.
    pub fn is_written_plainly(&self) -> bool {
        self.exponent <= 0 && self.adjusted() >= -6
    }

    /// Writes a finite number's digits with `point` of them before the point, adding zeros as needed.
    pub fn write_digits(&self, out: &mut Wtf8Buf, point: i64) {
        let zeros = |count: i64| std::iter::repeat_n('0', count as usize);
        self.with_digits(|digits| {
            if point <= 0 {
                out.push_str("0.");
                out.extend(zeros(-point));
                out.push_str(digits);
            } else if point >= self.digits {
                out.push_str(digits);
                out.extend(zeros(point - self.digits));
            } else {
                let (whole, fraction) = digits.split_at(point as usize);
                [whole, ".", fraction].into_iter().for_each(|part| out.push_str(part));
            }
        });
    }

    pub fn write(&self, out: &mut Wtf8Buf, notation: Notation, capitals: bool) {
        if self.negative {
            out.push_str("-");
        }
        if !self.is_finite() {
            return self.write_special(out);
        }
        let whole_digits = self.exponent + self.digits;
        let point = match notation {
            _ if self.is_written_plainly() => whole_digits,
            Notation::Scientific => 1,
            // A zero keeps its exponent by gaining places after the point.
            Notation::Engineering if self.is_zero() => 1 - (-self.exponent).rem_euclid(3),
            Notation::Engineering => 1 + self.adjusted().rem_euclid(3),
        };
        self.write_digits(out, point);
        if point != whole_digits {
            write_exponent(out, whole_digits - point, capitals);
        }
    }

    /// Writes an infinity or a NaN, without its sign.
    pub fn write_special(&self, out: &mut Wtf8Buf) {
        out.push_str(match self.form {
            Form::SignalingNan => "sNaN",
            Form::QuietNan => "NaN",
            _ => "Infinity",
        });
        if !self.coefficient.is_zero() {
            self.with_digits(|payload| out.push_str(payload));
        }
    }

    /// The exact value.
    pub fn of_float(x: f64) -> Number {
        let negative = x.is_sign_negative();
        if !x.is_finite() {
            return if x.is_nan() { Number::NAN } else { Number::infinity(negative) };
        }
        if x == 0.0 {
            return Number::zero(negative, 0);
        }
        let (mantissa, exponent) = float::decompose(x);
        let odd = UBig::from(mantissa >> mantissa.trailing_zeros());
        match exponent + i64::from(mantissa.trailing_zeros()) {
            twos @ 0.. => Number::new(negative, odd << twos as usize, 0),
            twos => Number::new(negative, odd * UBig::from(5_u8).pow(-twos as usize), twos),
        }
    }

    /// The nearest float.
    pub fn to_float(&self) -> f64 {
        const EXACT_POWERS: i64 = 22;
        /// No number halfway between two floats has more digits.
        const DECIDING_DIGITS: i64 = 770;
        let magnitude = match self.coefficient.small() {
            _ if self.is_nan() => f64::NAN,
            _ if self.is_infinite() => f64::INFINITY,
            // Both operands are exact, so the result is rounded only once.
            Some(n) if n >> f64::MANTISSA_DIGITS == 0 && self.exponent.abs() <= EXACT_POWERS => {
                let power = SMALL_POWERS[self.exponent.unsigned_abs() as usize] as f64;
                let n = n as u64 as f64;
                if self.exponent < 0 { n / power } else { n * power }
            }
            _ if self.digits > DECIDING_DIGITS + 1 => self.abridged(self.digits - DECIDING_DIGITS).to_float(),
            _ => self.with_digits(|digits| format!("0.{digits}e{}", self.adjusted() + 1)).parse().unwrap_or(f64::NAN),
        };
        if self.negative { -magnitude } else { magnitude }
    }
}
