//! One line of uuencoded data: its length, then six bits a character.

use super::base64::{octets, sextets};
use super::{ascii_data, flag, malformed};
use crate::prelude::*;

pub(super) fn encode(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([data], [backtick]) = args.bind("b2a_uu", ["/data"], ["*backtick"])?;
    let (backtick, data) = (flag(vm, backtick, false)?, vm.stable_bytes(data)?);
    if data.len() > 45 {
        return Err(malformed(vm, "At most 45 bytes at once"));
    }
    let values = [data.len() as u8].into_iter().chain(data.chunks(3).flat_map(sextets));
    let digits = values.map(|value| if value == 0 && backtick { b'`' } else { b' ' + value });
    Ok(Value::bytes(digits.chain([b'\n']).collect::<Vec<u8>>()))
}

pub(super) fn decode(vm: &Vm, line: &Value) -> PyResult {
    let line = ascii_data(vm, line)?;
    let value_of = |digit: u8| digit.wrapping_sub(b' ') & 63;
    let (&count, digits) = line.split_first().unwrap_or((&0, &[]));
    let len = usize::from(value_of(count));
    let (digits, trailer) = digits.split_at((len * 4).div_ceil(3).min(digits.len()));
    // Spaces at the end of a line are often lost, so missing digits are zeros.
    let mut values = vec![0; len.div_ceil(3) * 4];
    for (value, &digit) in values.iter_mut().zip(digits) {
        match digit {
            b'\n' | b'\r' => {}
            b' '..=b'`' => *value = value_of(digit),
            _ => return Err(malformed(vm, "Illegal char")),
        }
    }
    if !trailer.iter().all(|byte| b" `\n\r".contains(byte)) {
        return Err(malformed(vm, "Trailing garbage"));
    }
    Ok(Value::bytes(values.as_chunks().0.iter().copied().flat_map(octets).take(len).collect::<Vec<u8>>()))
}
