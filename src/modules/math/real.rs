//! The functions from one float to another.

use std::f64::consts::PI;

use super::{gamma, range_error};
use crate::builtins::float;
use crate::prelude::*;

// Rust lacks some of these, and computes the others less accurately than the C library does.
// SAFETY: these are the signatures in `math.h`, and the functions take any float.
unsafe extern "C" {
    pub safe fn asinh(x: f64) -> f64;
    safe fn acosh(x: f64) -> f64;
    safe fn atanh(x: f64) -> f64;
    // Rust's runtime has a `cbrt` of its own, which rounds differently and would be linked first.
    #[cfg_attr(target_env = "gnu", link_name = "cbrtf64")]
    safe fn cbrt(x: f64) -> f64;
    safe fn erf(x: f64) -> f64;
    safe fn erfc(x: f64) -> f64;
    pub(super) safe fn remainder(x: f64, y: f64) -> f64;
}

/// What it means when a function's result is not finite although its argument is.
#[derive(Clone, Copy)]
enum Failure {
    /// An infinity is an overflow.
    Overflow,
    /// The argument was not what this text says that the function expects.
    Domain(&'static str),
    /// The gamma functions have poles and overflow too.
    Gamma,
    /// Infinity is a proper result.
    Never,
}

macro_rules! real_functions {
    ($($name:literal: $function:expr, $failure:expr, $result:literal;)+) => {
        pub(super) static FUNCTIONS: &[NativeDef] = &[$(
            def1($name, |vm, x| apply(vm, x, $function, $failure)).doc(concat!("Return ", $result, "."))
        ),+];

        /// A function of `math` from one float to another. Where its result is finite, the Python function
        /// returns the same; where it is not, the Python function may raise.
        pub fn plain_function(name: &str) -> Option<fn(f64) -> f64> {
            Some(match name {
                $($name => $function,)+
                "log" => f64::ln,
                "log2" => f64::log2,
                "log10" => f64::log10,
                _ => return None,
            })
        }
    };
}

real_functions! {
    "sqrt": f64::sqrt, Failure::Domain("a nonnegative input"), "the square root of x";
    "cbrt": |x| cbrt(x), Failure::Never, "the cube root of x";
    "fabs": f64::abs, Failure::Never, "the absolute value of x, as a float";
    "exp": f64::exp, Failure::Overflow, "e raised to the power of x";
    "exp2": f64::exp2, Failure::Overflow, "2 raised to the power of x";
    "expm1": f64::exp_m1, Failure::Overflow, "exp(x) - 1, accurately for small x";
    "log1p": f64::ln_1p, Failure::Domain("argument value > -1"), "log(1 + x), accurately for small x";
    "sin": f64::sin, Failure::Domain("a finite input"), "the sine of x radians";
    "cos": f64::cos, Failure::Domain("a finite input"), "the cosine of x radians";
    "tan": f64::tan, Failure::Domain("a finite input"), "the tangent of x radians";
    "asin": f64::asin, Failure::Domain("a number in range from -1 up to 1"), "the arc sine of x, in radians";
    "acos": f64::acos, Failure::Domain("a number in range from -1 up to 1"), "the arc cosine of x, in radians";
    "atan": f64::atan, Failure::Never, "the arc tangent of x, in radians";
    "sinh": f64::sinh, Failure::Overflow, "the hyperbolic sine of x";
    "cosh": f64::cosh, Failure::Overflow, "the hyperbolic cosine of x";
    "tanh": f64::tanh, Failure::Never, "the hyperbolic tangent of x";
    "asinh": |x| asinh(x), Failure::Never, "the inverse hyperbolic sine of x";
    "acosh": |x| acosh(x), Failure::Domain("argument value not less than 1"), "the inverse hyperbolic cosine of x";
    "atanh": |x| atanh(x), Failure::Domain("a number between -1 and 1"), "the inverse hyperbolic tangent of x";
    "erf": |x| erf(x), Failure::Never, "the error function at x";
    "erfc": |x| erfc(x), Failure::Never, "1 - erf(x), accurately for large x";
    "gamma": gamma::gamma, Failure::Gamma, "the gamma function at x";
    "lgamma": gamma::log_gamma, Failure::Gamma, "log(abs(gamma(x)))";
    "degrees": |x| x * (180.0 / PI), Failure::Never, "x radians in degrees";
    "radians": |x| x * (PI / 180.0), Failure::Never, "x degrees in radians";
    "ulp": ulp, Failure::Never, "the value of the lowest bit of the float x";
}

#[inline(always)]
fn apply(vm: &Vm, x: &Value, function: impl Fn(f64) -> f64, failure: Failure) -> PyResult {
    let x = vm.to_f64(x)?;
    let result = function(x);
    if result.is_finite() { Ok(result.into()) } else { not_finite(x, result, failure) }
}

#[cold]
fn not_finite(x: f64, result: f64, failure: Failure) -> PyResult {
    match failure {
        _ if x.is_nan() || x.is_infinite() && result.is_infinite() => Ok(result.into()),
        Failure::Never => Ok(result.into()),
        Failure::Domain(expected) => Err(outside_domain(expected, x)),
        Failure::Gamma if x <= 0.0 && x == x.floor() => Err(outside_domain("a noninteger or positive integer", x)),
        _ => Err(range_error()),
    }
}

#[cold]
pub(super) fn outside_domain(expected: &str, x: f64) -> PyErr {
    let mut shown = Wtf8Buf::new();
    float::write_repr(x, &mut shown);
    error!(ValueError, "expected {expected}, got {shown}")
}

fn ulp(x: f64) -> f64 {
    if x.is_finite() { float::compose(false, 1, float::decompose(x).1) } else { x.abs() }
}
