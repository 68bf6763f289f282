//! Tier 2: lazy basic block versioning. `docs/architecture.md` describes the whole; this file has the ways in.

mod allowance;
mod assume;
pub mod block;
mod bodies;
mod contents;
pub mod context;
mod encode;
pub mod fact;
mod generate;
mod graph;
mod handlers;
pub mod lower;
mod machine;
mod memory;
pub mod moves;
mod packed;
mod rebuild;
pub mod revoke;
mod site;
mod slow;
mod state;
pub mod versions;

use std::cell::{Cell, OnceCell, RefCell};

use allowance::Allowance;
pub use assume::Cause;
use block::{BlockId, Origin};
pub use context::Context;
use context::{Activation, Scope, Source};
use fact::{Fact, Hold, Type};
pub use machine::Ip;
use machine::{Exit, Machine};
pub use rebuild::{borrowed_values, rebuild, rebuild_all, verify};
pub use site::{Outcome, Site};
pub use state::State;

use crate::interpreter;
use crate::interpreter::Next;
use crate::prelude::*;
use crate::runtime::limits;
use crate::runtime::{Code, Frame, Function, Options};

/// No frame in tier 2 uses more slots than this, inlined calls and temporaries included.
pub const MAX_SLOTS: usize = 4096;
/// Larger code stays in tier 1: every stub keeps a context, so its cost would be quadratic.
const MAX_FRAME_SLOTS: usize = 1000;
const MAX_INSTRUCTIONS: usize = 100_000;
/// How deep calls are inlined.
pub const MAX_INLINING: u32 = 4;
/// A unit with this many blocks grows no more; its stubs lead to tier 1.
const MAX_UNIT_BLOCKS: usize = 20_000;
/// When all units together have this many blocks, all are dropped.
const MAX_BLOCKS: usize = 200_000;

/// What handlers leave behind when they stop.
pub struct Parked {
    word: Cell<u64>,
    outcome: Cell<Outcome>,
    next: Cell<Option<Next>>,
    #[cfg(not(threaded))]
    machine: Cell<std::mem::MaybeUninit<Machine>>,
}

/// An interpreter's tier 2.
pub struct Tier2 {
    /// A frame at this level or higher makes no call in tier 2, where inlined calls go uncounted.
    pub level_limit: Cell<u32>,
    /// Nor does a frame beyond this address.
    address_limit: usize,
    /// Changes whenever code is revoked, which tells suspended generators that their sites are gone.
    pub epoch: Cell<u64>,
    plain_types_changed: Cell<bool>,
    parked: Parked,
    allowance: Allowance,
    pub rebuilt_frames: Cell<u64>,
    /// The strings of one ASCII character.
    characters: OnceCell<Box<[Value]>>,
    pub state: RefCell<State>,
}

/// An entry's scope and instruction, and whether its frames have an object.
type EntryKey = (Scope, u32, bool);

/// Tier 2's part of a code object.
#[derive(Default)]
pub struct CodeState {
    /// Where a new frame enters, if its function has this scope.
    entry: Cell<Option<(Scope, Ip)>>,
    /// The last other entry that was used.
    recent_entry: Cell<Option<(EntryKey, Ip)>>,
    units: Cell<u32>,
    /// How often a frame has been refused a new entry since the last was made.
    refusals: Cell<u32>,
    pub revocations: Cell<u32>,
}

impl Tier2 {
    pub fn new(options: &Options, address_limit: usize) -> Tier2 {
        let parked = Parked {
            word: Cell::new(0),
            outcome: Cell::new(Outcome::Any),
            next: Cell::new(None),
            #[cfg(not(threaded))]
            machine: Cell::new(std::mem::MaybeUninit::uninit()),
        };
        let state = State { keeps_history: options.count || options.record || options.dump.blocks, ..State::default() };
        Tier2 {
            level_limit: Cell::new(0),
            address_limit,
            epoch: Cell::new(1),
            plain_types_changed: Cell::new(false),
            parked,
            allowance: Allowance::new(options),
            rebuilt_frames: Cell::new(0),
            characters: OnceCell::new(),
            state: RefCell::new(state),
        }
    }

    pub fn set_recursion_limit(&self, limit: u32) {
        self.level_limit.set(limit.saturating_sub(MAX_INLINING + 2));
    }

    /// Whether the frame that `caller` calls may run in tier 2. Near the recursion limit, only tier 1 counts exactly.
    #[inline(always)]
    pub fn has_room_after(&self, caller: Frame) -> bool {
        caller.level.get() < self.level_limit.get() && caller.address() < self.address_limit
    }
}

