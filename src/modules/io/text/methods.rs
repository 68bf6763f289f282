//! `TextIOWrapper` as a Python class.

use super::{Settings, TextIO, parse_newline};
use crate::modules::io::base::{self, TEXT_BASE, stream_type};
use crate::modules::io::{
    both, construct, describe_attribute, flag_argument, is_closed, native, refuse_pickling, repr_of, size_argument,
    text_argument, unsupported,
};
use crate::modules::posix::calls::int_argument;
use crate::prelude::*;

fn this(value: &Value) -> &TextIO {
    value.this::<TextIO>()
}

/// Declares a method that asks the buffer.
macro_rules! forward {
    ($name:literal) => {
        def1($name, |vm, stream| vm.call_method(&this(stream).buffer()?, name!($name), &[]))
    };
}

pub static TEXT_IO: TypeDef =
    base::with_lines(stream_type(TypeDef::of::<TextIO>("_io.TextIOWrapper"), &TEXT_BASE), next)
        .doc("A stream of characters and lines over a buffered binary stream.")
        .constructor(construct::<TextIO>)
        .methods(&[
            def_keywords("__init__", init),
            def_keywords("reconfigure", reconfigure),
            def2("write", |vm, stream, text| {
                let text = vm.expect_str(text, "write() argument")?;
                this(stream).write(vm, text).map(|()| text.len().into())
            }),
            def_positional("read", 1, 2, |vm, arguments| match size_argument(vm, arguments.get(1))? {
                Some(count) => this(&arguments[0]).read(vm, count).map(Value::from),
                None => this(&arguments[0]).read_all(vm).map(Value::from),
            }),
            def_positional("readline", 1, 2, |vm, arguments| {
                let limit = arguments.get(1).map(|limit| vm.to_isize(limit)).transpose()?;
                this(&arguments[0]).read_line(vm, limit.and_then(|limit| limit.try_into().ok())).map(Value::from)
            }),
            def1("flush", |vm, stream| this(stream).flush(vm).map(Value::from)),
            def1("tell", |vm, stream| this(stream).tell(vm, stream)),
            def_positional("seek", 2, 3, |vm, arguments| {
                let whence = arguments.get(2).map_or(Ok(0), |whence| int_argument(vm, whence))?;
                this(&arguments[0]).seek(vm, &arguments[0], &arguments[1], whence)
            }),
            def_positional("truncate", 1, 2, |vm, arguments| {
                vm.call_method(&arguments[0], name!("flush"), &[])?;
                vm.call_method(&this(&arguments[0]).buffer()?, name!("truncate"), &[arguments.get(1).cloned().into()])
            }),
            def1("close", close),
            def1("detach", |vm, stream| {
                vm.call_method(stream, name!("flush"), &[])?;
                this(stream).is_detached.set(true);
                Ok(this(stream).buffer.take().into())
            }),
            forward!("fileno"),
            forward!("seekable"),
            forward!("readable"),
            forward!("writable"),
            forward!("isatty"),
            def2("_dealloc_warn", |vm, stream, outermost| {
                vm.call_method(&this(stream).buffer()?, name!("_dealloc_warn"), std::slice::from_ref(outermost))
            }),
            def1("__repr__", |vm, stream| {
                let attributes = [name!("name"), name!("mode"), name!("encoding")];
                repr_of(vm, stream, || attributes.iter().map(|name| describe_attribute(vm, stream, name)).collect())
            }),
            def1("__getstate__", refuse_pickling),
        ])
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

fn init(vm: &Vm, args: Args<'_>) -> PyResult {
    const NAME: &str = "TextIOWrapper";
    let (stream, args) = args.receiver();
    let ([buffer], [encoding, errors, newline, line_buffering, write_through]) =
        args.bind(NAME, ["buffer"], ["encoding", "errors", "newline", "line_buffering", "write_through"])?;
    this(stream).buffer.take();
    let settings = Settings {
        encoding: text_argument(vm, encoding, NAME, "encoding")?.cloned(),
        errors: text_argument(vm, errors, NAME, "errors")?.cloned(),
        newline: parse_newline(text_argument(vm, newline, NAME, "newline")?)?,
        line_buffering: flag_argument(vm, line_buffering, false)?,
        write_through: flag_argument(vm, write_through, false)?,
    };
    this(stream).attach(vm, buffer, settings).map(Value::from)
}

fn reconfigure(vm: &Vm, args: Args<'_>) -> PyResult {
    const NAME: &str = "reconfigure";
    let (stream, args) = args.receiver();
    let ([], [encoding, errors, newline, line_buffering, write_through]) =
        args.bind(NAME, [], ["*encoding", "*errors", "*newline", "*line_buffering", "*write_through"])?;
    let (encoding, errors) =
        (text_argument(vm, encoding, NAME, "encoding")?, text_argument(vm, errors, NAME, "errors")?);
    let text = this(stream);
    let flag = |flag: Option<&Value>, old: bool| {
        flag.and_then(Value::unless_none).map_or(Ok(old), |flag| vm.to_i64(flag).map(|n| n != 0))
    };
    let settings = Settings {
        encoding: encoding.cloned().or_else(|| text.codec.encoding.get()),
        errors: errors.cloned().or_else(|| text.codec.errors.get().filter(|_| encoding.is_none())),
        newline: match newline {
            Some(_) => parse_newline(text_argument(vm, newline, NAME, "newline")?)?,
            None => text.newline.get(),
        },
        line_buffering: flag(line_buffering, text.line_buffering.get())?,
        write_through: flag(write_through, text.write_through.get())?,
    };
    let changes_text = encoding.is_some() || errors.is_some() || newline.is_some();
    if changes_text && !text.input()?.text.is_empty() {
        return unsupported(vm, "It is not possible to set the encoding or newline of stream after the first read");
    }
    vm.call_method(stream, name!("flush"), &[])?;
    if changes_text {
        return text.configure(vm, &text.buffer()?, settings).map(Value::from);
    }
    text.line_buffering.set(settings.line_buffering);
    text.write_through.set(settings.write_through);
    Ok(Value::NONE)
}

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

fn close(vm: &Vm, stream: &Value) -> PyResult {
    let buffer = this(stream).buffer()?;
    if is_closed(vm, &buffer)? {
        return Ok(Value::NONE);
    }
    let flushed = vm.call_method(stream, name!("flush"), &[]).map(drop);
    both(vm, flushed, vm.call_method(&buffer, name!("close"), &[]).map(drop))
}

fn set_chunk_size(vm: &Vm, stream: &Value, size: Option<&Value>) -> PyResult<()> {
    let Some(size) = size else { raise!(AttributeError, "cannot delete attribute") };
    match vm.to_isize(size)? {
        ..=0 => raise!(ValueError, "a strictly positive integer is required"),
        size => this(stream).chunk_size.set(size as usize),
    }
    Ok(())
}
