//! The abstract base classes, whose methods are written in terms of each other.

use super::{ask, call_readinto, closed_error, is_closed, read_into, size_argument, unsupported};
use crate::prelude::*;

/// Declares a method that raises `UnsupportedOperation`.
macro_rules! abstract_method {
    ($name:literal, $min:literal, $max:literal) => {
        def_positional($name, $min, $max, |vm, _| unsupported(vm, $name))
    };
}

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
    .methods(&[
        abstract_method!("seek", 2, 3),
        abstract_method!("truncate", 1, 2),
        abstract_method!("fileno", 1, 1),
        def1("tell", |vm, this| vm.call_method(this, name!("seek"), &[0.into(), 1.into()])),
        def1("flush", |_, this| if was_closed(this) { Err(closed_error()) } else { Ok(Value::NONE) }),
        def1("close", close),
        def1("seekable", |_, _| Ok(Value::FALSE)),
        def1("readable", |_, _| Ok(Value::FALSE)),
        def1("writable", |_, _| Ok(Value::FALSE)),
        def1("isatty", |vm, this| if_open(vm, this).map(|_| Value::FALSE)),
        def_positional("_checkClosed", 1, 2, |vm, arguments| if_open(vm, &arguments[0]).map(|_| Value::NONE)),
        def_positional("_checkSeekable", 1, 2, |vm, arguments| require(vm, &arguments[0], name!("seekable"))),
        def_positional("_checkReadable", 1, 2, |vm, arguments| require(vm, &arguments[0], name!("readable"))),
        def_positional("_checkWritable", 1, 2, |vm, arguments| require(vm, &arguments[0], name!("writable"))),
        def_positional("readline", 1, 2, readline),
        def_positional("readlines", 1, 2, readlines),
        def2("writelines", writelines),
        def1("__enter__", if_open),
        def_positional("__exit__", 1, 4, |vm, arguments| vm.call_method(&arguments[0], name!("close"), &[])),
        def1("__iter__", if_open),
        def1("__next__", |vm, this| next_line(vm, this)?.ok_or_else(|| PyErr::bare(Exc::StopIteration))),
        def1("__del__", finalize),
    ])
    .properties(&[Property::read_only("closed", |_, this| Ok(was_closed(this).into()))]);

pub(super) static RAW_BASE: TypeDef = stream_type(TypeDef::plain("_io._RawIOBase"), &IO_BASE)
    .doc("Base class for raw binary I/O.")
    .constructor(construct)
    .methods(&[
        def_positional("read", 1, 2, raw_read),
        def1("readall", raw_readall),
        def2("readinto", |_, _, _| Err(PyErr::bare(Exc::NotImplementedError))),
        def2("write", |_, _, _| Err(PyErr::bare(Exc::NotImplementedError))),
    ]);

pub(super) static BUFFERED_BASE: TypeDef = stream_type(TypeDef::plain("_io._BufferedIOBase"), &IO_BASE)
    .doc("Base class for buffered binary I/O.")
    .constructor(construct)
    .methods(&[
        abstract_method!("detach", 1, 1),
        abstract_method!("read", 1, 2),
        abstract_method!("read1", 1, 2),
        abstract_method!("write", 2, 2),
        def2("readinto", |vm, this, target| readinto_by(vm, this, target, name!("read"))),
        def2("readinto1", |vm, this, target| readinto_by(vm, this, target, name!("read1"))),
    ]);

pub(super) static TEXT_BASE: TypeDef = stream_type(TypeDef::plain("_io._TextIOBase"), &IO_BASE)
    .doc("Base class for text I/O.")
    .constructor(construct)
    .methods(&[
        abstract_method!("detach", 1, 1),
        abstract_method!("read", 1, 2),
        abstract_method!("readline", 1, 2),
        abstract_method!("write", 2, 2),
    ])
    .properties(&[
        Property::read_only("encoding", |_, _| Ok(Value::NONE)),
        Property::read_only("errors", |_, _| Ok(Value::NONE)),
        Property::read_only("newlines", |_, _| Ok(Value::NONE)),
    ]);

