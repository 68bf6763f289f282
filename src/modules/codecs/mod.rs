//! `_codecs`: the registry's functions, and the codecs that the `encodings` package is built on.

mod charmap;
pub(super) mod escapes;
pub mod multibyte;
mod utf7;

use std::borrow::Cow;

use crate::builtins::buffer;
use crate::builtins::codecs::registry::{self, Direction};
use crate::builtins::codecs::wide::{Order, Wide};
use crate::builtins::codecs::{Decoded, latin1, utf8};
use crate::prelude::*;
use crate::runtime::NativeFunction;
use crate::runtime::native::{FromArgument, Place};

pub static MODULE: ModuleDef = ModuleDef::named("_codecs").functions(FUNCTIONS).setup(|_, namespace| {
    [ENCODERS, DECODERS].into_iter().for_each(|table| NativeFunction::define_all(namespace, "_codecs", table));
    Ok(())
});

/// The name of an error handler, which is "strict" for `None`.
struct Handler<'a>(&'a str);

impl<'a> FromArgument<'a> for Handler<'a> {
    const DEFAULT: Option<&'static str> = Some("None");

    fn from_argument(value: &'a Value, place: Place<'_>) -> PyResult<Handler<'a>> {
        match value.get::<Str>() {
            Some(_) => <&str>::from_argument(value, place).map(Handler),
            None if value.is_none() => Ok(Handler("strict")),
            None => Err(place.refuse("str or None", value)),
        }
    }

    fn absent() -> Option<Handler<'a>> {
        Some(Handler("strict"))
    }
}

/// Bytes, or a string as UTF-8.
struct Escaped<'a>(Cow<'a, [u8]>);

impl<'a> FromArgument<'a> for Escaped<'a> {
    fn from_argument(value: &'a Value, Place { vm, .. }: Place<'_>) -> PyResult<Escaped<'a>> {
        Ok(Escaped(match value.get::<Str>() {
            Some(text) => utf8::encode(vm, text, "strict")?.into(),
            None => buffer::stable_bytes(vm, value)?,
        }))
    }
}

impl AsRef<[u8]> for Escaped<'_> {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl FromArgument<'_> for Order {
    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<Order> {
        Ok(match i32::from_argument(value, place)? {
            ..0 => Order::Little,
            0 => Order::Marked,
            1.. => Order::Big,
        })
    }
}

