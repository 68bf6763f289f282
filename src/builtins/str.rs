//! The `str` type.

use crate::prelude::*;

pub static STR: TypeDef = TypeDef::core("str");

pub fn repr(text: &Str) -> Ref<Str> {
    todo!()
}

/// Joins strings with nothing between.
pub fn concat_all(vm: &Vm, parts: &[Value]) -> PyResult {
    todo!()
}
