//! The `_struct` module: conversion between values and packed binary records.

mod class;
mod field;
mod iterator;
mod record;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use hashbrown::HashMap;
use record::Record;

use crate::builtins::buffer;
use crate::builtins::codecs;
use crate::prelude::*;
use crate::runtime::native::{FromArgument, Place};

const MAX_CACHED_FORMATS: usize = 100;

pub static MODULE: ModuleDef = ModuleDef::named("_struct")
    .doc("Functions to convert between Python values and C structs, as format strings describe them.")
    .types(&[&class::STRUCT])
    .functions(FUNCTIONS)
    .setup(|vm, namespace| error_class(vm).map(|class| namespace.define("error", class.clone())));

natives!(
    static FUNCTIONS: Functions;

    /// Return how many bytes a record of that format takes.
    fn calcsize(_: &Vm, format: Rc<Record>) -> usize {
        format.size
    }

    /// Return the bytes of a record of that format which holds the values.
    fn pack(vm: &Vm, format: Rc<Record>, #[rest] values: &[Value]) -> PyResult<Vec<u8>> {
        format.pack(vm, "pack", values)
    }

    /// Write a record into a buffer. After the format come the buffer, the offset in it, and the values.
    fn pack_into(vm: &Vm, format: Rc<Record>, #[rest] args: &[Value]) -> PyResult<()> {
        write_at(vm, &format, args)
    }

    /// Return the tuple of the values in a buffer that is exactly one record long.
    fn unpack(vm: &Vm, format: Rc<Record>, buffer: &Value) -> PyResult {
        read_whole(vm, &format, buffer)
    }

    /// Return the tuple of the values in the record that starts at the offset.
    fn unpack_from(vm: &Vm, format: Rc<Record>, #[named] buffer: &Value, #[named(0)] offset: isize) -> PyResult {
        read_at(vm, &format, buffer, offset)
    }

    /// Return an iterator that gives a tuple for each of the records that fill the buffer.
    fn iter_unpack(vm: &Vm, format: Rc<Record>, buffer: &Value) -> PyResult {
        iterator::new(vm, format, buffer)
    }

    /// Forget the formats that have been compiled.
    fn _clearcache(vm: &Vm) {
        vm.state::<State>().records.take();
    }
);

#[derive(Default)]
struct State {
    error: OnceCell<Ref<Class>>,
    records: RefCell<HashMap<Box<[u8]>, Rc<Record>>>,
}

fn error_class(vm: &Vm) -> PyResult<&Ref<Class>> {
    let cell = &vm.state::<State>().error;
    if let Some(class) = cell.get() {
        return Ok(class);
    }
    let class = vm.new_class("struct.error", &[vm.exception_class(Exc::Exception).to_value()], Dict::empty())?;
    Ok(cell.get_or_init(|| class))
}

/// A `struct.error`.
#[cold]
fn failure(vm: &Vm, message: impl Into<Value>) -> PyErr {
    error_class(vm).map_or_else(|error| error, |class| vm.error_of(class, message))
}

/// A format, compiled.
impl FromArgument<'_> for Rc<Record> {
    #[inline]
    fn from_argument(format: &Value, place: Place<'_>) -> PyResult<Rc<Record>> {
        cached(place.vm, format)
    }
}

fn cached(vm: &Vm, format: &Value) -> PyResult<Rc<Record>> {
    let text: &[u8] = match (format.get::<Str>(), format.get::<Bytes>()) {
        (Some(text), _) if text.is_ascii() => text.as_bytes(),
        (Some(text), _) => return cached(vm, codecs::encode(vm, text, "ascii", "strict")?.as_value()),
        (_, Some(bytes)) => bytes,
        _ => raise!(TypeError, "Struct() argument 1 must be a str or bytes object, not {}", vm.class_of(format)),
    };
    let records = &vm.state::<State>().records;
    if let Some(record) = records.borrow().get(text) {
        return Ok(record.clone());
    }
    let record = Rc::new(Record::parse(text).map_err(|message| failure(vm, message))?);
    let mut records = records.borrow_mut();
    if records.len() == MAX_CACHED_FORMATS {
        records.clear();
    }
    records.insert(text.into(), record.clone());
    Ok(record)
}

/// `args` are a buffer, an offset and the values. The lack of any is a `struct.error`.
fn write_at(vm: &Vm, record: &Record, args: &[Value]) -> PyResult<()> {
    let [buffer, offset, values @ ..] = args else {
        return Err(failure(
            vm,
            format!("pack_into expected {} argument", if args.is_empty() { "buffer" } else { "offset" }),
        ));
    };
    let len = buffer::with_bytes_mut(vm, buffer, |memory| memory.len())?;
    let offset = vm.to_isize_or(offset, Exc::IndexError)?;
    let place = |len| locate(record, len, offset, ["pack_into", "no space to", "pack"]);
    place(len).map_err(|message| failure(vm, message))?;
    let packed = record.pack(vm, "pack_into", values)?;
    buffer::with_bytes_mut(vm, buffer, |memory| {
        place(memory.len()).map(|at| memory[at..][..record.size].copy_from_slice(&packed))
    })?
    .map_err(|message| failure(vm, message))
}

/// Where a record at `offset` starts in a buffer of `len` bytes, or why it does not fit.
fn locate(record: &Record, len: usize, offset: isize, [function, lack, verb]: [&str; 3]) -> Result<usize, String> {
    let size = record.size;
    if offset < 0 && offset.unsigned_abs() < size {
        return Err(format!("{lack} {verb} {size} bytes at offset {offset}"));
    }
    match usize::try_from(offset).ok().or_else(|| len.checked_add_signed(offset)) {
        None => Err(format!("offset {offset} out of range for {len}-byte buffer")),
        Some(start) if start + size <= len => Ok(start),
        Some(start) => Err(format!(
            "{function} requires a buffer of at least {} bytes for {verb}ing {size} bytes at offset {start} (actual \
             buffer size is {len})",
            start + size
        )),
    }
}

fn read_whole(vm: &Vm, record: &Record, buffer: &Value) -> PyResult {
    buffer::with_bytes(vm, buffer, |memory| (memory.len() == record.size).then(|| record.unpack(vm, memory)))?
        .ok_or_else(|| failure(vm, format!("unpack requires a buffer of {} bytes", record.size)))?
}

fn read_at(vm: &Vm, record: &Record, buffer: &Value, offset: isize) -> PyResult {
    let place = |len| locate(record, len, offset, ["unpack_from", "not enough data to", "unpack"]);
    buffer::with_bytes(vm, buffer, |memory| place(memory.len()).map(|at| record.unpack(vm, &memory[at..])))?
        .map_err(|message| failure(vm, message))?
}
