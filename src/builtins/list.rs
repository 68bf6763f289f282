//! The `list` type.

use crate::prelude::*;

pub static LIST: TypeDef = TypeDef::core("list");
pub static LIST_ITERATOR: TypeDef = TypeDef::core("list_iterator");

pub fn extend(vm: &Vm, list: &List, iterable: &Value) -> PyResult<()> {
    todo!()
}

pub fn sort(vm: &Vm, list: &List, key: Option<&Value>, reverse: bool) -> PyResult<()> {
    todo!()
}
