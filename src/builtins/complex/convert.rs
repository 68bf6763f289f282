//! Making complex numbers from text and from other numbers.

use super::{COMPLEX, Complex};
use crate::builtins::float;
use crate::builtins::number::{self, numeral};
use crate::prelude::*;
use crate::runtime::native::DeclaredConstructor;
use crate::runtime::warnings;

/// Any number, through `__complex__`, `__float__` or `__index__`. Strings are refused.
pub fn to_complex(vm: &Vm, value: &Value) -> PyResult<Complex> {
    if let Some(z) = value.get::<Complex>() {
        return Ok(**z);
    }
    by_method(vm, value)?.map_or_else(|| vm.to_f64(value).map(Complex::real), Ok)
}

fn by_method(vm: &Vm, value: &Value) -> PyResult<Option<Complex>> {
    if !value.is_object() {
        return Ok(None);
    }
    Ok(number::convert_by(vm, value, name!("__complex__"), &COMPLEX)?.map(|z| super::known(&z)))
}

fn is_real(vm: &Vm, value: &Value) -> bool {
    value.is_inline_float() || vm.has_index(value) || vm.lookup(&vm.class_of(value), name!("__float__")).is_some()
}

/// Only a lone argument without a name may be text, or complex without a warning.
pub(super) static NEW: DeclaredConstructor = DeclaredConstructor {
    interface: FROM_PARTS.interface,
    construct: |vm, class, args| match args.values {
        [value] if args.names.is_empty() => vm.instantiate(class, from_one(vm, value)?),
        _ => (FROM_PARTS.construct)(vm, class, args),
    },
};

natives!(
    static FROM_PARTS: Constructor;

    /// The number `real + imag * 1j`. A lone argument may also be any number, or text such as '1+2j'.
    fn complex(
        vm: &Vm,
        class: &Ref<Class>,
        #[named(0)] real: &Value,
        #[named(omitted, "0")] imag: Option<&Value>,
    ) -> PyResult {
        vm.instantiate(class, from_parts(vm, real, imag)?)
    }
);

fn from_one(vm: &Vm, value: &Value) -> PyResult {
    if value.exact::<Complex>().is_some() {
        return Ok(value.clone());
    }
    if let Some(text) = value.get::<Str>() {
        let text = numeral::of_str(text);
        let Some(text) = numeral::without_underscores(&text, 10) else {
            raise!(ValueError, "could not convert string to complex: {}", vm.repr(value)?);
        };
        return Ok(parse(&text).ok_or_else(|| error!(ValueError, "complex() arg is a malformed string"))?.into());
    }
    match by_method(vm, value)? {
        Some(z) => Ok(z.into()),
        None if is_real(vm, value) => Ok(Complex::real(vm.to_f64(value)?).into()),
        None => raise!(TypeError, "complex() argument must be a string or a number, not {}", vm.class_of(value)),
    }
}

/// `real + imaginary * 1j`, where a part that is real adds nothing, not even a zero, to the other.
fn from_parts(vm: &Vm, real: &Value, imaginary: Option<&Value>) -> PyResult<Complex> {
    let (mut re, carried) = part(vm, real, by_method(vm, real)?, "real")?;
    let Some(imaginary) = imaginary else { return Ok(Complex::new(re, carried.unwrap_or(0.0))) };
    let (im, turned) = part(vm, imaginary, imaginary.get::<Complex>().map(|z| **z), "imag")?;
    if let Some(turned) = turned {
        re -= turned;
    }
    Ok(Complex::new(re, carried.map_or(im, |carried| im + carried)))
}

/// The real part of an argument, and its imaginary part if it is complex, which is deprecated.
fn part(vm: &Vm, value: &Value, as_complex: Option<Complex>, parameter: &str) -> PyResult<(f64, Option<f64>)> {
    if !is_real(vm, value) || (parameter == "imag" && as_complex.is_some()) {
        let complaint = format!("complex() argument '{parameter}' must be a real number, not {}", vm.class_of(value));
        if as_complex.is_none() {
            raise!(TypeError, "{complaint}");
        }
        warnings::warn(vm, Exc::DeprecationWarning, &complaint, 1)?;
    }
    match as_complex {
        Some(z) => Ok((z.re, Some(z.im))),
        None => Ok((vm.to_f64(&float::from_value(vm, value)?)?, None)),
    }
}

fn parse(text: &str) -> Option<Complex> {
    let text = numeral::trim(text);
    let text = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).map_or(text, numeral::trim);
    let Some(text) = text.strip_suffix(['j', 'J']) else { return text.parse().ok().map(Complex::real) };
    let (re, imaginary) = match float::parse_prefix(text) {
        Some((re, rest)) if rest.starts_with(['+', '-']) => (re, rest),
        _ => (0.0, text),
    };
    let im = match imaginary {
        "" | "+" => 1.0,
        "-" => -1.0,
        _ => imaginary.parse().ok()?,
    };
    Some(Complex::new(re, im))
}
