//! The iterator protocol.

use crate::prelude::*;

impl Vm {
    pub fn iter(&self, iterable: &Value) -> PyResult {
        todo!()
    }

    /// `None` at the end.
    pub fn next(&self, iterator: &Value) -> PyResult<Option<Value>> {
        todo!()
    }

    /// Whether its class has `__iter__` or `__getitem__`.
    pub fn is_iterable(&self, value: &Value) -> bool {
        todo!()
    }

    /// Whether its class has `__next__`.
    pub fn is_iterator(&self, value: &Value) -> bool {
        todo!()
    }

    /// Makes no iterator for a list or a tuple, and polls for interrupts.
    pub fn for_each(&self, iterable: &Value, each: impl FnMut(Value) -> PyResult<()>) -> PyResult<()> {
        todo!()
    }

    pub fn collect(&self, iterable: &Value) -> PyResult<Vec<Value>> {
        todo!()
    }

    pub fn to_tuple(&self, iterable: &Value) -> PyResult<Ref<Tuple>> {
        todo!()
    }
}
