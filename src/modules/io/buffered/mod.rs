//! `BufferedReader`, `BufferedWriter` and `BufferedRandom`, which share one implementation.

mod methods;
mod pair;

use std::cell::{Cell, RefCell, RefMut};
use std::ops::Range;

pub(super) use methods::{RANDOM, READER, WRITER};
pub(super) use pair::PAIR;

use super::base::require;
use super::file::FileIO;
use super::{append, call_readinto, is_closed, memory_view, native, reentrant_error};
use crate::prelude::*;
use crate::runtime::signals;

/// At most one of the two buffers holds anything.
#[derive(Default)]
struct Buffers {
    /// Bytes read ahead: the raw stream stands at their end.
    input: Vec<u8>,
    consumed: usize,
    /// Where `input` starts in the raw stream, if that is known.
    start: Option<i64>,
    /// The part of `input` that was written over, and that the file does not have yet.
    patched: Range<usize>,
    /// Bytes not yet written: the raw stream stands at their start.
    output: Vec<u8>,
}

impl Buffers {
    fn unread(&self) -> &[u8] {
        &self.input[self.consumed..]
    }

    fn take(&mut self, most: usize) -> &[u8] {
        let start = self.consumed;
        self.consumed += most.min(self.input.len() - start);
        &self.input[start..self.consumed]
    }

    /// Writes over what was read ahead, which must be long enough.
    fn patch(&mut self, data: &[u8]) {
        let (from, to) = (self.consumed, self.consumed + data.len());
        self.input[from..to].copy_from_slice(data);
        self.patched = match self.patched.is_empty() {
            true => from..to,
            false => from.min(self.patched.start)..to.max(self.patched.end),
        };
        self.consumed = to;
    }

    fn write_back(&mut self, vm: &Vm, raw: &Value) -> PyResult<()> {
        while !self.patched.is_empty() {
            let file = raw.this::<FileIO>();
            let offset = file.seek(vm, 0, libc::SEEK_CUR)? - (self.input.len() - self.patched.start) as i64;
            self.patched.start += file.write_at(vm, &self.input[self.patched.clone()], offset)?;
        }
        Ok(())
    }

