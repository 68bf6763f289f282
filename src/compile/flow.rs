//! Turns labelled code into its final form: threads jumps, drops dead code, measures the stack,
//! builds the exception table, and finds the loads of locals that need no check.

use ruff_text_size::TextRange;

use super::{CodeUnit, ExceptionEntry, Op, SourceMap, op};

/// Loads of locals beyond this many always check, which keeps the analysis linear.
const MAX_ANALYZED_LOCALS: u32 = 512;
const UNREACHED: u32 = u32::MAX;

/// A place in the code, which can be jumped to before it is known.
#[derive(Clone, Copy)]
pub struct Label(pub u32);

pub type HandlerId = u32;

pub struct Handler {
    pub target: Label,
    /// How many of the values on the stack where protection starts are discarded by an exception.
    pub discarded: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Marker {
    None,
    /// A `NOP` at the place where the protection of its handler starts.
    ProtectionStart,
    /// A `STORE_FAST` that puts back a saved value, which may be no value.
    Restore,
}

#[derive(Clone, Copy)]
pub struct Instruction {
    pub op: Op,
    /// For a jump, a label. Every unconditional jump starts as `JUMP_FORWARD`.
    pub arg: u32,
    pub range: TextRange,
    pub handler: Option<HandlerId>,
    pub marker: Marker,
}

impl Instruction {
    fn is_unconditional_jump(&self) -> bool {
        matches!(self.op, op!(JUMP_FORWARD) | op!(JUMP_BACKWARD))
    }

    fn is_test(&self) -> bool {
        matches!(
            self.op,
            op!(POP_JUMP_IF_FALSE) | op!(POP_JUMP_IF_TRUE) | op!(POP_JUMP_IF_NONE) | op!(POP_JUMP_IF_NOT_NONE)
        )
    }

    fn is_jump(&self) -> bool {
        self.is_unconditional_jump() || self.is_test() || matches!(self.op, op!(FOR_ITER) | op!(SEND))
    }

    fn falls_through(&self) -> bool {
        !self.is_unconditional_jump() && !matches!(self.op, op!(RETURN_VALUE) | op!(RAISE_VARARGS) | op!(RERAISE))
    }
}

/// The code of one unit as it is generated. Its last instruction must not fall through.
#[derive(Default)]
pub struct Flow {
    pub code: Vec<Instruction>,
    /// The index in `code` of each label.
    pub labels: Vec<u32>,
    pub handlers: Vec<Handler>,
}

struct StackDepths {
    /// Before each instruction, or [`UNREACHED`].
    before: Vec<u32>,
    /// What each handler cuts the stack to.
    kept: Vec<u32>,
    max: u32,
}

impl Flow {
    /// Fills in the instructions of `unit`, with their positions, exception table and stack size.
    pub fn assemble(mut self, unit: &mut CodeUnit, parameter_count: u32, source: &SourceMap) {
        self.resolve_jumps();
        let depths = self.stack_depths();
        self.compact(&depths.before);
        for first in (0..MAX_ANALYZED_LOCALS.min(unit.locals.len() as u32)).step_by(64) {
            self.remove_bound_checks(first, parameter_count);
        }
        unit.max_stack_depth = depths.max;
        unit.exception_table = self.exception_table(&depths.kept);
        unit.instructions = self.code.iter().map(|instruction| (instruction.op, instruction.arg)).collect();
        unit.positions = self.code.iter().map(|instruction| source.position(instruction.range)).collect();
    }

    fn handler_start(&self, handler: HandlerId) -> usize {
        self.labels[self.handlers[handler as usize].target.0 as usize] as usize
    }

    /// Replaces labels by indexes, and sends a jump to a jump straight on. Going backwards, one step is enough.
    fn resolve_jumps(&mut self) {
        for index in (0..self.code.len()).rev() {
            let mut jump = self.code[index];
            if !jump.is_jump() {
                continue;
            }
            jump.arg = self.labels[jump.arg as usize];
            let next = self.code[jump.arg as usize];
            if jump.arg as usize > index && next.is_unconditional_jump() {
                if jump.is_unconditional_jump() {
                    (jump.arg, jump.handler) = (next.arg, next.handler);
                } else if jump.is_test() && next.op == op!(JUMP_FORWARD) {
                    jump.arg = next.arg;
                }
            }
            if jump.arg as usize <= index {
                jump.op = op!(JUMP_BACKWARD);
            }
            self.code[index] = jump;
        }
    }

