//! Base 64. Decoding skips what is not a digit unless it is strict, which the usual crates cannot do.

use std::borrow::Cow;

use super::{Ascii, malformed};
use crate::prelude::*;

pub const ALPHABET: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

#[inline]
pub fn digit_value(digit: u8) -> Option<u8> {
    static VALUES: [Option<u8>; 256] = {
        let (mut values, mut value) = ([None; 256], 0);
        while value < ALPHABET.len() {
            values[ALPHABET[value] as usize] = Some(value as u8);
            value += 1;
        }
        values
    };
    VALUES[usize::from(digit)]
}

/// Up to three bytes, filled with zeros, as four groups of six bits.
#[inline]
pub(super) fn sextets(bytes: &[u8]) -> [u8; 4] {
    let byte = |index: usize| bytes.get(index).copied().unwrap_or(0);
    let bits = u32::from_be_bytes([0, byte(0), byte(1), byte(2)]);
    [18, 12, 6, 0].map(|shift| (bits >> shift) as u8 & 63)
}

/// Undoes [`sextets`].
#[inline]
pub(super) fn octets([a, b, c, d]: [u8; 4]) -> [u8; 3] {
    [a << 2 | b >> 4, b << 4 | c >> 2, c << 6 | d]
}

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the data in base 64, as one line.
    fn b2a_base64(vm: &Vm, data: Cow<'_, [u8]>, #[keyword(True)] newline: bool) -> PyResult<Vec<u8>> {
        vm.check_allocation(data.len().div_ceil(3), 4)?;
        let mut out = Vec::with_capacity(data.len().div_ceil(3) * 4 + usize::from(newline));
        data.chunks(3)
            .for_each(|group| out.extend_from_slice(&sextets(group).map(|value| ALPHABET[usize::from(value)])));
        let unpadded = (data.len() * 4).div_ceil(3);
        out[unpadded..].fill(b'=');
        out.extend(newline.then_some(b'\n'));
        Ok(out)
    }

    /// Return the bytes that base 64 stands for. What does not belong in it is skipped, or with `strict_mode` refused.
    fn a2b_base64(vm: &Vm, data: Ascii<'_>, #[keyword(False)] strict_mode: bool) -> PyResult<Vec<u8>> {
        let Ascii(data) = data;
        let refuse_if = |wrong: bool, message| if wrong && strict_mode { Err(malformed(vm, message)) } else { Ok(()) };
        vm.check_allocation(data.len() / 4, 3)?;
        let mut out = Vec::with_capacity(data.len() / 4 * 3 + 2);
        let (mut group, mut filled, mut pads) = ([0; 4], 0, 0);
        for (at, &byte) in data.iter().enumerate() {
            if let Some(value) = digit_value(byte) {
                refuse_if(filled + pads >= 4, "Excess data after padding")?;
                refuse_if(pads > 0, "Discontinuous padding not allowed")?;
                (group[filled], filled, pads) = (value, (filled + 1) % 4, 0);
                if filled == 0 {
                    out.extend_from_slice(&octets(group));
                }
            } else if byte == b'=' {
                refuse_if(at == 0, "Leading padding not allowed")?;
                refuse_if(filled == 0 || filled + pads >= 4, "Excess padding not allowed")?;
                if filled == 1 && strict_mode {
                    break;
                }
                pads += 1;
            } else {
                refuse_if(true, "Only base64 data is allowed")?;
            }
        }
        match filled {
            0 => Ok(out),
            1 => {
                let count = format!("number of data characters ({})", out.len() / 3 * 4 + 1);
                Err(malformed(
                    vm,
                    &format!("Invalid base64-encoded string: {count} cannot be 1 more than a multiple of 4"),
                ))
            }
            _ if filled + pads < 4 => Err(malformed(vm, "Incorrect padding")),
            _ => {
                out.extend_from_slice(&octets(group)[..filled - 1]);
                Ok(out)
            }
        }
    }
);
