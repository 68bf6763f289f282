//! Comparison and hashing, which agree with those of every other kind of number.

use super::number::condition::{FLOAT_OPERATION, INVALID_OPERATION};
use super::number::{Env, Form, Number, Settings};
use super::{class, context, convert, current, shared};
use crate::builtins::complex::Complex;
use crate::object::hash::{self, MODULUS};
use crate::prelude::*;

#[inline]
pub fn compare(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    match convert::operand(other) {
        Some(other) => decide(vm, op, class::of(this), &other),
        None => compare_mixed(vm, op, class::of(this), other),
    }
}

fn is_equality(op: CompareOp) -> bool {
    matches!(op, CompareOp::Eq | CompareOp::Ne)
}

#[inline]
fn decide(vm: &Vm, op: CompareOp, left: &Number, right: &Number) -> PyResult {
    if !left.is_nan() && !right.is_nan() {
        return Ok(op.holds(&(left.order(right) as i8), &0).into());
    }
    if !is_equality(op) || left.is_signaling() || right.is_signaling() {
        context::of(&current::get(vm)?).signal(vm, INVALID_OPERATION)?;
    }
    Ok((op == CompareOp::Ne).into())
}

fn compare_mixed(vm: &Vm, op: CompareOp, left: &Number, right: &Value) -> PyResult {
    let real_part = || right.get::<Complex>().filter(|z| is_equality(op) && z.im == 0.0).map(|z| z.re);
    if let Some(x) = right.unwrapped().as_float().or_else(real_part) {
        let context = current::get(vm)?;
        let context = context::of(&context);
        // A test for equality sets the flag, but is never trapped.
        context.flags.set(context.flags.get() | FLOAT_OPERATION);
        context.signal(vm, if is_equality(op) { 0 } else { FLOAT_OPERATION })?;
        return decide(vm, op, left, &Number::of_float(x));
    }
    if !vm.isinstance(right, &shared(vm)?.rational)? {
        return Ok(Value::NOT_IMPLEMENTED);
    }
    let part = |name| Ok::<_, PyErr>(Number::of_big_int(&vm.to_big_int(&vm.getattr(right, name)?)?));
    let (numerator, denominator) = (part(name!("numerator"))?, part(name!("denominator"))?);
    if !left.is_finite() {
        return decide(vm, op, left, &numerator);
    }
    decide(vm, op, &left.multiply_exactly(&denominator, &mut Env::new(vm, Settings::WIDEST))?, &numerator)
}

pub fn hash(this: &Value) -> PyResult<i64> {
    let n = class::of(this);
    let magnitude = match n.form {
        Form::SignalingNan => raise!(TypeError, "Cannot hash a signaling NaN value"),
        Form::QuietNan => return Ok(hash::of_identity(this)),
        Form::Infinite => hash::INFINITY,
        Form::Finite => times_power_of_ten(n.residue(MODULUS), n.exponent) as i64,
    };
    Ok(hash::finish(if n.negative { -magnitude } else { magnitude }))
}

/// Modulo the prime of numeric hashes.
fn times_power_of_ten(mut product: u64, exponent: i64) -> u64 {
    // The prime ends in a one, so ten times this leaves a remainder of one.
    const TENTH: u64 = MODULUS - MODULUS / 10;
    let multiply = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(MODULUS)) as u64;
    let (mut factor, mut count) = (if exponent < 0 { TENTH } else { 10 }, exponent.unsigned_abs());
    while count != 0 {
        if count & 1 == 1 {
            product = multiply(product, factor);
        }
        (factor, count) = (multiply(factor, factor), count >> 1);
    }
    product
}
