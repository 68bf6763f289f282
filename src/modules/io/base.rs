//! The abstract base classes, whose methods are written in terms of each other.

use super::arguments::Size;
use super::{ask, call_readinto, closed_error, is_closed, read_into, unsupported};
use crate::prelude::*;
use crate::runtime::exception::report;

/// What every stream class has in common.
pub(super) const fn stream_type(def: TypeDef, base: &'static TypeDef) -> TypeDef {
    def.base(base).subclassable().with_dict().weakly_referable()
}

/// Gives a stream a quick way to its next line. It keeps the `__iter__` of its base, which refuses a closed stream.
pub(super) const fn with_lines(def: TypeDef, next: fn(&Vm, &Value) -> PyResult<Option<Value>>) -> TypeDef {
    def.iterator(next).setup(|_, class| drop(class.dict.remove_name(name!("__iter__"))))
}

fn construct(vm: &Vm, class: &Ref<Class>, _: Args<'_>) -> PyResult {
    if let Some(native) = class.layout.native_base {
        raise!(TypeError, "_io._IOBase.__new__({class}) is not safe, use {}.__new__()", native.name);
    }
    Ok(vm.new_instance(class, None).into())
}

pub(super) static IO_BASE: TypeDef = stream_type(TypeDef::plain("_io._IOBase"), &crate::builtins::object::OBJECT)
    .doc("The abstract base class for all I/O classes.")
    .constructor(construct)
    .methods(METHODS)
    .properties(&[Property::read_only("closed", |_, this| Ok(was_closed(this).into()))]);

pub(super) static RAW_BASE: TypeDef = stream_type(TypeDef::plain("_io._RawIOBase"), &IO_BASE)
    .doc("Base class for raw binary I/O.")
    .constructor(construct)
    .methods(RAW_METHODS);

pub(super) static BUFFERED_BASE: TypeDef = stream_type(TypeDef::plain("_io._BufferedIOBase"), &IO_BASE)
    .doc("Base class for buffered binary I/O.")
    .constructor(construct)
    .method_tables(&[LAYER_METHODS, BUFFERED_METHODS]);

pub(super) static TEXT_BASE: TypeDef = stream_type(TypeDef::plain("_io._TextIOBase"), &IO_BASE)
    .doc("Base class for text I/O.")
    .constructor(construct)
    .method_tables(&[LAYER_METHODS, TEXT_METHODS])
    .properties(&[
        Property::read_only("encoding", |_, _| Ok(Value::NONE)),
        Property::read_only("errors", |_, _| Ok(Value::NONE)),
        Property::read_only("newlines", |_, _| Ok(Value::NONE)),
    ]);

fn was_closed(this: &Value) -> bool {
    this.exact::<Instance>().is_some_and(|instance| instance.attribute(name!("__IOBase_closed")).is_some())
}

fn check_open(vm: &Vm, this: &Value) -> PyResult<()> {
    if is_closed(vm, this)? { Err(closed_error()) } else { Ok(()) }
}

/// Raises unless the stream says that it is `seekable`, `readable` or `writable`.
pub(super) fn require(vm: &Vm, stream: &Value, ability: &Ref<Str>) -> PyResult<bool> {
    if ask(vm, stream, ability)? { Ok(true) } else { unsupported(vm, &format!("File or stream is not {ability}.")) }
}

/// `__next__` by way of the `readline` method.
pub(super) fn next_line(vm: &Vm, this: &Value) -> PyResult<Option<Value>> {
    let line = vm.call_method(this, name!("readline"), &[])?;
    Ok((vm.len(&line)? != 0).then_some(line))
}

/// Calls a method that must return bytes.
fn call_for_bytes(vm: &Vm, this: &Value, method: &Ref<Str>, size: usize) -> PyResult<Ref<Bytes>> {
    let result = vm.call_method(this, method, &[size.into()])?;
    let bytes = result.get::<Bytes>().cloned();
    bytes.ok_or_else(|| {
        error!(OSError, "{method}() should have returned a bytes object, not '{}'", vm.class_of(&result))
    })
}

