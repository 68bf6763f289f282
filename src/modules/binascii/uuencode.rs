//! One line of uuencoded data: its length, then six bits a character.

use std::borrow::Cow;

use super::base64::{octets, sextets};
use super::{Ascii, malformed};
use crate::prelude::*;

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return up to 45 bytes as one uuencoded line. With `backtick`, a zero is written as that and not as a space.
    fn b2a_uu(vm: &Vm, data: Cow<'_, [u8]>, #[keyword(False)] backtick: bool) -> PyResult<Vec<u8>> {
        if data.len() > 45 {
            return Err(malformed(vm, "At most 45 bytes at once"));
        }
        let values = [data.len() as u8].into_iter().chain(data.chunks(3).flat_map(sextets));
        let digits = values.map(|value| if value == 0 && backtick { b'`' } else { b' ' + value });
        Ok(digits.chain([b'\n']).collect())
    }

    /// Return the bytes that one uuencoded line stands for.
    fn a2b_uu(vm: &Vm, data: Ascii<'_>) -> PyResult<Vec<u8>> {
        let value_of = |digit: u8| digit.wrapping_sub(b' ') & 63;
        let (&count, digits) = data.0.split_first().ok_or_else(|| malformed(vm, "Missing length byte"))?;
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
        Ok(values.as_chunks().0.iter().copied().flat_map(octets).take(len).collect())
    }
);
