//! Latin-1 and ASCII, in which a byte is the number of its character.

use super::bulk::{Sink, count_from, latin1_to_utf8, utf8_to_latin1};
use super::{Decoder, Encoder};
use crate::prelude::*;

/// Undoes [`decode`].
pub fn narrow(text: &Wtf8) -> Vec<u8> {
    if text.is_ascii() {
        return text.as_bytes().to_vec();
    }
    Sink::collect(text.len(), |out| _ = utf8_to_latin1(text.as_bytes(), out))
}

pub fn decode(bytes: &[u8]) -> PyResult<Ref<Str>> {
    widen(bytes, if bytes.is_ascii() { 0 } else { count_from(bytes, 0x80) })
}

/// `wide` is how many of the bytes are not ASCII.
fn widen(bytes: &[u8], wide: usize) -> PyResult<Ref<Str>> {
    let write = |out: &mut Sink<'_>| if wide == 0 { out.push(bytes) } else { latin1_to_utf8(bytes, out) };
    // SAFETY: each byte becomes a character.
    unsafe { Sink::string(bytes.len() + wide, bytes.len(), write) }
}

pub fn decode_ascii(vm: &Vm, bytes: &[u8], errors: &str) -> PyResult<Ref<Str>> {
    if bytes.is_ascii() {
        return widen(bytes, 0);
    }
    let mut decoder = Decoder::new(vm, "ascii", bytes, errors)?;
    while let Some(&byte) = decoder.rest().first() {
        if byte.is_ascii() { decoder.emit(byte, 1) } else { decoder.reject(1, "ordinal not in range(128)")? }
    }
    Ok(decoder.finish()?.text)
}

/// `limit` is 128 for ASCII, and 256 for Latin-1.
pub fn encode_below(vm: &Vm, string: &Ref<Str>, errors: &str, limit: u32) -> PyResult<Vec<u8>> {
    if string.is_ascii() {
        return vm.copy_of(string.as_bytes());
    }
    if limit == 256 {
        vm.check_allocation(string.len(), 1)?;
        let mut fits = false;
        let bytes = Sink::collect(string.len(), |out| fits = utf8_to_latin1(string.as_bytes(), out));
        if fits {
            return Ok(bytes);
        }
    }
    let (encoding, reason) =
        if limit == 128 { ("ascii", "ordinal not in range(128)") } else { ("latin-1", "ordinal not in range(256)") };
    Encoder { encoding, reason, unit: 1, merges_errors: true }.run(vm, string, errors, Vec::new(), |c, out| {
        Ok((c.to_u32() < limit).then(|| out.push(c.to_u32() as u8)).is_some())
    })
}
