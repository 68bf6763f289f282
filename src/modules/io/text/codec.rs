//! The encoder and decoder of a text stream: native for the commonest encodings, the library's for the rest.

use std::cell::Cell;

use crate::builtins::codecs;
use crate::modules::io::newlines::{call_decoder, unpack_state};
use crate::prelude::*;
use crate::runtime::import;

#[derive(Clone, Copy, Default, PartialEq)]
enum Family {
    #[default]
    Utf8,
    /// ASCII and Latin-1: a byte for each character, with ASCII as itself.
    SingleByte,
    Other,
}

#[derive(Default)]
pub(super) struct Codec {
    pub encoding: Field<Option<Ref<Str>>>,
    pub errors: Field<Option<Ref<Str>>>,
    family: Cell<Family>,
    /// Incremental codec objects, for `Family::Other` only.
    encoder: Field<Option<Value>>,
    decoder: Field<Option<Value>>,
    /// The start of a UTF-8 sequence that the next piece completes.
    undecoded: Cell<Vec<u8>>,
}

trace_fields!(Codec: encoder, decoder);

fn family_of(encoding: &Str) -> Family {
    let is = |names: &[&str]| names.iter().any(|name| name.as_bytes().eq_ignore_ascii_case(encoding.as_bytes()));
    if is(&["utf-8", "utf8", "utf_8"]) {
        Family::Utf8
    } else if is(&["ascii", "us-ascii", "latin-1", "latin1", "latin_1", "iso-8859-1"]) {
        Family::SingleByte
    } else {
        Family::Other
    }
}

/// The length of the unfinished UTF-8 sequence that `bytes` ends with.
fn unfinished_tail(bytes: &[u8]) -> usize {
    let lead = bytes.iter().rev().take(3).position(|byte| byte & 0xC0 != 0x80);
    let tail = lead.map_or(&[][..], |lead| &bytes[bytes.len() - lead - 1..]);
    let is_unfinished = str::from_utf8(tail).is_err_and(|error| error.error_len().is_none());
    // Two bytes of a surrogate wait for the third, which `surrogatepass` accepts.
    if is_unfinished || matches!(tail, [0xED, 0xA0..=0xBF]) { tail.len() } else { 0 }
}

impl Codec {
    pub fn select(&self, vm: &Vm, encoding: Ref<Str>, errors: Ref<Str>, reads: bool, writes: bool) -> PyResult<()> {
        for name in [&encoding, &errors].into_iter().filter(|name| name.as_str().is_none()) {
            codecs::encode(vm, name, "utf-8", "strict")?;
        }
        let family = family_of(&encoding);
        let (mut encoder, mut decoder) = (None, None);
        if family == Family::Other {
            let info = vm.call(&import::attribute(vm, "_codecs", "lookup")?, &[encoding.to_value()])?;
            if let Some(is_text) = vm.getattr_optional(&info, name!("_is_text_encoding"))?
                && !vm.truth(&is_text)?
            {
                raise!(LookupError, "'{encoding}' is not a text encoding");
            }
            let make = |factory| vm.call_method(&info, factory, &[errors.to_value()]);
            decoder = reads.then(|| make(name!("incrementaldecoder"))).transpose()?;
            encoder = writes.then(|| make(name!("incrementalencoder"))).transpose()?;
        }
        self.family.set(family);
        self.encoder.set(encoder);
        self.decoder.set(decoder);
        self.encoding.set(Some(encoding));
        self.errors.set(Some(errors));
        self.undecoded.take();
        Ok(())
    }

    /// Whether the encoding depends on what came before, as with a byte-order mark.
    pub fn has_state(&self) -> bool {
        self.family.get() == Family::Other
    }

    fn with_names<T>(&self, convert: impl FnOnce(&str, &str) -> T) -> T {
        let (encoding, errors) = (self.encoding.get(), self.errors.get());
        let [encoding, errors] = [&encoding, &errors].map(|name| name.as_ref().and_then(|name| name.as_str()));
        convert(encoding.unwrap_or("utf-8"), errors.unwrap_or("strict"))
    }

    /// Whether the string's own bytes are its encoding.
    #[inline]
    pub fn keeps(&self, text: &Str) -> bool {
        match self.family.get() {
            Family::Utf8 => text.as_str().is_some(),
            Family::SingleByte => text.is_ascii(),
            Family::Other => false,
        }
    }

    pub fn encode(&self, vm: &Vm, text: &Ref<Str>) -> PyResult<Ref<Bytes>> {
        let Some(encoder) = self.encoder.get() else {
            return self.with_names(|encoding, errors| codecs::encode(vm, text, encoding, errors));
        };
        let encoded = vm.call_method(&encoder, name!("encode"), &[text.to_value()])?;
        let bytes = encoded.get::<Bytes>().cloned();
        bytes.ok_or_else(|| error!(TypeError, "encoder should return a bytes object, not '{}'", vm.class_of(&encoded)))
    }

    /// Tells the encoder whether it is at the start of the stream, where a byte-order mark goes.
    pub fn restart_encoder(&self, vm: &Vm, at_start: bool) -> PyResult<()> {
        match self.encoder.get() {
            Some(encoder) if at_start => vm.call_method(&encoder, name!("reset"), &[]).map(drop),
            Some(encoder) => vm.call_method(&encoder, name!("setstate"), &[0.into()]).map(drop),
            None => Ok(()),
        }
    }

    pub fn decode(&self, vm: &Vm, mut bytes: Vec<u8>, is_last: bool) -> PyResult<Wtf8Buf> {
        if let Some(decoder) = self.decoder.get() {
            return call_decoder(vm, &decoder, Value::bytes(bytes), is_last);
        }
        let is_utf8 = self.family.get() == Family::Utf8;
        if is_utf8 {
            bytes.splice(..0, self.undecoded.take());
            if !is_last {
                self.undecoded.set(bytes.split_off(bytes.len() - unfinished_tail(&bytes)));
            }
        }
        if is_utf8 || bytes.is_ascii() {
            match String::from_utf8(bytes) {
                Ok(text) => return Ok(text.into()),
                Err(error) => bytes = error.into_bytes(),
            }
        }
        Ok(self.with_names(|encoding, errors| codecs::decode(vm, &bytes, encoding, errors))?.text().to_owned())
    }

    /// The bytes that the decoder holds back, and the flags of its state before them.
    pub fn decoder_state(&self, vm: &Vm) -> PyResult<(Vec<u8>, u64)> {
        let Some(decoder) = self.decoder.get() else {
            let undecoded = self.undecoded.take();
            self.undecoded.set(undecoded.clone());
            return Ok((undecoded, 0));
        };
        let (undecoded, flags) = unpack_state(vm, &vm.call_method(&decoder, name!("getstate"), &[])?)?;
        Ok((undecoded.to_vec(), flags))
    }

    /// `None` stands for the state at the start of the stream.
    pub fn set_decoder_state(&self, vm: &Vm, state: Option<(Vec<u8>, u64)>) -> PyResult<()> {
        match (self.decoder.get(), state) {
            (None, state) => self.undecoded.set(state.unwrap_or_default().0),
            (Some(decoder), None) => drop(vm.call_method(&decoder, name!("reset"), &[])?),
            (Some(decoder), Some((undecoded, flags))) => {
                vm.call_method(&decoder, name!("setstate"), &[Value::tuple([Value::bytes(undecoded), flags.into()])])?;
            }
        }
        Ok(())
    }
}
