//! The operators of `timedelta`. Their results are never of a subclass.

use super::delta::{Delta, delta_in, known};
use crate::builtins::int::{self, Int};
use crate::builtins::number::division_by_zero;
use crate::prelude::*;

natives!(
    pub static OPERATORS: Methods;

    fn __pos__(_: &Vm, this: &Ref<Delta>) -> Ref<Delta> {
        Ref::new(**this)
    }

    fn __neg__(_: &Vm, this: &Ref<Delta>) -> PyResult {
        new(-this.total())
    }

    fn __abs__(_: &Vm, this: &Ref<Delta>) -> PyResult {
        new(this.total().abs())
    }

    fn __add__(_: &Vm, left: &Value, right: &Value) -> PyResult {
        on_totals(left, right, |left, right| new(left + right))
    }

    fn __radd__(vm: &Vm, right: &Value, left: &Value) -> PyResult {
        __add__(vm, left, right)
    }

    fn __sub__(_: &Vm, left: &Value, right: &Value) -> PyResult {
        on_totals(left, right, |left, right| new(left - right))
    }

    fn __rsub__(vm: &Vm, right: &Value, left: &Value) -> PyResult {
        __sub__(vm, left, right)
    }

    fn __mul__(vm: &Vm, this: &Value, factor: &Value) -> PyResult {
        let total = known(this).total();
        if factor.is_int_like() {
            return from_number(vm, &vm.binary(BinaryOp::Multiply, factor, &total.into())?);
        }
        let Some([numerator, denominator]) = float_ratio(vm, factor)? else { return Ok(Value::NOT_IMPLEMENTED) };
        scaled(vm, total, &numerator, &denominator)
    }

    fn __rmul__(vm: &Vm, this: &Value, factor: &Value) -> PyResult {
        __mul__(vm, this, factor)
    }

    fn __truediv__(vm: &Vm, left: &Value, right: &Value) -> PyResult {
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

    fn __rtruediv__(vm: &Vm, right: &Value, left: &Value) -> PyResult {
        __truediv__(vm, left, right)
    }

    fn __floordiv__(vm: &Vm, left: &Value, right: &Value) -> PyResult {
        let divide = |total: i128, divisor: &Value| vm.binary(BinaryOp::FloorDivide, &total.into(), divisor);
        match delta_in(left) {
            Some(delta) if right.is_int_like() => from_number(vm, &divide(delta.total(), right)?),
            _ => on_totals(left, right, |left, right| divide(left, &right.into())),
        }
    }

    fn __rfloordiv__(vm: &Vm, right: &Value, left: &Value) -> PyResult {
        __floordiv__(vm, left, right)
    }

    fn __mod__(vm: &Vm, left: &Value, right: &Value) -> PyResult {
        on_totals(left, right, |left, right| {
            from_number(vm, &int::binary(vm, BinaryOp::Remainder, &left.into(), &right.into())?)
        })
    }

    fn __rmod__(vm: &Vm, right: &Value, left: &Value) -> PyResult {
        __mod__(vm, left, right)
    }

    fn __divmod__(vm: &Vm, left: &Value, right: &Value) -> PyResult {
        on_totals(left, right, |_, _| Ok(Value::tuple([__floordiv__(vm, left, right)?, __mod__(vm, left, right)?])))
    }

    fn __rdivmod__(vm: &Vm, right: &Value, left: &Value) -> PyResult {
        __divmod__(vm, left, right)
    }
);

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
