//! The totals that `--stats` prints.

use std::collections::BTreeMap;
use std::fmt;

use super::json::{Json, object};
use crate::compile::Op;
use crate::prelude::*;
use crate::tier2::Cause;
use crate::tier2::block::{Fallback, Instruction};

/// What an interpreter has executed and generated. `Display` gives the table of `--stats`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// Instructions executed in tiers 0 and 1.
    pub tier1_instructions: u64,
    /// Dispatches executed in tier 2. Fused instructions count as one.
    pub tier2_instructions: u64,
    /// Tests of a type or a shape executed in any tier, with one for each operand that a generic instruction tests.
    pub type_checks: u64,
    /// Raw floats that tier 2's instructions turned into values.
    pub boxes: u64,
    /// Values that tier 2's instructions turned into raw floats.
    pub unboxes: u64,
    /// Block versions generated.
    pub blocks: u64,
    /// For each number of versions, how many joins, loop headers and function entries have that many.
    pub versions_per_block: BTreeMap<usize, u64>,
    /// Generic instructions executed in tier 2, by reason.
    pub generic_fallbacks: BTreeMap<&'static str, u64>,
    /// How often a function's generated code was revoked, by reason.
    pub invalidations: BTreeMap<&'static str, u64>,
    /// The size of the code generated, without its counters.
    pub code_bytes: u64,
    /// The time spent generating it.
    pub generation_seconds: f64,
    /// Executions of each instruction of the DSL, by name: in tier 2 if it has a handler there, or else in tiers 0 and 1.
    pub by_instruction: BTreeMap<&'static str, u64>,
}

pub fn fallback_key(fallback: Fallback) -> &'static str {
    match fallback {
        Fallback::Unspecialised => "unspecialised",
        Fallback::TooManyTypes => "too_many_types",
        Fallback::GuardFailed(_) => "guard_failed",
        Fallback::Rebound => "rebound",
    }
}

pub fn cause_key(cause: &Cause) -> &'static str {
    match cause {
        Cause::Rebound(_) => "rebound",
        Cause::Defined(_) => "defined",
        Cause::NamespaceMoved => "namespace_moved",
        Cause::ShapeLeft(_) => "shape_left",
        Cause::Retyped(_) => "retyped",
        Cause::Redefined => "redefined",
        Cause::Died => "died",
        Cause::CalleeRevoked => "callee_revoked",
        Cause::CodeLimit => "code_limit",
    }
}

/// How often an instruction has run since its block was generated.
pub fn executions(instruction: &Instruction) -> u64 {
    instruction.executions.as_ref().map_or(0, |count| count.get())
}

/// The part of [`executions`] that cost a dispatch.
pub fn dispatches(instruction: &Instruction) -> u64 {
    if instruction.is_fused || instruction.falls_through { 0 } else { executions(instruction) }
}

impl Statistics {
    pub(crate) fn gather(vm: &Vm) -> Statistics {
        let state = vm.tier2.state.borrow();
        let mut totals = Statistics {
            code_bytes: state.code_bytes as u64,
            generation_seconds: state.generation_time.as_secs_f64(),
            ..Statistics::default()
        };
        for (op, count) in Op::ALL.iter().zip(&vm.counters.tier1) {
            totals.tier1_instructions += count.get();
            totals.by_instruction.insert(op.name(), if op.signature().has_handler { 0 } else { count.get() });
            totals.type_checks += count.get() * u64::from(op.signature().type_checks);
        }
        for block in state.blocks.values().filter(|block| block.is_generated) {
            totals.blocks += 1;
            block.instructions.iter().for_each(|instruction| totals.add(instruction));
        }
        for unit in state.units.values() {
            unit.versions.values().for_each(|all| *totals.versions_per_block.entry(all.len()).or_default() += 1);
            unit.revoked.iter().for_each(|cause| *totals.invalidations.entry(cause_key(cause)).or_default() += 1);
        }
        totals
    }

    fn add(&mut self, instruction: &Instruction) {
        let count = executions(instruction);
        self.tier2_instructions += dispatches(instruction);
        *self.by_instruction.entry(instruction.op.name()).or_default() += count;
        let tests_each_item = matches!(instruction.op, Op::UNPACK_FLOATS | Op::NEXT_ZIPPED_ITEMS);
        let items = if tests_each_item { instruction.oparg } else { 1 };
        self.type_checks += count * u64::from(items * instruction.op.signature().type_checks);
        match instruction.op {
            Op::BOX_FLOAT | Op::BOX_ANY_FLOAT => self.boxes += count,
            Op::LOAD_FLOAT_SLOT | Op::LOAD_FLOAT_MEMBER | Op::LOAD_FLOAT_AT => self.unboxes += count,
            Op::GUARD_FLOAT | Op::UNBOX_FLOAT | Op::UNPACK_FLOATS => {
                self.unboxes += count * instruction.outputs.len().max(1) as u64;
            }
            _ => {}
        }
        if let Some(fallback) = instruction.fallback.filter(|_| count > 0) {
            *self.generic_fallbacks.entry(fallback_key(fallback)).or_default() += count;
        }
    }

    pub(crate) fn to_json(&self) -> Json {
        object! {
            "instructions": object! { "tier1": self.tier1_instructions, "tier2": self.tier2_instructions },
            "type_checks": self.type_checks,
            "boxes": self.boxes,
            "unboxes": self.unboxes,
            "blocks": self.blocks,
            "versions_per_block": Json::map(self.versions_per_block.clone()),
            "generic_fallbacks": Json::map(self.generic_fallbacks.clone()),
            "invalidations": Json::map(self.invalidations.clone()),
            "code_bytes": self.code_bytes,
            "generation_seconds": self.generation_seconds,
        }
    }
}

/// `1,234,567`.
pub fn grouped(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", grouped(count / 1000), count % 1000) }
}

fn write_rows(out: &mut fmt::Formatter<'_>, table: &Json, indent: usize) -> fmt::Result {
    let Json::Object(rows) = table else { return Ok(()) };
    for (key, value) in rows {
        let cell = match value {
            Json::Count(count) => grouped(*count),
            Json::Float(seconds) => format!("{seconds:.6}"),
            Json::Object(parts) if parts.is_empty() => "none".into(),
            _ => String::new(),
        };
        writeln!(out, "{}", format!("{:24}{cell:>16}", format!("{:indent$}{key}", "")).trim_end())?;
        write_rows(out, value, indent + 2)?;
    }
    Ok(())
}

impl fmt::Display for Statistics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_rows(out, &self.to_json(), 0)
    }
}
