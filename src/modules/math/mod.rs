//! The `math` module.

mod integers;
mod real;
mod sums;

use std::f64::consts::{E, LN_2, PI, TAU};

use crate::builtins::real_functions as plain;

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

natives!(
    static FUNCTIONS: Functions;

    /// Return the greatest integer that is not greater than x.
    fn floor(vm: &Vm, x: &Value) -> PyResult {
        to_whole(vm, x, name!("__floor__"), f64::floor)
    }

    /// Return the least integer that is not less than x.
    fn ceil(vm: &Vm, x: &Value) -> PyResult {
        to_whole(vm, x, name!("__ceil__"), f64::ceil)
    }

    /// Return x without its fraction, as an integer.
    fn trunc(vm: &Vm, x: &Value) -> PyResult {
        if let Some(x) = x.as_float() {
            return int::from_f64(x);
        }
        vm.call_special(x, name!("__trunc__"), &[])?
            .ok_or_else(|| error!(TypeError, "type {} doesn't define __trunc__ method", vm.class_of(x)))
    }

    /// Return whether x is an ordinary number: not infinite, and not NaN.
    #[plain]
    fn isfinite(_: &Vm, x: f64) -> bool {
        x.is_finite()
    }

    /// Return whether x is an infinity of either sign.
    #[plain]
    fn isinf(_: &Vm, x: f64) -> bool {
        x.is_infinite()
    }

    /// Return whether x is NaN.
    #[plain]
    fn isnan(_: &Vm, x: f64) -> bool {
        x.is_nan()
    }

    /// Return whether a and b differ by at most `abs_tol`, or by at most `rel_tol` times the larger magnitude.
    #[plain]
    fn isclose(
        _: &Vm,
        #[named] a: f64,
        #[named] b: f64,
        #[keyword(1e-09)] rel_tol: f64,
        #[keyword(0.0)] abs_tol: f64,
    ) -> PyResult<bool> {
        is_close([a, 0.0], [b, 0.0], rel_tol, abs_tol)
    }

    /// Return the power to which the base must be raised to give x.
    #[plain]
    fn log(vm: &Vm, x: &Value, #[default(omitted, "e")] base: Option<&Value>) -> PyResult<f64> {
        let natural = logarithm(vm, x, f64::ln, LN_2)?;
        match base.map(|base| logarithm(vm, base, f64::ln, LN_2)).transpose()? {
            None => Ok(natural),
            Some(0.0) => Err(number::division_by_zero()),
            Some(of_base) => Ok(natural / of_base),
        }
    }

    /// Return the power to which 2 must be raised to give x.
    #[plain]
    fn log2(vm: &Vm, x: &Value) -> PyResult<f64> {
        logarithm(vm, x, f64::log2, 1.0)
    }

    /// Return the power to which 10 must be raised to give x.
    #[plain]
    fn log10(vm: &Vm, x: &Value) -> PyResult<f64> {
        logarithm(vm, x, f64::log10, std::f64::consts::LOG10_2)
    }

    /// Return the angle of the point (x, y), in radians from -pi to pi.
    #[plain]
    fn atan2(_: &Vm, y: f64, x: f64) -> f64 {
        y.atan2(x)
    }

    /// Return the float that is as large as x and has the sign of y.
    #[plain]
    fn copysign(_: &Vm, x: f64, y: f64) -> f64 {
        x.copysign(y)
    }

    /// Return what is left of x after dividing by y. Unlike `x % y`, it has the sign of x.
    #[plain]
    fn fmod(_: &Vm, x: f64, y: f64) -> PyResult<f64> {
        without_new_nan(x % y, x, y)
    }

    /// Return x less the multiple of y that is nearest to it; of two, the even one.
    #[plain]
    fn remainder(_: &Vm, x: f64, y: f64) -> PyResult<f64> {
        without_new_nan(plain::c::remainder(x, y), x, y)
    }

    /// Return x raised to the power of y, computed in floats.
    #[plain]
    fn pow(_: &Vm, x: f64, y: f64) -> PyResult<f64> {
        float::plain_power(x, y)
            .ok_or_else(|| if x == 0.0 || x.powf(y).is_nan() { domain_error() } else { range_error() })
    }

    /// Return `x * y + z`, rounded only once.
    #[plain]
    fn fma(_: &Vm, x: f64, y: f64, z: f64) -> PyResult<f64> {
        match x.mul_add(y, z) {
            result if result.is_nan() && ![x, y, z].iter().any(|x| x.is_nan()) => {
                raise!(ValueError, "invalid operation in fma")
            }
            result if result.is_infinite() && [x, y, z].iter().all(|x| x.is_finite()) => {
                raise!(OverflowError, "overflow in fma")
            }
            result => Ok(result),
        }
    }

    /// Return (m, e) such that x is `m * 2**e`, where m is zero or `0.5 <= abs(m) < 1`.
    #[plain]
    fn frexp(_: &Vm, x: f64) -> [Value; 2] {
        let (fraction, exponent) = float::frexp(x);
        [fraction.into(), exponent.into()]
    }

    /// Return `x * 2**i`, which undoes frexp().
    #[plain]
    fn ldexp(vm: &Vm, x: f64, i: &Value) -> PyResult<f64> {
        if !i.is_int_like() {
            raise!(TypeError, "Expected an int as second argument to ldexp.");
        }
        let result = float::ldexp(x, vm.to_isize_clamped(i)? as i64);
        if result.is_infinite() && x.is_finite() { Err(range_error()) } else { Ok(result) }
    }

    /// Return the fraction of x and its whole part, as two floats with the sign of x.
    #[plain]
    fn modf(_: &Vm, x: f64) -> [Value; 2] {
        let fraction = if x.is_infinite() { 0.0 } else { x.fract() };
        [fraction.copysign(x).into(), x.trunc().into()]
    }

    /// Return the float that comes after x on the way to y, or the one that is so many steps on.
    fn nextafter(_: &Vm, x: f64, y: f64, #[keyword] steps: Option<IBig>) -> PyResult<f64> {
        let steps = steps.unwrap_or(IBig::ONE);
        if steps < IBig::ZERO {
            raise!(ValueError, "steps must be a non-negative integer");
        }
        // The bits of a magnitude count the floats between it and zero.
        let rank = |x: f64| i128::from(x.abs().to_bits()) * if x < 0.0 { -1 } else { 1 };
        let (steps, distance) = (i128::try_from(steps).unwrap_or(i128::MAX), rank(y) - rank(x));
        Ok(if steps == 0 || x.is_nan() {
            x
        } else if y.is_nan() || steps > distance.abs() {
            y
        } else {
            let reached = rank(x) + steps * distance.signum();
            f64::from_bits(reached.unsigned_abs() as u64).copysign(if reached == 0 { x } else { reached as f64 })
        })
    }
);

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

/// `isclose` for numbers that are given as a real and an imaginary part.
pub(super) fn is_close(a: [f64; 2], b: [f64; 2], relative: f64, absolute: f64) -> PyResult<bool> {
    if relative < 0.0 || absolute < 0.0 {
        raise!(ValueError, "tolerances must be non-negative");
    }
    if a == b || a.iter().chain(&b).any(|part| part.is_infinite()) {
        return Ok(a == b);
    }
    let distance = (a[0] - b[0]).hypot(a[1] - b[1]);
    Ok(distance <= absolute || [a, b].iter().any(|[re, im]| distance <= relative * re.hypot(*im)))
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
fn without_new_nan(result: f64, x: f64, y: f64) -> PyResult<f64> {
    if result.is_nan() && !x.is_nan() && !y.is_nan() { Err(domain_error()) } else { Ok(result) }
}
