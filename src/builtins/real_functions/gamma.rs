//! The gamma function and its logarithm, by the 13-term Lanczos approximation.
//!
//! The C library's versions would do, but CPython uses this one, and the last digits would differ.

use std::f64::consts::PI;

const G: f64 = 6.02468004077673;
/// The coefficients of a ratio of polynomials, numerator and denominator, lowest power first.
const COEFFICIENTS: [(f64, f64); 13] = [
    (23531376880.41076, 0.0),
    (42919803642.6491, 39916800.0),
    (35711959237.35567, 120543840.0),
    (17921034426.03721, 150917976.0),
    (6039542586.352028, 105258076.0),
    (1439720407.3117216, 45995730.0),
    (248874557.86205417, 13339535.0),
    (31426415.585400194, 2637558.0),
    (2876370.6289353725, 357423.0),
    (186056.26539522348, 32670.0),
    (8071.672002365816, 1925.0),
    (210.82427775157936, 66.0),
    (2.5066282746310002, 1.0),
];
/// Below this, `gamma(x)` is `1 / x` to the last digit.
const TINY: f64 = 1e-20;

fn lanczos_sum(x: f64) -> f64 {
    // For large arguments, dividing both polynomials by their highest power avoids overflow.
    let terms = COEFFICIENTS.iter();
    let (above, below) = if x < 5.0 {
        terms.rfold((0.0, 0.0), |sums, terms| (sums.0 * x + terms.0, sums.1 * x + terms.1))
    } else {
        terms.fold((0.0, 0.0), |sums, terms| (sums.0 / x + terms.0, sums.1 / x + terms.1))
    };
    above / below
}

/// `sin(PI * x)` for a positive `x`, which is reduced exactly before it is multiplied.
fn sin_pi(x: f64) -> f64 {
    let x = x % 2.0;
    match (2.0 * x).round() {
        0.0 => (PI * x).sin(),
        1.0 => (PI * (x - 0.5)).cos(),
        2.0 => (PI * (1.0 - x)).sin(),
        3.0 => -(PI * (x - 1.5)).cos(),
        _ => (PI * (x - 2.0)).sin(),
    }
}

/// NaN at the poles.
pub(super) fn gamma(x: f64) -> f64 {
    let (size, is_whole) = (x.abs(), x == x.floor());
    match x {
        _ if x.is_nan() || is_whole && x <= 0.0 => return f64::NAN,
        ..=23.0 if is_whole => return (1..x as u8).map(f64::from).product(),
        _ if size < TINY => return 1.0 / x,
        200.0.. => return f64::INFINITY,
        ..-200.0 => return 0.0 / -sin_pi(size),
        _ => {}
    }
    let offset = G - 0.5;
    let base = size + offset;
    // The powers below magnify the rounding error of that sum, so it is measured and taken out.
    let error = if size > offset { (base - size) - offset } else { (base - offset) - size };
    let correction = error * G / base;
    // A power that could overflow by itself is applied in two halves.
    let halves = if size < 140.0 { 1 } else { 2 };
    let power = base.powf((size - 0.5) / f64::from(halves));
    if x > 0.0 {
        let factor = lanczos_sum(size) / base.exp();
        (0..halves).fold(factor + correction * factor, |result, _| result * power)
    } else {
        let factor = -PI / sin_pi(size) / size * base.exp() / lanczos_sum(size);
        (0..halves).fold(factor - correction * factor, |result, _| result / power)
    }
}

/// The logarithm of the magnitude of `gamma(x)`; infinite at the poles.
pub(super) fn log_gamma(x: f64) -> f64 {
    let size = x.abs();
    match x {
        1.0 | 2.0 => return 0.0,
        _ if !x.is_finite() => return size,
        ..=0.0 if x == x.floor() => return f64::INFINITY,
        _ if size < TINY => return -size.ln(),
        _ => {}
    }
    let of_size = lanczos_sum(size).ln() - G + (size - 0.5) * ((size + G - 0.5).ln() - 1.0);
    if x > 0.0 { of_size } else { PI.ln() - sin_pi(size).abs().ln() - size.ln() - of_size }
}
