//! The block generator. It runs each instruction as it emits it, so the live values are always there to look at.
//!
//! A block ends at a join, a call, or an instruction that may run Python code. If a guard fails as soon as
//! it is emitted, the generator finishes that bytecode instruction blind, and execution takes the guard's exit.

mod assumptions;
mod branch;
mod contents;
mod edges;
mod emit;
mod frames;
mod guards;
mod inlining;
mod locals;
mod ownership;
mod storage;

use std::rc::Rc;

pub use branch::Condition;
pub use emit::{Request, op};
pub(super) use frames::context_after_call;
pub use inlining::{Call, Variables};
use smallvec::SmallVec;

use super::block::{BlockId, Fallback, Instruction, Origin, UnitId};
use super::context::{Context, Scope, Variable};
use super::encode::{self, Accumulators};
use super::fact::{Fact, Slot};
use super::graph::FlowGraph;
use super::{Ip, Outcome, State, lower, rebuild};
use crate::compile::Op;
use crate::interpreter::Next;
use crate::prelude::*;
use crate::runtime::{Code, Frame};
use crate::tier2::revoke;
use crate::upward::journal;

/// Code after this many side exits is joined again at the next line, and after twice as many at once.
/// Otherwise a long stretch with no join of its own could be copied once for every combination of types.
const MAX_DETOURS: u8 = 3;

/// The block has ended. This says how execution gets from the generator's state into generated code.
pub enum End {
    /// Everything emitted has run; go on at this block.
    Block(BlockId),
    /// The last instruction but the final jump, which calls out, has yet to run.
    SlowInstruction,
    /// The last instruction, which transfers control, has yet to run.
    ControlInstruction,
    /// The outermost inlined call is yet to be given a frame, and the current instruction then starts again.
    NeedsFrame,
    /// Run the current instruction in tier 1; then stop taking this name in the globals for a constant.
    Tier1(Option<Ref<Str>>),
}

/// `Err` ends the block, so that `?` stops the lowering of an instruction.
pub type Lowered<T = ()> = Result<T, End>;

/// What to do once the generator has let go of tier 2's state.
pub(super) enum Resumption {
    At(Ip),
    Tier1(Box<Context>, Option<Ref<Str>>),
}

impl Resumption {
    pub(super) fn carry_out(self, vm: &Vm) -> Next {
        match self {
            Resumption::At(ip) => Next::Generated(ip, 0),
            Resumption::Tier1(context, name) => super::leave(vm, &context, || {
                name.into_iter()
                    .for_each(|name| revoke::release_constant(vm, context.innermost().scope.globals(), &name));
            }),
        }
    }
}

/// One block in the making. Only this module sees what has been emitted and what is assumed.
pub struct Generator<'a> {
    pub vm: &'a Vm,
    state: &'a mut State,
    unit: UnitId,
    block: BlockId,
    frame: Frame,
    pub context: Context,
    instructions: Vec<Instruction>,
    /// The origin of the block, for as long as its first bytecode instruction is being lowered.
    origin: Origin,
    detours: u8,
    /// The generator has completed an instruction, and has yet to see whether the next is a join. Stubs inherit this: one
    /// that joined again with nothing done since would lead back to the version that it came from, for ever.
    may_join: bool,
    /// The stack's height before the current bytecode instruction. Variables above it are temporaries.
    height: usize,
    /// The exit that execution took, after which nothing more is run.
    diverged: Option<BlockId>,
    /// Values just loaded from the heap, whose guards can share the load's dispatch.
    fresh: SmallVec<[Slot; 4]>,
    /// Why the current instruction is about to be emitted in its generic form, if not for want of a better one.
    fallback: Option<Fallback>,
}

