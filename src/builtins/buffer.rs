//! Access to the memory of bytes-like objects: those whose class has `__buffer__`.
//!
//! Asking an object for its memory may run Python code. To make a native type bytes-like, see [`MemoryView::export`].

use std::borrow::Cow;

use crate::builtins::bytearray::ByteArray;
use crate::builtins::memoryview::MemoryView;
use crate::prelude::*;

#[inline]
pub fn is_bytes_like(vm: &Vm, value: &Value) -> bool {
    match value.kind() {
        Kind::Bytes => true,
        Kind::Instance | Kind::Native | Kind::Class => {
            value.exact::<ByteArray>().is_some() || vm.lookup(&vm.class_of(value), name!("__buffer__")).is_some()
        }
        _ => false,
    }
}

/// A new view, which keeps the object from changing its length until it is released or dropped.
pub fn view_of(vm: &Vm, value: &Value) -> PyResult<Ref<MemoryView>> {
    MemoryView::acquire(vm, value)?
        .ok_or_else(|| error!(TypeError, "a bytes-like object is required, not '{}'", vm.class_of(value)))
}

fn with_view<T>(vm: &Vm, value: &Value, action: impl FnOnce(&MemoryView) -> PyResult<T>) -> PyResult<T> {
    if let Some(view) = value.exact::<MemoryView>() {
        return action(view);
    }
    let view = view_of(vm, value)?;
    let result = action(&view);
    view.release(vm);
    result
}

/// `read` must not run Python code.
#[inline]
pub fn with_bytes<T>(vm: &Vm, value: &Value, read: impl FnOnce(&[u8]) -> T) -> PyResult<T> {
    match (value.exact::<Bytes>(), value.exact::<ByteArray>()) {
        (Some(bytes), _) => Ok(read(bytes)),
        (_, Some(array)) => array.read(read),
        _ => with_view(vm, value, |view| view.read_contiguous(read)),
    }
}

/// `write` must not run Python code.
pub fn with_bytes_mut<T>(vm: &Vm, value: &Value, write: impl FnOnce(&mut [u8]) -> T) -> PyResult<T> {
    let refusal = || error!(TypeError, "argument must be read-write bytes-like object, not {}", vm.class_of(value));
    match value.exact::<ByteArray>() {
        Some(array) => array.write(write),
        None if !is_bytes_like(vm, value) => Err(refusal()),
        None => with_view(vm, value, |view| match view.is_read_only() || !view.is_contiguous() {
            true => Err(refusal()),
            false => view.write_contiguous(write),
        }),
    }
}

/// Contents that Python code cannot change: those of `bytes`, or a copy of any other contiguous buffer.
#[inline]
pub fn stable_bytes<'a>(vm: &Vm, value: &'a Value) -> PyResult<Cow<'a, [u8]>> {
    match value.exact::<Bytes>() {
        Some(bytes) => Ok(Cow::Borrowed(bytes)),
        None => with_bytes(vm, value, |bytes| vm.copy_of(bytes))?.map(Cow::Owned),
    }
}

/// Likewise; `None` for what is not bytes-like or has gaps, which some functions refuse in words of their own.
#[inline]
pub fn bytes_if_contiguous<'a>(vm: &Vm, value: &'a Value) -> PyResult<Option<Cow<'a, [u8]>>> {
    if !is_bytes_like(vm, value) {
        return Ok(None);
    }
    vm.catch(Exc::BufferError, stable_bytes(vm, value))
}

/// A copy of the items of any buffer, contiguous or not.
pub fn copy_bytes(vm: &Vm, value: &Value) -> PyResult<Vec<u8>> {
    if value.kind() == Kind::Bytes || value.exact::<ByteArray>().is_some() {
        return with_bytes(vm, value, |bytes| vm.copy_of(bytes))?;
    }
    with_view(vm, value, MemoryView::to_vec)
}

/// The value itself if it is `bytes`, or else a copy of its memory.
pub fn to_bytes(vm: &Vm, value: &Value) -> PyResult<Ref<Bytes>> {
    value.exact().cloned().map_or_else(|| copy_bytes(vm, value).map(Bytes::of), Ok)
}
