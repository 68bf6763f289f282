//! What the buffered streams and the text stream share: each is a layer over another stream.

use super::refuse_pickling;
use crate::object::Payload;
use crate::prelude::*;

pub(super) trait Layer: Payload {
    /// The stream below.
    fn inner(&self) -> PyResult;
    /// Gives up the stream below.
    fn detach(&self) -> Option<Value>;
}

natives!(
    pub(super) const fn methods<T: Layer>() -> Methods;

    /// Return the file descriptor of the stream below.
    fn fileno<T: Layer>(vm: &Vm, this: &Ref<T>) -> PyResult {
        vm.call_method(&this.inner()?, name!("fileno"), &[])
    }

    /// Return whether the stream below is a terminal.
    fn isatty<T: Layer>(vm: &Vm, this: &Ref<T>) -> PyResult {
        vm.call_method(&this.inner()?, name!("isatty"), &[])
    }

    /// Return whether the position can be moved.
    fn seekable<T: Layer>(vm: &Vm, this: &Ref<T>) -> PyResult {
        vm.call_method(&this.inner()?, name!("seekable"), &[])
    }

    /// Flush, and return the stream below. This one is of no use afterwards.
    fn detach<T: Layer>(vm: &Vm, this: &Value) -> PyResult<Option<Value>> {
        vm.call_method(this, name!("flush"), &[])?;
        Ok(Layer::detach(&**this.this::<T>()))
    }

    /// Warn that `source` was dropped with its file still open.
    fn _dealloc_warn<T: Layer>(vm: &Vm, this: &Ref<T>, source: &Value) -> PyResult {
        vm.call_method(&this.inner()?, name!("_dealloc_warn"), std::slice::from_ref(source))
    }

    fn __getstate__(vm: &Vm, this: &Value) -> PyResult {
        refuse_pickling(vm, this)
    }
);

natives!(
    pub(super) const fn reading<T: Layer>() -> Methods;

    /// Return whether the stream below can be read.
    fn readable<T: Layer>(vm: &Vm, this: &Ref<T>) -> PyResult {
        vm.call_method(&this.inner()?, name!("readable"), &[])
    }
);

natives!(
    pub(super) const fn writing<T: Layer>() -> Methods;

    /// Return whether the stream below can be written.
    fn writable<T: Layer>(vm: &Vm, this: &Ref<T>) -> PyResult {
        vm.call_method(&this.inner()?, name!("writable"), &[])
    }
);
