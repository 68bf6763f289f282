//! Tier 1: choosing a family's member for the values at hand, and filling its cache.

use super::Frame;
use super::instruction::Instruction;
use crate::compile::Op;
use crate::prelude::*;

/// Generic executions before the first attempt, so that code which runs once costs nothing.
pub const WARM_UP: u16 = 1;
/// Misses that a specialised instruction survives before it is chosen again.
const MISSES: u16 = 50;
/// Generic executions after a failed attempt. The wait doubles with each failure.
const FIRST_BACK_OFF: u64 = 16;

/// A member and its cache entries.
type Choice = Option<(Op, [u64; 3])>;

/// Rewrites the instruction that `frame` is about to run, to a specialised form or back to the generic one.
#[inline(never)]
pub fn specialize(vm: &Vm, frame: Frame, instruction: &mut Instruction) {
    let generic = instruction.op.signature().generic;
    let choice = if vm.options.tier == 0 { None } else { choose(vm, frame, generic, instruction.oparg) };
    let Some((member, entries)) = choice else {
        let last_wait = if instruction.op == generic { instruction.cache[0] } else { 0 };
        let wait = (last_wait * 2).clamp(FIRST_BACK_OFF, u16::MAX.into());
        (instruction.op, instruction.counter, instruction.cache[0]) = (generic, wait as u16, wait);
        return;
    };
    let (mut packed, mut shift) = (0u128, 0);
    for (&(_, units), entry) in member.signature().caches.iter().zip(entries) {
        packed |= u128::from(entry) << shift;
        shift += 16 * units;
    }
    (instruction.op, instruction.counter, instruction.cache) = (member, MISSES, [packed as u64, (packed >> 64) as u64]);
}

fn choose(vm: &Vm, frame: Frame, generic: Op, oparg: u32) -> Choice {
    match generic {
        Op::LOAD_GLOBAL => global(frame, frame.running_code().name_at(oparg)),
        _ => None,
    }
}

fn global(frame: Frame, name: &Ref<Str>) -> Choice {
    let function = frame.function();
    if function.globals_object.is_some() {
        return None;
    }
    if let Some(position) = function.globals.find_name(name) {
        return Some((Op::LOAD_GLOBAL_MODULE, [position as u64, 0, 0]));
    }
    let (position, version) = (function.builtins.find_name(name)?, function.globals.keys_version()?);
    Some((Op::LOAD_GLOBAL_BUILTIN, [position as u64, version.into(), 0]))
}
