//! From instructions to threaded code: choosing accumulator operands, fusing, and writing the bytes.

use std::cell::Cell;
use std::rc::Rc;

use smallvec::SmallVec;

use super::block::{BlockId, Blocks, Instruction, Operand};
use super::fact::{Place, Slot};
use super::handlers::{MAX_STEPS, Prefix, slow_handler, step_key};
use super::machine::{FAILED, Handler, Ip, PASSED, mode};
use super::slow::RELEASED;
use crate::compile::Op;
use crate::compile::signature::StackEntry;
use crate::runtime::Frame;

/// The slots whose values the accumulators repeat.
#[derive(Clone, Copy, Default)]
pub struct Accumulators {
    pub word: Option<Slot>,
    pub float: Option<Slot>,
}

/// Each operand of an instruction, with the DSL's entry for it.
fn inputs(instruction: &Instruction) -> impl Iterator<Item = (&'static StackEntry, &Operand)> {
    let entries = instruction.op.signature().inputs.iter().filter(|entry| !entry.unused);
    entries.flat_map(|entry| std::iter::repeat_n(entry, entry.count(instruction.oparg))).zip(&instruction.inputs)
}

impl Accumulators {
    /// Mirrors what the generated step does to them.
    fn after(mut self, instruction: &Instruction) -> Accumulators {
        let signature = instruction.op.signature();
        if !signature.hot {
            self = Accumulators::default();
        } else if let Some((entry, tested)) = inputs(instruction).find(|(entry, _)| entry.kept) {
            *if entry.raw { &mut self.float } else { &mut self.word } = tested.place.as_slot();
        }
        let entries = signature.outputs.iter().filter(|entry| !entry.kept);
        for (entry, &slot) in entries
            .flat_map(|entry| std::iter::repeat_n(entry, entry.count(instruction.oparg)))
            .zip(&instruction.outputs)
        {
            self.word.take_if(|held| *held == slot);
            self.float.take_if(|held| *held == slot);
            if entry.size.is_none() && signature.pure {
                *if entry.raw { &mut self.float } else { &mut self.word } = Some(slot);
            }
        }
        self
    }
}

/// The ways in which a pure instruction can read its inputs: with each possible accumulator, and last with none.
fn mode_choices(instruction: &Instruction, accumulators: Accumulators) -> SmallVec<[u32; 3]> {
    let (mut plain, mut choices) = (0, SmallVec::<[u32; 3]>::new());
    for (index, (entry, operand)) in inputs(instruction).filter(|(entry, _)| entry.size.is_none()).enumerate() {
        let slot = operand.place.as_slot();
        let shared = if entry.own && (operand.counted || slot.is_none()) { mode::SHARED } else { 0 };
        plain |= (shared | if slot.is_some() { mode::SLOT } else { mode::IMMEDIATE }) << (3 * index);
        if instruction.op.signature().hot
            && slot.is_some()
            && slot == if entry.raw { accumulators.float } else { accumulators.word }
        {
            choices.push(mode::ACCUMULATOR << (3 * index));
        }
    }
    choices.push(0);
    choices.iter_mut().for_each(|choice| *choice |= plain);
    choices
}

fn all_mode_choices(instructions: &[Instruction], mut accumulators: Accumulators) -> Vec<SmallVec<[u32; 3]>> {
    let choose = |instruction| {
        let choices = mode_choices(instruction, accumulators);
        accumulators = accumulators.after(instruction);
        choices
    };
    instructions.iter().map(choose).collect()
}

/// One handler, and the modes of the instructions that it runs.
#[derive(Clone)]
struct Dispatch {
    handler: Handler,
    modes: SmallVec<[u32; 6]>,
}

/// Calls `found` with every dispatch that can cover a prefix of `instructions`.
fn each_dispatch(
    instructions: &[Instruction],
    choices: &[SmallVec<[u32; 3]>],
    prefix: &Prefix,
    modes: &mut SmallVec<[u32; 6]>,
    found: &mut impl FnMut(Dispatch),
) {
    let Some(instruction) = instructions.get(modes.len()) else { return };
    for &choice in &choices[modes.len()] {
        if let Some(longer) = prefix.then(step_key(instruction.op, instruction.oparg, choice)) {
            modes.push(choice);
            longer
                .handler()
                .into_iter()
                .for_each(|handler| found(Dispatch { handler, modes: SmallVec::from_slice(modes) }));
            each_dispatch(instructions, choices, &longer, modes, found);
            modes.pop();
        }
    }
}

