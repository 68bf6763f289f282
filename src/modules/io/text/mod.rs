//! `TextIOWrapper`: text over a buffered binary stream. This file sets it up and writes.

mod codec;
mod methods;
mod position;
mod read;

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use codec::Codec;
pub(super) use methods::TEXT_IO;
use read::Input;

use super::buffered::Buffered;
use super::file::FileIO;
use super::newlines::Newline;
use super::{append, ask, closed_error, is_closed, native, unsupported};
use crate::modules::locale::startup;
use crate::prelude::*;

const CHUNK_SIZE: usize = 8192;

/// The arguments of `TextIOWrapper` after the buffer.
#[derive(Default)]
pub(super) struct Settings {
    pub encoding: Option<Ref<Str>>,
    pub errors: Option<Ref<Str>>,
    pub newline: Newline,
    pub line_buffering: bool,
    pub write_through: bool,
}

#[derive(Default)]
pub(super) struct TextIO {
    buffer: Field<Option<Value>>,
    /// The file under the buffer, when both are exactly the built-in classes.
    file: Field<Option<Ref<FileIO>>>,
    is_detached: Cell<bool>,
    codec: Codec,
    newline: Cell<Newline>,
    line_buffering: Cell<bool>,
    write_through: Cell<bool>,
    reads: Cell<bool>,
    writes: Cell<bool>,
    seeks: Cell<bool>,
    has_read1: Cell<bool>,
    /// Whether reading records what `tell` needs. Iteration turns that off.
    is_telling: Cell<bool>,
    chunk_size: Cell<usize>,
    /// Encoded text not yet given to the buffer.
    pending: RefCell<Vec<u8>>,
    input: RefCell<Input>,
}

trace_fields!(TextIO: buffer, file, codec);
payload!(TextIO, TEXT_IO);

pub(super) fn parse_newline(newline: Option<&Ref<Str>>) -> PyResult<Newline> {
    Newline::parse(newline).ok_or_else(|| error!(ValueError, "illegal newline value: {}", newline.unwrap_or(name!(""))))
}

impl TextIO {
    pub fn attach(&self, vm: &Vm, buffer: &Value, settings: Settings) -> PyResult<()> {
        self.buffer.take();
        self.is_detached.set(false);
        self.reads.set(ask(vm, buffer, name!("readable"))?);
        self.writes.set(ask(vm, buffer, name!("writable"))?);
        self.seeks.set(ask(vm, buffer, name!("seekable"))?);
        self.is_telling.set(self.seeks.get());
        let buffered = native::<Buffered>(buffer, name!("read1"));
        self.has_read1.set(buffered.is_some() || vm.getattr_optional(buffer, name!("read1"))?.is_some());
        self.file.set(buffered.and_then(|buffered| buffered.file()));
        self.chunk_size.set(CHUNK_SIZE);
        self.pending.take();
        self.configure(vm, buffer, settings)?;
        self.buffer.set(Some(buffer.clone()));
        Ok(())
    }

    fn configure(&self, vm: &Vm, buffer: &Value, settings: Settings) -> PyResult<()> {
        let encoding = match settings.encoding {
            None if startup::is_utf8_mode() => name!("utf-8").clone(),
            given => given.filter(|encoding| *encoding != "locale").unwrap_or_else(|| Str::of(&startup::encoding())),
        };
        let errors = settings.errors.unwrap_or_else(|| name!("strict").clone());
        self.codec.select(vm, encoding, errors, self.reads.get(), self.writes.get())?;
        *self.input()? = Input::default();
        self.newline.set(settings.newline);
        self.line_buffering.set(settings.line_buffering);
        self.write_through.set(settings.write_through);
        if self.codec.has_state() && self.seeks.get() && self.writes.get() && ask(vm, buffer, name!("tell"))? {
            self.codec.restart_encoder(vm, false)?;
        }
        Ok(())
    }

