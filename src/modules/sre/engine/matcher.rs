//! Running a program. `WIDE` says that the text is UTF-8 with characters of several bytes.

use std::cell::Cell;

use rustpython_sre_engine::SreAtCode as Position;

use super::characters::{Folding, Set, is_word};
use super::program::{Greed, Instruction, Loop, Program, Run, UNLIMITED};
use super::{Anchor, Captures, Search, UNSET, span_of};
use crate::prelude::*;

/// How many failures go by between polls for interrupts.
const POLL_INTERVAL: u32 = 1 << 14;
/// A larger stack is given back to the allocator after its search.
const MAX_KEPT_ENTRIES: usize = 4096;

/// What to do after a failure. `from` is an index of an instruction.
#[derive(Clone, Copy)]
enum Entry {
    Restore {
        register: u32,
        value: usize,
    },
    Resume {
        from: u32,
        at: usize,
    },
    /// The run at `from` ended at `at`, and may end as early as `limit` if it is greedy, or take `limit` more if it is lazy.
    Rerun {
        from: u32,
        at: usize,
        limit: usize,
    },
    /// The lazy loop at `from` can go round again.
    Repeat {
        from: u32,
        at: usize,
    },
}

#[derive(Default)]
struct Memory {
    registers: Vec<usize>,
    stack: Vec<Entry>,
}

pub(super) fn run<const WIDE: bool>(
    program: &Program,
    text: &[u8],
    search: Search,
    captures: &mut Captures,
    poll: &dyn Fn() -> PyResult<()>,
) -> PyResult<bool> {
    thread_local! {
        static SPARE: Cell<Memory> = const { Cell::new(Memory { registers: Vec::new(), stack: Vec::new() }) };
    }
    let text = &text[..search.end];
    let Some(start) = candidate::<WIDE>(program, text, search.start, search.anchor) else { return Ok(false) };
    let Memory { mut registers, mut stack } = SPARE.take();
    registers.clear();
    registers.resize(program.registers, UNSET);
    stack.clear();
    let mut matcher = Matcher::<WIDE> { program, text, search, registers, stack, failures: 0, poll };
    let found = matcher.search(start)?;
    let Matcher { registers, stack, .. } = matcher;
    if found {
        captures.marks.clear();
        captures.marks.extend_from_slice(&registers[..program.marks]);
        captures.last_group = if registers[program.marks] == UNSET { 0 } else { registers[program.marks] };
    }
    if stack.capacity() <= MAX_KEPT_ENTRIES {
        SPARE.set(Memory { registers, stack });
    }
    Ok(found)
}

/// The first position from `from` on at which a match might start.
#[inline(always)]
fn candidate<const WIDE: bool>(program: &Program, text: &[u8], from: usize, anchor: Anchor) -> Option<usize> {
    let rest = text.get(from..)?;
    let distance = match &program.prefix {
        _ if program.is_anchored && from > 0 => return None,
        _ if program.is_anchored || anchor != Anchor::Nowhere => program.first.allows(rest.first()).then_some(0)?,
        Some(prefix) => prefix.find(rest)?,
        None => (rest.iter().position(|byte| program.first.allows(Some(byte)) && !(WIDE && is_continuation(*byte))))
            .or_else(|| program.first.allows(None).then_some(rest.len()))?,
    };
    (rest.len() - distance >= program.min_len).then_some(from + distance)
}

#[inline(always)]
fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

struct Matcher<'a, const WIDE: bool> {
    program: &'a Program,
    text: &'a [u8],
    search: Search,
    /// A failed attempt restores them all.
    registers: Vec<usize>,
    stack: Vec<Entry>,
    failures: u32,
    poll: &'a dyn Fn() -> PyResult<()>,
}

/// An instruction and a position to go on from; `None` is a failure.
type Step = Option<(usize, usize)>;

