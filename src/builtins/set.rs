//! The `set` and `frozenset` types.

use crate::prelude::*;

pub static SET: TypeDef = TypeDef::core("set");
pub static FROZENSET: TypeDef = TypeDef::core("frozenset");

pub fn new_set(vm: &Vm, items: &[Value]) -> PyResult {
    todo!()
}

pub fn new_frozenset(vm: &Vm, items: &[Value]) -> PyResult {
    todo!()
}

pub fn add(vm: &Vm, set: &Value, item: &Value) -> PyResult<()> {
    todo!()
}

pub fn update(vm: &Vm, set: &Value, iterable: &Value) -> PyResult<()> {
    todo!()
}
