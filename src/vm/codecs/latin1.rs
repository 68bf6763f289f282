//! Latin-1 and ASCII, in which a byte is the number of its character.

use super::{Decoder, Encoder};
use crate::builtins::str::checked;
use crate::prelude::*;

pub fn widen(bytes: &[u8]) -> Wtf8Buf {
    match str::from_utf8(bytes) {
        Ok(text) if text.is_ascii() => text.into(),
        _ => bytes.iter().map(|&byte| CodePoint::from(byte)).collect(),
    }
}

/// Undoes [`widen`].
pub fn narrow(text: &Wtf8) -> Vec<u8> {
    if text.is_ascii() { text.as_bytes().to_vec() } else { text.code_points().map(|c| c.to_u32() as u8).collect() }
}

pub fn decode(bytes: &[u8]) -> PyResult<Ref<Str>> {
    match str::from_utf8(bytes) {
        Ok(text) if text.is_ascii() => checked(Wtf8::new(text)),
        _ => checked(&widen(bytes)),
    }
}

pub fn decode_ascii(vm: &Vm, bytes: &[u8], errors: &str) -> PyResult<Ref<Str>> {
    if bytes.is_ascii() {
        return decode(bytes);
    }
    let mut decoder = Decoder::new(vm, "ascii", bytes, errors);
    while let Some(&byte) = decoder.rest().first() {
        if byte.is_ascii() { decoder.emit(byte, 1) } else { decoder.reject(1, "ordinal not in range(128)")? }
    }
    Ok(decoder.finish()?.text)
}

/// `limit` is 128 for ASCII, and 256 for Latin-1.
pub fn encode_below(vm: &Vm, string: &Ref<Str>, errors: &str, limit: u32) -> PyResult<Vec<u8>> {
    if string.is_ascii() {
        return Ok(string.as_bytes().to_vec());
    }
    let (encoding, reason) =
        if limit == 128 { ("ascii", "ordinal not in range(128)") } else { ("latin-1", "ordinal not in range(256)") };
    Encoder { encoding, reason, unit: 1, merges_errors: true }.run(vm, string, errors, Vec::new(), |c, out| {
        Ok((c.to_u32() < limit).then(|| out.push(c.to_u32() as u8)).is_some())
    })
}
