//! What the DSL says about each instruction, as data.

use crate::compile::Op;

pub struct Signature {
    /// The head of the instruction's family, or the instruction itself.
    pub generic: Op,
    /// Names, and sizes in 16-bit units.
    pub caches: &'static [(&'static str, usize)],
    pub inputs: &'static [StackEntry],
    pub outputs: &'static [StackEntry],
    pub type_checks: u32,
    /// The values of `oparg` that have handlers of their own.
    pub replicas: std::ops::Range<u32>,
    /// It neither raises nor runs Python code.
    pub pure: bool,
    pub is_virtual: bool,
    pub hot: bool,
    pub loops: bool,
    pub in_tier1: bool,
    pub has_handler: bool,
    pub encodes_oparg: bool,
    pub deopts: bool,
    pub jumps: bool,
    pub transfers: bool,
}

/// An input or an output. The DSL's manual explains the flags.
pub struct StackEntry {
    pub size: Option<fn(u32) -> usize>,
    pub unused: bool,
    pub kept: bool,
    pub own: bool,
    pub raw: bool,
    pub immediate: bool,
    pub peeked: bool,
    pub in_place: bool,
    pub conditional: bool,
}

impl StackEntry {
    pub fn count(&self, oparg: u32) -> usize {
        self.size.map_or(1, |size| size(oparg))
    }
}

impl Op {
    #[allow(unused_parens, clippy::all)]
    pub fn signature(self) -> &'static Signature {
        mod generated {
            use super::{Op, Signature, StackEntry};
            include!(concat!(env!("OUT_DIR"), "/signatures.rs"));
            pub fn of(op: Op) -> &'static Signature {
                &SIGNATURES[op as usize]
            }
        }
        generated::of(self)
    }
}
