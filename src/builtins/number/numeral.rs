//! The text that `int`, `float` and `complex` read.

use std::borrow::Cow;

use crate::prelude::*;

/// The zero of each run of ten decimal digits in Unicode 16.
#[rustfmt::skip]
const ZEROS: [u32; 76] = [
    0x30, 0x660, 0x6F0, 0x7C0, 0x966, 0x9E6, 0xA66, 0xAE6, 0xB66, 0xBE6, 0xC66, 0xCE6, 0xD66, 0xDE6, 0xE50, 0xED0,
    0xF20, 0x1040, 0x1090, 0x17E0, 0x1810, 0x1946, 0x19D0, 0x1A80, 0x1A90, 0x1B50, 0x1BB0, 0x1C40, 0x1C50, 0xA620,
    0xA8D0, 0xA900, 0xA9D0, 0xA9F0, 0xAA50, 0xABF0, 0xFF10, 0x104A0, 0x10D30, 0x10D40, 0x11066, 0x110F0, 0x11136,
    0x111D0, 0x112F0, 0x11450, 0x114D0, 0x11650, 0x116C0, 0x116D0, 0x116DA, 0x11730, 0x118E0, 0x11950, 0x11BF0,
    0x11C50, 0x11D50, 0x11DA0, 0x11F50, 0x16130, 0x16A60, 0x16AC0, 0x16B50, 0x16D70, 0x1CCF0, 0x1D7CE, 0x1D7D8,
    0x1D7E2, 0x1D7EC, 0x1D7F6, 0x1E140, 0x1E2F0, 0x1E4F0, 0x1E5F1, 0x1E950, 0x1FBF0,
];

fn decimal_digit(character: char) -> Option<u32> {
    ZEROS.iter().find_map(|&zero| u32::from(character).checked_sub(zero).filter(|&digit| digit < 10))
}

/// The text with the digits and spaces of other scripts made ASCII.
#[inline]
pub fn of_str(text: &Str) -> Cow<'_, str> {
    if let Some(ascii) = text.as_str().filter(|_| text.is_ascii()) {
        return Cow::Borrowed(ascii);
    }
    let to_ascii = |character: char| match character {
        _ if character.is_ascii() => character,
        _ if character.is_whitespace() => ' ',
        _ => decimal_digit(character).and_then(|digit| char::from_digit(digit, 10)).unwrap_or('?'),
    };
    text.text().code_points().map(CodePoint::to_char_lossy).map(to_ascii).collect()
}

/// The ASCII text of a string or a bytes-like object; `None` for anything else.
#[inline]
pub fn of_value<'a>(vm: &Vm, value: &'a Value) -> PyResult<Option<Cow<'a, str>>> {
    if let Some(text) = value.get::<Str>() {
        return Ok(Some(of_str(text)));
    }
    let to_ascii = |&byte: &u8| if byte.is_ascii() { char::from(byte) } else { '?' };
    vm.is_bytes_like(value).then(|| vm.with_bytes(value, |bytes| bytes.iter().map(to_ascii).collect())).transpose()
}

/// Takes off white space, which unlike Rust's includes the vertical tab.
#[inline]
pub fn trim(text: &str) -> &str {
    text.trim_matches(|character| matches!(character, ' ' | '\t'..='\r'))
}

/// Whether there is a minus, and the text after the sign.
#[inline]
pub fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// `None` unless each underscore stands between two digits.
pub fn without_underscores(text: &str, base: u32) -> Option<Cow<'_, str>> {
    if !text.contains('_') {
        return Some(Cow::Borrowed(text));
    }
    let is_digit = |character: char| character.is_digit(base);
    text.match_indices('_')
        .all(|(at, _)| text[..at].ends_with(is_digit) && text[at + 1..].starts_with(is_digit))
        .then(|| text.replace('_', "").into())
}
