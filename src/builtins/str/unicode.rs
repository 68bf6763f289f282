//! The properties of characters in Unicode 16, which is CPython 3.14's version.
//!
//! Categories and case mappings come from crates of that version. The rest come from later data, which is asked only about
//! characters that were assigned by then, and corrected where a later version changed one.

use rustpython_unicode::{LookupResult, Ucd, case, classify, identifier};
use unicode_general_category::{GeneralCategory as Category, get_general_category as category_of};

use crate::prelude::*;

pub const VERSION: &str = "16.0.0";
const _: () =
    assert!(unicode_general_category::UNICODE_VERSION.0 == 16 && unicode_case_mapping::UNICODE_VERSION.0 == 16);

const LATEST: Ucd = Ucd::new(true);

#[inline]
pub fn is_assigned(c: char) -> bool {
    category_of(c) != Category::Unassigned
}

pub fn category(c: CodePoint) -> &'static str {
    c.to_char().map_or("Cs", |c| category_of(c).abbreviation())
}

#[inline]
pub fn is_alpha(c: char) -> bool {
    use Category::{LowercaseLetter, ModifierLetter, OtherLetter, TitlecaseLetter, UppercaseLetter};
    matches!(category_of(c), LowercaseLetter | ModifierLetter | OtherLetter | TitlecaseLetter | UppercaseLetter)
}

#[inline]
pub fn is_alnum(c: char) -> bool {
    is_alpha(c) || matches!(category_of(c), Category::DecimalNumber | Category::LetterNumber | Category::OtherNumber)
}

#[inline]
pub fn is_decimal(c: char) -> bool {
    category_of(c) == Category::DecimalNumber
}

pub fn is_digit(c: char) -> bool {
    classify::is_digit(c) && is_assigned(c)
}

pub fn is_numeric(c: char) -> bool {
    let is_cuneiform_letter = ('\u{12000}'..'\u{12400}').contains(&c);
    classify::is_numeric(c) && is_assigned(c) && !is_cuneiform_letter
}

pub fn decimal(c: CodePoint) -> Option<u64> {
    c.is_char_and(is_decimal).then(|| LATEST.decimal(c))?
}

pub fn numeric(c: CodePoint) -> Option<f64> {
    if c == '\u{5146}' { Some(1e6) } else { c.is_char_and(is_numeric).then(|| LATEST.numeric(c))? }
}

#[inline]
pub fn is_printable(c: char) -> bool {
    use Category::{Control, Format, LineSeparator, ParagraphSeparator, PrivateUse, SpaceSeparator, Unassigned};
    c == ' '
        || !matches!(
            category_of(c),
            Control | Format | LineSeparator | ParagraphSeparator | PrivateUse | SpaceSeparator | Unassigned
        )
}

pub fn starts_identifier(c: char) -> bool {
    identifier::is_start(c) && is_assigned(c)
}

