//! Reading text: a chunk is decoded at a time, and lines are cut from it.

use std::cell::RefMut;

use super::TextIO;
use crate::builtins::buffer;
use crate::modules::io::buffered::Buffered;
use crate::modules::io::newlines::{Newline, Universal, prefix_of};
use crate::modules::io::{make_room, native, reentrant_error, string, unsupported};
use crate::prelude::*;

/// The flags of the decoder's state at some point, and all the bytes that it has been given since.
#[derive(Clone)]
pub(super) struct Snapshot {
    pub flags: u64,
    pub bytes: Vec<u8>,
}

#[derive(Default)]
pub(super) struct Input {
    /// The last chunk, decoded.
    pub text: Wtf8Buf,
    /// How many of its bytes have been returned.
    pub used: usize,
    pub universal: Universal,
    /// What `text` was decoded from.
    pub snapshot: Option<Snapshot>,
}

impl Input {
    fn unread(&self) -> &Wtf8 {
        &self.text[self.used..]
    }

    fn take(&mut self, length: usize) -> &Wtf8 {
        self.used += length;
        &self.text[self.used - length..self.used]
    }

    pub fn set_text(&mut self, text: Wtf8Buf) {
        (self.text, self.used) = (text, 0);
    }
}

/// Calls one of the buffer's reading methods.
pub(super) fn call_read(vm: &Vm, buffer: &Value, method: &Ref<Str>, size: Option<usize>) -> PyResult<Vec<u8>> {
    let result = vm.call_method(buffer, method, size.map(Value::from).as_slice())?;
    if result.is_none() {
        return Err(nothing_ready());
    }
    if !buffer::is_bytes_like(vm, &result) {
        raise!(
            TypeError,
            "underlying {method}() should have returned a bytes-like object, not '{}'",
            vm.class_of(&result)
        );
    }
    buffer::with_bytes(vm, &result, <[u8]>::to_vec)
}

fn nothing_ready() -> PyErr {
    error!(BlockingIOError, "Read returned None.")
}

impl TextIO {
    /// Borrowed for a whole operation, which is how a reentrant call is noticed.
    #[inline]
    pub(super) fn input(&self) -> PyResult<RefMut<'_, Input>> {
        self.input.try_borrow_mut().map_err(|_| reentrant_error())
    }

    #[inline]
    fn begin_reading(&self, vm: &Vm) -> PyResult<(Value, RefMut<'_, Input>)> {
        let buffer = self.open_buffer(vm)?;
        if !self.reads.get() {
            return unsupported(vm, "not readable");
        }
        self.pass_on(vm, &buffer)?;
        Ok((buffer, self.input()?))
    }

    /// Drops what was read ahead, after the buffer has moved.
    pub(super) fn restart_reading(&self, vm: &Vm, input: &mut Input) -> PyResult<()> {
        *input = Input::default();
        self.codec.set_decoder_state(vm, None)
    }

    pub(super) fn decode(&self, vm: &Vm, input: &mut Input, bytes: Vec<u8>, is_last: bool) -> PyResult<Wtf8Buf> {
        let (text, newline) = (self.codec.decode(vm, bytes, is_last)?, self.newline.get());
        Ok(if newline.is_universal() {
            input.universal.feed(text, newline == Newline::Translated, is_last)
        } else {
            text
        })
    }

    /// The codec's state, with a held `\r` as the lowest flag.
    pub(super) fn decoder_state(&self, vm: &Vm, input: &Input) -> PyResult<Snapshot> {
        let (bytes, flags) = self.codec.decoder_state(vm)?;
        Ok(Snapshot { flags: flags << 1 | u64::from(input.universal.holds_cr), bytes })
    }

    /// Replaces the used-up text. Returns false at the end of the file.
    fn read_chunk(&self, vm: &Vm, buffer: &Value, input: &mut Input) -> PyResult<bool> {
        let mut snapshot = self.is_telling.get().then(|| self.decoder_state(vm, input)).transpose()?;
        let size = self.chunk_size.get();
        let bytes = match native::<Buffered>(buffer, name!("read1")) {
            Some(buffered) => buffered.read_once(vm, size)?,
            None => {
                call_read(vm, buffer, if self.has_read1.get() { name!("read1") } else { name!("read") }, Some(size))?
            }
        };
        snapshot.iter_mut().for_each(|snapshot| snapshot.bytes.extend_from_slice(&bytes));
        let is_last = bytes.is_empty();
        let text = self.decode(vm, input, bytes, is_last)?;
        let has_more = !is_last || !text.is_empty();
        input.set_text(text);
        input.snapshot = snapshot.filter(|_| has_more);
        Ok(has_more)
    }

    pub(super) fn read_all(&self, vm: &Vm) -> PyResult<Ref<Str>> {
        let (buffer, mut input) = self.begin_reading(vm)?;
        let bytes = match native::<Buffered>(&buffer, name!("read")) {
            Some(buffered) => buffered.read_all(vm)?.ok_or_else(nothing_ready)?,
            None => call_read(vm, &buffer, name!("read"), None)?,
        };
        let mut text = self.decode(vm, &mut input, bytes, true)?;
        text.insert_wtf8(0, input.unread());
        input.set_text(Wtf8Buf::new());
        input.snapshot = None;
        string(vm, &text)
    }

    pub(super) fn read(&self, vm: &Vm, mut count: usize) -> PyResult<Ref<Str>> {
        let (buffer, mut input) = self.begin_reading(vm)?;
        let mut text = Wtf8Buf::new();
        loop {
            let (length, characters) = prefix_of(input.unread(), count);
            text.push_wtf8(input.take(length));
            count -= characters;
            if count == 0 || !self.read_chunk(vm, &buffer, &mut input)? {
                return string(vm, &text);
            }
            make_room(vm, &mut text, input.unread().len())?;
        }
    }

    /// Reads a line of at most `limit` characters.
    pub fn read_line(&self, vm: &Vm, mut limit: Option<usize>) -> PyResult<Ref<Str>> {
        let (buffer, mut input) = self.begin_reading(vm)?;
        let mut line = Wtf8Buf::new();
        loop {
            let unread = input.unread();
            let end = self.newline.get().line_length(unread.as_bytes(), line.as_bytes().last() == Some(&b'\r'));
            let mut length = end.unwrap_or(unread.len());
            if let Some(limit) = &mut limit {
                let characters;
                (length, characters) = prefix_of(&unread[..length], *limit);
                *limit -= characters;
            }
            let is_complete = end.is_some() || limit == Some(0);
            if is_complete && line.is_empty() {
                return Ok(Str::of(input.take(length)));
            }
            line.push_wtf8(input.take(length));
            if is_complete || !self.read_chunk(vm, &buffer, &mut input)? {
                return string(vm, &line);
            }
            make_room(vm, &mut line, input.unread().len())?;
        }
    }
}
