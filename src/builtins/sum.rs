//! The running total of the built-in function `sum`.

use std::ops::ControlFlow;

use super::complex::{self, Complex};
use crate::prelude::*;
use crate::runtime::{Consumer, GO_ON};

/// A sum of floats that carries its rounding error along (Neumaier's method).
#[derive(Clone, Copy)]
pub(super) struct CompensatedSum {
    rounded: f64,
    error: f64,
}

impl CompensatedSum {
    fn new(start: f64) -> CompensatedSum {
        CompensatedSum { rounded: start, error: 0.0 }
    }

    #[inline(always)]
    fn add(&mut self, x: f64) {
        let (larger, smaller) = if self.rounded.abs() >= x.abs() { (self.rounded, x) } else { (x, self.rounded) };
        self.rounded += x;
        self.error += (larger - self.rounded) + smaller;
    }

    fn total(self) -> f64 {
        // Adding an error of zero would lose the sign of -0.0, and an infinite one would make a NaN.
        if self.error != 0.0 && self.error.is_finite() { self.rounded + self.error } else { self.rounded }
    }
}

/// A running total. It only ever moves on to a later form.
pub(super) enum Total {
    Int(i128),
    Float(CompensatedSum),
    Complex { real: CompensatedSum, imaginary: CompensatedSum },
    Any(Value),
}

impl Total {
    #[inline]
    pub fn starting_at(vm: &Vm, start: &Value) -> PyResult<Total> {
        Ok(match start.as_small_int() {
            Some(start) => Total::Int(start.into()),
            None => Total::after_ints(refuse_text(vm, start)?.clone()),
        })
    }

    /// The first of the forms after `Int` that suits `value`.
    fn after_ints(value: Value) -> Total {
        value.as_float().map_or_else(|| Total::after_floats(value), |x| Total::Float(CompensatedSum::new(x)))
    }

    fn after_floats(value: Value) -> Total {
        match value.exact::<Complex>() {
            Some(z) => Total::Complex { real: CompensatedSum::new(z.re), imaginary: CompensatedSum::new(z.im) },
            None => Total::Any(value),
        }
    }

    fn add(&mut self, vm: &Vm, item: &Value) -> PyResult<()> {
        let is_real = item.is_int_like() || item.kind() == Kind::Float;
        match (&mut *self, item.exact::<Complex>()) {
            (Total::Float(real) | Total::Complex { real, .. }, _) if is_real => real.add(vm.to_f64(item.unwrapped())?),
            (Total::Complex { real, imaginary }, Some(z)) => {
                real.add(z.re);
                imaginary.add(z.im);
            }
            (total, _) => {
                let sum = vm.binary(BinaryOp::Add, &total.value(), item)?;
                *total = match total {
                    Total::Int(_) => Total::after_ints(sum),
                    Total::Float(_) => Total::after_floats(sum),
                    _ => Total::Any(sum),
                };
            }
        }
        Ok(())
    }

    pub fn value(&self) -> Value {
        match self {
            Total::Int(total) => (*total).into(),
            Total::Float(total) => total.total().into(),
            Total::Complex { real, imaginary } => complex::new(real.total(), imaginary.total()),
            Total::Any(total) => total.clone(),
        }
    }
}

impl Consumer for Total {
    #[inline(always)]
    fn take_plain(&mut self, item: &Value) -> bool {
        match self {
            Total::Int(total) if item.is_small_int() => *total += i128::from(item.known_int()),
            Total::Int(total) if item.as_bool().is_some() => *total += i128::from(item.is_true()),
            Total::Float(total) if item.is_inline_float() => total.add(item.known_inline_float()),
            Total::Int(total) if item.is_inline_float() => {
                *self = Total::Float(CompensatedSum::new(*total as f64 + item.known_inline_float()));
            }
            _ => return false,
        }
        true
    }

    fn take_any(&mut self, vm: &Vm, item: Value) -> PyResult<ControlFlow<()>> {
        self.add(vm, &item).map(|()| GO_ON)
    }
}

fn refuse_text<'a>(vm: &Vm, start: &'a Value) -> PyResult<&'a Value> {
    let (what, prefix) = match start.unwrapped().kind() {
        Kind::Str => ("strings", ""),
        Kind::Bytes => ("bytes", "b"),
        _ if vm.is_a(start, &super::bytearray::BYTEARRAY) => ("bytearray", "b"),
        _ => return Ok(start),
    };
    raise!(TypeError, "sum() can't sum {what} [use {prefix}''.join(seq) instead]")
}
