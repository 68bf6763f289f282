//! Reference counting and boxing, done only where the context shows a need.

use smallvec::SmallVec;

use super::emit::{Request, op};
use super::{End, Generator, Lowered};
use crate::compile::Op;
use crate::prelude::*;
use crate::tier2::block::{Instruction, Operand, Origin};
use crate::tier2::context::Variable;
use crate::tier2::fact::{Fact, Hold, Place, Slot, Type};
use crate::tier2::rebuild::word_at;

impl Generator<'_> {
    pub(super) fn retain(&mut self, slot: Slot) {
        self.push(self.instruction(Op::RETAIN, &[Operand::slot(slot)], &[]));
        self.context.set_hold(slot, Hold::Owned);
    }

    fn peeked_slots(&self, variables: std::ops::Range<Variable>) -> SmallVec<[Slot; 8]> {
        let roots = variables.filter(|&variable| self.context.root(variable) == variable);
        roots
            .filter_map(|root| self.context.slot(root))
            .filter(|&slot| self.context.hold(slot) == Hold::Peeked)
            .collect()
    }

    /// Gives each peeked value a count, before anything can be freed.
    pub fn retain_peeked(&mut self) {
        self.retain_peeked_among(self.context.variables());
    }

    pub(super) fn retain_peeked_among(&mut self, variables: std::ops::Range<Variable>) {
        self.peeked_slots(variables).into_iter().for_each(|slot| self.retain(slot));
    }

    /// Like [`Generator::finish`], for an instruction that frees its own temporaries, which must be numbers.
    pub fn finish_freeing(&mut self, request: Request, consumed: usize) -> Lowered {
        if request.inputs.iter().any(|&input| self.context.hold_of(input) == Hold::Owned) {
            self.retain_peeked();
        }
        self.finish(request, consumed)
    }

    pub(super) fn release(&mut self, slot: Slot) {
        self.push(self.instruction(Op::RELEASE, &[Operand::slot(slot)], &[]));
        self.context.set_hold(slot, Hold::Plain);
    }

    fn is_last_reference(&self, slot: Slot) -> bool {
        // SAFETY: the slot owns its value, and everything emitted has run.
        self.diverged.is_some() || unsafe { Value::view(word_at(self.frame, Place::slot(slot))) }.is_unique()
    }

    /// Releases the values that no variable holds any more. A release that frees nothing leaves peeked
    /// values valid, so that is tried first.
    pub(super) fn sweep(&mut self) -> Lowered {
        let mut may_free = self.origin == Origin::Fallback(Op::RELEASE_SHARED);
        if may_free {
            self.origin = Origin::Sequel;
        }
        let mut has_freed = false;
        for slot in self.context.garbage() {
            may_free |= self.is_careful() || self.is_last_reference(slot);
            if may_free {
                self.retain_peeked();
                self.release(slot);
                has_freed = true;
            } else {
                let exit = Some(self.stub(Origin::Fallback(Op::RELEASE_SHARED), self.restart_context()));
                self.push(Instruction { exit, ..self.instruction(Op::RELEASE_SHARED, &[Operand::slot(slot)], &[]) });
                self.context.set_hold(slot, Hold::Plain);
            }
        }
        if has_freed { self.poll() } else { Ok(()) }
    }

    /// A safe point: leaves for tier 1 if a finaliser, a collection or a signal is due.
    pub fn poll(&mut self) -> Lowered {
        let exit = Some(self.stub(Origin::Exit, self.restart_context()));
        let was_running = self.diverged.is_none();
        self.push(Instruction { exit, ..self.instruction(Op::POLL, &[], &[]) });
        if was_running && self.diverged.is_some() { Err::<(), End>(self.end_with_stub(Origin::Sequel)) } else { Ok(()) }
    }

    /// Boxes a raw float for all its aliases, on the heap if need be.
    pub fn box_in_place(&mut self, variable: Variable) {
        if let Some(slot) = self.context.slot(variable).filter(|_| self.context.ty(variable) == Type::RawFloat) {
            self.push(self.instruction(Op::BOX_ANY_FLOAT, &[Operand { raw: true, ..Operand::slot(slot) }], &[slot]));
            self.context.set_fact(variable, Type::Float.into());
            self.context.set_hold(slot, Hold::Owned);
        }
    }

    /// The variable as a value word. A raw float stays raw for its other uses, unless it needs the heap:
    /// then it has an identity, which its aliases must share.
    pub fn boxed(&mut self, variable: Variable) -> Variable {
        if self.context.ty(variable) != Type::RawFloat {
            return variable;
        }
        if self.is_careful() || self.live(variable).is_object() {
            self.box_in_place(variable);
            return variable;
        }
        let boxed = self.emit(op(Op::BOX_FLOAT, &[variable]));
        self.context.slot(boxed).into_iter().for_each(|slot| self.context.set_hold(slot, Hold::Plain));
        boxed
    }

    /// Makes it safe for a raw float to be copied to another slot or frame, and boxed there by itself.
    pub(super) fn prepare_to_copy(&mut self, variable: Variable) {
        if self.context.ty(variable) == Type::RawFloat {
            if self.is_careful() || self.live(variable).is_object() {
                self.box_in_place(variable);
            } else {
                self.emit(op(Op::GUARD_INLINE_FLOAT, &[variable]));
            }
        }
    }

    /// What `--without propagation` does between instructions.
    pub(super) fn forget_types(&mut self) {
        for variable in self.context.variables() {
            self.box_in_place(variable);
            if let Some(slot) = self.context.slot(variable) {
                let hold = self.context.hold(slot);
                self.context.set_fact(variable, Fact::default());
                self.context.set_hold(slot, hold);
            }
        }
    }
}
