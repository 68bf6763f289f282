//! The generated handlers, and the table that finds one for a sequence of steps.

use std::ops::Range;

pub use generated::{MAX_STEPS, slow_handler};

use super::machine::Handler;
use crate::compile::Op;

mod generated {
    #![allow(unused, non_camel_case_types, clippy::all, clippy::undocumented_unsafe_blocks)]
    use std::mem::MaybeUninit;

    use crate::compile::Op;
    use crate::interpreter::instruction::Flow;
    use crate::prelude::*;
    use crate::runtime::Frame;
    use crate::tier2::bodies;
    use crate::tier2::machine::{Exit, Handler, Machine, Step, run_steps};
    use crate::tier2::slow::{InputBuffer, SlowStep, handle_slow};

    include!(concat!(env!("OUT_DIR"), "/handlers.rs"));
}

const OP_SHIFT: u32 = 20;

/// By the top of a key, the first row that starts with such a key or a higher one.
static FIRST_ROWS: [u16; Op::ALL.len() + 2] = {
    let (mut first, mut op, mut row) = ([0; _], 0, 0);
    while op < Op::ALL.len() + 2 {
        while row < generated::KEYS.len() && ((generated::KEYS[row][0] >> OP_SHIFT) as usize) < op {
            row += 1;
        }
        first[op] = row as u16;
        op += 1;
    }
    first
};

/// Names one variant of a pure instruction.
pub fn step_key(op: Op, oparg: u32, modes: u32) -> u32 {
    let built_in = if op.signature().replicas.is_empty() { 0 } else { oparg };
    (op as u32 + 1) << OP_SHIFT | built_in << 12 | modes
}

/// The handlers whose steps start with a given sequence.
#[derive(Clone)]
pub struct Prefix {
    rows: Range<usize>,
    steps: usize,
}

impl Prefix {
    pub fn empty() -> Prefix {
        Prefix { rows: 0..generated::KEYS.len(), steps: 0 }
    }

    /// `None` if no handler goes on with this step.
    pub fn then(&self, key: u32) -> Option<Prefix> {
        if self.steps == MAX_STEPS {
            return None;
        }
        let op = (key >> OP_SHIFT) as usize;
        let rows = if self.steps == 0 { FIRST_ROWS[op].into()..FIRST_ROWS[op + 1].into() } else { self.rows.clone() };
        let candidates = &generated::KEYS[rows.clone()];
        let start = candidates.partition_point(|row| row[self.steps] < key);
        if candidates.get(start)?[self.steps] != key {
            return None;
        }
        let count = candidates[start..].partition_point(|row| row[self.steps] == key);
        Some(Prefix { rows: rows.start + start..rows.start + start + count, steps: self.steps + 1 })
    }

    /// The handler for exactly this sequence.
    pub fn handler(&self) -> Option<Handler> {
        let is_whole = generated::KEYS[self.rows.start].get(self.steps).is_none_or(|&next| next == 0);
        is_whole.then(|| generated::HANDLERS[self.rows.start])
    }
}
