//! Dumps, statistics, explanations and the HTML explorer. Everything here only reads.

pub mod listing;

use std::path::PathBuf;

use crate::prelude::*;
use crate::tier2::block::{BlockId, Event, UnitId};
use crate::tier2::context::Scope;
use crate::tier2::{Context, State};
use crate::vm::Code;

/// The reports to write when the program ends.
#[derive(Clone, Debug, Default)]
pub struct Reports {
    pub stats: bool,
    pub stats_json: Option<PathBuf>,
    pub explain: bool,
    pub html: Option<PathBuf>,
    pub dot: Option<PathBuf>,
    pub dump_json: Option<PathBuf>,
}

pub fn write_reports(vm: &Vm, reports: &Reports) {
    let state = vm.tier2.state.borrow();
    for (id, unit) in
        state.units.iter().filter(|(_, unit)| vm.options.dump.blocks && is_selected(vm, unit.scope.code()))
    {
        eprintln!("{}", listing::unit(&state, id));
    }
}

fn is_selected(vm: &Vm, code: &Code) -> bool {
    vm.options.only.as_deref().is_none_or(|only| code.name == only || code.qualname == only)
}

pub fn dump_event(vm: &Vm, state: &State, event: &Event) {
    let (scope, text) = listing::event(state, event);
    if is_selected(vm, scope.code()) {
        eprintln!("{}: {text}", scope.code().qualname);
    }
}

pub fn dump_block_start(vm: &Vm, state: &State, block: BlockId) {
    let code = state.units[state.blocks[block].unit].scope.code();
    if is_selected(vm, code) {
        eprintln!("{}: {}", code.qualname, listing::block_heading(state, block));
    }
}

pub fn dump_types(vm: &Vm, state: &State, unit: UnitId, (scope, pc): (Scope, u32), context: &Context) {
    if is_selected(vm, state.units[unit].scope.code()) {
        let (op, oparg) = scope.code().instructions[pc as usize];
        let argument = listing::argument(scope.code(), pc).unwrap_or_else(|| oparg.to_string());
        eprintln!("  {pc:4} {:28} {}", format!("{} {argument}", op.name()), listing::context(context));
    }
}
