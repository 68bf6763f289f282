//! `StringIO`: text in memory.

use std::borrow::Cow;
use std::cell::{RefCell, RefMut};

use super::base::{self, TEXT_BASE, stream_type};
use super::characters::Characters;
use super::newlines::{Newline, Universal};
use super::{attributes_of, construct_in_memory, native, restore_state, size_argument, state_items};
use crate::modules::posix::calls::int_argument;
use crate::prelude::*;

#[derive(Default)]
struct Contents {
    text: Characters,
    newline: Newline,
    universal: Universal,
    is_open: bool,
}

#[derive(Default)]
pub(super) struct StringIO(RefCell<Contents>);

trace_fields!(StringIO);
payload!(StringIO, STRING_IO);

impl Contents {
    fn read_line(&mut self, vm: &Vm, limit: Option<usize>) -> PyResult<Ref<Str>> {
        self.text.read(vm, limit, Some(self.newline))
    }

    fn write(&mut self, vm: &Vm, string: &Str) -> PyResult<()> {
        vm.check_allocation(string.as_bytes().len(), 1)?;
        let text = match self.newline {
            Newline::Translated | Newline::Any => {
                Cow::Owned(self.universal.feed(string.text().to_owned(), self.newline == Newline::Translated, true))
            }
            newline => newline.for_writing(string.text()),
        };
        // Only ASCII is added or removed by translation.
        self.text.write(vm, &text, string.len() + text.len() - string.as_bytes().len())
    }
}

impl StringIO {
    #[inline]
    fn open(&self) -> PyResult<RefMut<'_, Contents>> {
        Some(self.0.borrow_mut())
            .filter(|contents| contents.is_open)
            .ok_or_else(|| error!(ValueError, "I/O operation on closed file"))
    }

    pub fn write(&self, vm: &Vm, text: &Str) -> PyResult<()> {
        self.open()?.write(vm, text)
    }
}

fn contents(stream: &Value) -> PyResult<RefMut<'_, Contents>> {
    stream.this::<StringIO>().open()
}

fn yes(_: &Vm, stream: &Value) -> PyResult {
    contents(stream).map(|_| Value::TRUE)
}

pub(super) static STRING_IO: TypeDef =
    base::with_lines(stream_type(TypeDef::of::<StringIO>("_io.StringIO"), &TEXT_BASE), next)
        .doc("A text stream that is kept in memory.")
        .constructor(construct_in_memory::<StringIO>)
        .methods(&[
            def_keywords("__init__", |vm, args| {
                let (stream, args) = args.receiver();
                let ([], [initial, newline]) = args.bind("StringIO", [], ["initial_value", "newline"])?;
                init(vm, stream, initial, newline).map(Value::from)
            }),
            def1("getvalue", |vm, stream| contents(stream)?.text.to_text(vm).map(Value::from)),
            def2("write", |vm, stream, text| {
                let Some(text) = text.get::<Str>() else {
                    raise!(TypeError, "string argument expected, got '{}'", vm.class_of(text));
                };
                contents(stream)?.write(vm, text).map(|()| text.len().into())
            }),
            def_positional("read", 1, 2, |vm, arguments| {
                let limit = size_argument(vm, arguments.get(1))?;
                contents(&arguments[0])?.text.read(vm, limit, None).map(Value::from)
            }),
            def_positional("readline", 1, 2, |vm, arguments| {
                let limit = size_argument(vm, arguments.get(1))?;
                contents(&arguments[0])?.read_line(vm, limit).map(Value::from)
            }),
            def1("tell", |_, stream| Ok(contents(stream)?.text.position().into())),
            def_positional("seek", 2, 3, seek),
            def_positional("truncate", 1, 2, truncate),
            def1("close", |_, stream| {
                stream.this::<StringIO>().0.take();
                Ok(Value::NONE)
            }),
            def1("readable", yes),
            def1("writable", yes),
            def1("seekable", yes),
            def1("__getstate__", |vm, stream| {
                let Contents { text, newline, .. } = &*contents(stream)?;
                Ok(Value::tuple([
                    text.to_text(vm)?.into(),
                    newline.as_argument().into(),
                    text.position().into(),
                    attributes_of(stream),
                ]))
            }),
            def2("__setstate__", set_state),
        ])
        .properties(&[
            Property::read_only("closed", |_, stream| Ok((!stream.this::<StringIO>().0.borrow().is_open).into())),
            Property::read_only("newlines", |_, stream| Ok(contents(stream)?.universal.seen())),
            Property::read_only("line_buffering", |_, stream| contents(stream).map(|_| Value::FALSE)),
        ]);

