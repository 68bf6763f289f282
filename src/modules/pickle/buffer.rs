//! `PickleBuffer`, which marks memory that may travel outside the pickle.

use crate::builtins::memoryview::MemoryView;
use crate::prelude::*;

pub(super) struct PickleBuffer {
    /// `None` once released.
    view: Field<Option<Ref<MemoryView>>>,
}

trace_fields!(PickleBuffer: view);
payload!(PickleBuffer, PICKLE_BUFFER);

pub(super) static PICKLE_BUFFER: TypeDef = TypeDef::of::<PickleBuffer>("pickle.PickleBuffer")
    .doc("A buffer that protocol 5 may send out of band.")
    .weakly_referable()
    .constructor(|vm, class, args| {
        let view = vm.buffer_of(&args.only_positional("PickleBuffer", 1, 1)?[0])?;
        vm.instantiate(class, Ref::new(PickleBuffer { view: Field::new(Some(view)) }))
    })
    .methods(&[
        def2("__buffer__", |vm, this, flags| MemoryView::export_own(vm, view_of(this)?.as_value(), flags)),
        def2("__release_buffer__", |vm, this, view| MemoryView::release_own(vm, view_of(this)?.as_value(), view)),
        def1("raw", |vm, this| {
            let view = view_of(this)?;
            if !view.is_contiguous() {
                raise!(BufferError, "cannot extract raw buffer from non-contiguous buffer");
            }
            vm.call_method(view.as_value(), name!("cast"), &["B".into()])
        })
        .doc("raw($self, /)\n--\n\nA flat view of the bytes, which must be contiguous."),
        def1("release", |vm, this| {
            if let Some(view) = this.this::<PickleBuffer>().view.take() {
                view.release(vm);
            }
            Ok(Value::NONE)
        })
        .doc("release($self, /)\n--\n\nLet go of the wrapped object's memory."),
    ]);

pub(super) fn view_of(buffer: &Value) -> PyResult<Ref<MemoryView>> {
    let view = buffer.this::<PickleBuffer>().view.get();
    view.ok_or_else(|| error!(ValueError, "operation forbidden on released PickleBuffer object"))
}
