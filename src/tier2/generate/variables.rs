//! Locals, closure cells and globals.

use super::emit::op;
use super::{Generator, Lowered};
use crate::compile::Op;
use crate::prelude::*;
use crate::runtime::Function;
use crate::tier2::assume::{Entry, Storage};
use crate::tier2::block::{Fallback, Operand};
use crate::tier2::context::{Source, Variable, propagate};
use crate::tier2::fact::{Hold, Place, Slot, Type};

impl Generator<'_> {
    pub(super) fn store_fast(&mut self, index: u32) -> Lowered {
        propagate(&mut self.context, Op::STORE_FAST, index, &[], false);
        let local = self.context.local(index);
        if !self.context.is_inlining() {
            self.retarget(local);
        }
        self.advance()
    }

    /// Has the instruction that has just produced a local's value write it to the local's own slot.
    fn retarget(&mut self, local: Variable) {
        let (home, first_temporary) = (local as Slot, self.context.activations[0].first_stack_variable());
        let Some(slot) = self.context.slot(local).filter(|&slot| usize::from(slot) >= first_temporary) else { return };
        let Some(last) = self.instructions.last_mut().filter(|_| self.context.is_free(home)) else { return };
        let is_in_place = last.op.signature().outputs.iter().any(|output| output.in_place);
        if last.outputs.contains(&home) || is_in_place {
            return;
        }
        if let Some(output) = last.outputs.iter_mut().find(|output| **output == slot) {
            *output = home;
            self.fresh.iter_mut().filter(|fresh| **fresh == slot).for_each(|fresh| *fresh = home);
            // SAFETY: both are slots of the frame, and this does what the changed instruction would have.
            unsafe { self.frame.slot(local).cast::<u64>().write(self.frame.slot(slot.into()).cast::<u64>().read()) };
            self.relocate(local, slot, home);
        }
    }

    fn relocate(&mut self, variable: Variable, from: Slot, to: Slot) {
        self.context.set_place(variable, Place::slot(to));
        self.context.set_hold(to, self.context.hold(from));
        self.context.set_hold(from, Hold::Plain);
    }

    /// Moves a local's new value into the slot that releasing its old one has just freed: the two share a dispatch.
    pub(super) fn move_locals_home(&mut self) {
        let released = self
            .instructions
            .last()
            .filter(|last| last.op == Op::RELEASE_SHARED)
            .and_then(|last| last.inputs[0].place.as_slot());
        let first_temporary = self.context.activations[0].first_stack_variable();
        let Some(home) = released.filter(|&home| usize::from(home) < first_temporary && self.context.is_free(home))
        else {
            return;
        };
        if let Some(slot) = self.context.slot(home.into()).filter(|&slot| usize::from(slot) >= first_temporary)
            && self.state.graph(self.context.activations[0].scope).is_in_loop(self.context.activations[0].pc)
        {
            self.move_to(Operand::slot(slot), home);
            self.relocate(home.into(), slot, home);
        }
    }

    /// `LOAD_FAST_CHECK` or `DELETE_FAST`.
    pub(super) fn use_checked_local(&mut self, bytecode: Op, index: u32) -> Lowered {
        if self.know_if_bound(self.context.local(index)) != Some(true) {
            return self.leave_to_tier1();
        }
        self.context.truncate(self.height);
        propagate(&mut self.context, bytecode, index, &[], false);
        self.advance()
    }

    pub(super) fn copy_free_variables(&mut self, count: u32) -> Lowered {
        let (function, first) = (self.context.innermost().base, self.code().local_names.len() as u32 - count);
        let closure = self.context.known_value(function).and_then(|function| {
            self.state.watch(self.unit, &function);
            function.exact::<Function>()?.closure.get()
        });
        for index in 0..count {
            let cell = match &closure {
                Some(closure) => self.constant(&closure[index as usize]),
                None => self.emit(op(Op::LOAD_FREE, &[function]).caches(&[index.into()])),
            };
            // A real frame holds its function, and so its cells, to the end.
            if let Some(slot) = self.context.slot(cell).filter(|_| !self.context.is_inlining()) {
                self.context.set_hold(slot, Hold::Lent);
            }
            let local = self.context.local(first + index);
            self.context.type_overwrite(Source::Node(cell), local);
            self.context.truncate(self.height);
            if closure.is_none() && !self.context.is_inlining() && self.diverged.is_none() {
                self.retarget(local);
            }
        }
        self.fresh.clear();
        self.advance()
    }

    /// `MAKE_CELL`, `LOAD_DEREF` or `STORE_DEREF`.
    pub(super) fn use_cell(&mut self, bytecode: Op, index: u32) -> Lowered {
        let local = self.context.local(index);
        match bytecode {
            Op::LOAD_DEREF if self.is_careful() => self.leave_to_tier1(),
            Op::LOAD_DEREF => {
                let value = self.load_cell(local);
                self.finish_with(&[value], 0)
            }
            Op::STORE_DEREF => {
                let value = self.boxed(self.top(0));
                self.note_store(Type::Cell, local, 0, value);
                self.finish_store(op(Op::STORE_CELL, &[value, local]), 1)
            }
            _ => {
                self.box_in_place(local);
                let contents = self.context.push(Source::Node(local));
                self.context.type_overwrite(Source::Type(Type::Unbound), local);
                let cell = self.emit_last(op(Op::NEW_CELL, &[contents]), 0);
                self.context.type_overwrite(Source::Node(cell), local);
                self.finish_with(&[], 0)
            }
        }
    }

    fn resolves_in_globals(&self, bytecode: Op) -> bool {
        let has_namespace = self.state.units[self.unit].has_namespace;
        matches!(bytecode, Op::LOAD_GLOBAL | Op::STORE_GLOBAL) || !has_namespace && !self.context.is_inlining()
    }

    /// Whether a store may go straight to a global's address. A class must hear of every change to its dict.
    fn stores_directly(&self, bytecode: Op) -> bool {
        self.resolves_in_globals(bytecode) && self.scope().globals().owner().is_none()
    }

    /// A temporary with the value of `name` in a namespace: `None` if nothing can be assumed, `Some(None)` if it is absent.
    pub(super) fn load_entry(&mut self, namespace: &Dict, name: &Ref<Str>) -> Option<Option<Variable>> {
        if self.vm.options.without.constants && namespace.find_name(name).is_some() {
            self.state.make_variable(namespace, name);
        }
        let Some(entry) = self.state.assume_entry(self.unit, namespace, name) else {
            self.fallback = Some(Fallback::Rebound);
            return None;
        };
        Some(match entry {
            Entry::Absent => None,
            Entry::Constant(value) => Some(self.constant(&value)),
            Entry::At(address) => Some(self.load_at(namespace, address)),
        })
    }

    /// `LOAD_GLOBAL` or `LOAD_NAME`.
    pub(super) fn load_global(&mut self, bytecode: Op, index: u32) -> Lowered {
        if !self.resolves_in_globals(bytecode) {
            return self.generic();
        }
        let (scope, name) = (self.scope(), self.code().name_at(index));
        if scope.globals().find_name(name).is_some()
            && !self.state.is_variable(scope.globals(), name)
            && self.graph().rebinds(index)
        {
            self.state.make_variable(scope.globals(), name);
        }
        match self
            .load_entry(scope.globals(), name)
            .and_then(|global| global.or_else(|| self.load_entry(scope.builtins(), name)?))
        {
            Some(value) => self.finish_with(&[value], 0),
            None => self.generic(),
        }
    }

    /// The address of the global that the next instruction stores to, if it now holds the variable's value.
    pub(super) fn global_stored_next(&mut self, variable: Variable) -> Option<*mut Value> {
        let store = self.bytecode(1).0;
        if !matches!(store, Op::STORE_GLOBAL | Op::STORE_NAME) || !self.stores_directly(store) {
            return None;
        }
        let (globals, name) = (self.scope().globals(), self.code().name_at(self.followed_by(store)?));
        let holds_it = globals.get_name(name)?.is(&self.live(variable));
        if !holds_it || !self.state.is_variable(globals, name) || !self.state.make_variable(globals, name) {
            return None;
        }
        match self.state.assume_entry(self.unit, globals, name)? {
            Entry::At(address) => Some(address),
            _ => None,
        }
    }

    /// `STORE_GLOBAL` or `STORE_NAME`. A global that no code takes for a constant is stored to directly.
    pub(super) fn store_global(&mut self, bytecode: Op, index: u32) -> Lowered {
        let (globals, name) = (self.scope().globals(), self.code().name_at(index));
        if !self.stores_directly(bytecode) || bytecode == Op::STORE_NAME && !self.graph().is_in_loop(self.pc()) {
            return self.generic();
        }
        if globals.find_name(name).is_none() || !self.state.make_variable(globals, name) {
            return self.postpone(Some(name.clone()));
        }
        match self.state.assume_entry(self.unit, globals, name) {
            Some(Entry::At(address)) => {
                let storage = Storage::Entry(globals, address);
                let value = self.prepare_store(storage, self.top(0))?;
                self.finish_typed_store(op(Op::STORE_AT, &[value]).caches(&[address as u64]), storage, 1)
            }
            _ => self.generic(),
        }
    }
}
