//! Dumps, statistics, explanations and the HTML explorer. Everything here only reads, and runs no Python code.

mod dot;
mod dump;
mod explain;
mod explorer;
mod export;
mod graph;
pub mod journal;
mod json;
pub mod listing;
mod reports;
mod source;
mod statistics;

use std::hash::{Hash, Hasher};
use std::io::Write;

pub use dump::{Listing, listing_of};
pub use json::Json;
use json::object;
pub use reports::Reports;
pub use statistics::Statistics;

use crate::prelude::*;
use crate::runtime::{BoundMethod, Code, Function};
use crate::tier2::State;
use crate::tier2::block::UnitId;

/// A code object, compared by identity.
#[derive(Clone, Copy)]
struct CodeKey<'a>(&'a Code);

impl PartialEq for CodeKey<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for CodeKey<'_> {}

impl Hash for CodeKey<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        std::ptr::hash(self.0, hasher);
    }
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

/// The units made for the wanted code. If it was always inlined there are none, so those that it was inlined into.
fn units_running(state: &State, is_wanted: impl Fn(&Code) -> bool) -> Vec<UnitId> {
    let own: Vec<_> = state.units.keys().filter(|&unit| is_wanted(state.units[unit].scope.code())).collect();
    let inlines = |&unit: &UnitId| {
        let mut instructions =
            state.units[unit].blocks.iter().flat_map(|&block| state.blocks[block].instructions.iter());
        instructions.any(|instruction| is_wanted(instruction.source.0.code()))
    };
    if own.is_empty() { state.units.keys().filter(inlines).collect() } else { own }
}

fn units_of(state: &State, code: &Code) -> Vec<UnitId> {
    units_running(state, |other| std::ptr::eq(other, code))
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
        let (context, frame) = (&**block.context, block.context.activations[0]);
        let name = |variable| listing::variable_name(context, variable);
        let types = listing::bound_variables(context).map(|it| (name(it), listing::type_name(context, it)));
        let aliases =
            listing::bound_variables(context).filter_map(|it| Some((name(it), name(listing::alias(context, it)?))));
        object! {
            "block": block.number,
            "origin": listing::origin(block.origin),
            "line": frame.scope.code().line_of(frame.pc),
            "types": Json::map(types),
            "aliases": Json::map(aliases),
        }
    }))
}
