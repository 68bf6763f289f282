//! The iterators over a deque, forwards and backwards.

use std::cell::Cell;

use super::deque::{Deque, MUTATED};
use crate::prelude::*;

struct DequeIter<const BACKWARDS: bool> {
    deque: Ref<Deque>,
    version: u64,
    remaining: Cell<usize>,
}

trace_fields!(DequeIter<false>: deque);
trace_fields!(DequeIter<true>: deque);
payload!(DequeIter<false>, DEQUE_ITERATOR);
payload!(DequeIter<true>, DEQUE_REVERSE_ITERATOR);

pub static DEQUE_ITERATOR: TypeDef = DequeIter::<false>::declare("collections._deque_iterator").iterates_plainly();
pub static DEQUE_REVERSE_ITERATOR: TypeDef = DequeIter::<true>::declare("collections._deque_reverse_iterator");

pub fn forwards(deque: &Ref<Deque>, skipped: usize) -> Value {
    DequeIter::<false>::over(deque, skipped)
}

pub fn backwards(deque: &Ref<Deque>, skipped: usize) -> Value {
    DequeIter::<true>::over(deque, skipped)
}

impl<const BACKWARDS: bool> DequeIter<BACKWARDS>
where
    Self: crate::object::Payload,
{
    const METHODS: &[NativeDef] = &[
        def1("__length_hint__", |_, this| Ok(this.this::<Self>().remaining.get().into())),
        def1("__reduce__", |vm, this| {
            let Self { deque, remaining, .. } = &**this.this::<Self>();
            let skipped = deque.len().saturating_sub(remaining.get());
            Ok(Value::tuple([vm.class_of(this).into(), Value::tuple([deque.to_value(), skipped.into()])]))
        }),
    ];

    const fn declare(name: &'static str) -> TypeDef {
        TypeDef::of::<Self>(name).constructor(Self::construct).iterator(Self::next).methods(Self::METHODS)
    }

    fn over(deque: &Ref<Deque>, skipped: usize) -> Value {
        let remaining = Cell::new(deque.len().saturating_sub(skipped));
        Ref::new(Self { deque: deque.clone(), version: deque.version(), remaining }).into()
    }

    fn construct(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
        let args = args.only_positional(&class.to_string(), 1, 2)?;
        let Some(deque) = args[0].get::<Deque>() else {
            raise!(TypeError, "argument 1 must be collections.deque, not {}", vm.class_of(&args[0]))
        };
        Ok(Self::over(deque, args.get(1).map_or(Ok(0), |skipped| vm.to_isize(skipped))?.max(0) as usize))
    }

    fn next(_: &Vm, this: &Value) -> PyResult<Option<Value>> {
        let Self { deque, version, remaining } = &**this.this::<Self>();
        let count = remaining.replace(0);
        if *version != deque.version() && !(BACKWARDS && count == 0) {
            return Err(PyErr::new(Exc::RuntimeError, MUTATED));
        }
        let Some(rest) = count.checked_sub(1) else { return Ok(None) };
        remaining.set(rest);
        Ok(deque.item(if BACKWARDS { rest } else { deque.len() - count }))
    }
}