    /// For when the raw stream is about to move.
    fn forget_input(&mut self, vm: &Vm, raw: &Value) -> PyResult<()> {
        self.write_back(vm, raw)?;
        self.input.clear();
        (self.consumed, self.start) = (0, None);
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct Buffered {
    raw: Field<Option<Value>>,
    is_detached: Cell<bool>,
    reads: Cell<bool>,
    writes: Cell<bool>,
    size: Cell<usize>,
    /// Borrowed for a whole operation, which is how a reentrant call is noticed.
    buffers: RefCell<Buffers>,
}

trace_fields!(Buffered: raw);
payload!(Buffered, READER);

fn raw_read(vm: &Vm, raw: &Value, out: &mut Vec<u8>, size: usize) -> PyResult<Option<usize>> {
    match native::<FileIO>(raw, name!("readinto")) {
        Some(file) => file.read(vm, out, size),
        None => call_readinto(vm, raw, out, size, |result| raw_length(vm, "readinto", result, size)),
    }
}

/// What a method of the raw stream returned, which must be from zero to `most`.
fn raw_length(vm: &Vm, method: &str, result: &Value, most: usize) -> PyResult<usize> {
    let count = vm.to_isize_or(result, Exc::ValueError);
    let count = count.map_err(|cause| match method {
        "readinto" => vm.chain(error!(OSError, "raw readinto() failed"), cause),
        _ => cause,
    })?;
    match usize::try_from(count) {
        Ok(count) if count <= most => Ok(count),
        _ => raise!(OSError, "raw {method}() returned invalid length {count} (should have been between 0 and {most})"),
    }
}

fn raw_write(vm: &Vm, raw: &Value, data: &[u8]) -> PyResult<Option<usize>> {
    if let Some(file) = native::<FileIO>(raw, name!("write")) {
        return file.write(vm, data);
    }
    let result = vm.call_method(raw, name!("write"), &[memory_view(vm, Value::bytes(data))?])?;
    result.unless_none().map(|result| raw_length(vm, "write", result, data.len())).transpose()
}

fn raw_position(vm: &Vm, raw: &Value, method: &Ref<Str>, arguments: &[Value]) -> PyResult<i64> {
    match vm.to_i64(&vm.call_method(raw, method, arguments)?)? {
        negative @ ..0 => raise!(OSError, "Raw stream returned invalid position {negative}"),
        position => Ok(position),
    }
}

fn would_block(written: usize) -> PyErr {
    let arguments = [libc::EAGAIN.into(), "write could not complete without blocking".into(), written.into()];
    PyErr::with_arguments(Exc::BlockingIOError, Tuple::of(arguments))
}

impl Buffered {
    pub fn attach(&self, vm: &Vm, raw: &Value, size: isize, reads: bool, writes: bool) -> PyResult<()> {
        self.raw.take();
        self.is_detached.set(false);
        let abilities = [(reads && writes, name!("seekable")), (reads, name!("readable")), (writes, name!("writable"))];
        for (_, ability) in abilities.iter().filter(|(needed, _)| *needed) {
            require(vm, raw, ability)?;
        }
        if size <= 0 {
            raise!(ValueError, "buffer size must be strictly positive");
        }
        vm.check_allocation(size as usize, 1)?;
        *self.lock()? = Buffers::default();
        self.size.set(size as usize);
        self.reads.set(reads);
        self.writes.set(writes);
        self.raw.set(Some(raw.clone()));
        Ok(())
    }

    #[inline]
    pub fn raw(&self) -> PyResult {
        self.raw.get().ok_or_else(|| match self.is_detached.get() {
            true => error!(ValueError, "raw stream has been detached"),
            false => error!(ValueError, "I/O operation on uninitialized object"),
        })
    }

    /// The file underneath, if it is exactly a `FileIO`.
    pub fn file(&self) -> Option<Ref<FileIO>> {
        native(&self.raw.get()?, name!("closed")).cloned()
    }

    #[inline]
    fn lock(&self) -> PyResult<RefMut<'_, Buffers>> {
        self.buffers.try_borrow_mut().map_err(|_| reentrant_error())
    }

    /// The raw stream and the buffers, for an operation that needs the stream open.
    #[inline]
    fn begin(&self, vm: &Vm, operation: &str) -> PyResult<(Value, RefMut<'_, Buffers>)> {
        let raw = self.raw()?;
        if native::<FileIO>(&raw, name!("closed")).map_or_else(|| is_closed(vm, &raw), |file| Ok(file.is_closed()))? {
            raise!(ValueError, "{operation} closed file");
        }
        Ok((raw, self.lock()?))
    }

    #[inline]
    fn begin_reading(&self, vm: &Vm, operation: &str) -> PyResult<(Value, RefMut<'_, Buffers>)> {
        let (raw, mut buffers) = self.begin(vm, operation)?;
        if !buffers.output.is_empty() {
            write_out(vm, &raw, &mut buffers)?;
        }
        Ok((raw, buffers))
    }

    /// Replaces the used-up input. `None` if that would block.
    fn fill(&self, vm: &Vm, raw: &Value, buffers: &mut Buffers) -> PyResult<Option<usize>> {
        let end = buffers.start.map(|start| start.saturating_add(buffers.input.len() as i64));
        buffers.forget_input(vm, raw)?;
        buffers.start = end;
        raw_read(vm, raw, &mut buffers.input, self.size.get())
    }

    /// Reads `size` bytes, or fewer at the end. `None` if nothing could be read without blocking.
    pub fn read(&self, vm: &Vm, size: usize) -> PyResult<Option<Vec<u8>>> {
        let (raw, mut buffers) = self.begin_reading(vm, "read of")?;
        let (mut data, mut most) = (buffers.take(size).to_vec(), usize::MAX);
        while data.len() < size {
            let missing = size - data.len();
            let count = if missing >= self.size.get() {
                buffers.forget_input(vm, &raw)?;
                raw_read(vm, &raw, &mut data, missing.min(most))?
            } else {
                self.fill(vm, &raw, &mut buffers)?.inspect(|_| data.extend_from_slice(buffers.take(missing)))
            };
            match count {
                None if data.is_empty() => return Ok(None),
                None | Some(0) => break,
                Some(count) => most = self.next_request(&raw, count),
            }
        }
        Ok(Some(data))
    }

    /// How much to ask of the raw stream after it moved only `count` bytes. One that is not built in is given a copy,
    /// so asking for all the rest each time would be quadratic.
    fn next_request(&self, raw: &Value, count: usize) -> usize {
        if native::<FileIO>(raw, name!("closed")).is_some() { usize::MAX } else { self.size.get().max(2 * count) }
    }

    pub fn read_all(&self, vm: &Vm) -> PyResult<Option<Vec<u8>>> {
        let (raw, mut buffers) = self.begin_reading(vm, "read of")?;
        let mut data = buffers.take(usize::MAX).to_vec();
        buffers.forget_input(vm, &raw)?;
        if let Some(file) = native::<FileIO>(&raw, name!("readall")) {
            let would_block = file.read_all(vm, &mut data)?.is_none();
            return Ok((!would_block || !data.is_empty()).then_some(data));
        }
        let has_readall = vm.getattr_optional(&raw, name!("readall"))?.is_some();
        let method = if has_readall { name!("readall") } else { name!("read") };
        loop {
            let part = vm.call_method(&raw, method, &[])?;
            let Some(bytes) = part.get::<Bytes>() else {
                if !part.is_none() {
                    raise!(TypeError, "{method}() should return bytes");
                }
                return Ok((!data.is_empty()).then_some(data));
            };
            append(vm, &mut data, bytes)?;
            vm.poll()?;
            if has_readall || bytes.is_empty() {
                return Ok(Some(data));
            }
        }
    }

    /// Reads up to `size` bytes, with at most one read of the raw stream.
    pub fn read_once(&self, vm: &Vm, size: usize) -> PyResult<Vec<u8>> {
        let (raw, mut buffers) = self.begin_reading(vm, "read of")?;
        let mut data = buffers.take(size).to_vec();
        if data.is_empty() && size != 0 {
            buffers.forget_input(vm, &raw)?;
            raw_read(vm, &raw, &mut data, size)?;
        }
        Ok(data)
    }

    /// Like [`Buffered::read_once`], but goes on to the raw stream if more than a buffer's worth is missing.
    fn fill_once(&self, vm: &Vm, size: usize) -> PyResult<Vec<u8>> {
        let buffered = self.lock()?.unread().len();
        let mut data = self.read_once(vm, size)?;
        if buffered != 0 && size - data.len() > self.size.get() {
            let more = self.read_once(vm, size - data.len())?;
            append(vm, &mut data, &more)?;
        }
        Ok(data)
    }

    fn peek(&self, vm: &Vm) -> PyResult<Vec<u8>> {
        let (raw, mut buffers) = self.begin_reading(vm, "peek of")?;
        if buffers.unread().is_empty() {
            self.fill(vm, &raw, &mut buffers)?;
        }
        Ok(buffers.unread().to_vec())
    }

    fn read_line(&self, vm: &Vm, limit: usize) -> PyResult<Vec<u8>> {
        let (raw, mut buffers) = self.begin_reading(vm, "readline of")?;
        let mut line = Vec::new();
        loop {
            let reach = buffers.unread().len().min(limit - line.len());
            let end = memchr::memchr(b'\n', &buffers.unread()[..reach]).map(|at| at + 1);
            let part = buffers.take(end.unwrap_or(reach));
            if line.is_empty() {
                line = part.to_vec()
            } else {
                append(vm, &mut line, part)?
            }
            if end.is_some() || line.len() == limit || self.fill(vm, &raw, &mut buffers)?.unwrap_or(0) == 0 {
                return Ok(line);
            }
        }
    }

    pub fn write(&self, vm: &Vm, data: &[u8]) -> PyResult<()> {
        let (raw, mut buffers) = self.begin(vm, "write to")?;
        if !buffers.input.is_empty() {
            let is_in_place = native::<FileIO>(&raw, name!("write")).is_some_and(|file| !file.appends());
            if is_in_place && data.len() <= buffers.unread().len() {
                buffers.patch(data);
                return Ok(());
            }
            rewind(vm, &raw, &mut buffers)?;
        }
        buffers.start = None;
        let (size, mut rest, mut most) = (self.size.get(), data, usize::MAX);
        if buffers.output.len() + data.len() > size {
            let mut is_blocked = vm.catch(Exc::BlockingIOError, write_out(vm, &raw, &mut buffers))?.is_none();
            while !is_blocked && rest.len() > size {
                match raw_write(vm, &raw, &rest[..rest.len().min(most)])? {
                    Some(count) => (rest, most) = (&rest[count..], self.next_request(&raw, count)),
                    None => is_blocked = true,
                }
                after_write(vm, rest)?;
            }
        }
        let (accepted, refused) = rest.split_at(rest.len().min(size - buffers.output.len()));
        buffers.output.extend_from_slice(accepted);
        if refused.is_empty() { Ok(()) } else { Err(would_block(data.len() - refused.len())) }
    }

    /// Leaves the raw stream at this stream's position, with everything written.
    pub fn flush(&self, vm: &Vm) -> PyResult<()> {
        if !self.writes.get() {
            return vm.call_method(&self.raw()?, name!("flush"), &[]).map(drop);
        }
        let (raw, mut buffers) = self.begin(vm, "flush of")?;
        write_out(vm, &raw, &mut buffers)?;
        rewind(vm, &raw, &mut buffers)
    }

    fn tell(&self, vm: &Vm) -> PyResult<i64> {
        let position = raw_position(vm, &self.raw()?, name!("tell"), &[])?;
        let mut buffers = self.lock()?;
        // A device may not have moved by as much as was read.
        buffers.start = Some(position - buffers.input.len() as i64).filter(|_| buffers.output.is_empty());
        Ok(position.saturating_add(buffers.output.len() as i64 - buffers.unread().len() as i64).max(0))
    }

    fn seek(&self, vm: &Vm, mut offset: i64, whence: i32) -> PyResult<i64> {
        let (raw, mut buffers) = self.begin(vm, "seek of")?;
        if !native::<FileIO>(&raw, name!("seekable")).map_or(Ok(false), |file| file.is_seekable())? {
            require(vm, &raw, name!("seekable"))?;
        }
        // With nothing left unread, the file is read afresh, so that a reader who starts again sees what has changed.
        if whence <= libc::SEEK_CUR && !buffers.unread().is_empty() {
            let length = buffers.input.len() as i64;
            let start = match buffers.start {
                Some(start) => start,
                None => raw_position(vm, &raw, name!("tell"), &[])? - length,
            };
            buffers.start = Some(start);
            let origin = if whence == libc::SEEK_CUR { start.saturating_add(buffers.consumed as i64) } else { 0 };
            let target = origin.saturating_add(offset);
            if (start.max(0)..=start.saturating_add(length)).contains(&target) {
                buffers.consumed = (target - start) as usize;
                return Ok(target);
            }
        }
        if whence == libc::SEEK_CUR {
            offset = offset.saturating_sub(buffers.unread().len() as i64);
        }
        write_out(vm, &raw, &mut buffers)?;
        let position = raw_position(vm, &raw, name!("seek"), &[offset.into(), whence.into()])?;
        buffers.forget_input(vm, &raw)?;
        buffers.start = Some(position);
        Ok(position)
    }

    /// Copies out the bytes that wait to be written, for a process that is about to die.
    pub fn rescue(&self, out: &mut impl std::io::Write) {
        _ = self.buffers.try_borrow().map(|buffers| out.write_all(&buffers.output));
    }
}

fn write_out(vm: &Vm, raw: &Value, buffers: &mut Buffers) -> PyResult<()> {
    buffers.write_back(vm, raw)?;
    while !buffers.output.is_empty() {
        let count = raw_write(vm, raw, &buffers.output)?.ok_or_else(|| would_block(0))?;
        buffers.output.drain(..count);
        after_write(vm, &buffers.output)?;
    }
    Ok(())
}

/// A signal cuts a write short without an error. Its handler must run before the next write blocks.
fn after_write(vm: &Vm, unwritten: &[u8]) -> PyResult<()> {
    if unwritten.is_empty() { Ok(()) } else { signals::run_handlers(vm) }
}

/// Moves the raw stream back over what was read ahead.
fn rewind(vm: &Vm, raw: &Value, buffers: &mut Buffers) -> PyResult<()> {
    buffers.write_back(vm, raw)?;
    let ahead = buffers.unread().len() as i64;
    if ahead != 0 {
        raw_position(vm, raw, name!("seek"), &[(-ahead).into(), libc::SEEK_CUR.into()])?;
    }
    buffers.forget_input(vm, raw)
}
