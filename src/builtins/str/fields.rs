//! The syntax of the templates of `str.format`: literal text, and fields in braces.

use crate::prelude::*;

/// `{name!conversion:spec}`.
pub struct Replacement<'a> {
    pub name: &'a Wtf8,
    pub conversion: Option<CodePoint>,
    pub spec: &'a Wtf8,
}

/// What is left of a template.
pub struct Template<'a>(pub &'a Wtf8);

impl<'a> Template<'a> {
    /// The next literal text, and the field after it.
    #[inline]
    pub fn next_part(&mut self) -> PyResult<Option<(&'a Wtf8, Option<Replacement<'a>>)>> {
        let (text, bytes) = (self.0, self.0.as_bytes());
        let Some(brace) = bytes.iter().position(|byte| matches!(byte, b'{' | b'}')) else {
            self.0 = &text[text.len()..];
            return Ok((!text.is_empty()).then_some((text, None)));
        };
        match bytes[brace..] {
            [b'{', b'{', ..] | [b'}', b'}', ..] => {
                self.0 = &text[brace + 2..];
                Ok(Some((&text[..brace + 1], None)))
            }
            [b'{', _, ..] => {
                self.0 = &text[brace + 1..];
                Ok(Some((&text[..brace], Some(self.field()?))))
            }
            _ => raise!(ValueError, "Single '{}' encountered in format string", char::from(bytes[brace])),
        }
    }

    #[inline]
    fn field(&mut self) -> PyResult<Replacement<'a>> {
        let (text, bytes) = (self.0, self.0.as_bytes());
        let mut at = 0;
        loop {
            match bytes.get(at) {
                None => raise!(ValueError, "expected '}}' before end of string"),
                Some(b'{') => raise!(ValueError, "unexpected '{{' in field name"),
                Some(b'[') => at += bytes[at..].iter().take_while(|&&byte| byte != b']').count(),
                Some(b'}' | b':' | b'!') => break,
                Some(_) => at += 1,
            }
        }
        let mut field = Replacement { name: &text[..at], conversion: None, spec: Default::default() };
        if bytes[at] == b'!' {
            let Some(conversion) = text[at + 1..].code_points().next() else {
                raise!(ValueError, "end of string while looking for conversion specifier");
            };
            field.conversion = Some(conversion).filter(|&conversion| conversion != '\0');
            at += 1 + conversion.len_wtf8();
            if !matches!(bytes.get(at), None | Some(b'}' | b':')) {
                raise!(ValueError, "expected ':' after conversion specifier");
            }
        }
        if bytes.get(at) != Some(&b'}') {
            let start = at + 1;
            let mut depth = 1;
            let closes = |&at: &usize| {
                depth += isize::from(bytes[at] == b'{') - isize::from(bytes[at] == b'}');
                depth == 0
            };
            at =
                (start..bytes.len()).find(closes).ok_or_else(|| error!(ValueError, "unmatched '{{' in format spec"))?;
            field.spec = &text[start..at];
        }
        self.0 = &text[at + 1..];
        Ok(field)
    }
}

/// A step after the first part of a field's name.
pub enum Accessor<'a> {
    Attribute(&'a Wtf8),
    Item(Value),
}

/// What is left of a field's name.
pub struct Accessors<'a>(pub &'a Wtf8);

impl<'a> Accessors<'a> {
    /// Splits a name where its first attribute or item starts.
    #[inline]
    pub fn split(name: &'a Wtf8) -> (&'a Wtf8, Accessors<'a>) {
        let end = name.as_bytes().iter().position(|byte| matches!(byte, b'.' | b'[')).unwrap_or(name.len());
        (&name[..end], Accessors(&name[end..]))
    }

    #[inline]
    pub fn next_accessor(&mut self) -> PyResult<Option<Accessor<'a>>> {
        let (opener, name);
        (opener, name, *self) = match self.0.as_bytes().first() {
            None => return Ok(None),
            Some(b'.') => {
                let (name, rest) = Accessors::split(&self.0[1..]);
                (b'.', name, rest)
            }
            Some(b'[') => match self.0.as_bytes().iter().position(|&byte| byte == b']') {
                Some(end) => (b'[', &self.0[1..end], Accessors(&self.0[end + 1..])),
                None => raise!(ValueError, "Missing ']' in format string"),
            },
            Some(_) => raise!(ValueError, "Only '.' or '[' may follow ']' in format field specifier"),
        };
        if name.is_empty() {
            raise!(ValueError, "Empty attribute in format string");
        }
        Ok(Some(if opener == b'.' { Accessor::Attribute(name) } else { Accessor::Item(key_of(name)?) }))
    }
}

/// The number that `name` spells, if it is all digits.
pub fn number_in(name: &Wtf8) -> PyResult<Option<usize>> {
    let mut number = None;
    for c in name.code_points() {
        let digit = match c.to_char() {
            Some(c) if c.is_ascii() => c.to_digit(10).map(u64::from),
            _ => super::unicode::decimal(c),
        };
        let Some(digit) = digit else { return Ok(None) };
        number = number.unwrap_or(0isize).checked_mul(10).and_then(|tens| tens.checked_add(digit as isize));
        if number.is_none() {
            raise!(ValueError, "Too many decimal digits in format string");
        }
    }
    Ok(number.map(|number| number as usize))
}

/// An int if `name` is all digits, and else a string.
pub fn key_of(name: &Wtf8) -> PyResult {
    Ok(number_in(name)?.map_or_else(|| name.into(), Value::from))
}
