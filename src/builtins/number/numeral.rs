//! The text that `int`, `float` and `complex` read.

use std::borrow::Cow;

use crate::builtins::buffer;
use crate::prelude::*;

/// The value of a decimal digit of any script.
pub fn decimal_digit(character: CodePoint) -> Option<u32> {
    crate::builtins::str::unicode::decimal(character).map(|digit| digit as u32)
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
        _ => decimal_digit(character.into()).and_then(|digit| char::from_digit(digit, 10)).unwrap_or('?'),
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
    buffer::is_bytes_like(vm, value)
        .then(|| buffer::with_bytes(vm, value, |bytes| bytes.iter().map(to_ascii).collect()))
        .transpose()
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
