//! The `math` module.

mod gamma;
mod integers;
pub mod real;
mod sums;

use std::f64::consts::{E, LN_2, PI, TAU};

pub use real::plain_function;

use crate::builtins::int::{self, Int};
use crate::builtins::{float, number};
use crate::prelude::*;
use crate::runtime::NativeFunction;

pub static MODULE: ModuleDef = ModuleDef::named("math")
    .doc("Mathematical functions of real numbers and integers.")
    .functions(FUNCTIONS)
    .setup(setup);

pub(super) const CONSTANTS: [(&str, f64); 5] =
    [("pi", PI), ("e", E), ("tau", TAU), ("inf", f64::INFINITY), ("nan", f64::NAN)];

fn setup(_: &Vm, namespace: &Ref<Dict>) -> PyResult<()> {
    for table in [real::FUNCTIONS, integers::FUNCTIONS, sums::FUNCTIONS] {
        NativeFunction::define_all(namespace, "math", table);
    }
    CONSTANTS.into_iter().for_each(|(name, x)| namespace.define(name, x));
    Ok(())
}

static FUNCTIONS: &[NativeDef] = &[
    def1("floor", |vm, x| to_whole(vm, x, name!("__floor__"), f64::floor)),
    def1("ceil", |vm, x| to_whole(vm, x, name!("__ceil__"), f64::ceil)),
    def1("trunc", trunc),
    def1("isfinite", |vm, x| Ok(vm.to_f64(x)?.is_finite().into())),
    def1("isinf", |vm, x| Ok(vm.to_f64(x)?.is_infinite().into())),
    def1("isnan", |vm, x| Ok(vm.to_f64(x)?.is_nan().into())),
    def_keywords("isclose", |vm, args| is_close(vm, args, |value| vm.to_f64(value).map(|x| [x, 0.0]))),
    def_positional("log", 1, 2, log),
    def1("log2", |vm, x| Ok(logarithm(vm, x, f64::log2, 1.0)?.into())),
    def1("log10", |vm, x| Ok(logarithm(vm, x, f64::log10, std::f64::consts::LOG10_2)?.into())),
    def2("atan2", |vm, y, x| Ok(vm.to_f64(y)?.atan2(vm.to_f64(x)?).into())),
    def2("copysign", |vm, x, sign| Ok(vm.to_f64(x)?.copysign(vm.to_f64(sign)?).into())),
    def2("fmod", |vm, x, y| without_new_nan(vm, x, y, |x, y| x % y)),
    def2("remainder", |vm, x, y| without_new_nan(vm, x, y, |x, y| real::remainder(x, y))),
    def2("pow", pow),
    def3("fma", fma),
    def1("frexp", |vm, x| {
        let (fraction, exponent) = float::frexp(vm.to_f64(x)?);
        Ok(Value::tuple([fraction.into(), exponent.into()]))
    }),
    def2("ldexp", ldexp),
    def1("modf", |vm, x| {
        let x = vm.to_f64(x)?;
        let fraction = if x.is_infinite() { 0.0 } else { x.fract() };
        Ok(Value::tuple([fraction.copysign(x).into(), x.trunc().into()]))
    }),
    def_keywords("nextafter", next_after),
];

#[cold]
pub(super) fn domain_error() -> PyErr {
    error!(ValueError, "math domain error")
}

#[cold]
pub(super) fn range_error() -> PyErr {
    error!(OverflowError, "math range error")
}

#[inline]
fn to_whole(vm: &Vm, x: &Value, method: &Ref<Str>, round: impl Fn(f64) -> f64) -> PyResult {
    match x.kind() {
        Kind::Int => Ok(x.clone()),
        Kind::Float => int::from_f64(round(vm.to_f64(x)?)),
        _ => vm.call_special(x, method, &[])?.map_or_else(|| int::from_f64(round(vm.to_f64(x)?)), Ok),
    }
}

fn trunc(vm: &Vm, x: &Value) -> PyResult {
    if let Some(x) = x.as_float() {
        return int::from_f64(x);
    }
    vm.call_special(x, name!("__trunc__"), &[])?
        .ok_or_else(|| error!(TypeError, "type {} doesn't define __trunc__ method", vm.class_of(x)))
}

/// `isclose` for numbers that `parts` turns into a real and an imaginary part.
pub(super) fn is_close(vm: &Vm, args: Args<'_>, parts: impl Fn(&Value) -> PyResult<[f64; 2]>) -> PyResult {
    let ([a, b], [relative, absolute]) = args.bind("isclose", ["a", "b"], ["*rel_tol", "*abs_tol"])?;
    let (a, b) = (parts(a)?, parts(b)?);
    let relative = relative.map_or(Ok(1e-9), |tolerance| vm.to_f64(tolerance))?;
    let absolute = absolute.map_or(Ok(0.0), |tolerance| vm.to_f64(tolerance))?;
    if relative < 0.0 || absolute < 0.0 {
        raise!(ValueError, "tolerances must be non-negative");
    }
    if a == b || a.iter().chain(&b).any(|part| part.is_infinite()) {
        return Ok((a == b).into());
    }
    let distance = (a[0] - b[0]).hypot(a[1] - b[1]);
    Ok((distance <= absolute || [a, b].iter().any(|[re, im]| distance <= relative * re.hypot(*im))).into())
}

