//! File names and other text that the system takes as bytes: UTF-8, with stray bytes as lone surrogates.

use std::borrow::Cow;

use crate::prelude::*;
use crate::upward::builtin;

pub fn decode_os(bytes: &[u8]) -> Ref<Str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return Str::of(text);
    }
    let mut text = Wtf8Buf::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|&byte| CodePoint::from(0xDC00 + u16::from(byte))));
    }
    Str::of(&text)
}

pub fn encode_os<'a>(vm: &Vm, text: &'a Ref<Str>) -> PyResult<Cow<'a, [u8]>> {
    Ok(match text.as_str() {
        Some(text) => Cow::Borrowed(text.as_bytes()),
        None => Cow::Owned(builtin::encode(vm, text, "utf-8", "surrogateescape")?.to_vec()),
    })
}
