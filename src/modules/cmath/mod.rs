//! The `cmath` module.

mod functions;

use std::f64::consts::LN_10;

use functions::Function;

use super::math::{self, domain_error, range_error};
use crate::builtins::complex::{self, Complex, to_complex};
use crate::prelude::*;

pub static MODULE: ModuleDef =
    ModuleDef::named("cmath").doc("Mathematical functions of complex numbers.").functions(FUNCTIONS).setup(setup);

fn setup(_: &Vm, namespace: &Ref<Dict>) -> PyResult<()> {
    math::CONSTANTS.into_iter().for_each(|(name, x)| namespace.define(name, x));
    namespace.define("infj", complex::new(0.0, f64::INFINITY));
    namespace.define("nanj", complex::new(0.0, f64::NAN));
    Ok(())
}

static FUNCTIONS: &[NativeDef] = &[
    def1("sqrt", |vm, z| apply(vm, z, functions::sqrt)),
    def1("exp", |vm, z| apply(vm, z, functions::exp)),
    def_positional("log", 1, 2, log),
    def1("log10", |vm, z| apply(vm, z, |z| Ok(functions::log(z)?.map(|part| part / LN_10)))),
    def1("cosh", |vm, z| apply(vm, z, functions::cosh)),
    def1("sinh", |vm, z| apply(vm, z, functions::sinh)),
    def1("tanh", |vm, z| apply(vm, z, functions::tanh)),
    def1("acosh", |vm, z| apply(vm, z, functions::acosh)),
    def1("asinh", |vm, z| apply(vm, z, functions::asinh)),
    def1("atanh", |vm, z| apply(vm, z, functions::atanh)),
    def1("cos", |vm, z| apply(vm, z, |z| functions::cosh(times_i(z)))),
    def1("sin", |vm, z| apply_turned(vm, z, functions::sinh)),
    def1("tan", |vm, z| apply_turned(vm, z, functions::tanh)),
    def1("acos", |vm, z| apply(vm, z, functions::acos)),
    def1("asin", |vm, z| apply_turned(vm, z, functions::asinh)),
    def1("atan", |vm, z| apply_turned(vm, z, functions::atanh)),
    def1("phase", |vm, z| Ok(to_complex(vm, z)?.phase().into())),
    def1("polar", |vm, z| {
        let z = to_complex(vm, z)?;
        Ok(Value::tuple([z.checked_abs().ok_or_else(range_error)?.into(), z.phase().into()]))
    }),
    def2("rect", rect),
    def1("isfinite", |vm, z| Ok(to_complex(vm, z)?.is_finite().into())),
    def1("isinf", |vm, z| Ok(to_complex(vm, z)?.is_infinite().into())),
    def1("isnan", |vm, z| to_complex(vm, z).map(|z| (z.re.is_nan() || z.im.is_nan()).into())),
    def_keywords("isclose", |vm, args| math::is_close(vm, args, |z| to_complex(vm, z).map(|z| [z.re, z.im]))),
];

fn apply(vm: &Vm, z: &Value, function: Function) -> PyResult {
    Ok(function(to_complex(vm, z)?)?.into())
}

fn times_i(z: Complex) -> Complex {
    Complex::new(-z.im, z.re)
}

/// `function(z * 1j) / 1j`, which makes a circular function of a hyperbolic one.
fn apply_turned(vm: &Vm, z: &Value, function: Function) -> PyResult {
    let turned = function(times_i(to_complex(vm, z)?))?;
    Ok(complex::new(turned.im, -turned.re))
}

fn log(vm: &Vm, args: &[Value]) -> PyResult {
    let z = to_complex(vm, &args[0])?;
    let Some(base) = args.get(1) else { return Ok(functions::log(z)?.into()) };
    let base = to_complex(vm, base)?;
    Ok(functions::log_or_infinity(z).over(functions::log(base)?).ok_or_else(domain_error)?.into())
}

fn rect(vm: &Vm, radius: &Value, angle: &Value) -> PyResult {
    let (radius, angle) = (vm.to_f64(radius)?, vm.to_f64(angle)?);
    Ok(match (radius, angle) {
        (_, 0.0) => complex::new(radius, if radius.is_nan() { 0.0 } else { angle * radius.signum() }),
        _ if angle.is_finite() || radius.is_nan() => complex::new(radius * angle.cos(), radius * angle.sin()),
        (0.0, _) => Complex::ZERO.into(),
        _ if angle.is_infinite() => return Err(domain_error()),
        _ => complex::new(if radius.is_infinite() { f64::INFINITY } else { f64::NAN }, f64::NAN),
    })
}
