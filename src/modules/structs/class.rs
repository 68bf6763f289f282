//! The class `Struct`.

use std::cell::RefCell;
use std::rc::Rc;

use super::record::Record;
use super::{iterator, read_at, read_whole, write_at};
use crate::object::heap;
use crate::prelude::*;

/// Empty until `__init__` has run.
struct Struct(RefCell<Option<Rc<Record>>>);

trace_fields!(Struct);
payload!(Struct, STRUCT);

pub static STRUCT: TypeDef = TypeDef::of::<Struct>("_struct.Struct")
    .subclassable()
    .weakly_referable()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(Struct(RefCell::default()))))
    .properties(&[
        Property::read_only("format", |_, this| Ok(this.this::<Struct>().record()?.format.as_str().into())),
        Property::read_only("size", |_, this| {
            Ok(this.this::<Struct>().record().map_or(-1, |record| record.size as isize).into())
        }),
    ])
    .methods(METHODS);

impl Struct {
    fn record(&self) -> PyResult<Rc<Record>> {
        self.0.borrow().clone().ok_or_else(|| error!(RuntimeError, "Struct object is not initialized"))
    }
}

natives!(
    static METHODS: Methods;

    /// A compiled format, which packs and unpacks records.
    #[called("Struct")]
    fn __init__(_: &Vm, this: &Ref<Struct>, #[named] format: Rc<Record>) {
        this.0.replace(Some(format));
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<String> {
        let format = vm.repr(&this.this::<Struct>().record()?.format.as_str().into())?;
        Ok(format!("{}({format})", vm.class_of(this).name.get()))
    }

    fn __sizeof__(_: &Vm, this: &Ref<Struct>) -> PyResult<usize> {
        Ok(heap::size_of_object(this.header()) + this.record()?.memory_used())
    }

    /// Return the bytes of a record which holds the values.
    fn pack(vm: &Vm, this: &Ref<Struct>, #[rest] values: &[Value]) -> PyResult<Vec<u8>> {
        this.record()?.pack(vm, "pack", values)
    }

    /// Write a record into a buffer. The arguments are the buffer, the offset in it, and the values.
    fn pack_into(vm: &Vm, this: &Ref<Struct>, #[rest] args: &[Value]) -> PyResult<()> {
        write_at(vm, &*this.record()?, args)
    }

    /// Return the tuple of the values in a buffer that is exactly one record long.
    fn unpack(vm: &Vm, this: &Ref<Struct>, buffer: &Value) -> PyResult {
        read_whole(vm, &*this.record()?, buffer)
    }

    /// Return the tuple of the values in the record that starts at the offset.
    fn unpack_from(vm: &Vm, this: &Ref<Struct>, #[named] buffer: &Value, #[named(0)] offset: isize) -> PyResult {
        read_at(vm, &*this.record()?, buffer, offset)
    }

    /// Return an iterator that gives a tuple for each of the records that fill the buffer.
    fn iter_unpack(vm: &Vm, this: &Ref<Struct>, buffer: &Value) -> PyResult {
        iterator::new(vm, this.record()?, buffer)
    }
);
