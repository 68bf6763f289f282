//! The iterator that `iter_unpack` returns.

use std::cell::Cell;
use std::rc::Rc;

use super::failure;
use super::record::Record;
use crate::builtins::buffer;
use crate::builtins::memoryview::MemoryView;
use crate::prelude::*;

struct UnpackIterator {
    record: Rc<Record>,
    /// `None` once the end was seen.
    view: Field<Option<Ref<MemoryView>>>,
    /// The number of records not yet read.
    remaining: Cell<usize>,
}

trace_fields!(UnpackIterator: view);
payload!(UnpackIterator, UNPACK_ITERATOR);

static UNPACK_ITERATOR: TypeDef =
    TypeDef::of::<UnpackIterator>("_struct.unpack_iterator").iterator(next_record).methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __length_hint__(_: &Vm, this: &Ref<UnpackIterator>) -> usize {
        this.remaining.get()
    }
);

pub(super) fn new(vm: &Vm, record: Rc<Record>, buffer: &Value) -> PyResult {
    if record.size == 0 {
        return Err(failure(vm, "cannot iteratively unpack with a struct of length 0"));
    }
    let view = buffer::view_of(vm, buffer)?;
    let len = view.read_contiguous(<[u8]>::len)?;
    if len % record.size != 0 {
        return Err(failure(
            vm,
            format!("iterative unpacking requires a buffer of a multiple of {} bytes", record.size),
        ));
    }
    Ok(Ref::new(UnpackIterator { remaining: Cell::new(len / record.size), record, view: Field::new(Some(view)) })
        .into())
}

fn next_record(vm: &Vm, this: &Value) -> PyResult<Option<Value>> {
    let UnpackIterator { record, view, remaining } = &**this.this::<UnpackIterator>();
    let Some(view) = view.get().filter(|_| remaining.get() > 0) else {
        view.set(None);
        return Ok(None);
    };
    let from_end = remaining.replace(remaining.get() - 1) * record.size;
    view.read_contiguous(|memory| record.unpack(vm, &memory[memory.len() - from_end..]))?.map(Some)
}
