//! What tiers 0 and 1 have executed, counted only on request.

use std::cell::Cell;

use super::Code;
use crate::compile::Op;
use crate::runtime::Instruction;

pub struct Counters {
    /// Executions by opcode.
    pub tier1: Box<[Cell<u64>]>,
}

impl Default for Counters {
    fn default() -> Counters {
        Counters { tier1: vec![Cell::new(0); Op::ALL.len()].into() }
    }
}

impl Counters {
    pub fn count_tier1(&self, op: Op, code: &Code, ip: *const Instruction) {
        self.tier1[op as usize].update(|count| count + 1);
        code.executions()[code.index_of(ip) as usize].update(|count| count + 1);
    }
}
