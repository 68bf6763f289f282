//! Making and advancing iterators, and resuming generators.

use super::calls::Call;
use super::emit::op;
use super::{Generator, Lowered};
use crate::builtins::bytes::iterator::{ByteArrayIter, BytesIter};
use crate::builtins::dict::{DictItemIter, DictKeyIter, DictValueIter};
use crate::builtins::enumerate::Enumerate;
use crate::builtins::generator::{COROUTINE, GENERATOR};
use crate::builtins::list::LIST;
use crate::builtins::range::Range;
use crate::builtins::str::StrIter;
use crate::builtins::zip::Zip;
use crate::compile::Op;
use crate::compile::unit::flags;
use crate::object::Payload;
use crate::object::layout_address;
use crate::prelude::*;
use crate::runtime::{After, Function, builtin_type_of};
use crate::tier2::block::Origin;
use crate::tier2::context::Variable;
use crate::tier2::fact::{Fact, Type};

fn has_layout(fact: Fact, def: &TypeDef) -> bool {
    fact.layout().is_some_and(|layout| std::ptr::eq(layout, &def.layout))
}

/// Whether the instructions for `enumerate` and `zip` can advance this inner iterator.
fn is_simple_iterator(iterator: &Value) -> bool {
    matches!(iterator.kind(), Kind::ListIter | Kind::TupleIter | Kind::RangeIter)
        || iterator.exact::<StrIter>().is_some()
}

fn is_native_iterator(value: &Value) -> bool {
    value.kind() == Kind::Native && builtin_type_of(value).is_some_and(|def| def.next.is_some())
}

fn is_over_items(iterator: &Value) -> bool {
    matches!(iterator.kind(), Kind::ListIter | Kind::TupleIter)
}

/// The instruction that advances `iterator` and unpacks its next tuple, of `count` items, without making it.
fn unpacking_step(iterator: &Value, count: u32) -> Option<Op> {
    if let Some(zip) = iterator.exact::<Zip>().filter(|zip| zip.iterators.len() == count as usize) {
        let has_handler = Op::NEXT_ZIPPED_ITEMS.signature().replicas.contains(&count);
        if has_handler && zip.iterators.iter().all(is_over_items) {
            return Some(Op::NEXT_ZIPPED_ITEMS);
        }
        return (count == 2 && zip.iterators.iter().all(is_simple_iterator)).then_some(Op::NEXT_ZIPPED);
    }
    match iterator.exact::<Enumerate>().map(|outer| &outer.iterator) {
        _ if count != 2 => None,
        Some(inner) => is_simple_iterator(inner).then_some(Op::NEXT_ENUMERATED),
        None => iterator.exact::<DictItemIter>().map(|_| Op::NEXT_DICT_ITEM),
    }
}

