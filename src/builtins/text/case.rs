//! Changing case, and testing for classes of characters. Binary types know only ASCII.

use super::Text;
use super::strip::skip_spaces;
use crate::builtins::str::checked;
use crate::builtins::str::unicode::{self, Case};
use crate::prelude::*;

pub const CASE: &[NativeDef] = &[
    def1("lower", |vm, this| {
        convert(vm, this, <[u8]>::make_ascii_lowercase, |text| recase(text, |_| Some(Case::Lower)))
    }),
    def1("upper", |vm, this| {
        convert(vm, this, <[u8]>::make_ascii_uppercase, |text| recase(text, |_| Some(Case::Upper)))
    }),
    def1("capitalize", |vm, this| convert(vm, this, capitalize, capitalized)),
    def1("title", |vm, this| convert(vm, this, title, titled)),
    def1("swapcase", |vm, this| convert(vm, this, swap_case, swapped)),
    def1("isalpha", |_, this| all(this, u8::is_ascii_alphabetic, unicode::is_alpha)),
    def1("isalnum", |_, this| all(this, u8::is_ascii_alphanumeric, unicode::is_alnum)),
    def1("isdigit", |_, this| all(this, u8::is_ascii_digit, unicode::is_digit)),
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
    def1("casefold", |vm, this| convert(vm, this, <[u8]>::make_ascii_lowercase, unicode::fold_case)),
    def1("isdecimal", |_, this| all(this, u8::is_ascii_digit, unicode::is_decimal)),
    def1("isnumeric", |_, this| all(this, u8::is_ascii_digit, unicode::is_numeric)),
    def1("isprintable", |_, this| match this.this::<Str>().is_empty() {
        true => Ok(Value::TRUE),
        false => all(this, |byte| matches!(byte, b' '..=b'~'), unicode::is_printable),
    }),
];

#[inline(always)]
fn convert(vm: &Vm, this: &Value, ascii: impl Fn(&mut [u8]), unicode: fn(&Wtf8) -> Wtf8Buf) -> PyResult {
    let text = Text::of(this);
    if let Some(string) = text.wide() {
        // The buffer may have to double, and is then copied.
        vm.check_allocation(text.len(), 3)?;
        return Ok(checked(&unicode(string.text()))?.into());
    }
    text.flavor().assemble(vm, text.len(), text.len(), |out| {
        out.push(&text);
        ascii(out.room);
    })
}

/// Gives each character the case that `choose` picks for it, if any.
#[inline(always)]
fn recase(text: &Wtf8, mut choose: impl FnMut(char) -> Option<Case>) -> Wtf8Buf {
    let mut out = Wtf8Buf::with_capacity(text.len());
    for (at, code_point) in text.code_point_indices() {
        let c = code_point.to_char_lossy();
        match choose(c) {
            Some(Case::Lower) if c.is_ascii() => out.push_char(c.to_ascii_lowercase()),
            Some(_) if c.is_ascii() => out.push_char(c.to_ascii_uppercase()),
            Some(Case::Lower) if c == 'Σ' && ends_word(&text[..at], &text[at + c.len_utf8()..]) => out.push_char('ς'),
            Some(case) if c != char::REPLACEMENT_CHARACTER => {
                let codes = case.mapping(c).into_iter().take_while(|&code| code != 0);
                codes.filter_map(char::from_u32).for_each(|c| out.push_char(c));
            }
            _ => out.push(code_point),
        }
    }
    out
}

/// Whether the letter between two texts is the last of a word of several.
fn ends_word(before: &Wtf8, after: &Wtf8) -> bool {
    fn has_letter(side: impl Iterator<Item = CodePoint>) -> bool {
        side.map(CodePoint::to_char_lossy).find(|&c| !unicode::is_case_ignorable(c)).and_then(Case::of).is_some()
    }
    has_letter(before.code_points().rev()) && !has_letter(after.code_points())
}

fn capitalized(text: &Wtf8) -> Wtf8Buf {
    let mut next = Case::Title;
    recase(text, |_| Some(std::mem::replace(&mut next, Case::Lower)))
}

fn titled(text: &Wtf8) -> Wtf8Buf {
    let mut next = Case::Title;
    recase(text, |c| Some(std::mem::replace(&mut next, Case::of(c).map_or(Case::Title, |_| Case::Lower))))
}

fn swapped(text: &Wtf8) -> Wtf8Buf {
    recase(text, |c| match Case::of(c)? {
        Case::Lower => Some(Case::Upper),
        Case::Upper => Some(Case::Lower),
        Case::Title => None,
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

fn ascii_case(byte: &u8) -> Option<Case> {
    byte.is_ascii_alphabetic().then_some(if byte.is_ascii_lowercase() { Case::Lower } else { Case::Upper })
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
        Some(string) => string.text().code_points().map(|c| c.to_char().and_then(Case::of)).all(passes),
        None => text.iter().map(ascii_case).all(passes),
    };
    Ok((all && any).into())
}
