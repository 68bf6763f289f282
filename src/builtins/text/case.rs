//! Changing case, and testing for classes of characters. Binary types know only ASCII.

use rustpython_unicode::{case, classify};

use super::Text;
use super::strip::skip_spaces;
use crate::prelude::*;

pub const CASE: &[NativeDef] = &[
    def1("lower", |vm, this| convert(vm, this, <[u8]>::make_ascii_lowercase, Wtf8::to_lowercase)),
    def1("upper", |vm, this| convert(vm, this, <[u8]>::make_ascii_uppercase, Wtf8::to_uppercase)),
    def1("capitalize", |vm, this| convert(vm, this, capitalize, case::capitalize_wtf8)),
    def1("title", |vm, this| convert(vm, this, title, case::title_wtf8)),
    def1("swapcase", |vm, this| convert(vm, this, swap_case, case::swapcase_wtf8)),
    def1("isalpha", |_, this| all(this, u8::is_ascii_alphabetic, classify::is_alpha)),
    def1("isalnum", |_, this| all(this, u8::is_ascii_alphanumeric, classify::is_alnum)),
    def1("isdigit", |_, this| all(this, u8::is_ascii_digit, classify::is_digit)),
    def1("isspace", |_, this| {
        let text = Text::of(this);
        Ok((!text.is_empty() && skip_spaces(&text, 0, text.is_str()) == text.len()).into())
    }),
    def1("isascii", |_, this| {
        Ok(this.get::<Str>().map_or_else(|| Text::of(this).is_ascii(), |string| string.is_ascii()).into())
    }),
    def1("islower", |_, this| every_cased(this, |case, _| case == Case::Lower)),
    def1("isupper", |_, this| every_cased(this, |case, _| case == Case::Upper)),
    def1("istitle", |_, this| every_cased(this, |case, follows_cased| (case == Case::Lower) == follows_cased)),
];

/// Those that only `str` has.
pub const UNICODE_CASE: &[NativeDef] = &[
    def1("casefold", |vm, this| convert(vm, this, <[u8]>::make_ascii_lowercase, case::casefold_wtf8)),
    def1("isdecimal", |_, this| all(this, u8::is_ascii_digit, classify::is_decimal)),
    def1("isnumeric", |_, this| all(this, u8::is_ascii_digit, classify::is_numeric)),
    def1("isprintable", |_, this| match this.this::<Str>().is_empty() {
        true => Ok(Value::TRUE),
        false => all(this, |byte| matches!(byte, b' '..=b'~'), classify::is_printable),
    }),
];

#[inline(always)]
fn convert(vm: &Vm, this: &Value, ascii: impl Fn(&mut [u8]), unicode: fn(&Wtf8) -> Wtf8Buf) -> PyResult {
    let text = Text::of(this);
    if let Some(string) = text.wide() {
        return Ok(crate::builtins::str::checked(&unicode(string.text()))?.into());
    }
    text.flavor().assemble(vm, text.len(), text.len(), |out| {
        out.push(&text);
        ascii(out.room);
    })
}

fn capitalize(bytes: &mut [u8]) {
    bytes.make_ascii_lowercase();
    if let Some(first) = bytes.first_mut() {
        first.make_ascii_uppercase();
    }
}

fn title(bytes: &mut [u8]) {
    bytes.chunk_by_mut(|left, _| left.is_ascii_alphabetic()).for_each(capitalize);
}

fn swap_case(bytes: &mut [u8]) {
    bytes.iter_mut().filter(|byte| byte.is_ascii_alphabetic()).for_each(|letter| *letter ^= 0x20);
}

#[inline(always)]
fn all(this: &Value, ascii: impl Fn(&u8) -> bool, unicode: fn(char) -> bool) -> PyResult {
    let text = Text::of(this);
    Ok(Value::bool(match text.wide() {
        Some(string) => string.text().code_points().all(|c| c.is_char_and(unicode)),
        None => !text.is_empty() && text.iter().all(ascii),
    }))
}

#[derive(Clone, Copy, PartialEq)]
enum Case {
    Lower,
    Upper,
    Title,
}

impl Case {
    fn of_ascii(byte: &u8) -> Option<Case> {
        byte.is_ascii_alphabetic().then_some(if byte.is_ascii_lowercase() { Case::Lower } else { Case::Upper })
    }

    fn of(code_point: CodePoint) -> Option<Case> {
        match code_point.to_char()? {
            c if case::is_lowercase(c) => Some(Case::Lower),
            c if case::is_uppercase(c) => Some(Case::Upper),
            c => case::is_titlecase(c).then_some(Case::Title),
        }
    }
}

/// Whether there are cased characters, and all pass `test`, which is told if the character before is cased too.
#[inline(always)]
fn every_cased(this: &Value, test: impl Fn(Case, bool) -> bool) -> PyResult {
    let (mut any, mut follows_cased) = (false, false);
    let passes = |case: Option<Case>| {
        let follows_cased = std::mem::replace(&mut follows_cased, case.is_some());
        any |= case.is_some();
        case.is_none_or(|case| test(case, follows_cased))
    };
    let text = Text::of(this);
    let all = match text.wide() {
        Some(string) => string.text().code_points().map(Case::of).all(passes),
        None => text.iter().map(Case::of_ascii).all(passes),
    };
    Ok((all && any).into())
}
