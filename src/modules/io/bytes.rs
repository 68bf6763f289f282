//! `BytesIO`: bytes in memory.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use super::arguments::Size;
use super::base::{self, BUFFERED_BASE, stream_type};
use super::{attributes_of, closed_error, memory_view, native, read_into, restore_state, state_items};
use crate::builtins::buffer;
use crate::builtins::bytearray::ByteArray;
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
            Contents::Own(array) if array.is_exported() => array.read(|bytes| vm.copy_of(bytes))?.map(Value::bytes),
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
            vm.copy_of(&rest[..measure(rest)]).inspect(|piece| self.position.set(self.position.get() + piece.len()))
        })?
    }

    fn read_line(&self, vm: &Vm, limit: Option<usize>) -> PyResult<Vec<u8>> {
        self.read(vm, limit, |rest| memchr::memchr(b'\n', rest).map_or(rest.len(), |at| at + 1))
    }

    fn replace(&self, vm: &Vm, initial: Option<&Value>) -> PyResult<()> {
        let contents = match initial {
            Some(initial) if initial.exact::<Bytes>().is_some() => Contents::Shared(buffer::to_bytes(vm, initial)?),
            Some(initial) => Contents::Own(ByteArray::of(buffer::with_bytes(vm, initial, |bytes| vm.copy_of(bytes))??)),
            None => Contents::Own(ByteArray::of(Vec::new())),
        };
        self.discard()?;
        self.contents.replace(Some(contents));
        self.position.set(0);
        Ok(())
    }

    fn discard(&self) -> PyResult<()> {
        if let Some(Contents::Own(array)) = &*self.contents.borrow() {
            array.resizable()?;
        }
        self.contents.take();
        Ok(())
    }
}

pub(super) static BYTES_IO: TypeDef =
    base::with_lines(stream_type(TypeDef::of::<BytesIO>("_io.BytesIO"), &BUFFERED_BASE), next)
        .constructor(super::construct_in_memory::<BytesIO>)
        .methods(METHODS)
        .properties(&[Property::read_only("closed", |_, stream| {
            Ok(stream.this::<BytesIO>().contents.borrow().is_none().into())
        })]);

