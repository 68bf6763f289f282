//! Access to the memory of bytes-like objects.

use crate::prelude::*;

impl Vm {
    pub fn is_bytes_like(&self, value: &Value) -> bool {
        todo!()
    }

    /// `read` must not run Python code.
    pub fn with_bytes<T>(&self, value: &Value, read: impl FnOnce(&[u8]) -> T) -> PyResult<T> {
        todo!()
    }

    /// `write` must not run Python code.
    pub fn with_bytes_mut<T>(&self, value: &Value, write: impl FnOnce(&mut [u8]) -> T) -> PyResult<T> {
        todo!()
    }

    /// The value itself if it is `bytes`, or else a copy of its memory.
    pub fn to_bytes(&self, value: &Value) -> PyResult<Ref<Bytes>> {
        todo!()
    }

    pub fn encode(&self, text: &Ref<Str>, encoding: &str, errors: &str) -> PyResult<Ref<Bytes>> {
        todo!()
    }

    pub fn decode(&self, bytes: &[u8], encoding: &str, errors: &str) -> PyResult<Ref<Str>> {
        todo!()
    }
}
