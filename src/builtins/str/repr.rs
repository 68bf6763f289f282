//! Strings as quoted literals.

use rustpython_unicode::classify::is_printable;

use crate::builtins::bytes::{quote_for, short_escape};
use crate::prelude::*;

pub fn repr(text: &Str) -> Ref<Str> {
    let mut out = Wtf8Buf::with_capacity(text.as_bytes().len() + 2);
    write_repr(text, &mut out);
    Str::of(&out)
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
    out.push_str(&match c.to_u32() {
        code @ ..=0xFF => format!("\\x{code:02x}"),
        code @ ..=0xFFFF => format!("\\u{code:04x}"),
        code => format!("\\U{code:08x}"),
    });
}

/// What `ascii` does to a `repr`.
pub fn escape_non_ascii(string: &Ref<Str>) -> Ref<Str> {
    if string.is_ascii() {
        return string.clone();
    }
    let mut out = Wtf8Buf::with_capacity(string.as_bytes().len() * 2);
    string.text().code_points().for_each(|c| if c.is_ascii() { out.push(c) } else { push_escape(&mut out, c) });
    Str::of(&out)
}
