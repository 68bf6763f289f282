//! The `cmath` module.

mod functions;

use std::f64::consts::LN_10;

use functions::Function;

use super::math::{self, domain_error, range_error};
use crate::builtins::complex::{self, Complex, to_complex};
use crate::prelude::*;
use crate::runtime::NativeFunction;

pub static MODULE: ModuleDef =
    ModuleDef::named("cmath").doc("Mathematical functions of complex numbers.").functions(FUNCTIONS).setup(setup);

fn setup(_: &Vm, namespace: &Ref<Dict>) -> PyResult<()> {
    NativeFunction::define_all(namespace, "cmath", ELEMENTARY);
    math::CONSTANTS.into_iter().for_each(|(name, x)| namespace.define(name, x));
    namespace.define("infj", complex::new(0.0, f64::INFINITY));
    namespace.define("nanj", complex::new(0.0, f64::NAN));
    Ok(())
}

macro_rules! elementary_functions {
    ($($name:ident: $function:expr, $result:literal;)+) => {
        natives!(
            static ELEMENTARY: Functions;
            $(
                #[doc = concat!("Return ", $result, ".")]
                fn $name(vm: &Vm, z: &Value) -> PyResult {
                    let function: Function = $function;
                    Ok(function(to_complex(vm, z)?)?.into())
                }
            )+
        );
    };
}

elementary_functions! {
    sqrt: functions::sqrt, "the square root of z whose real part is not negative";
    exp: functions::exp, "e raised to the power of z";
    log10: |z| Ok(functions::log(z)?.map(|part| part / LN_10)), "the logarithm of z to the base 10";
    cosh: functions::cosh, "cosh(z), the even part of exp(z)";
    sinh: functions::sinh, "sinh(z), the odd part of exp(z)";
    tanh: functions::tanh, "sinh(z) / cosh(z)";
    acosh: functions::acosh, "the principal number whose cosh is z";
    asinh: functions::asinh, "the principal number whose sinh is z";
    atanh: functions::atanh, "the principal number whose tanh is z";
    cos: |z| functions::cosh(times_i(z)), "the cosine of z radians";
    sin: |z| turned(z, functions::sinh), "the sine of z radians";
    tan: |z| turned(z, functions::tanh), "the tangent of z radians";
    acos: functions::acos, "the principal number whose cosine is z";
    asin: |z| turned(z, functions::asinh), "the principal number whose sine is z";
    atan: |z| turned(z, functions::atanh), "the principal number whose tangent is z";
}

natives!(
    static FUNCTIONS: Functions;

    /// Return the principal logarithm of z to the base, which is e unless one is given.
    fn log(vm: &Vm, z: &Value, #[default(omitted)] base: Option<&Value>) -> PyResult {
        let z = to_complex(vm, z)?;
        let Some(base) = base else { return Ok(functions::log(z)?.into()) };
        let base = to_complex(vm, base)?;
        Ok(functions::log_or_infinity(z).over(functions::log(base)?).ok_or_else(domain_error)?.into())
    }

    /// Return the angle of z, in radians from -pi to pi.
    fn phase(vm: &Vm, z: &Value) -> PyResult<f64> {
        Ok(to_complex(vm, z)?.phase())
    }

    /// Return `(abs(z), phase(z))`.
    fn polar(vm: &Vm, z: &Value) -> PyResult<[Value; 2]> {
        let z = to_complex(vm, z)?;
        Ok([z.checked_abs().ok_or_else(range_error)?.into(), z.phase().into()])
    }

    /// Return the complex number with the magnitude r and the angle phi.
    fn rect(_: &Vm, r: f64, phi: f64) -> PyResult {
        Ok(match (r, phi) {
            (_, 0.0) => complex::new(r, if r.is_nan() { 0.0 } else { phi * r.signum() }),
            _ if phi.is_finite() || r.is_nan() => complex::new(r * phi.cos(), r * phi.sin()),
            (0.0, _) => Complex::ZERO.into(),
            _ if phi.is_infinite() => return Err(domain_error()),
            _ => complex::new(if r.is_infinite() { f64::INFINITY } else { f64::NAN }, f64::NAN),
        })
    }

    /// Return whether neither part of z is infinite or NaN.
    fn isfinite(vm: &Vm, z: &Value) -> PyResult<bool> {
        Ok(to_complex(vm, z)?.is_finite())
    }

    /// Return whether either part of z is infinite.
    fn isinf(vm: &Vm, z: &Value) -> PyResult<bool> {
        Ok(to_complex(vm, z)?.is_infinite())
    }

    /// Return whether either part of z is NaN.
    fn isnan(vm: &Vm, z: &Value) -> PyResult<bool> {
        to_complex(vm, z).map(|z| z.re.is_nan() || z.im.is_nan())
    }

    /// Return whether a and b are at most `abs_tol` apart, or at most `rel_tol` times the larger magnitude.
    fn isclose(
        vm: &Vm,
        #[named] a: &Value,
        #[named] b: &Value,
        #[keyword(1e-09)] rel_tol: f64,
        #[keyword(0.0)] abs_tol: f64,
    ) -> PyResult<bool> {
        let parts = |z| to_complex(vm, z).map(|z| [z.re, z.im]);
        math::is_close(parts(a)?, parts(b)?, rel_tol, abs_tol)
    }
);

fn times_i(z: Complex) -> Complex {
    Complex::new(-z.im, z.re)
}

/// `function(z * 1j) / 1j`, which makes a circular function of a hyperbolic one.
fn turned(z: Complex, function: Function) -> PyResult<Complex> {
    function(times_i(z)).map(|result| Complex::new(result.im, -result.re))
}
