//! `binascii`: binary data as lines of ASCII, and checksums.

pub(super) mod base64;
mod quoted_printable;
mod uuencode;

use std::borrow::Cow;
use std::cell::OnceCell;

use crate::builtins::buffer;
use crate::builtins::bytes::hex::{digit_value, to_hex};
use crate::prelude::*;
use crate::runtime::NativeFunction;
use crate::runtime::native::{FromArgument, Place};

pub static MODULE: ModuleDef = ModuleDef::named("binascii")
    .doc("Conversions between binary data and ASCII.")
    .functions(FUNCTIONS)
    .setup(|vm, namespace| {
        for table in [base64::FUNCTIONS, quoted_printable::FUNCTIONS, uuencode::FUNCTIONS] {
            NativeFunction::define_all(namespace, "binascii", table);
        }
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
struct Ascii<'a>(Cow<'a, [u8]>);

impl<'a> FromArgument<'a> for Ascii<'a> {
    fn from_argument(data: &'a Value, Place { vm, .. }: Place<'_>) -> PyResult<Ascii<'a>> {
        match data.get::<Str>() {
            Some(text) if text.is_ascii() => Ok(Ascii(text.as_bytes().into())),
            Some(_) => raise!(ValueError, "string argument should contain only ASCII characters"),
            None => buffer::bytes_if_contiguous(vm, data)?.map(Ascii).ok_or_else(|| {
                error!(TypeError, "argument should be bytes, buffer or ASCII string, not '{}'", vm.class_of(data))
            }),
        }
    }
}

fn low_bits(number: IBig) -> u32 {
    u32::try_from(number & IBig::from(u32::MAX)).unwrap_or_default()
}

natives!(
    static FUNCTIONS: Functions;

    /// Return two hexadecimal digits for each byte, as bytes. `sep` and `bytes_per_sep` are as in bytes.hex().
    fn hexlify(
        vm: &Vm,
        #[named] data: &Value,
        #[named(omitted)] sep: Option<&Value>,
        #[named(1)] bytes_per_sep: i32,
    ) -> PyResult<Vec<u8>> {
        buffer::with_bytes(vm, data, |_| ())?;
        to_hex(vm, data, sep, bytes_per_sep)
    }

    /// The same as hexlify().
    fn b2a_hex(
        vm: &Vm,
        #[named] data: &Value,
        #[named(omitted)] sep: Option<&Value>,
        #[named(1)] bytes_per_sep: i32,
    ) -> PyResult<Vec<u8>> {
        hexlify(vm, data, sep, bytes_per_sep)
    }

    /// Return the bytes that pairs of hexadecimal digits stand for.
    fn unhexlify(vm: &Vm, hexstr: Ascii<'_>) -> PyResult<Vec<u8>> {
        vm.check_allocation(hexstr.0.len(), 1)?;
        let (pairs, []) = hexstr.0.as_chunks() else { return Err(malformed(vm, "Odd-length string")) };
        let bytes: Option<Vec<u8>> =
            pairs.iter().map(|&[high, low]| Some(digit_value(high)? << 4 | digit_value(low)?)).collect();
        bytes.ok_or_else(|| malformed(vm, "Non-hexadecimal digit found"))
    }

    /// The same as unhexlify().
    fn a2b_hex(vm: &Vm, hexstr: Ascii<'_>) -> PyResult<Vec<u8>> {
        unhexlify(vm, hexstr)
    }

    /// Return the checksum that ZIP uses. `crc` is that of the data before this.
    fn crc32(vm: &Vm, data: &Value, #[default(0)] crc: IBig) -> PyResult<u32> {
        let mut hasher = crc32fast::Hasher::new_with_initial(low_bits(crc));
        buffer::with_bytes(vm, data, |data| hasher.update(data))?;
        Ok(hasher.finalize())
    }

    /// Return the CRC-CCITT checksum, of 16 bits. `crc` is that of the data before this.
    fn crc_hqx(vm: &Vm, data: &Value, crc: IBig) -> PyResult<u32> {
        const POLYNOMIAL: u16 = 0x1021;
        let shift = |crc: u16, _| (crc << 1) ^ ((crc >> 15) * POLYNOMIAL);
        let initial = low_bits(crc) as u16;
        buffer::with_bytes(vm, data, |data| {
            data.iter().fold(initial, |crc, &byte| (0..8).fold(crc ^ (u16::from(byte) << 8), shift)).into()
        })
    }
);
