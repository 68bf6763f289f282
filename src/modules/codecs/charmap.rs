//! Encodings of one byte a character, given by a table.

use crate::builtins::codecs::bulk::Sink;
use crate::builtins::codecs::{Decoded, Decoder, Encoder};
use crate::builtins::str::{append, code_point_of};
use crate::prelude::*;

const UNDEFINED: char = '\u{FFFE}';
const REASON: &str = "character maps to <undefined>";
/// From this length on, a text repays making a table for it.
const LONG_TEXT: usize = 128;

/// Inverts a decoding table.
pub(super) fn build(vm: &Vm, table: &Str) -> PyResult<Ref<Dict>> {
    let mapping = Dict::with_capacity(256);
    for (byte, c) in table.text().code_points().take(256).enumerate().filter(|(_, c)| *c != UNDEFINED) {
        vm.dict_set(&mapping, &c.to_u32().into(), byte.into())?;
    }
    Ok(mapping)
}

/// `None` if the mapping has nothing for `code`.
fn look_up(vm: &Vm, mapping: &Value, code: u32) -> PyResult<Option<Value>> {
    let found = match mapping.exact::<Dict>() {
        Some(dict) => vm.dict_get(dict, &code.into())?,
        None => vm.catch(Exc::LookupError, vm.getitem(mapping, &code.into()))?,
    };
    Ok(found.filter(|found| !found.is_none()))
}

/// Looks each character up about once. `None` unless each is one byte.
fn encode_plainly(vm: &Vm, text: &Str, mapping: &Value) -> PyResult<Option<Vec<u8>>> {
    // A character's number, above the byte that stands for it.
    let mut recent = [u32::MAX; 1024];
    vm.check_allocation(text.len(), 1)?;
    let mut bytes = vec![0; text.len()];
    for (byte, code) in bytes.iter_mut().zip(text.text().code_points().map(CodePoint::to_u32)) {
        let known = &mut recent[(code ^ code >> 10) as usize % 1024];
        if *known >> 8 != code {
            let Some(found @ 0..256) = look_up(vm, mapping, code)?.and_then(|n| n.as_small_int()) else {
                return Ok(None);
            };
            *known = code << 8 | found as u32;
        }
        *byte = *known as u8;
    }
    Ok(Some(bytes))
}

/// `None` if a byte is not in the table.
fn decode_plainly(data: &[u8], table: &Str) -> Option<PyResult<Ref<Str>>> {
    // The width of a missing character makes the sum too great.
    let (mut encoded, mut widths) = ([[0; 4]; 256], [1_usize << 32; 256]);
    for (byte, c) in table.text().code_points().take(256).enumerate().filter(|(_, c)| *c != UNDEFINED) {
        widths[byte] = c.encode_wtf8(&mut encoded[byte]).len();
    }
    let size = (data.len() < Str::MAX_BYTES).then(|| data.iter().map(|&byte| widths[usize::from(byte)]).sum())?;
    let write = |out: &mut Sink<'_>| {
        data.iter().map(|&byte| usize::from(byte)).for_each(|byte| out.push_first(encoded[byte], widths[byte]));
    };
    // SAFETY: each byte becomes a character.
    (size <= Str::MAX_BYTES).then(|| unsafe { Sink::string(size, data.len(), write) })
}

pub(super) fn encode(vm: &Vm, text: &Ref<Str>, errors: &str, mapping: &Value) -> PyResult<Vec<u8>> {
    if text.len() >= LONG_TEXT
        && mapping.kind() == Kind::Dict
        && let Some(bytes) = encode_plainly(vm, text, mapping)?
    {
        return Ok(bytes);
    }
    let encoder = Encoder { encoding: "charmap", reason: REASON, unit: 1, merges_errors: true };
    encoder.run(vm, text, errors, Vec::new(), |c, out| {
        let Some(found) = look_up(vm, mapping, c.to_u32())? else { return Ok(false) };
        match (found.as_small_int_like().and_then(|n| u8::try_from(n).ok()), found.get::<Bytes>()) {
            (Some(byte), _) => out.push(byte),
            (_, Some(bytes)) => vm.reserve(out, bytes.len()).map(|()| out.extend_from_slice(bytes))?,
            _ if found.is_int_like() => raise!(TypeError, "character mapping must be in range(256)"),
            _ => raise!(TypeError, "character mapping must return integer, bytes or None, not {}", vm.class_of(&found)),
        }
        Ok(true)
    })
}

pub(super) fn decode(vm: &Vm, data: &[u8], errors: &str, mapping: &Value) -> PyResult<Decoded> {
    let table = mapping.exact::<Str>();
    if let Some(text) = table.filter(|_| data.len() >= LONG_TEXT).and_then(|table| decode_plainly(data, table)) {
        return Ok(Decoded { text: text?, consumed: data.len() });
    }
    let mut decoder = Decoder::new(vm, "charmap", data, errors)?;
    while let Some(&byte) = decoder.rest().first() {
        let c = match table {
            Some(table) => table.code_point(byte.into()),
            None => match look_up(vm, mapping, byte.into())? {
                None => None,
                Some(found) if found.is_int_like() => Some(
                    (found.as_small_int_like().and_then(code_point_of))
                        .ok_or_else(|| error!(TypeError, "character mapping must be in range(0x110000)"))?,
                ),
                Some(found) => match found.get::<Str>() {
                    None => raise!(TypeError, "character mapping must return integer, None or str"),
                    Some(text) if text.len() == 1 => text.code_point(0),
                    Some(text) => {
                        append(vm, &mut decoder.out, text.text())?;
                        decoder.at += 1;
                        continue;
                    }
                },
            },
        };
        match c.filter(|c| *c != UNDEFINED) {
            Some(c) => decoder.emit(c, 1),
            None => decoder.reject(1, REASON)?,
        }
    }
    decoder.finish()
}
