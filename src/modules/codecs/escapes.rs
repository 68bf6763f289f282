//! The backslash escapes of string and bytes literals, as codecs.

use crate::builtins::bytes::hex::digit_value;
use crate::builtins::bytes::{short_escape, write_escaped};
use crate::builtins::codecs::{Decoded, Decoder, latin1};
use crate::builtins::str::push_escape;
use crate::prelude::*;
use crate::runtime::warnings;

pub(super) fn encode_bytes(data: &[u8]) -> Vec<u8> {
    let mut out = String::with_capacity(data.len());
    write_escaped(data, b'\'', &mut out);
    out.into_bytes()
}

pub(super) fn encode_text(text: &Wtf8, is_raw: bool) -> Vec<u8> {
    let mut out = Wtf8Buf::with_capacity(text.len());
    for c in text.code_points() {
        match u8::try_from(c.to_u32()).ok().map(|byte| (byte, short_escape(byte, 0))) {
            Some(_) if is_raw => out.push(c),
            Some((_, Some(escape))) => out.push_str(escape),
            Some((b' '..=b'~', _)) => out.push(c),
            _ => push_escape(&mut out, c),
        }
    }
    latin1::narrow(&out)
}

/// An escape that strings and bytes have in common.
enum Escape {
    LineContinuation,
    /// With the length of the escape, backslash included.
    Code(u32, usize),
}

impl Escape {
    /// Reads what follows a backslash.
    fn read(after: &[u8]) -> Option<Escape> {
        let octal = after.iter().take(3).take_while(|digit| matches!(digit, b'0'..=b'7'));
        let code = match *after.first()? {
            b'\n' => return Some(Escape::LineContinuation),
            b'0'..=b'7' => {
                let code = octal.clone().fold(0, |code, digit| code * 8 + u32::from(digit - b'0'));
                return Some(Escape::Code(code, 1 + octal.count()));
            }
            quoted @ (b'\\' | b'\'' | b'"') => quoted,
            letter => 7 + b"abtnvfr".iter().position(|&known| known == letter)? as u8,
        };
        Some(Escape::Code(code.into(), 2))
    }
}

/// The value of up to `most` hexadecimal digits, and how many there are.
fn read_hex(digits: &[u8], most: usize) -> (u32, usize) {
    let values = digits.iter().take(most).map_while(|&digit| digit_value(digit));
    values.fold((0, 0), |(code, count), value| (code << 4 | u32::from(value), count + 1))
}

/// Warns of the first escape that meant nothing, which is given without its backslash.
fn warn_of(vm: &Vm, invalid: Option<Vec<u8>>, prefix: &str) -> PyResult<()> {
    let Some(escape) = invalid else { return Ok(()) };
    let kind = if escape.len() > 1 { "octal " } else { "" };
    let fault = format!("{prefix}\"\\{}\" is an invalid {kind}escape sequence", latin1::decode(&escape)?);
    warnings::warn(vm, Exc::DeprecationWarning, &format!("{fault}. Such sequences will not work in the future. "), 1)
}

pub fn decode_bytes(vm: &Vm, data: &[u8], errors: &str) -> PyResult<Vec<u8>> {
    let (mut out, mut at, mut invalid) = (Vec::with_capacity(data.len()), 0, None);
    while let [first, after @ ..] = &data[at..] {
        let (byte, len) = match (first, after, Escape::read(after)) {
            (b'\\', [], _) => raise!(ValueError, "Trailing \\ in string"),
            (b'\\', _, Some(Escape::LineContinuation)) => (None, 2),
            (b'\\', _, Some(Escape::Code(code, len))) => {
                invalid = invalid.or_else(|| (code > 0xFF).then(|| after[..3].to_vec()));
                (Some(code as u8), len)
            }
            (b'\\', [b'x', digits @ ..], _) => match (read_hex(digits, 2), errors) {
                ((code, 2), _) => (Some(code as u8), 4),
                ((_, count), "replace") => (Some(b'?'), 2 + count),
                ((_, count), "ignore") => (None, 2 + count),
                (_, "strict") => raise!(ValueError, "invalid \\x escape at position {at}"),
                _ => raise!(ValueError, "decoding error; unknown error handling code: {errors}"),
            },
            _ => {
                invalid = invalid.or_else(|| (*first == b'\\').then(|| after[..1].to_vec()));
                (Some(*first), 1)
            }
        };
        out.extend(byte);
        at += len;
    }
    warn_of(vm, invalid, "b")?;
    Ok(out)
}

