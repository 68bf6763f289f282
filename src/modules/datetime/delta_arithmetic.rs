//! The operators of `timedelta`. Their results are never of a subclass.

use super::delta::{Delta, delta_in, known};
use crate::builtins::int::{self, Int};
use crate::builtins::number::division_by_zero;
use crate::prelude::*;

pub static OPERATORS: &[NativeDef] = &[
    def1("__pos__", |_, this| Ok(known(this).into())),
    def1("__neg__", |_, this| new(-known(this).total())),
    def1("__abs__", |_, this| new(known(this).total().abs())),
    def2("__add__", add),
    def2("__radd__", add),
    def2("__sub__", subtract),
    def2("__rsub__", |vm, this, other| subtract(vm, other, this)),
    def2("__mul__", multiply),
    def2("__rmul__", multiply),
    def2("__truediv__", true_divide),
    def2("__rtruediv__", |vm, this, other| true_divide(vm, other, this)),
    def2("__floordiv__", floor_divide),
    def2("__rfloordiv__", |vm, this, other| floor_divide(vm, other, this)),
    def2("__mod__", remainder),
    def2("__rmod__", |vm, this, other| remainder(vm, other, this)),
    def2("__divmod__", divmod),
    def2("__rdivmod__", |vm, this, other| divmod(vm, other, this)),
];

#[inline]
fn new(microseconds: i128) -> PyResult {
    Delta::checked(microseconds).map(Value::from)
}

fn from_int(microseconds: &Value) -> PyResult {
    Delta::from_int(microseconds).map(Value::from)
}

/// Applies `operate` to the microseconds of two durations.
#[inline]
fn on_totals(left: &Value, right: &Value, operate: impl FnOnce(i128, i128) -> PyResult) -> PyResult {
    match (delta_in(left), delta_in(right)) {
        (Some(left), Some(right)) => operate(left.total(), right.total()),
        _ => Ok(Value::NOT_IMPLEMENTED),
    }
}

fn add(_: &Vm, left: &Value, right: &Value) -> PyResult {
    on_totals(left, right, |left, right| new(left + right))
}

fn subtract(_: &Vm, left: &Value, right: &Value) -> PyResult {
    on_totals(left, right, |left, right| new(left - right))
}

fn multiply(vm: &Vm, this: &Value, factor: &Value) -> PyResult {
    let total = known(this).total();
    if factor.is_int_like() {
        return from_int(&int::binary(vm, BinaryOp::Multiply, &total.into(), factor)?);
    }
    let Some([numerator, denominator]) = float_ratio(vm, factor)? else { return Ok(Value::NOT_IMPLEMENTED) };
    nearest(numerator * total, denominator)
}

fn true_divide(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    let Some(total) = delta_in(left).map(Delta::total) else { return Ok(Value::NOT_IMPLEMENTED) };
    if let Some(divisor) = Int::of(right) {
        return nearest(total.into(), divisor.big().into_owned());
    }
    match float_ratio(vm, right)? {
        Some([numerator, denominator]) => nearest(denominator * total, numerator),
        None => {
            on_totals(left, right, |left, right| int::binary(vm, BinaryOp::TrueDivide, &left.into(), &right.into()))
        }
    }
}

fn floor_divide(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    let divide = |total: i128, divisor: &Value| int::binary(vm, BinaryOp::FloorDivide, &total.into(), divisor);
    match delta_in(left) {
        Some(delta) if right.is_int_like() => from_int(&divide(delta.total(), right)?),
        _ => on_totals(left, right, |left, right| divide(left, &right.into())),
    }
}

fn remainder(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    on_totals(left, right, |left, right| from_int(&int::binary(vm, BinaryOp::Remainder, &left.into(), &right.into())?))
}

fn divmod(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    on_totals(left, right, |_, _| Ok(Value::tuple([floor_divide(vm, left, right)?, remainder(vm, left, right)?])))
}

/// The duration nearest to a ratio of microseconds; of two, the even one.
fn nearest(numerator: IBig, denominator: IBig) -> PyResult {
    if denominator.is_zero() {
        return Err(division_by_zero());
    }
    let (numerator, unit) =
        if denominator < IBig::ZERO { (-numerator, -denominator) } else { (numerator, denominator) };
    from_int(&(int::round_to_multiple(&numerator, &unit) / unit).into())
}

/// `None` unless the value is a float. A subclass may have its own idea of the ratio.
fn float_ratio(vm: &Vm, value: &Value) -> PyResult<Option<[IBig; 2]>> {
    if value.unwrapped().as_float().is_none() {
        return Ok(None);
    }
    let ratio = vm.call_method(value, name!("as_integer_ratio"), &[])?;
    let Some(terms) = ratio.get::<Tuple>() else {
        let class = vm.class_of(&ratio);
        raise!(TypeError, "unexpected return type from as_integer_ratio(): expected tuple, not '{class}'");
    };
    let [numerator, denominator] = &terms[..] else { raise!(ValueError, "as_integer_ratio() must return a 2-tuple") };
    match (Int::of(numerator), Int::of(denominator)) {
        (Some(numerator), Some(denominator)) => Ok(Some([numerator, denominator].map(|term| term.big().into_owned()))),
        _ => raise!(TypeError, "non-integer arguments in division"),
    }
}
