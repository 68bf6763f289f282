//! The text of a `StringIO`, with a position in it.

use super::newlines::{Newline, prefix_of};
use super::{make_room, string};
use crate::prelude::*;

/// How many characters a seek may walk over.
const NEAR: usize = 64;

/// Text is kept as a string's bytes for as long as it is ASCII or is used in order. A far seek, or a write that would
/// move the rest, gives each character four bytes from then on.
enum Store {
    /// `offset` is where the position is in the bytes, or their end.
    Packed {
        text: Wtf8Buf,
        offset: usize,
    },
    Wide(Vec<CodePoint>),
}

pub(super) struct Characters {
    store: Store,
    length: usize,
    /// It may be past the end.
    position: usize,
}

impl Default for Characters {
    fn default() -> Characters {
        Characters { store: Store::Packed { text: Wtf8Buf::new(), offset: 0 }, length: 0, position: 0 }
    }
}

impl Characters {
    pub fn length(&self) -> usize {
        self.length
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn to_text(&self, vm: &Vm) -> PyResult<Ref<Str>> {
        match &self.store {
            Store::Packed { text, .. } => string(vm, text),
            Store::Wide(wide) => pack(vm, wide),
        }
    }

    pub fn seek(&mut self, vm: &Vm, position: usize) -> PyResult<()> {
        if let Store::Packed { text, offset } = &mut self.store {
            let from = self.position.min(self.length);
            if position >= self.length {
                *offset = text.len();
            } else if self.length == text.len() {
                *offset = position;
            } else if position <= NEAR {
                *offset = prefix_of(text, position).0;
            } else if position.abs_diff(from) > NEAR {
                self.widen(vm)?;
            } else if position >= from {
                *offset += prefix_of(&text[*offset..], position - from).0;
            } else {
                let starts = (0..*offset).rev().filter(|&at| text.is_code_point_boundary(at));
                *offset = starts.take(from - position).last().unwrap_or(0);
            }
        }
        self.position = position;
        Ok(())
    }

    fn widen(&mut self, vm: &Vm) -> PyResult<()> {
        if let Store::Packed { text, .. } = &self.store {
            let mut wide = Vec::new();
            vm.reserve(&mut wide, self.length)?;
            wide.extend(text.code_points());
            self.store = Store::Wide(wide);
        }
        Ok(())
    }

    /// Reads up to `limit` characters, and no more than a line if `newline` says what ends one.
    #[inline]
    pub fn read(&mut self, vm: &Vm, limit: Option<usize>, newline: Option<Newline>) -> PyResult<Ref<Str>> {
        let piece = match &mut self.store {
            Store::Packed { text, offset } => {
                let rest = &text[*offset..];
                // A character has at most four bytes, which bounds the search without counting any.
                let reach = limit.map_or(rest.len(), |limit| limit.saturating_mul(4).min(rest.len()));
                let line = newline.and_then(|newline| newline.line_length(&rest.as_bytes()[..reach], false));
                let rest = line.map_or(rest, |length| &rest[..length]);
                let piece = string(vm, limit.map_or(rest, |limit| &rest[..prefix_of(rest, limit).0]))?;
                *offset += piece.as_bytes().len();
                piece
            }
            Store::Wide(wide) => {
                let rest = wide.get(self.position..).unwrap_or_default();
                let rest = &rest[..limit.unwrap_or(usize::MAX).min(rest.len())];
                pack(vm, &rest[..newline.and_then(|newline| wide_line_length(rest, newline)).unwrap_or(rest.len())])?
            }
        };
        self.position += piece.len();
        Ok(piece)
    }

    /// Writes `new`, which has `count` characters, over what is at the position.
    #[inline]
    pub fn write(&mut self, vm: &Vm, new: &Wtf8, count: usize) -> PyResult<()> {
        if count == 0 {
            return Ok(());
        }
        let end = self.position.saturating_add(count);
        if !self.write_packed(vm, new, count)? {
            self.widen(vm)?;
        }
        if let Store::Wide(wide) = &mut self.store {
            vm.reserve(wide, end.saturating_sub(self.length))?;
            wide.resize(end.max(self.length), '\0'.into());
            wide[self.position..].iter_mut().zip(new.code_points()).for_each(|(old, new)| *old = new);
        }
        (self.position, self.length) = (end, self.length.max(end));
        Ok(())
    }

    /// Returns whether the text is packed and could be written without moving what follows.
    #[inline]
    fn write_packed(&mut self, vm: &Vm, new: &Wtf8, count: usize) -> PyResult<bool> {
        let Store::Packed { text, offset } = &mut self.store else { return Ok(false) };
        let gap = self.position.saturating_sub(self.length);
        if self.position.saturating_add(count) < self.length {
            let replaced = *offset..*offset + new.len();
            if prefix_of(&text[*offset..], count).0 != new.len() {
                return Ok(false);
            }
            *offset = replaced.end;
            let mut bytes = std::mem::take(text).into_bytes();
            bytes[replaced].copy_from_slice(new.as_bytes());
            // SAFETY: whole characters were replaced by whole characters.
            *text = unsafe { Wtf8Buf::from_bytes_unchecked(bytes) };
            return Ok(true);
        }
        make_room(vm, text, gap.saturating_add(new.len()))?;
        if self.position < self.length {
            text.truncate(*offset);
        } else if gap != 0 {
            text.extend(std::iter::repeat_n('\0', gap));
        }
        text.push_wtf8(new);
        *offset = text.len();
        Ok(true)
    }

    pub fn truncate(&mut self, vm: &Vm, length: usize) -> PyResult<()> {
        let position = self.position;
        if length >= self.length {
            return Ok(());
        }
        self.seek(vm, length)?;
        match &mut self.store {
            Store::Packed { text, offset } => {
                text.truncate(*offset);
                text.shrink_to(2 * *offset + NEAR);
            }
            Store::Wide(wide) => {
                wide.truncate(length);
                wide.shrink_to(2 * length + NEAR);
            }
        }
        self.length = length;
        self.seek(vm, position)
    }
}

fn pack(vm: &Vm, wide: &[CodePoint]) -> PyResult<Ref<Str>> {
    vm.check_allocation(wide.len(), 4)?;
    string(vm, &wide.iter().copied().collect::<Wtf8Buf>())
}

fn wide_line_length(text: &[CodePoint], newline: Newline) -> Option<usize> {
    let is = |at: usize, letter: char| text.get(at) == Some(&letter.into());
    let ends_line = |&at: &usize| match newline {
        Newline::Translated | Newline::Lf => is(at, '\n'),
        Newline::Cr => is(at, '\r'),
        Newline::CrLf => is(at, '\n') && is(at.wrapping_sub(1), '\r'),
        Newline::Any => is(at, '\n') || is(at, '\r') && !is(at + 1, '\n'),
    };
    (0..text.len()).find(ends_line).map(|last| last + 1)
}
