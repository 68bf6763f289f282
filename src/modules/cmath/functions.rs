//! The elementary functions of a complex number.
//!
//! Finite arguments follow Kahan's "Branch Cuts for Complex Elementary Functions", as CPython's do, so that the
//! last digits agree. The results for infinities and NaNs are fixed by the C standard, and left to the C library.

use std::f64::consts::{E, FRAC_PI_2, LN_2};

use crate::builtins::complex::Complex;
use crate::builtins::float::ldexp;
use crate::builtins::real_functions as plain;
use crate::modules::math::{domain_error, range_error};
use crate::prelude::*;

pub(super) type Function = fn(Complex) -> PyResult<Complex>;

// SAFETY: 64-bit targets pass a `double complex` as they do a struct of two doubles. Any argument is valid.
unsafe extern "C" {
    safe fn csqrt(z: Complex) -> Complex;
    safe fn cexp(z: Complex) -> Complex;
    safe fn ccosh(z: Complex) -> Complex;
    safe fn csinh(z: Complex) -> Complex;
    safe fn ctanh(z: Complex) -> Complex;
    safe fn cacos(z: Complex) -> Complex;
    safe fn cacosh(z: Complex) -> Complex;
    safe fn casinh(z: Complex) -> Complex;
    safe fn catanh(z: Complex) -> Complex;
}

/// Sums of parts beyond this could overflow.
const LARGE: f64 = f64::MAX / 4.0;
/// Scaling by this power of two makes a subnormal number normal.
const SUBNORMAL_BITS: i64 = f64::MANTISSA_DIGITS as i64;

fn larger_part(z: Complex) -> f64 {
    z.re.abs().max(z.im.abs())
}

fn half_length(z: Complex) -> f64 {
    (z.re / 2.0).hypot(z.im / 2.0)
}

/// The real part of `log(2 * z)`, to which the inverse functions tend for large arguments.
fn log_of_double(z: Complex) -> f64 {
    half_length(z).ln() + 2.0 * LN_2
}

pub(super) fn sqrt(z: Complex) -> PyResult<Complex> {
    Ok(if z.is_finite() { root(z.re, z.im) } else { csqrt(z) })
}

fn root(re: f64, im: f64) -> Complex {
    let unscaled = |scale: i64| (ldexp(re.abs(), scale) + ldexp(re, scale).hypot(ldexp(im, scale))).sqrt();
    let larger = match larger_part(Complex::new(re, im)) {
        0.0 => return Complex::new(0.0, im),
        ..f64::MIN_POSITIVE => ldexp(unscaled(SUBNORMAL_BITS), -(SUBNORMAL_BITS + 1) / 2),
        _ => 2.0 * unscaled(-3),
    };
    let smaller = im.abs() / (2.0 * larger);
    if re >= 0.0 { Complex::new(larger, smaller.copysign(im)) } else { Complex::new(smaller, larger.copysign(im)) }
}

pub(super) fn log(z: Complex) -> PyResult<Complex> {
    if z == Complex::ZERO { Err(domain_error()) } else { Ok(log_or_infinity(z)) }
}

pub(super) fn log_or_infinity(z: Complex) -> Complex {
    let (length, larger, smaller) = (z.re.hypot(z.im), larger_part(z), z.re.abs().min(z.im.abs()));
    let re = if !z.is_finite() {
        length
    } else if larger > LARGE {
        half_length(z).ln() + LN_2
    } else if larger < f64::MIN_POSITIVE {
        ldexp(z.re, SUBNORMAL_BITS).hypot(ldexp(z.im, SUBNORMAL_BITS)).ln() - SUBNORMAL_BITS as f64 * LN_2
    } else if (0.71..=1.73).contains(&length) {
        ((larger - 1.0) * (larger + 1.0) + smaller * smaller).ln_1p() / 2.0
    } else {
        length.ln()
    };
    Complex::new(re, z.phase())
}

/// `of_cosine(z.re) * cos(z.im) + of_sine(z.re) * sin(z.im) * 1j`, for factors that grow like `exp`.
fn exponential(z: Complex, is_huge: bool, of_cosine: fn(f64) -> f64, of_sine: fn(f64) -> f64) -> PyResult<Complex> {
    // The factor alone may overflow where the product does not, so one `E` is held back.
    let (re, held_back) = if is_huge { (z.re - z.re.signum(), E) } else { (z.re, 1.0) };
    let result = Complex::new(z.im.cos() * of_cosine(re) * held_back, z.im.sin() * of_sine(re) * held_back);
    if result.is_infinite() { Err(range_error()) } else { Ok(result) }
}

