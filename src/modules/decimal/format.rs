//! `str`, `repr` and `format` of decimals.

use super::number::{Env, MAX_PRECISION, Notation, Number, Rounding, write_exponent};
use super::{class, context, current};
use crate::builtins::format::{self, Parts, Sign, Spec};
use crate::prelude::*;
use crate::runtime::warnings;

pub fn to_text(n: &Number, notation: Notation, env: &Env) -> PyResult<Ref<Str>> {
    format::build(|out| {
        n.write(out, notation, env.settings.capitals);
        Ok(())
    })
}

pub fn repr(n: &Number, env: &Env) -> PyResult<Ref<Str>> {
    format::build(|out| {
        out.push_str("Decimal('");
        n.write(out, Notation::Scientific, env.settings.capitals);
        out.push_str("')");
        Ok(())
    })
}

/// `Decimal.__format__`. `conventions` is a dict like that of `locale.localeconv`.
pub fn by_spec(vm: &Vm, this: &Value, text: &Value, conventions: Option<&Value>) -> PyResult {
    let text = text.get::<Str>().ok_or_else(|| error!(TypeError, "format arg must be str"))?;
    let (mut spec, pads_with_zeros) = parse(vm, text, this)?;
    let conventions = conventions.map(|dict| Conventions::read(vm, dict, &spec)).transpose()?;
    let (n, settings) = (class::of(this), context::of(&current::get(vm)?).settings.get());
    let kind = spec.kind.unwrap_or(if settings.capitals { 'G' } else { 'g' });

    let mut negative = n.negative;
    let mut body = Wtf8Buf::with_capacity(48);
    if n.is_finite() {
        let (rounded, point) = place_point(vm, n, kind, spec.precision, settings.rounding)?;
        negative &= !(spec.no_negative_zero && rounded.is_zero());
        write_finite(vm, &mut body, &rounded, point, kind, &spec)?;
    } else {
        n.write_special(&mut body);
        if pads_with_zeros {
            (spec.fill, spec.align) = (' '.into(), None);
        }
    }
    if kind == '%' {
        body.push_str("%");
    }

    let body = body.into_string_lossy();
    let (whole, rest) = body.split_at(body.bytes().take_while(u8::is_ascii_digit).count());
    let fraction_length = rest.bytes().take_while(|&byte| byte == b'.' || byte.is_ascii_digit()).count();
    let (fraction, suffix) = rest.split_at(fraction_length);
    let parts = Parts { negative, whole, fraction, suffix, ..Parts::default() };
    // Unlike those of a float, zeros that are an explicit fill are not grouped.
    let has_zero_fill = spec.fill == '0' && spec.grouping.is_some() && !pads_with_zeros;
    let text = format::build(|out| {
        match conventions.or_else(|| has_zero_fill.then(|| Conventions::of(&spec))) {
            Some(conventions) if n.is_finite() => conventions.write(out, parts, spec, pads_with_zeros),
            _ => parts.write(out, &spec),
        }
        Ok(())
    });
    Ok(text?.into())
}

fn beyond_limits() -> PyErr {
    error!(ValueError, "format specification exceeds internal limits of _decimal")
}

/// The spec, and whether it has the flag `0`, which here cannot go with an alignment.
fn parse(vm: &Vm, text: &Str, this: &Value) -> PyResult<(Spec, bool)> {
    let invalid = || error!(ValueError, "invalid format string");
    let bytes = text.as_bytes();
    // The common parser would refuse `n` with groups after the point, which a decimal allows.
    let is_local = bytes.ends_with(b"n");
    let mut spec = Spec::parse(vm, &text.text()[..bytes.len() - usize::from(is_local)], this)
        .map_err(|error| if vm.matches(&error, Exc::MemoryError) { beyond_limits() } else { invalid() })?;
    if is_local && (spec.kind.replace('n').is_some() || spec.grouping.is_some()) {
        return Err(invalid());
    }
    let align_at = bytes.iter().rposition(|byte| b"<>=^".contains(byte));
    let after_flags = bytes[align_at.map_or(0, |at| at + 1)..].iter().find(|byte| !b"+- z#".contains(byte));
    let pads_with_zeros = after_flags == Some(&b'0');
    match spec.kind {
        _ if pads_with_zeros && align_at.is_some() => return Err(invalid()),
        _ if spec.precision.is_some_and(|precision| precision > MAX_PRECISION as usize) => return Err(beyond_limits()),
        None | Some('e' | 'E' | 'f' | 'F' | 'g' | 'G' | 'n' | '%') => {}
        Some('N') => warnings::warn(vm, Exc::DeprecationWarning, "Format specifier 'N' is deprecated", 1)?,
        Some(_) => return Err(invalid()),
    }
    Ok((spec, pads_with_zeros))
}

fn is_fixed(kind: char) -> bool {
    matches!(kind, 'f' | 'F' | '%')
}

