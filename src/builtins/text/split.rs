//! Splitting at separators, whitespace and line ends.

use std::borrow::Cow;
use std::ops::Range;

use super::search::{find, rfind, try_each_occurrence};
use super::strip::{final_space_width, skip_spaces, space_width, trimmed_len};
use super::{Flavor, Text, limit, push_new};
use crate::builtins::buffer;
use crate::prelude::*;

natives!(
    pub static METHODS: Methods;

    /// Return a list of the pieces between the occurrences of `sep`.
    ///
    /// Without `sep`, runs of whitespace separate them and no piece is empty. Unless `maxsplit` is
    /// negative, at most that many cuts are made, from the left.
    #[plain]
    fn split(
        vm: &Vm,
        this: &Value,
        #[named] sep: Option<&Value>,
        #[named(-1)] maxsplit: isize,
    ) -> PyResult<Vec<Value>> {
        cut(vm, this, sep, limit(maxsplit), split_words, split_at)
    }

    /// Like split(), but the `maxsplit` cuts are made from the right.
    #[plain]
    fn rsplit(
        vm: &Vm,
        this: &Value,
        #[named] sep: Option<&Value>,
        #[named(-1)] maxsplit: isize,
    ) -> PyResult<Vec<Value>> {
        cut(vm, this, sep, limit(maxsplit), rsplit_words, rsplit_at)
    }

    /// Return a list of the lines, which keep their line ends if `keepends` is true.
    #[plain]
    fn splitlines(vm: &Vm, this: &Value, #[named(False)] keepends: bool) -> PyResult<Vec<Value>> {
        let text = Text::of(this);
        let (bytes, is_str) = (&*text, text.is_str());
        let (mut lines, mut start) = (Vec::new(), 0);
        while start < bytes.len() {
            let end = (start..bytes.len()).find(|&at| line_end_width(&bytes[at..], is_str) > 0).unwrap_or(bytes.len());
            let next = end + line_end_width(&bytes[end..], is_str);
            push_new(vm, &mut lines, text.piece(vm, start..if keepends { next } else { end })?)?;
            start = next;
        }
        Ok(lines)
    }

    /// Return what is before the first `sep`, `sep` itself, and what is after it.
    ///
    /// If it does not occur, the last two are empty.
    #[plain]
    fn partition(vm: &Vm, this: &Value, sep: &Value) -> PyResult<[Value; 3]> {
        cut_once(vm, this, sep, false)
    }

    /// Return what is before the last `sep`, `sep` itself, and what is after it.
    ///
    /// If it does not occur, the first two are empty.
    #[plain]
    fn rpartition(vm: &Vm, this: &Value, sep: &Value) -> PyResult<[Value; 3]> {
        cut_once(vm, this, sep, true)
    }
);

/// Room for the fields of a typical line, so that the list seldom grows.
const EXPECTED_PIECES: usize = 8;

/// The pieces of a text that have been cut so far.
struct Pieces<'a> {
    vm: &'a Vm,
    text: &'a Text<'a>,
    items: Vec<Value>,
}

impl<'a> Pieces<'a> {
    #[inline(always)]
    fn gather(
        vm: &'a Vm,
        text: &'a Text<'a>,
        limit: usize,
        cut: impl FnOnce(&mut Self) -> PyResult<()>,
    ) -> PyResult<Vec<Value>> {
        let mut pieces = Pieces { vm, text, items: Vec::with_capacity(limit.min(EXPECTED_PIECES - 1) + 1) };
        cut(&mut pieces)?;
        Ok(pieces.items)
    }

    #[inline(always)]
    fn push(&mut self, range: Range<usize>) -> PyResult<()> {
        push_new(self.vm, &mut self.items, self.text.piece(self.vm, range)?)
    }
}

#[inline(always)]
fn separator<'a>(vm: &Vm, this: &Value, value: &'a Value, expected: &str) -> PyResult<Cow<'a, [u8]>> {
    let flavor = Flavor::of(this);
    let separator = flavor.holding(this, || flavor.operand(vm, value, || expected.into()))?;
    if separator.is_empty() {
        raise!(ValueError, "empty separator");
    }
    Ok(separator)
}