fn was_closed(this: &Value) -> bool {
    this.exact::<Instance>().is_some_and(|instance| instance.attribute(name!("__IOBase_closed")).is_some())
}

fn close(vm: &Vm, this: &Value) -> PyResult {
    if !was_closed(this) {
        let flushed = vm.call_method(this, name!("flush"), &[]);
        vm.generic_setattr(this, name!("__IOBase_closed"), Some(Value::TRUE))?;
        flushed?;
    }
    Ok(Value::NONE)
}

pub(super) fn if_open(vm: &Vm, this: &Value) -> PyResult {
    if is_closed(vm, this)? { Err(closed_error()) } else { Ok(this.clone()) }
}

/// Raises unless the stream says that it is `seekable`, `readable` or `writable`.
pub(super) fn require(vm: &Vm, stream: &Value, ability: &Ref<Str>) -> PyResult {
    if ask(vm, stream, ability)? {
        Ok(Value::TRUE)
    } else {
        unsupported(vm, &format!("File or stream is not {ability}."))
    }
}

fn finalize(vm: &Vm, this: &Value) -> PyResult {
    // A stream that cannot say whether it is closed was never set up, or is detached.
    if vm.getattr(this, name!("closed")).and_then(|closed| vm.truth(&closed)).unwrap_or(true) {
        return Ok(Value::NONE);
    }
    if let Ok(Some(warn)) = vm.getattr_optional(this, name!("_dealloc_warn")) {
        _ = vm.call(&warn, std::slice::from_ref(this));
    }
    if let Err(error) = vm.call_method(this, name!("close"), &[]) {
        vm.report_unraisable_in(error, "finalizing file", this);
    }
    Ok(Value::NONE)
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

fn readline(vm: &Vm, arguments: &[Value]) -> PyResult {
    let (this, limit) = (&arguments[0], size_argument(vm, arguments.get(1))?.unwrap_or(usize::MAX));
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
    Ok(Value::bytes(line))
}

fn readlines(vm: &Vm, arguments: &[Value]) -> PyResult {
    let Some(hint) = size_argument(vm, arguments.get(1))?.filter(|&hint| hint != 0) else {
        return Ok(Value::list(vm.collect(&arguments[0])?));
    };
    let (iterator, mut lines, mut total) = (vm.iter(&arguments[0])?, Vec::new(), 0);
    let is_bytes_io = arguments[0].get::<super::bytes::BytesIO>().is_some();
    while total < hint + usize::from(!is_bytes_io)
        && let Some(line) = vm.next(&iterator)?
    {
        total += vm.len(&line)?;
        vm.reserve(&mut lines, 1)?;
        lines.push(line);
        vm.poll()?;
    }
    Ok(Value::list(lines))
}

fn writelines(vm: &Vm, this: &Value, lines: &Value) -> PyResult {
    if_open(vm, this)?;
    let write = vm.getattr(this, name!("write"))?;
    vm.for_each(lines, |line| vm.call(&write, &[line]).map(drop)).map(Value::from)
}

fn raw_read(vm: &Vm, arguments: &[Value]) -> PyResult {
    let Some(size) = size_argument(vm, arguments.get(1))? else {
        return vm.call_method(&arguments[0], name!("readall"), &[]);
    };
    let mut data = Vec::new();
    Ok(call_readinto(vm, &arguments[0], &mut data, size)?.map(|_| Value::bytes(data)).into())
}

fn raw_readall(vm: &Vm, this: &Value) -> PyResult {
    let mut data = Vec::new();
    loop {
        let part = vm.call_method(this, name!("read"), &[super::DEFAULT_BUFFER_SIZE.into()])?;
        match part.get::<Bytes>() {
            Some(part) if !part.is_empty() => super::append(vm, &mut data, part).and_then(|()| vm.poll())?,
            None if !part.is_none() => raise!(TypeError, "read() should return bytes"),
            None if data.is_empty() => return Ok(Value::NONE),
            _ => return Ok(Value::bytes(data)),
        }
    }
}

fn readinto_by(vm: &Vm, this: &Value, target: &Value, method: &Ref<Str>) -> PyResult {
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