/// The number as it is shown, but for trailing zeros, and how many of its digits come before the point.
fn place_point(
    vm: &Vm,
    n: &Number,
    kind: char,
    precision: Option<usize>,
    rounding: Rounding,
) -> PyResult<(Number, i64)> {
    let (mut n, precision) = (n.clone(), precision.map(|precision| precision as i64));
    if is_fixed(kind) {
        n.exponent += if kind == '%' { 2 } else { 0 };
        if n.is_zero() {
            n.exponent = n.exponent.min(0);
        }
        if let Some(places) = precision.filter(|&places| n.exponent < -places) {
            n = n.rounded_to(-places, rounding).0;
        }
        Spec::check_length(vm, n.exponent.unsigned_abs() as usize)?;
        let point = n.adjusted() + 1;
        return Ok((n, point));
    }
    let is_scientific = matches!(kind, 'e' | 'E');
    if let Some(precision) = precision {
        n = n.shortened((precision + i64::from(is_scientific)).max(1), rounding);
        if is_scientific && n.is_zero() {
            // The last of the zeros shown is the one that has the exponent.
            n.exponent += precision;
        }
    }
    let point = if !is_scientific && n.is_written_plainly() { n.adjusted() + 1 } else { 1 };
    Ok((n, point))
}

fn write_finite(vm: &Vm, out: &mut Wtf8Buf, n: &Number, point: i64, kind: char, spec: &Spec) -> PyResult<()> {
    let is_scientific = matches!(kind, 'e' | 'E');
    let places = (n.digits() - point).max(0) as usize;
    let zeros = spec.precision.filter(|_| is_scientific || is_fixed(kind)).map_or(0, |wanted| wanted - places);
    Spec::check_length(vm, zeros)?;
    n.write_digits(out, point);
    if places == 0 && (zeros > 0 || spec.alternate) {
        out.push_str(".");
    }
    out.extend(std::iter::repeat_n('0', zeros));
    let exponent = n.adjusted() + 1 - point;
    if is_scientific || exponent != 0 {
        write_exponent(out, exponent, kind.is_ascii_uppercase());
    }
    Ok(())
}

/// How a locale writes numbers.
struct Conventions {
    point: String,
    separator: String,
    /// The lengths of the groups from the right. The last repeats, unless it is `NO_MORE_GROUPS`.
    groups: Vec<u8>,
}

const NO_MORE_GROUPS: u8 = 127;

impl Conventions {
    fn of(spec: &Spec) -> Conventions {
        let separator = spec.grouping.map(String::from).unwrap_or_default();
        Conventions { point: ".".into(), separator, groups: spec.grouping.map(|_| 3).into_iter().collect() }
    }

    fn read(vm: &Vm, dict: &Value, spec: &Spec) -> PyResult<Conventions> {
        let dict = dict.get::<Dict>().ok_or_else(|| error!(TypeError, "optional argument must be a dict"))?;
        let entry = |name: &Ref<Str>| -> PyResult<Option<String>> {
            dict.get_name(name).map(|value| Ok(vm.expect_str(&value, "a convention")?.to_string())).transpose()
        };
        let Conventions { point, separator, groups } = Conventions::of(spec);
        let point = entry(name!("decimal_point"))?.unwrap_or(point);
        let separator = entry(name!("thousands_sep"))?.unwrap_or(separator);
        let groups = entry(name!("grouping"))?.map_or(groups, |text| text.bytes().take_while(|&n| n != 0).collect());
        if !(1..=4).contains(&point.len()) || separator.len() > 4 || !groups.is_ascii() {
            raise!(ValueError, "invalid override dict");
        }
        Ok(Conventions { point, separator, groups })
    }

    /// The digits in groups, with zeros in front to make at least `width` characters.
    fn group(&self, whole: &str, width: usize) -> String {
        let lengths = self.groups.iter().chain(self.groups.last().into_iter().cycle());
        let mut lengths = lengths.take_while(|&&length| length != NO_MORE_GROUPS).copied();
        let (mut digits, mut left_in_group) = (whole.chars().rev().peekable(), lengths.next());
        let mut reversed = Vec::new();
        while digits.peek().is_some() || reversed.len() < width {
            if left_in_group == Some(0) {
                reversed.extend(self.separator.chars().rev());
                left_in_group = lengths.next();
            }
            reversed.push(digits.next().unwrap_or('0'));
            left_in_group = left_in_group.map(|left| left - 1);
        }
        reversed.iter().rev().collect()
    }

    fn write(&self, out: &mut Wtf8Buf, parts: Parts<'_>, spec: Spec, pads_with_zeros: bool) {
        let mut rest = Wtf8Buf::new();
        let unpadded = Spec { fraction_grouping: spec.fraction_grouping, ..Spec::EMPTY };
        Parts { fraction: parts.fraction, suffix: parts.suffix, ..Parts::default() }.write(&mut rest, &unpadded);
        let rest = rest.into_string_lossy().replace('.', &self.point);
        let has_sign = parts.negative || matches!(spec.sign, Some(Sign::Always | Sign::Space));
        let room = spec.width.saturating_sub(usize::from(has_sign) + rest.chars().count());
        let body = self.group(parts.whole, if pads_with_zeros { room } else { 0 }) + &rest;
        // `Parts` measures in bytes.
        let width = spec.width + body.len() - body.chars().count();

        Parts { negative: parts.negative, suffix: &body, ..Parts::default() }.write(out, &Spec { width, ..spec });
    }
}
