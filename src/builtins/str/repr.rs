//! Strings as quoted literals.

use super::unicode::is_printable;
use crate::builtins::bytes::hex::digits_of;
use crate::builtins::bytes::{quote_for, short_escape};
use crate::prelude::*;

pub fn repr(text: &Str) -> Ref<Str> {
    let mut out = Wtf8Buf::with_capacity(text.as_bytes().len() + 2);
    write_repr(text, &mut out);
    Str::of(&out)
}

/// Like [`repr`], for a string whose size the program chose.
#[inline]
pub fn checked_repr(vm: &Vm, text: &Str) -> PyResult<Ref<Str>> {
    check_escaping(vm, text, |byte| !matches!(byte, b' '..=b'~') | (byte == b'\\') | (byte == b'\''))?;
    Ok(repr(text))
}

/// An escape has at most four bytes for each that it replaces. It is written to a buffer that doubles, and then copied.
#[inline]
fn check_escaping(vm: &Vm, text: &Str, may_be_escaped: impl Fn(u8) -> bool) -> PyResult<()> {
    let bytes = text.as_bytes();
    if bytes.len() < 1 << 20 {
        return Ok(());
    }
    let escaped = bytes.iter().filter(|&&byte| may_be_escaped(byte)).count();
    let size = bytes.len() + escaped * 3 + 2;
    super::check_size(vm, size)?;
    vm.check_allocation(size, if escaped == 0 { 2 } else { 3 })
}

fn write_repr(string: &Str, out: &mut Wtf8Buf) {
    let (text, quote) = (string.text(), quote_for(string.as_bytes()));
    let is_plain = |&byte: &u8| matches!(byte, b' '..=b'~') && byte != quote && byte != b'\\';
    out.push_char(quote.into());
    let mut rest = text;
    loop {
        let plain = rest.as_bytes().iter().take_while(|byte| is_plain(byte)).count();
        out.push_wtf8(&rest[..plain]);
        let Some(c) = rest[plain..].code_points().next() else { break };
        match short_escape(rest.as_bytes()[plain], quote) {
            Some(escape) => out.push_str(escape),
            None if c.is_char_and(is_printable) => out.push(c),
            None => push_escape(out, c),
        }
        rest = &rest[plain + c.len_wtf8()..];
    }
    out.push_char(quote.into());
}

/// Writes the shortest of `\xhh`, `\uhhhh` and `\Uhhhhhhhh`.
pub fn push_escape(out: &mut Wtf8Buf, c: CodePoint) {
    let (letter, size) = match c.to_u32() {
        ..=0xFF => ("\\x", 1),
        0x100..=0xFFFF => ("\\u", 2),
        _ => ("\\U", 4),
    };
    out.push_str(letter);
    out.extend(c.to_u32().to_be_bytes().into_iter().skip(4 - size).flat_map(digits_of).map(char::from));
}

/// What `ascii` does to a `repr`.
pub fn escape_non_ascii(vm: &Vm, string: &Str) -> PyResult<Ref<Str>> {
    check_escaping(vm, string, |byte| !byte.is_ascii())?;
    let mut out = Wtf8Buf::with_capacity(string.as_bytes().len() * 2);
    string.text().code_points().for_each(|c| if c.is_ascii() { out.push(c) } else { push_escape(&mut out, c) });
    Ok(Str::of(&out))
}
