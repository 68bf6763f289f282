//! What `match` statements need at run time.

use crate::prelude::*;

/// `MATCH_CLASS`: a tuple of attributes, or `None`.
pub fn match_class(vm: &Vm, subject: &Value, class: &Value, positional: usize, names: &[Value]) -> PyResult {
    todo!()
}

/// `MATCH_KEYS`: a tuple of values, or `None`.
pub fn match_keys(vm: &Vm, subject: &Value, keys: &[Value]) -> PyResult {
    todo!()
}
