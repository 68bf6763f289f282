//! `binascii`: binary data as lines of ASCII, and checksums.

pub(super) mod base64;
mod quoted_printable;
mod uuencode;

use std::borrow::Cow;
use std::cell::OnceCell;

use crate::builtins::bytes::hex::{digit_value, to_hex};
use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("binascii")
    .doc("Conversions between binary data and ASCII.")
    .functions(&[
        def_keywords("a2b_base64", base64::decode),
        def_keywords("b2a_base64", base64::encode),
        def1("a2b_uu", uuencode::decode),
        def_keywords("b2a_uu", uuencode::encode),
        def_keywords("a2b_qp", quoted_printable::decode),
        def_keywords("b2a_qp", quoted_printable::encode),
        def1("a2b_hex", from_hex),
        def1("unhexlify", from_hex),
        def_keywords("b2a_hex", |vm, args| hexlify(vm, args, "b2a_hex")),
        def_keywords("hexlify", |vm, args| hexlify(vm, args, "hexlify")),
        def_positional("crc32", 1, 2, crc32),
        def2("crc_hqx", crc_ccitt),
    ])
    .setup(|vm, namespace| {
        let class = |name, base| vm.new_class(name, &[vm.exception_class(base).to_value()], Dict::empty());
        let error = class("binascii.Error", Exc::ValueError)?;
        namespace.define("Error", vm.state::<ErrorClass>().0.get_or_init(|| error).clone());
        namespace.define("Incomplete", class("binascii.Incomplete", Exc::Exception)?);
        Ok(())
    });

#[derive(Default)]
struct ErrorClass(OnceCell<Ref<Class>>);

/// A `binascii.Error`.
fn malformed(vm: &Vm, message: &str) -> PyErr {
    vm.error_of(vm.state::<ErrorClass>().0.get().expect("the module's setup made the class"), message)
}

/// Encoded data, which may also be a string of ASCII.
fn ascii_data<'a>(vm: &Vm, data: &'a Value) -> PyResult<Cow<'a, [u8]>> {
    match data.get::<Str>() {
        Some(text) if text.is_ascii() => Ok(text.as_bytes().into()),
        Some(_) => raise!(ValueError, "string argument should contain only ASCII characters"),
        None => vm.bytes_if_contiguous(data)?.ok_or_else(|| {
            error!(TypeError, "argument should be bytes, buffer or ASCII string, not '{}'", vm.class_of(data))
        }),
    }
}

fn flag(vm: &Vm, value: Option<&Value>, default: bool) -> PyResult<bool> {
    value.map_or(Ok(default), |value| vm.truth(value))
}

fn hexlify(vm: &Vm, args: Args<'_>, function: &str) -> PyResult {
    let ([data], [separator, group]) = args.bind(function, ["data"], ["sep", "bytes_per_sep"])?;
    vm.with_bytes(data, |_| ())?;
    to_hex(vm, data, separator, group).map(Value::bytes)
}

fn from_hex(vm: &Vm, digits: &Value) -> PyResult {
    let digits = ascii_data(vm, digits)?;
    vm.check_allocation(digits.len(), 1)?;
    let (pairs, []) = digits.as_chunks() else { return Err(malformed(vm, "Odd-length string")) };
    let bytes: Option<Vec<u8>> =
        pairs.iter().map(|&[high, low]| Some(digit_value(high)? << 4 | digit_value(low)?)).collect();
    bytes.map(Value::bytes).ok_or_else(|| malformed(vm, "Non-hexadecimal digit found"))
}

fn low_bits(vm: &Vm, number: &Value) -> PyResult<u32> {
    Ok(u32::try_from(vm.to_big_int(number)? & IBig::from(u32::MAX)).unwrap_or_default())
}

fn crc32(vm: &Vm, args: &[Value]) -> PyResult {
    let mut hasher = crc32fast::Hasher::new_with_initial(args.get(1).map_or(Ok(0), |crc| low_bits(vm, crc))?);
    vm.with_bytes(&args[0], |data| hasher.update(data))?;
    Ok(hasher.finalize().into())
}

fn crc_ccitt(vm: &Vm, data: &Value, initial: &Value) -> PyResult {
    const POLYNOMIAL: u16 = 0x1021;
    let shift = |crc: u16, _| (crc << 1) ^ ((crc >> 15) * POLYNOMIAL);
    let initial = low_bits(vm, initial)? as u16;
    vm.with_bytes(data, |data| {
        data.iter().fold(initial, |crc, &byte| (0..8).fold(crc ^ (u16::from(byte) << 8), shift)).into()
    })
}