pub fn continues_identifier(c: char) -> bool {
    identifier::is_continue(c) && is_assigned(c)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Case {
    Lower,
    Upper,
    Title,
}

impl Case {
    #[inline]
    pub fn of(c: char) -> Option<Case> {
        match category_of(c) {
            Category::LowercaseLetter => Some(Case::Lower),
            Category::UppercaseLetter => Some(Case::Upper),
            Category::TitlecaseLetter => Some(Case::Title),
            Category::Unassigned => None,
            _ if c.is_ascii() => None,
            _ if case::is_lowercase(c) => Some(Case::Lower),
            _ => case::is_uppercase(c).then_some(Case::Upper),
        }
    }

    /// What `c` becomes in this case, whatever its neighbours: up to three characters, and then zeros.
    #[inline(always)]
    pub fn mapping(self, c: char) -> [u32; 3] {
        let mapped = match self {
            Case::Lower => {
                let [first, second] = unicode_case_mapping::to_lowercase(c);
                [first, second, 0]
            }
            Case::Upper => unicode_case_mapping::to_uppercase(c),
            Case::Title => unicode_case_mapping::to_titlecase(c),
        };
        if mapped[0] == 0 { [c.into(), 0, 0] } else { mapped }
    }

    /// The first character of the mapping, which is all that a regular expression compares.
    #[inline]
    pub fn first_of(self, code: u32) -> u32 {
        char::from_u32(code).map_or(code, |c| self.mapping(c)[0])
    }
}

pub fn is_case_ignorable(c: char) -> bool {
    case::is_case_ignorable(c) && is_assigned(c)
}

/// Converts each run of known characters, and keeps those between as they are.
pub fn convert_known(text: &Wtf8, is_known: impl Fn(char) -> bool, convert: impl Fn(&Wtf8) -> Wtf8Buf) -> Wtf8Buf {
    let (mut out, mut start) = (Wtf8Buf::new(), 0);
    for (at, c) in text.code_point_indices().filter(|(_, c)| !c.is_char_and(&is_known)) {
        out.push_wtf8(&convert(&text[start..at]));
        out.push(c);
        start = at + c.len_wtf8();
    }
    if start == 0 {
        return convert(text);
    }
    out.push_wtf8(&convert(&text[start..]));
    out
}

pub fn fold_case(text: &Wtf8) -> Wtf8Buf {
    convert_known(text, is_assigned, case::casefold_wtf8)
}

/// CPython gives no names to the ideographs of Tangut.
fn may_have_name(c: char) -> bool {
    is_assigned(c) && !matches!(c, '\u{17000}'..'\u{18800}' | '\u{18D00}'..'\u{18D80}')
}

pub fn name(c: char) -> Option<String> {
    may_have_name(c).then(|| rustpython_unicode::character_name(c))?
}

/// What a name or an alias stands for in a database.
pub fn look_up(database: Ucd, name: &str) -> Option<LookupResult> {
    let is_edge = |c: Option<char>| c.is_some_and(|c| c.is_ascii_alphanumeric());
    // The tables of names must not be asked for what cannot be in them.
    let is_plausible =
        name.is_ascii() && name.len() <= 128 && is_edge(name.chars().next()) && is_edge(name.chars().next_back());
    if !is_plausible {
        return None;
    }
    if let Some(c) = ideograph_named(name) {
        return c.map(LookupResult::Character);
    }
    database.lookup(name).filter(|found| match *found {
        LookupResult::Character(c) => may_have_name(c) && !is_loosely_spelt(name, c),
        LookupResult::Sequence(text) => text.chars().all(is_assigned),
    })
}

/// For a name that ends in the number of an ideograph, that ideograph if it exists. Every database knows them all.
fn ideograph_named(name: &str) -> Option<Option<char>> {
    let (series, digits) = name.rsplit_once('-')?;
    let is_tangut = series.eq_ignore_ascii_case("TANGUT IDEOGRAPH");
    (is_tangut || series.eq_ignore_ascii_case("CJK UNIFIED IDEOGRAPH")).then(|| {
        let code =
            u32::from_str_radix(digits, 16).ok().filter(|code| digits.eq_ignore_ascii_case(&format!("{code:X}")))?;
        char::from_u32(code).filter(|&c| match is_tangut {
            true => is_assigned(c) && !may_have_name(c),
            false => self::name(c).is_some_and(|own| own.eq_ignore_ascii_case(name)),
        })
    })
}

/// Whether `name` fits `c` only if spaces, hyphens and underscores are ignored. The tables allow that; Python does not.
fn is_loosely_spelt(name: &str, c: char) -> bool {
    let letters = |name: &str| name.replace([' ', '-', '_'], "").to_ascii_uppercase();
    name.contains('_')
        || self::name(c).is_some_and(|own| !own.eq_ignore_ascii_case(name) && letters(&own) == letters(name))
}

/// The character of `\N{name}`.
pub fn character_named(name: &str) -> Option<char> {
    match look_up(LATEST, name)? {
        LookupResult::Character(c) => Some(c),
        LookupResult::Sequence(_) => None,
    }
}
