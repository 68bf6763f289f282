//! `_codecs`: the registry's functions, and the codecs that the `encodings` package is built on.

mod charmap;
pub(super) mod escapes;
pub mod multibyte;
mod utf7;

use std::borrow::Cow;

use crate::prelude::*;
use crate::runtime::codecs::registry::{self, Direction};
use crate::runtime::codecs::wide::{Order, Wide};
use crate::runtime::codecs::{CodecChoice, Decoded, latin1, name_argument, utf8};

/// An encoder `(text, errors=None, ...)` of up to `$max` arguments.
macro_rules! encoder {
    ($name:literal, $max:literal, $encode:expr) => {
        def_positional($name, 1, $max, |vm, args| Call { vm, name: $name, args }.encode($encode))
    };
}

/// A decoder `(data, errors=None, ...)` of up to `$max` arguments.
macro_rules! decoder {
    ($name:literal, $max:literal, $decode:expr) => {
        def_positional($name, 1, $max, |vm, args| Call { vm, name: $name, args }.decode($decode))
    };
}

pub static MODULE: ModuleDef = ModuleDef::named("_codecs").functions(&[
    def1("register", |vm, search| registry::register(vm, search).map(Value::from)),
    def1("unregister", |vm, search| {
        registry::unregister(vm, search);
        Ok(Value::NONE)
    }),
    def1("lookup", |vm, name| registry::lookup(vm, name_argument(vm, name, format_args!("lookup() argument"))?)),
    def2("register_error", |vm, name, handler| {
        let name = name_argument(vm, name, format_args!("register_error() argument 1"))?;
        registry::register_error(vm, name, handler).map(Value::from)
    }),
    def1("_unregister_error", |vm, name| {
        let name = name_argument(vm, name, format_args!("_unregister_error() argument"))?;
        registry::unregister_error(vm, name).map(Value::from)
    }),
    def1("lookup_error", |vm, name| {
        registry::lookup_error(vm, name_argument(vm, name, format_args!("lookup_error() argument"))?)
    }),
    def_keywords("encode", |vm, args| convert(vm, args, "encode", Direction::Encode)),
    def_keywords("decode", |vm, args| convert(vm, args, "decode", Direction::Decode)),
    encoder!("utf_8_encode", 2, |call, text, errors| utf8::encode(call.vm, text, errors)),
    decoder!("utf_8_decode", 3, |call, data, errors| utf8::decode(call.vm, data, errors, call.flag(2, false)?)),
    encoder!("ascii_encode", 2, |call, text, errors| latin1::encode_below(call.vm, text, errors, 128)),
    decoder!("ascii_decode", 2, |call, data, errors| all_of(data, latin1::decode_ascii(call.vm, data, errors))),
    encoder!("latin_1_encode", 2, |call, text, errors| latin1::encode_below(call.vm, text, errors, 256)),
    decoder!("latin_1_decode", 2, |_, data, _| all_of(data, latin1::decode(data))),
    encoder!("utf_7_encode", 2, |call, text, _| call.check_escaping(text).map(|()| utf7::encode(text.text()))),
    decoder!("utf_7_decode", 3, |call, data, errors| utf7::decode(call.vm, data, errors, call.flag(2, false)?)),
    encoder!("utf_16_encode", 3, |call, text, errors| Wide::Utf16.encode(call.vm, text, errors, call.order()?)),
    encoder!("utf_16_le_encode", 2, |call, text, errors| Wide::Utf16.encode(call.vm, text, errors, Order::Little)),
    encoder!("utf_16_be_encode", 2, |call, text, errors| Wide::Utf16.encode(call.vm, text, errors, Order::Big)),
    encoder!("utf_32_encode", 3, |call, text, errors| Wide::Utf32.encode(call.vm, text, errors, call.order()?)),
    encoder!("utf_32_le_encode", 2, |call, text, errors| Wide::Utf32.encode(call.vm, text, errors, Order::Little)),
    encoder!("utf_32_be_encode", 2, |call, text, errors| Wide::Utf32.encode(call.vm, text, errors, Order::Big)),
    decoder!("utf_16_decode", 3, |call, data, errors| call.wide(Wide::Utf16, data, errors, Order::Marked)),
    decoder!("utf_16_le_decode", 3, |call, data, errors| call.wide(Wide::Utf16, data, errors, Order::Little)),
    decoder!("utf_16_be_decode", 3, |call, data, errors| call.wide(Wide::Utf16, data, errors, Order::Big)),
    decoder!("utf_32_decode", 3, |call, data, errors| call.wide(Wide::Utf32, data, errors, Order::Marked)),
    decoder!("utf_32_le_decode", 3, |call, data, errors| call.wide(Wide::Utf32, data, errors, Order::Little)),
    decoder!("utf_32_be_decode", 3, |call, data, errors| call.wide(Wide::Utf32, data, errors, Order::Big)),
    def_positional("utf_16_ex_decode", 1, 4, |vm, args| {
        Call { vm, name: "utf_16_ex_decode", args }.decode_with_order(Wide::Utf16)
    }),
    def_positional("utf_32_ex_decode", 1, 4, |vm, args| {
        Call { vm, name: "utf_32_ex_decode", args }.decode_with_order(Wide::Utf32)
    }),
    encoder!("charmap_encode", 3, |call, text, errors| match call.args.get(2).and_then(Value::unless_none) {
        Some(mapping) => charmap::encode(call.vm, text, errors, mapping),
        None => latin1::encode_below(call.vm, text, errors, 256),
    }),
    decoder!("charmap_decode", 3, |call, data, errors| match call.args.get(2).and_then(Value::unless_none) {
        Some(mapping) => charmap::decode(call.vm, data, errors, mapping),
        None => all_of(data, latin1::decode(data)),
    }),
    def1("charmap_build", charmap::build),
    encoder!("unicode_escape_encode", 2, |call, text, _| call
        .check_escaping(text)
        .map(|()| escapes::encode_text(text.text(), false))),
    encoder!("raw_unicode_escape_encode", 2, |call, text, _| call
        .check_escaping(text)
        .map(|()| escapes::encode_text(text.text(), true))),
    decoder!("unicode_escape_decode", 3, |call, data, errors| {
        escapes::decode_text(call.vm, data, errors, call.flag(2, true)?, false)
    }),
    decoder!("raw_unicode_escape_decode", 3, |call, data, errors| {
        escapes::decode_text(call.vm, data, errors, call.flag(2, true)?, true)
    }),
    def_positional("escape_encode", 1, 2, |vm, args| {
        let Some(data) = args[0].get::<Bytes>() else {
            raise!(TypeError, "escape_encode() argument 1 must be bytes, not {}", vm.class_of(&args[0]));
        };
        Call { vm, name: "escape_encode", args }.errors()?;
        vm.check_allocation(data.len(), 8)?;
        Ok(Value::tuple([Value::bytes(escapes::encode_bytes(data)), data.len().into()]))
    }),
    def_positional("escape_decode", 1, 2, |vm, args| {
        let call = Call { vm, name: "escape_decode", args };
        let data = call.data()?;
        Ok(Value::tuple([Value::bytes(escapes::decode_bytes(vm, &data, call.errors()?)?), data.len().into()]))
    }),
    def_positional("readbuffer_encode", 1, 2, |vm, args| {
        let data = Call { vm, name: "readbuffer_encode", args }.data()?;
        Ok(Value::tuple([Value::bytes(&*data), data.len().into()]))
    }),
]);

