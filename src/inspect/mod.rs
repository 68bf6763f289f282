//! Dumps, statistics, explanations and the HTML explorer. Everything here only reads, and runs no Python code.

mod dump;
pub mod journal;
mod json;
pub mod listing;
mod source;
mod statistics;

use std::io::Write;
use std::path::PathBuf;

pub use dump::{Listing, listing_of};
pub use json::Json;
use json::object;
pub use statistics::Statistics;

use crate::prelude::*;
use crate::tier2::State;
use crate::tier2::block::UnitId;
use crate::vm::{BoundMethod, Code, Function};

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

/// Returns false if a file could not be written.
pub fn write_reports(vm: &Vm, reports: &Reports) -> bool {
    let state = &*vm.tier2.state.borrow();
    if vm.options.dump.blocks {
        selected_units(vm, state).for_each(|unit| print(&(dump::blocks(vm, state, unit) + "\n")));
    }
    if reports.stats {
        print(&Statistics::gather(vm).to_string());
    }
    let files: [(_, &dyn Fn() -> String); _] =
        [(&reports.stats_json, &|| format!("{}\n", Statistics::gather(vm).to_json()))];
    let mut is_complete = true;
    for (path, contents) in files {
        if let Some(path) = path
            && let Err(error) = std::fs::write(path, contents())
        {
            print(&format!("pyladder: cannot write {}: {error}\n", path.display()));
            is_complete = false;
        }
    }
    is_complete
}

/// A closed standard error is no reason to stop the program.
fn print(text: &str) {
    _ = std::io::stderr().write_all(text.as_bytes());
}

fn is_named(code: &Code, name: &str) -> bool {
    code.name == name || code.qualname == name
}

/// Whether `--only` lets the code be shown.
fn is_selected(vm: &Vm, code: &Code) -> bool {
    vm.options.only.as_deref().is_none_or(|only| is_named(code, only))
}

fn selected_units(vm: &Vm, state: &State) -> impl Iterator<Item = UnitId> {
    state.units.iter().filter(|(_, unit)| is_selected(vm, unit.scope.code())).map(|(id, _)| id)
}

fn units_of(state: &State, code: &Code) -> Vec<UnitId> {
    state.units.iter().filter(|(_, unit)| std::ptr::eq(unit.scope.code(), code)).map(|(id, _)| id).collect()
}

/// The code of a function or a method, or a code object itself.
pub fn code_of(vm: &Vm, value: &Value) -> PyResult<Ref<Code>> {
    let function = value.exact::<BoundMethod>().map_or(value, |method| &method.function);
    let code = function.exact::<Function>().map(|function| function.code.get()).or_else(|| value.exact().cloned());
    code.ok_or_else(|| {
        error!(TypeError, "expected a Python function, method or code object, not {}", vm.class_of(value))
    })
}

/// The latest code of this name or qualified name to have reached tier 2.
pub fn specialised_code_named(vm: &Vm, name: &str) -> Option<Ref<Code>> {
    let state = vm.tier2.state.borrow();
    state.units.values().map(|unit| unit.scope.code()).filter(|code| is_named(code, name)).last().map(Code::to_ref)
}

/// What `pyladder.contexts` returns.
pub fn contexts_of(vm: &Vm, code: &Code) -> Json {
    let state = vm.tier2.state.borrow();
    let live = units_of(&state, code).into_iter().map(|id| &state.units[id]).filter(|unit| unit.revoked.is_none());
    let blocks = live.flat_map(|unit| &unit.blocks).map(|&id| &state.blocks[id]).filter(|block| block.is_generated);
    Json::list(blocks.map(|block| {
        let (context, frame) = (&*block.context, block.context.activations[0]);
        let name = |variable| listing::variable_name(context, variable);
        let types = listing::bound_variables(context).map(|it| (name(it), listing::type_name(context, it)));
        let aliases =
            listing::bound_variables(context).filter_map(|it| Some((name(it), name(listing::alias(context, it)?))));
        object! {
            "block": block.number,
            "origin": listing::origin(block.origin),
            "line": code.line_of(frame.pc),
            "types": Json::map(types),
            "aliases": Json::map(aliases),
        }
    }))
}
