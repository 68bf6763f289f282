//! The loop that every encoder of single characters shares, with its recovery from errors.

use super::handlers::{Recovery, unescaped_byte};
use super::registry::Direction;
use crate::prelude::*;

pub struct Encoder<'a> {
    pub encoding: &'a str,
    /// Why a character cannot be encoded.
    pub reason: &'a str,
    /// The size of a code unit.
    pub unit: usize,
    /// Whether neighbouring characters that cannot be encoded make one error.
    pub merges_errors: bool,
}

impl Encoder<'_> {
    /// Appends to `out`. `put` writes one character, or returns false if it cannot.
    #[inline]
    pub fn run(
        &self,
        vm: &Vm,
        string: &Ref<Str>,
        errors: &str,
        mut out: Vec<u8>,
        mut put: impl FnMut(CodePoint, &mut Vec<u8>) -> PyResult<bool>,
    ) -> PyResult<Vec<u8>> {
        vm.check_allocation(string.len(), self.unit)?;
        out.reserve(string.len() * self.unit + 4);
        let mut recovery = Recovery::new(vm, Direction::Encode, self.encoding, errors);
        let (mut index, mut chars) = (0, string.text().code_points());
        while let Some(c) = chars.next() {
            vm.reserve(&mut out, 4)?;
            if put(c, &mut out)? {
                index += 1;
            } else {
                index = self.recover(&mut recovery, string, index, &mut out, &mut put)?;
                chars = string.text()[string.byte_offset(index)..].code_points();
            }
        }
        Ok(out)
    }

    /// Returns the index at which to go on.
    fn recover(
        &self,
        recovery: &mut Recovery<'_>,
        string: &Ref<Str>,
        start: usize,
        out: &mut Vec<u8>,
        put: &mut dyn FnMut(CodePoint, &mut Vec<u8>) -> PyResult<bool>,
    ) -> PyResult<usize> {
        match (recovery.errors, string.code_point(start).and_then(unescaped_byte)) {
            ("ignore", _) => return Ok(start + 1),
            ("replace", _) if put('?'.into(), out)? => return Ok(start + 1),
            ("surrogateescape", Some(byte)) if self.unit == 1 => {
                out.push(byte);
                return Ok(start + 1);
            }
            _ => {}
        }
        let mut end = start + 1;
        while self.merges_errors
            && let Some(c) = string.code_point(end)
            && !put(c, &mut Vec::new())?
        {
            end += 1;
        }
        let (replacement, position) = recovery.ask(|| string.to_value(), start..end, self.reason)?;
        let position = recovery.resume_at(position, string.len())?;
        let mut fits = true;
        recovery.vm.poll()?;
        if let Some(bytes) = replacement.get::<Bytes>() {
            fits = bytes.len().is_multiple_of(self.unit);
            recovery.vm.reserve(out, bytes.len())?;
            out.extend_from_slice(bytes);
        } else {
            // The encodings that have every character take only ASCII from a handler.
            let replacement = replacement.this::<Str>();
            recovery.vm.reserve(out, replacement.len() * self.unit)?;
            fits &= replacement.is_ascii() || !self.encoding.starts_with("utf");
            for c in replacement.text().code_points() {
                fits = fits && put(c, out)?;
            }
        }
        if fits { Ok(position) } else { Err(recovery.failure(|| string.to_value(), start..end, self.reason)) }
    }
}
