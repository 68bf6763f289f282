//! Whole listings of one function, with its source lines between the instructions.

use std::fmt::Write;

use super::journal::Journal;
use super::listing;
use super::source::Quoter;
use super::statistics::executions;
use crate::prelude::*;
use crate::runtime::Code;
use crate::tier2::State;
use crate::tier2::block::UnitId;

/// The kinds of listing, which are those of `--dump`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Listing {
    /// The compiler's bytecode.
    Bytecode,
    /// The block versions generated so far. Revoked ones are included if [`crate::Options::record`] is on.
    Blocks,
    /// The type context after each instruction. It needs [`crate::Options::record`].
    Types,
    /// Generation, jump rewriting and invalidation, in order. It needs [`crate::Options::record`].
    Events,
}

pub fn listing_of(vm: &Vm, code: &Code, listing: Listing) -> PyResult<String> {
    let state = vm.tier2.state.borrow();
    let units = super::units_of(&state, code);
    Ok(match listing {
        Listing::Bytecode => bytecode(vm, code),
        Listing::Blocks => units.iter().map(|&unit| blocks(vm, &state, unit)).collect::<Vec<_>>().join("\n"),
        _ if !vm.options.record => raise!(ValueError, "types and events are kept only if Options::record is on"),
        Listing::Types => units.iter().filter_map(|unit| Journal::of(vm).types.get(unit).cloned()).collect(),
        Listing::Events => {
            let events = state.events.iter().filter(|event| units.contains(&listing::unit_of_event(&state, event)));
            events.map(|event| listing::event(&state, event) + "\n").collect()
        }
    })
}

/// `>` marks the target of a jump or a handler.
pub fn bytecode(vm: &Vm, code: &Code) -> String {
    let (mut text, mut quoter) = (format!("bytecode of {}\n", code.qualname), Quoter::default());
    let jumps = code.instructions.iter().filter(|(op, _)| op.signature().jumps).map(|&(_, target)| target);
    let targets: hashbrown::HashSet<u32> = jumps.chain(code.exception_table.iter().map(|entry| entry.target)).collect();
    for pc in 0..code.instructions.len() as u32 {
        text += &quoter.quote(vm, code, code, pc);
        _ = writeln!(text, "{} {pc:4} {}", if targets.contains(&pc) { '>' } else { ' ' }, listing::bytecode(code, pc));
    }
    for entry in &code.exception_table {
        _ = writeln!(text, "  an exception in {}..{} goes to {}", entry.start, entry.end, entry.target);
    }
    text
}

/// A unit's generated blocks. `&` joins an instruction to the dispatch of the one above; `?` marks a stub.
pub fn blocks(vm: &Vm, state: &State, id: UnitId) -> String {
    let (unit, code) = (&state.units[id], state.units[id].scope.code());
    let mut text = format!("blocks of {}\n", listing::unit_heading(state, id));
    for &block in unit.blocks.iter().filter(|&&block| state.blocks[block].is_generated) {
        _ = writeln!(text, "{}", listing::block_heading(state, block));
        let mut quoter = Quoter::default();
        for step in state.blocks[block].instructions.iter() {
            if !listing::is_housekeeping(step) {
                text += &quoter.quote(vm, code, step.source.0.code(), step.source.1);
            }
            let line = format!("  {} {}", if step.is_fused { '&' } else { ' ' }, listing::instruction(state, id, step));
            _ = match step.executions.is_some() && !step.is_fused {
                true => writeln!(text, "{line:64} x{}", executions(step)),
                false => writeln!(text, "{line}"),
            };
        }
    }
    text
}
