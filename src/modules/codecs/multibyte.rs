//! `_multibytecodec` and the `_codecs_*` modules: the Chinese, Japanese and Korean encodings that keep no state.

use std::borrow::Cow;

use encoding_rs::{BIG5, DecoderResult, EUC_JP, EUC_KR, EncoderResult, Encoding, GB18030, GBK, SHIFT_JIS};

use super::{Handler, pair};
use crate::builtins::buffer;
use crate::builtins::codecs::{Decoded, Decoder, Encoder};
use crate::prelude::*;
use crate::runtime::import;

pub static MODULE: ModuleDef = ModuleDef::named("_multibytecodec").types(&[
    &INCREMENTAL_ENCODER,
    &INCREMENTAL_DECODER,
    &STREAM_READER,
    &STREAM_WRITER,
]);

pub static CHINESE: ModuleDef = ModuleDef::named("_codecs_cn").functions(GET_CODEC);
pub static HONG_KONG: ModuleDef = ModuleDef::named("_codecs_hk").functions(GET_CODEC);
pub static ISO_2022: ModuleDef = ModuleDef::named("_codecs_iso2022").functions(GET_CODEC);
pub static JAPANESE: ModuleDef = ModuleDef::named("_codecs_jp").functions(GET_CODEC);
pub static KOREAN: ModuleDef = ModuleDef::named("_codecs_kr").functions(GET_CODEC);
pub static TAIWANESE: ModuleDef = ModuleDef::named("_codecs_tw").functions(GET_CODEC);

/// The tables are those of the web, which follow Microsoft's. A narrower encoding is a subset of one, with exceptions.
#[derive(Clone, Copy)]
struct Codec {
    name: &'static str,
    tables: &'static Encoding,
    /// Whether a sequence that is not ASCII belongs to the encoding.
    has: fn(&[u8]) -> bool,
    /// A character of the tables, and the one that this encoding has in its place.
    exceptions: &'static [(char, char)],
}

trace_fields!(Codec);
payload!(Codec, CODEC);

const JIS_EXCEPTIONS: &[(char, char)] = &[('～', '〜'), ('∥', '‖'), ('－', '−'), ('￠', '¢'), ('￡', '£'), ('￢', '¬')];

natives!(
    static GET_CODEC: Functions;

    /// Return the codec of the encoding with exactly this name.
    fn getcodec(_: &Vm, name: &str) -> PyResult<Ref<Codec>> {
        let codec = |name, tables, has: fn(&[u8]) -> bool, exceptions| Codec { name, tables, has, exceptions };
        let codecs = [
            codec("shift_jis", SHIFT_JIS, |bytes| !matches!(bytes[0], 0x80 | 0x87 | 0xEB..), JIS_EXCEPTIONS),
            codec("cp932", SHIFT_JIS, |_| true, &[]),
            codec("euc_jp", EUC_JP, |bytes| !matches!(bytes[0], 0xAD | 0xF5..), JIS_EXCEPTIONS),
            codec("euc_kr", EUC_KR, |bytes| bytes.iter().all(|&byte| byte > 0xA0), &[]),
            codec("cp949", EUC_KR, |_| true, &[]),
            codec(
                "gb2312",
                GBK,
                |bytes| matches!(bytes, [0xA1..=0xA9 | 0xB0..=0xF7, 0xA1..=0xFE]),
                &[('·', '・'), ('—', '―')],
            ),
            codec("gbk", GBK, |bytes| bytes.len() == 2, &[]),
            codec("gb18030", GB18030, |bytes| bytes.len() > 1, &[]),
            codec("big5", BIG5, |bytes| matches!(bytes[0], 0xA1..=0xF9), &[]),
            codec("cp950", BIG5, |bytes| matches!(bytes[0], 0xA1..=0xF9), &[]),
            codec("big5hkscs", BIG5, |_| true, &[]),
        ];
        let codec = codecs.into_iter().find(|codec| codec.name == name);
        Ok(Ref::new(codec.ok_or_else(|| error!(LookupError, "the '{name}' encoding is not supported"))?))
    }
);

static CODEC: TypeDef = TypeDef::of::<Codec>("_multibytecodec.MultibyteCodec").methods(CODEC_METHODS);

