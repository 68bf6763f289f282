//! Keeps generation in proportion to the work that a program does.
//!
//! Much code is hot only briefly: importing a few modules makes thousands of blocks that never run again.
//! So the first blocks are free, and the rest are earned by hot code that has to go on in tier 1.

use std::cell::Cell;

use crate::vm::Options;

const FREE_BLOCKS: u64 = 200;
/// How many refusals earn a block.
const BLOCK_PRICE: u64 = 24;
/// A new way in from tier 1 waits until it can be followed by this many blocks, so that existing code is finished first.
const BLOCKS_FOR_ENTRY: u64 = 8;
/// A threshold below this asks for eager generation.
const EAGER_BELOW: u32 = 16;

pub struct Allowance(Cell<u64>);

impl Allowance {
    pub fn new(options: &Options) -> Allowance {
        Allowance(Cell::new(if options.hot < EAGER_BELOW { u64::MAX } else { FREE_BLOCKS * BLOCK_PRICE }))
    }

    fn covers(&self, blocks: u64) -> bool {
        let is_enough = self.0.get() >= blocks * BLOCK_PRICE;
        self.0.update(|credit| credit + u64::from(!is_enough));
        is_enough
    }

    pub fn admits_entry(&self) -> bool {
        self.covers(BLOCKS_FOR_ENTRY)
    }

    /// Pays for one block, if it can.
    pub fn take_block(&self) -> bool {
        let is_covered = self.covers(1);
        self.0.update(|credit| credit - if is_covered { BLOCK_PRICE } else { 0 });
        is_covered
    }
}