fn init(vm: &Vm, stream: &Value, initial: Option<&Value>, newline: Option<&Value>) -> PyResult<()> {
    let newline = match newline {
        None => Newline::Lf,
        Some(value) if value.is_none() || value.get::<Str>().is_some() => match Newline::parse(value.get()) {
            Some(newline) => newline,
            None => raise!(ValueError, "illegal newline value: {}", vm.repr(value)?),
        },
        Some(value) => raise!(TypeError, "newline must be str or None, not {}", vm.class_of(value)),
    };
    let mut contents = Contents { newline, is_open: true, ..Contents::default() };
    if let Some(initial) = initial.and_then(Value::unless_none) {
        let Some(text) = initial.get::<Str>() else {
            raise!(TypeError, "initial_value must be str or None, not {}", vm.class_of(initial));
        };
        contents.write(vm, text)?;
        contents.text.seek(vm, 0)?;
    }
    stream.this::<StringIO>().0.replace(contents);
    Ok(())
}

fn seek(vm: &Vm, arguments: &[Value]) -> PyResult {
    let offset = vm.to_isize(&arguments[1])?;
    let whence = arguments.get(2).map_or(Ok(0), |whence| int_argument(vm, whence))?;
    let mut contents = contents(&arguments[0])?;
    let position = match (whence, offset) {
        (0, ..0) => raise!(ValueError, "Negative seek position {offset}"),
        (0, _) => offset as usize,
        (1, 0) => contents.text.position(),
        (2, 0) => contents.text.length(),
        (1 | 2, _) => raise!(OSError, "Can't do nonzero cur-relative seeks"),
        _ => raise!(ValueError, "Invalid whence ({whence}, should be 0, 1 or 2)"),
    };
    contents.text.seek(vm, position)?;
    Ok(position.into())
}

fn truncate(vm: &Vm, arguments: &[Value]) -> PyResult {
    let size = arguments.get(1).and_then(Value::unless_none).map(|size| vm.to_isize(size)).transpose()?;
    let mut contents = contents(&arguments[0])?;
    let size = match size {
        Some(negative @ ..0) => raise!(ValueError, "Negative size value {negative}"),
        size => size.map_or(contents.text.position(), |size| size as usize),
    };
    contents.text.truncate(vm, size)?;
    Ok(size.into())
}

fn set_state(vm: &Vm, stream: &Value, state: &Value) -> PyResult {
    let items = state_items(vm, stream, state, 4)?;
    init(vm, stream, Some(&items[0]), Some(&items[1]))?;
    let position = restore_state(vm, stream, &items[2], &items[3])?;
    let mut contents = contents(stream)?;
    // The saved text was translated when it was written, so it goes back as it is.
    if let Some(text) = items[0].get::<Str>() {
        contents.text = Characters::default();
        contents.text.write(vm, text.text(), text.len())?;
    }
    contents.text.seek(vm, position)?;
    Ok(Value::NONE)
}

fn next(vm: &Vm, stream: &Value) -> PyResult<Option<Value>> {
    match native::<StringIO>(stream, name!("readline")) {
        Some(string) => Ok(Some(string.open()?.read_line(vm, None)?).filter(|line| !line.is_empty()).map(Value::from)),
        None => base::next_line(vm, stream),
    }
}
