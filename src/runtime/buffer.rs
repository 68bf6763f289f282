//! Access to the memory of bytes-like objects: those whose class has `__buffer__`.
//!
//! Asking an object for its memory may run Python code. To make a native type bytes-like, see [`MemoryView::export`].

use std::borrow::Cow;

use crate::builtins::bytearray::ByteArray;
use crate::builtins::memoryview::MemoryView;
use crate::prelude::*;

impl Vm {
    #[inline]
    pub fn is_bytes_like(&self, value: &Value) -> bool {
        match value.kind() {
            Kind::Bytes => true,
            Kind::Instance | Kind::Native | Kind::Class => {
                value.exact::<ByteArray>().is_some()
                    || self.lookup(&self.class_of(value), name!("__buffer__")).is_some()
            }
            _ => false,
        }
    }

    /// A new view, which keeps the object from changing its length until it is released or dropped.
    pub fn buffer_of(&self, value: &Value) -> PyResult<Ref<MemoryView>> {
        MemoryView::acquire(self, value)?
            .ok_or_else(|| error!(TypeError, "a bytes-like object is required, not '{}'", self.class_of(value)))
    }

    fn with_view<T>(&self, value: &Value, action: impl FnOnce(&MemoryView) -> PyResult<T>) -> PyResult<T> {
        if let Some(view) = value.exact::<MemoryView>() {
            return action(view);
        }
        let view = self.buffer_of(value)?;
        let result = action(&view);
        view.release(self);
        result
    }

    /// `read` must not run Python code.
    #[inline]
    pub fn with_bytes<T>(&self, value: &Value, read: impl FnOnce(&[u8]) -> T) -> PyResult<T> {
        match (value.exact::<Bytes>(), value.exact::<ByteArray>()) {
            (Some(bytes), _) => Ok(read(bytes)),
            (_, Some(array)) => array.read(read),
            _ => self.with_view(value, |view| view.read_contiguous(read)),
        }
    }

    /// `write` must not run Python code.
    pub fn with_bytes_mut<T>(&self, value: &Value, write: impl FnOnce(&mut [u8]) -> T) -> PyResult<T> {
        let refusal =
            || error!(TypeError, "argument must be read-write bytes-like object, not {}", self.class_of(value));
        match value.exact::<ByteArray>() {
            Some(array) => array.write(write),
            None if !self.is_bytes_like(value) => Err(refusal()),
            None => self.with_view(value, |view| match view.is_read_only() || !view.is_contiguous() {
                true => Err(refusal()),
                false => view.write_contiguous(write),
            }),
        }
    }

    /// Contents that Python code cannot change: those of `bytes`, or a copy of any other contiguous buffer.
    #[inline]
    pub fn stable_bytes<'a>(&self, value: &'a Value) -> PyResult<Cow<'a, [u8]>> {
        match value.exact::<Bytes>() {
            Some(bytes) => Ok(Cow::Borrowed(bytes)),
            None => self.with_bytes(value, |bytes| self.copy_of(bytes))?.map(Cow::Owned),
        }
    }

    /// Likewise; `None` for what is not bytes-like or has gaps, which some functions refuse in words of their own.
    #[inline]
    pub fn bytes_if_contiguous<'a>(&self, value: &'a Value) -> PyResult<Option<Cow<'a, [u8]>>> {
        if !self.is_bytes_like(value) {
            return Ok(None);
        }
        self.catch(Exc::BufferError, self.stable_bytes(value))
    }

    /// `bytes.to_vec()`, or MemoryError.
    #[inline]
    pub fn copy_of(&self, bytes: &[u8]) -> PyResult<Vec<u8>> {
        self.check_allocation(bytes.len(), 1).map(|()| bytes.to_vec())
    }

    /// A copy of the items of any buffer, contiguous or not.
    pub fn copy_bytes(&self, value: &Value) -> PyResult<Vec<u8>> {
        if value.kind() == Kind::Bytes || value.exact::<ByteArray>().is_some() {
            return self.with_bytes(value, |bytes| self.copy_of(bytes))?;
        }
        self.with_view(value, MemoryView::to_vec)
    }

    /// The value itself if it is `bytes`, or else a copy of its memory.
    pub fn to_bytes(&self, value: &Value) -> PyResult<Ref<Bytes>> {
        value.exact().cloned().map_or_else(|| self.copy_bytes(value).map(Bytes::of), Ok)
    }
}