/// What the input starts with.
enum Token {
    Char(Option<CodePoint>, usize),
    Invalid(usize, &'static str),
    /// More input might make it whole.
    Unfinished(&'static str),
}

fn hex_token(digits: &[u8], wanted: usize, is_raw: bool) -> Token {
    let truncated = match wanted {
        2 => "truncated \\xXX escape",
        4 => "truncated \\uXXXX escape",
        _ => "truncated \\UXXXXXXXX escape",
    };
    let (code, count) = read_hex(digits, wanted);
    match CodePoint::from_u32(code) {
        _ if count < wanted && count == digits.len() => Token::Unfinished(truncated),
        _ if count < wanted => Token::Invalid(2 + count, truncated),
        None if is_raw => Token::Invalid(2 + count, "\\Uxxxxxxxx out of range"),
        None => Token::Invalid(2 + count, "illegal Unicode character"),
        c => Token::Char(c, 2 + count),
    }
}

fn name_token(braced: &[u8]) -> Token {
    let malformed = "malformed \\N character escape";
    match (braced, memchr::memchr(b'}', braced)) {
        ([], _) | ([b'{', ..], None) => Token::Unfinished(malformed),
        ([b'{', ..], Some(1)) => Token::Invalid(3, malformed),
        ([b'{', ..], Some(end)) => {
            match str::from_utf8(&braced[1..end]).ok().and_then(crate::builtins::str::unicode::character_named) {
                Some(c) => Token::Char(Some(c.into()), end + 3),
                None => Token::Invalid(end + 3, "unknown Unicode character name"),
            }
        }
        _ => Token::Invalid(2, malformed),
    }
}

pub fn decode_text(vm: &Vm, data: &[u8], errors: &str, is_final: bool, is_raw: bool) -> PyResult<Decoded> {
    let mut decoder = Decoder::new(vm, if is_raw { "rawunicodeescape" } else { "unicodeescape" }, data, errors)?;
    let mut invalid = None;
    while let [first, after @ ..] = decoder.rest() {
        let literal = Token::Char(Some((*first).into()), 1);
        let token = match after {
            _ if *first != b'\\' => literal,
            [] if is_raw && is_final => literal,
            [] => Token::Unfinished("\\ at end of string"),
            [b'u', digits @ ..] => hex_token(digits, 4, is_raw),
            [b'U', digits @ ..] => hex_token(digits, 8, is_raw),
            &[escaped, ..] if is_raw => {
                decoder.emit('\\', 1);
                Token::Char(Some(escaped.into()), 1)
            }
            [b'x', digits @ ..] => hex_token(digits, 2, is_raw),
            [b'N', braced @ ..] => name_token(braced),
            _ => match Escape::read(after) {
                Some(Escape::LineContinuation) => Token::Char(None, 2),
                Some(Escape::Code(code, len)) => {
                    invalid = invalid.or_else(|| (code > 0xFF).then(|| after[..3].to_vec()));
                    Token::Char(CodePoint::from_u32(code), len)
                }
                None => {
                    invalid = invalid.or_else(|| Some(after[..1].to_vec()));
                    literal
                }
            },
        };
        match token {
            Token::Char(Some(c), len) => decoder.emit(c, len),
            Token::Char(None, len) => decoder.at += len,
            Token::Invalid(len, reason) => decoder.reject(len, reason)?,
            Token::Unfinished(reason) if is_final => decoder.reject(decoder.rest().len(), reason)?,
            Token::Unfinished(_) => break,
        }
    }
    warn_of(vm, invalid, "")?;
    decoder.finish()
}
