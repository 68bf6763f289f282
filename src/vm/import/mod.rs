//! Finding, loading and caching modules.

use crate::prelude::*;

impl Vm {
    /// Imports by absolute dotted name, and returns the last module named.
    pub fn import(&self, name: &str) -> PyResult {
        todo!()
    }

    /// `from module import name`.
    pub fn import_attribute(&self, module: &str, name: &str) -> PyResult {
        todo!()
    }

    /// `IMPORT_NAME`, which honours a replaced `builtins.__import__`.
    pub fn import_name(&self, name: &Ref<Str>, globals: &Ref<Dict>, fromlist: &Value, level: &Value) -> PyResult {
        todo!()
    }

    /// `IMPORT_FROM`.
    pub fn import_from(&self, module: &Value, name: &Ref<Str>) -> PyResult {
        todo!()
    }

    /// `from module import *`.
    pub fn import_star(&self, module: &Value, namespace: &Value) -> PyResult<()> {
        todo!()
    }

    /// A module is a plain instance whose attributes are in a dict.
    pub fn new_module(&self, name: &Ref<Str>, namespace: Ref<Dict>) -> Value {
        todo!()
    }

    /// Writes to `sys.stderr`, or straight to the descriptor if that fails.
    pub fn write_stderr(&self, text: &str) {
        todo!()
    }

    pub fn flush_standard_streams(&self) {
        todo!()
    }
}
