//! Why an instruction ran in its generic form, or a block had to forget its types.

use hashbrown::HashSet;

use super::{Profile, enumeration, with_article};
use crate::compile::Op;
use crate::inspect::journal::Journal;
use crate::inspect::statistics::executions;
use crate::inspect::{graph, listing};
use crate::tier2::block::{Block, Event, Fallback, Instruction, Origin};

/// Why an instruction is generic, or works on big integers, which is as slow.
pub fn slowness(block: &Block, instruction: &Instruction) -> Option<Fallback> {
    match block.origin {
        _ if instruction.op != Op::BINARY_BIG_INT => instruction.fallback,
        Origin::Fallback(guard) if block.context.innermost().pc == instruction.source.1 => {
            Some(Fallback::GuardFailed(guard))
        }
        _ => Some(Fallback::Unspecialised),
    }
}

fn overflows(fallback: Fallback) -> bool {
    use Op::{ABS_INT, ADD_INT, FLOAT_TO_INT, MULTIPLY_INT, SHIFT_LEFT_INT, SUBTRACT_INT};
    matches!(
        fallback,
        Fallback::GuardFailed(ADD_INT | SUBTRACT_INT | MULTIPLY_INT | SHIFT_LEFT_INT | ABS_INT | FLOAT_TO_INT)
    )
}

/// What the failure of a guard on a value says about the expression.
fn failure(guard: Op) -> String {
    match guard {
        Op::POWER_INT => "overflows into big integers, or has a negative exponent".into(),
        Op::DIVIDE_FLOAT | Op::FLOOR_DIVIDE_INT | Op::REMAINDER_INT => "sometimes divides by zero".into(),
        Op::BOX_FLOAT | Op::GUARD_INLINE_FLOAT => "meets floats so large or small that they need the heap".into(),
        Op::LIST_ITEM | Op::TUPLE_ITEM | Op::STORE_LIST_ITEM => "sometimes has an index out of range".into(),
        Op::DICT_ITEM => "meets a missing key, or one that needs `__hash__` or `__eq__`".into(),
        Op::DICT_GET | Op::STORE_DICT_ITEM | Op::IN_DICT | Op::IN_SET | Op::ADD_TO_SET => {
            "meets a key that needs `__hash__` or `__eq__`".into()
        }
        _ => format!("meets values that the fast instruction {} does not handle", guard.name()),
    }
}

fn unspecialised(op: Op, operands: &[String]) -> String {
    let operands = match op {
        Op::CALL | Op::CALL_KW | Op::CALL_FUNCTION_EX => return "is a kind of call with no specialised form".into(),
        Op::STORE_ATTR | Op::STORE_SUBSCR => operands.get(1..).unwrap_or_default(),
        _ => operands,
    };
    match enumeration(operands.iter().filter(|class| *class != "unbound").map(|class| with_article(class))) {
        classes if classes.is_empty() => "has no specialised form".into(),
        classes => format!("has no specialised form for {classes}"),
    }
}

impl Profile<'_> {
    pub(super) fn explain_generic_instructions(&mut self) {
        let journal = Journal::of(self.vm);
        let generics =
            self.instructions().filter_map(|(id, step)| Some((id, step, slowness(&self.state.blocks[id], step)?)));
        let generics: Vec<_> = generics.collect();
        let overflowing: HashSet<_> = generics.iter().filter(|it| overflows(it.2)).map(|it| it.1.source).collect();
        for (block, step, fallback) in generics {
            let (code, pc) = (step.source.0.code(), step.source.1);
            let operands = journal.operands.get(&(block, step.source)).map_or(&[][..], Vec::as_slice);
            let is_big = operands.iter().any(|class| class == listing::BIG_INT)
                || (step.op, fallback) == (Op::BINARY_BIG_INT, Fallback::Unspecialised);
            let predicate = match fallback {
                // Ladders and globals have explanations of their own.
                Fallback::TooManyTypes | Fallback::Rebound => continue,
                // This is how many loops end.
                Fallback::GuardFailed(_) if step.op == Op::FOR_ITER => continue,
                _ if overflows(fallback) || is_big && overflowing.contains(&step.source) => {
                    "overflows 63 bits, and goes on in big integers".into()
                }
                _ if is_big => "works on big integers, beyond 63 bits".into(),
                Fallback::GuardFailed(guard) => failure(guard),
                Fallback::Unspecialised => unspecialised(step.op, operands),
            };
            let activity = match step.op {
                Op::GET_ITER | Op::FOR_ITER => "iterating over ",
                Op::POP_JUMP_IF_FALSE | Op::POP_JUMP_IF_TRUE => "testing the truth of ",
                Op::UNPACK_SEQUENCE => "unpacking into ",
                Op::STORE_ATTR | Op::STORE_SUBSCR => "assigning to ",
                _ => "",
            };
            self.blame(code, pc, executions(step), format!("{activity}{} {predicate}", self.subject(code, pc)));
        }
        for event in &self.state.events {
            if let Event::VersionsCapped(id) = *event {
                let (block, at) = (&self.state.blocks[id], self.state.blocks[id].context.innermost());
                let reason = "more combinations of types meet here than --max-versions allows, so types are forgotten";
                self.blame(at.scope.code(), at.pc, graph::runs(block), reason.into());
            }
        }
    }
}
