//! Entering and leaving frames: turning an inlined call into a real one, returns, yields and their results.
//!
//! Every call starts as an inlined one. It gets a frame only when it first needs one, which may be at once;
//! execution then goes on in a version of the callee's own code, at whatever instruction it has reached.

use std::convert::Infallible;

use super::emit::{Request, op};
use super::{End, Generator, Lowered};
use crate::builtins::generator::GENERATOR;
use crate::compile::Op;
use crate::compile::unit::flags;
use crate::object::layout_address;
use crate::prelude::*;
use crate::runtime::{After, Frame};
use crate::tier2::block::{Instruction, Operand, Origin};
use crate::tier2::context::{Context, Source, Variable};
use crate::tier2::fact::{Fact, Hold, Place, Slot, Type};
use crate::tier2::lower;
use crate::tier2::moves::Passage;
use crate::tier2::{Outcome, Site, versions};

/// The context of a frame that waited at `site`, once a result has come back.
pub fn context_after_call(mut context: Context, site: &Site, outcome: Outcome) -> Context {
    let slot = ((site.result as usize - Frame::HEADER_BYTES) / 8) as Slot;
    let fact: Fact = match outcome {
        Outcome::Any | Outcome::Finished => Type::Unknown.into(),
        Outcome::Int => Type::Int.into(),
        Outcome::RawFloat => Type::RawFloat.into(),
        Outcome::None => Type::None.into(),
        Outcome::Bool => Type::Bool.into(),
        Outcome::Str => Type::Str.into(),
        // SAFETY: the layout is static.
        Outcome::Generator => unsafe { Fact::of_layout(layout_address(&GENERATOR.layout)) },
    };
    let result = context.push(if fact.ty == Type::None {
        Source::constant(&Value::NONE)
    } else {
        Source::Root(fact, Place::slot(slot))
    });
    context.set_hold(slot, if fact.ty.is_uncounted() { Hold::Plain } else { Hold::Owned });
    let activation = context.innermost_mut();
    if outcome == Outcome::Finished && activation.waiting == Some(After::Next) {
        activation.waiting = Some(After::Exhausted);
    } else if outcome == Outcome::Finished {
        activation.pc = activation.scope.code().instructions[activation.pc as usize].1;
        if activation.waiting.take() == Some(After::Iterate) {
            context.truncate(result);
        }
    }
    context
}