/// The result for an argument that is not finite. An infinite angle is an error where it `matters`.
fn periodic_limit(z: Complex, result: Complex, matters: bool) -> PyResult<Complex> {
    if z.im.is_infinite() && matters { Err(domain_error()) } else { Ok(result) }
}

pub(super) fn exp(z: Complex) -> PyResult<Complex> {
    if !z.is_finite() {
        return periodic_limit(z, cexp(z), z.re > f64::NEG_INFINITY);
    }
    exponential(z, z.re > LARGE.ln(), f64::exp, f64::exp)
}

pub(super) fn cosh(z: Complex) -> PyResult<Complex> {
    if !z.is_finite() {
        return periodic_limit(z, ccosh(z), !z.re.is_nan());
    }
    exponential(z, z.re.abs() > LARGE.ln(), f64::cosh, f64::sinh)
}

pub(super) fn sinh(z: Complex) -> PyResult<Complex> {
    if !z.is_finite() {
        return periodic_limit(z, csinh(z), !z.re.is_nan());
    }
    exponential(z, z.re.abs() > LARGE.ln(), f64::sinh, f64::cosh)
}

pub(super) fn tanh(z: Complex) -> PyResult<Complex> {
    if !z.is_finite() {
        return periodic_limit(z, ctanh(z), z.re.is_finite());
    }
    if z.re.abs() > LARGE.ln() {
        return Ok(Complex::new(z.re.signum(), 4.0 * z.im.sin() * z.im.cos() * (-2.0 * z.re.abs()).exp()));
    }
    let (tanh, tan, sech) = (z.re.tanh(), z.im.tan(), 1.0 / z.re.cosh());
    let divisor = 1.0 + (tanh * tan) * (tanh * tan);
    Ok(Complex::new(tanh * (1.0 + tan * tan) / divisor, tan / divisor * sech * sech))
}

pub(super) fn acos(z: Complex) -> PyResult<Complex> {
    Ok(if !z.is_finite() {
        cacos(z)
    } else if larger_part(z) > LARGE {
        Complex::new(z.phase().abs(), log_of_double(z).copysign(-z.im))
    } else {
        let (below, above) = (root(1.0 - z.re, -z.im), root(1.0 + z.re, z.im));
        Complex::new(2.0 * below.re.atan2(above.re), plain::asinh(above.re * below.im - above.im * below.re))
    })
}

pub(super) fn acosh(z: Complex) -> PyResult<Complex> {
    Ok(if !z.is_finite() {
        cacosh(z)
    } else if larger_part(z) > LARGE {
        Complex::new(log_of_double(z), z.phase())
    } else {
        let (below, above) = (root(z.re - 1.0, z.im), root(z.re + 1.0, z.im));
        Complex::new(plain::asinh(below.re * above.re + below.im * above.im), 2.0 * below.im.atan2(above.re))
    })
}

pub(super) fn asinh(z: Complex) -> PyResult<Complex> {
    Ok(if !z.is_finite() {
        casinh(z)
    } else if larger_part(z) > LARGE {
        Complex::new(log_of_double(z).copysign(z.re), z.im.atan2(z.re.abs()))
    } else {
        let (a, b) = (root(1.0 + z.im, -z.re), root(1.0 - z.im, z.re));
        Complex::new(plain::asinh(a.re * b.im - b.re * a.im), z.im.atan2(a.re * b.re - a.im * b.im))
    })
}

pub(super) fn atanh(z: Complex) -> PyResult<Complex> {
    let (Complex { re, im }, height) = (z, z.im.abs());
    Ok(if !z.is_finite() {
        catanh(z)
    } else if re < 0.0 {
        atanh(z.map(|part| -part))?.map(|part| -part)
    } else if larger_part(z) > LARGE.sqrt() {
        Complex::new(re / 4.0 / half_length(z) / half_length(z), FRAC_PI_2.copysign(im))
    } else if re == 1.0 && height == 0.0 {
        return Err(domain_error());
    } else if re == 1.0 && height < f64::MIN_POSITIVE.sqrt() {
        Complex::new(-(height.sqrt() / height.hypot(2.0).sqrt()).ln(), (2_f64.atan2(-height) / 2.0).copysign(im))
    } else {
        let gap = 1.0 - re;
        Complex::new(
            (4.0 * re / (gap * gap + im * im)).ln_1p() / 4.0,
            (2.0 * im).atan2(gap * (1.0 + re) - im * im) / 2.0,
        )
    })
}
