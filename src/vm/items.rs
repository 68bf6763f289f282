//! Subscripts, length and membership, for values of any class.

use crate::prelude::*;

impl Vm {
    pub fn getitem(&self, container: &Value, key: &Value) -> PyResult {
        todo!()
    }

    /// `None` in place of a KeyError.
    pub fn getitem_optional(&self, mapping: &Value, key: &Value) -> PyResult<Option<Value>> {
        todo!()
    }

    pub fn setitem(&self, container: &Value, key: &Value, value: Value) -> PyResult<()> {
        todo!()
    }

    pub fn delitem(&self, container: &Value, key: &Value) -> PyResult<()> {
        todo!()
    }

    /// `container[start:stop]`, with no slice object for lists, tuples, strings and bytes.
    pub fn getslice(&self, container: &Value, start: &Value, stop: &Value) -> PyResult {
        todo!()
    }

    pub fn len(&self, container: &Value) -> PyResult<usize> {
        todo!()
    }

    pub fn length_hint(&self, iterable: &Value, default: usize) -> PyResult<usize> {
        todo!()
    }

    pub fn contains(&self, container: &Value, item: &Value) -> PyResult<bool> {
        todo!()
    }

    /// The key's hash, and its position if it is there.
    pub fn dict_find(&self, dict: &Dict, key: &Value) -> PyResult<(i64, Option<usize>)> {
        todo!()
    }

    pub fn dict_get(&self, dict: &Dict, key: &Value) -> PyResult<Option<Value>> {
        todo!()
    }

    pub fn dict_set(&self, dict: &Dict, key: &Value, value: Value) -> PyResult<()> {
        todo!()
    }

    pub fn dict_remove(&self, dict: &Dict, key: &Value) -> PyResult<Option<Value>> {
        todo!()
    }

    /// `dict.update(source)`: from a mapping, or from pairs.
    pub fn dict_update(&self, dict: &Dict, source: &Value) -> PyResult<()> {
        todo!()
    }
}
