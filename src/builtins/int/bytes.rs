//! `int.to_bytes` and `int.from_bytes`.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::Int;
use crate::builtins::{bytes, number};
use crate::prelude::*;

fn is_little_endian(vm: &Vm, order: Option<&Value>, what: &str) -> PyResult<bool> {
    match order.map(|order| vm.expect_str(order, what)).transpose()?.map(|order| order.as_bytes()) {
        None | Some(b"big") => Ok(false),
        Some(b"little") => Ok(true),
        Some(_) => raise!(ValueError, "byteorder must be either 'little' or 'big'"),
    }
}

pub(super) fn to_bytes(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([], [length, order, signed]) = args.bind("to_bytes", [], ["length", "byteorder", "*signed"])?;
    let length = length.map_or(Ok(1), |length| vm.to_isize(length))?;
    let is_little_endian = is_little_endian(vm, order, "to_bytes() argument 'byteorder'")?;
    let is_signed = signed.map_or(Ok(false), |signed| vm.truth(signed))?;
    let Ok(length) = usize::try_from(length) else { raise!(ValueError, "length argument must be non-negative") };
    vm.check_allocation(length, 1)?;

    let n = Int::known(this);
    if n.is_negative() && !is_signed {
        raise!(OverflowError, "can't convert negative int to unsigned");
    }
    // The bytes of a negative number are those of its complement, inverted.
    let (unsigned, inversion) = if n.is_negative() { (!&*n.big(), 0xFF) } else { (n.big().into_owned(), 0) };
    let has_sign_bit = is_signed && !matches!(n, Int::Small(0));
    if (unsigned.bit_len() + usize::from(has_sign_bit)).div_ceil(8) > length {
        raise!(OverflowError, "int too big to convert");
    }
    let mut bytes = vec![inversion; length];
    let magnitude = unsigned.as_sign_words().1.iter().flat_map(|word| word.to_le_bytes());
    bytes.iter_mut().zip(magnitude).for_each(|(byte, bits)| *byte ^= bits);
    if !is_little_endian {
        bytes.reverse();
    }
    Ok(Value::bytes(bytes))
}

pub(super) fn from_bytes(vm: &Vm, args: Args<'_>) -> PyResult {
    let (class, args) = args.receiver();
    let ([source], [order, signed]) = args.bind("from_bytes", ["bytes"], ["byteorder", "*signed"])?;
    let is_little_endian = is_little_endian(vm, order, "from_bytes() argument 'byteorder'")?;
    let is_signed = signed.map_or(Ok(false), |signed| vm.truth(signed))?;
    let n = vm.with_bytes(&as_bytes(vm, source)?, |bytes| {
        let n = IBig::from(if is_little_endian { UBig::from_le_bytes(bytes) } else { UBig::from_be_bytes(bytes) });
        let bits = 8 * bytes.len();
        if is_signed && bits > 0 && n.bit_len() == bits { n - (IBig::ONE << bits) } else { n }
    })?;
    number::as_instance_of(vm, class, n.into())
}

/// `bytes(source)`, except that a number is no length here.
fn as_bytes(vm: &Vm, source: &Value) -> PyResult {
    if source.kind() == Kind::Bytes {
        return Ok(source.clone());
    }
    let class = vm.class_of(source);
    let converts = vm.lookup(&class, name!("__bytes__")).is_some() || vm.is_bytes_like(source);
    if !converts && (source.get::<Str>().is_some() || !vm.is_iterable(source)) {
        raise!(TypeError, "cannot convert '{class}' object to bytes");
    }
    let source = if converts { source.clone() } else { vm.iter(source)? };
    vm.call(vm.class(&bytes::BYTES).as_value(), &[source])
}
