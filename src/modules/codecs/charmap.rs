//! Encodings of one byte a character, given by a table.

use crate::builtins::str::code_point_of;
use crate::prelude::*;
use crate::vm::codecs::{Decoded, Decoder, Encoder};

const UNDEFINED: char = '\u{FFFE}';
const REASON: &str = "character maps to <undefined>";

/// Inverts a decoding table.
pub(super) fn build(vm: &Vm, table: &Value) -> PyResult {
    let table = vm.expect_str(table, "charmap_build() argument")?;
    let mapping = Dict::with_capacity(256);
    for (byte, c) in table.text().code_points().take(256).enumerate().filter(|(_, c)| *c != UNDEFINED) {
        vm.dict_set(&mapping, &c.to_u32().into(), byte.into())?;
    }
    Ok(mapping.into())
}

/// `None` if the mapping has nothing for `code`.
fn look_up(vm: &Vm, mapping: &Value, code: u32) -> PyResult<Option<Value>> {
    let found = match mapping.exact::<Dict>() {
        Some(dict) => vm.dict_get(dict, &code.into())?,
        None => vm.catch(Exc::LookupError, vm.getitem(mapping, &code.into()))?,
    };
    Ok(found.filter(|found| !found.is_none()))
}

pub(super) fn encode(vm: &Vm, text: &Ref<Str>, errors: &str, mapping: &Value) -> PyResult<Vec<u8>> {
    let encoder = Encoder { encoding: "charmap", reason: REASON, unit: 1, merges_errors: true };
    encoder.run(vm, text, errors, Vec::new(), |c, out| {
        let Some(found) = look_up(vm, mapping, c.to_u32())? else { return Ok(false) };
        match (found.as_small_int_like().and_then(|n| u8::try_from(n).ok()), found.get::<Bytes>()) {
            (Some(byte), _) => out.push(byte),
            (_, Some(bytes)) => out.extend_from_slice(bytes),
            _ if found.is_int_like() => raise!(TypeError, "character mapping must be in range(256)"),
            _ => raise!(TypeError, "character mapping must return integer, bytes or None, not {}", vm.class_of(&found)),
        }
        Ok(true)
    })
}

pub(super) fn decode(vm: &Vm, data: &[u8], errors: &str, mapping: &Value) -> PyResult<Decoded> {
    let table: Option<Vec<_>> = mapping.exact::<Str>().map(|table| table.text().code_points().take(256).collect());
    let mut decoder = Decoder::new(vm, "charmap", data, errors);
    while let Some(&byte) = decoder.rest().first() {
        let c = match &table {
            Some(table) => table.get(usize::from(byte)).copied(),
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
                        decoder.out.push_wtf8(text.text());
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
