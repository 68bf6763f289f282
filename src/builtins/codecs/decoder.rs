//! What every decoder does around its own loop: gather the text, and recover from errors.

use std::borrow::Cow;
use std::ops::Range;

use super::handlers::{Recovery, escaped_byte};
use super::registry::Direction;
use crate::builtins::str::{append, checked};
use crate::prelude::*;

pub struct Decoded {
    pub text: Ref<Str>,
    /// How many bytes were used. The rest start a character that more input may finish.
    pub consumed: usize,
}

pub struct Decoder<'a> {
    /// An error handler may replace it.
    pub input: Cow<'a, [u8]>,
    pub at: usize,
    pub out: Wtf8Buf,
    recovery: Recovery<'a>,
}

impl<'a> Decoder<'a> {
    pub fn new(vm: &'a Vm, encoding: &'a str, input: &'a [u8], errors: &'a str) -> PyResult<Decoder<'a>> {
        // A byte may become three, in a buffer that doubles.
        vm.check_allocation(input.len(), 4)?;
        let recovery = Recovery::new(vm, Direction::Decode, encoding, errors);
        Ok(Decoder { input: input.into(), at: 0, out: Wtf8Buf::with_capacity(input.len()), recovery })
    }

    #[inline]
    pub fn rest(&self) -> &[u8] {
        &self.input[self.at..]
    }

    /// Takes `len` bytes as one character.
    #[inline]
    pub fn emit(&mut self, c: impl Into<CodePoint>, len: usize) {
        self.out.push(c.into());
        self.at += len;
    }

    /// Hands the next `len` bytes to the error handler, which says where to go on.
    pub fn reject(&mut self, len: usize, reason: &str) -> PyResult<()> {
        self.reject_range(self.at..self.at + len, reason)
    }

    pub fn reject_range(&mut self, range: Range<usize>, reason: &str) -> PyResult<()> {
        self.at = range.end;
        let bad = &self.input[range.clone()];
        match self.recovery.errors {
            "ignore" => {}
            "replace" => self.out.push_char(char::REPLACEMENT_CHARACTER),
            "surrogateescape" if !bad.iter().any(u8::is_ascii) => self.out.extend(bad.iter().map(escaped_byte)),
            _ => {
                let (replacement, position) = self.recovery.ask(|| Value::bytes(&*self.input), range, reason)?;
                if let Some(input) = self.recovery.replaced_input()? {
                    self.input = input.to_vec().into();
                }
                self.at = self.recovery.resume_at(position, self.input.len())?;
                append(self.recovery.vm, &mut self.out, replacement.this::<Str>().text())?;
                self.recovery.vm.poll()?;
            }
        }
        Ok(())
    }

    pub fn finish(self) -> PyResult<Decoded> {
        Ok(Decoded { text: checked(&self.out)?, consumed: self.at })
    }
}
