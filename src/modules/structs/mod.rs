//! The `_struct` module: conversion between values and packed binary records.

mod field;
mod record;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use hashbrown::HashMap;
use record::Record;

use crate::builtins::memoryview::MemoryView;
use crate::prelude::*;

const MAX_CACHED_FORMATS: usize = 100;

pub static MODULE: ModuleDef = ModuleDef::named("_struct")
    .doc("Functions to convert between Python values and C structs, as format strings describe them.")
    .types(&[&STRUCT])
    .functions(&[
        def1("calcsize", |vm, format| Ok(cached(vm, format)?.size.into())),
        def_positional("pack", 0, usize::MAX, |vm, args| with_format(vm, args, pack)),
        def_positional("pack_into", 0, usize::MAX, |vm, args| with_format(vm, args, pack_into)),
        def2("unpack", |vm, format, buffer| unpack(vm, &*cached(vm, format)?, buffer)),
        def_keywords("unpack_from", |vm, args| {
            let ([format, buffer], [offset]) = args.bind("unpack_from", ["/format", "buffer"], ["offset"])?;
            unpack_from(vm, &*cached(vm, format)?, buffer, offset)
        }),
        def2("iter_unpack", |vm, format, buffer| iter_unpack(vm, cached(vm, format)?, buffer)),
        def0("_clearcache", |vm| {
            vm.state::<State>().records.take();
            Ok(Value::NONE)
        }),
    ])
    .setup(|vm, namespace| error_class(vm).map(|class| namespace.define("error", class.clone())));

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

fn cached(vm: &Vm, format: &Value) -> PyResult<Rc<Record>> {
    let text: &[u8] = match (format.get::<Str>(), format.get::<Bytes>()) {
        (Some(text), _) if text.is_ascii() => text.as_bytes(),
        (Some(text), _) => return cached(vm, vm.encode(text, "ascii", "strict")?.as_value()),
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

fn with_format(vm: &Vm, args: &[Value], action: fn(&Vm, &Record, &[Value]) -> PyResult) -> PyResult {
    let Some((format, rest)) = args.split_first() else { raise!(TypeError, "missing format argument") };
    action(vm, &*cached(vm, format)?, rest)
}

fn pack(vm: &Vm, record: &Record, values: &[Value]) -> PyResult {
    record.pack(vm, "pack", values).map(Value::bytes)
}

fn pack_into(vm: &Vm, record: &Record, args: &[Value]) -> PyResult {
    let [buffer, offset, values @ ..] = args else {
        return Err(failure(
            vm,
            format!("pack_into expected {} argument", if args.is_empty() { "buffer" } else { "offset" }),
        ));
    };
    let len = vm.with_bytes_mut(buffer, |memory| memory.len())?;
    let offset = vm.to_isize_or(offset, Exc::IndexError)?;
    let place = |len| locate(record, len, offset, ["pack_into", "no space to", "pack"]);
    place(len).map_err(|message| failure(vm, message))?;
    let packed = record.pack(vm, "pack_into", values)?;
    vm.with_bytes_mut(buffer, |memory| {
        place(memory.len()).map(|at| memory[at..][..record.size].copy_from_slice(&packed))
    })?
    .map_err(|message| failure(vm, message))?;
    Ok(Value::NONE)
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

fn unpack(vm: &Vm, record: &Record, buffer: &Value) -> PyResult {
    vm.with_bytes(buffer, |memory| (memory.len() == record.size).then(|| record.unpack(vm, memory)))?
        .ok_or_else(|| failure(vm, format!("unpack requires a buffer of {} bytes", record.size)))?
}

fn unpack_from(vm: &Vm, record: &Record, buffer: &Value, offset: Option<&Value>) -> PyResult {
    let offset = offset.map_or(Ok(0), |offset| vm.to_isize(offset))?;
    let place = |len| locate(record, len, offset, ["unpack_from", "not enough data to", "unpack"]);
    vm.with_bytes(buffer, |memory| place(memory.len()).map(|at| record.unpack(vm, &memory[at..])))?
        .map_err(|message| failure(vm, message))?
}

/// Empty until `__init__` has run.
struct Struct(RefCell<Option<Rc<Record>>>);

trace_fields!(Struct);
payload!(Struct, STRUCT);

static STRUCT: TypeDef = TypeDef::of::<Struct>("_struct.Struct")
    .doc("Struct(format) -> a compiled format, which packs and unpacks records.")
    .subclassable()
    .weakly_referable()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(Struct(RefCell::default()))))
    .properties(&[
        Property::read_only("format", |_, this| Ok(record_of(this)?.format.as_str().into())),
        Property::read_only("size", |_, this| Ok(record_of(this).map_or(-1, |record| record.size as isize).into())),
    ])
    .methods(&[
        def_keywords("__init__", |vm, args| {
            let (this, args) = args.receiver();
            let ([format], []) = args.bind("Struct", ["format"], [])?;
            this.this::<Struct>().0.replace(Some(cached(vm, format)?));
            Ok(Value::NONE)
        }),
        def1("__repr__", |vm, this| {
            let format = vm.repr(&record_of(this)?.format.as_str().into())?;
            Ok(format!("{}({format})", vm.class_of(this).name.get()).into())
        }),
        def_positional("pack", 1, usize::MAX, |vm, args| pack(vm, &*record_of(&args[0])?, &args[1..])),
        def_positional("pack_into", 1, usize::MAX, |vm, args| pack_into(vm, &*record_of(&args[0])?, &args[1..])),
        def2("unpack", |vm, this, buffer| unpack(vm, &*record_of(this)?, buffer)),
        def_keywords("unpack_from", |vm, args| {
            let (this, args) = args.receiver();
            let ([buffer], [offset]) = args.bind("unpack_from", ["buffer"], ["offset"])?;
            unpack_from(vm, &*record_of(this)?, buffer, offset)
        }),
        def2("iter_unpack", |vm, this, buffer| iter_unpack(vm, record_of(this)?, buffer)),
    ]);

fn record_of(this: &Value) -> PyResult<Rc<Record>> {
    this.this::<Struct>().0.borrow().clone().ok_or_else(|| error!(RuntimeError, "Struct object is not initialized"))
}

struct UnpackIterator {
    record: Rc<Record>,
    /// `None` once the end was seen.
    view: Field<Option<Ref<MemoryView>>>,
    /// The number of records not yet read.
    remaining: Cell<usize>,
}

trace_fields!(UnpackIterator: view);
payload!(UnpackIterator, UNPACK_ITERATOR);

static UNPACK_ITERATOR: TypeDef = TypeDef::of::<UnpackIterator>("_struct.unpack_iterator")
    .iterator(next_record)
    .methods(&[def1("__length_hint__", |_, this| Ok(this.this::<UnpackIterator>().remaining.get().into()))]);

fn iter_unpack(vm: &Vm, record: Rc<Record>, buffer: &Value) -> PyResult {
    if record.size == 0 {
        return Err(failure(vm, "cannot iteratively unpack with a struct of length 0"));
    }
    let view = vm.buffer_of(buffer)?;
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
