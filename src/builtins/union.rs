//! `typing.Union`.

use crate::prelude::*;

/// `left | right` for types; `NotImplemented` for anything else.
pub fn or(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    todo!()
}

/// `None` unless `value` is a union.
pub fn members(value: &Value) -> Option<Ref<Tuple>> {
    todo!()
}