natives!(
    static METHODS: Methods;

    /// Move to `offset` from the start (`whence` 0), the position (1) or the end (2), and return the new position.
    fn seek(vm: &Vm, _this: &Value, _offset: &Value, #[default(0)] _whence: i32) -> PyResult {
        unsupported(vm, "seek")
    }

    /// Cut the stream at `size`, or at the position, and return its new size.
    fn truncate(vm: &Vm, _this: &Value, _size: Option<&Value>) -> PyResult {
        unsupported(vm, "truncate")
    }

    /// Return the file descriptor. Raise OSError if there is none.
    fn fileno(vm: &Vm, _this: &Value) -> PyResult {
        unsupported(vm, "fileno")
    }

    /// Return the position.
    fn tell(vm: &Vm, this: &Value) -> PyResult {
        vm.call_method(this, name!("seek"), &[0.into(), 1.into()])
    }

    /// Write out whatever is waiting in a buffer.
    fn flush(_: &Vm, this: &Value) -> PyResult<()> {
        if was_closed(this) { Err(closed_error()) } else { Ok(()) }
    }

    /// Flush the stream and close it, unless it is closed already.
    fn close(vm: &Vm, this: &Value) -> PyResult<()> {
        if was_closed(this) {
            return Ok(());
        }
        let flushed = vm.call_method(this, name!("flush"), &[]);
        vm.generic_setattr(this, name!("__IOBase_closed"), Some(Value::TRUE))?;
        flushed.map(drop)
    }

    /// Return whether the position can be moved.
    fn seekable(_: &Vm, _this: &Value) -> bool {
        false
    }

    /// Return whether the stream can be read.
    fn readable(_: &Vm, _this: &Value) -> bool {
        false
    }

    /// Return whether the stream can be written.
    fn writable(_: &Vm, _this: &Value) -> bool {
        false
    }

    /// Return whether the stream is a terminal.
    fn isatty(vm: &Vm, this: &Value) -> PyResult<bool> {
        check_open(vm, this).map(|()| false)
    }

    /// Raise ValueError if the stream is closed.
    #[name("_checkClosed")]
    fn check_closed(vm: &Vm, this: &Value, #[rest] _args: &[Value]) -> PyResult<()> {
        check_open(vm, this)
    }

    /// Raise UnsupportedOperation unless the position can be moved.
    #[name("_checkSeekable")]
    fn check_seekable(vm: &Vm, this: &Value, #[rest] _args: &[Value]) -> PyResult<bool> {
        require(vm, this, name!("seekable"))
    }

    /// Raise UnsupportedOperation unless the stream can be read.
    #[name("_checkReadable")]
    fn check_readable(vm: &Vm, this: &Value, #[rest] _args: &[Value]) -> PyResult<bool> {
        require(vm, this, name!("readable"))
    }

    /// Raise UnsupportedOperation unless the stream can be written.
    #[name("_checkWritable")]
    fn check_writable(vm: &Vm, this: &Value, #[rest] _args: &[Value]) -> PyResult<bool> {
        require(vm, this, name!("writable"))
    }

    /// Read a line with its ending, but no more than `size` bytes unless that is negative.
    fn readline(vm: &Vm, this: &Value, size: Size) -> PyResult<Vec<u8>> {
        let limit = size.limit().unwrap_or(usize::MAX);
        let can_peek = vm.getattr_optional(this, name!("peek"))?.is_some();
        let mut line = Vec::new();
        while line.len() < limit && line.last() != Some(&b'\n') {
            let mut wanted = 1;
            if can_peek {
                let ahead = call_for_bytes(vm, this, name!("peek"), 1)?;
                wanted = memchr::memchr(b'\n', &ahead).map_or(ahead.len(), |at| at + 1).clamp(1, limit - line.len());
            }
            let part = call_for_bytes(vm, this, name!("read"), wanted)?;
            if part.is_empty() {
                break;
            }
            super::append(vm, &mut line, &part)?;
            vm.poll()?;
        }
        Ok(line)
    }

    /// Return a list of the lines that are left. With a positive `hint`, stop once their total size passes it.
    fn readlines(vm: &Vm, this: &Value, hint: Size) -> PyResult<Vec<Value>> {
        let Some(hint) = hint.limit().filter(|&hint| hint != 0) else { return vm.collect(this) };
        let (iterator, mut lines, mut total) = (vm.iter(this)?, Vec::new(), 0);
        let is_bytes_io = this.get::<super::bytes::BytesIO>().is_some();
        while total < hint + usize::from(!is_bytes_io)
            && let Some(line) = vm.next(&iterator)?
        {
            total += vm.len(&line)?;
            vm.reserve(&mut lines, 1)?;
            lines.push(line);
            vm.poll()?;
        }
        Ok(lines)
    }

    /// Write each of the lines. No line endings are added.
    fn writelines(vm: &Vm, this: &Value, lines: &Value) -> PyResult<()> {
        check_open(vm, this)?;
        let write = vm.getattr(this, name!("write"))?;
        vm.for_each(lines, |line| vm.call(&write, &[line]).map(drop))
    }

    fn __enter__(vm: &Vm, this: &Value) -> PyResult {
        check_open(vm, this).map(|()| this.clone())
    }

    fn __exit__(vm: &Vm, this: &Value, #[rest] _exc_info: &[Value]) -> PyResult {
        vm.call_method(this, name!("close"), &[])
    }

    fn __iter__(vm: &Vm, this: &Value) -> PyResult {
        __enter__(vm, this)
    }

    fn __next__(vm: &Vm, this: &Value) -> PyResult {
        next_line(vm, this)?.ok_or_else(|| PyErr::bare(Exc::StopIteration))
    }

    fn __del__(vm: &Vm, this: &Value) {
        // A stream that cannot say whether it is closed was never set up, or is detached.
        if vm.getattr(this, name!("closed")).and_then(|closed| vm.truth(&closed)).unwrap_or(true) {
            return;
        }
        if let Ok(Some(warn)) = vm.getattr_optional(this, name!("_dealloc_warn")) {
            _ = vm.call(&warn, std::slice::from_ref(this));
        }
        if let Err(error) = vm.call_method(this, name!("close"), &[]) {
            report::unraisable_in(vm, error, "finalizing file", this);
        }
    }
);

