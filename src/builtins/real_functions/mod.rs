//! The functions of `math` from one float to another, which tier 2 calls directly.

mod gamma;

use crate::builtins::float;

pub mod c {
    // Rust lacks some of these, and computes the others less accurately than the C library does.
    // SAFETY: these are the signatures in `math.h`, and the functions take any float.
    unsafe extern "C" {
        pub safe fn asinh(x: f64) -> f64;
        pub safe fn acosh(x: f64) -> f64;
        pub safe fn atanh(x: f64) -> f64;
        // Rust's runtime has a `cbrt` of its own, which rounds differently and would be linked first.
        #[cfg_attr(target_env = "gnu", link_name = "cbrtf64")]
        pub safe fn cbrt(x: f64) -> f64;
        pub safe fn erf(x: f64) -> f64;
        pub safe fn erfc(x: f64) -> f64;
        pub safe fn remainder(x: f64, y: f64) -> f64;
    }
}

macro_rules! plain_functions {
    ($($name:ident: $function:expr;)+) => {
        $(
            #[inline]
            pub fn $name(x: f64) -> f64 {
                $function(x)
            }
        )+

        /// A function of `math` from one float to another. Where its result is finite, the Python function
        /// returns the same; where it is not, the Python function may raise.
        pub fn plain_function(name: &str) -> Option<fn(f64) -> f64> {
            Some(match name {
                $(stringify!($name) => $name,)+
                "log" => f64::ln,
                "log2" => f64::log2,
                "log10" => f64::log10,
                _ => return None,
            })
        }
    };
}

plain_functions! {
    sqrt: f64::sqrt;
    cbrt: c::cbrt;
    fabs: f64::abs;
    exp: f64::exp;
    exp2: f64::exp2;
    expm1: f64::exp_m1;
    log1p: f64::ln_1p;
    sin: f64::sin;
    cos: f64::cos;
    tan: f64::tan;
    asin: f64::asin;
    acos: f64::acos;
    atan: f64::atan;
    sinh: f64::sinh;
    cosh: f64::cosh;
    tanh: f64::tanh;
    asinh: c::asinh;
    acosh: c::acosh;
    atanh: c::atanh;
    erf: c::erf;
    erfc: c::erfc;
    gamma: gamma::gamma;
    lgamma: gamma::log_gamma;
    degrees: f64::to_degrees;
    radians: f64::to_radians;
    ulp: lowest_bit;
}

fn lowest_bit(x: f64) -> f64 {
    if x.is_finite() { float::compose(false, 1, float::decompose(x).1) } else { x.abs() }
}