natives!(
    static METHODS: Methods;

    /// A binary stream that is kept in memory.
    #[called("BytesIO")]
    fn __init__(vm: &Vm, this: &Ref<BytesIO>, #[named(omitted, "b''")] initial_bytes: Option<&Value>) -> PyResult<()> {
        this.replace(vm, initial_bytes.and_then(Value::unless_none))
    }

    /// Return all the contents, wherever the position is.
    fn getvalue(vm: &Vm, this: &Ref<BytesIO>) -> PyResult {
        this.value(vm)
    }

    /// Return a writable view of the contents. While it lasts, the stream cannot be written or closed.
    fn getbuffer(vm: &Vm, this: &Ref<BytesIO>) -> PyResult {
        memory_view(vm, this.array(vm, usize::MAX)?.into())
    }

    /// Read up to `size` bytes, or to the end if it is negative.
    fn read(vm: &Vm, this: &Ref<BytesIO>, size: Size) -> PyResult {
        if this.position.get() == 0
            && let length = this.contents()?.read(<[u8]>::len)?
            && size.limit().is_none_or(|limit| limit >= length)
        {
            return this.value(vm).inspect(|_| this.position.set(length));
        }
        this.read(vm, size.limit(), <[u8]>::len).map(Value::bytes)
    }

    /// The same as read().
    fn read1(vm: &Vm, this: &Ref<BytesIO>, size: Size) -> PyResult {
        read(vm, this, size)
    }

    /// Read a line with its ending, but no more than `size` bytes unless that is negative.
    fn readline(vm: &Vm, this: &Ref<BytesIO>, size: Size) -> PyResult<Vec<u8>> {
        this.read_line(vm, size.limit())
    }

    /// Read into `buffer`, and return the number of bytes.
    fn readinto(vm: &Vm, this: &Ref<BytesIO>, buffer: &Value) -> PyResult<Option<usize>> {
        read_into(vm, buffer, |room| this.read(vm, Some(room), <[u8]>::len).map(Some))
    }

    /// Write the bytes at the position, and return their number.
    fn write(vm: &Vm, this: &Ref<BytesIO>, b: Cow<'_, [u8]>) -> PyResult<usize> {
        let (array, start) = (this.array(vm, usize::MAX)?, this.position.get());
        let (mut store, end) = (array.resizable()?, start + b.len());
        if !b.is_empty() {
            let bytes = store.as_vec();
            let length = bytes.len();
            vm.reserve(bytes, end.saturating_sub(length))?;
            bytes.resize(length.max(end), 0);
            bytes[start..end].copy_from_slice(&b);
            this.position.set(end);
        }
        Ok(b.len())
    }

    /// Return the position.
    fn tell(_: &Vm, this: &Ref<BytesIO>) -> PyResult<usize> {
        this.contents().map(|_| this.position.get())
    }

    /// Move to `pos` from the start (`whence` 0), the position (1) or the end (2), and return the new position.
    fn seek(_: &Vm, this: &Ref<BytesIO>, pos: isize, #[default(0)] whence: i32) -> PyResult<isize> {
        let length = this.contents()?.read(<[u8]>::len)?;
        let origin = match whence {
            0 if pos < 0 => raise!(ValueError, "negative seek value {pos}"),
            0 => 0,
            1 => this.position.get(),
            2 => length,
            _ => raise!(ValueError, "invalid whence ({whence}, should be 0, 1 or 2)"),
        };
        let Some(position) = pos.checked_add_unsigned(origin) else { raise!(OverflowError, "new position too large") };
        this.position.set(position.max(0) as usize);
        Ok(position.max(0))
    }

    /// Cut the contents at `size`, or at the position, and return where that is. The position stays.
    fn truncate(vm: &Vm, this: &Ref<BytesIO>, size: Option<isize>) -> PyResult<usize> {
        let size = match size {
            Some(negative @ ..0) => raise!(ValueError, "negative size value {negative}"),
            size => size.map_or(this.position.get(), |size| size as usize),
        };
        if !matches!(this.contents()?, Contents::Shared(bytes) if size >= bytes.len()) {
            let array = this.array(vm, size)?;
            let mut store = array.resizable()?;
            store.as_vec().truncate(size);
            store.as_vec().shrink_to(size.saturating_mul(2));
        }
        Ok(size)
    }

    /// Do nothing, as there is no buffer.
    fn flush(_: &Vm, this: &Ref<BytesIO>) -> PyResult<()> {
        this.contents().map(drop)
    }

    /// Close the stream, and drop its contents.
    fn close(_: &Vm, this: &Ref<BytesIO>) -> PyResult<()> {
        this.discard()
    }

    /// Return True: the stream can be read.
    fn readable(_: &Vm, this: &Ref<BytesIO>) -> PyResult<bool> {
        this.contents().map(|_| true)
    }

    /// Return True: the stream can be written.
    fn writable(vm: &Vm, this: &Ref<BytesIO>) -> PyResult<bool> {
        readable(vm, this)
    }

    /// Return True: the position can be moved.
    fn seekable(vm: &Vm, this: &Ref<BytesIO>) -> PyResult<bool> {
        readable(vm, this)
    }

    fn __getstate__(vm: &Vm, stream: &Value) -> PyResult<[Value; 3]> {
        let this = stream.this::<BytesIO>();
        Ok([this.value(vm)?, this.position.get().into(), attributes_of(stream)])
    }

    fn __setstate__(vm: &Vm, stream: &Value, state: &Value) -> PyResult<()> {
        let (this, items) = (stream.this::<BytesIO>(), state_items(vm, stream, state, 3)?);
        this.contents()?;
        this.replace(vm, Some(&items[0]))?;
        this.position.set(restore_state(vm, stream, &items[1], &items[2])?);
        Ok(())
    }
);

fn next(vm: &Vm, stream: &Value) -> PyResult<Option<Value>> {
    match native::<BytesIO>(stream, name!("readline")) {
        Some(bytes) => Ok(Some(bytes.read_line(vm, None)?).filter(|line| !line.is_empty()).map(Value::bytes)),
        None => base::next_line(vm, stream),
    }
}
