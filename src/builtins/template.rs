//! Template strings.

use crate::prelude::*;

pub fn new_template(vm: &Vm, strings: &Value, interpolations: &Value) -> PyResult {
    todo!()
}

pub fn new_interpolation(vm: &Vm, value: &Value, expression: &Value, conversion: u32, spec: &Value) -> PyResult {
    todo!()
}