natives!(
    static CODEC_METHODS: Methods;

    /// Return the string in this encoding, and its length.
    fn encode(
        vm: &Vm,
        this: &Ref<Codec>,
        #[named] input: &Value,
        #[named] errors: Handler<'_>,
    ) -> PyResult<[Value; 2]> {
        let text = vm.str(input)?;
        Ok([Value::bytes(this.encode(vm, &text, errors.0)?), text.len().into()])
    }

    /// Return the string that the bytes stand for, and their number.
    fn decode(
        vm: &Vm,
        this: &Ref<Codec>,
        #[named] input: Cow<'_, [u8]>,
        #[named] errors: Handler<'_>,
    ) -> PyResult<[Value; 2]> {
        this.decode(vm, &input, errors.0, true).map(pair)
    }

    /// Like decode(), but a character that is cut off at the end is left unused.
    fn decode_available(
        vm: &Vm,
        this: &Ref<Codec>,
        #[named] input: Cow<'_, [u8]>,
        #[named] errors: Handler<'_>,
    ) -> PyResult<[Value; 2]> {
        this.decode(vm, &input, errors.0, false).map(pair)
    }
);

impl Codec {
    fn sequence_len(&self, bytes: &[u8]) -> usize {
        match *bytes {
            [0x80 | 0xA0..=0xDF | 0xFD.., ..] if self.tables == SHIFT_JIS => 1,
            [0x8F, ..] if self.tables == EUC_JP => 3,
            [_, b'0'..=b'9', ..] if self.tables == GB18030 => 4,
            _ => 2,
        }
    }

    fn decode(&self, vm: &Vm, data: &[u8], errors: &str, is_final: bool) -> PyResult<Decoded> {
        let mut decoder = Decoder::new(vm, self.name, data, errors)?;
        while let rest @ &[first, ..] = decoder.rest() {
            let (len, mut room) = (self.sequence_len(rest), [0; 8]);
            match rest.get(..len).map(|sequence| self.decode_sequence(sequence, &mut room)) {
                _ if first.is_ascii() => decoder.emit(first, 1),
                Some(Some(units)) => {
                    let own = |c| self.exceptions.iter().find(|pair| pair.0 == c).map_or(c, |pair| pair.1);
                    decoder.out.extend(char::decode_utf16(units.iter().copied()).flatten().map(own));
                    decoder.at += len;
                }
                Some(None) => decoder.reject(1, "illegal multibyte sequence")?,
                None if is_final => decoder.reject(rest.len(), "incomplete multibyte sequence")?,
                None => break,
            }
        }
        decoder.finish()
    }

    fn decode_sequence<'a>(&self, sequence: &[u8], room: &'a mut [u16]) -> Option<&'a [u16]> {
        if sequence[0].is_ascii() || !(self.has)(sequence) {
            return None;
        }
        match self.tables.new_decoder_without_bom_handling().decode_to_utf16_without_replacement(sequence, room, true) {
            (DecoderResult::InputEmpty, _, written) => Some(&room[..written]),
            _ => None,
        }
    }

    fn encode(&self, vm: &Vm, text: &Ref<Str>, errors: &str) -> PyResult<Vec<u8>> {
        let encoder =
            Encoder { encoding: self.name, reason: "illegal multibyte sequence", unit: 1, merges_errors: false };
        encoder.run(vm, text, errors, Vec::new(), |c, out| Ok(c.to_char().is_some_and(|c| self.encode_char(c, out))))
    }

    fn encode_char(&self, c: char, out: &mut Vec<u8>) -> bool {
        if c.is_ascii() {
            out.push(c as u8);
            return true;
        }
        let c = match self.exceptions.iter().find(|pair| pair.0 == c || pair.1 == c) {
            Some(&(replaced, _)) if replaced == c => return false,
            pair => pair.map_or(c, |pair| pair.0),
        };
        let mut room = [0; 8];
        let (result, _, written) =
            self.tables.new_encoder().encode_from_utf8_without_replacement(c.encode_utf8(&mut [0; 4]), &mut room, true);
        let is_encoded = result == EncoderResult::InputEmpty && (self.has)(&room[..written]);
        out.extend_from_slice(&room[..if is_encoded { written } else { 0 }]);
        is_encoded
    }
}

