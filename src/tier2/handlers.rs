//! The generated handlers, and the table that finds one for a sequence of steps.

use std::ops::Range;

pub use generated::{MAX_STEPS, slow_handler};

use super::machine::Handler;
use crate::compile::Op;

mod generated {
    #![allow(unused, non_camel_case_types, clippy::all, clippy::undocumented_unsafe_blocks)]
    use std::mem::MaybeUninit;

    use crate::compile::Op;
    use crate::prelude::*;
    use crate::tier2::machine::{Exit, Handler, Machine, Step, run_steps};
    use crate::tier2::slow::{InputBuffer, SlowStep, handle_slow};
    use crate::vm::Frame;
    use crate::vm::instruction::{Flow, bodies};

    include!(concat!(env!("OUT_DIR"), "/handlers.rs"));
}

/// Names one variant of a pure instruction.
pub fn step_key(op: Op, oparg: u32, modes: u32) -> u32 {
    let built_in = if op.signature().replicas.is_empty() { 0 } else { oparg };
    (op as u32 + 1) << 20 | built_in << 12 | modes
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
        let candidates = &generated::KEYS[self.rows.clone()];
        let start = candidates.partition_point(|row| row[self.steps] < key);
        let count = candidates[start..].partition_point(|row| row[self.steps] == key);
        let rows = self.rows.start + start..self.rows.start + start + count;
        (!rows.is_empty()).then_some(Prefix { rows, steps: self.steps + 1 })
    }

    /// The handler for exactly this sequence.
    pub fn handler(&self) -> Option<Handler> {
        let is_whole = generated::KEYS[self.rows.start].get(self.steps).is_none_or(|&next| next == 0);
        is_whole.then(|| generated::HANDLERS[self.rows.start])
    }
}
