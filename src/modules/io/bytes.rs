//! `BytesIO`: bytes in memory.

use std::cell::{Cell, RefCell};

use super::base::{self, BUFFERED_BASE, stream_type};
use super::{attributes_of, closed_error, memory_view, native, read_into, restore_state, size_argument, state_items};
use crate::builtins::bytearray::ByteArray;
use crate::modules::posix::calls::int_argument;
use crate::prelude::*;

#[derive(Clone)]
enum Contents {
    /// The object that the stream was made from, or that it gave as its value. It is copied before a change.
    Shared(Ref<Bytes>),
    /// A `bytearray`, so that `getbuffer` can lend it.
    Own(Ref<ByteArray>),
}

impl Contents {
    #[inline]
    fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> PyResult<T> {
        match self {
            Contents::Shared(bytes) => Ok(read(bytes)),
            Contents::Own(array) => array.read(read),
        }
    }
}

pub(super) struct BytesIO {
    /// `None` once closed.
    contents: RefCell<Option<Contents>>,
    /// It may be past the end.
    position: Cell<usize>,
}

trace_fields!(BytesIO);
payload!(BytesIO, BYTES_IO);

impl Default for BytesIO {
    fn default() -> BytesIO {
        BytesIO { contents: RefCell::new(Some(Contents::Own(ByteArray::of(Vec::new())))), position: Cell::new(0) }
    }
}

#[inline]
fn copy(vm: &Vm, bytes: &[u8]) -> PyResult<Vec<u8>> {
    vm.check_allocation(bytes.len(), 1).map(|()| bytes.to_vec())
}

impl BytesIO {
    #[inline]
    fn contents(&self) -> PyResult<Contents> {
        self.contents.borrow().clone().ok_or_else(closed_error)
    }

    /// The contents, ready to be changed. Only the first `needed` bytes are sure to be kept.
    #[inline]
    fn array(&self, vm: &Vm, needed: usize) -> PyResult<Ref<ByteArray>> {
        match self.contents()? {
            Contents::Own(array) => Ok(array),
            Contents::Shared(bytes) => {
                let (kept, mut own) = (&bytes[..needed.min(bytes.len())], Vec::new());
                // With room for the write that usually follows, which would otherwise move it all again.
                vm.reserve(&mut own, kept.len() + kept.len() / 8)?;
                own.extend_from_slice(kept);
                let array = ByteArray::of(own);
                self.contents.replace(Some(Contents::Own(array.clone())));
                Ok(array)
            }
        }
    }

    fn value(&self, vm: &Vm) -> PyResult {
        match self.contents()? {
            Contents::Shared(bytes) => Ok(bytes.into()),
            Contents::Own(array) if array.is_exported() => array.read(|bytes| copy(vm, bytes))?.map(Value::bytes),
            Contents::Own(array) => {
                let bytes = Bytes::of(std::mem::take(array.resizable()?.as_vec()));
                self.contents.replace(Some(Contents::Shared(bytes.clone())));
                Ok(bytes.into())
            }
        }
    }

    /// Reads up to `limit` bytes, or as many of them as `measure` says.
    #[inline]
    fn read(&self, vm: &Vm, limit: Option<usize>, measure: impl FnOnce(&[u8]) -> usize) -> PyResult<Vec<u8>> {
        self.contents()?.read(|bytes| {
            let rest = bytes.get(self.position.get()..).unwrap_or_default();
            let rest = &rest[..limit.unwrap_or(usize::MAX).min(rest.len())];
            copy(vm, &rest[..measure(rest)]).inspect(|piece| self.position.set(self.position.get() + piece.len()))
        })?
    }