/// Covers the instructions with the fewest dispatches. `may_join` says whether one may share the dispatch before it.
fn plan(instructions: &[Instruction], accumulators: Accumulators, may_join: impl Fn(usize) -> bool) -> Vec<Dispatch> {
    let choices = all_mode_choices(instructions, accumulators);
    let mut best: Vec<(usize, Option<Dispatch>)> = vec![(0, None); instructions.len() + 1];
    for (start, instruction) in instructions.iter().enumerate().rev() {
        if !instruction.op.signature().pure {
            best[start] = (
                best[start + 1].0 + 1,
                Some(Dispatch { handler: slow_handler(instruction.op), modes: smallvec::smallvec![0] }),
            );
            continue;
        }
        let end = (start + 1..instructions.len())
            .take(MAX_STEPS)
            .find(|&index| !may_join(index))
            .unwrap_or(instructions.len());
        each_dispatch(
            &instructions[start..end],
            &choices[start..],
            &Prefix::empty(),
            &mut SmallVec::new(),
            &mut |dispatch| {
                let cost = best[start + dispatch.modes.len()].0 + 1;
                let is_better = |known: &Dispatch| {
                    cost < best[start].0 || cost == best[start].0 && dispatch.modes.len() > known.modes.len()
                };
                if best[start].1.as_ref().is_none_or(is_better) {
                    best[start] = (cost, Some(dispatch));
                }
            },
        );
    }
    let (mut dispatches, mut start) = (Vec::new(), 0);
    while let Some(instruction) = instructions.get(start) {
        let dispatch = best[start].1.take().unwrap_or_else(|| panic!("no handler for {instruction:?}"));
        start += dispatch.modes.len();
        dispatches.push(dispatch);
    }
    dispatches
}

/// How many instructions the first dispatch of a block covers, if it is a loop's header. That dispatch is the
/// longest possible, whatever follows, so that a back-edge can repeat it before the block is complete.
pub fn first_dispatch_length(instructions: &[Instruction], fuse: bool) -> usize {
    let stays = |instruction: &&Instruction| {
        instruction.op.signature().pure && instruction.target.is_none() && instruction.op != Op::POLL
    };
    let candidates =
        &instructions[..instructions.iter().take(if fuse { MAX_STEPS - 2 } else { 1 }).take_while(stays).count()];
    let (choices, mut longest) = (all_mode_choices(candidates, Accumulators::default()), 1);
    each_dispatch(candidates, &choices, &Prefix::empty(), &mut SmallVec::new(), &mut |dispatch| {
        longest = longest.max(dispatch.modes.len())
    });
    longest
}

/// Encoded instructions that do not yet have their place in memory.
#[derive(Default)]
pub struct Encoded {
    pub bytes: Vec<u8>,
    /// The offsets of the operands that hold a stub's address.
    pub links: Vec<(usize, BlockId)>,
    /// The offset of each dispatch.
    pub dispatches: Vec<usize>,
    /// In a loop's header, the offset of what follows the test that back-edges repeat.
    pub after_test: usize,
    /// The offset of the operand of a back-edge to this very block.
    pub own_back_edge: Option<usize>,
}

/// The size of a counter in the code.
pub const PROBE_BYTES: usize = 2 * size_of::<u64>();

fn offset(slot: Slot) -> u32 {
    Frame::slot_offset(slot.into()) as u32
}

impl Encoded {
    fn word(&mut self, word: u64) {
        self.bytes.extend_from_slice(&word.to_ne_bytes());
    }

    fn half(&mut self, half: u32) {
        self.bytes.extend_from_slice(&half.to_ne_bytes());
    }

    /// A pure instruction with one cache entry and no other operand.
    fn probe(&mut self, op: Op, cache: u64) {
        self.word(single_handler(op) as usize as u64);
        self.word(cache);
    }

    fn link(&mut self, id: BlockId, blocks: &Blocks) {
        if !blocks[id].is_generated {
            self.links.push((self.bytes.len(), id));
        }
        self.word(blocks[id].address as u64);
    }

