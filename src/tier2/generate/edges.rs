//! Edges into block versions: moving, boxing and counting values until they are as the version expects.

use smallvec::SmallVec;

use super::{End, Generator};
use crate::compile::Op;
use crate::tier2::block::{BlockId, Instruction, Operand, Origin};
use crate::tier2::context::{Context, Source, Variable};
use crate::tier2::encode;
use crate::tier2::fact::{Hold, Place, Slot, Type};
use crate::tier2::moves::{self, Passage};
use crate::tier2::versions::alias_of;

/// The most instructions in a block that an edge copies.
const MAX_COPIED: usize = 6;

impl Generator<'_> {
    /// Ends the block at a join, with an edge to the nearest version or to a new one.
    pub(super) fn join(&mut self) -> End {
        let (graph, activation) = (self.graph(), *self.context.innermost());
        let is_loop = graph.is_loop_header(activation.pc);
        if is_loop && let Err(end) = self.need_real_frame() {
            return end;
        }
        self.guard_floats_that_part(0);
        self.give_counter_a_slot();
        let target = self.state.version_for(self.vm, self.unit, &self.context, self.block);
        let context = self.state.blocks[target].context.copy();
        self.conform(&context);
        if is_loop { self.end_with_loop_edge(target) } else { self.end_with_copy_or_jump(target) }
    }

    /// A short block that ends by going elsewhere is copied, which saves the jump to it.
    fn end_with_copy_or_jump(&mut self, target: BlockId) -> End {
        let body = self.state.blocks[target].instructions.copy();
        let goes_elsewhere = |last: &Instruction| last.op != Op::JUMP || last.skips_first_dispatch;
        let is_short = body.len() <= MAX_COPIED && body.iter().all(|instruction| instruction.op.signature().pure);
        if !is_short || !body.last().is_some_and(goes_elsewhere) || self.vm.options.without.fusion {
            return self.end_with_jump(target);
        }
        self.instructions.extend(body);
        End::Block(target)
    }

    /// Entering a loop over a range with its variable still unbound would peel an iteration for that alone.
    fn give_counter_a_slot(&mut self) {
        let ((header, _), (next, index)) = (self.bytecode(0), self.bytecode(1));
        if (header, next) != (Op::FOR_ITER, Op::STORE_FAST) || self.context.ty(self.top(0)) != Type::RangeIter {
            return;
        }
        let counter = self.context.local(index);
        if self.context.ty(counter) == Type::Unbound
            && self.context.slot(counter).is_none()
            && self.context.is_free(counter as Slot)
        {
            self.move_to(Operand::at(self.context.place(counter)), counter as Slot);
            self.context.type_overwrite(Source::Root(Type::Inline.into(), Place::slot(counter as Slot)), counter);
            self.context.set_hold(counter as Slot, Hold::Plain);
        }
    }

    /// Guards each raw float that two live variables from `first` on are about to hold in separate slots.
    pub(super) fn guard_floats_that_part(&mut self, first: Variable) {
        let is_live = |this: &mut Self, variable: Variable| {
            let activation = *this.context.activation_of(variable);
            let local = variable.wrapping_sub(activation.base + 1);
            let graph = this.state.graph(activation.scope);
            let handlers = activation.scope.code().exception_table.iter().map(|entry| entry.target);
            variable >= activation.first_stack_variable()
                || variable == activation.base
                || handlers.chain([activation.pc]).any(|pc| graph.is_live(pc, local))
        };
        let mut seen = SmallVec::<[(Variable, u8); 4]>::new();
        for variable in self.context.variables() {
            if self.context.ty(variable) != Type::RawFloat || !is_live(self, variable) {
                continue;
            }
            let root = self.context.root(variable);
            match seen.iter_mut().find(|(known, _)| *known == root) {
                Some((_, guards @ 0)) if variable >= first => {
                    *guards = 1;
                    self.prepare_to_copy(variable);
                }
                Some(_) => {}
                None => seen.push((root, 0)),
            }
        }
    }

    /// Boxes what `target` has boxed, and lists what must go into each of its slots. Its variables are
    /// those from `first` on. A count passes along unless a variable before `first` still needs it.
    pub(super) fn passages(&mut self, first: Variable, target: &Context) -> Vec<Passage> {
        for variable in target.variables().filter(|&variable| target.ty(variable) != Type::RawFloat) {
            self.box_in_place(first + variable);
        }
        let mut passages = Vec::new();
        for variable in target.variables().filter(|&variable| alias_of(target, variable).is_none()) {
            let Some(slot) = target.slot(variable) else { continue };
            let hold = self.context.hold_of(first + variable);
            let passes_count = hold == Hold::Owned && self.context.root(first + variable) == first + variable;
            let counted = target.hold(slot) == Hold::Owned && hold != Hold::Plain && !passes_count;
            let source = Operand {
                place: self.context.place(first + variable),
                raw: target.ty(variable) == Type::RawFloat,
                counted,
            };
            passages.push(Passage { source, slot });
        }
        passages
    }

    /// Rearranges the frame to be as `target` says, by a parallel move.
    pub(super) fn conform(&mut self, target: &Context) {
        let passages = self.passages(0, target);
        let counted: Vec<Slot> =
            passages.iter().filter(|passage| passage.source.counted).map(|passage| passage.slot).collect();
        let spare = self.context.slot_count().max(target.len()) as Slot;
        for Passage { source, slot } in moves::in_sequence(passages, spare) {
            self.move_to(Operand { counted: false, ..source }, slot);
        }
        counted.into_iter().for_each(|slot| self.retain(slot));
        self.context = target.clone();
        self.height = target.len();
    }

    /// An edge into a loop polls. If the header's code exists, the edge also repeats its first dispatch, which
    /// is the loop's test: so polling, testing and jumping take one dispatch.
    fn end_with_loop_edge(&mut self, target: BlockId) -> End {
        let header = self.state.blocks[target].instructions.copy();
        let body = if target == self.block { &self.instructions } else { &header };
        let mut test: Vec<Instruction> = Vec::new();
        if body.first().is_some_and(|first| first.op.signature().loops) {
            let length = encode::first_dispatch_length(body, !self.vm.options.without.fusion);
            test.extend_from_slice(&body[..length]);
        }
        let exit = Some(self.stub(Origin::Exit, self.context.clone()));
        self.instructions.push(Instruction { exit, ..self.instruction(Op::POLL, &[], &[]) });
        if test.is_empty() {
            return self.end_with_copy_or_jump(target);
        }
        self.instructions.extend(test);
        let end = self.end_with_jump(target);
        self.instructions.last_mut().into_iter().for_each(|jump| jump.skips_first_dispatch = true);
        end
    }
}
