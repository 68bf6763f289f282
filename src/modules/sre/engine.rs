//! Running a pattern's code over a text. Positions here are byte offsets.

use rustpython_sre_engine::{Request, State, StrDrive, StringCursor};
use smallvec::SmallVec;

use super::subject::Subject;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Anchor {
    Nowhere,
    Start,
    Both,
}

#[derive(Clone, Copy)]
pub(super) struct Search {
    pub start: usize,
    pub end: usize,
    pub anchor: Anchor,
    /// An empty match at `start` does not count.
    pub must_advance: bool,
}

/// Where each group matched. Group zero is the whole match.
#[derive(Clone, Default)]
pub(super) struct Captures {
    marks: SmallVec<[usize; 8]>,
    /// The group that was closed last, or zero.
    pub last_group: usize,
}

impl Captures {
    const UNSET: usize = usize::MAX;

    #[inline]
    pub fn whole(&self) -> std::ops::Range<usize> {
        self.marks[0]..self.marks[1]
    }

    #[inline]
    pub fn group(&self, group: usize) -> Option<std::ops::Range<usize>> {
        let (start, end) = (*self.marks.get(2 * group)?, *self.marks.get(2 * group + 1)?);
        (start <= end && end != Captures::UNSET).then_some(start..end)
    }
}

pub(super) struct Program {
    code: Box<[u32]>,
}

impl Program {
    pub fn new(vm: &Vm, code: &[u32], groups: usize, is_bytes: bool) -> PyResult<Program> {
        Ok(Program { code: code.into() })
    }

    pub fn run(&self, vm: &Vm, subject: &Subject, search: Search, captures: &mut Captures) -> PyResult<bool> {
        if search.start > search.end {
            return Ok(false);
        }
        match subject.wide() {
            Some(string) => Ok(self.drive(Wide(string), subject, search, captures)),
            None => subject.read(|bytes| self.drive(bytes, subject, search, captures)),
        }
    }

    fn drive(&self, text: impl StrDrive, subject: &Subject, search: Search, captures: &mut Captures) -> bool {
        let (start, end) = (subject.index_at(search.start), subject.index_at(search.end));
        let mut request = Request::new(text, start, end, &self.code, search.anchor == Anchor::Both);
        request.must_advance = search.must_advance;
        let mut state = State::default();
        let found = if search.anchor == Anchor::Nowhere { state.search(request) } else { state.py_match(&request) };
        if found {
            let marks = state.marks.raw().iter().map(|mark| mark.into_option());
            let marks = [Some(state.start), Some(state.cursor.position)].into_iter().chain(marks);
            captures.marks = marks.map(|mark| mark.map_or(Captures::UNSET, |index| subject.offset_of(index))).collect();
            captures.last_group = state.marks.last_index().max(0) as usize;
        }
        found
    }
}

/// A string that is not ASCII, whose length and positions are found without scanning it.
#[derive(Clone, Copy)]
struct Wide<'a>(&'a Str);

impl StrDrive for Wide<'_> {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn create_cursor(&self, index: usize) -> StringCursor {
        let mut cursor = (&self.0.text()[self.0.byte_offset(index)..]).create_cursor(0);
        cursor.position = index;
        cursor
    }

    fn adjust_cursor(&self, cursor: &mut StringCursor, index: usize) {
        *cursor = self.create_cursor(index);
    }

    fn advance(cursor: &mut StringCursor) -> u32 {
        <&Wtf8>::advance(cursor)
    }

    fn peek(cursor: &StringCursor) -> u32 {
        <&Wtf8>::peek(cursor)
    }

    fn skip(cursor: &mut StringCursor, count: usize) {
        <&Wtf8>::skip(cursor, count);
    }

    fn back_advance(cursor: &mut StringCursor) -> u32 {
        <&Wtf8>::back_advance(cursor)
    }

    fn back_peek(cursor: &StringCursor) -> u32 {
        <&Wtf8>::back_peek(cursor)
    }

    fn back_skip(cursor: &mut StringCursor, count: usize) {
        <&Wtf8>::back_skip(cursor, count);
    }
}