    /// Writes the operands in the order in which `dsl/generator/tier2.rs` reads them.
    fn operands(&mut self, instruction: &Instruction, mut modes: u32, blocks: &Blocks, exit: Option<Ip>) {
        let signature = instruction.op.signature();
        if !signature.pure {
            self.word(instruction.site as u64);
        }
        if signature.encodes_oparg || !signature.pure {
            self.half(instruction.oparg);
        }
        for (index, &(_, units)) in signature.caches.iter().enumerate() {
            match instruction.target.filter(|_| index == 0) {
                Some(target) if instruction.skips_first_dispatch => {
                    self.own_back_edge = (!blocks[target].is_generated).then_some(self.bytes.len());
                    self.word(blocks[target].second_dispatch as u64);
                }
                Some(target) => self.link(target, blocks),
                None if units == 4 => self.word(instruction.caches[index]),
                None => self.half(instruction.caches[index] as u32),
            }
        }
        for (entry, operand) in inputs(instruction) {
            let constant = || {
                let value = operand.place.as_constant().expect("the operand is not in a slot");
                if operand.raw { value.as_float().expect("a raw constant is a float").to_bits() } else { value.bits() }
            };
            match operand.place.as_slot() {
                None => self.word(constant()),
                Some(slot) if !signature.pure => {
                    self.word(
                        u64::from(offset(slot)) << 32 | Place::SLOT_TAG | if operand.counted { RELEASED } else { 0 },
                    );
                }
                Some(slot) if entry.size.is_some() => self.half(offset(slot) | u32::from(operand.counted)),
                Some(_) if modes & 3 == mode::ACCUMULATOR => {}
                Some(slot) => self.half(offset(slot)),
            }
            modes >>= if entry.size.is_none() { 3 } else { 0 };
        }
        instruction.outputs.iter().for_each(|&slot| self.half(offset(slot)));
        match (exit, instruction.exit) {
            _ if !signature.deopts && !signature.jumps => {}
            (Some(address), _) => self.word(address as u64),
            (None, id) => self.link(id.expect("the instruction has an exit"), blocks),
        }
    }
}

pub fn single_handler(op: Op) -> Handler {
    Prefix::empty().then(step_key(op, 0, 0)).and_then(|prefix| prefix.handler()).expect("the instruction has no inputs")
}

/// What goes into a block besides its instructions.
#[derive(Clone, Copy)]
pub struct Settings {
    pub accumulators: Accumulators,
    pub fuse: bool,
    pub count: bool,
    /// The context to verify on entry, or null.
    pub verify: *const super::Context,
}

/// Encodes a block, and notes in each instruction whether it was fused.
pub fn block(id: BlockId, instructions: &mut [Instruction], blocks: &Blocks, settings: Settings) -> Encoded {
    // A jump to a stub stays apart, so that the stub's code can later take its place.
    let awaits_target = |instruction: &Instruction| {
        instruction.op == Op::JUMP
            && instruction.target.is_some_and(|target| !blocks[target].is_generated && target != id)
    };
    let is_instrumented = !settings.verify.is_null();
    let accumulators = if is_instrumented { Accumulators::default() } else { settings.accumulators };
    let test = if blocks[id].is_version() && instructions[0].op.signature().loops {
        first_dispatch_length(instructions, settings.fuse)
    } else {
        0
    };
    let may_join = |index| settings.fuse && index != test && !awaits_target(&instructions[index]);
    let dispatches = plan(instructions, accumulators, may_join);

    let mut encoded = Encoded::default();
    if is_instrumented {
        encoded.probe(Op::VERIFY, settings.verify as u64);
    }
    let mut instructions = instructions.iter_mut();
    let mut covered = 0;
    for dispatch in dispatches {
        encoded.dispatches.push(encoded.bytes.len());
        if covered == test {
            encoded.after_test = encoded.bytes.len();
        }
        covered += dispatch.modes.len();
        let executions = settings.count.then(|| Rc::new(Cell::new(0)));
        executions.iter().for_each(|counter| encoded.probe(Op::COUNT, Rc::as_ptr(counter) as u64));
        encoded.word(dispatch.handler as usize as u64);
        for (index, (&modes, instruction)) in dispatch.modes.iter().zip(&mut instructions).enumerate() {
            (instruction.is_fused, instruction.executions) = (index > 0, executions.clone());
            encoded.operands(instruction, modes, blocks, None);
        }
    }
    encoded
}

/// Encodes one pure instruction to be run at once. If it is a `step`, it ends in `PASSED` or exits to `FAILED`.
pub fn single(encoded: &mut Encoded, instruction: &Instruction, blocks: &Blocks, is_step: bool) -> Ip {
    let modes = mode_choices(instruction, Accumulators::default())[0];
    let prefix = Prefix::empty().then(step_key(instruction.op, instruction.oparg, modes));
    encoded.bytes.clear();
    encoded
        .word(prefix.and_then(|prefix| prefix.handler()).unwrap_or_else(|| panic!("no handler for {instruction:?}"))
            as usize as u64);
    encoded.operands(instruction, modes, blocks, is_step.then(|| FAILED.address()));
    encoded.word(PASSED.handler() as usize as u64);
    encoded.links.clear();
    encoded.bytes.as_ptr()
}
