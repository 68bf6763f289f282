//! The bytes of a pickle, from memory or from a file. A file is left just after the pickle's end.

use super::unpickling_error;
use crate::builtins::buffer;
use crate::prelude::*;

/// How far to look ahead in a file that has `peek`.
const LOOKAHEAD: usize = 128 * 1024;

struct File {
    read: Value,
    readline: Value,
    peek: Option<Value>,
}

trace_fields!(File: read, readline, peek);

pub(super) struct Input {
    file: Option<File>,
    window: Ref<Bytes>,
    position: usize,
    /// If the window was only peeked at: the place in it at which the file stands.
    file_position: Option<usize>,
}

trace_fields!(Input: file, window);

#[cold]
pub(super) fn truncated(vm: &Vm) -> PyErr {
    unpickling_error(vm, "pickle data was truncated")
}

impl Input {
    pub fn of_bytes(window: Ref<Bytes>) -> Input {
        Input { file: None, window, position: 0, file_position: None }
    }

    pub fn of_file(vm: &Vm, file: &Value) -> PyResult<Input> {
        let method = |name| vm.getattr_optional(file, name);
        let (peek, Some(read), Some(readline)) =
            (method(name!("peek"))?, method(name!("read"))?, method(name!("readline"))?)
        else {
            raise!(TypeError, "file must have 'read' and 'readline' attributes");
        };
        Ok(Input { file: Some(File { read, readline, peek }), ..Input::of_bytes(Bytes::of([])) })
    }

    #[inline(always)]
    fn rest(&self) -> &[u8] {
        &self.window[self.position..]
    }

    #[inline(always)]
    pub fn opcode(&mut self, vm: &Vm) -> PyResult<u8> {
        if self.position >= self.window.len() && !self.fetch(vm, 1)? {
            raise!(EOFError, "Ran out of input");
        }
        self.position += 1;
        Ok(self.window[self.position - 1])
    }

    /// Makes sure that the next `count` bytes are at hand.
    #[inline(always)]
    pub fn require(&mut self, vm: &Vm, count: usize) -> PyResult<()> {
        if count <= self.rest().len() || self.fetch(vm, count)? { Ok(()) } else { Err(truncated(vm)) }
    }

    #[inline(always)]
    pub fn take(&mut self, vm: &Vm, count: usize) -> PyResult<&[u8]> {
        self.require(vm, count)?;
        self.position += count;
        Ok(&self.window[self.position - count..self.position])
    }

    #[inline(always)]
    pub fn array<const N: usize>(&mut self, vm: &Vm) -> PyResult<[u8; N]> {
        self.take(vm, N).map(|bytes| std::array::from_fn(|index| bytes[index]))
    }

    /// Makes no copy of what the file gave in one piece.
    pub fn take_bytes(&mut self, vm: &Vm, count: usize) -> PyResult {
        self.require(vm, count)?;
        if count == self.window.len() {
            self.position = count;
            return Ok(self.window.to_value());
        }
        self.take_copy(vm, count).map(Value::bytes)
    }

    pub fn take_copy(&mut self, vm: &Vm, count: usize) -> PyResult<Vec<u8>> {
        let bytes = self.take(vm, count)?;
        vm.check_allocation(count, 1).map(|()| bytes.to_vec())
    }

    /// The next line, without its end.
    pub fn line(&mut self, vm: &Vm) -> PyResult<&[u8]> {
        let mut end = memchr::memchr(b'\n', self.rest());
        if end.is_none()
            && let Some(readline) = self.file.as_ref().map(|file| file.readline.clone())
        {
            self.drop_lookahead(vm)?;
            self.extend(vm, &vm.call(&readline, &[])?)?;
            end = memchr::memchr(b'\n', self.rest());
        }
        let end = end.ok_or_else(|| truncated(vm))?;
        Ok(&self.take(vm, end + 1)?[..end])
    }

    /// Moves the file past the bytes that were used after only being peeked at.
    pub fn catch_up(&mut self, vm: &Vm) -> PyResult<()> {
        if let (Some(file), Some(behind)) = (&self.file, self.file_position.filter(|&at| at < self.position)) {
            vm.call(&file.read, &[(self.position - behind).into()])?;
            self.file_position = Some(self.position);
        }
        Ok(())
    }

    fn drop_lookahead(&mut self, vm: &Vm) -> PyResult<()> {
        self.catch_up(vm)?;
        if self.file_position.take().is_some() {
            self.position = self.window.len();
        }
        Ok(())
    }

    fn extend(&mut self, vm: &Vm, data: &Value) -> PyResult<()> {
        let data = buffer::to_bytes(vm, data)?;
        self.window = if self.rest().is_empty() { data } else { Bytes::of([self.rest(), &data].concat()) };
        self.position = 0;
        Ok(())
    }

    /// Asks the file for more. Returns whether `count` bytes are then at hand.
    #[inline(never)]
    fn fetch(&mut self, vm: &Vm, count: usize) -> PyResult<bool> {
        let Some((read, peek)) = self.file.as_ref().map(|file| (file.read.clone(), file.peek.clone())) else {
            return Ok(false);
        };
        self.drop_lookahead(vm)?;
        if let Some(peek) = peek.filter(|_| count < LOOKAHEAD && self.rest().is_empty()) {
            match vm.catch(Exc::NotImplementedError, vm.call(&peek, &[LOOKAHEAD.into()]))? {
                Some(ahead) => {
                    let ahead = buffer::to_bytes(vm, &ahead)?;
                    if ahead.len() >= count {
                        (self.window, self.position, self.file_position) = (ahead, 0, Some(0));
                        return Ok(true);
                    }
                }
                None => self.file.iter_mut().for_each(|file| file.peek = None),
            }
        }
        self.extend(vm, &vm.call(&read, &[(count - self.rest().len()).into()])?)?;
        Ok(self.rest().len() >= count)
    }
}
