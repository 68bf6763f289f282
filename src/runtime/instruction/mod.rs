//! Instructions: their tier-1 form, their generated bodies and signatures, and what the bodies call.

pub mod bodies;
pub mod displays;
pub mod fast;
mod flow;
pub mod names;
mod signature;
pub mod statements;

pub use flow::{Flow, Items, Own, OwnItems, OwnedRun, Peeked, Transfer};
pub use signature::StackEntry;

use crate::compile::Op;

/// An instruction as tiers 0 and 1 run it. Tier 1 rewrites `op`, `counter` and `cache` in place.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Instruction {
    pub op: Op,
    /// Generic executions left before the next attempt to specialise.
    pub counter: u16,
    pub oparg: u32,
    pub cache: [u64; 2],
}
