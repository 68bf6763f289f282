//! `PickleBuffer`, which marks memory that may travel outside the pickle.

use crate::builtins::buffer;
use crate::builtins::memoryview::MemoryView;
use crate::prelude::*;

pub(super) struct PickleBuffer {
    /// `None` once released.
    view: Field<Option<Ref<MemoryView>>>,
}

trace_fields!(PickleBuffer: view);
payload!(PickleBuffer, PICKLE_BUFFER);

pub(super) static PICKLE_BUFFER: TypeDef =
    TypeDef::of::<PickleBuffer>("pickle.PickleBuffer").weakly_referable().new(&NEW).methods(METHODS);

natives!(
    static NEW: Constructor;

    /// A buffer that protocol 5 may send out of band.
    #[name("PickleBuffer")]
    fn new(vm: &Vm, class: &Ref<Class>, buffer: &Value) -> PyResult {
        vm.instantiate(class, Ref::new(PickleBuffer { view: Field::new(Some(buffer::view_of(vm, buffer)?)) }))
    }
);

natives!(
    static METHODS: Methods;

    fn __buffer__(vm: &Vm, this: &Value, flags: &Value) -> PyResult {
        MemoryView::export_own(vm, view_of(this)?.as_value(), flags)
    }

    fn __release_buffer__(vm: &Vm, this: &Value, buffer: &Value) -> PyResult {
        MemoryView::release_own(vm, view_of(this)?.as_value(), buffer)
    }

    /// Return a flat view of the bytes, which must be contiguous.
    fn raw(vm: &Vm, this: &Value) -> PyResult {
        let view = view_of(this)?;
        if !view.is_contiguous() {
            raise!(BufferError, "cannot extract raw buffer from non-contiguous buffer");
        }
        vm.call_method(view.as_value(), name!("cast"), &["B".into()])
    }

    /// Let go of the wrapped object's memory.
    fn release(vm: &Vm, this: &Ref<PickleBuffer>) {
        if let Some(view) = this.view.take() {
            view.release(vm);
        }
    }
);

pub(super) fn view_of(buffer: &Value) -> PyResult<Ref<MemoryView>> {
    let view = buffer.this::<PickleBuffer>().view.get();
    view.ok_or_else(|| error!(ValueError, "operation forbidden on released PickleBuffer object"))
}