/// Generates the block `id`, whose stub the current frame has reached.
pub(super) fn generate(vm: &Vm, state: &mut State, id: BlockId) -> Resumption {
    let block = &state.blocks[id];
    let context = block.context.copy();
    let mut generator = Generator {
        vm,
        unit: block.unit,
        block: id,
        frame: vm.frames.current.get(),
        instructions: Vec::new(),
        origin: block.origin,
        detours: block.detours,
        may_join: false,
        height: context.len(),
        context,
        diverged: None,
        fresh: SmallVec::new(),
        fallback: None,
        state,
    };
    let accumulators = generator.entry_accumulators();
    if vm.options.dump.types || vm.options.record {
        journal::block_started(vm, generator.state, id);
    }
    let Err(end) = generator.run().or_else(|end| match end {
        End::NeedsFrame => generator.enter_real_frame(),
        end => Err(end),
    });
    generator.close(end, accumulators)
}

impl<'a> Generator<'a> {
    /// A returning frame leaves its result in an accumulator as well as in its slot.
    fn entry_accumulators(&self) -> Accumulators {
        let result = self.context.len().checked_sub(1).and_then(|top| self.context.slot(top));
        match self.origin {
            Origin::Return(Outcome::RawFloat) => Accumulators { word: None, float: result },
            Origin::Return(Outcome::None | Outcome::Finished) => Accumulators::default(),
            Origin::Return(_) => Accumulators { word: result, float: None },
            _ => Accumulators::default(),
        }
    }

    fn run(&mut self) -> Lowered<std::convert::Infallible> {
        let mut may_join = self.state.blocks[self.block].may_join;
        loop {
            if self.context.innermost().waiting.is_some() {
                self.begin_instruction();
                self.take_result()?;
                may_join = true;
            }
            self.may_join = may_join;
            self.settle(may_join)?;
            self.begin_instruction();
            let (source, (op, oparg)) = (self.source(), self.bytecode(0));
            let lowered = lower::instruction(self, op, oparg);
            if self.vm.options.dump.types || self.vm.options.record {
                let context = lowered.is_ok().then_some(&self.context);
                journal::types_propagated(self.vm, self.state, self.block, source, context);
            }
            lowered?;
            (self.origin, may_join) = (Origin::Sequel, true);
        }
    }

    fn begin_instruction(&mut self) {
        (self.height, self.fallback, self.may_join) = (self.context.len(), None, false);
    }

    /// The work between two bytecode instructions.
    fn settle(&mut self, may_join: bool) -> Lowered {
        self.stop_if_diverged()?;
        self.height = self.context.len();
        if self.vm.options.verify {
            rebuild::verify(self.frame, &self.context);
        }
        let is_join = may_join && self.is_join();
        // A store comes first, so that it can become the destination of the instruction before it.
        if is_join || self.bytecode(0).0 != Op::STORE_FAST {
            self.guard_fresh_numbers();
            self.sweep()?;
            self.move_locals_home();
        }
        if self.vm.options.without.propagation && may_join && !matches!(self.bytecode(0).0, Op::STORE_FAST) {
            self.forget_types();
        }
        if is_join { Err(self.join()) } else { Ok(()) }
    }

    pub fn stop_if_diverged(&mut self) -> Lowered {
        if self.diverged.is_some() { Err(self.end_with_stub(Origin::Sequel)) } else { Ok(()) }
    }

    fn is_join(&mut self) -> bool {
        let (pc, code) = (self.pc(), self.code());
        let starts_line = pc > 0 && code.positions[pc as usize].line != code.positions[pc as usize - 1].line;
        self.graph().is_join(pc) || self.detours >= if starts_line { MAX_DETOURS } else { 2 * MAX_DETOURS }
    }

    pub fn scope(&self) -> Scope {
        self.context.innermost().scope
    }

