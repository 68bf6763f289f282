//! Sums, products and lengths of many numbers, computed with more precision than a float has.

use smallvec::SmallVec;

use crate::builtins::{float, int};
use crate::prelude::*;

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the length of the straight line between two points, each a sequence of coordinates.
    fn dist(vm: &Vm, p: &Value, q: &Value) -> PyResult<f64> {
        let (p, q) = (vm.to_tuple(p)?, vm.to_tuple(q)?);
        if p.len() != q.len() {
            raise!(ValueError, "both points must have the same number of dimensions");
        }
        let differences = p.iter().zip(q.iter()).map(|(a, b)| Ok(vm.to_f64(a)? - vm.to_f64(b)?));
        Ok(norm(&differences.collect::<PyResult<Coordinates>>()?))
    }

    /// Return the sum of the numbers as a float, rounded only at the end.
    fn fsum(vm: &Vm, seq: &Value) -> PyResult<f64> {
        let (mut finite, mut infinities, mut nans) = (Expansion::default(), 0.0, 0.0);
        vm.for_each(seq, |item| {
            match vm.to_f64(&item)? {
                x if x.is_finite() && finite.add(x) => return Ok(()),
                x if x.is_finite() => raise!(OverflowError, "intermediate overflow in fsum"),
                x if x.is_nan() => nans += x,
                x => infinities += x,
            }
            finite.0.clear();
            Ok(())
        })?;
        match infinities + nans {
            0.0 => Ok(finite.rounded()),
            _ if infinities.is_nan() => raise!(ValueError, "-inf + inf in fsum"),
            special => Ok(special),
        }
    }

    /// Return the square root of the sum of the squares: the length of a vector.
    #[plain]
    fn hypot(vm: &Vm, #[rest] coordinates: &[Value]) -> PyResult<f64> {
        Ok(norm(&coordinates.iter().map(|x| vm.to_f64(x)).collect::<PyResult<Coordinates>>()?))
    }

    /// Return `start` multiplied by each of the items in turn.
    fn prod(vm: &Vm, iterable: &Value, #[keyword(1)] start: &Value) -> PyResult {
        let mut product = start.clone();
        vm.for_each(iterable, |item| vm.binary(BinaryOp::Multiply, &product, &item).map(|next| product = next))?;
        Ok(product)
    }

    /// Return `p[0] * q[0] + p[1] * q[1] + ...` for two iterables of the same length.
    fn sumprod(vm: &Vm, p: &Value, q: &Value) -> PyResult {
        // A run of ints is added up within 64 bits, then a run of floats widely, and the rest as `+` and `*` do.
        let (p, q) = (vm.iter(p)?, vm.iter(q)?);
        let next_pair = || match (vm.poll().and_then(|()| vm.next(&p))?, vm.next(&q)?) {
            (a, b) if a.is_some() != b.is_some() => raise!(ValueError, "Inputs are not the same length"),
            (a, b) => Ok(a.zip(b)),
        };
        let add_product =
            |total, a: &Value, b: &Value| vm.binary(BinaryOp::Add, &total, &vm.binary(BinaryOp::Multiply, a, b)?);
        let as_word = |n: &Value| n.as_small_int().or_else(|| i64::try_from(&***n.exact::<BigInt>()?).ok());
        let (mut ints, mut pair) = (0i64, next_pair()?);
        while let Some(sum) = pair.as_ref().and_then(|(a, b)| ints.checked_add(as_word(a)?.checked_mul(as_word(b)?)?)) {
            (ints, pair) = (sum, next_pair()?);
        }
        let mut total = Value::int(ints);
        let mut floats: Option<WideSum> = None;
        while let Some(sum) = pair.as_ref().and_then(|(a, b)| floats.unwrap_or_default().plus_product(a, b)) {
            (floats, pair) = (Some(sum), next_pair()?);
        }
        if let Some(floats) = floats {
            total = vm.binary(BinaryOp::Add, &total, &floats.rounded().into())?;
        }
        while let Some((a, b)) = pair {
            (total, pair) = (add_product(total, &a, &b)?, next_pair()?);
        }
        Ok(total)
    }
);

type Coordinates = SmallVec<[f64; 8]>;

