//! What the tiers tell the tools as they go. They call nothing here unless an option asks for it.

use std::cell::{Ref as Borrowed, RefCell, RefMut};

use hashbrown::HashMap;

use super::source::Quoter;
use super::{dump, is_selected, listing, print};
use crate::compile::Op;
use crate::prelude::*;
use crate::runtime::{Code, Frame};
use crate::tier2::block::{BlockId, Event, UnitId};
use crate::tier2::context::{Scope, Variable};
use crate::tier2::{Context, State};

/// An instruction of some bytecode.
pub type Position = (Scope, u32);

/// One rung of a ladder, as it was when it was emitted.
pub struct Rung {
    /// Where it goes when it fails.
    pub exit: BlockId,
    pub position: Position,
    pub guard: Op,
    /// The variable of the context that it tests, which tells the ladders of one instruction apart.
    pub variable: Variable,
    /// A local that holds the tested value.
    pub name: Option<String>,
    /// The class that it accepts or, for a guard on identity, the object.
    pub accepts: String,
    /// The id of the shape that it accepts.
    pub shape: Option<u64>,
}

impl Rung {
    pub fn tests_identity(&self) -> bool {
        tests_identity(self.guard)
    }
}

fn tests_identity(guard: Op) -> bool {
    matches!(guard, Op::GUARD_IDENTITY | Op::GUARD_CODE)
}

#[derive(Default)]
pub struct Journal {
    /// Every code object that has run, when executions are being counted.
    codes: Vec<Ref<Code>>,
    pub rungs: Vec<Rung>,
    /// The classes of a generic instruction's operands, when it first ran.
    pub operands: HashMap<(BlockId, Position), Vec<String>>,
    /// The text of `--dump types`, when it is being recorded.
    pub types: HashMap<UnitId, String>,
    quoter: Quoter,
}

impl Journal {
    pub fn of(vm: &Vm) -> Borrowed<'_, Journal> {
        vm.state::<RefCell<Journal>>().borrow()
    }

    pub fn codes(vm: &Vm) -> Vec<&Code> {
        // SAFETY: the journal holds each of them for as long as the interpreter lives, and objects do not move.
        Journal::of(vm).codes.iter().map(|code| unsafe { &*std::ptr::from_ref::<Code>(code) }).collect()
    }

    fn edit(vm: &Vm) -> RefMut<'_, Journal> {
        vm.state::<RefCell<Journal>>().borrow_mut()
    }
}

/// The name of a value's class. Ints that need the heap are told apart, as tier 2 tells them apart.
fn class_name(vm: &Vm, value: &Value) -> String {
    match value.kind() {
        Kind::None => "None".into(),
        Kind::Unbound => "unbound".into(),
        _ if value.exact::<BigInt>().is_some() => listing::BIG_INT.into(),
        _ => vm.class_of(value).to_string(),
    }
}

pub fn code_prepared(vm: &Vm, code: &Code) {
    if vm.options.dump.bytecode && is_selected(vm, code) {
        print(&(dump::bytecode(vm, code) + "\n"));
    }
    if vm.options.count {
        Journal::edit(vm).codes.push(code.to_ref());
    }
}

pub fn event_happened(vm: &Vm, state: &State, event: &Event) {
    let code = state.units[listing::unit_of_event(state, event)].scope.code();
    if is_selected(vm, code) {
        print(&format!("{}: {}\n", code.qualname, listing::event(state, event)));
    }
}

pub fn rung_emitted(vm: &Vm, exit: BlockId, context: &Context, guard: Op, variable: Variable, value: &Value) {
    let innermost = context.innermost();
    let mut locals = (innermost.base + Frame::FIRST_LOCAL..context.len()).zip(&innermost.scope.code().local_names);
    let name = locals.find(|(local, _)| context.root(*local) == context.root(variable)).map(|(_, it)| it.to_string());
    let accepts = if tests_identity(guard) { listing::constant(value) } else { class_name(vm, value) };
    let shape = value.exact::<Instance>().map(|instance| instance.shape().id);
    let (position, variable) = ((innermost.scope, innermost.pc), variable.saturating_sub(innermost.base));
    Journal::edit(vm).rungs.push(Rung { exit, position, guard, variable, name, accepts, shape });
}

pub fn generic_emitted(vm: &Vm, block: BlockId, position: Position, operands: impl Iterator<Item = Value>) {
    let classes = operands.map(|operand| class_name(vm, &operand)).collect();
    Journal::edit(vm).operands.insert((block, position), classes);
}

pub fn block_started(vm: &Vm, state: &State, block: BlockId) {
    let unit = state.blocks[block].unit;
    Journal::edit(vm).quoter = Quoter::default();
    let heading = listing::block_heading(state, block);
    write_types(vm, state, unit, &format!("{}: {heading}\n", state.units[unit].scope.code().qualname));
}

/// `context` is what the instruction left, unless it ended the block.
pub fn types_propagated(vm: &Vm, state: &State, block: BlockId, (scope, pc): Position, context: Option<&Context>) {
    let unit = state.blocks[block].unit;
    let quotation = Journal::edit(vm).quoter.quote(vm, state.units[unit].scope.code(), scope.code(), pc);
    let after = context.map_or_else(|| "ends the block".into(), listing::context);
    write_types(vm, state, unit, &format!("{quotation}  {pc:4} {:28} {after}\n", listing::bytecode(scope.code(), pc)));
}

fn write_types(vm: &Vm, state: &State, unit: UnitId, text: &str) {
    if vm.options.dump.types && is_selected(vm, state.units[unit].scope.code()) {
        print(text);
    }
    if vm.options.record {
        Journal::edit(vm).types.entry(unit).or_default().push_str(text);
    }
}