    #[inline]
    pub fn buffer(&self) -> PyResult {
        self.buffer.get().ok_or_else(|| match self.is_detached.get() {
            true => error!(ValueError, "underlying buffer has been detached"),
            false => error!(ValueError, "I/O operation on uninitialized object"),
        })
    }

    /// The buffer, which must be open.
    #[inline]
    fn open_buffer(&self, vm: &Vm) -> PyResult {
        let buffer = self.buffer()?;
        let is_closed = self.file.get().map_or_else(|| is_closed(vm, &buffer), |file| Ok(file.is_closed()))?;
        if is_closed { Err(closed_error()) } else { Ok(buffer) }
    }

    #[inline]
    pub fn write(&self, vm: &Vm, text: &Ref<Str>) -> PyResult<()> {
        let buffer = self.open_buffer(vm)?;
        if !self.writes.get() {
            return unsupported(vm, "not writable");
        }
        // The buffer's `write` may itself write here.
        while text.as_bytes().len() >= self.chunk_size.get() && !self.pending.borrow().is_empty() {
            self.pass_on(vm, &buffer)?;
        }
        match self.newline.get().for_writing(text.text()) {
            Cow::Borrowed(_) => self.encode(vm, text)?,
            Cow::Owned(translated) => self.encode(vm, &Str::of(&translated))?,
        }
        let ends_line = self.line_buffering.get() && memchr::memchr2(b'\n', b'\r', text.as_bytes()).is_some();
        if ends_line || self.write_through.get() || self.pending.borrow().len() >= self.chunk_size.get() {
            self.pass_on(vm, &buffer)?;
        }
        if ends_line {
            flush_buffer(vm, &buffer)?;
        }
        // On a pipe or a socket, writing does not move the place that is being read.
        if self.reads.get() && self.seeks.get() {
            self.restart_reading(vm, &mut *self.input()?)?;
        }
        Ok(())
    }

    #[inline]
    fn encode(&self, vm: &Vm, text: &Ref<Str>) -> PyResult<()> {
        if self.codec.keeps(text) {
            append(vm, &mut self.pending.borrow_mut(), text.as_bytes())
        } else {
            let encoded = self.codec.encode(vm, text)?;
            append(vm, &mut self.pending.borrow_mut(), &encoded)
        }
    }

    /// Gives the pending bytes to the buffer.
    #[inline]
    fn pass_on(&self, vm: &Vm, buffer: &Value) -> PyResult<()> {
        if self.pending.borrow().is_empty() {
            return Ok(());
        }
        let mut bytes = self.pending.take();
        match native::<Buffered>(buffer, name!("write")) {
            Some(buffered) => buffered.write(vm, &bytes)?,
            None => drop(vm.call_method(buffer, name!("write"), &[Value::bytes(&bytes[..])])?),
        }
        if self.pending.borrow().is_empty() && bytes.capacity() <= 4 * CHUNK_SIZE {
            bytes.clear();
            self.pending.replace(bytes);
        }
        Ok(())
    }

    pub fn flush(&self, vm: &Vm) -> PyResult<()> {
        let buffer = self.open_buffer(vm)?;
        self.is_telling.set(self.seeks.get());
        self.pass_on(vm, &buffer)?;
        flush_buffer(vm, &buffer)
    }

    /// Copies out the bytes that wait here and in the buffer, for a process that is about to die.
    pub fn rescue(&self, out: &mut impl std::io::Write) {
        if let Some(buffered) = self.buffer.get().as_ref().and_then(Value::get::<Buffered>) {
            buffered.rescue(out);
        }
        _ = self.pending.try_borrow().map(|bytes| out.write_all(&bytes));
    }
}

fn flush_buffer(vm: &Vm, buffer: &Value) -> PyResult<()> {
    match native::<Buffered>(buffer, name!("flush")) {
        Some(buffered) => buffered.flush(vm),
        None => vm.call_method(buffer, name!("flush"), &[]).map(drop),
    }
}
