//! Working out which bytes can come next at each choice in a program.

use memchr::memmem::Finder;
use rustpython_sre_engine::SreAtCode as Position;

use super::Alphabet;
use super::characters::Set;
use super::program::{Greed, Instruction, Program};

/// A search from one choice gives up after this many instructions, which keeps translation linear.
const MAX_VISITS: usize = 64;

/// At least the bytes at which a part of a program can succeed.
#[derive(Clone, Copy)]
pub(super) struct Lookahead {
    bytes: [u64; 4],
    allows_end: bool,
}

impl Lookahead {
    pub const ANYTHING: Lookahead = Lookahead { bytes: [u64::MAX; 4], allows_end: true };
    const NOTHING: Lookahead = Lookahead { bytes: [0; 4], allows_end: false };

    #[inline(always)]
    pub fn allows(&self, next: Option<&u8>) -> bool {
        next.map_or(self.allows_end, |&byte| self.bytes[usize::from(byte / 64)] >> (byte % 64) & 1 == 1)
    }

    fn add(&mut self, byte: u8) {
        self.bytes[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    fn add_all(&mut self, other: &Lookahead) {
        self.bytes = std::array::from_fn(|word| self.bytes[word] | other.bytes[word]);
    }

    fn shares_bytes_with(&self, other: &Lookahead) -> bool {
        self.bytes.iter().zip(other.bytes).any(|(own, other)| own & other != 0)
    }

    fn of_set(set: &Set, alphabet: Alphabet) -> Lookahead {
        let mut first = Lookahead::NOTHING;
        let may_start = |&byte: &u8| set.table[usize::from(byte)] || alphabet == Alphabet::Utf8 && byte >= 0xC0;
        (0..=u8::MAX).filter(may_start).for_each(|byte| first.add(byte));
        first
    }
}

struct Explorer {
    sets: Vec<Lookahead>,
    /// For each instruction, the number of the last search that reached it.
    visited: Vec<usize>,
    searches: usize,
}

impl Explorer {
    fn first_bytes(&mut self, instructions: &[Instruction], from: usize, mut visits: usize) -> Lookahead {
        self.searches += 1;
        let (mut first, mut pending) = (Lookahead::NOTHING, vec![from]);
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut self.visited[at], self.searches) == self.searches {
                continue;
            }
            visits -= 1;
            match &instructions[at] {
                _ if visits == 0 => return Lookahead::ANYTHING,
                Instruction::Literal(bytes) => first.add(bytes[0]),
                Instruction::One { set } => first.add_all(&self.sets[*set]),
                Instruction::Run(run) => {
                    first.add_all(&self.sets[run.set]);
                    pending.extend((run.min == 0).then_some(at + 1));
                }
                Instruction::At(Position::END | Position::END_LINE | Position::END_STRING) => {
                    first.add(b'\n');
                    first.allows_end = true;
                }
                Instruction::At(_) | Instruction::Mark { .. } => pending.push(at + 1),
                Instruction::Enter { after_lookaround, .. } => pending.push(after_lookaround.unwrap_or(at + 1)),
                Instruction::Jump { target } => pending.push(*target),
                Instruction::StartLoop { target, .. } => match &instructions[*target] {
                    Instruction::Loop(repeat) if repeat.min > 0 => pending.push(at + 1),
                    _ => pending.push(*target),
                },
                Instruction::Loop(repeat) => pending.extend([repeat.body, at + 1]),
                Instruction::JumpUnlessMatched { target, .. } | Instruction::Choose { alternative: target, .. } => {
                    pending.extend([at + 1, *target]);
                }
                // Reaching a `Commit` or a `Refute` has an effect even if what follows fails.
                _ => return Lookahead::ANYTHING,
            }
        }
        first
    }
}

/// Fills in every lookahead of the program, and what a search can use to skip ahead.
pub(super) fn annotate(program: &mut Program, alphabet: Alphabet) {
    let instructions = &mut program.instructions;
    let sets: Vec<_> = program.sets.iter().map(|set| Lookahead::of_set(set, alphabet)).collect();
    let mut explorer = Explorer { sets, visited: vec![0; instructions.len()], searches: 0 };
    for at in 0..instructions.len() {
        let other = match &instructions[at] {
            Instruction::Run(_) => at + 1,
            Instruction::Loop(repeat) => repeat.body,
            Instruction::Choose { alternative, .. } => *alternative,
            _ => continue,
        };
        let [next, other] = [at + 1, other].map(|from| explorer.first_bytes(instructions, from, MAX_VISITS));
        match &mut instructions[at] {
            // What follows cannot start with a character of the run, so only its longest form can succeed.
            Instruction::Run(run) if !next.shares_bytes_with(&explorer.sets[run.set]) => run.greed = Greed::Possessive,
            Instruction::Run(run) => run.next = next,
            Instruction::Loop(repeat) => (repeat.first, repeat.next) = (other, next),
            Instruction::Choose { first, second, .. } => (*first, *second) = (next, other),
            _ => {}
        }
    }
    program.first = explorer.first_bytes(instructions, 0, usize::MAX);
    match instructions.iter().find(|instruction| !matches!(instruction, Instruction::Mark { .. })) {
        Some(Instruction::Literal(bytes)) => program.prefix = Some(Finder::new(bytes).into_owned()),
        Some(Instruction::At(Position::BEGINNING | Position::BEGINNING_STRING)) => program.is_anchored = true,
        _ => {}
    }
}
