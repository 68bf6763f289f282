//! Keeps generation in proportion to the work that a program does.
//!
//! A block must run some hundreds of times to repay its generation, and in a large program most never do. So the
//! more blocks there are, the more often a side exit or a new entry must be reached before it gets code.

use std::cell::Cell;

use super::block::{Block, Origin};
use crate::runtime::{Code, Options};

const FREE_BLOCKS: u32 = 200;
/// Each time this many more blocks have been generated, a side exit needs one more visit.
const BLOCKS_PER_VISIT: u32 = 16;
const MOST_VISITS: u32 = 64;
/// An entry leads to far more code than a side exit does, and going without one costs less.
const ENTRY_FACTOR: u32 = 128;
/// A threshold below this asks for eager generation.
const EAGER_BELOW: u32 = 16;

pub struct Allowance {
    generated: Cell<u32>,
    is_eager: bool,
}

impl Allowance {
    pub fn new(options: &Options) -> Allowance {
        Allowance { generated: Cell::new(0), is_eager: options.hot < EAGER_BELOW }
    }

    fn visits_needed(&self) -> u32 {
        let visits = self.generated.get().saturating_sub(FREE_BLOCKS) / BLOCKS_PER_VISIT;
        if self.is_eager { 0 } else { visits.min(MOST_VISITS) }
    }

    /// Counts a visit to some place in `code` that has no entry, and returns whether it may have one.
    pub fn admits_entry(&self, code: &Code) -> bool {
        let is_due = code.tier2.refusals.get() >= ENTRY_FACTOR * self.visits_needed();
        code.tier2.refusals.update(|refusals| if is_due { 0 } else { refusals + 1 });
        is_due
    }

    /// Counts a visit to a stub, and returns whether it may be generated.
    pub fn admits_block(&self, stub: &mut Block) -> bool {
        let is_side_exit = matches!(stub.origin, Origin::Branch | Origin::Rung(_) | Origin::Fallback(_));
        if is_side_exit && u32::from(stub.visits) < self.visits_needed() {
            stub.visits += 1;
            return false;
        }
        self.generated.update(|count| count.saturating_add(1));
        true
    }
}
