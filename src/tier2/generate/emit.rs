//! Emitting one instruction: choosing its operands from the context, applying its type rule, and running it.

use std::mem::ManuallyDrop;

use smallvec::SmallVec;

use super::{End, Generator, Lowered};
use crate::compile::Op;
use crate::compile::signature::StackEntry;
use crate::prelude::*;
use crate::runtime::{After, Interrupt};
use crate::tier2::block::{BlockId, Fallback, Instruction, Operand, Origin};
use crate::tier2::context::{Context, Source, Variable, propagate};
use crate::tier2::fact::{Hold, Place, Slot, Type};
use crate::tier2::machine::{Exit, Machine};
use crate::tier2::site::SiteLayout;
use crate::tier2::{Site, State, encode, rebuild};
use crate::upward::journal;

/// An instruction to emit, with variables for its inputs.
#[derive(Clone)]
pub struct Request {
    pub op: Op,
    pub oparg: u32,
    pub caches: [u64; 3],
    pub inputs: SmallVec<[Variable; 4]>,
}

pub fn op(op: Op, inputs: &[Variable]) -> Request {
    Request { op, oparg: 0, caches: [0; 3], inputs: inputs.into() }
}

impl Request {
    pub fn arg(self, oparg: impl TryInto<u32>) -> Request {
        Request { oparg: oparg.try_into().unwrap_or(u32::MAX), ..self }
    }

    pub fn caches(mut self, caches: &[u64]) -> Request {
        self.caches[..caches.len()].copy_from_slice(caches);
        self
    }
}

