//! Reads the arguments that protocol 0 spells out as lines, and the 8-bit strings of Python 2.

use super::input::truncated;
use super::load::Loader;
use super::unpickling_error;
use crate::builtins::codecs;
use crate::builtins::codecs::latin1;
use crate::builtins::{float, int};
use crate::modules::codecs::escapes;
use crate::prelude::*;

fn parse_int(vm: &Vm, digits: &[u8]) -> PyResult<Option<Value>> {
    str::from_utf8(digits).ok().filter(|text| text.is_ascii()).map_or(Ok(None), |text| int::parse(vm, text, 10))
}

/// Fails as `int` does.
fn expect_int(vm: &Vm, digits: &[u8]) -> PyResult {
    parse_int(vm, digits)?.map_or_else(|| int::from_value(vm, latin1::decode(digits)?.as_value()), Ok)
}

impl Loader<'_> {
    fn filled_line(&mut self) -> PyResult<&[u8]> {
        let line = self.source.input.line(self.vm)?;
        if line.is_empty() { Err(truncated(self.vm)) } else { Ok(line) }
    }

    pub fn int_line(&mut self) -> PyResult {
        let (vm, line) = (self.vm, self.filled_line()?);
        let n = parse_int(vm, line)?.ok_or_else(|| error!(ValueError, "could not convert string to int"))?;
        // Before protocol 2, the bools are `00` and `01`.
        Ok(match n.as_small_int() {
            Some(bit @ (0 | 1)) if line.len() == 2 && line[1].is_ascii_digit() => (bit == 1).into(),
            _ => n,
        })
    }

    pub fn long_line(&mut self) -> PyResult {
        let (vm, line) = (self.vm, self.filled_line()?);
        expect_int(vm, line.strip_suffix(b"L").unwrap_or(line))
    }

    pub fn index_line(&mut self) -> PyResult<isize> {
        let vm = self.vm;
        vm.to_isize(&expect_int(vm, self.filled_line()?)?)
    }

    pub fn float_line(&mut self) -> PyResult {
        let line = String::from_utf8_lossy(self.filled_line()?);
        match float::parse_prefix(&line) {
            Some((x, "")) if x.is_infinite() && line.contains(|c: char| c.is_ascii_digit()) => {
                raise!(OverflowError, "value too large to convert to float: '{line}\n'")
            }
            Some((x, "")) => Ok(x.into()),
            Some(_) => raise!(ValueError, "could not convert string to float"),
            None => raise!(ValueError, "could not convert string to float: '{line}\n'"),
        }
    }

    pub fn unicode_line(&mut self) -> PyResult {
        let line = self.source.input.line(self.vm)?;
        if !line.contains(&b'\\') {
            return latin1::decode(line).map(Value::from);
        }
        Ok(escapes::decode_text(self.vm, line, "strict", true, true)?.text.into())
    }

    pub fn string_line(&mut self) -> PyResult {
        let ([b'"', quoted @ .., b'"'] | [b'\'', quoted @ .., b'\'']) = self.source.input.line(self.vm)? else {
            return Err(unpickling_error(self.vm, "the STRING opcode argument must be quoted"));
        };
        let bytes = escapes::decode_bytes(self.vm, quoted, "strict")?;
        self.decode_string(bytes)
    }

    pub fn counted_string(&mut self, size: usize) -> PyResult {
        let bytes = self.source.input.take_copy(self.vm, size)?;
        self.decode_string(bytes)
    }

    fn decode_string(&self, bytes: Vec<u8>) -> PyResult {
        match &*self.source.encoding {
            "bytes" => Ok(Value::bytes(bytes)),
            encoding => codecs::decode(self.vm, &bytes, encoding, &self.source.errors).map(Value::from),
        }
    }

    pub fn persistent_id_line(&mut self) -> PyResult {
        let line = self.source.input.line(self.vm)?;
        if !line.is_ascii() {
            return Err(unpickling_error(self.vm, "persistent IDs in protocol 0 must be ASCII strings"));
        }
        latin1::decode(line).map(Value::from)
    }

    /// The object that a line for its module and a line for its name stand for.
    pub fn global_lines(&mut self, encoding: &str) -> PyResult {
        let vm = self.vm;
        let module = codecs::decode(vm, self.filled_line()?, encoding, "strict")?;
        let name = codecs::decode(vm, self.filled_line()?, encoding, "strict")?;
        self.find_class([module.into(), name.into()])
    }
}
