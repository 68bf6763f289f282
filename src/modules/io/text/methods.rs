//! `TextIOWrapper` as a Python class.

use super::{Settings, TextIO, parse_newline};
use crate::modules::io::arguments::{Setting, Size};
use crate::modules::io::base::{self, TEXT_BASE, stream_type};
use crate::modules::io::layer::{self, Layer};
use crate::modules::io::{both, construct, describe_attribute, is_closed, native, repr_of, unsupported};
use crate::prelude::*;

fn this(value: &Value) -> &TextIO {
    value.this::<TextIO>()
}

impl Layer for TextIO {
    fn inner(&self) -> PyResult {
        self.buffer()
    }

    fn detach(&self) -> Option<Value> {
        self.is_detached.set(true);
        self.buffer.take()
    }
}

pub static TEXT_IO: TypeDef =
    base::with_lines(stream_type(TypeDef::of::<TextIO>("_io.TextIOWrapper"), &TEXT_BASE), next)
        .constructor(construct::<TextIO>)
        .method_tables(&[METHODS, layer::methods::<TextIO>(), layer::reading::<TextIO>(), layer::writing::<TextIO>()])
        .properties(&[
            Property::read_only("buffer", |_, stream| Ok(this(stream).buffer.get().into())),
            Property::read_only("encoding", |_, stream| Ok(this(stream).codec.encoding.get().into())),
            Property::read_only("errors", |_, stream| Ok(this(stream).codec.errors.get().into())),
            Property::read_only("line_buffering", |_, stream| Ok(this(stream).line_buffering.get().into())),
            Property::read_only("write_through", |_, stream| Ok(this(stream).write_through.get().into())),
            Property::read_only("newlines", |_, stream| Ok(this(stream).input()?.universal.seen())),
            Property::read_only("closed", |vm, stream| vm.getattr(&this(stream).buffer()?, name!("closed"))),
            Property::read_only("name", |vm, stream| vm.getattr(&this(stream).buffer()?, name!("name"))),
            Property::writable("_CHUNK_SIZE", |_, stream| Ok(this(stream).chunk_size.get().into()), set_chunk_size),
        ]);

