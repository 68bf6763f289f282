//! `StringIO`: text in memory.

use std::borrow::Cow;
use std::cell::{RefCell, RefMut};

use super::arguments::Size;
use super::base::{self, TEXT_BASE, stream_type};
use super::characters::Characters;
use super::newlines::{Newline, Universal};
use super::{attributes_of, construct_in_memory, native, restore_state, state_items};
use crate::prelude::*;

#[derive(Default)]
struct Contents {
    text: Characters,
    newline: Newline,
    universal: Universal,
    is_open: bool,
    /// Unlike one that was never set up, a closed stream takes no state.
    was_closed: bool,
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

fn closed_error() -> PyErr {
    error!(ValueError, "I/O operation on closed file")
}

impl StringIO {
    #[inline]
    fn open(&self) -> PyResult<RefMut<'_, Contents>> {
        Some(self.0.borrow_mut()).filter(|contents| contents.is_open).ok_or_else(closed_error)
    }

    pub fn write(&self, vm: &Vm, text: &Str) -> PyResult<()> {
        self.open()?.write(vm, text)
    }
}

pub(super) static STRING_IO: TypeDef =
    base::with_lines(stream_type(TypeDef::of::<StringIO>("_io.StringIO"), &TEXT_BASE), next)
        .constructor(construct_in_memory::<StringIO>)
        .methods(METHODS)
        .properties(&[
            Property::read_only("closed", |_, stream| Ok((!stream.this::<StringIO>().0.borrow().is_open).into())),
            Property::read_only("newlines", |_, stream| Ok(stream.this::<StringIO>().open()?.universal.seen())),
            Property::read_only("line_buffering", |_, stream| stream.this::<StringIO>().open().map(|_| Value::FALSE)),
        ]);

natives!(
    static METHODS: Methods;

    /// A text stream that is kept in memory. `newline` is as for open().
    #[called("StringIO")]
    fn __init__(
        vm: &Vm,
        this: &Ref<StringIO>,
        #[named(omitted, "''")] initial_value: Option<&Value>,
        #[named("\n")] newline: &Value,
    ) -> PyResult<()> {
        if !newline.is_none() && newline.get::<Str>().is_none() {
            raise!(TypeError, "newline must be str or None, not {}", vm.class_of(newline));
        }
        let Some(newline) = Newline::parse(newline.get()) else {
            raise!(ValueError, "illegal newline value: {}", vm.repr(newline)?);
        };
        let mut contents = Contents { newline, is_open: true, ..Contents::default() };
        if let Some(initial) = initial_value.and_then(Value::unless_none) {
            let Some(text) = initial.get::<Str>() else {
                raise!(TypeError, "initial_value must be str or None, not {}", vm.class_of(initial));
            };
            contents.write(vm, text)?;
            contents.text.seek(vm, 0)?;
        }
        this.0.replace(contents);
        Ok(())
    }

    /// Return all the text, wherever the position is.
    fn getvalue(vm: &Vm, this: &Ref<StringIO>) -> PyResult<Ref<Str>> {
        this.open()?.text.to_text(vm)
    }

    /// Write the string at the position, and return its length.
    fn write(vm: &Vm, this: &Ref<StringIO>, s: &Value) -> PyResult<usize> {
        let Some(text) = s.get::<Str>() else {
            raise!(TypeError, "string argument expected, got '{}'", vm.class_of(s))
        };
        this.write(vm, text).map(|()| text.len())
    }

    /// Read up to `size` characters, or to the end if it is negative.
    fn read(vm: &Vm, this: &Ref<StringIO>, size: Size) -> PyResult<Ref<Str>> {
        this.open()?.text.read(vm, size.limit(), None)
    }

    /// Read a line with its ending, but no more than `size` characters unless that is negative.
    fn readline(vm: &Vm, this: &Ref<StringIO>, size: Size) -> PyResult<Ref<Str>> {
        this.open()?.read_line(vm, size.limit())
    }

    /// Return the position, in characters.
    fn tell(_: &Vm, this: &Ref<StringIO>) -> PyResult<usize> {
        Ok(this.open()?.text.position())
    }

    /// Move to `pos` and return it. With `pos` 0, `whence` 1 stays at the position, and 2 goes to the end.
    fn seek(vm: &Vm, this: &Ref<StringIO>, pos: isize, #[default(0)] whence: i32) -> PyResult<usize> {
        let mut contents = this.open()?;
        let position = match (whence, pos) {
            (0, ..0) => raise!(ValueError, "Negative seek position {pos}"),
            (0, _) => pos as usize,
            (1, 0) => contents.text.position(),
            (2, 0) => contents.text.length(),
            (1 | 2, _) => raise!(OSError, "Can't do nonzero cur-relative seeks"),
            _ => raise!(ValueError, "Invalid whence ({whence}, should be 0, 1 or 2)"),
        };
        contents.text.seek(vm, position).map(|()| position)
    }

    /// Cut the text at `pos`, or at the position, and return where that is. The position stays.
    fn truncate(vm: &Vm, this: &Ref<StringIO>, pos: Option<isize>) -> PyResult<usize> {
        let mut contents = this.open()?;
        let size = match pos {
            Some(negative @ ..0) => raise!(ValueError, "Negative size value {negative}"),
            size => size.map_or(contents.text.position(), |size| size as usize),
        };
        contents.text.truncate(vm, size).map(|()| size)
    }

    /// Close the stream, and drop its text.
    fn close(_: &Vm, this: &Ref<StringIO>) {
        this.0.replace(Contents { was_closed: true, ..Contents::default() });
    }

    /// Return True: the stream can be read.
    fn readable(_: &Vm, this: &Ref<StringIO>) -> PyResult<bool> {
        this.open().map(|_| true)
    }

    /// Return True: the stream can be written.
    fn writable(vm: &Vm, this: &Ref<StringIO>) -> PyResult<bool> {
        readable(vm, this)
    }

    /// Return True: the position can be moved.
    fn seekable(vm: &Vm, this: &Ref<StringIO>) -> PyResult<bool> {
        readable(vm, this)
    }

    fn __getstate__(vm: &Vm, stream: &Value) -> PyResult<[Value; 4]> {
        let Contents { text, newline, .. } = &*stream.this::<StringIO>().open()?;
        Ok([text.to_text(vm)?.into(), newline.as_argument().into(), text.position().into(), attributes_of(stream)])
    }

    fn __setstate__(vm: &Vm, stream: &Value, state: &Value) -> PyResult<()> {
        let this = stream.this::<StringIO>();
        if this.0.borrow().was_closed {
            return Err(closed_error());
        }
        let items = state_items(vm, stream, state, 4)?;
        __init__(vm, this, Some(&items[0]), &items[1])?;
        let position = restore_state(vm, stream, &items[2], &items[3])?;
        let mut contents = this.open()?;
        // The saved text was translated when it was written, so it goes back as it is.
        if let Some(text) = items[0].get::<Str>() {
            contents.text = Characters::default();
            contents.text.write(vm, text.text(), text.len())?;
        }
        contents.text.seek(vm, position)
    }
);

fn next(vm: &Vm, stream: &Value) -> PyResult<Option<Value>> {
    match native::<StringIO>(stream, name!("readline")) {
        Some(string) => Ok(Some(string.open()?.read_line(vm, None)?).filter(|line| !line.is_empty()).map(Value::from)),
        None => base::next_line(vm, stream),
    }
}
