//! The buffered streams as Python classes.

use std::borrow::Cow;

use super::{Buffered, Buffers};
use crate::modules::io::arguments::Size;
use crate::modules::io::base::{self, BUFFERED_BASE, stream_type};
use crate::modules::io::layer::{self, Layer};
use crate::modules::io::{
    DEFAULT_BUFFER_SIZE, both, construct, describe_attribute, is_closed, native, read_into, repr_of, unsupported,
};
use crate::prelude::*;
use crate::runtime::signals;

fn this(value: &Value) -> &Buffered {
    value.this::<Buffered>()
}

const fn buffered_type(name: &'static str) -> TypeDef {
    stream_type(TypeDef::of::<Buffered>(name), &BUFFERED_BASE).constructor(construct::<Buffered>).properties(PROPERTIES)
}

/// A table that holds the `__init__` of one class.
macro_rules! initializer {
    ($(#[doc = $doc:literal])* $class:literal, reads: $reads:literal, writes: $writes:literal) => {{
        natives!(
            static INIT: Methods;

            $(#[doc = $doc])*
            #[called($class)]
            fn __init__(
                vm: &Vm,
                this: &Ref<Buffered>,
                #[named] raw: &Value,
                #[named(omitted, "DEFAULT_BUFFER_SIZE")] buffer_size: Option<isize>,
            ) -> PyResult<()> {
                this.attach(vm, raw, buffer_size.unwrap_or(DEFAULT_BUFFER_SIZE as isize), $reads, $writes)
            }
        );
        INIT
    }};
}

pub static READER: TypeDef = base::with_lines(buffered_type("_io.BufferedReader"), next)
    .methods(initializer!(
        /// A buffer in front of a readable raw stream.
        "BufferedReader", reads: true, writes: false
    ))
    .method_tables(&[layer::methods::<Buffered>(), SHARED, layer::reading::<Buffered>(), READING]);

pub static WRITER: TypeDef = buffered_type("_io.BufferedWriter")
    .methods(initializer!(
        /// A buffer in front of a writable raw stream.
        "BufferedWriter", reads: false, writes: true
    ))
    .method_tables(&[layer::methods::<Buffered>(), SHARED, layer::writing::<Buffered>(), WRITING]);

pub static RANDOM: TypeDef = base::with_lines(buffered_type("_io.BufferedRandom"), next)
    .methods(initializer!(
        /// A buffer in front of a seekable raw stream that is both read and written.
        "BufferedRandom", reads: true, writes: true
    ))
    .method_tables(&[
        layer::methods::<Buffered>(),
        SHARED,
        layer::reading::<Buffered>(),
        READING,
        layer::writing::<Buffered>(),
        WRITING,
    ]);

impl Layer for Buffered {
    fn inner(&self) -> PyResult {
        self.raw()
    }

    fn detach(&self) -> Option<Value> {
        self.is_detached.set(true);
        self.raw.take()
    }
}

const PROPERTIES: &[Property] = &[
    Property::read_only("raw", |_, stream| Ok(this(stream).raw.get().into())),
    Property::read_only("closed", |vm, stream| vm.getattr(&this(stream).raw()?, name!("closed"))),
    Property::read_only("name", |vm, stream| vm.getattr(&this(stream).raw()?, name!("name"))),
    Property::read_only("mode", |vm, stream| vm.getattr(&this(stream).raw()?, name!("mode"))),
];

natives!(
    static SHARED: Methods;

    /// Write out whatever is waiting in the buffer.
    fn flush(vm: &Vm, this: &Ref<Buffered>) -> PyResult<()> {
        this.flush(vm)
    }

    /// Return the position.
    fn tell(vm: &Vm, this: &Ref<Buffered>) -> PyResult<i64> {
        this.tell(vm)
    }

    /// Move to `target` from the start (`whence` 0), the position (1) or the end (2), and return the new position.
    fn seek(vm: &Vm, this: &Ref<Buffered>, target: &Value, #[default(0)] whence: i32) -> PyResult<i64> {
        if !(libc::SEEK_SET..=libc::SEEK_HOLE).contains(&whence) {
            raise!(ValueError, "whence value {whence} unsupported");
        }
        this.seek(vm, vm.to_i64(target)?, whence)
    }

    /// Flush, then cut the raw stream at `pos`, or at the position. Return its new size.
    fn truncate(vm: &Vm, this: &Ref<Buffered>, #[default(None)] pos: &Value) -> PyResult {
        let (raw, _) = this.begin(vm, "truncate of")?;
        if !this.writes.get() {
            return unsupported(vm, "truncate");
        }
        this.flush(vm)?;
        vm.call_method(&raw, name!("truncate"), std::slice::from_ref(pos))
    }

    /// Flush, and close the raw stream.
    fn close(vm: &Vm, stream: &Value) -> PyResult<()> {
        let raw = this(stream).raw()?;
        if is_closed(vm, &raw)? {
            return Ok(());
        }
        let flushed = vm.call_method(stream, name!("flush"), &[]).map(drop);
        let closed = vm.call_method(&raw, name!("close"), &[]).map(drop);
        *this(stream).lock()? = Buffers::default();
        both(vm, flushed, closed)
    }

    fn __repr__(vm: &Vm, stream: &Value) -> PyResult<String> {
        repr_of(vm, stream, || describe_attribute(vm, stream, name!("name")))
    }
);

natives!(
    static READING: Methods;

    /// Read `size` bytes, or to the end if that comes first or `size` is -1. None if nothing comes without blocking.
    fn read(vm: &Vm, this: &Ref<Buffered>, size: Size) -> PyResult<Option<Vec<u8>>> {
        match size.0 {
            ..-1 => raise!(ValueError, "read length must be non-negative or -1"),
            -1 => this.read_all(vm),
            size => this.read(vm, size as usize),
        }
    }

    /// Read up to `size` bytes, with at most one read of the raw stream.
    fn read1(vm: &Vm, this: &Ref<Buffered>, size: Size) -> PyResult<Vec<u8>> {
        this.read_once(vm, size.limit().unwrap_or(this.size.get()))
    }

    /// Return some of the bytes that come next, however many `size` asks for, and stay in front of them.
    fn peek(vm: &Vm, this: &Ref<Buffered>, #[default(0)] _size: isize) -> PyResult<Vec<u8>> {
        this.peek(vm)
    }

    /// Read a line with its ending, but no more than `size` bytes unless that is negative.
    fn readline(vm: &Vm, this: &Ref<Buffered>, size: Size) -> PyResult<Vec<u8>> {
        this.read_line(vm, size.limit().unwrap_or(usize::MAX))
    }

    /// Fill `buffer` as far as the stream goes, and return the number of bytes.
    fn readinto(vm: &Vm, this: &Ref<Buffered>, buffer: &Value) -> PyResult<Option<usize>> {
        read_into(vm, buffer, |room| this.read(vm, room))
    }

    /// Like readinto(), with at most one read of the raw stream.
    fn readinto1(vm: &Vm, this: &Ref<Buffered>, buffer: &Value) -> PyResult<Option<usize>> {
        read_into(vm, buffer, |room| this.fill_once(vm, room).map(Some))
    }
);

natives!(
    static WRITING: Methods;

    /// Write all the bytes, and return their number. They may wait in the buffer.
    fn write(vm: &Vm, this: &Ref<Buffered>, buffer: Cow<'_, [u8]>) -> PyResult<usize> {
        // Before the buffers are locked, so that a handler may write here too.
        signals::run_handlers(vm)?;
        this.write(vm, &buffer).map(|()| buffer.len())
    }
);

fn next(vm: &Vm, stream: &Value) -> PyResult<Option<Value>> {
    let Some(buffered) = native::<Buffered>(stream, name!("readline")) else { return base::next_line(vm, stream) };
    let line = buffered.read_line(vm, usize::MAX)?;
    Ok((!line.is_empty()).then(|| Value::bytes(line)))
}
