//! The parts of a pattern's code that match one character.

use rustpython_sre_engine::string::lower_ascii;
use rustpython_sre_engine::{SreCatCode as Category, SreOpcode as Op};

use super::Alphabet;
use crate::builtins::str::unicode::{self, Case};

/// A class of characters.
pub(super) struct Set {
    /// For the characters of one byte.
    pub table: [bool; 256],
    /// For the others.
    code: Box<[u32]>,
    /// The one character that is not in the set, if it is a single byte.
    pub only_stop: Option<u8>,
}

impl Set {
    pub fn new(code: &[u32], alphabet: Alphabet) -> Set {
        let limit = if alphabet == Alphabet::Binary { 256 } else { 128 };
        let only_stop = match (Op::try_from(code[0]), code) {
            (Ok(Op::ANY), _) => Some(b'\n'),
            (Ok(Op::NOT_LITERAL), &[_, c]) if c < limit => Some(c as u8),
            _ => None,
        };
        Set {
            table: std::array::from_fn(|c| (c as u32) < limit && matches(code, c as u32)),
            code: code.into(),
            only_stop,
        }
    }

    pub fn contains(&self, c: u32) -> bool {
        matches(&self.code, c)
    }
}

/// How an instruction disregards case.
#[derive(Clone, Copy)]
pub(super) enum Folding {
    Exact,
    Ascii,
    Unicode,
}

impl Folding {
    pub fn apply(self, c: u32) -> u32 {
        match self {
            Folding::Exact => c,
            Folding::Ascii => lower_ascii(c),
            Folding::Unicode => Case::Lower.first_of(c),
        }
    }
}

/// The length of the instruction that `code` starts with, if that matches one character.
pub(super) fn instruction_len(op: Op, code: &[u32]) -> Option<usize> {
    match op {
        Op::FAILURE | Op::ANY | Op::ANY_ALL => Some(1),
        Op::LITERAL | Op::LITERAL_IGNORE | Op::LITERAL_UNI_IGNORE | Op::LITERAL_LOC_IGNORE | Op::CATEGORY => Some(2),
        Op::NOT_LITERAL | Op::NOT_LITERAL_IGNORE | Op::NOT_LITERAL_UNI_IGNORE | Op::NOT_LITERAL_LOC_IGNORE => Some(2),
        Op::IN | Op::IN_IGNORE | Op::IN_UNI_IGNORE | Op::IN_LOC_IGNORE => code.get(1).map(|&skip| 1 + skip as usize),
        _ => None,
    }
}

/// The locale is always "C".
fn matches(code: &[u32], c: u32) -> bool {
    let (operand, members) = (code.get(1).copied().unwrap_or(0), code.get(2..).unwrap_or_default());
    let upper_ascii = u8::try_from(c).map_or(c, |byte| byte.to_ascii_uppercase().into());
    match Op::try_from(code[0]).unwrap_or(Op::FAILURE) {
        Op::ANY => c != u32::from(b'\n'),
        Op::ANY_ALL => true,
        Op::CATEGORY => in_category(operand, c),
        Op::LITERAL => c == operand,
        Op::LITERAL_IGNORE | Op::LITERAL_LOC_IGNORE => lower_ascii(c) == lower_ascii(operand),
        Op::LITERAL_UNI_IGNORE => Case::Lower.first_of(c) == operand,
        Op::NOT_LITERAL => c != operand,
        Op::NOT_LITERAL_IGNORE | Op::NOT_LITERAL_LOC_IGNORE => lower_ascii(c) != lower_ascii(operand),
        Op::NOT_LITERAL_UNI_IGNORE => Case::Lower.first_of(c) != operand,
        Op::IN => has_any(members, [c]),
        Op::IN_IGNORE => has_any(members, [lower_ascii(c)]),
        Op::IN_UNI_IGNORE => has_any(members, [Case::Lower.first_of(c)]),
        Op::IN_LOC_IGNORE => has_any(members, [lower_ascii(c), upper_ascii]),
        _ => false,
    }
}

/// Whether a set has a character in any of its `forms`. A negated one must exclude none of them.
fn has_any<const N: usize>(mut members: &[u32], forms: [u32; N]) -> bool {
    let has_bit = |words: &[u32], bit: usize| words.get(bit / 32).is_some_and(|word| word >> (bit % 32) & 1 == 1);
    let mut is_negated = false;
    while let [op, operands @ ..] = members {
        let (found, len) = match (Op::try_from(*op), operands) {
            (Ok(Op::NEGATE), _) => {
                is_negated = !is_negated;
                (false, 0)
            }
            (Ok(Op::LITERAL), &[literal, ..]) => (forms.contains(&literal), 1),
            (Ok(Op::CATEGORY), &[category, ..]) => (forms.iter().any(|&c| in_category(category, c)), 1),
            (Ok(Op::RANGE), &[low, high, ..]) => (forms.iter().any(|c| (low..=high).contains(c)), 2),
            (Ok(Op::RANGE_UNI_IGNORE), &[low, high, ..]) => {
                let is_within = |c| (low..=high).contains(&c);
                (forms.iter().any(|&c| is_within(c) || is_within(Case::Upper.first_of(c))), 2)
            }
            (Ok(Op::CHARSET), _) => (forms.iter().any(|&c| c < 256 && has_bit(operands, c as usize)), 8),
            // 256 bytes say which block of 256 bits each high byte uses; the blocks follow.
            (Ok(Op::BIGCHARSET), &[blocks, ref tables @ ..]) if tables.len() >= 64 => {
                let block = |high: usize| usize::from(tables[high / 4].to_ne_bytes()[high % 4]);
                let has = |c: usize| c >> 8 < 256 && has_bit(&tables[64..], block(c >> 8) * 256 + (c & 0xFF));
                (forms.iter().any(|&c| has(c as usize)), 65 + blocks as usize * 8)
            }
            _ => break,
        };
        if found {
            return !is_negated;
        }
        members = operands.get(len..).unwrap_or_default();
    }
    is_negated
}

#[inline]
pub(super) fn is_word(c: u32, is_unicode: bool) -> bool {
    match char::from_u32(c) {
        Some(c) if c.is_ascii() => c == '_' || c.is_ascii_alphanumeric(),
        c => is_unicode && c.is_some_and(unicode::is_alnum),
    }
}

/// Each category is followed by its complement.
fn in_category(category: u32, code: u32) -> bool {
    let c = char::from_u32(code).unwrap_or_default();
    let is_in_first = match Category::try_from(category & !1) {
        Ok(Category::WORD | Category::LOC_WORD) => is_word(code, false),
        Ok(Category::UNI_WORD) => is_word(code, true),
        Ok(Category::UNI_DIGIT) if !c.is_ascii() => unicode::is_decimal(c),
        Ok(Category::DIGIT | Category::UNI_DIGIT) => c.is_ascii_digit(),
        Ok(Category::SPACE) => matches!(c, ' ' | '\t'..='\r'),
        Ok(Category::UNI_SPACE) => c.is_whitespace() || matches!(c, '\x1C'..='\x1F'),
        Ok(Category::LINEBREAK) => c == '\n',
        Ok(Category::UNI_LINEBREAK) => matches!(c, '\n'..='\r' | '\x1C'..='\x1E' | '\u{85}' | '\u{2028}' | '\u{2029}'),
        _ => false,
    };
    is_in_first != (category & 1 == 1)
}
