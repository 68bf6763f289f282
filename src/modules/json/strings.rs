//! JSON's string literals.

use std::borrow::Cow;

use crate::builtins::bytes::hex::{digit_value, digits_of};
use crate::builtins::str::reserve;
use crate::prelude::*;

/// The letters that may follow a backslash, and what they stand for.
const ESCAPES: [(u8, char); 7] =
    [(b'"', '"'), (b'\\', '\\'), (b'n', '\n'), (b't', '\t'), (b'r', '\r'), (b'b', '\x08'), (b'f', '\x0C')];

/// How many bytes at the start need no escape: none is a quote, a backslash, a control character or above `highest`.
#[inline(always)]
fn plain_len(bytes: &[u8], highest: u8) -> usize {
    let is_special = |&byte: &u8| (byte == b'"') | (byte == b'\\') | (byte < b' ') | (byte > highest);
    // With no early exit inside a block, each becomes a few vector instructions.
    let is_plain_block = |block: &&[u8; 16]| !block.iter().fold(false, |any, byte| any | is_special(byte));
    let skipped = bytes.as_chunks().0.iter().take_while(is_plain_block).count() * 16;
    bytes[skipped..].iter().position(is_special).map_or(bytes.len(), |rest| skipped + rest)
}

pub(super) fn write_quoted(vm: &Vm, out: &mut Wtf8Buf, mut text: &Wtf8, ascii_only: bool) -> PyResult<()> {
    const LONGEST_ESCAPE: usize = 12;
    out.push_str("\"");
    loop {
        let plain = plain_len(text.as_bytes(), if ascii_only { b'~' } else { u8::MAX });
        reserve(vm, out, plain + LONGEST_ESCAPE)?;
        out.push_wtf8(&text[..plain]);
        let Some(c) = text[plain..].code_points().next() else { break };
        let (special, rest) = (&text[plain..plain + c.len_wtf8()], &text[plain + c.len_wtf8()..]);
        match ESCAPES.iter().find(|(_, meaning)| c == *meaning) {
            Some(&(letter, _)) => out.extend(['\\', letter.into()]),
            None => special.encode_wide().for_each(|unit| {
                out.push_str("\\u");
                out.extend(unit.to_be_bytes().into_iter().flat_map(digits_of).map(char::from));
            }),
        }
        text = rest;
    }
    out.push_str("\"");
    Ok(())
}

/// What is wrong, and at which byte.
pub(super) type Fault = (&'static str, usize);

/// Reads the literal whose opening quote is just before `*at`, and moves past it.
#[inline]
pub(super) fn read_quoted<'a>(document: &'a Wtf8, at: &mut usize, is_strict: bool) -> Result<Cow<'a, Wtf8>, Fault> {
    let (start, bytes) = (*at, document.as_bytes());
    let mut unescaped = Wtf8Buf::new();
    loop {
        let end = *at + plain_len(&bytes[*at..], u8::MAX);
        let plain = &document[*at..end];
        let (c, len) = match bytes[end..] {
            [b'"', ..] if *at == start => {
                *at = end + 1;
                return Ok(Cow::Borrowed(plain));
            }
            [b'"', ..] => {
                *at = end + 1;
                unescaped.push_wtf8(plain);
                return Ok(Cow::Owned(unescaped));
            }
            [] | [b'\\'] => return Err(("Unterminated string starting at", start.wrapping_sub(1))),
            [b'\\', b'u', ..] => read_code_point(&bytes[end..]).ok_or(("Invalid \\uXXXX escape", end + 1))?,
            [b'\\', b'/', ..] => ('/'.into(), 2),
            [b'\\', letter, ..] => match ESCAPES.iter().find(|(known, _)| *known == letter) {
                Some(&(_, meaning)) => (meaning.into(), 2),
                None => return Err(("Invalid \\escape", end)),
            },
            _ if is_strict => return Err(("Invalid control character at", end)),
            [control, ..] => (control.into(), 1),
        };
        unescaped.push_wtf8(plain);
        unescaped.push(c);
        *at = end + len;
    }
}

/// Reads one `\uXXXX`, or two that are a pair of surrogates.
fn read_code_point(bytes: &[u8]) -> Option<(CodePoint, usize)> {
    let unit = |escape: &[u8]| {
        let digits = escape.strip_prefix(b"\\u")?.get(..4)?;
        digits.iter().try_fold(0, |unit: u16, &digit| Some(unit << 4 | u16::from(digit_value(digit)?)))
    };
    let first = CodePoint::from(unit(bytes)?);
    let pair = first
        .to_lead_surrogate()
        .and_then(|lead| Some(lead.merge(CodePoint::from(unit(&bytes[6..])?).to_trail_surrogate()?)));
    Some(pair.map_or((first, 6), |c| (c.into(), 12)))
}