#[inline(always)]
fn cut(
    vm: &Vm,
    this: &Value,
    sep: Option<&Value>,
    limit: usize,
    words: impl Fn(usize, &mut Pieces<'_>) -> PyResult<()>,
    fields: impl Fn(&[u8], usize, &mut Pieces<'_>) -> PyResult<()>,
) -> PyResult<Vec<Value>> {
    let sep = sep.map(|sep| separator(vm, this, sep, "must be str or None")).transpose()?;
    let text = Text::of(this);
    match sep {
        None => Pieces::gather(vm, &text, limit, |pieces| words(limit, pieces)),
        Some(sep) if text.is_str() && sep.len() > text.len() => Ok(vec![this.clone()]),
        Some(sep) => Pieces::gather(vm, &text, limit, |pieces| fields(&sep, limit, pieces)),
    }
}

fn split_words(limit: usize, pieces: &mut Pieces<'_>) -> PyResult<()> {
    let (bytes, is_str) = (&**pieces.text, pieces.text.is_str());
    let mut start = skip_spaces(bytes, 0, is_str);
    while start < bytes.len() {
        let mut end = if pieces.items.len() == limit { bytes.len() } else { start + 1 };
        while end < bytes.len() && space_width(&bytes[end..], is_str) == 0 {
            end += 1;
        }
        pieces.push(start..end)?;
        start = skip_spaces(bytes, end, is_str);
    }
    Ok(())
}

fn rsplit_words(limit: usize, pieces: &mut Pieces<'_>) -> PyResult<()> {
    let (bytes, is_str) = (&**pieces.text, pieces.text.is_str());
    let mut end = trimmed_len(bytes, is_str);
    while end > 0 {
        let mut start = if pieces.items.len() == limit { 0 } else { end - 1 };
        while start > 0 && final_space_width(&bytes[..start], is_str) == 0 {
            start -= 1;
        }
        pieces.push(start..end)?;
        end = trimmed_len(&bytes[..start], is_str);
    }
    pieces.items.reverse();
    Ok(())
}

fn split_at(separator: &[u8], limit: usize, pieces: &mut Pieces<'_>) -> PyResult<()> {
    let text = &**pieces.text;
    let mut start = 0;
    try_each_occurrence(text, separator, limit, |end| {
        pieces.push(std::mem::replace(&mut start, end + separator.len())..end)
    })?;
    pieces.push(start..text.len())
}

fn rsplit_at(separator: &[u8], limit: usize, pieces: &mut Pieces<'_>) -> PyResult<()> {
    let text = &**pieces.text;
    let mut end = text.len();
    while pieces.items.len() < limit
        && let Some(found) = rfind(&text[..end], separator)
    {
        pieces.push(found + separator.len()..end)?;
        end = found;
    }
    pieces.push(0..end)?;
    pieces.items.reverse();
    Ok(())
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

fn cut_once(vm: &Vm, this: &Value, sep: &Value, from_right: bool) -> PyResult<[Value; 3]> {
    let flavor = Flavor::of(this);
    let copy = (flavor == Flavor::ByteArray).then(|| buffer::to_bytes(vm, sep).map(Value::from)).transpose()?;
    let needle = separator(vm, this, copy.as_ref().unwrap_or(sep), "must be str")?;
    let text = Text::of(this);
    // The immutable types hand back the very objects that they were given.
    let given = |object: &Value, range| match flavor {
        Flavor::ByteArray => text.piece(vm, range),
        _ => Ok(object.clone()),
    };
    let Some(start) = (if from_right { rfind(&text, &needle) } else { find(&text, &needle) }) else {
        let (whole, empty) = (given(this, 0..text.len())?, || text.piece(vm, 0..0));
        return Ok(if from_right { [empty()?, empty()?, whole] } else { [whole, empty()?, empty()?] });
    };
    let end = start + needle.len();
    Ok([text.piece(vm, 0..start)?, given(sep, start..end)?, text.piece(vm, end..text.len())?])
}