fn convert(vm: &Vm, args: Args<'_>, function: &str, direction: Direction) -> PyResult {
    let ([input], [encoding, errors]) = args.bind(function, ["obj"], ["encoding", "errors"])?;
    let choice = CodecChoice::parse(vm, function, encoding, errors)?;
    registry::convert(vm, direction, input, choice.encoding, errors.map(|_| choice.errors))
}

fn all_of(data: &[u8], text: PyResult<Ref<Str>>) -> PyResult<Decoded> {
    Ok(Decoded { text: text?, consumed: data.len() })
}

/// A call of one of the codecs.
#[derive(Clone, Copy)]
struct Call<'a> {
    vm: &'a Vm,
    name: &'static str,
    args: &'a [Value],
}

impl<'a> Call<'a> {
    fn errors(self) -> PyResult<&'a str> {
        let errors = self.args.get(1).and_then(Value::unless_none);
        errors.map_or(Ok("strict"), |errors| name_argument(self.vm, errors, format_args!("{}() argument 2", self.name)))
    }

    /// A byte may become four, in a buffer that doubles.
    fn check_escaping(self, text: &Str) -> PyResult<()> {
        self.vm.check_allocation(text.as_bytes().len(), 8)
    }

    fn flag(self, index: usize, default: bool) -> PyResult<bool> {
        self.args.get(index).map_or(Ok(default), |flag| self.vm.truth(flag))
    }

    fn order(self) -> PyResult<Order> {
        Ok(match self.args.get(2).map_or(Ok(0), |order| self.vm.to_isize(order))? {
            ..0 => Order::Little,
            0 => Order::Marked,
            1.. => Order::Big,
        })
    }

    /// The codecs of escapes also take a string, as UTF-8.
    fn data(self) -> PyResult<Cow<'a, [u8]>> {
        match self.args[0].get::<Str>() {
            Some(text) if self.name.contains("escape") || self.name == "readbuffer_encode" => {
                Ok(utf8::encode(self.vm, text, "strict")?.into())
            }
            _ => self.vm.stable_bytes(&self.args[0]),
        }
    }

    fn encode(self, encode: fn(Self, &Ref<Str>, &str) -> PyResult<Vec<u8>>) -> PyResult {
        let Some(text) = self.args[0].get::<Str>() else {
            raise!(TypeError, "{}() argument 1 must be str, not {}", self.name, self.vm.class_of(&self.args[0]));
        };
        Ok(Value::tuple([Value::bytes(encode(self, text, self.errors()?)?), text.len().into()]))
    }

    fn decode(self, decode: fn(Self, &[u8], &str) -> PyResult<Decoded>) -> PyResult {
        let Decoded { text, consumed } = decode(self, &self.data()?, self.errors()?)?;
        Ok(Value::tuple([text.into(), consumed.into()]))
    }

    fn wide(self, wide: Wide, data: &[u8], errors: &str, order: Order) -> PyResult<Decoded> {
        Ok(wide.decode(self.vm, data, errors, order, self.flag(2, false)?)?.0)
    }

    fn decode_with_order(self, wide: Wide) -> PyResult {
        let (decoded, order) =
            wide.decode(self.vm, &self.data()?, self.errors()?, self.order()?, self.flag(3, false)?)?;
        Ok(Value::tuple([decoded.text.into(), decoded.consumed.into(), (order as i64).into()]))
    }
}