natives!(
    static METHODS: Methods;

    /// A stream of characters and lines over a buffered binary stream.
    ///
    /// `encoding`, `errors` and `newline` are as for open(). With `line_buffering`, writing a line ending flushes.
    /// With `write_through`, every write goes straight to the buffer.
    #[called("TextIOWrapper")]
    fn __init__(
        vm: &Vm,
        this: &Ref<TextIO>,
        #[named] buffer: &Value,
        #[named] encoding: Setting<'_>,
        #[named] errors: Setting<'_>,
        #[named] newline: Setting<'_>,
        #[named(False)] line_buffering: bool,
        #[named(False)] write_through: bool,
    ) -> PyResult<()> {
        this.buffer.take();
        this.is_detached.set(false);
        let (encoding, errors, newline) = (encoding.0.cloned(), errors.0.cloned(), parse_newline(newline.0)?);
        this.attach(vm, buffer, Settings { encoding, errors, newline, line_buffering, write_through })
    }

    /// Flush, and change the settings that are given. A new encoding alone makes `errors` 'strict'.
    fn reconfigure(
        vm: &Vm,
        stream: &Value,
        #[keyword] encoding: Setting<'_>,
        #[keyword] errors: Setting<'_>,
        #[keyword(omitted, "None")] newline: Option<Setting<'_>>,
        #[keyword] line_buffering: Option<i64>,
        #[keyword] write_through: Option<i64>,
    ) -> PyResult<()> {
        let (text, encoding, errors) = (this(stream), encoding.0, errors.0);
        let settings = Settings {
            encoding: encoding.cloned().or_else(|| text.codec.encoding.get()),
            errors: errors.cloned().or_else(|| text.codec.errors.get().filter(|_| encoding.is_none())),
            newline: newline.map_or(Ok(text.newline.get()), |newline| parse_newline(newline.0))?,
            line_buffering: line_buffering.map_or(text.line_buffering.get(), |flag| flag != 0),
            write_through: write_through.map_or(text.write_through.get(), |flag| flag != 0),
        };
        let changes_text = encoding.is_some() || errors.is_some() || newline.is_some();
        if changes_text && !text.input()?.text.is_empty() {
            return unsupported(vm, "It is not possible to set the encoding or newline of stream after the first read");
        }
        vm.call_method(stream, name!("flush"), &[])?;
        if changes_text {
            return text.configure(vm, &text.buffer()?, settings);
        }
        text.line_buffering.set(settings.line_buffering);
        text.write_through.set(settings.write_through);
        Ok(())
    }

    /// Write the string, and return its length.
    fn write(vm: &Vm, this: &Ref<TextIO>, text: &Ref<Str>) -> PyResult<usize> {
        this.write(vm, text).map(|()| text.len())
    }

    /// Read up to `size` characters, or to the end if it is negative.
    fn read(vm: &Vm, this: &Ref<TextIO>, size: Size) -> PyResult<Ref<Str>> {
        size.limit().map_or_else(|| this.read_all(vm), |count| this.read(vm, count))
    }

    /// Read a line with its ending, but no more than `size` characters unless that is negative.
    fn readline(vm: &Vm, this: &Ref<TextIO>, #[default(-1)] size: isize) -> PyResult<Ref<Str>> {
        this.read_line(vm, size.try_into().ok())
    }

    /// Write out whatever is waiting, here and in the buffer.
    fn flush(vm: &Vm, this: &Ref<TextIO>) -> PyResult<()> {
        this.flush(vm)
    }

    /// Return a number that seek() takes to come back here. It need not be a count of anything.
    fn tell(vm: &Vm, stream: &Value) -> PyResult {
        this(stream).tell(vm, stream)
    }

    /// Go to a place that tell() returned. With `cookie` 0, `whence` 1 stays where it is, and 2 goes to the end.
    fn seek(vm: &Vm, stream: &Value, cookie: &Value, #[default(0)] whence: i32) -> PyResult {
        this(stream).seek(vm, stream, cookie, whence)
    }

    /// Flush, then cut the buffer at `pos` bytes, or at its position. Return its new size.
    fn truncate(vm: &Vm, stream: &Value, #[default(None)] pos: &Value) -> PyResult {
        vm.call_method(stream, name!("flush"), &[])?;
        vm.call_method(&this(stream).buffer()?, name!("truncate"), std::slice::from_ref(pos))
    }

    /// Flush, and close the buffer.
    fn close(vm: &Vm, stream: &Value) -> PyResult<()> {
        let buffer = this(stream).buffer()?;
        if is_closed(vm, &buffer)? {
            return Ok(());
        }
        let flushed = vm.call_method(stream, name!("flush"), &[]).map(drop);
        both(vm, flushed, vm.call_method(&buffer, name!("close"), &[]).map(drop))
    }

    fn __repr__(vm: &Vm, stream: &Value) -> PyResult<String> {
        if !this(stream).is_detached.get() {
            this(stream).buffer()?;
        }
        let attributes = [name!("name"), name!("mode"), name!("encoding")];
        repr_of(vm, stream, || attributes.iter().map(|name| describe_attribute(vm, stream, name)).collect())
    }
);

fn next(vm: &Vm, stream: &Value) -> PyResult<Option<Value>> {
    let text = this(stream);
    text.is_telling.set(false);
    let line = match native::<TextIO>(stream, name!("readline")) {
        Some(_) => Some(text.read_line(vm, None)?).filter(|line| !line.is_empty()).map(Value::from),
        None => base::next_line(vm, stream)?,
    };
    if line.is_none() {
        text.is_telling.set(text.seeks.get());
    }
    Ok(line)
}

fn set_chunk_size(vm: &Vm, stream: &Value, size: Option<&Value>) -> PyResult<()> {
    let Some(size) = size else {
        raise!(AttributeError, "attribute '_CHUNK_SIZE' of '_io.TextIOWrapper' objects cannot be deleted")
    };
    match vm.to_isize_or(size, Exc::ValueError)? {
        ..=0 => raise!(ValueError, "a strictly positive integer is required"),
        size => this(stream).chunk_size.set(size as usize),
    }
    Ok(())
}