    pub fn code(&self) -> &'a Code {
        self.scope().code()
    }

    pub fn graph(&mut self) -> Rc<FlowGraph> {
        self.state.graph(self.context.innermost().scope)
    }

    pub fn pc(&self) -> u32 {
        self.context.innermost().pc
    }

    fn source(&self) -> (Scope, u32) {
        (self.scope(), self.pc())
    }

    /// The instruction `ahead` places after the current one.
    pub fn bytecode(&self, ahead: u32) -> (Op, u32) {
        self.code().instructions.get((self.pc() + ahead) as usize).copied().unwrap_or((Op::NOP, 0))
    }

    /// The argument of the next instruction, if it is an `op` that only this one leads to.
    pub fn followed_by(&mut self, op: Op) -> Option<u32> {
        let (next, oparg) = self.bytecode(1);
        (next == op && !self.graph().is_join(self.pc() + 1)).then_some(oparg)
    }

    pub fn advance(&mut self) -> Lowered {
        self.context.innermost_mut().pc += 1;
        Ok(())
    }

    /// Like [`Generator::advance`], for a lowering that goes on to end the block or to poll.
    pub fn advance_before_ending(&mut self) {
        self.context.innermost_mut().pc += 1;
        (self.height, self.may_join) = (self.context.len(), true);
    }

    /// The stack entry `depth` places under the top, as the current instruction found the stack.
    pub fn top(&self, depth: usize) -> Variable {
        self.height - 1 - depth
    }

    pub fn fact(&self, variable: Variable) -> Fact {
        self.context.fact(variable)
    }

    /// Whether a guard on a value has failed at this instruction, which must then take its general form.
    pub fn is_careful(&self) -> bool {
        matches!(self.origin, Origin::Fallback(_))
    }

    /// Whether the block starts where the instruction `attempt` gave up.
    pub fn has_failed(&self, attempt: Op) -> bool {
        self.origin == Origin::Fallback(attempt)
    }

    /// The stack's height before the current bytecode instruction.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Whether the frame keeps its names in a mapping, as a class body or `exec` does.
    pub fn has_namespace(&self) -> bool {
        self.state.units[self.unit].has_namespace
    }

    /// Spares the values just loaded the guard that a number would get.
    pub fn leave_unguarded(&mut self) {
        self.fresh.clear();
    }

    pub fn stub(&mut self, origin: Origin, context: Context) -> BlockId {
        let id = self.state.new_block(self.unit, origin, &context, Some(self.block));
        self.state.blocks[id].may_join |= self.may_join;
        self.state.blocks[id].detours =
            self.detours.saturating_add(u8::from(!matches!(origin, Origin::Sequel | Origin::Postponed)));
        id
    }

    /// The context in which the current instruction can start again.
    pub fn restart_context(&self) -> Context {
        let mut context = self.context.clone();
        context.truncate(self.height);
        context
    }

    fn end_with_jump(&mut self, target: BlockId) -> End {
        self.instructions.push(Instruction { target: Some(target), ..Instruction::new(Op::JUMP, self.source()) });
        End::Block(target)
    }

    fn end_with_stub(&mut self, origin: Origin) -> End {
        let stub = self.stub(origin, self.context.clone());
        self.end_with_jump(stub)
    }

    /// Leaves the current instruction to tier 1, now and whenever control comes this way.
    pub fn leave_to_tier1(&mut self) -> Lowered {
        self.context.truncate(self.height);
        Err(self.end_with_stub(Origin::Exit))
    }

    /// Leaves the current instruction to tier 1 this once, as running it breaks an assumption.
    pub fn postpone(&mut self, constant: Option<Ref<Str>>) -> Lowered {
        if self.origin == Origin::Postponed {
            return self.generic();
        }
        self.context.truncate(self.height);
        self.end_with_stub(Origin::Postponed);
        Err(End::Tier1(constant))
    }

    fn close(mut self, end: End, accumulators: Accumulators) -> Resumption {
        let last = self.instructions.last().cloned().expect("a block ends in a jump or a transfer");
        let dispatches = self.state.install(self.vm, self.block, std::mem::take(&mut self.instructions), accumulators);
        let State { blocks, scratch, .. } = self.state;
        match (self.diverged, end) {
            (Some(target), _) | (None, End::Block(target)) => Resumption::At(blocks[target].address),
            (None, End::SlowInstruction) => Resumption::At(dispatches[dispatches.len() - 2]),
            (None, End::ControlInstruction) => Resumption::At(encode::single(scratch, &last, blocks, false)),
            (None, End::NeedsFrame) => unreachable!("entering the frame ends the block in another way"),
            (None, End::Tier1(name)) => Resumption::Tier1(Box::new(self.context), name),
        }
    }
}
