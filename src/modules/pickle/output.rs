//! Collects the bytes of a pickle, cuts them into frames and hands them to the file.

use super::opcodes::FRAME;
use crate::builtins::buffer;
use crate::prelude::*;

/// A frame ends with the object that takes it to this size, and longer data goes between frames.
const FRAME_TARGET: usize = 64 * 1024;
/// Fewer bytes than this get no header.
const SMALLEST_FRAME: usize = 4;
const FRAME_HEADER: [u8; 9] = [FRAME, 0, 0, 0, 0, 0, 0, 0, 0];

pub(super) struct Output<'a> {
    vm: &'a Vm,
    /// The file's method. Without one, the whole pickle is kept.
    write: Option<&'a Value>,
    bytes: Vec<u8>,
    is_framed: bool,
    /// Where the contents of the current frame begin. Protocols without frames count stretches just the same.
    frame_start: usize,
}

impl<'a> Output<'a> {
    pub fn new(vm: &'a Vm, write: Option<&'a Value>) -> Output<'a> {
        Output { vm, write, bytes: Vec::with_capacity(256), is_framed: false, frame_start: 0 }
    }

    #[inline]
    pub fn op(&mut self, opcode: u8) {
        self.bytes.push(opcode);
    }

    #[inline]
    pub fn op_with<const N: usize>(&mut self, opcode: u8, argument: [u8; N]) {
        let mut instruction = [opcode; 9];
        instruction[1..=N].copy_from_slice(&argument);
        self.raw(&instruction[..=N]);
    }

    #[inline]
    pub fn raw(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    pub fn line(&mut self, opcode: u8, text: &[u8]) {
        self.op(opcode);
        self.raw(text);
        self.op(b'\n');
    }

    pub fn start_framing(&mut self) {
        self.is_framed = true;
        self.open_frame();
    }

    fn open_frame(&mut self) {
        if self.is_framed {
            self.raw(&FRAME_HEADER);
        }
        self.frame_start = self.bytes.len();
    }

    fn close_frame(&mut self) {
        let (start, size) = (self.frame_start, self.bytes.len() - self.frame_start);
        if self.is_framed && size < SMALLEST_FRAME {
            self.bytes.drain(start - FRAME_HEADER.len()..start);
        } else if self.is_framed {
            self.bytes[start - size_of::<u64>()..start].copy_from_slice(&(size as u64).to_le_bytes());
        }
    }

    /// Comes before each object.
    #[inline]
    pub fn end_frame_if_full(&mut self) -> PyResult<()> {
        if self.bytes.len() - self.frame_start < FRAME_TARGET { Ok(()) } else { self.next_frame() }
    }

    #[cold]
    fn next_frame(&mut self) -> PyResult<()> {
        if self.is_framed {
            self.close_frame();
            self.flush()?;
        }
        self.reserve(2 * FRAME_TARGET)?;
        self.open_frame();
        self.vm.poll()
    }

    /// Raises MemoryError where plain growth would abort.
    pub fn reserve(&mut self, additional: usize) -> PyResult<()> {
        if additional > self.bytes.capacity() - self.bytes.len() {
            self.vm.check_allocation((self.bytes.len() + additional).max(2 * self.bytes.capacity()), 1)?;
            self.bytes.reserve(additional);
        }
        Ok(())
    }

    fn flush(&mut self) -> PyResult<()> {
        if let Some(write) = self.write {
            self.vm.call(write, &[Value::bytes(&self.bytes[..])])?;
            self.bytes.clear();
        }
        Ok(())
    }

    /// An opcode, the size of the data in `N` bytes, and the data.
    #[inline]
    pub fn counted<const N: usize>(&mut self, opcode: u8, data: &[u8]) -> PyResult<()> {
        if data.len() < FRAME_TARGET {
            self.header::<N>(opcode, data.len());
            self.raw(data);
            return Ok(());
        }
        self.large::<N>(opcode, data.len(), |out| match out.write {
            Some(write) => out.vm.call(write, &[Value::bytes(data)]).map(drop),
            None => {
                out.raw(data);
                Ok(())
            }
        })
    }

    /// Like [`Output::counted`] for a built-in buffer of `size` bytes. A file gets a large one with no copy.
    pub fn counted_buffer<const N: usize>(&mut self, opcode: u8, buffer: &Value, size: usize) -> PyResult<()> {
        let vm = self.vm;
        if size < FRAME_TARGET {
            self.header::<N>(opcode, size);
            return buffer::with_bytes(vm, buffer, |data| self.raw(data));
        }
        self.large::<N>(opcode, size, |out| match out.write {
            Some(write) => vm.call(write, std::slice::from_ref(buffer)).map(drop),
            None => buffer::with_bytes(vm, buffer, |data| out.raw(data)),
        })
    }

    #[inline]
    fn header<const N: usize>(&mut self, opcode: u8, size: usize) {
        self.op_with::<N>(opcode, std::array::from_fn(|index| (size as u64).to_le_bytes()[index]));
    }

    #[cold]
    fn large<const N: usize>(
        &mut self,
        opcode: u8,
        size: usize,
        write_data: impl FnOnce(&mut Self) -> PyResult<()>,
    ) -> PyResult<()> {
        self.close_frame();
        self.header::<N>(opcode, size);
        self.flush()?;
        self.reserve(if self.write.is_some() { 0 } else { size + FRAME_TARGET })?;
        write_data(self)?;
        self.open_frame();
        Ok(())
    }

    /// The pickle, or `None` if it went to a file.
    pub fn finish(mut self) -> PyResult {
        self.close_frame();
        let rest = Value::bytes(self.bytes);
        match self.write {
            Some(write) => self.vm.call(write, &[rest]).map(|_| Value::NONE),
            None => Ok(rest),
        }
    }
}