/// The DSL's entries with each sized one repeated.
fn expand(entries: &'static [StackEntry], oparg: u32) -> impl Iterator<Item = &'static StackEntry> + Clone {
    entries.iter().flat_map(move |entry| std::iter::repeat_n(entry, entry.count(oparg)))
}

impl Generator<'_> {
    /// The variable's value in the running frame, boxed. Once execution has diverged, only constants have one.
    pub fn live(&self, variable: Variable) -> Value {
        let word = match self.context.place(variable).as_constant() {
            Some(constant) => return Value::clone(&constant),
            None if self.diverged.is_some() => return Value::UNBOUND,
            None => rebuild::word_at(self.frame, self.context.place(variable)),
        };
        if self.context.ty(variable) == Type::RawFloat {
            Value::float(f64::from_bits(word))
        } else {
            // SAFETY: the context describes the frame, as everything emitted has run.
            Value::clone(&*unsafe { Value::view(word) })
        }
    }

    /// A temporary that holds a constant. Something that the unit depends on must keep it alive.
    pub fn constant(&mut self, value: &Value) -> Variable {
        self.context.push(Source::constant(value))
    }

    pub fn int(&mut self, n: i64) -> Variable {
        self.constant(&Value::fitting_int(n))
    }

    /// The lowest slot past the real frame's locals that holds nothing and is not among `taken`.
    pub(super) fn free_slot(&self, taken: &[Slot]) -> Slot {
        let first = self.context.activations[0].first_stack_variable() as Slot;
        self.context.free_slots(first).find(|slot| !taken.contains(slot)).expect("the range has no end")
    }

    /// Runs an instruction on the frame, and returns whether it got past its guards.
    pub(super) fn step(&mut self, instruction: &Instruction) -> bool {
        let State { scratch, blocks, .. } = &mut *self.state;
        let ip = encode::single(scratch, instruction, blocks, true);
        // SAFETY: the instruction was made for the context that describes the frame.
        unsafe { Machine::run(self.vm, self.frame, ip, 0) == Exit::Passed }
    }

    /// Adds a pure instruction to the block, and runs it.
    pub(super) fn push(&mut self, instruction: Instruction) {
        if self.vm.options.stress_safe_points {
            self.interrupt_now_and_then();
        }
        if self.diverged.is_none() && !self.step(&instruction) {
            self.diverged = instruction.exit;
        }
        self.instructions.push(instruction);
    }

    /// Asks for a safe point at about one instruction in eight. The choice depends on nothing outside the unit, so that
    /// a failure can be repeated.
    fn interrupt_now_and_then(&self) {
        let place = [self.state.blocks[self.block].number, self.pc(), self.instructions.len() as u32];
        let hash = place.into_iter().fold(0, |hash: u32, part| (hash.rotate_left(9) ^ part).wrapping_mul(0x9E37_79B9));
        if hash >> 29 == 0 {
            self.vm.interrupt(Interrupt::HEAP);
        }
    }

    /// An instruction on places rather than variables, which leaves the context to the caller.
    pub(super) fn instruction(&self, op: Op, inputs: &[Operand], outputs: &[Slot]) -> Instruction {
        Instruction { inputs: inputs.into(), outputs: outputs.into(), ..Instruction::new(op, self.source()) }
    }

    pub(super) fn move_to(&mut self, source: Operand, slot: Slot) {
        self.push(self.instruction(Op::MOVE, &[source], &[slot]));
    }

    /// The operands for variables that are about to be popped. Constants get slots where the DSL allows no immediate.
    fn operands(&mut self, request: &Request, first: Variable) -> SmallVec<[Operand; 3]> {
        let (signature, mut taken) = (request.op.signature(), SmallVec::<[Slot; 4]>::new());
        let mut operands = SmallVec::new();
        for (entry, variable) in expand(signature.inputs, request.oparg).zip(first..).filter(|(entry, _)| !entry.unused)
        {
            debug_assert!(
                entry.raw == (self.context.ty(variable) == Type::RawFloat) || self.context.slot(variable).is_none()
            );
            let counted = entry.own && self.context.hold_of(variable) != Hold::Plain;
            let mut operand = Operand { place: self.context.place(variable), raw: entry.raw, counted };
            if signature.pure && !entry.immediate && operand.place.as_slot().is_none() {
                let slot = self.free_slot(&taken);
                self.move_to(Operand { counted: false, ..operand }, slot);
                taken.push(slot);
                operand.place = Place::slot(slot);
            }
            operands.push(operand);
        }
        operands
    }

    /// Applies a request to the context, and returns its instruction. The new outputs end on top of the stack.
    /// If `consumed` is given, that many of the bytecode instruction's inputs go, and all temporaries.
    pub(super) fn select(&mut self, request: &Request, consumed: Option<usize>) -> Instruction {
        let (signature, oparg) = (request.op.signature(), request.oparg);
        let mut first = self.context.len();
        self.context.push_copies(&request.inputs);
        let mut inputs = self.operands(request, first);
        let stack = self.height - consumed.unwrap_or(0)..self.height;
        let stack: SmallVec<[Slot; 4]> = stack.filter_map(|variable| self.context.slot(variable)).collect();
        if let Some(consumed) = consumed {
            self.context.remove(self.height - consumed..first);
            first = self.height - consumed;
        }
        propagate(&mut self.context, request.op, oparg, &request.caches, false);

        let mut outputs = SmallVec::<[Slot; 4]>::new();
        let entries = expand(signature.outputs, oparg);
        let kept = entries.clone().take_while(|entry| entry.kept || entry.in_place).count();
        outputs.extend(
            entries
                .clone()
                .zip(first..)
                .filter(|(entry, _)| entry.in_place)
                .filter_map(|(_, variable)| self.context.slot(variable)),
        );
        self.context.remove(first..first + kept);
        for variable in first..self.context.len() {
            let fact = self.fact(variable);
            self.context.type_overwrite(Source::Root(fact, Place::PENDING), variable);
        }
        self.context.abandon_from_top(&stack);
        // A count that nothing else needs passes to the instruction.
        let used = expand(signature.inputs, oparg).filter(|entry| !entry.unused);
        for (_, input) in used.zip(&mut inputs).filter(|(entry, _)| entry.own || !signature.pure) {
            if let Some(slot) = input.place.as_slot().filter(|&slot| self.context.is_garbage(slot)) {
                self.context.set_hold(slot, Hold::Plain);
                input.counted = !signature.pure;
            }
        }
        for (entry, variable) in entries.skip(kept).zip(first..) {
            let slot = self.free_slot(&[]);
            let is_plain = self.context.ty(variable).is_uncounted();
            self.context.set_place(variable, Place::slot(slot));
            self.context.set_hold(
                slot,
                if is_plain {
                    Hold::Plain
                } else if entry.peeked {
                    Hold::Peeked
                } else {
                    Hold::Owned
                },
            );
            outputs.push(slot);
        }
        Instruction { oparg, caches: request.caches, inputs, outputs, ..Instruction::new(request.op, self.source()) }
    }

    /// Gives the request boxed forms of any raw floats that it takes as values.
    pub(super) fn box_inputs(&mut self, request: &mut Request) {
        for (entry, input) in expand(request.op.signature().inputs, request.oparg).zip(&mut request.inputs) {
            if !entry.raw && !entry.unused {
                *input = self.boxed(*input);
            }
        }
    }

    /// Emits a pure instruction whose exit, if it has one, is made by `exit`. With only constants for inputs
    /// and a number for a result, it is run and then dropped: so folding is the instruction's own work.
    pub fn emit_exiting(
        &mut self,
        mut request: Request,
        consumed: Option<usize>,
        exit: impl FnOnce(&mut Self) -> BlockId,
    ) -> Variable {
        self.box_inputs(&mut request);
        let exit = request.op.signature().deopts.then(|| exit(self));
        let is_number = |value: ManuallyDrop<Value>| matches!(value.kind(), Kind::Int | Kind::Float | Kind::Bool);
        let is_constant = |&input: &Variable| self.context.place(input).as_constant().is_some_and(is_number);
        let (may_fold, length) =
            (!request.inputs.is_empty() && request.inputs.iter().all(is_constant), self.instructions.len());
        let instruction = Instruction { exit, ..self.select(&request, consumed) };
        let (result, has_one_output) = (self.context.len() - 1, instruction.outputs.len() == 1);
        let entries = request.op.signature().outputs;
        self.fresh =
            if entries.iter().any(|entry| entry.peeked) { instruction.outputs.clone() } else { SmallVec::new() };
        self.push(instruction);
        if may_fold
            && has_one_output
            && self.diverged.is_none()
            && matches!(self.context.ty(result), Type::Int | Type::Bool | Type::RawFloat)
        {
            let value = self.live(result);
            if !value.is_object() {
                self.instructions.truncate(length);
                exit.into_iter().for_each(|exit| self.state.discard_block(exit));
                self.context.type_overwrite(Source::constant(&value), result);
            }
        }
        result
    }

    fn fallback_stub(&mut self, guard: Op) -> BlockId {
        self.stub(Origin::Fallback(guard), self.restart_context())
    }

    /// Emits a pure instruction as one step of a bytecode instruction, and returns its last output.
    pub fn emit(&mut self, request: Request) -> Variable {
        self.emit_or_fall_back(request, None)
    }

    /// Emits the pure instruction that completes a bytecode instruction with `consumed` inputs.
    pub fn emit_last(&mut self, request: Request, consumed: usize) -> Variable {
        self.emit_or_fall_back(request, Some(consumed))
    }

    /// [`Generator::emit_exiting`], where the exit starts the bytecode instruction again, more carefully.
    pub(super) fn emit_or_fall_back(&mut self, request: Request, consumed: Option<usize>) -> Variable {
        let guard = request.op;
        self.emit_exiting(request, consumed, |this| this.fallback_stub(guard))
    }

    /// Like [`Generator::emit_last`], and moves on. The instruction's outputs are those of the bytecode instruction.
    pub fn finish(&mut self, request: Request, consumed: usize) -> Lowered {
        let result = self.emit_last(request, consumed);
        if self.vm.options.without.unboxing && self.context.ty(result) == Type::RawFloat {
            self.box_in_place(result);
        }
        self.advance()
    }

    /// Completes a bytecode instruction whose outputs are already known as variables.
    pub fn finish_with(&mut self, results: &[Variable], consumed: usize) -> Lowered {
        self.replace_inputs(results, consumed);
        self.advance()
    }

    pub fn replace_inputs(&mut self, results: &[Variable], consumed: usize) {
        let first = self.context.len();
        self.context.push_copies(results);
        self.context.remove(self.height - consumed..first);
    }

    /// Completes a bytecode instruction with a store, whose output is the value that it replaced.
    pub fn finish_store(&mut self, request: Request, consumed: usize) -> Lowered {
        let replaced = self.emit_last(request, consumed);
        self.context.truncate(replaced);
        self.advance()
    }

    pub fn finish_with_constant(&mut self, value: &Value, consumed: usize) -> Lowered {
        let result = self.constant(value);
        self.finish_with(&[result], consumed)
    }

    /// Emits the current instruction in its generic form.
    pub fn generic(&mut self) -> Lowered {
        let (generic, oparg) = self.bytecode(0);
        let signature = generic.signature();
        if !signature.has_handler {
            return self.leave_to_tier1();
        }
        self.context.truncate(self.height);
        let entries = expand(signature.inputs, oparg);
        let (count, consumed) = (entries.clone().count(), entries.filter(|entry| !entry.kept).count());
        let request = op(generic, &(self.height - count..self.height).collect::<SmallVec<[_; 8]>>()).arg(oparg);
        if signature.pure {
            return self.finish(request, consumed);
        }
        if self.vm.options.count && self.diverged.is_none() {
            let operands = request.inputs.iter().map(|&input| self.live(input));
            journal::generic_emitted(self.vm, self.block, self.source(), operands);
        }
        let failed = if let Origin::Fallback(guard) = self.origin { Some(Fallback::GuardFailed(guard)) } else { None };
        self.fallback = failed.or(self.fallback).or((signature.type_checks > 0).then_some(Fallback::Unspecialised));
        self.call_out(request, consumed)
    }

    /// Completes a bytecode instruction with one that may run Python code, which ends the block.
    pub fn call_out(&mut self, mut request: Request, consumed: usize) -> Lowered {
        self.need_real_frame()?;
        self.box_inputs(&mut request);
        self.retain_peeked();
        self.forget_what_may_change(self.context.variables());
        let signature = request.op.signature();
        let slots = self.context.slot_count();
        let mut instruction = Instruction { fallback: self.fallback, ..self.select(&request, Some(consumed)) };

        let mut waiting = self.context.clone();
        waiting.truncate(self.height - consumed);
        instruction.outputs.iter().for_each(|&slot| waiting.set_hold(slot, Hold::Plain));
        let slots = slots.max(self.context.slot_count());
        let result = instruction.outputs.first().copied().unwrap_or(0);
        let after = match self.bytecode(0).0 {
            Op::FOR_ITER => After::Iterate,
            Op::SEND => After::Send,
            _ => After::Push,
        };
        let entered = signature.transfers.then(|| self.waiting_site(waiting.clone(), after, result, slots));
        let mut site = self.site(&waiting, result, slots);
        if let Some(layout) = &mut site.layout {
            layout.borrowed_inputs = instruction.inputs.iter().filter(|input| !input.counted).copied().collect();
            layout.entered = entered.unwrap_or(std::ptr::null());
        }
        instruction.site = self.add_site(site);

        if signature.jumps {
            let mut taken = self.context.clone();
            if signature.outputs.last().is_some_and(|last| last.conditional) {
                taken.truncate(taken.len() - 1);
                taken.set_hold(result, Hold::Plain);
            }
            taken.innermost_mut().pc = self.bytecode(0).1;
            instruction.exit = Some(self.stub(Origin::Branch, taken));
        }
        self.instructions.push(instruction);
        self.advance_before_ending();
        self.end_with_stub(Origin::Sequel);
        Err(End::SlowInstruction)
    }

    /// The site of an instruction in progress, in a frame that `context` describes.
    fn site(&mut self, context: &Context, result: Slot, slots: usize) -> Site {
        let layout = SiteLayout {
            context: self.state.pack(self.unit, context),
            recipe: Default::default(),
            borrowed_inputs: Vec::new(),
            entered: std::ptr::null(),
            block: self.block,
            detours: self.detours,
        };
        Site::new(context, layout, result, slots)
    }

    /// The site of a frame that waits for another's result, which it will find in `result`.
    pub(super) fn waiting_site(
        &mut self,
        mut context: Context,
        after: After,
        result: Slot,
        slots: usize,
    ) -> *const Site {
        context.innermost_mut().waiting = Some(after);
        let site = self.site(&context, result, slots);
        self.add_site(site)
    }

    fn add_site(&mut self, site: Site) -> *const Site {
        let sites = &mut self.state.units[self.unit].sites;
        sites.push(Box::new(site));
        &*sites[sites.len() - 1]
    }
}