pub fn accepts(code: &Code) -> bool {
    code.slot_count() <= MAX_FRAME_SLOTS && code.instructions.len() <= MAX_INSTRUCTIONS
}

/// Where a new frame of `function`, whose code is `code`, enters tier 2. Only its parameters need be set.
#[inline(always)]
pub fn entry_of(function: &Function, code: &Code) -> Option<Ip> {
    code.tier2.entry.get().filter(|&(scope, _)| scope == Scope::of(function, code)).map(|(_, ip)| ip)
}

/// Starts a new frame in tier 2, if it can be.
#[inline]
pub fn enter_function(vm: &Vm, frame: Frame) -> Next {
    match entry_of(frame.function(), frame.running_code()) {
        Some(ip) if frame.object.get() == 0 && vm.tier2.has_room_after(frame) => Next::Generated(ip, 0),
        _ => enter_midway(vm, frame),
    }
}

/// Moves the current frame from tier 1 to tier 2 at its `ip`, if it can be.
#[inline(never)]
pub fn enter_midway(vm: &Vm, frame: Frame) -> Next {
    let (code, function, pc) = (frame.running_code(), frame.function(), frame.instruction_index());
    let (scope, has_object) = (Scope::of(function, code), frame.object.get() != 0);
    limits::put_off_stress_collection(vm);
    if vm.is_interrupted() || !vm.tier2.has_room_after(frame) {
        return Next::Interpret;
    }
    let is_ordinary = !function.globals_object.is_some() && frame.namespace().is_none();
    if let Some((_, ip)) =
        code.tier2.recent_entry.get().filter(|&(key, _)| is_ordinary && key == (scope, pc, has_object))
    {
        return Next::Generated(ip, 0);
    }
    let mut state = vm.tier2.state.borrow_mut();
    let unit = (code.tier2.units.get() > 0).then(|| state.live.get(&(scope, frame.namespace().is_some()))).flatten();
    let known = unit.and_then(|&unit| state.units[unit].entries.get(&(pc, has_object)).copied());
    let is_allowed = vm.options.tier == 2 && !function.globals_object.is_some();
    if let Some(block) = known.filter(|_| is_allowed).map(|block| &state.blocks[block]) {
        if !has_object && block.is_generated && is_fresh(code, pc) {
            code.tier2.entry.set(Some((scope, block.address)));
        } else if is_ordinary && block.is_generated {
            code.tier2.recent_entry.set(Some(((scope, pc, has_object), block.address)));
        }
        return Next::Generated(block.address, 0);
    }
    if !vm.tier2.allowance.admits_entry(code) {
        return Next::Interpret;
    }
    let Some(unit) = is_allowed.then(|| state.unit_for(vm, scope, frame.namespace().is_some())).flatten() else {
        code.until_hot.set(u16::MAX.into());
        return Next::Interpret;
    };
    let context = entry_context(frame, scope, pc);
    state.adopt(unit, &context);
    let block = state.new_block(unit, Origin::Entry, &context, None);
    state.units[unit].entries.insert((pc, has_object), block);
    Next::Generated(state.blocks[block].address, 0)
}

/// Whether every frame at `pc` has only just been made.
fn is_fresh(code: &Code, pc: u32) -> bool {
    pc == 0 && !code.instructions.iter().any(|&(op, target)| op.signature().jumps && target == 0)
}

/// What is true of every frame of tier 1 at `pc`.
fn entry_context(frame: Frame, scope: Scope, pc: u32) -> Context {
    let mut context = Context::default();
    context.activations.push(Activation { scope, base: 0, pc, waiting: None });
    (context.has_object, context.in_generator) = (frame.object.get() != 0, frame.generator.get() != 0);
    let code = scope.code();
    let is_fresh = is_fresh(code, pc);
    for variable in 0..frame.live.get() as usize {
        if is_fresh && variable >= Frame::FIRST_LOCAL + code.parameter_count() {
            context.push(Source::Type(Type::Unbound));
        } else {
            context.push_at_home(Fact::default(), Hold::Owned);
        }
    }
    context
}

/// Runs generated code in the current frame, generating more as it goes, until the driver is needed.
///
/// # Safety
/// `ip` must have been made for the current frame as it now is.
#[inline(always)]
pub unsafe fn run(vm: &Vm, ip: Ip, accumulator: u64) -> Next {
    // SAFETY: as the caller promises.
    after_exit(vm, unsafe { Machine::run(vm, vm.frames.current.get(), ip, accumulator) })
}

