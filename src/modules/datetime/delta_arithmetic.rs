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

fn from_number(vm: &Vm, microseconds: &Value) -> PyResult {
    Delta::from_number(vm, microseconds).map(Value::from)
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
        return from_number(vm, &vm.binary(BinaryOp::Multiply, factor, &total.into())?);
    }
    let Some([numerator, denominator]) = float_ratio(vm, factor)? else { return Ok(Value::NOT_IMPLEMENTED) };
    scaled(vm, total, &numerator, &denominator)
}

fn true_divide(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    let Some(total) = delta_in(left).map(Delta::total) else { return Ok(Value::NOT_IMPLEMENTED) };
    if right.is_int_like() {
        return nearest(vm, &total.into(), right);
    }
    match float_ratio(vm, right)? {
        Some([numerator, denominator]) => scaled(vm, total, &denominator, &numerator),
        None => {
            on_totals(left, right, |left, right| int::binary(vm, BinaryOp::TrueDivide, &left.into(), &right.into()))
        }
    }
}

fn floor_divide(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    let divide = |total: i128, divisor: &Value| vm.binary(BinaryOp::FloorDivide, &total.into(), divisor);
    match delta_in(left) {
        Some(delta) if right.is_int_like() => from_number(vm, &divide(delta.total(), right)?),
        _ => on_totals(left, right, |left, right| divide(left, &right.into())),
    }
}

fn remainder(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    on_totals(left, right, |left, right| {
        from_number(vm, &int::binary(vm, BinaryOp::Remainder, &left.into(), &right.into())?)
    })
}

fn divmod(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    on_totals(left, right, |_, _| Ok(Value::tuple([floor_divide(vm, left, right)?, remainder(vm, left, right)?])))
}

fn scaled(vm: &Vm, total: i128, factor: &Value, divisor: &Value) -> PyResult {
    nearest(vm, &vm.binary(BinaryOp::Multiply, &total.into(), factor)?, divisor)
}

/// The duration nearest to a ratio of microseconds; of two, the even one.
fn nearest(vm: &Vm, numerator: &Value, denominator: &Value) -> PyResult {
    let [Some(numerator), Some(denominator)] =
        [numerator, denominator].map(|term| Some(Int::of(term)?.big().into_owned()))
    else {
        raise!(TypeError, "non-integer arguments in division");
    };
    if denominator.is_zero() {
        return Err(division_by_zero());
    }
    let (numerator, unit) =
        if denominator < IBig::ZERO { (-numerator, -denominator) } else { (numerator, denominator) };
    from_number(vm, &(int::round_to_multiple(vm, &numerator, &unit)? / unit).into())
}

/// `None` unless the value is a float. A subclass may have its own idea of the ratio.
fn float_ratio(vm: &Vm, value: &Value) -> PyResult<Option<[Value; 2]>> {
    if value.unwrapped().as_float().is_none() {
        return Ok(None);
    }
    let ratio = vm.call_method(value, name!("as_integer_ratio"), &[])?;
    let Some(terms) = ratio.get::<Tuple>() else {
        let class = vm.class_of(&ratio);
        raise!(TypeError, "unexpected return type from as_integer_ratio(): expected tuple, not '{class}'");
    };
    let [numerator, denominator] = &terms[..] else { raise!(ValueError, "as_integer_ratio() must return a 2-tuple") };
    Ok(Some([numerator.clone(), denominator.clone()]))
}
