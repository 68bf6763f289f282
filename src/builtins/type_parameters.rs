//! Type variables, `Generic` and `type` aliases.

use crate::prelude::*;

pub fn intrinsic_1(vm: &Vm, which: crate::compile::Intrinsic1, value: &Value) -> PyResult {
    todo!()
}

pub fn intrinsic_2(vm: &Vm, which: crate::compile::Intrinsic2, first: &Value, second: &Value) -> PyResult {
    todo!()
}
