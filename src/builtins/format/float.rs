//! Floats and complex numbers by a format spec.

use super::digits::{Decimal, ShortText, write_fixed};
use super::layout::Parts;
use super::{Align, Sign, Spec, build};
use crate::prelude::*;

const DEFAULT_PRECISION: usize = 6;
/// `repr` writes an exponent from this power of ten on.
const REPR_DIGITS: usize = 16;

/// `float.__format__`.
pub fn format_float(vm: &Vm, subject: &Value, x: f64, text: &Str) -> PyResult<Ref<Str>> {
    if text.is_empty() {
        return vm.str(subject);
    }
    format_by_spec(vm, subject, x, &Spec::parse(vm, text.text(), subject)?)
}

#[inline]
pub(super) fn format_by_spec(vm: &Vm, subject: &Value, x: f64, spec: &Spec) -> PyResult<Ref<Str>> {
    check(vm, subject, spec)?;
    build(|out| {
        write_float(out, x, spec);
        Ok(())
    })
}

#[inline]
fn check(vm: &Vm, subject: &Value, spec: &Spec) -> PyResult<()> {
    if !matches!(spec.kind, None | Some('e' | 'E' | 'f' | 'F' | 'g' | 'G' | 'n' | '%')) {
        return Err(spec.unknown_kind(vm, subject));
    }
    match spec.precision {
        Some(precision) if precision > i32::MAX as usize => raise!(ValueError, "precision too big"),
        precision => Spec::check_length(vm, precision.unwrap_or(0)),
    }
}

/// The type must be none or one of `eEfFgGn%`, and the width and precision must have passed [`Spec::check_length`].
pub fn write_float(out: &mut Wtf8Buf, x: f64, spec: &Spec) {
    write_part(out, x, spec, spec.kind.is_none());
}

/// With `marks_float`, a whole number gets `.0`.
#[inline]
fn write_part(out: &mut Wtf8Buf, x: f64, spec: &Spec, marks_float: bool) {
    let x = if spec.kind == Some('%') { x * 100.0 } else { x };
    let is_upper = matches!(spec.kind, Some('E' | 'F' | 'G'));
    let (mut digits, mut suffix) = (ShortText::default(), ShortText::default());
    if !x.is_finite() {
        suffix.push([["inf", "INF"], ["nan", "NAN"]][usize::from(x.is_nan())][usize::from(is_upper)]);
    } else if let Some(exponent) = write_digits(&mut digits, x, spec, marks_float) {
        suffix.format(format_args!("{}{exponent:+03}", if is_upper { 'E' } else { 'e' }));
    }
    if spec.kind == Some('%') {
        suffix.push("%");
    }
    let (whole, fraction) = digits.split_at(digits.bytes().position(|byte| byte == b'.').unwrap_or(0));
    let fraction = if fraction.len() == 1 && !spec.alternate { "" } else { fraction };
    let hides_sign =
        x.is_nan() || spec.no_negative_zero && x.is_finite() && digits.bytes().all(|byte| matches!(byte, b'0' | b'.'));
    let negative = x.is_sign_negative() && !hides_sign;
    Parts { negative, whole, fraction, suffix: &suffix, ..Parts::default() }.write(out, spec);
}

/// Writes the magnitude of a finite `x`, always with a point, and returns the exponent that is to follow.
#[inline]
fn write_digits(out: &mut ShortText, x: f64, spec: &Spec, marks_float: bool) -> Option<i32> {
    let precision = spec.precision.unwrap_or(DEFAULT_PRECISION);
    let (decimal, plain_digits, min_digits) = match spec.kind {
        Some('f' | 'F' | '%') => {
            write_fixed(out, x, precision);
            return None;
        }
        Some('e' | 'E') => {
            let decimal = Decimal::rounded(x, precision + 1);
            decimal.write(out, 0, precision);
            return Some(decimal.exponent);
        }
        None if spec.precision.is_none() => (Decimal::shortest(x), REPR_DIGITS, 1),
        _ => {
            let digits = precision.max(1);
            (Decimal::rounded(x, digits), digits - usize::from(marks_float), if spec.alternate { digits } else { 1 })
        }
    };
    if (-4..plain_digits as i64).contains(&decimal.exponent.into()) {
        let places = (min_digits - 1).saturating_add_signed(-decimal.exponent as isize);
        decimal.write(out, decimal.exponent, places.max(marks_float.into()));
        None
    } else {
        decimal.write(out, 0, min_digits - 1);
        Some(decimal.exponent)
    }
}

/// `complex.__format__`.
pub fn format_complex(vm: &Vm, subject: &Value, real: f64, imaginary: f64, text: &Str) -> PyResult<Ref<Str>> {
    if text.is_empty() {
        return vm.str(subject);
    }
    let spec = Spec::parse(vm, text.text(), subject)?;
    if spec.kind == Some('%') {
        return Err(spec.unknown_kind(vm, subject));
    }
    check(vm, subject, &spec)?;
    if spec.fill == '0' {
        raise!(ValueError, "Zero padding is not allowed in complex format specifier");
    }
    if spec.align == Some(Align::AfterSign) {
        raise!(ValueError, "'=' alignment flag is not allowed in complex format specifier");
    }
    let mut number = Wtf8Buf::new();
    write_complex(&mut number, real, imaginary, &spec);
    build(|out| {
        spec.pad(out, &number, number.len(), Align::Right);
        Ok(())
    })
}

/// Writes a complex number without padding. The empty spec gives its `repr`.
pub fn write_complex(out: &mut Wtf8Buf, real: f64, imaginary: f64, spec: &Spec) {
    let mut part = Spec { width: 0, ..*spec };
    let shows_real = spec.kind.is_some() || real.to_bits() != 0;
    let in_parentheses = spec.kind.is_none() && shows_real;
    if shows_real {
        out.push_str(if in_parentheses { "(" } else { "" });
        write_part(out, real, &part, false);
        part.sign = Some(Sign::Always);
    }
    write_part(out, imaginary, &part, false);
    out.push_str(if in_parentheses { "j)" } else { "j" });
}
