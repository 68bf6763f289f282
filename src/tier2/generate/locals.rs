//! Locals: keeping each in its own slot, so that joins need few moves.

use super::{Generator, Lowered, op};
use crate::compile::Op;
use crate::runtime::Function;
use crate::tier2::block::Operand;
use crate::tier2::context::{Source, Variable, propagate};
use crate::tier2::fact::{Hold, Place, Slot};

impl Generator<'_> {
    pub fn store_fast(&mut self, index: u32) -> Lowered {
        propagate(&mut self.context, Op::STORE_FAST, index, &[], false);
        let local = self.context.local(index);
        if !self.context.is_inlining() {
            self.retarget(local);
        }
        self.advance()
    }

    /// Has the instruction that has just produced a local's value write it to the local's own slot.
    fn retarget(&mut self, local: Variable) {
        let (home, first_temporary) = (local as Slot, self.context.activations[0].first_stack_variable());
        let Some(slot) = self.context.slot(local).filter(|&slot| usize::from(slot) >= first_temporary) else { return };
        let Some(last) = self.instructions.last_mut().filter(|_| self.context.is_free(home)) else { return };
        let is_in_place = last.op.signature().outputs.iter().any(|output| output.in_place);
        if last.outputs.contains(&home) || is_in_place {
            return;
        }
        if let Some(output) = last.outputs.iter_mut().find(|output| **output == slot) {
            *output = home;
            self.fresh.iter_mut().filter(|fresh| **fresh == slot).for_each(|fresh| *fresh = home);
            // SAFETY: both are slots of the frame, and this does what the changed instruction would have.
            unsafe { self.frame.slot(local).cast::<u64>().write(self.frame.slot(slot.into()).cast::<u64>().read()) };
            self.relocate(local, slot, home);
        }
    }

    fn relocate(&mut self, variable: Variable, from: Slot, to: Slot) {
        self.context.set_place(variable, Place::slot(to));
        self.context.set_hold(to, self.context.hold(from));
        self.context.set_hold(from, Hold::Plain);
    }

    /// Moves a local's new value into the slot that releasing its old one has just freed: the two share a dispatch.
    pub(super) fn move_locals_home(&mut self) {
        let released = self
            .instructions
            .last()
            .filter(|last| last.op == Op::RELEASE_SHARED)
            .and_then(|last| last.inputs[0].place.as_slot());
        let first_temporary = self.context.activations[0].first_stack_variable();
        let Some(home) = released.filter(|&home| usize::from(home) < first_temporary && self.context.is_free(home))
        else {
            return;
        };
        if let Some(slot) = self.context.slot(home.into()).filter(|&slot| usize::from(slot) >= first_temporary)
            && self.state.graph(self.context.activations[0].scope).is_in_loop(self.context.activations[0].pc)
        {
            self.move_to(Operand::slot(slot), home);
            self.relocate(home.into(), slot, home);
        }
    }

    /// `LOAD_FAST_CHECK` or `DELETE_FAST`.
    pub fn use_checked_local(&mut self, bytecode: Op, index: u32) -> Lowered {
        if self.know_if_bound(self.context.local(index)) != Some(true) {
            return self.leave_to_tier1();
        }
        self.context.truncate(self.height);
        propagate(&mut self.context, bytecode, index, &[], false);
        self.advance()
    }

    pub fn copy_free_variables(&mut self, count: u32) -> Lowered {
        let (function, first) = (self.context.innermost().base, self.code().local_names.len() as u32 - count);
        let closure = self.context.known_value(function).and_then(|function| {
            self.state.watch(self.unit, &function);
            function.exact::<Function>()?.closure.get()
        });
        for index in 0..count {
            let cell = match &closure {
                Some(closure) => self.constant(&closure[index as usize]),
                None => self.emit(op(Op::LOAD_FREE, &[function]).caches(&[index.into()])),
            };
            // A real frame holds its function, and so its cells, to the end.
            if let Some(slot) = self.context.slot(cell).filter(|_| !self.context.is_inlining()) {
                self.context.set_hold(slot, Hold::Lent);
            }
            let local = self.context.local(first + index);
            self.context.type_overwrite(Source::Node(cell), local);
            self.context.truncate(self.height);
            if closure.is_none() && !self.context.is_inlining() && self.diverged.is_none() {
                self.retarget(local);
            }
        }
        self.fresh.clear();
        self.advance()
    }

    /// Whether `local` is an alias of `value`. If a join or a suspension has parted the two, a guard makes them one again.
    pub fn reunite(&mut self, local: Variable, value: Variable) -> bool {
        if self.context.root(local) == self.context.root(value) {
            return true;
        }
        let may_be_unique = self.context.hold_of(local) == Hold::Owned && self.context.hold_of(value) != Hold::Lent;
        let Some(slot) = self.context.slot(local).filter(|_| may_be_unique && self.diverged.is_none()) else {
            return false;
        };
        if !self.live(local).is(&self.live(value)) {
            return false;
        }
        self.emit(op(Op::TEST_IS, &[local, value]).arg(1));
        self.retain_peeked();
        self.context.type_overwrite(Source::Node(value), local);
        if self.context.is_garbage(slot) {
            self.release(slot);
        }
        true
    }
}
