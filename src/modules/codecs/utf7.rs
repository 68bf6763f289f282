//! UTF-7: ASCII, with runs of UTF-16 in base 64 between `+` and `-`.

use crate::builtins::codecs::{Decoded, Decoder};
use crate::modules::binascii::base64::{ALPHABET, digit_value};
use crate::prelude::*;

fn is_direct(byte: &u8) -> bool {
    matches!(byte, b'\t' | b'\n' | b'\r' | b' '..=b'}') && !matches!(byte, b'+' | b'\\')
}

pub(super) fn encode(text: &Wtf8) -> Vec<u8> {
    let (mut out, mut rest) = (Vec::with_capacity(text.len()), text);
    while let Some(&first) = rest.as_bytes().first() {
        if is_direct(&first) || first == b'+' {
            out.push(first);
            out.extend((first == b'+').then_some(b'-'));
            rest = &rest[1..];
            continue;
        }
        let len = rest.as_bytes().iter().position(is_direct).unwrap_or(rest.len());
        let (mut bits, mut count) = (0_u32, 0);
        out.push(b'+');
        for unit in rest[..len].encode_wide() {
            (bits, count) = (bits << 16 | u32::from(unit), count + 16);
            while count >= 6 {
                count -= 6;
                out.push(ALPHABET[(bits >> count) as usize & 63]);
            }
        }
        out.extend((count > 0).then(|| ALPHABET[(bits << (6 - count)) as usize & 63]));
        rest = &rest[len..];
        if rest.as_bytes().first().is_none_or(|&next| next == b'-' || digit_value(next).is_some()) {
            out.push(b'-');
        }
    }
    out
}

pub(super) fn decode(vm: &Vm, data: &[u8], errors: &str, is_final: bool) -> PyResult<Decoded> {
    let mut decoder = Decoder::new(vm, "utf7", data, errors)?;
    loop {
        match *decoder.rest() {
            [] => break,
            [b'+', b'-', ..] => decoder.emit('+', 2),
            [b'+', next, ..] if digit_value(next).is_none() => decoder.reject(2, "ill-formed sequence")?,
            [b'+', ref run @ ..] if !is_final && run.iter().all(|&digit| digit_value(digit).is_some()) => break,
            [b'+', ..] => decode_run(&mut decoder)?,
            [byte @ ..0x80, ..] => decoder.emit(byte, 1),
            _ => decoder.reject(1, "unexpected special character")?,
        }
    }
    decoder.finish()
}

fn decode_run(decoder: &mut Decoder<'_>) -> PyResult<()> {
    let (mut units, mut bits, mut count, mut len) = (Vec::new(), 0_u32, 0, 1);
    for digit in decoder.rest()[1..].iter().map_while(|&digit| digit_value(digit)) {
        (bits, count, len) = (bits << 6 | u32::from(digit), count + 6, len + 1);
        if count >= 16 {
            count -= 16;
            units.push((bits >> count) as u16);
            bits &= (1 << count) - 1;
        }
    }
    let unpaired = units.pop_if(|last| matches!(last, 0xD800..0xDC00));
    decoder.out.push_wtf8(&Wtf8Buf::from_wide(&units));
    match decoder.rest().get(len).copied() {
        None if unpaired.is_some() || count >= 6 || bits != 0 => decoder.reject(len, "unterminated shift sequence"),
        Some(_) if count >= 6 => decoder.reject(len + 1, "partial character in shift sequence"),
        Some(_) if bits != 0 => decoder.reject(len + 1, "non-zero padding bits in shift sequence"),
        next => {
            decoder.out.extend(unpaired.filter(|_| next.is_some_and(|next| next.is_ascii())).map(CodePoint::from));
            decoder.at += len + usize::from(next == Some(b'-'));
            Ok(())
        }
    }
}
