//! Bytes to and from hexadecimal digits.

use super::BYTES;
use crate::builtins::buffer;
use crate::builtins::bytearray::{BYTEARRAY, ByteArray};
use crate::builtins::codecs::latin1;
use crate::builtins::memoryview::while_exported;
use crate::builtins::str::check_size;
use crate::builtins::text::space_width;
use crate::prelude::*;

/// In lower case.
#[inline]
pub fn digits_of(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15].map(|nibble| b"0123456789abcdef"[usize::from(nibble)])
}

#[inline]
pub fn digit_value(digit: u8) -> Option<u8> {
    char::from(digit).to_digit(16).map(|value| value as u8)
}

fn separator_byte(vm: &Vm, separator: &Value) -> PyResult<u8> {
    if vm.len(separator)? != 1 {
        raise!(ValueError, "sep must be length 1.");
    }
    match (separator.get::<Str>().map(|string| string.as_bytes()), separator.get::<Bytes>()) {
        (Some(&[byte]), _) => Ok(byte),
        (_, Some(bytes)) if bytes.len() == 1 && bytes.is_ascii() => Ok(bytes[0]),
        (None, None) => raise!(TypeError, "sep must be str or bytes."),
        _ => raise!(ValueError, "sep must be ASCII."),
    }
}

/// The digits of a bytes-like object. Groups are counted from the right, or from the left if their size is negative.
pub fn to_hex(vm: &Vm, source: &Value, separator: Option<&Value>, group: i32) -> PyResult<Vec<u8>> {
    let separator = separator.map(|separator| while_exported(source, || separator_byte(vm, separator))).transpose()?;
    let bytes = buffer::to_bytes(vm, source)?;
    check_size(vm, bytes.len() * if separator.is_some() { 3 } else { 2 })?;
    let Some(separator) = separator.filter(|_| group != 0) else {
        return Ok(bytes.iter().flat_map(|&byte| digits_of(byte)).collect());
    };
    let mut out = Vec::with_capacity(bytes.len() * 3);
    for (index, &byte) in bytes.iter().enumerate() {
        let counted = if group > 0 { bytes.len() - index } else { index };
        if index > 0 && counted.is_multiple_of(group.unsigned_abs() as usize) {
            out.push(separator);
        }
        out.extend(digits_of(byte));
    }
    Ok(out)
}

natives!(
    /// For `memoryview` too.
    pub static TO_HEX: Methods;

    /// Return a string of two hexadecimal digits for each byte.
    ///
    /// `sep` goes between groups of `bytes_per_sep` bytes, counted from the right, or from the left if
    /// that is negative.
    ///
    /// >>> b'\x01\xab\xff'.hex(':', 2)
    /// '01:abff'
    fn hex(
        vm: &Vm,
        this: &Value,
        #[named(omitted)] sep: Option<&Value>,
        #[named(1)] bytes_per_sep: i32,
    ) -> PyResult<Ref<Str>> {
        latin1::decode(&to_hex(vm, this.unwrapped(), sep, bytes_per_sep)?)
    }
);

natives!(
    pub static FROM_HEX: Methods;

    /// Return the bytes that pairs of hexadecimal digits stand for. Whitespace may come between the pairs.
    #[classmethod]
    fn fromhex(vm: &Vm, class: &Ref<Class>, string: &Value) -> PyResult {
        let digits = match string.get::<Str>() {
            Some(string) => match string.as_bytes().iter().position(|byte| !byte.is_ascii()) {
                Some(position) => return Err(not_a_digit(position)),
                None => string.as_bytes().into(),
            },
            None if buffer::is_bytes_like(vm, string) => buffer::stable_bytes(vm, string)?,
            None => raise!(TypeError, "fromhex() argument must be str or bytes-like, not {}", vm.class_of(string)),
        };
        let digit = |at: usize| match digits.get(at) {
            Some(&digit) => digit_value(digit).ok_or_else(|| not_a_digit(at)),
            None => raise!(ValueError, "fromhex() arg must contain an even number of hexadecimal digits"),
        };
        vm.check_allocation(digits.len() / 2, 1)?;
        let (mut bytes, mut at) = (Vec::with_capacity(digits.len() / 2), 0);
        while at < digits.len() {
            if space_width(&digits[at..], false) == 0 {
                bytes.push(digit(at)? << 4 | digit(at + 1)?);
                at += 1;
            }
            at += 1;
        }
        let is_immutable = class.is_subclass_of(vm.class(&BYTES));
        let (base, result) =
            if is_immutable { (&BYTES, Value::bytes(bytes)) } else { (&BYTEARRAY, ByteArray::of(bytes).into()) };
        if class.is(vm.class(base)) { Ok(result) } else { vm.call(class.as_value(), &[result]) }
    }
);

fn not_a_digit(position: usize) -> PyErr {
    error!(ValueError, "non-hexadecimal number found in fromhex() arg at position {position}")
}