    fn stack_depths(&self) -> StackDepths {
        let mut depths =
            StackDepths { before: vec![UNREACHED; self.code.len()], kept: vec![0; self.handlers.len()], max: 0 };
        let mut pending = vec![(0, 0)];
        while let Some((mut index, mut depth)) = pending.pop() {
            while depths.before[index] == UNREACHED {
                depths.before[index] = depth;
                depths.max = depths.max.max(depth);
                let instruction = &self.code[index];
                if let (Marker::ProtectionStart, Some(handler)) = (instruction.marker, instruction.handler) {
                    let kept = depth - self.handlers[handler as usize].discarded;
                    depths.kept[handler as usize] = kept;
                    pending.push((self.handler_start(handler), kept + 1));
                }
                let after = |jumps| depth.strict_add_signed(instruction.op.stack_effect(instruction.arg, jumps));
                if instruction.is_jump() {
                    pending.push((instruction.arg as usize, after(true)));
                }
                if !instruction.falls_through() {
                    break;
                }
                (index, depth) = (index + 1, after(false));
            }
            debug_assert_eq!(depths.before[index], depth, "paths that meet agree about the stack");
        }
        depths
    }

    /// The instructions at `target`, if they do nothing but return.
    fn short_exit(&self, target: u32) -> Option<&[Instruction]> {
        let rest = &self.code[target as usize..];
        match rest[0].op {
            op!(RETURN_VALUE) => Some(&rest[..1]),
            op!(LOAD_CONST) if rest[1].op == op!(RETURN_VALUE) => Some(&rest[..2]),
            _ => None,
        }
    }

    /// Drops what is unreachable or does nothing, and replaces a jump to a short exit by a copy of it.
    fn compact(&mut self, depths: &[u32]) {
        // Built from the end, so that a jump can tell whether anything is left between it and its target.
        let mut reversed: Vec<Instruction> = Vec::with_capacity(self.code.len());
        let mut distance_from_end = vec![0; self.code.len()];
        for (index, instruction) in self.code.iter().enumerate().rev() {
            let is_forward_jump = instruction.op == op!(JUMP_FORWARD);
            let is_idle = instruction.op == op!(NOP)
                || is_forward_jump && distance_from_end[instruction.arg as usize] == reversed.len() as u32;
            if depths[index] != UNREACHED && !is_idle {
                match is_forward_jump.then(|| self.short_exit(instruction.arg)).flatten() {
                    Some(exit) => reversed.extend(exit.iter().rev()),
                    None => reversed.push(*instruction),
                }
            }
            distance_from_end[index] = reversed.len() as u32;
        }
        let length = reversed.len() as u32;
        let new_index = |old: u32| distance_from_end.get(old as usize).map_or(length, |distance| length - distance);
        reversed.reverse();
        self.code = reversed;
        for jump in self.code.iter_mut().filter(|instruction| instruction.is_jump()) {
            jump.arg = new_index(jump.arg);
        }
        for label in &mut self.labels {
            *label = new_index(*label);
        }
    }

    /// Turns `LOAD_FAST_CHECK` into `LOAD_FAST` wherever one of the 64 locals from `first` is bound on every path.
    fn remove_bound_checks(&mut self, first: u32, parameter_count: u32) {
        let bit = |slot: u32| 1u64.checked_shl(slot.wrapping_sub(first)).unwrap_or(0);
        let mut maybe_unbound = vec![0u64; self.code.len()];
        maybe_unbound[0] = u64::MAX.checked_shl(parameter_count.saturating_sub(first)).unwrap_or(0);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (index, instruction) in self.code.iter().enumerate() {
                let before = maybe_unbound[index];
                let after = match instruction.op {
                    op!(STORE_FAST) if instruction.marker == Marker::Restore => before | bit(instruction.arg),
                    op!(DELETE_FAST) | op!(LOAD_FAST_AND_CLEAR) => before | bit(instruction.arg),
                    op!(STORE_FAST) | op!(LOAD_FAST_CHECK) => before & !bit(instruction.arg),
                    _ => before,
                };
                let mut flow_to = |successor: usize, unbound: u64| {
                    has_changed |= successor <= index && unbound & !maybe_unbound[successor] != 0;
                    maybe_unbound[successor] |= unbound;
                };
                if let Some(handler) = instruction.handler {
                    flow_to(self.handler_start(handler), before | after);
                }
                if instruction.is_jump() {
                    flow_to(instruction.arg as usize, after);
                }
                if instruction.falls_through() {
                    flow_to(index + 1, after);
                }
            }
        }
        for (instruction, unbound) in self.code.iter_mut().zip(maybe_unbound) {
            if instruction.op == op!(LOAD_FAST_CHECK) && bit(instruction.arg) & !unbound != 0 {
                instruction.op = op!(LOAD_FAST);
            }
        }
    }

    fn exception_table(&self, kept: &[u32]) -> Vec<ExceptionEntry> {
        let (mut table, mut start) = (Vec::new(), 0);
        for run in self.code.chunk_by(|a, b| a.handler == b.handler) {
            let end = start + run.len() as u32;
            if let Some(handler) = run[0].handler {
                let (target, depth) = (self.handler_start(handler) as u32, kept[handler as usize]);
                table.push(ExceptionEntry { start, end, target, depth });
            }
            start = end;
        }
        table
    }
}
