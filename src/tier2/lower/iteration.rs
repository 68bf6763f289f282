//! Making and advancing iterators, and resuming generators.

use super::{calls, containers, operators};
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
use crate::tier2::generate::Call;
use crate::tier2::generate::op;
use crate::tier2::generate::{Generator, Lowered};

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

/// `GET_ITER` or `GET_YIELD_FROM_ITER`.
pub(super) fn get_iter(generator: &mut Generator) -> Lowered {
    let iterable = generator.top(0);
    let fact = generator.know(iterable);
    // One guard here serves every pass, and a comprehension or generator does not yet show whether it unpacks.
    generator.know_enumerated(iterable);
    match fact.ty {
        Type::List => generator.finish(op(Op::ITERATE_LIST, &[iterable]), 1),
        Type::Tuple => generator.iterate_tuple(iterable),
        Type::RangeIter | Type::ListIter | Type::TupleIter => generator.finish_with(&[iterable], 1),
        Type::Instance => {
            if let Some(list) = containers::unwrapped(generator, iterable, &LIST, name!("__iter__")) {
                return generator.finish(op(Op::ITERATE_LIST, &[list]), 1);
            }
            // What a generator function returns needs no check that it is an iterator.
            let is_generator = |method: Value| method.this::<Function>().code.get().flags & flags::GENERATOR != 0;
            match generator
                .python_method(iterable, name!("__iter__"))
                .filter(|&method| is_generator(generator.live(method)))
            {
                Some(method) => calls::call_function(generator, method, &Call::positional(&[iterable], 1, After::Push)),
                None => generator.generic(),
            }
        }
        Type::Str => generator.finish(op(Op::ITERATE_STR, &[iterable]).caches(&[layout_address(StrIter::layout())]), 1),
        _ if has_layout(fact, &GENERATOR) || fact.is_exact() && is_native_iterator(&generator.live(iterable)) => {
            generator.finish_with(&[iterable], 1)
        }
        _ if fact.is::<Range>() && !generator.is_careful() => generator.finish(op(Op::ITERATE_RANGE, &[iterable]), 1),
        _ if has_layout(fact, &COROUTINE) => generator.generic(),
        _ => operators::call_special(generator, name!("__iter__"), &[iterable]),
    }
}

pub(super) fn for_iter(generator: &mut Generator, target: u32) -> Lowered {
    let iterator = generator.top(0);
    if generator.is_careful() {
        return generator.generic();
    }
    let (fact, value) = (generator.know(iterator), generator.live(iterator));
    let ends_at_exit = match fact.ty {
        Type::RangeIter => Some(Op::NEXT_IN_RANGE),
        Type::ListIter => Some(Op::NEXT_IN_LIST),
        Type::TupleIter => Some(Op::NEXT_IN_TUPLE),
        _ => None,
    };
    if let Some(instruction) = ends_at_exit {
        let item = generator.emit_exiting(op(instruction, &[iterator]), Some(0), |generator| {
            let mut exhausted = generator.restart_context();
            exhausted.innermost_mut().pc = target;
            generator.stub(Origin::Branch, exhausted)
        });
        if !fact.contents.is_unknown() {
            generator.context.set_fact(item, fact.contents.next_item());
        }
        return generator.advance();
    }
    if has_layout(fact, &GENERATOR) {
        generator.need_real_frame()?;
        let sent = generator.constant(&Value::NONE);
        return generator.resume_generator(iterator, sent, 0, After::Iterate);
    }
    if let Some(method) = generator.python_method(iterator, name!("__next__")) {
        return calls::call_function(generator, method, &Call::positional(&[iterator], 0, After::Iterate));
    }
    // These push a tuple's items as `UNPACK_SEQUENCE` would, and so stand for both instructions.
    if let Some(count) = generator.followed_by(Op::UNPACK_SEQUENCE)
        && let Some(instruction) = unpacking_step(&value, count).filter(|_| fact.is_exact())
    {
        let (instruction, oparg) = match generator.know_enumerated(iterator) {
            Type::ListIter => (Op::NEXT_ENUMERATED_ITEM, 0),
            Type::TupleIter => (Op::NEXT_ENUMERATED_ITEM, 1),
            _ => (instruction, if instruction == Op::NEXT_ZIPPED_ITEMS { count } else { 0 }),
        };
        generator.finish(op(instruction, &[iterator]).arg(oparg), 0)?;
        return generator.advance();
    }
    let native = builtin_type_of(&value).filter(|_| fact.is_exact() && value.kind() == Kind::Native);
    match native.and_then(|def| Some((def.next? as usize as u64, def.iterates_plainly))) {
        _ if fact.is::<DictKeyIter>() => generator.finish(op(Op::NEXT_DICT_KEY, &[iterator]), 0),
        _ if fact.is::<DictValueIter>() => generator.finish(op(Op::NEXT_DICT_VALUE, &[iterator]), 0),
        _ if fact.is::<StrIter>() && value.exact::<StrIter>().is_some_and(|inner| inner.string.is_ascii()) => {
            generator.finish(op(Op::NEXT_CHARACTER, &[iterator]).caches(&[containers::characters(generator)]), 0)
        }
        _ if fact.is::<BytesIter>() || fact.is::<ByteArrayIter>() => {
            generator.finish(op(Op::NEXT_BYTE, &[iterator]).arg(u32::from(fact.is::<ByteArrayIter>())), 0)
        }
        Some((next, true)) => generator.finish(op(Op::NEXT_PLAIN, &[iterator]).caches(&[next]), 0),
        Some((next, false)) => generator.call_out(op(Op::NEXT_NATIVE, &[iterator]).caches(&[next]), 0),
        None => generator.generic(),
    }
}

/// `next(generator)`, `next(generator, default)` or `send(generator, value)`, written out as such.
pub(super) fn advance_generator(
    generator: &mut Generator,
    resumed: Variable,
    sent: Option<Variable>,
) -> Option<Lowered> {
    let is_written_out =
        generator.bytecode(0) == (Op::CALL, 1) || sent.is_none() && generator.bytecode(0) == (Op::CALL, 2);
    if !is_written_out || !has_layout(generator.know_if(resumed, |value| value.kind() == Kind::Generator), &GENERATOR) {
        return None;
    }
    Some(generator.need_real_frame().and_then(|()| {
        let sent = sent.unwrap_or_else(|| generator.constant(&Value::NONE));
        generator.resume_generator(resumed, sent, 0, After::Next)
    }))
}

pub(super) fn get_awaitable(generator: &mut Generator) -> Lowered {
    let value = generator.top(0);
    if generator.is_careful()
        || !has_layout(generator.know_if(value, |value| value.kind() == Kind::Generator), &COROUTINE)
    {
        return generator.generic();
    }
    generator.emit(op(Op::GUARD_UNSTARTED, &[value]));
    generator.finish_with(&[value], 1)
}

pub(super) fn send(generator: &mut Generator) -> Lowered {
    let (receiver, value) = (generator.top(1), generator.top(0));
    let fact = generator.know_if(receiver, |receiver| receiver.kind() == Kind::Generator);
    if generator.is_careful() || !has_layout(fact, &GENERATOR) && !has_layout(fact, &COROUTINE) {
        return generator.generic();
    }
    generator.need_real_frame()?;
    generator.resume_generator(receiver, value, 1, After::Send)
}