/// Like [`run`], with a short cut for a result that goes straight back to the native code at `marker`.
///
/// # Safety
/// `ip` must have been made for the current frame as it now is.
#[inline(always)]
pub unsafe fn run_for_native(vm: &Vm, ip: Ip, accumulator: u64, marker: Frame) -> Result<(Value, bool), Next> {
    // SAFETY: as the caller promises.
    let exit = unsafe { Machine::run(vm, vm.frames.current.get(), ip, accumulator) };
    if exit == Exit::Deliver && vm.frames.current.get() == marker {
        return Ok((parked_result(vm), vm.tier2.parked.outcome.get() == Outcome::Finished));
    }
    Err(after_exit(vm, exit))
}

#[inline(never)]
fn after_exit(vm: &Vm, exit: Exit) -> Next {
    let parked = &vm.tier2.parked;
    match exit {
        Exit::Deliver => interpreter::deliver(vm, parked_result(vm), parked.outcome.get() == Outcome::Finished),
        Exit::Driver => parked.next.take().expect("the handler parked what comes next"),
        Exit::Stub => reach(vm, slotmap::KeyData::from_ffi(parked.word.get()).into()),
        _ => continue_after_call(vm),
    }
}

#[inline(always)]
fn parked_result(vm: &Vm) -> Value {
    let word = vm.tier2.parked.word.get();
    if vm.tier2.parked.outcome.get() == Outcome::RawFloat {
        Value::float(f64::from_bits(word))
    } else {
        // SAFETY: a returning frame gives up its count on the result.
        unsafe { Value::from_bits(word) }
    }
}

/// Makes the block that goes on after a call, now that its result has come back in a new form.
#[inline(never)]
fn continue_after_call(vm: &Vm) -> Next {
    let (frame, outcome) = (vm.frames.current.get(), vm.tier2.parked.outcome.get());
    let (site, mut state) = (frame.site(), vm.tier2.state.borrow_mut());
    let layout = site.layout();
    let context = generate::context_after_call(layout.context.copy(), site, outcome);
    let unit = state.blocks[layout.block].unit;
    let block = state.new_block(unit, Origin::Return(outcome), &context, Some(layout.block));
    let is_first = site.continuations.iter().zip(&machine::CONTINUE).all(|(known, lazy)| known.get() == lazy.address());
    state.blocks[block].detours = layout.detours + u8::from(!is_first);
    let continuation = &site.continuations[outcome as usize];
    continuation.set(state.blocks[block].address);
    state.blocks[block].incoming.push((continuation.as_ptr(), layout.block));
    drop(state);
    reach(vm, block)
}

/// Acts on a stub that the current frame has reached.
#[inline(never)]
fn reach(vm: &Vm, id: BlockId) -> Next {
    let mut state = vm.tier2.state.borrow_mut();
    let block = &state.blocks[id];
    let is_over_limit = state.live_blocks > MAX_BLOCKS;
    let has_room = state.units[block.unit].blocks.len() < MAX_UNIT_BLOCKS && !is_over_limit;
    if block.origin != Origin::Exit && has_room && vm.tier2.allowance.admits_block(&mut state.blocks[id]) {
        let started = vm.options.count.then(std::time::Instant::now);
        let resumption = generate::generate(vm, &mut state, id);
        state.generation_time += started.map(|started| started.elapsed()).unwrap_or_default();
        drop(state);
        return resumption.carry_out(vm);
    }
    let (context, mut units) = (state.blocks[id].context.clone(), Vec::new());
    if is_over_limit {
        units.extend(state.units.keys());
    }
    // Only an exit is left by for good, and so worth keeping unpacked.
    let copy = (state.blocks[id].origin != Origin::Exit).then(|| context.copy());
    drop(state);
    leave(vm, copy.as_ref().unwrap_or_else(|| &context), || revoke::revoke(vm, units, || Cause::CodeLimit))
}

/// Moves the current frame, which `context` describes, to tier 1, and then calls `meanwhile`.
fn leave(vm: &Vm, context: &Context, meanwhile: impl FnOnce()) -> Next {
    vm.tier2.rebuilt_frames.update(|count| count + 1);
    // SAFETY: a stub's context describes the frames that reach it.
    let frame = unsafe { rebuild::Recipe::of(context).apply(vm.frames.current.get()) };
    vm.frames.current.set(frame);
    let is_waiting = context.innermost().waiting.is_some();
    meanwhile();
    if is_waiting { interpreter::deliver(vm, frame.pop(), false) } else { Next::Interpret }
}
