//! Tuples with named fields that native modules return, such as `os.stat_result`.

use crate::prelude::*;

/// `name` has its module in front. Fields after the first `visible` are reached only by name.
pub fn new_class(vm: &Vm, name: &str, fields: &[&str], visible: usize) -> PyResult<Ref<Class>> {
    todo!()
}

pub fn new(vm: &Vm, class: &Ref<Class>, values: Vec<Value>) -> PyResult {
    todo!()
}