fn log(vm: &Vm, args: &[Value]) -> PyResult {
    let natural = logarithm(vm, &args[0], f64::ln, LN_2)?;
    match args.get(1).map(|base| logarithm(vm, base, f64::ln, LN_2)).transpose()? {
        None => Ok(natural.into()),
        Some(0.0) => Err(number::division_by_zero()),
        Some(of_base) => Ok((natural / of_base).into()),
    }
}

/// Takes ints too large for a float as well. `of_two` is the logarithm of two.
#[inline]
fn logarithm(vm: &Vm, value: &Value, log: impl Fn(f64) -> f64, of_two: f64) -> PyResult<f64> {
    match Int::of(value) {
        Some(n) if n.is_negative() || n.bit_length() == 0 => raise!(ValueError, "expected a positive input"),
        Some(Int::Small(n)) => Ok(log(n as f64)),
        Some(Int::Big(n)) => Ok(int::to_f64(value).map(&log).unwrap_or_else(|_| {
            let (mantissa, dropped) = int::leading_bits(n);
            let (fraction, exponent) = float::frexp(mantissa as f64);
            log(fraction) + of_two * (exponent + dropped) as f64
        })),
        None => match vm.to_f64(value)? {
            x if x <= 0.0 => Err(real::outside_domain("a positive input", x)),
            x => Ok(log(x)),
        },
    }
}

#[inline]
fn without_new_nan(vm: &Vm, x: &Value, y: &Value, function: impl Fn(f64, f64) -> f64) -> PyResult {
    let (x, y) = (vm.to_f64(x)?, vm.to_f64(y)?);
    let result = function(x, y);
    if result.is_nan() && !x.is_nan() && !y.is_nan() { Err(domain_error()) } else { Ok(result.into()) }
}

fn pow(vm: &Vm, x: &Value, y: &Value) -> PyResult {
    let (x, y) = (vm.to_f64(x)?, vm.to_f64(y)?);
    match float::plain_power(x, y) {
        Some(result) => Ok(result.into()),
        None if x == 0.0 || x.powf(y).is_nan() => Err(domain_error()),
        None => Err(range_error()),
    }
}

fn fma(vm: &Vm, x: &Value, y: &Value, z: &Value) -> PyResult {
    let operands @ [x, y, z] = [vm.to_f64(x)?, vm.to_f64(y)?, vm.to_f64(z)?];
    match x.mul_add(y, z) {
        result if result.is_nan() && !operands.iter().any(|x| x.is_nan()) => {
            raise!(ValueError, "invalid operation in fma")
        }
        result if result.is_infinite() && operands.iter().all(|x| x.is_finite()) => {
            raise!(OverflowError, "overflow in fma")
        }
        result => Ok(result.into()),
    }
}

fn ldexp(vm: &Vm, x: &Value, exponent: &Value) -> PyResult {
    let x = vm.to_f64(x)?;
    if !exponent.is_int_like() {
        raise!(TypeError, "Expected an int as second argument to ldexp.");
    }
    let result = float::ldexp(x, vm.to_isize_clamped(exponent)? as i64);
    if result.is_infinite() && x.is_finite() { Err(range_error()) } else { Ok(result.into()) }
}

fn next_after(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([x, y], [steps]) = args.bind("nextafter", ["/x", "/y"], ["*steps"])?;
    let (x, y) = (vm.to_f64(x)?, vm.to_f64(y)?);
    let steps = steps.and_then(Value::unless_none).map_or(Ok(IBig::ONE), |steps| vm.to_big_int(steps))?;
    if steps < IBig::ZERO {
        raise!(ValueError, "steps must be a non-negative integer");
    }
    // The bits of a magnitude count the floats between it and zero.
    let rank = |x: f64| i128::from(x.abs().to_bits()) * if x < 0.0 { -1 } else { 1 };
    let (steps, distance) = (i128::try_from(steps).unwrap_or(i128::MAX), rank(y) - rank(x));
    Ok(Value::float(if steps == 0 || x.is_nan() {
        x
    } else if y.is_nan() || steps > distance.abs() {
        y
    } else {
        let reached = rank(x) + steps * distance.signum();
        f64::from_bits(reached.unsigned_abs() as u64).copysign(if reached == 0 { x } else { reached as f64 })
    }))
}
