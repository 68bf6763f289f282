//! `BytesIO`: bytes in memory.

use std::cell::Cell;

use super::base::{self, BUFFERED_BASE, stream_type};
use super::{attributes_of, closed_error, memory_view, native, read_into, restore_state, size_argument, state_items};
use crate::builtins::bytearray::ByteArray;
use crate::modules::posix::calls::int_argument;
use crate::prelude::*;

pub(super) struct BytesIO {
    /// `None` once closed. It is a `bytearray` so that `getbuffer` can share it.
    array: Field<Option<Ref<ByteArray>>>,
    /// It may be past the end.
    position: Cell<usize>,
}

trace_fields!(BytesIO);
payload!(BytesIO, BYTES_IO);

impl Default for BytesIO {
    fn default() -> BytesIO {
        BytesIO { array: Field::new(Some(ByteArray::of(Vec::new()))), position: Cell::new(0) }
    }
}

impl BytesIO {
    #[inline]
    fn array(&self) -> PyResult<Ref<ByteArray>> {
        self.array.get().ok_or_else(closed_error)
    }

    /// Reads up to `limit` bytes, or as many of them as `measure` says.
    #[inline]
    fn read(&self, limit: Option<usize>, measure: impl FnOnce(&[u8]) -> usize) -> PyResult<Vec<u8>> {
        self.array()?.read(|bytes| {
            let rest = bytes.get(self.position.get()..).unwrap_or_default();
            let rest = &rest[..limit.unwrap_or(usize::MAX).min(rest.len())];
            let length = measure(rest);
            self.position.set(self.position.get() + length);
            rest[..length].to_vec()
        })
    }

    fn read_line(&self, limit: Option<usize>) -> PyResult<Vec<u8>> {
        self.read(limit, |rest| memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1))
    }

    fn write(&self, vm: &Vm, data: &Value) -> PyResult {
        let (data, array, start) = (vm.to_bytes(data)?, self.array()?, self.position.get());
        let (mut bytes, end) = (array.resizable()?, start + data.len());
        if !data.is_empty() {
            if end > bytes.capacity() {
                vm.check_allocation(end, 1)?;
            }
            let length = bytes.len().max(end);
            bytes.as_vec().resize(length, 0);
            bytes[start..end].copy_from_slice(&data);
            self.position.set(end);
        }
        Ok(data.len().into())
    }

    fn replace(&self, vm: &Vm, initial: Option<&Value>) -> PyResult {
        let bytes = initial.map(|initial| vm.with_bytes(initial, <[u8]>::to_vec)).transpose()?;
        self.discard()?;
        self.array.set(Some(ByteArray::of(bytes.unwrap_or_default())));
        self.position.set(0);
        Ok(Value::NONE)
    }

    fn discard(&self) -> PyResult<()> {
        if let Some(array) = self.array.get() {
            array.resizable()?;
        }
        self.array.set(None);
        Ok(())
    }
}

fn this(value: &Value) -> &BytesIO {
    value.this::<BytesIO>()
}

fn yes(_: &Vm, stream: &Value) -> PyResult {
    this(stream).array().map(|_| Value::TRUE)
}

fn value(_: &Vm, stream: &Value) -> PyResult {
    this(stream).array()?.read(|bytes| Value::bytes(bytes))
}

fn read(vm: &Vm, arguments: &[Value]) -> PyResult {
    this(&arguments[0]).read(size_argument(vm, arguments.get(1))?, <[u8]>::len).map(Value::bytes)
}

pub(super) static BYTES_IO: TypeDef =
    base::with_lines(stream_type(TypeDef::of::<BytesIO>("_io.BytesIO"), &BUFFERED_BASE), next)
        .doc("A binary stream that is kept in memory.")
        .constructor(super::construct_in_memory::<BytesIO>)
        .methods(&[
            def_keywords("__init__", |vm, args| {
                let (stream, args) = args.receiver();
                let ([], [initial]) = args.bind("BytesIO", [], ["initial_bytes"])?;
                this(stream).replace(vm, initial.and_then(Value::unless_none))
            }),
            def1("getvalue", value),
            def1("getbuffer", |vm, stream| memory_view(vm, this(stream).array()?.into())),
            def_positional("read", 1, 2, read),
            def_positional("read1", 1, 2, read),
            def_positional("readline", 1, 2, |vm, arguments| {
                this(&arguments[0]).read_line(size_argument(vm, arguments.get(1))?).map(Value::bytes)
            }),
            def2("readinto", |vm, stream, target| {
                read_into(vm, target, |room| this(stream).read(Some(room), <[u8]>::len).map(Some))
            }),
            def2("write", |vm, stream, data| this(stream).write(vm, data)),
            def1("tell", |_, stream| this(stream).array().map(|_| this(stream).position.get().into())),
            def_positional("seek", 2, 3, seek),
            def_positional("truncate", 1, 2, truncate),
            def1("flush", |_, stream| this(stream).array().map(|_| Value::NONE)),
            def1("close", |_, stream| this(stream).discard().map(Value::from)),
            def1("readable", yes),
            def1("writable", yes),
            def1("seekable", yes),
            def1("__getstate__", |vm, stream| {
                Ok(Value::tuple([value(vm, stream)?, this(stream).position.get().into(), attributes_of(stream)]))
            }),
            def2("__setstate__", |vm, stream, state| {
                let items = state_items(vm, stream, state, 3)?;
                this(stream).array()?;
                this(stream).replace(vm, Some(&items[0]))?;
                this(stream).position.set(restore_state(vm, stream, &items[1], &items[2])?);
                Ok(Value::NONE)
            }),
        ])
        .properties(&[Property::read_only("closed", |_, stream| Ok((!this(stream).array.is_some()).into()))]);

fn seek(vm: &Vm, arguments: &[Value]) -> PyResult {
    let (stream, offset) = (this(&arguments[0]), vm.to_isize(&arguments[1])?);
    let whence = arguments.get(2).map_or(Ok(0), |whence| int_argument(vm, whence))?;
    let length = stream.array()?.len();
    let origin = match whence {
        0 if offset < 0 => raise!(ValueError, "negative seek value {offset}"),
        0 => 0,
        1 => stream.position.get(),
        2 => length,
        _ => raise!(ValueError, "invalid whence ({whence}, should be 0, 1 or 2)"),
    };
    let Some(position) = offset.checked_add_unsigned(origin) else { raise!(OverflowError, "new position too large") };
    stream.position.set(position.max(0) as usize);
    Ok(position.max(0).into())
}

fn truncate(vm: &Vm, arguments: &[Value]) -> PyResult {
    let stream = this(&arguments[0]);
    let size = match arguments.get(1).and_then(Value::unless_none).map(|size| vm.to_isize(size)).transpose()? {
        Some(negative @ ..0) => raise!(ValueError, "negative size value {negative}"),
        size => size.map_or(stream.position.get(), |size| size as usize),
    };
    stream.array()?.resizable()?.as_vec().truncate(size);
    Ok(size.into())
}

fn next(vm: &Vm, stream: &Value) -> PyResult<Option<Value>> {
    match native::<BytesIO>(stream, name!("readline")) {
        Some(bytes) => Ok(Some(bytes.read_line(None)?).filter(|line| !line.is_empty()).map(Value::bytes)),
        None => base::next_line(vm, stream),
    }
}
