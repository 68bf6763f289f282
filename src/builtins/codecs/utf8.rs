//! UTF-8, which differs from the contents of a string only in refusing surrogates.

use super::{Decoded, Decoder, Encoder};
use crate::builtins::str::checked;
use crate::prelude::*;

pub fn encode(vm: &Vm, string: &Ref<Str>, errors: &str) -> PyResult<Vec<u8>> {
    if errors == "surrogatepass" || string.as_str().is_some() {
        return vm.copy_of(string.as_bytes());
    }
    let encoder = Encoder { encoding: "utf-8", reason: "surrogates not allowed", unit: 1, merges_errors: true };
    encoder.run(vm, string, errors, Vec::new(), |c, out| {
        Ok(c.to_char().map(|c| out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes())).is_some())
    })
}

/// Unless this is the last of the input, an unfinished character at the end is left unconsumed.
pub fn decode(vm: &Vm, bytes: &[u8], errors: &str, is_final: bool) -> PyResult<Decoded> {
    if let Ok(text) = simdutf8::basic::from_utf8(bytes) {
        return Ok(Decoded { text: checked(Wtf8::new(text))?, consumed: bytes.len() });
    }
    let mut decoder = Decoder::new(vm, "utf-8", bytes, errors)?;
    while let Some(chunk) = decoder.input[decoder.at..].utf8_chunks().next() {
        decoder.out.push_str(chunk.valid());
        decoder.at += chunk.valid().len();
        let bad = chunk.invalid().len();
        let reason = match *decoder.rest() {
            [] => break,
            [..0xC2 | 0xF5.., ..] => "invalid start byte",
            // The start of a surrogate, which the handler may accept once it is whole.
            [0xED, 0xA0..=0xBF] if !is_final => break,
            ref rest if rest.len() > bad => "invalid continuation byte",
            _ if is_final => "unexpected end of data",
            _ => break,
        };
        decoder.reject(bad, reason)?;
    }
    decoder.finish()
}