    fn read_line(&self, vm: &Vm, limit: Option<usize>) -> PyResult<Vec<u8>> {
        self.read(vm, limit, |rest| memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1))
    }

    fn write(&self, vm: &Vm, data: &Value) -> PyResult {
        let (data, array, start) = (vm.stable_bytes(data)?, self.array(vm, usize::MAX)?, self.position.get());
        let (mut store, end) = (array.resizable()?, start + data.len());
        if !data.is_empty() {
            let bytes = store.as_vec();
            let length = bytes.len();
            vm.reserve(bytes, end.saturating_sub(length))?;
            bytes.resize(length.max(end), 0);
            bytes[start..end].copy_from_slice(&data);
            self.position.set(end);
        }
        Ok(data.len().into())
    }

    fn replace(&self, vm: &Vm, initial: Option<&Value>) -> PyResult {
        let contents = match initial {
            Some(initial) if initial.exact::<Bytes>().is_some() => Contents::Shared(vm.to_bytes(initial)?),
            Some(initial) => Contents::Own(ByteArray::of(vm.with_bytes(initial, |bytes| copy(vm, bytes))??)),
            None => Contents::Own(ByteArray::of(Vec::new())),
        };
        self.discard()?;
        self.contents.replace(Some(contents));
        self.position.set(0);
        Ok(Value::NONE)
    }

    fn discard(&self) -> PyResult<()> {
        if let Some(Contents::Own(array)) = &*self.contents.borrow() {
            array.resizable()?;
        }
        self.contents.take();
        Ok(())
    }
}

fn this(value: &Value) -> &BytesIO {
    value.this::<BytesIO>()
}

fn yes(_: &Vm, stream: &Value) -> PyResult {
    this(stream).contents().map(|_| Value::TRUE)
}

fn read(vm: &Vm, arguments: &[Value]) -> PyResult {
    let (stream, limit) = (this(&arguments[0]), size_argument(vm, arguments.get(1))?);
    if stream.position.get() == 0
        && let length = stream.contents()?.read(<[u8]>::len)?
        && limit.is_none_or(|limit| limit >= length)
    {
        return stream.value(vm).inspect(|_| stream.position.set(length));
    }
    stream.read(vm, limit, <[u8]>::len).map(Value::bytes)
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
            def1("getvalue", |vm, stream| this(stream).value(vm)),
            def1("getbuffer", |vm, stream| memory_view(vm, this(stream).array(vm, usize::MAX)?.into())),
            def_positional("read", 1, 2, read),
            def_positional("read1", 1, 2, read),
            def_positional("readline", 1, 2, |vm, arguments| {
                this(&arguments[0]).read_line(vm, size_argument(vm, arguments.get(1))?).map(Value::bytes)
            }),
            def2("readinto", |vm, stream, target| {
                read_into(vm, target, |room| this(stream).read(vm, Some(room), <[u8]>::len).map(Some))
            }),
            def2("write", |vm, stream, data| this(stream).write(vm, data)),
            def1("tell", |_, stream| this(stream).contents().map(|_| this(stream).position.get().into())),
            def_positional("seek", 2, 3, seek),
            def_positional("truncate", 1, 2, truncate),
            def1("flush", |_, stream| this(stream).contents().map(|_| Value::NONE)),
            def1("close", |_, stream| this(stream).discard().map(Value::from)),
            def1("readable", yes),
            def1("writable", yes),
            def1("seekable", yes),
            def1("__getstate__", |vm, stream| {
                Ok(Value::tuple([this(stream).value(vm)?, this(stream).position.get().into(), attributes_of(stream)]))
            }),
            def2("__setstate__", |vm, stream, state| {
                let items = state_items(vm, stream, state, 3)?;
                this(stream).contents()?;
                this(stream).replace(vm, Some(&items[0]))?;
                this(stream).position.set(restore_state(vm, stream, &items[1], &items[2])?);
                Ok(Value::NONE)
            }),
        ])
        .properties(&[Property::read_only("closed", |_, stream| Ok(this(stream).contents.borrow().is_none().into()))]);

fn seek(vm: &Vm, arguments: &[Value]) -> PyResult {
    let (stream, offset) = (this(&arguments[0]), vm.to_isize(&arguments[1])?);
    let whence = arguments.get(2).map_or(Ok(0), |whence| int_argument(vm, whence))?;
    let length = stream.contents()?.read(<[u8]>::len)?;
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
    if !matches!(stream.contents()?, Contents::Shared(bytes) if size >= bytes.len()) {
        let array = stream.array(vm, size)?;
        let mut store = array.resizable()?;
        store.as_vec().truncate(size);
        store.as_vec().shrink_to(size.saturating_mul(2));
    }
    Ok(size.into())
}

fn next(vm: &Vm, stream: &Value) -> PyResult<Option<Value>> {
    match native::<BytesIO>(stream, name!("readline")) {
        Some(bytes) => Ok(Some(bytes.read_line(vm, None)?).filter(|line| !line.is_empty()).map(Value::bytes)),
        None => base::next_line(vm, stream),
    }
}
