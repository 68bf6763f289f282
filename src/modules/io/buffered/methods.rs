//! The buffered streams as Python classes.

use super::{Buffered, Buffers};
use crate::modules::io::base::{self, BUFFERED_BASE, stream_type};
use crate::modules::io::{
    DEFAULT_BUFFER_SIZE, both, construct, describe_attribute, is_closed, native, read_into, refuse_pickling, repr_of,
    size_argument, unsupported,
};
use crate::modules::posix::calls::int_argument;
use crate::prelude::*;
use crate::runtime::signals;

fn this(value: &Value) -> &Buffered {
    value.this::<Buffered>()
}

const fn buffered_type(name: &'static str) -> TypeDef {
    stream_type(TypeDef::of::<Buffered>(name), &BUFFERED_BASE).constructor(construct::<Buffered>).properties(PROPERTIES)
}

pub static READER: TypeDef = base::with_lines(buffered_type("_io.BufferedReader"), next)
    .doc("A buffer in front of a readable raw stream.")
    .methods(&[def_keywords("__init__", |vm, args| init(vm, args, "BufferedReader", true, false))])
    .method_tables(&[SHARED, READING]);

pub static WRITER: TypeDef = buffered_type("_io.BufferedWriter")
    .doc("A buffer in front of a writable raw stream.")
    .methods(&[def_keywords("__init__", |vm, args| init(vm, args, "BufferedWriter", false, true))])
    .method_tables(&[SHARED, WRITING]);

pub static RANDOM: TypeDef = base::with_lines(buffered_type("_io.BufferedRandom"), next)
    .doc("A buffer in front of a seekable raw stream that is both read and written.")
    .methods(&[def_keywords("__init__", |vm, args| init(vm, args, "BufferedRandom", true, true))])
    .method_tables(&[SHARED, READING, WRITING]);

/// Declares a method that asks the raw stream.
macro_rules! forward {
    ($name:literal) => {
        def1($name, |vm, stream| vm.call_method(&this(stream).raw()?, name!($name), &[]))
    };
}

const PROPERTIES: &[Property] = &[
    Property::read_only("raw", |_, stream| Ok(this(stream).raw.get().into())),
    Property::read_only("closed", |vm, stream| vm.getattr(&this(stream).raw()?, name!("closed"))),
    Property::read_only("name", |vm, stream| vm.getattr(&this(stream).raw()?, name!("name"))),
    Property::read_only("mode", |vm, stream| vm.getattr(&this(stream).raw()?, name!("mode"))),
];

const SHARED: &[NativeDef] = &[
    forward!("seekable"),
    forward!("fileno"),
    forward!("isatty"),
    def1("flush", |vm, stream| this(stream).flush(vm).map(Value::from)),
    def1("tell", |vm, stream| this(stream).tell(vm).map(Value::from)),
    def_positional("seek", 2, 3, seek),
    def_positional("truncate", 1, 2, truncate),
    def1("close", close),
    def1("detach", |vm, stream| {
        vm.call_method(stream, name!("flush"), &[])?;
        this(stream).is_detached.set(true);
        Ok(this(stream).raw.take().into())
    }),
    def2("_dealloc_warn", |vm, stream, outermost| {
        vm.call_method(&this(stream).raw()?, name!("_dealloc_warn"), std::slice::from_ref(outermost))
    }),
    def1("__repr__", |vm, stream| repr_of(vm, stream, || describe_attribute(vm, stream, name!("name")))),
    def1("__getstate__", refuse_pickling),
];

const READING: &[NativeDef] = &[
    forward!("readable"),
    def_positional("read", 1, 2, read),
    def_positional("read1", 1, 2, |vm, arguments| {
        let stream = this(&arguments[0]);
        stream.read_once(vm, size_argument(vm, arguments.get(1))?.unwrap_or(stream.size.get())).map(Value::bytes)
    }),
    def_positional("peek", 1, 2, |vm, arguments| this(&arguments[0]).peek(vm)),
    def_positional("readline", 1, 2, |vm, arguments| {
        this(&arguments[0]).read_line(vm, size_argument(vm, arguments.get(1))?.unwrap_or(usize::MAX)).map(Value::bytes)
    }),
    def2("readinto", |vm, stream, target| read_into(vm, target, |room| this(stream).read(vm, room))),
    def2("readinto1", |vm, stream, target| read_into(vm, target, |room| this(stream).read_once(vm, room).map(Some))),
];

const WRITING: &[NativeDef] = &[
    forward!("writable"),
    def2("write", |vm, stream, data| {
        let data = vm.stable_bytes(data)?;
        // Before the buffers are locked, so that a handler may write here too.
        signals::run_handlers(vm)?;
        this(stream).write(vm, &data).map(|()| data.len().into())
    }),
];

fn init(vm: &Vm, args: Args<'_>, class: &str, reads: bool, writes: bool) -> PyResult {
    let (stream, args) = args.receiver();
    let ([raw], [size]) = args.bind(class, ["raw"], ["buffer_size"])?;
    let size = size.map_or(Ok(DEFAULT_BUFFER_SIZE as isize), |size| vm.to_isize(size))?;
    this(stream).attach(vm, raw, size, reads, writes).map(Value::from)
}

fn next(vm: &Vm, stream: &Value) -> PyResult<Option<Value>> {
    let Some(buffered) = native::<Buffered>(stream, name!("readline")) else { return base::next_line(vm, stream) };
    let line = buffered.read_line(vm, usize::MAX)?;
    Ok((!line.is_empty()).then(|| Value::bytes(line)))
}

fn read(vm: &Vm, arguments: &[Value]) -> PyResult {
    let data = match size_argument(vm, arguments.get(1))? {
        Some(size) => this(&arguments[0]).read(vm, size)?,
        None if arguments.get(1).and_then(Value::as_small_int).is_some_and(|size| size < -1) => {
            raise!(ValueError, "read length must be non-negative or -1")
        }
        None => this(&arguments[0]).read_all(vm)?,
    };
    Ok(data.map(Value::bytes).into())
}

fn seek(vm: &Vm, arguments: &[Value]) -> PyResult {
    let whence = arguments.get(2).map_or(Ok(0), |whence| int_argument(vm, whence))?;
    if !(libc::SEEK_SET..=libc::SEEK_HOLE).contains(&whence) {
        raise!(ValueError, "whence value {whence} unsupported");
    }
    this(&arguments[0]).seek(vm, vm.to_i64(&arguments[1])?, whence).map(Value::from)
}

fn truncate(vm: &Vm, arguments: &[Value]) -> PyResult {
    let stream = this(&arguments[0]);
    let (raw, _) = stream.begin(vm, "truncate of")?;
    if !stream.writes.get() {
        return unsupported(vm, "truncate");
    }
    stream.flush(vm)?;
    vm.call_method(&raw, name!("truncate"), &[arguments.get(1).cloned().into()])
}

fn close(vm: &Vm, stream: &Value) -> PyResult {
    let raw = this(stream).raw()?;
    if is_closed(vm, &raw)? {
        return Ok(Value::NONE);
    }
    let flushed = vm.call_method(stream, name!("flush"), &[]).map(drop);
    let closed = vm.call_method(&raw, name!("close"), &[]).map(drop);
    *this(stream).lock()? = Buffers::default();
    both(vm, flushed, closed)
}
