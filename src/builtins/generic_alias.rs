//! `types.GenericAlias`.

use crate::prelude::*;

/// `origin[arguments]`.
pub fn new(vm: &Vm, origin: &Value, arguments: &Value) -> PyResult {
    todo!()
}
