//! The natives from one float to another, and the errors that they raise.

use super::{plain, range_error};
use crate::builtins::float;
use crate::prelude::*;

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
    ($($name:ident: $failure:expr, $result:literal;)+) => {
        natives!(
            pub(super) static FUNCTIONS: Functions;
            $(
                #[doc = concat!("Return ", $result, ".")]
                #[plain]
                fn $name(_: &Vm, x: f64) -> PyResult<f64> {
                    let result = plain::$name(x);
                    if result.is_finite() { Ok(result) } else { not_finite(x, result, $failure) }
                }
            )+
        );
    };
}

real_functions! {
    sqrt: Failure::Domain("a nonnegative input"), "the square root of x";
    cbrt: Failure::Never, "the cube root of x";
    fabs: Failure::Never, "the absolute value of x, as a float";
    exp: Failure::Overflow, "e raised to the power of x";
    exp2: Failure::Overflow, "2 raised to the power of x";
    expm1: Failure::Overflow, "exp(x) - 1, accurately for small x";
    log1p: Failure::Domain("argument value > -1"), "log(1 + x), accurately for small x";
    sin: Failure::Domain("a finite input"), "the sine of x radians";
    cos: Failure::Domain("a finite input"), "the cosine of x radians";
    tan: Failure::Domain("a finite input"), "the tangent of x radians";
    asin: Failure::Domain("a number in range from -1 up to 1"), "the arc sine of x, in radians";
    acos: Failure::Domain("a number in range from -1 up to 1"), "the arc cosine of x, in radians";
    atan: Failure::Never, "the arc tangent of x, in radians";
    sinh: Failure::Overflow, "the hyperbolic sine of x";
    cosh: Failure::Overflow, "the hyperbolic cosine of x";
    tanh: Failure::Never, "the hyperbolic tangent of x";
    asinh: Failure::Never, "the inverse hyperbolic sine of x";
    acosh: Failure::Domain("argument value not less than 1"), "the inverse hyperbolic cosine of x";
    atanh: Failure::Domain("a number between -1 and 1"), "the inverse hyperbolic tangent of x";
    erf: Failure::Never, "the error function at x";
    erfc: Failure::Never, "1 - erf(x), accurately for large x";
    gamma: Failure::Gamma, "the gamma function at x";
    lgamma: Failure::Gamma, "log(abs(gamma(x)))";
    degrees: Failure::Never, "x radians in degrees";
    radians: Failure::Never, "x degrees in radians";
    ulp: Failure::Never, "the value of the lowest bit of the float x";
}

#[cold]
fn not_finite(x: f64, result: f64, failure: Failure) -> PyResult<f64> {
    match failure {
        _ if x.is_nan() || x.is_infinite() && result.is_infinite() => Ok(result),
        Failure::Never => Ok(result),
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
