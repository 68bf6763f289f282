//! Remembering the types of a value's parts, so that reading one back needs no guard.
//!
//! A tuple's items and an `enumerate`'s iterator never change. What is known of cells and instances lasts until
//! a store that may be to the same one, or until other code runs.

use super::emit::{Request, op};
use super::{Generator, Lowered};
use crate::builtins::enumerate::Enumerate;
use crate::compile::Op;
use crate::object::layout_address;
use crate::prelude::*;
use crate::tier2::contents::Contents;
use crate::tier2::context::Variable;
use crate::tier2::fact::{Fact, Hold, Type};

/// The most items of a constant tuple that are looked at.
const MAX_INSPECTED: usize = 256;

impl Generator<'_> {
    /// How a boxed variable would be known as a part of another value.
    fn type_as_part(&self, variable: Variable) -> Type {
        match self.context.ty(variable) {
            Type::Float if self.context.hold_of(variable) == Hold::Plain => Type::RawFloat,
            Type::RawFloat => Type::Unknown,
            ty => ty,
        }
    }

    pub fn set_contents(&mut self, whole: Variable, contents: Contents) {
        self.context.set_fact(whole, self.fact(whole).with_contents(contents));
    }

    /// Emits `request`, which makes a tuple of its inputs. `consumed` is as for [`Generator::emit_exiting`].
    pub fn emit_tuple(&mut self, request: Request, consumed: Option<usize>) -> Variable {
        let contents = Contents::of_tuple(request.inputs.iter().map(|&item| self.context.ty(item)));
        let tuple = self.emit_or_fall_back(request, consumed);
        self.set_contents(tuple, contents);
        tuple
    }

    /// Completes `GET_ITER` on a tuple. The items of a short constant one need no guards.
    pub fn iterate_tuple(&mut self, tuple: Variable) -> Lowered {
        let constant = self.context.known_value(tuple).and_then(|value| value.into_exact::<Tuple>().ok());
        let contents = constant.filter(|items| items.len() <= MAX_INSPECTED).map(|items| Contents::of_iterator(&items));
        let iterator = self.emit_last(op(Op::ITERATE_TUPLE, &[tuple]), 1);
        self.set_contents(iterator, contents.unwrap_or_default());
        self.advance()
    }

    /// Gives a value that has just been read the type that its part was known to have.
    pub fn recall(&mut self, value: Variable, ty: Type) {
        if !matches!(ty, Type::Unknown | Type::RawFloat) {
            self.context.set_fact(value, ty.into());
        }
    }

    /// [`Generator::recall`] for the `count` items just unpacked from a sequence, whose first item is on top.
    pub fn recall_unpacked(&mut self, first_item: Variable, count: usize, contents: Contents) {
        (0..count).for_each(|part| self.recall(first_item - part, contents.get(part)));
    }

    /// Notes that the boxed `value` is going into a part of `whole`. Any other cell or instance may be the same one.
    pub fn note_store(&mut self, kind: Type, whole: Variable, part: usize, value: Variable) {
        // No instruction unboxes a cell's value as it loads it.
        let ty = Some(self.type_as_part(value)).filter(|&ty| kind != Type::Cell || ty != Type::RawFloat);
        let ty = ty.unwrap_or_default();
        for variable in self.context.variables() {
            let fact = self.fact(variable);
            if fact.ty == kind && fact.contents.get(part) != ty {
                self.context.set_fact(variable, fact.with_part(part, Type::Unknown));
            }
        }
        // A version that accepts any context does not know which of its variables are cells.
        if self.context.ty(whole) == kind {
            self.context.set_fact(whole, self.fact(whole).with_part(part, ty));
        }
    }

    /// A temporary with the value in a cell. In a loop, one guard can serve every later pass.
    pub fn load_cell(&mut self, cell: Variable) -> Variable {
        let known = self.fact(cell).contents.get(0);
        let value = self.emit(op(Op::LOAD_CELL, &[cell]));
        self.recall(value, known);
        if known == Type::Unknown && self.context.ty(cell) == Type::Cell && self.graph().is_in_loop(self.pc()) {
            self.know_if(value, |value| Contents::can_record(Type::of(value)) && value.kind() != Kind::BigInt);
            self.context.set_fact(cell, self.fact(cell).with_part(0, self.type_as_part(value)));
        }
        value
    }

    /// If the variable is known to be an `enumerate`, the type of its iterator where that is over a list or a tuple.
    pub fn know_enumerated(&mut self, outer: Variable) -> Type {
        let fact = self.fact(outer);
        if !fact.is::<Enumerate>() {
            return Type::Unknown;
        }
        if fact.contents.is_unknown()
            && let Some(inner) = self.live(outer).exact::<Enumerate>().map(|outer| &outer.iterator)
            && let (ty @ (Type::ListIter | Type::TupleIter), Some(header)) = (Type::of(inner), inner.header())
            && self.may_guard()
        {
            self.emit_rung(op(Op::GUARD_ENUMERATED, &[outer]).caches(&[layout_address(header.layout())]), outer, None);
            self.context.set_fact(outer, fact.with_part(0, ty));
        }
        self.fact(outer).contents.get(0)
    }

    /// Before other code runs. Only shapes that no instance has ever left are kept, on the assumption that none will.
    pub(super) fn forget_what_may_change(&mut self, variables: std::ops::Range<Variable>) {
        for variable in variables {
            let fact = self.fact(variable);
            if fact.shape().is_some_and(|shape| !self.state.assume_stable(self.unit, shape)) {
                self.context.set_fact(variable, Fact::from(Type::Instance));
            } else if matches!(fact.ty, Type::Instance | Type::Cell) {
                self.context.set_fact(variable, fact.without_contents());
            }
        }
    }
}
