//! The `int` type.

use crate::prelude::*;

pub static INT: TypeDef = TypeDef::core("int");

/// `NotImplemented` unless both operands are ints, bools or instances of subclasses.
pub fn binary(vm: &Vm, op: BinaryOp, left: &Value, right: &Value) -> PyResult {
    todo!()
}

/// `None` unless both operands are ints, bools or instances of subclasses.
pub fn compare(left: &Value, right: &Value) -> Option<std::cmp::Ordering> {
    todo!()
}

/// Rounds an int of any size correctly; OverflowError if it is too large.
pub fn to_f64(n: &Value) -> PyResult<f64> {
    todo!()
}

/// Truncates; raises for NaN and infinity.
pub fn from_f64(x: f64) -> PyResult {
    todo!()
}

pub fn write_repr(vm: &Vm, n: &Value, out: &mut Wtf8Buf) -> PyResult<()> {
    todo!()
}

/// `int(value)`.
pub fn from_value(vm: &Vm, value: &Value) -> PyResult {
    todo!()
}