impl<const WIDE: bool> Matcher<'_, WIDE> {
    #[inline(always)]
    fn search(&mut self, mut start: usize) -> PyResult<bool> {
        loop {
            if let Some(end) = self.attempt(start)? {
                (self.registers[0], self.registers[1]) = (start, end);
                return Ok(true);
            }
            let may_move = self.search.anchor == Anchor::Nowhere;
            match may_move.then(|| candidate::<WIDE>(self.program, self.text, start + 1, Anchor::Nowhere)).flatten() {
                Some(next) => start = next,
                None => return Ok(false),
            }
        }
    }

    /// The end of a match that starts at `start`.
    #[inline(always)]
    fn attempt(&mut self, start: usize) -> PyResult<Option<usize>> {
        let (program, text) = (self.program, self.text);
        let (mut index, mut at) = (0, start);
        loop {
            let onward = |at: Option<usize>| at.map(|at| (index + 1, at));
            let step = match &program.instructions[index] {
                Instruction::Succeed => {
                    let is_short = self.search.anchor == Anchor::Both && at < text.len();
                    if !(is_short || self.search.must_advance && at == self.search.start) {
                        return Ok(Some(at));
                    }
                    None
                }
                Instruction::Literal(bytes) => {
                    let is_equal = |found: &[u8]| found.iter().zip(bytes).all(|(found, wanted)| found == wanted);
                    onward(text.get(at..at + bytes.len()).is_some_and(is_equal).then_some(at + bytes.len()))
                }
                Instruction::One { set } => onward(self.take(&program.sets[*set], at)),
                Instruction::Run(run) => onward(self.start_run(run, index, at)?),
                Instruction::At(position) => onward(self.is_at(*position, at).then_some(at)),
                Instruction::Mark { register } => {
                    self.set(*register, at)?;
                    if register % 2 == 1 {
                        self.set(program.marks, register / 2)?;
                    }
                    onward(Some(at))
                }
                Instruction::Backreference { group, folding } => onward(self.take_again(*group, *folding, at)),
                Instruction::Jump { target } => Some((*target, at)),
                Instruction::JumpUnlessMatched { group, target } => {
                    Some((if span_of(&self.registers, *group).is_some() { index + 1 } else { *target }, at))
                }
                Instruction::Choose { alternative, first, second } => {
                    match (first.allows(text.get(at)), second.allows(text.get(at))) {
                        (true, true) => {
                            self.push(Entry::Resume { from: *alternative as u32, at })?;
                            onward(Some(at))
                        }
                        (true, false) => onward(Some(at)),
                        (false, may_follow) => may_follow.then_some((*alternative, at)),
                    }
                }
                Instruction::StartLoop { counter, target } => {
                    self.set(*counter, 0)?;
                    self.set(counter + 1, UNSET)?;
                    Some((*target, at))
                }
                Instruction::Loop(repeat) => self.end_round(repeat, index, at)?,
                Instruction::Enter { register, .. } => {
                    (self.registers[*register], self.registers[register + 1]) = (self.stack.len(), at);
                    onward(Some(at))
                }
                Instruction::StepBack { count } => onward(self.step_back(at, *count)),
                Instruction::Commit { register, rewinds } => {
                    self.forget_choices(self.registers[*register]);
                    onward(Some(if *rewinds { self.registers[register + 1] } else { at }))
                }
                Instruction::Refute { register } => {
                    self.forget_choices(self.registers[*register]);
                    None
                }
            };
            (index, at) = match step {
                Some(step) => step,
                None => match self.backtrack()? {
                    Some(step) => step,
                    None => return Ok(None),
                },
            };
        }
    }

    #[inline(always)]
    fn backtrack(&mut self) -> PyResult<Step> {
        self.failures += 1;
        if self.failures == POLL_INTERVAL {
            self.failures = 0;
            (self.poll)()?;
        }
        let instructions = &self.program.instructions;
        while let Some(entry) = self.stack.pop() {
            match entry {
                Entry::Restore { register, value } => self.registers[register as usize] = value,
                Entry::Resume { from, at } => return Ok(Some((from as usize, at))),
                Entry::Rerun { from, at, limit } => {
                    if let Instruction::Run(run) = &instructions[from as usize]
                        && let Some(end) = self.rerun(run, from as usize, at, limit)?
                    {
                        return Ok(Some((from as usize + 1, end)));
                    }
                }
                Entry::Repeat { from, at } => {
                    if let Instruction::Loop(repeat) = &instructions[from as usize] {
                        return self.start_optional_round(repeat, at);
                    }
                }
            }
        }
        Ok(None)
    }

    #[inline(always)]
    fn push(&mut self, entry: Entry) -> PyResult<()> {
        if self.stack.len() == self.stack.capacity() {
            self.grow()?;
        }
        self.stack.push(entry);
        Ok(())
    }

    fn forget_choices(&mut self, height: usize) {
        self.stack.extract_if(height.., |entry| !matches!(entry, Entry::Restore { .. })).for_each(drop);
    }

    #[cold]
    fn grow(&mut self) -> PyResult<()> {
        if !crate::object::exhaustion::try_reserve(&mut self.stack, 64) {
            return Err(PyErr::bare(Exc::MemoryError));
        }
        (self.poll)()
    }

    #[inline(always)]
    fn set(&mut self, register: usize, value: usize) -> PyResult<()> {
        let old = std::mem::replace(&mut self.registers[register], value);
        if old == value { Ok(()) } else { self.push(Entry::Restore { register: register as u32, value: old }) }
    }

    /// The character at `at`, and the position after it.
    #[inline(always)]
    fn char_at(&self, at: usize) -> Option<(u32, usize)> {
        let first = *self.text.get(at)?;
        if !WIDE || first.is_ascii() {
            return Some((first.into(), at + 1));
        }
        let end = at + first.leading_ones() as usize;
        let high_bits = u32::from(first & (0x7F >> first.leading_ones()));
        Some((self.text.get(at + 1..end)?.iter().fold(high_bits, |c, byte| c << 6 | u32::from(byte & 0x3F)), end))
    }

    #[inline(always)]
    fn previous(&self, at: usize) -> Option<usize> {
        if WIDE { self.text[..at].iter().rposition(|&byte| !is_continuation(byte)) } else { at.checked_sub(1) }
    }

    fn step_back(&self, at: usize, count: usize) -> Option<usize> {
        if WIDE && count <= at { (0..count).try_fold(at, |at, _| self.previous(at)) } else { at.checked_sub(count) }
    }

    /// The position after the character at `at`, if that is in the set.
    #[inline(always)]
    fn take(&self, set: &Set, at: usize) -> Option<usize> {
        let (c, next) = self.char_at(at)?;
        (if WIDE && c >= 0x80 { set.contains(c) } else { set.table[c as usize] }).then_some(next)
    }

    /// The position after as many characters of the set as there are, up to `most`.
    #[inline(always)]
    fn take_many(&self, set: &Set, mut at: usize, mut most: usize) -> usize {
        let rest = &self.text[at..];
        let window = &rest[..rest.len().min(most)];
        match set.only_stop {
            Some(stop) if !WIDE || most >= rest.len() => at + memchr::memchr(stop, window).unwrap_or(window.len()),
            _ if !WIDE => at + window.iter().position(|&byte| !set.table[usize::from(byte)]).unwrap_or(window.len()),
            _ => {
                while most > 0
                    && let Some(next) = self.take(set, at)
                {
                    (at, most) = (next, most - 1);
                }
                at
            }
        }
    }

    #[inline(always)]
    fn start_run(&mut self, run: &Run, index: usize, at: usize) -> PyResult<Option<usize>> {
        let set = &self.program.sets[run.set];
        let Some(least) = (0..run.min).try_fold(at, |at, _| self.take(set, at)) else { return Ok(None) };
        match run.greed {
            Greed::Possessive => Ok(Some(self.take_many(set, least, run.max - run.min))),
            Greed::Greedy => self.settle_run(run, index, self.take_many(set, least, run.max - run.min), least),
            Greed::Lazy => self.settle_run(run, index, least, run.max - run.min),
        }
    }

    /// The end of a run that comes after `at` in its order of preference, with its new limit.
    #[inline(always)]
    fn next_end(&self, run: &Run, at: usize, limit: usize) -> Option<(usize, usize)> {
        match run.greed {
            Greed::Lazy => self.take(&self.program.sets[run.set], at).zip(limit.checked_sub(1)),
            _ => self.previous(at).filter(|_| at > limit).zip(Some(limit)),
        }
    }

    #[inline(always)]
    fn rerun(&mut self, run: &Run, index: usize, at: usize, limit: usize) -> PyResult<Option<usize>> {
        self.next_end(run, at, limit).map_or(Ok(None), |(at, limit)| self.settle_run(run, index, at, limit))
    }

    /// Ends a run at the first position from `at` on where the pattern might go on, and remembers the others.
    #[inline]
    fn settle_run(&mut self, run: &Run, index: usize, mut at: usize, mut limit: usize) -> PyResult<Option<usize>> {
        while !run.next.allows(self.text.get(at)) {
            let Some(next) = self.next_end(run, at, limit) else { return Ok(None) };
            (at, limit) = next;
        }
        if run.greed == Greed::Lazy || at > limit {
            self.push(Entry::Rerun { from: index as u32, at, limit })?;
        }
        Ok(Some(at))
    }

    #[inline(always)]
    fn end_round(&mut self, repeat: &Loop, index: usize, at: usize) -> PyResult<Step> {
        let (rounds, next) = (self.registers[repeat.counter], self.text.get(at));
        if rounds < repeat.min {
            self.set(repeat.counter, rounds + 1)?;
            return Ok(Some((repeat.body, at)));
        }
        // After a round that took nothing, another would take nothing too.
        let may_repeat = rounds < repeat.max && self.registers[repeat.counter + 1] != at && repeat.first.allows(next);
        match (may_repeat, repeat.next.allows(next)) {
            (false, may_leave) => return Ok(may_leave.then_some((index + 1, at))),
            (true, false) => {}
            (true, true) if repeat.is_greedy => self.push(Entry::Resume { from: index as u32 + 1, at })?,
            (true, true) => return self.push(Entry::Repeat { from: index as u32, at }).map(|()| Some((index + 1, at))),
        }
        self.start_optional_round(repeat, at)
    }

    #[inline(always)]
    fn start_optional_round(&mut self, repeat: &Loop, at: usize) -> PyResult<Step> {
        if repeat.max != UNLIMITED {
            self.set(repeat.counter, self.registers[repeat.counter] + 1)?;
        }
        self.set(repeat.counter + 1, at)?;
        Ok(Some((repeat.body, at)))
    }

    fn take_again(&self, group: usize, folding: Folding, mut at: usize) -> Option<usize> {
        let mut earlier = span_of(&self.registers, group)?;
        while !earlier.is_empty() {
            let (wanted, found);
            ((wanted, earlier.start), (found, at)) = (self.char_at(earlier.start)?, self.char_at(at)?);
            if folding.apply(wanted) != folding.apply(found) {
                return None;
            }
        }
        Some(at)
    }

    #[inline]
    fn is_at(&self, position: Position, at: usize) -> bool {
        let is_boundary = |is_unicode| {
            let is_word_at = |at| self.char_at(at).is_some_and(|(c, _)| is_word(c, is_unicode));
            self.previous(at).is_some_and(is_word_at) != is_word_at(at)
        };
        match position {
            Position::BEGINNING | Position::BEGINNING_STRING => at == 0,
            Position::BEGINNING_LINE => matches!(self.text[..at], [] | [.., b'\n']),
            Position::END => matches!(self.text[at..], [] | [b'\n']),
            Position::END_LINE => matches!(self.text[at..], [] | [b'\n', ..]),
            Position::END_STRING => at == self.text.len(),
            Position::BOUNDARY | Position::LOC_BOUNDARY => is_boundary(false),
            Position::NON_BOUNDARY | Position::LOC_NON_BOUNDARY => !is_boundary(false),
            Position::UNI_BOUNDARY => is_boundary(true),
            Position::UNI_NON_BOUNDARY => !is_boundary(true),
        }
    }
}
