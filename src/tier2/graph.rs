//! What tier 2 needs to know about a code object's control flow: its joins, loops and live variables.

use std::ops::RangeInclusive;

use crate::compile::Op;
use crate::runtime::Code;

/// A set of local variables for each of several positions.
struct VariableSets {
    words: usize,
    bits: Vec<u64>,
}

impl VariableSets {
    fn new(sets: usize, variables: usize) -> VariableSets {
        let words = variables.div_ceil(64);
        VariableSets { words, bits: vec![0; sets * words] }
    }

    fn has(&self, set: usize, variable: usize) -> bool {
        self.bits[set * self.words + variable / 64] >> (variable % 64) & 1 == 1
    }
}

pub struct FlowGraph {
    is_join: Vec<bool>,
    /// From each header to its last back-edge.
    loops: Vec<RangeInclusive<u32>>,
    /// By instruction.
    live: VariableSets,
    /// By loop.
    used: VariableSets,
    /// The globals that the code keeps rebinding: anywhere in a function, or in a module's loops.
    rebound_names: Vec<u32>,
}

/// The local variable that an instruction uses, and whether it reads it.
fn local_use((op, oparg): (Op, u32)) -> Option<(usize, bool)> {
    match op {
        Op::STORE_FAST => Some((oparg as usize, false)),
        Op::LOAD_FAST
        | Op::LOAD_FAST_CHECK
        | Op::LOAD_FAST_AND_CLEAR
        | Op::DELETE_FAST
        | Op::MAKE_CELL
        | Op::LOAD_DEREF
        | Op::STORE_DEREF => Some((oparg as usize, true)),
        _ => None,
    }
}

fn successors(code: &Code, pc: usize) -> impl Iterator<Item = usize> {
    let (op, oparg) = code.instructions[pc];
    let ends = matches!(op, Op::JUMP_FORWARD | Op::JUMP_BACKWARD | Op::RETURN_VALUE | Op::RAISE_VARARGS | Op::RERAISE);
    let next = (!ends && pc + 1 < code.instructions.len()).then_some(pc + 1);
    next.into_iter().chain(op.signature().jumps.then_some(oparg as usize))
}

impl FlowGraph {
    pub fn of(code: &Code) -> FlowGraph {
        let (count, locals) = (code.instructions.len(), code.local_names.len());
        let mut predecessors = vec![0u32; count];
        let mut loops: Vec<RangeInclusive<u32>> = Vec::new();
        for (pc, &(op, oparg)) in code.instructions.iter().enumerate() {
            successors(code, pc).for_each(|next| predecessors[next] += 1);
            // Every version of a loop leaves by the same exit, which is therefore a join too.
            if matches!(op, Op::FOR_ITER | Op::JUMP_BACKWARD) {
                predecessors[oparg as usize] += 1;
            }
            if op == Op::JUMP_BACKWARD {
                loops.retain(|known| *known.start() != oparg);
                loops.push(oparg..=pc as u32);
            }
        }
        let mut used = VariableSets::new(loops.len(), locals);
        for (index, body) in loops.iter().enumerate() {
            for (local, _) in body.clone().filter_map(|pc| local_use(code.instructions[pc as usize])) {
                used.bits[index * used.words + local / 64] |= 1 << (local % 64);
            }
        }
        let rebinds = |&(pc, &(op, _)): &(u32, &(Op, u32))| {
            op == Op::STORE_GLOBAL || op == Op::STORE_NAME && loops.iter().any(|body| body.contains(&pc))
        };
        let rebound_names = (0..).zip(&code.instructions).filter(rebinds).map(|(_, &(_, name))| name).collect();
        FlowGraph {
            is_join: predecessors.iter().map(|&count| count > 1).collect(),
            loops,
            live: liveness(code),
            used,
            rebound_names,
        }
    }

    pub fn rebinds(&self, name: u32) -> bool {
        self.rebound_names.contains(&name)
    }

    pub fn is_join(&self, pc: u32) -> bool {
        self.is_join[pc as usize]
    }

    pub fn is_loop_header(&self, pc: u32) -> bool {
        self.loops.iter().any(|body| *body.start() == pc)
    }

    fn innermost_loop(&self, pc: u32) -> Option<usize> {
        (0..self.loops.len())
            .filter(|&index| self.loops[index].contains(&pc))
            .max_by_key(|&index| self.loops[index].start())
    }

    pub fn is_in_loop(&self, pc: u32) -> bool {
        self.innermost_loop(pc).is_some()
    }

    /// Whether the variable may be read before it is next written. Handlers are ignored: a dead variable
    /// keeps its value, and loses only what is known about it.
    pub fn is_live(&self, pc: u32, local: usize) -> bool {
        self.live.has(pc as usize, local)
    }

    /// Tells whether knowing about a variable at `pc` is worth a version: it is used in the innermost
    /// loop, or, outside loops, it is live.
    pub fn matters_at(&self, pc: u32) -> impl Fn(usize) -> bool {
        let innermost = self.innermost_loop(pc);
        move |local| innermost.map_or_else(|| self.is_live(pc, local), |index| self.used.has(index, local))
    }
}

fn liveness(code: &Code) -> VariableSets {
    let mut live = VariableSets::new(code.instructions.len(), code.local_names.len());
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for pc in (0..code.instructions.len()).rev() {
            for word in 0..live.words {
                let mut bits = successors(code, pc).fold(0, |bits, next| bits | live.bits[next * live.words + word]);
                if let Some((local, reads)) = local_use(code.instructions[pc]).filter(|(local, _)| local / 64 == word) {
                    bits = bits & !(1 << (local % 64)) | u64::from(reads) << (local % 64);
                }
                changed |= std::mem::replace(&mut live.bits[pc * live.words + word], bits) != bits;
            }
        }
    }
    live
}
