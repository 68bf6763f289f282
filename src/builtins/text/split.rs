//! Splitting at separators, whitespace and line ends.

use std::borrow::Cow;

use super::search::{find, for_each_occurrence, rfind};
use super::strip::{final_space_width, skip_spaces, space_width, trimmed_len};
use super::{Flavor, Text, limit};
use crate::prelude::*;

pub const SPLIT: &[NativeDef] = &[
    def_keywords("split", |vm, args| split(vm, args, "split", split_words, split_at)),
    def_keywords("rsplit", |vm, args| split(vm, args, "rsplit", rsplit_words, rsplit_at)),
    def_keywords("splitlines", split_lines),
    def2("partition", |vm, this, separator| partition(vm, this, separator, false)),
    def2("rpartition", |vm, this, separator| partition(vm, this, separator, true)),
];

/// Room for the fields of a typical line, so that the list seldom grows.
const EXPECTED_PIECES: usize = 8;

#[inline(always)]
fn separator<'a>(vm: &Vm, this: &Value, value: &'a Value, expected: &str) -> PyResult<Cow<'a, [u8]>> {
    let separator = Flavor::of(this).operand(vm, value, || expected.into())?;
    if separator.is_empty() {
        raise!(ValueError, "empty separator");
    }
    Ok(separator)
}

#[inline(always)]
fn split(
    vm: &Vm,
    args: Args<'_>,
    method: &str,
    words: impl Fn(&Text<'_>, usize, &mut Vec<Value>),
    fields: impl Fn(&Text<'_>, &[u8], usize, &mut Vec<Value>),
) -> PyResult {
    let (this, args) = args.receiver();
    let ([], [sep, max_splits]) = args.bind(method, [], ["sep", "maxsplit"])?;
    let limit = limit(vm, max_splits)?;
    let mut pieces = Vec::with_capacity(limit.min(EXPECTED_PIECES - 1) + 1);
    match sep.and_then(Value::unless_none) {
        None => words(&Text::of(this), limit, &mut pieces),
        Some(sep) => {
            let sep = separator(vm, this, sep, "must be str or None")?;
            fields(&Text::of(this), &sep, limit, &mut pieces);
        }
    }
    Ok(Value::list(pieces))
}

fn split_words(text: &Text<'_>, limit: usize, pieces: &mut Vec<Value>) {
    let (bytes, is_str) = (&**text, text.is_str());
    let mut start = skip_spaces(bytes, 0, is_str);
    while start < bytes.len() {
        let mut end = if pieces.len() == limit { bytes.len() } else { start + 1 };
        while end < bytes.len() && space_width(&bytes[end..], is_str) == 0 {
            end += 1;
        }
        pieces.push(text.piece(start..end));
        start = skip_spaces(bytes, end, is_str);
    }
}

fn rsplit_words(text: &Text<'_>, limit: usize, pieces: &mut Vec<Value>) {
    let (bytes, is_str) = (&**text, text.is_str());
    let mut end = trimmed_len(bytes, is_str);
    while end > 0 {
        let mut start = if pieces.len() == limit { 0 } else { end - 1 };
        while start > 0 && final_space_width(&bytes[..start], is_str) == 0 {
            start -= 1;
        }
        pieces.push(text.piece(start..end));
        end = trimmed_len(&bytes[..start], is_str);
    }
    pieces.reverse();
}

fn split_at(text: &Text<'_>, separator: &[u8], limit: usize, pieces: &mut Vec<Value>) {
    let mut start = 0;
    for_each_occurrence(text, separator, limit, |end| {
        pieces.push(text.piece(start..end));
        start = end + separator.len();
    });
    pieces.push(text.piece(start..text.len()));
}

fn rsplit_at(text: &Text<'_>, separator: &[u8], limit: usize, pieces: &mut Vec<Value>) {
    let mut end = text.len();
    while pieces.len() < limit
        && let Some(found) = rfind(&text[..end], separator)
    {
        pieces.push(text.piece(found + separator.len()..end));
        end = found;
    }
    pieces.push(text.piece(0..end));
    pieces.reverse();
}

/// The size of the line end that `bytes` starts with, or zero.
#[inline(always)]
fn line_end_width(bytes: &[u8], is_str: bool) -> usize {
    match *bytes {
        [0x1F..=0xC1, ..] => 0,
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ if !is_str => 0,
        [0x0B | 0x0C | 0x1C..=0x1E, ..] => 1,
        [0xC2, 0x85, ..] => 2,
        [0xE2, 0x80, 0xA8 | 0xA9, ..] => 3,
        _ => 0,
    }
}

fn split_lines(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let ([], [keep_ends]) = args.bind("splitlines", [], ["keepends"])?;
    let keep_ends = keep_ends.map_or(Ok(false), |value| vm.truth(value))?;
    let text = Text::of(this);
    let (bytes, is_str) = (&*text, text.is_str());
    let (mut lines, mut start) = (Vec::new(), 0);
    while start < bytes.len() {
        let end = (start..bytes.len()).find(|&at| line_end_width(&bytes[at..], is_str) > 0).unwrap_or(bytes.len());
        let next = end + line_end_width(&bytes[end..], is_str);
        lines.push(text.piece(start..if keep_ends { next } else { end }));
        start = next;
    }
    Ok(Value::list(lines))
}

fn partition(vm: &Vm, this: &Value, sep: &Value, from_right: bool) -> PyResult {
    let sep = separator(vm, this, sep, "must be str")?;
    let text = Text::of(this);
    let (start, end) = match if from_right { rfind(&text, &sep) } else { find(&text, &sep) } {
        Some(start) => (start, start + sep.len()),
        None if from_right => (0, 0),
        None => (text.len(), text.len()),
    };
    Ok(Value::tuple([text.piece(0..start), text.piece(start..end), text.piece(end..text.len())]))
}
