//! A backtracking matcher for the code that `re` compiles. Positions here are byte offsets.
//!
//! The code is first translated to instructions in which a class of characters is a table, and each
//! choice knows which bytes can follow it. Most choices are then settled without being remembered.

mod characters;
mod lookahead;
mod matcher;
mod program;

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::atomic::Ordering;

use program::Program;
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

const UNSET: usize = usize::MAX;

/// Where each group matched. Group zero is the whole match.
#[derive(Clone, Default)]
pub(super) struct Captures {
    marks: SmallVec<[usize; 8]>,
    /// The group that was closed last, or zero.
    pub last_group: usize,
}

impl Captures {
    #[inline]
    pub fn whole(&self) -> Range<usize> {
        self.marks[0]..self.marks[1]
    }

    #[inline]
    pub fn group(&self, group: usize) -> Option<Range<usize>> {
        span_of(&self.marks, group)
    }
}

#[inline]
fn span_of(marks: &[usize], group: usize) -> Option<Range<usize>> {
    let (start, end) = (*marks.get(2 * group)?, *marks.get(2 * group + 1)?);
    (start <= end && end != UNSET).then_some(start..end)
}

/// What the bytes of a subject mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Alphabet {
    Binary,
    Ascii,
    Utf8,
}

pub(super) struct Engine {
    pub code: Box<[u32]>,
    groups: usize,
    /// One for each alphabet, made on first use.
    programs: [OnceCell<Box<Program>>; 3],
}

impl Engine {
    /// Raises RuntimeError if the code is malformed.
    pub fn new(vm: &Vm, code: Box<[u32]>, groups: usize, is_bytes: bool) -> PyResult<Engine> {
        let engine = Engine { code, groups, programs: Default::default() };
        engine.program(vm, if is_bytes { Alphabet::Binary } else { Alphabet::Ascii })?;
        Ok(engine)
    }

    #[inline]
    fn program(&self, vm: &Vm, alphabet: Alphabet) -> PyResult<&Program> {
        let cell = &self.programs[alphabet as usize];
        match cell.get() {
            Some(program) => Ok(program),
            None => Program::translate(vm, &self.code, self.groups, alphabet)
                .map(|new| &**cell.get_or_init(|| Box::new(new))),
        }
    }

    #[inline]
    pub fn run(&self, vm: &Vm, subject: &Subject, search: Search, captures: &mut Captures) -> PyResult<bool> {
        let poll = || vm.poll();
        let (text, alphabet) = match subject {
            Subject::Str(string) if string.is_ascii() => (string.as_bytes(), Alphabet::Ascii),
            Subject::Str(string) => {
                return matcher::run::<true>(
                    self.program(vm, Alphabet::Utf8)?,
                    string.as_bytes(),
                    search,
                    captures,
                    &poll,
                );
            }
            Subject::Bytes(bytes) => (&bytes[..], Alphabet::Binary),
            Subject::Buffer(_) => return self.run_in_buffer(vm, subject, search, captures),
        };
        matcher::run::<false>(self.program(vm, alphabet)?, text, search, captures, &poll)
    }

    /// Polling can run Python code, which could write to the buffer. So an interrupted search starts again on a copy.
    fn run_in_buffer(&self, vm: &Vm, subject: &Subject, search: Search, captures: &mut Captures) -> PyResult<bool> {
        let program = self.program(vm, Alphabet::Binary)?;
        let give_up = || {
            if vm.interrupts.load(Ordering::Relaxed) == 0 { Ok(()) } else { Err(PyErr::bare(Exc::InterruptedError)) }
        };
        (subject.read(|text| matcher::run::<false>(program, text, search, captures, &give_up))?).or_else(|_| {
            matcher::run::<false>(program, &subject.read(<[u8]>::to_vec)?, search, captures, &|| vm.poll())
        })
    }
}
