//! `int.to_bytes` and `int.from_bytes`.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::Int;
use crate::builtins::buffer;
use crate::builtins::{bytes, number};
use crate::prelude::*;

fn is_little_endian(order: Option<&Ref<Str>>) -> PyResult<bool> {
    match order.map(|order| order.as_bytes()) {
        None | Some(b"big") => Ok(false),
        Some(b"little") => Ok(true),
        Some(_) => raise!(ValueError, "byteorder must be either 'little' or 'big'"),
    }
}

natives!(
    pub(super) static METHODS: Methods;

    /// Return the number as `length` bytes, or raise OverflowError if it does not fit.
    ///
    /// `byteorder` is 'big' or 'little': the end that comes first. A negative number needs `signed`, and is in two's
    /// complement.
    #[plain]
    fn to_bytes(
        vm: &Vm,
        this: &Value,
        #[named(1)] length: isize,
        #[named(omitted, "'big'")] byteorder: Option<&Ref<Str>>,
        #[keyword(False)] signed: bool,
    ) -> PyResult<Vec<u8>> {
        let is_little_endian = is_little_endian(byteorder)?;
        let Ok(length) = usize::try_from(length) else { raise!(ValueError, "length argument must be non-negative") };
        vm.check_allocation(length, 1)?;

        let n = Int::known(this);
        if n.is_negative() && !signed {
            raise!(OverflowError, "can't convert negative int to unsigned");
        }
        // The bytes of a negative number are those of its complement, inverted.
        let (unsigned, inversion) = if n.is_negative() { (!&*n.big(), 0xFF) } else { (n.big().into_owned(), 0) };
        let has_sign_bit = signed && !matches!(n, Int::Small(0));
        if (unsigned.bit_len() + usize::from(has_sign_bit)).div_ceil(8) > length {
            raise!(OverflowError, "int too big to convert");
        }
        let mut bytes = vec![inversion; length];
        let magnitude = unsigned.as_sign_words().1.iter().flat_map(|word| word.to_le_bytes());
        bytes.iter_mut().zip(magnitude).for_each(|(byte, bits)| *byte ^= bits);
        if !is_little_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// Return the integer that the bytes stand for. They may also be any iterable of ints.
    ///
    /// `byteorder` is 'big' or 'little': the end that comes first. With `signed` they are in two's complement.
    #[classmethod]
    fn from_bytes(
        vm: &Vm,
        class: &Value,
        #[named] bytes: &Value,
        #[named(omitted, "'big'")] byteorder: Option<&Ref<Str>>,
        #[keyword(False)] signed: bool,
    ) -> PyResult {
        let is_little_endian = is_little_endian(byteorder)?;
        let n = buffer::with_bytes(vm, &as_bytes(vm, bytes)?, |bytes| {
            let n = IBig::from(if is_little_endian { UBig::from_le_bytes(bytes) } else { UBig::from_be_bytes(bytes) });
            let bits = 8 * bytes.len();
            if signed && bits > 0 && n.bit_len() == bits { n - (IBig::ONE << bits) } else { n }
        })?;
        number::as_instance_of(vm, class, n.into())
    }
);

/// `bytes(source)`, except that a number is no length here.
fn as_bytes(vm: &Vm, source: &Value) -> PyResult {
    if source.kind() == Kind::Bytes {
        return Ok(source.clone());
    }
    if vm.has_special(source, name!("__bytes__")) {
        return vm.call(vm.class(&bytes::BYTES).as_value(), std::slice::from_ref(source));
    }
    bytes::contents_of(vm, source, "bytes").map(Value::bytes)
}
