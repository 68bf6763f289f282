//! Locals, closure cells and globals.

use crate::compile::Op;
use crate::prelude::*;
use crate::tier2::assume::{Entry, Storage};
use crate::tier2::context::{Source, Variable};
use crate::tier2::fact::Type;
use crate::tier2::generate::op;
use crate::tier2::generate::{Generator, Lowered};

/// `MAKE_CELL`, `LOAD_DEREF` or `STORE_DEREF`.
pub(super) fn use_cell(generator: &mut Generator, bytecode: Op, index: u32) -> Lowered {
    let local = generator.context.local(index);
    match bytecode {
        Op::LOAD_DEREF if generator.is_careful() => generator.leave_to_tier1(),
        Op::LOAD_DEREF => {
            let value = generator.load_cell(local);
            generator.finish_with(&[value], 0)
        }
        Op::STORE_DEREF => {
            let value = generator.boxed(generator.top(0));
            generator.note_store(Type::Cell, local, 0, value);
            generator.finish_store(op(Op::STORE_CELL, &[value, local]), 1)
        }
        _ => {
            generator.box_in_place(local);
            let contents = generator.context.push(Source::Node(local));
            generator.context.type_overwrite(Source::Type(Type::Unbound), local);
            let cell = generator.emit_last(op(Op::NEW_CELL, &[contents]), 0);
            generator.context.type_overwrite(Source::Node(cell), local);
            generator.finish_with(&[], 0)
        }
    }
}

fn resolves_in_globals(generator: &Generator, bytecode: Op) -> bool {
    let has_namespace = generator.has_namespace();
    matches!(bytecode, Op::LOAD_GLOBAL | Op::STORE_GLOBAL) || !has_namespace && !generator.context.is_inlining()
}

/// Whether a store may go straight to a global's address. A class must hear of every change to its dict.
fn stores_directly(generator: &Generator, bytecode: Op) -> bool {
    resolves_in_globals(generator, bytecode) && generator.scope().globals().owner().is_none()
}

/// `LOAD_GLOBAL` or `LOAD_NAME`.
pub(super) fn load_global(generator: &mut Generator, bytecode: Op, index: u32) -> Lowered {
    if !resolves_in_globals(generator, bytecode) {
        return generator.generic();
    }
    let (scope, name) = (generator.scope(), generator.code().name_at(index));
    if scope.globals().find_name(name).is_some()
        && !generator.is_variable(scope.globals(), name)
        && generator.graph().rebinds(index)
    {
        generator.make_variable(scope.globals(), name);
    }
    match generator
        .load_entry(scope.globals(), name)
        .and_then(|global| global.or_else(|| generator.load_entry(scope.builtins(), name)?))
    {
        Some(value) => generator.finish_with(&[value], 0),
        None => generator.generic(),
    }
}

/// The address of the global that the next instruction stores to, if it now holds the variable's value.
pub(super) fn global_stored_next(generator: &mut Generator, variable: Variable) -> Option<*mut Value> {
    let store = generator.bytecode(1).0;
    if !matches!(store, Op::STORE_GLOBAL | Op::STORE_NAME) || !stores_directly(generator, store) {
        return None;
    }
    let (globals, name) = (generator.scope().globals(), generator.code().name_at(generator.followed_by(store)?));
    let holds_it = globals.get_name(name)?.is(&generator.live(variable));
    if !holds_it || !generator.is_variable(globals, name) || !generator.make_variable(globals, name) {
        return None;
    }
    match generator.assume_entry(globals, name)? {
        Entry::At(address) => Some(address),
        _ => None,
    }
}

/// `STORE_GLOBAL` or `STORE_NAME`. A global that no code takes for a constant is stored to directly.
pub(super) fn store_global(generator: &mut Generator, bytecode: Op, index: u32) -> Lowered {
    let (globals, name) = (generator.scope().globals(), generator.code().name_at(index));
    if !stores_directly(generator, bytecode)
        || bytecode == Op::STORE_NAME && !generator.graph().is_in_loop(generator.pc())
    {
        return generator.generic();
    }
    if globals.find_name(name).is_none() || !generator.make_variable(globals, name) {
        return generator.postpone(Some(name.clone()));
    }
    match generator.assume_entry(globals, name) {
        Some(Entry::At(address)) => {
            let storage = Storage::Entry(globals, address);
            let value = generator.prepare_store(storage, generator.top(0))?;
            generator.finish_typed_store(op(Op::STORE_AT, &[value]).caches(&[address as u64]), storage, 1)
        }
        _ => generator.generic(),
    }
}