/// The library derives each of its classes from one of these and from one in `codecs`, which does the rest.
const fn mixin(name: &'static str) -> TypeDef {
    TypeDef::plain(name).subclassable().constructor(|vm, class, _| {
        if class.layout.native_base.is_some() {
            raise!(TypeError, "cannot create '{class}' instances");
        }
        Ok(vm.new_instance(class, None).into())
    })
}

static STREAM_WRITER: TypeDef = mixin("_multibytecodec.MultibyteStreamWriter");
static STREAM_READER: TypeDef = mixin("_multibytecodec.MultibyteStreamReader").methods(READER_METHODS);
static INCREMENTAL_ENCODER: TypeDef = mixin("_multibytecodec.MultibyteIncrementalEncoder").methods(ENCODER_METHODS);
static INCREMENTAL_DECODER: TypeDef = mixin("_multibytecodec.MultibyteIncrementalDecoder").methods(DECODER_METHODS);

natives!(
    static READER_METHODS: Methods;

    /// Reads text from a stream of bytes in a multibyte encoding.
    #[called("StreamReader")]
    fn __init__(vm: &Vm, this: &Value, #[named] stream: &Value, #[named("strict")] errors: &Value) -> PyResult {
        // A read may end within a character, which the class's own `decode` would refuse.
        let codec = vm.getattr(this, name!("codec"))?;
        vm.setattr(this, name!("decode"), vm.getattr(&codec, name!("decode_available"))?)?;
        let initialize = vm.getattr(&import::attribute(vm, "codecs", "StreamReader")?, name!("__init__"))?;
        vm.call(&initialize, &[this, stream, errors].map(Value::clone))
    }
);

natives!(
    static ENCODER_METHODS: Methods;

    /// Return the bytes for the next piece of text.
    #[name("encode")]
    fn encode_piece(vm: &Vm, this: &Value, #[named] input: &Value, #[named(False)] _final: bool) -> PyResult {
        Ok(convert(vm, this, name!("encode"), input.clone())?.0)
    }
);

natives!(
    static DECODER_METHODS: Methods;

    /// Return the text that the next bytes complete. Unless they are `final`, they may end within a character.
    #[name("decode")]
    fn decode_piece(vm: &Vm, this: &Value, #[named] input: Cow<'_, [u8]>, #[named(False)] r#final: bool) -> PyResult {
        let data = [&pending(vm, this)?[..], &input].concat();
        let method = if r#final { name!("decode") } else { name!("decode_available") };
        let (text, consumed) = convert(vm, this, method, Value::bytes(&data[..]))?;
        set_pending(vm, this, data.get(consumed..).unwrap_or_default())?;
        Ok(text)
    }

    /// Forget any unfinished character.
    fn reset(vm: &Vm, this: &Value) -> PyResult<()> {
        set_pending(vm, this, &[])
    }

    /// Return the bytes of any unfinished character, and 0.
    fn getstate(vm: &Vm, this: &Value) -> PyResult<[Value; 2]> {
        Ok([pending(vm, this)?.into(), 0.into()])
    }

    /// Go back to what getstate() returned.
    fn setstate(vm: &Vm, this: &Value, state: &Value) -> PyResult<()> {
        set_pending(vm, this, &buffer::to_bytes(vm, &vm.getitem(state, &0.into())?)?)
    }
);

/// Calls a method of the object's codec with the object's error handler.
fn convert(vm: &Vm, this: &Value, method: &Ref<Str>, input: Value) -> PyResult<(Value, usize)> {
    let (codec, errors) = (vm.getattr(this, name!("codec"))?, vm.getattr(this, name!("errors"))?);
    let result = vm.call_method(&codec, method, &[input, errors])?;
    Ok((vm.getitem(&result, &0.into())?, vm.to_isize(&vm.getitem(&result, &1.into())?)? as usize))
}

/// The start of a character that the last input ended with.
fn pending(vm: &Vm, this: &Value) -> PyResult<Ref<Bytes>> {
    vm.getattr_optional(this, name!("_pending"))?
        .map_or_else(|| Ok(Bytes::of([])), |bytes| buffer::to_bytes(vm, &bytes))
}

fn set_pending(vm: &Vm, this: &Value, bytes: &[u8]) -> PyResult<()> {
    vm.setattr(this, name!("_pending"), Value::bytes(bytes))
}
