//! Encoding and decoding text. UTF-8, UTF-16, UTF-32, ASCII and Latin-1 need no Python code; other encodings are found in the registry.

pub mod bulk;
mod decoder;
mod encoder;
mod handlers;
pub mod latin1;
pub mod registry;
pub mod utf8;
pub mod wide;

pub use decoder::{Decoded, Decoder};
pub use encoder::Encoder;
use registry::Direction;
use wide::{Order, Wide};

use crate::prelude::*;

/// The encodings that are known without the registry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Native {
    Utf8,
    Ascii,
    Latin1,
}

impl Native {
    #[inline]
    pub fn named(encoding: &str) -> Option<Native> {
        let exactly = |name: &str| match name {
            "utf-8" | "utf8" | "utf_8" | "UTF-8" => Some(Native::Utf8),
            "ascii" | "us_ascii" => Some(Native::Ascii),
            "latin-1" | "latin1" | "latin_1" | "iso_8859_1" | "iso8859_1" => Some(Native::Latin1),
            _ => None,
        };
        exactly(encoding).or_else(|| exactly(&registry::normalize(encoding)))
    }
}

/// In development mode, names are looked up even if the conversion would not need them.
#[inline]
fn check_names(vm: &Vm, encoding: &str, errors: &str, is_empty: bool) -> PyResult<()> {
    if (is_empty || errors != "strict") && vm.config().has_option("dev") {
        registry::lookup_error(vm, errors)?;
        if Native::named(encoding).is_none() {
            registry::lookup(vm, encoding)?;
        }
    }
    Ok(())
}

pub fn encode(vm: &Vm, text: &Ref<Str>, encoding: &str, errors: &str) -> PyResult<Ref<Bytes>> {
    check_names(vm, encoding, errors, text.is_empty())?;
    Ok(Bytes::of(match Native::named(encoding) {
        Some(Native::Utf8) => utf8::encode(vm, text, errors)?,
        Some(Native::Ascii) => latin1::encode_below(vm, text, errors, 128)?,
        Some(Native::Latin1) => latin1::encode_below(vm, text, errors, 256)?,
        None if let Some(wide) = Wide::named(encoding) => wide.encode(vm, text, errors, Order::Marked)?,
        None => {
            let result = registry::convert_text(vm, Direction::Encode, text.as_value(), encoding, errors)?;
            return result.get().cloned().ok_or_else(|| Direction::Encode.wrong_result(vm, encoding, &result));
        }
    }))
}

/// An error handler or a codec may run Python code, so `bytes` must not be borrowed from a mutable object.
pub fn decode(vm: &Vm, bytes: &[u8], encoding: &str, errors: &str) -> PyResult<Ref<Str>> {
    check_names(vm, encoding, errors, bytes.is_empty())?;
    match Native::named(encoding) {
        Some(Native::Utf8) => Ok(utf8::decode(vm, bytes, errors, true)?.text),
        Some(Native::Ascii) => latin1::decode_ascii(vm, bytes, errors),
        Some(Native::Latin1) => latin1::decode(bytes),
        None if bytes.is_empty() => Ok(Str::of("")),
        None if let Some(wide) = Wide::named(encoding) => {
            Ok(wide.decode(vm, bytes, errors, Order::Marked, true)?.0.text)
        }
        None => {
            let input = Value::bytes(vm.copy_of(bytes)?);
            let result = registry::convert_text(vm, Direction::Decode, &input, encoding, errors)?;
            result.get().cloned().ok_or_else(|| Direction::Decode.wrong_result(vm, encoding, &result))
        }
    }
}