impl Generator<'_> {
    /// `GET_ITER` or `GET_YIELD_FROM_ITER`.
    pub(super) fn get_iter(&mut self) -> Lowered {
        let iterable = self.top(0);
        let fact = self.know(iterable);
        // One guard here serves every pass, and a comprehension or generator does not yet show whether it unpacks.
        self.know_enumerated(iterable);
        match fact.ty {
            Type::List => self.finish(op(Op::ITERATE_LIST, &[iterable]), 1),
            Type::Tuple => self.iterate_tuple(iterable),
            Type::RangeIter | Type::ListIter | Type::TupleIter => self.finish_with(&[iterable], 1),
            Type::Instance => {
                if let Some(list) = self.unwrapped(iterable, &LIST, name!("__iter__")) {
                    return self.finish(op(Op::ITERATE_LIST, &[list]), 1);
                }
                // What a generator function returns needs no check that it is an iterator.
                let is_generator = |method: Value| method.this::<Function>().code.get().flags & flags::GENERATOR != 0;
                match self.python_method(iterable, name!("__iter__")).filter(|&method| is_generator(self.live(method)))
                {
                    Some(method) => self.call_function(method, &Call::positional(&[iterable], 1, After::Push)),
                    None => self.generic(),
                }
            }
            Type::Str => self.finish(op(Op::ITERATE_STR, &[iterable]).caches(&[layout_address(StrIter::layout())]), 1),
            _ if has_layout(fact, &GENERATOR) || fact.is_exact() && is_native_iterator(&self.live(iterable)) => {
                self.finish_with(&[iterable], 1)
            }
            _ if fact.is::<Range>() && !self.is_careful() => self.finish(op(Op::ITERATE_RANGE, &[iterable]), 1),
            _ if has_layout(fact, &COROUTINE) => self.generic(),
            _ => self.call_special(name!("__iter__"), &[iterable]),
        }
    }

    pub(super) fn for_iter(&mut self, target: u32) -> Lowered {
        let iterator = self.top(0);
        if self.is_careful() {
            return self.generic();
        }
        let (fact, value) = (self.know(iterator), self.live(iterator));
        let ends_at_exit = match fact.ty {
            Type::RangeIter => Some(Op::NEXT_IN_RANGE),
            Type::ListIter => Some(Op::NEXT_IN_LIST),
            Type::TupleIter => Some(Op::NEXT_IN_TUPLE),
            _ => None,
        };
        if let Some(instruction) = ends_at_exit {
            let item = self.emit_exiting(op(instruction, &[iterator]), Some(0), |this| {
                let mut exhausted = this.restart_context();
                exhausted.innermost_mut().pc = target;
                this.stub(Origin::Branch, exhausted)
            });
            if !fact.contents.is_unknown() {
                self.context.set_fact(item, fact.contents.next_item());
            }
            return self.advance();
        }
        if has_layout(fact, &GENERATOR) {
            self.need_real_frame()?;
            let sent = self.constant(&Value::NONE);
            return self.resume_generator(iterator, sent, 0, After::Iterate);
        }
        if let Some(method) = self.python_method(iterator, name!("__next__")) {
            return self.call_function(method, &Call::positional(&[iterator], 0, After::Iterate));
        }
        // These push a tuple's items as `UNPACK_SEQUENCE` would, and so stand for both instructions.
        if let Some(count) = self.followed_by(Op::UNPACK_SEQUENCE)
            && let Some(instruction) = unpacking_step(&value, count).filter(|_| fact.is_exact())
        {
            let (instruction, oparg) = match self.know_enumerated(iterator) {
                Type::ListIter => (Op::NEXT_ENUMERATED_ITEM, 0),
                Type::TupleIter => (Op::NEXT_ENUMERATED_ITEM, 1),
                _ => (instruction, if instruction == Op::NEXT_ZIPPED_ITEMS { count } else { 0 }),
            };
            self.finish(op(instruction, &[iterator]).arg(oparg), 0)?;
            return self.advance();
        }
        let native = builtin_type_of(&value).filter(|_| fact.is_exact() && value.kind() == Kind::Native);
        match native.and_then(|def| Some((def.next? as usize as u64, def.iterates_plainly))) {
            _ if fact.is::<DictKeyIter>() => self.finish(op(Op::NEXT_DICT_KEY, &[iterator]), 0),
            _ if fact.is::<DictValueIter>() => self.finish(op(Op::NEXT_DICT_VALUE, &[iterator]), 0),
            _ if fact.is::<StrIter>() && value.exact::<StrIter>().is_some_and(|inner| inner.string.is_ascii()) => {
                self.finish(op(Op::NEXT_CHARACTER, &[iterator]).caches(&[self.characters()]), 0)
            }
            _ if fact.is::<BytesIter>() || fact.is::<ByteArrayIter>() => {
                self.finish(op(Op::NEXT_BYTE, &[iterator]).arg(u32::from(fact.is::<ByteArrayIter>())), 0)
            }
            Some((next, true)) => self.finish(op(Op::NEXT_PLAIN, &[iterator]).caches(&[next]), 0),
            Some((next, false)) => self.call_out(op(Op::NEXT_NATIVE, &[iterator]).caches(&[next]), 0),
            None => self.generic(),
        }
    }

    /// `next(generator)`, `next(generator, default)` or `generator.send(value)`, written out as such.
    pub(super) fn advance_generator(&mut self, generator: Variable, sent: Option<Variable>) -> Option<Lowered> {
        let is_written_out = self.bytecode(0) == (Op::CALL, 1) || sent.is_none() && self.bytecode(0) == (Op::CALL, 2);
        if !is_written_out || !has_layout(self.know_if(generator, |value| value.kind() == Kind::Generator), &GENERATOR)
        {
            return None;
        }
        Some(self.need_real_frame().and_then(|()| {
            let sent = sent.unwrap_or_else(|| self.constant(&Value::NONE));
            self.resume_generator(generator, sent, 0, After::Next)
        }))
    }

    pub(super) fn get_awaitable(&mut self) -> Lowered {
        let value = self.top(0);
        if self.is_careful() || !has_layout(self.know_if(value, |value| value.kind() == Kind::Generator), &COROUTINE) {
            return self.generic();
        }
        self.emit(op(Op::GUARD_UNSTARTED, &[value]));
        self.finish_with(&[value], 1)
    }

    pub(super) fn send(&mut self) -> Lowered {
        let (receiver, value) = (self.top(1), self.top(0));
        let fact = self.know_if(receiver, |receiver| receiver.kind() == Kind::Generator);
        if self.is_careful() || !has_layout(fact, &GENERATOR) && !has_layout(fact, &COROUTINE) {
            return self.generic();
        }
        self.need_real_frame()?;
        self.resume_generator(receiver, value, 1, After::Send)
    }
}
