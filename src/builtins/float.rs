//! The `float` type.

use crate::prelude::*;

pub static FLOAT: TypeDef = TypeDef::core("float");

/// `NotImplemented` unless each operand is a float or an int, or an instance of a subclass.
pub fn binary(vm: &Vm, op: BinaryOp, left: &Value, right: &Value) -> PyResult {
    todo!()
}

/// Exact for ints of any size; `None` unless `right` is a float or an int.
pub fn compare(op: CompareOp, left: f64, right: &Value) -> Option<bool> {
    todo!()
}

/// `right` is not zero.
pub fn floor_divide(left: f64, right: f64) -> f64 {
    todo!()
}

/// `right` is not zero.
pub fn remainder(left: f64, right: f64) -> f64 {
    todo!()
}

pub fn write_repr(x: f64, out: &mut Wtf8Buf) {
    todo!()
}

/// `float(value)`.
pub fn from_value(vm: &Vm, value: &Value) -> PyResult {
    todo!()
}