/// The rounded sum, and its rounding error.
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// Like [`two_sum`], if `a` is at least as large as `b`.
#[inline]
fn ordered_two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    (sum, b - (sum - a))
}

/// The rounded product, and its rounding error.
#[inline]
fn two_product(a: f64, b: f64) -> (f64, f64) {
    let product = a * b;
    (product, a.mul_add(b, -product))
}

/// An exact sum, as floats that share no bits, smallest first (Shewchuk's expansion).
#[derive(Default)]
struct Expansion(Vec<f64>);

impl Expansion {
    /// Returns whether the sum is still finite.
    fn add(&mut self, mut carry: f64) -> bool {
        self.0.retain_mut(|part| {
            let (larger, smaller) = if carry.abs() < part.abs() { (*part, carry) } else { (carry, *part) };
            (carry, *part) = ordered_two_sum(larger, smaller);
            *part != 0.0
        });
        self.0.extend(Some(carry).filter(|&carry| carry != 0.0));
        carry.is_finite()
    }

    fn rounded(mut self) -> f64 {
        let (mut sum, mut error) = (0.0, 0.0);
        while error == 0.0
            && let Some(part) = self.0.pop()
        {
            (sum, error) = two_sum(sum, part);
        }
        // What looked like a tie is none if the rest pulls the same way as the error.
        let is_pulled = self.0.last().is_some_and(|rest| rest.signum() == error.signum());
        let neighbour = sum + 2.0 * error;
        if is_pulled && neighbour - sum == 2.0 * error { neighbour } else { sum }
    }
}

/// The Euclidean length, all but always correctly rounded.
fn norm(coordinates: &[f64]) -> f64 {
    let largest = coordinates.iter().fold(0.0, |largest, x| x.abs().max(largest));
    if largest.is_finite() && coordinates.iter().any(|x| x.is_nan()) {
        return f64::NAN;
    }
    if largest == 0.0 || largest.is_infinite() || coordinates.len() == 1 {
        return largest;
    }
    // Scaling by a power of two is exact, and brings every square below one.
    let scale = float::ldexp(1.0, -float::frexp(largest).1);
    if scale.is_infinite() {
        return f64::MIN_POSITIVE * norm(&coordinates.iter().map(|x| x / f64::MIN_POSITIVE).collect::<Coordinates>());
    }
    // A sum that starts from one is then always the larger operand.
    let add_product = |[sum, product_errors, sum_errors]: [f64; 3], a: f64, b: f64| {
        let (product, product_error) = two_product(a, b);
        let (sum, sum_error) = ordered_two_sum(sum, product);
        [sum, product_errors + product_error, sum_errors + sum_error]
    };
    let total = |[sum, product_errors, sum_errors]: [f64; 3]| sum - 1.0 + (product_errors + sum_errors);
    let squares = coordinates.iter().fold([1.0, 0.0, 0.0], |sums, x| add_product(sums, x * scale, x * scale));
    let root = total(squares).sqrt();
    // One step of Newton's method corrects the root.
    (root + total(add_product(squares, -root, root)) / (2.0 * root)) / scale
}

/// A sum of products in three times a float's precision.
#[derive(Clone, Copy, Default)]
struct WideSum([f64; 3]);

impl WideSum {
    /// `None` unless one factor is a float, the other a float or an int, and the sum stays finite.
    #[inline]
    fn plus_product(self, a: &Value, b: &Value) -> Option<WideSum> {
        let (x, other) = a.as_float().map(|x| (x, b)).or_else(|| b.as_float().map(|x| (x, a)))?;
        let y = match other.kind() {
            Kind::Int | Kind::BigInt | Kind::Bool => int::to_f64(other).ok()?,
            _ => other.as_float()?,
        };
        let WideSum([high, middle, low]) = self;
        let (product, product_error) = two_product(x, y);
        let (high, sum_error) = two_sum(high, product);
        let (middle, first_error) = two_sum(middle, product_error);
        let (middle, second_error) = two_sum(middle, sum_error);
        high.is_finite().then_some(WideSum([high, middle, low + first_error + second_error]))
    }

    fn rounded(self) -> f64 {
        let WideSum([high, middle, low]) = self;
        let (sum, error) = two_sum(middle, high);
        low + error + sum
    }
}
