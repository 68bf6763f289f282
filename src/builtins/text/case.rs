//! Changing case, and testing for classes of characters. Binary types know only ASCII.

use super::strip::skip_spaces;
use super::{Outcome, Text};
use crate::builtins::str::checked;
use crate::builtins::str::unicode::{self, Case};
use crate::prelude::*;

macro_rules! methods {
    ($result:ty, $alphabet:literal) => {{
        natives!(
            static TABLE: Methods;

            #[doc = concat!("Return a copy with the ", $alphabet, " letters in lower case.")]
            #[plain]
            fn lower(vm: &Vm, this: &Value) -> PyResult<$result> {
                convert(vm, this, <[u8]>::make_ascii_lowercase, lowered).map(Outcome::of)
            }

            #[doc = concat!("Return a copy with the ", $alphabet, " letters in upper case.")]
            #[plain]
            fn upper(vm: &Vm, this: &Value) -> PyResult<$result> {
                convert(vm, this, <[u8]>::make_ascii_uppercase, raised).map(Outcome::of)
            }

            #[doc = concat!("Return a copy in lower case, but for a capital ", $alphabet, " letter at the very start.")]
            #[plain]
            fn capitalize(vm: &Vm, this: &Value) -> PyResult<$result> {
                convert(vm, this, capitalize_ascii, capitalized).map(Outcome::of)
            }

            #[doc = concat!("Return a copy with a capital at just the start of each run of ", $alphabet, " letters.")]
            #[plain]
            fn title(vm: &Vm, this: &Value) -> PyResult<$result> {
                convert(vm, this, title_ascii, titled).map(Outcome::of)
            }

            #[doc = concat!("Return a copy with each ", $alphabet, " letter in the other case.")]
            #[plain]
            fn swapcase(vm: &Vm, this: &Value) -> PyResult<$result> {
                convert(vm, this, swap_ascii, swapped).map(Outcome::of)
            }

            #[doc = concat!("Return whether it is one or more ", $alphabet, " letters.")]
            #[plain]
            fn isalpha(_: &Vm, this: &Value) -> bool {
                all(this, u8::is_ascii_alphabetic, unicode::is_alpha)
            }

            #[doc = concat!("Return whether it is one or more ", $alphabet, " letters or numerals.")]
            #[plain]
            fn isalnum(_: &Vm, this: &Value) -> bool {
                all(this, u8::is_ascii_alphanumeric, unicode::is_alnum)
            }

            #[doc = concat!("Return whether it is one or more ", $alphabet, " digits.")]
            #[plain]
            fn isdigit(_: &Vm, this: &Value) -> bool {
                all(this, u8::is_ascii_digit, unicode::is_digit)
            }

            #[doc = concat!("Return whether it is all ", $alphabet, " whitespace, and not empty.")]
            #[plain]
            fn isspace(_: &Vm, this: &Value) -> bool {
                let text = Text::of(this);
                !text.is_empty() && skip_spaces(&text, 0, text.is_str()) == text.len()
            }

            /// Return whether it has no code above 127.
            #[plain]
            fn isascii(_: &Vm, this: &Value) -> bool {
                this.get::<Str>().map_or_else(|| Text::of(this).is_ascii(), |string| string.is_ascii())
            }

            #[doc = concat!("Return whether it has ", $alphabet, " letters in lower case, and none in another.")]
            #[plain]
            fn islower(_: &Vm, this: &Value) -> bool {
                every_cased(this, |case, _| case == Case::Lower)
            }

            #[doc = concat!("Return whether it has ", $alphabet, " letters in upper case, and none in another.")]
            #[plain]
            fn isupper(_: &Vm, this: &Value) -> bool {
                every_cased(this, |case, _| case == Case::Upper)
            }

            #[doc = concat!("Return whether it has ", $alphabet, " letters, in the cases that title() gives.")]
            #[plain]
            fn istitle(_: &Vm, this: &Value) -> bool {
                every_cased(this, |case, follows_cased| (case == Case::Lower) == follows_cased)
            }
        );
        TABLE
    }};
}

pub static STR: &[NativeDef] = methods!(Ref<Str>, "Unicode");
pub static BINARY: &[NativeDef] = methods!(Value, "ASCII");

natives!(
    /// Those that only `str` has.
    pub static UNICODE: Methods;

    /// Return a copy without distinctions of case, for comparing: 'ß' and 'SS' both become 'ss'.
    #[plain]
    fn casefold(vm: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        convert(vm, this, <[u8]>::make_ascii_lowercase, unicode::fold_case).map(Outcome::of)
    }

    /// Return whether it is one or more of the digits that int() reads, in any script.
    #[plain]
    fn isdecimal(_: &Vm, this: &Value) -> bool {
        all(this, u8::is_ascii_digit, unicode::is_decimal)
    }

    /// Return whether it is one or more characters that have a numeric value, as '7' and '½' do.
    #[plain]
    fn isnumeric(_: &Vm, this: &Value) -> bool {
        all(this, u8::is_ascii_digit, unicode::is_numeric)
    }

    /// Return whether it has no character that repr() would escape as invisible.
    #[plain]
    fn isprintable(_: &Vm, this: &Value) -> bool {
        this.this::<Str>().is_empty() || all(this, |byte| matches!(byte, b' '..=b'~'), unicode::is_printable)
    }
);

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

fn lowered(text: &Wtf8) -> Wtf8Buf {
    recase(text, |_| Some(Case::Lower))
}

fn raised(text: &Wtf8) -> Wtf8Buf {
    recase(text, |_| Some(Case::Upper))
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

fn capitalize_ascii(bytes: &mut [u8]) {
    bytes.make_ascii_lowercase();
    if let Some(first) = bytes.first_mut() {
        first.make_ascii_uppercase();
    }
}

fn title_ascii(bytes: &mut [u8]) {
    bytes.chunk_by_mut(|left, _| left.is_ascii_alphabetic()).for_each(capitalize_ascii);
}

fn swap_ascii(bytes: &mut [u8]) {
    bytes.iter_mut().filter(|byte| byte.is_ascii_alphabetic()).for_each(|letter| *letter ^= 0x20);
}

#[inline(always)]
fn all(this: &Value, ascii: impl Fn(&u8) -> bool, unicode: fn(char) -> bool) -> bool {
    let text = Text::of(this);
    match text.wide() {
        Some(string) => string.text().code_points().all(|c| c.is_char_and(unicode)),
        None => !text.is_empty() && text.iter().all(ascii),
    }
}

fn ascii_case(byte: &u8) -> Option<Case> {
    byte.is_ascii_alphabetic().then_some(if byte.is_ascii_lowercase() { Case::Lower } else { Case::Upper })
}

/// Whether there are cased characters, and all pass `test`, which is told if the character before is cased too.
#[inline(always)]
fn every_cased(this: &Value, test: impl Fn(Case, bool) -> bool) -> bool {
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
    all && any
}