natives!(
    static RAW_METHODS: Methods;

    /// Read up to `size` bytes with one call of readinto(), or all if it is negative. None if that would block.
    #[name("read")]
    fn read_raw(vm: &Vm, this: &Value, size: Size) -> PyResult {
        let Some(size) = size.limit() else { return vm.call_method(this, name!("readall"), &[]) };
        let mut data = Vec::new();
        let length_of = |result: &Value| match vm.to_isize_or(result, Exc::ValueError)? {
            length if length < 0 || length as usize > size => {
                raise!(ValueError, "readinto returned {length} outside buffer size {size}")
            }
            length => Ok(length as usize),
        };
        Ok(call_readinto(vm, this, &mut data, size, length_of)?.map(|_| Value::bytes(data)).into())
    }

    /// Read to the end, by calling read() as often as it takes.
    fn readall(vm: &Vm, this: &Value) -> PyResult<Option<Vec<u8>>> {
        let mut data = Vec::new();
        loop {
            let part = vm.call_method(this, name!("read"), &[super::DEFAULT_BUFFER_SIZE.into()])?;
            match part.get::<Bytes>() {
                Some(part) if !part.is_empty() => super::append(vm, &mut data, part).and_then(|()| vm.poll())?,
                None if !part.is_none() => raise!(TypeError, "read() should return bytes"),
                None if data.is_empty() => return Ok(None),
                _ => return Ok(Some(data)),
            }
        }
    }

    /// Read into `buffer`, and return the number of bytes. A subclass provides this.
    #[name("readinto")]
    fn readinto_raw(_: &Vm, _this: &Value, _buffer: &Value) -> PyResult {
        Err(PyErr::bare(Exc::NotImplementedError))
    }

    /// Write some of the bytes, and return how many. A subclass provides this.
    #[name("write")]
    fn write_raw(_: &Vm, _this: &Value, _b: &Value) -> PyResult {
        Err(PyErr::bare(Exc::NotImplementedError))
    }
);

natives!(
    static LAYER_METHODS: Methods;

    /// Return the stream below. This one is of no use afterwards.
    fn detach(vm: &Vm, _this: &Value) -> PyResult {
        unsupported(vm, "detach")
    }

    /// Read up to `size` bytes or characters, or to the end if it is negative.
    fn read(vm: &Vm, _this: &Value, _size: Size) -> PyResult {
        unsupported(vm, "read")
    }
);

natives!(
    static BUFFERED_METHODS: Methods;

    /// Read up to `size` bytes, with at most one read of the raw stream.
    fn read1(vm: &Vm, _this: &Value, _size: Size) -> PyResult {
        unsupported(vm, "read1")
    }

    /// Write all the bytes, and return their number.
    fn write(vm: &Vm, _this: &Value, _b: &Value) -> PyResult {
        unsupported(vm, "write")
    }

    /// Fill `buffer` by calling read(), and return the number of bytes.
    fn readinto(vm: &Vm, this: &Value, buffer: &Value) -> PyResult<Option<usize>> {
        readinto_by(vm, this, buffer, name!("read"))
    }

    /// Fill `buffer` by calling read1(), and return the number of bytes.
    fn readinto1(vm: &Vm, this: &Value, buffer: &Value) -> PyResult<Option<usize>> {
        readinto_by(vm, this, buffer, name!("read1"))
    }
);

natives!(
    static TEXT_METHODS: Methods;

    /// Read a line with its ending, but no more than `size` characters unless that is negative.
    #[name("readline")]
    fn readline_text(vm: &Vm, _this: &Value, _size: Size) -> PyResult {
        unsupported(vm, "readline")
    }

    /// Write the string, and return its length.
    #[name("write")]
    fn write_text(vm: &Vm, _this: &Value, _s: &Value) -> PyResult {
        unsupported(vm, "write")
    }
);

fn readinto_by(vm: &Vm, this: &Value, target: &Value, method: &Ref<Str>) -> PyResult<Option<usize>> {
    read_into(vm, target, |room| {
        let data = vm.call_method(this, method, &[room.into()])?;
        match data.get::<Bytes>() {
            None => raise!(TypeError, "read() should return bytes"),
            Some(data) if data.len() > room => {
                raise!(ValueError, "read() returned too much data: {room} bytes requested, {} returned", data.len())
            }
            Some(data) => Ok(Some(data.to_vec())),
        }
    })
}