natives!(
    static FUNCTIONS: Functions;

    /// Add a function that, given the name of an encoding, returns its CodecInfo or None.
    fn register(vm: &Vm, search_function: &Value) -> PyResult<()> {
        registry::register(vm, search_function)
    }

    /// Undo register(), and forget the codecs that were found so far.
    fn unregister(vm: &Vm, search_function: &Value) {
        registry::unregister(vm, search_function);
    }

    /// Return the CodecInfo of an encoding. Raise LookupError if it is unknown.
    fn lookup(vm: &Vm, encoding: &str) -> PyResult {
        registry::lookup(vm, encoding)
    }

    /// Give a name to an error handler: a function from a UnicodeError to (replacement, where to go on).
    fn register_error(vm: &Vm, errors: &str, handler: &Value) -> PyResult<()> {
        registry::register_error(vm, errors, handler)
    }

    /// Undo register_error(). Return whether there was a handler of that name.
    fn _unregister_error(vm: &Vm, errors: &str) -> PyResult<bool> {
        registry::unregister_error(vm, errors)
    }

    /// Return the error handler of that name. Raise LookupError if there is none.
    fn lookup_error(vm: &Vm, name: &str) -> PyResult {
        registry::lookup_error(vm, name)
    }

    /// Return what the encoder of `encoding` makes of the object, with the error handler that `errors` names.
    fn encode(
        vm: &Vm,
        #[named] obj: &Value,
        #[named(omitted, "'utf-8'")] encoding: Option<&str>,
        #[named(omitted, "'strict'")] errors: Option<&str>,
    ) -> PyResult {
        registry::convert(vm, Direction::Encode, obj, encoding.unwrap_or("utf-8"), errors)
    }

    /// Return what the decoder of `encoding` makes of the object, with the error handler that `errors` names.
    fn decode(
        vm: &Vm,
        #[named] obj: &Value,
        #[named(omitted, "'utf-8'")] encoding: Option<&str>,
        #[named(omitted, "'strict'")] errors: Option<&str>,
    ) -> PyResult {
        registry::convert(vm, Direction::Decode, obj, encoding.unwrap_or("utf-8"), errors)
    }

    /// Return the mapping for charmap_encode() that undoes a string used as a table for decoding.
    fn charmap_build(vm: &Vm, map: &Ref<Str>) -> PyResult<Ref<Dict>> {
        charmap::build(vm, map)
    }

    /// Return the bytes as a literal would spell them, and their number.
    fn escape_encode(vm: &Vm, data: &Ref<Bytes>, _errors: Handler<'_>) -> PyResult<[Value; 2]> {
        check_escaping(vm, data)?;
        Ok([Value::bytes(escapes::encode_bytes(data)), data.len().into()])
    }

    /// Return the bytes that the inside of a literal spells, and its length.
    fn escape_decode(vm: &Vm, data: Escaped<'_>, errors: Handler<'_>) -> PyResult<[Value; 2]> {
        Ok([Value::bytes(escapes::decode_bytes(vm, &data.0, errors.0)?), data.0.len().into()])
    }

    /// Return a copy of the data as bytes, and its length.
    fn readbuffer_encode(_: &Vm, data: Escaped<'_>, _errors: Handler<'_>) -> [Value; 2] {
        [Value::bytes(&*data.0), data.0.len().into()]
    }

    /// Like utf_16_decode(), from a given byte order. A third result is the order in force at the end.
    fn utf_16_ex_decode(
        vm: &Vm,
        data: Cow<'_, [u8]>,
        errors: Handler<'_>,
        #[default(0)] byteorder: Order,
        #[default(False)] r#final: bool,
    ) -> PyResult<[Value; 3]> {
        Wide::Utf16.decode(vm, &data, errors.0, byteorder, r#final).map(with_order)
    }

    /// Like utf_32_decode(), from a given byte order. A third result is the order in force at the end.
    fn utf_32_ex_decode(
        vm: &Vm,
        data: Cow<'_, [u8]>,
        errors: Handler<'_>,
        #[default(0)] byteorder: Order,
        #[default(False)] r#final: bool,
    ) -> PyResult<[Value; 3]> {
        Wide::Utf32.decode(vm, &data, errors.0, byteorder, r#final).map(with_order)
    }
);

/// Declares functions of `(str, errors=None, ...)`. Each body gives the bytes.
macro_rules! encoders {
    (|$vm:ident, $text:ident, $errors:ident| $($name:ident($($more:tt)*) $what:literal => $body:expr;)+) => {
        natives!(
            static ENCODERS: Functions;
            $(
                #[doc = concat!("Return the string ", $what, ", and its length.")]
                fn $name($vm: &Vm, $text: &Ref<Str>, $errors: Handler<'_>, $($more)*) -> PyResult<[Value; 2]> {
                    #[allow(unused_variables)]
                    let Handler($errors) = $errors;
                    Ok([Value::bytes($body?), $text.len().into()])
                }
            )+
        );
    };
}

encoders! { |vm, str, errors|
    utf_8_encode() "in UTF-8" => utf8::encode(vm, str, errors);
    ascii_encode() "in ASCII" => latin1::encode_below(vm, str, errors, 128);
    latin_1_encode() "in Latin-1" => latin1::encode_below(vm, str, errors, 256);
    utf_7_encode() "in UTF-7" => check_escaping(vm, str.as_bytes()).map(|()| utf7::encode(str.text()));
    utf_16_encode(#[default(0)] byteorder: Order) "in UTF-16, after a byte order mark if `byteorder` is 0" =>
        Wide::Utf16.encode(vm, str, errors, byteorder);
    utf_16_le_encode() "in little-endian UTF-16" => Wide::Utf16.encode(vm, str, errors, Order::Little);
    utf_16_be_encode() "in big-endian UTF-16" => Wide::Utf16.encode(vm, str, errors, Order::Big);
    utf_32_encode(#[default(0)] byteorder: Order) "in UTF-32, after a byte order mark if `byteorder` is 0" =>
        Wide::Utf32.encode(vm, str, errors, byteorder);
    utf_32_le_encode() "in little-endian UTF-32" => Wide::Utf32.encode(vm, str, errors, Order::Little);
    utf_32_be_encode() "in big-endian UTF-32" => Wide::Utf32.encode(vm, str, errors, Order::Big);
    charmap_encode(mapping: Option<&Value>) "as the bytes that `mapping` has for its code points" => match mapping {
        Some(mapping) => charmap::encode(vm, str, errors, mapping),
        None => latin1::encode_below(vm, str, errors, 256),
    };
    unicode_escape_encode() "in ASCII with the escapes of a literal" =>
        check_escaping(vm, str.as_bytes()).map(|()| escapes::encode_text(str.text(), false));
    raw_unicode_escape_encode() "in Latin-1 with escapes for what that lacks" =>
        check_escaping(vm, str.as_bytes()).map(|()| escapes::encode_text(str.text(), true));
}

/// Declares functions of `(data, errors=None, ...)`. Each body gives a [`Decoded`].
macro_rules! decoders {
    (
        |$vm:ident, $data:ident, $errors:ident|
        $($name:ident($input:ty $(, $($more:tt)+)?) $what:literal => $body:expr;)+
    ) => {
        natives!(
            static DECODERS: Functions;
            $(
                #[doc = concat!("Return the string that ", $what, " stands for, and the number of bytes used.")]
                fn $name($vm: &Vm, $data: $input, $errors: Handler<'_> $(, $($more)+)?) -> PyResult<[Value; 2]> {
                    #[allow(unused_variables)]
                    let ($vm, $data, Handler($errors)) = ($vm, $data.as_ref(), $errors);
                    $body.map(pair)
                }
            )+
        );
    };
}

type Data<'a> = Cow<'a, [u8]>;

decoders! { |vm, data, errors|
    utf_8_decode(Data<'_>, #[default(False)] r#final: bool) "UTF-8" => utf8::decode(vm, data, errors, r#final);
    ascii_decode(Data<'_>) "ASCII" => all_of(data, latin1::decode_ascii(vm, data, errors));
    latin_1_decode(Data<'_>) "Latin-1" => all_of(data, latin1::decode(data));
    utf_7_decode(Data<'_>, #[default(False)] r#final: bool) "UTF-7" => utf7::decode(vm, data, errors, r#final);
    utf_16_decode(Data<'_>, #[default(False)] r#final: bool) "UTF-16" =>
        Wide::Utf16.decode(vm, data, errors, Order::Marked, r#final).map(|(decoded, _)| decoded);
    utf_16_le_decode(Data<'_>, #[default(False)] r#final: bool) "little-endian UTF-16" =>
        Wide::Utf16.decode(vm, data, errors, Order::Little, r#final).map(|(decoded, _)| decoded);
    utf_16_be_decode(Data<'_>, #[default(False)] r#final: bool) "big-endian UTF-16" =>
        Wide::Utf16.decode(vm, data, errors, Order::Big, r#final).map(|(decoded, _)| decoded);
    utf_32_decode(Data<'_>, #[default(False)] r#final: bool) "UTF-32" =>
        Wide::Utf32.decode(vm, data, errors, Order::Marked, r#final).map(|(decoded, _)| decoded);
    utf_32_le_decode(Data<'_>, #[default(False)] r#final: bool) "little-endian UTF-32" =>
        Wide::Utf32.decode(vm, data, errors, Order::Little, r#final).map(|(decoded, _)| decoded);
    utf_32_be_decode(Data<'_>, #[default(False)] r#final: bool) "big-endian UTF-32" =>
        Wide::Utf32.decode(vm, data, errors, Order::Big, r#final).map(|(decoded, _)| decoded);
    charmap_decode(Data<'_>, mapping: Option<&Value>) "the data, by `mapping`," => match mapping {
        Some(mapping) => charmap::decode(vm, data, errors, mapping),
        None => all_of(data, latin1::decode(data)),
    };
    unicode_escape_decode(Escaped<'_>, #[default(True)] r#final: bool) "Latin-1 with the escapes of a literal" =>
        escapes::decode_text(vm, data, errors, r#final, false);
    raw_unicode_escape_decode(Escaped<'_>, #[default(True)] r#final: bool) "Latin-1 with escaped code points" =>
        escapes::decode_text(vm, data, errors, r#final, true);
}

/// A byte may become four, in a buffer that doubles.
fn check_escaping(vm: &Vm, bytes: &[u8]) -> PyResult<()> {
    vm.check_allocation(bytes.len(), 8)
}

fn all_of(data: &[u8], text: PyResult<Ref<Str>>) -> PyResult<Decoded> {
    Ok(Decoded { text: text?, consumed: data.len() })
}

fn pair(Decoded { text, consumed }: Decoded) -> [Value; 2] {
    [text.into(), consumed.into()]
}

fn with_order((Decoded { text, consumed }, order): (Decoded, Order)) -> [Value; 3] {
    [text.into(), consumed.into(), (order as i64).into()]
}