impl Generator<'_> {
    /// Emits a test whose failure leads to tier 1.
    fn emit_or_leave(&mut self, test: Request) {
        self.emit_exiting(test, None, |this| this.stub(Origin::Exit, this.restart_context()));
    }

    /// Deals with the result on top of the stack, for the instruction that waited for it.
    pub(super) fn take_result(&mut self) -> Lowered {
        let result = self.top(0);
        let after = self.context.innermost().waiting.expect("the activation is waiting");
        // Tier 1 knows what to do about an `__init__` that returns something, or an operator that declines.
        let unusual = match after {
            After::Construct if self.context.ty(result) != Type::None => Some((Value::NONE, 1)),
            _ if after.is_operator() && !self.fact(result).is_exact() && self.context.ty(result) != Type::Instance => {
                Some((Value::NOT_IMPLEMENTED, 0))
            }
            _ => None,
        };
        if let Some((value, is_expected)) = unusual {
            self.box_in_place(result);
            let value = self.constant(&value);
            self.emit_or_leave(op(Op::TEST_IS, &[result, value]).arg(is_expected));
        }
        match after {
            After::Length | After::TruthByLength if self.know(result).ty == Type::Int => {
                let zero = self.int(0);
                self.emit_or_leave(op(Op::TEST_INT, &[result, zero]).arg(CompareOp::Ge as u32));
            }
            After::Truth | After::Membership if self.know(result).ty == Type::Bool => {}
            After::Length | After::TruthByLength | After::Truth | After::Membership => return self.leave_to_tier1(),
            After::Exhausted if self.bytecode(0).1 != 2 => return self.leave_to_tier1(),
            After::New if !lower::needs_no_init(self, result) => return self.leave_to_tier1(),
            _ => {}
        }
        self.context.innermost_mut().waiting = None;
        match after {
            After::Construct | After::Discard => self.finish_with(&[], 1),
            After::Operator | After::InPlaceOperator | After::ReflectedOperator => self.finish_with(&[result], 3),
            After::Attribute => self.finish_with(&[result], 2),
            After::New | After::Next => self.finish_with(&[result], After::inputs_of_call(self.bytecode(0)) + 1),
            After::Exhausted => self.finish_with(&[self.top(1)], After::inputs_of_call(self.bytecode(0)) + 1),
            After::Membership if self.bytecode(0).1 == 1 => lower::not(self),
            After::Push | After::Iterate | After::Send | After::Length | After::Membership => {
                self.finish_with(&[result], 1)
            }
            After::Truth | After::TruthByLength => {
                self.context.truncate(self.height);
                Ok(())
            }
        }
    }

    /// If calls are being inlined, ends the block with one that gives the outermost of them a frame.
    pub fn need_real_frame(&self) -> Lowered {
        if self.context.is_inlining() { Err(End::NeedsFrame) } else { Ok(()) }
    }

    /// This releases values, so the lowering must have let go of its own references: they would pass for the program's.
    pub(super) fn enter_real_frame(&mut self) -> Lowered<Infallible> {
        self.context.truncate(self.height);
        let (first, scope) = (self.context.activations[1].base, self.context.activations[1].scope);
        let Some(unit) = self.state.unit_for(self.vm, scope, false) else {
            return Err(self.end_with_stub(Origin::Exit));
        };
        self.sweep()?;
        self.guard_floats_that_part(first);
        self.retain_peeked_among(0..first);

        let wanted = self.callee_context(first);
        let wanted = if self.vm.options.without.interprocedural { versions::generic(&wanted) } else { wanted };
        let target = self.state.version_for(self.vm, unit, &wanted, self.block);
        if unit != self.unit && !self.state.units[unit].callers.contains(&self.unit) {
            self.state.units[unit].callers.push(self.unit);
        }
        let callee = self.state.blocks[target].context.copy();
        let passages = self.passages(first, &callee);
        let exit = Some(self.stub(Origin::Exit, self.context.clone()));
        let (call, inputs) = self.call_operands(&passages);
        let slots = inputs.iter().filter_map(|input| input.place.as_slot()).map(|slot| usize::from(slot) + 1).max();
        let slots = self.context.slot_count().max(slots.unwrap_or(0));

        let source = self.source();
        let passed: Vec<Slot> =
            self.context.roots().filter(|&root| root >= first).filter_map(|root| self.context.slot(root)).collect();
        self.context.truncate(first);
        self.context.activations.truncate(1);
        passed.into_iter().for_each(|slot| self.context.set_hold(slot, Hold::Plain));
        self.forget_what_may_change(self.context.variables());
        let after = self.context.innermost().waiting.expect("the caller is waiting");
        let site = self.waiting_site(self.context.clone(), after, self.free_slot(&[]), slots);
        // SAFETY: the unit owns the site that was just made.
        let frame_bytes = unsafe { (*site).frame_bytes };
        self.instructions.push(Instruction {
            oparg: inputs.len() as u32 - u32::from(call == Op::ENTER),
            caches: [0, site as u64, frame_bytes.into()],
            inputs: inputs.into(),
            exit,
            target: Some(target),
            ..Instruction::new(call, source)
        });
        Err(End::ControlInstruction)
    }

    /// The variables from `first` on, as a frame of their own would hold them.
    fn callee_context(&self, first: Variable) -> Context {
        let mut callee = Context::default();
        callee.activations.extend(self.context.activations[1..].iter().copied());
        callee.activations.iter_mut().for_each(|activation| activation.base -= first);
        for variable in first..self.context.len() {
            let (fact, place, root) = (self.fact(variable), self.context.place(variable), self.context.root(variable));
            let Some(slot) = place.as_slot() else {
                callee.push(Source::Root(fact, place));
                continue;
            };
            match (first..variable).find(|&earlier| self.context.root(earlier) == root) {
                Some(earlier) => callee.push(Source::Node(earlier - first)),
                None => callee.push(Source::Root(fact, place)),
            };
            callee.set_hold(
                slot,
                if root < first && self.context.hold(slot) == Hold::Owned {
                    Hold::Lent
                } else {
                    self.context.hold(slot)
                },
            );
        }
        callee
    }

    /// The instruction that copies `passages` into a new frame, with an operand for each of its first slots.
    fn call_operands(&mut self, passages: &[Passage]) -> (Op, Vec<Operand>) {
        let count = passages.last().map_or(0, |last| usize::from(last.slot) + 1);
        let mut inputs = vec![Operand::slot(0); count];
        passages.iter().for_each(|passage| inputs[usize::from(passage.slot)] = passage.source);
        let is_simple = !inputs[0].counted && Op::ENTER.signature().replicas.contains(&(count as u32 - 1));
        let mut taken = Vec::new();
        for input in inputs.iter_mut().skip(usize::from(is_simple)).filter(|input| input.place.as_slot().is_none()) {
            let slot = self.free_slot(&taken);
            self.move_to(Operand { counted: false, ..*input }, slot);
            taken.push(slot);
            input.place = Place::slot(slot);
        }
        (if is_simple { Op::ENTER } else { Op::ENTER_MANY }, inputs)
    }

    /// What the caller will be told about a result.
    fn outcome_of(&mut self, result: Variable) -> Outcome {
        if self.vm.options.without.interprocedural {
            self.box_in_place(result);
            return Outcome::Any;
        }
        match self.context.ty(result) {
            Type::Int => Outcome::Int,
            Type::RawFloat => Outcome::RawFloat,
            Type::None => Outcome::None,
            Type::Bool => Outcome::Bool,
            Type::Str => Outcome::Str,
            _ => Outcome::Any,
        }
    }

    /// The operand for a result that leaves the frame, and is popped. It takes its count along if it can.
    fn pop_result(&mut self) -> Operand {
        let result = self.context.len() - 1;
        let (place, hold, raw) =
            (self.context.place(result), self.context.hold_of(result), self.context.ty(result) == Type::RawFloat);
        self.context.truncate(result);
        let passes_count = place.as_slot().is_some_and(|slot| self.context.is_garbage(slot));
        place.as_slot().filter(|_| passes_count).into_iter().for_each(|slot| self.context.set_hold(slot, Hold::Plain));
        Operand { place, raw, counted: hold != Hold::Plain && !passes_count }
    }

    /// `BUILD_TUPLE`, where an inlined call returns the tuple and its caller unpacks it: so it is never made.
    pub fn return_unpacked(&mut self, count: u32) -> bool {
        let [.., caller, callee] = self.context.activations[..] else { return false };
        let unpacks = caller.scope.code().instructions[caller.pc as usize + 1] == (Op::UNPACK_SEQUENCE, count);
        if !unpacks || caller.waiting != Some(After::Push) || self.bytecode(1).0 != Op::RETURN_VALUE {
            return false;
        }
        let items: Vec<Variable> = (0..count as usize).map(|depth| self.top(depth)).collect();
        self.context.activations.pop();
        self.replace_inputs(&items, self.height - callee.base);
        let caller = self.context.innermost_mut();
        (caller.pc, caller.waiting) = (caller.pc + 2, None);
        true
    }

    pub fn return_value(&mut self) -> Lowered {
        let result = self.top(0);
        if self.context.is_inlining() {
            let callee = self.context.activations.pop().expect("a call is being inlined");
            self.context.remove(callee.base..result);
            return Ok(());
        }
        if self.context.has_object {
            return self.leave_to_tier1();
        }
        if self.context.in_generator {
            self.box_in_place(result);
        }
        let outcome = if self.context.in_generator { Outcome::Finished } else { self.outcome_of(result) };
        self.context.remove(0..result);
        let (kept, released) = (self.context.slot(0), self.context.garbage());
        if let Some(slot) = kept.filter(|&slot| self.context.hold(slot) == Hold::Peeked && !released.is_empty()) {
            self.retain(slot);
        }
        released.iter().for_each(|&slot| self.release(slot));
        let input = self.pop_result();
        let exit = match outcome {
            Outcome::Finished => Op::FINISH_GENERATOR,
            Outcome::RawFloat => Op::RETURN_FLOAT,
            _ => Op::RETURN,
        };
        let oparg = u32::from(!released.is_empty() && exit != Op::FINISH_GENERATOR);
        self.instructions.push(Instruction {
            oparg,
            caches: [outcome as u64, 0, 0],
            ..self.instruction(exit, &[input], &[])
        });
        Err(End::ControlInstruction)
    }

    pub fn yield_value(&mut self) -> Lowered {
        // A generator is never inlined, and the frame's header names it in every tier.
        if self.is_careful() || !self.frame.owning_generator().is_some_and(|generator| generator.has_taker()) {
            return self.suspend(Op::YIELD_VALUE);
        }
        self.emit(op(Op::OFFER, &[self.top(0)]));
        self.finish_with_constant(&Value::NONE, 1)
    }

    /// `RETURN_GENERATOR` or `YIELD_VALUE`. The saved slots are as tier 1 has them, but their types stay known.
    pub fn suspend(&mut self, bytecode: Op) -> Lowered {
        self.need_real_frame()?;
        if self.context.has_object {
            return self.leave_to_tier1();
        }
        let saved = self.height - usize::from(bytecode == Op::YIELD_VALUE);
        (0..saved).for_each(|variable| self.box_in_place(variable));
        let is_plain = self.code().flags & (flags::COROUTINE | flags::ASYNC_GENERATOR) == 0;
        let outcome = match bytecode {
            Op::YIELD_VALUE => self.outcome_of(saved),
            _ if is_plain && !self.vm.options.without.interprocedural => Outcome::Generator,
            _ => Outcome::Any,
        };
        self.forget_what_may_change(0..saved);

        let mut target = self.context.without_variables();
        for variable in self.context.variables() {
            let fact = self.fact(variable);
            let is_plain = self.context.hold_of(variable) == Hold::Plain;
            let lasting = if fact.constant().is_some() { Fact::from(fact.ty) } else { fact };
            target.push_at_home(
                if lasting.ty == Type::Object && lasting.layout().is_none() { Fact::default() } else { lasting },
                if is_plain { Hold::Plain } else { Hold::Owned },
            );
        }
        // The yielded value moves only if it is in the way.
        let alias = (saved < self.height).then(|| self.context.root(saved)).filter(|&root| root != saved);
        let stays = saved < self.height
            && (alias.is_some() || self.context.slot(saved).is_none_or(|slot| usize::from(slot) >= saved));
        let early = stays.then(|| self.pop_result()).filter(|_| alias.is_none());
        if let Some(slot) = early.and_then(|input| input.place.as_slot()) {
            // Keeps the parallel move's spare slot clear of it.
            self.context.set_hold(slot, Hold::Owned);
        }
        if stays {
            target.truncate(saved);
            target.set_hold(saved as Slot, Hold::Plain);
        }
        self.conform(&target);
        self.context.push_copies(alias.as_slice());
        let input = early.or_else(|| (saved < self.context.len()).then(|| self.pop_result()));

        let to_tier1 = input.is_none().then(|| self.stub(Origin::Exit, self.context.clone()));
        self.context.in_generator = true;
        let site = self.waiting_site(self.context.clone(), After::Push, saved as Slot, saved);
        let exit = match input {
            None => Op::MAKE_GENERATOR,
            Some(input) if input.raw => Op::YIELD_FLOAT,
            Some(_) => Op::YIELD,
        };
        let caches = [site as u64, saved as u64, outcome as u64];
        self.instructions.push(Instruction { caches, exit: to_tier1, ..self.instruction(exit, input.as_slice(), &[]) });
        Err(End::ControlInstruction)
    }

    /// Resumes the generator in `generator` with `sent`, completing an instruction with `consumed` inputs.
    pub fn resume_generator(&mut self, generator: Variable, sent: Variable, consumed: usize, after: After) -> Lowered {
        let is_none = self.context.ty(sent) == Type::None;
        self.box_in_place(sent);
        self.retain_peeked();
        self.forget_what_may_change(self.context.variables());
        let exit = Some(self.stub(Origin::Fallback(Op::RESUME_GENERATOR), self.restart_context()));
        let slots = self.context.slot_count() + 1;
        let request = op(Op::RESUME_GENERATOR, &[generator, sent]).arg(u32::from(is_none));
        let mut instruction = Instruction { exit, ..self.select(&request, Some(consumed)) };
        instruction.caches[0] = self.waiting_site(self.context.clone(), after, self.free_slot(&[]), slots) as u64;
        self.instructions.push(instruction);
        Err(End::ControlInstruction)
    }
}
