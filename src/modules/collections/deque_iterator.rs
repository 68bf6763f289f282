//! The iterators over a deque, forwards and backwards.

use std::cell::Cell;

use super::deque_methods::MUTATED;
use crate::builtins::deque::Deque;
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

macro_rules! declaration {
    ($backwards:literal, $name:ident, $doc:literal) => {{
        natives!(
            static NEW: Constructor;

            #[doc = $doc]
            fn $name(vm: &Vm, _: &Ref<Class>, deque: &Value, #[default(0)] index: isize) -> PyResult {
                let Some(deque) = deque.get::<Deque>() else {
                    raise!(TypeError, "argument 1 must be collections.deque, not {}", vm.class_of(deque))
                };
                Ok(DequeIter::<$backwards>::over(deque, index.max(0) as usize))
            }
        );
        natives!(
            static METHODS: Methods;

            fn __length_hint__(_: &Vm, this: &Ref<DequeIter<$backwards>>) -> usize {
                this.remaining.get()
            }

            fn __reduce__(vm: &Vm, this: &Ref<DequeIter<$backwards>>) -> [Value; 2] {
                let skipped = this.deque.len().saturating_sub(this.remaining.get());
                [vm.class_of(this.as_value()).into(), Value::tuple([this.deque.to_value(), skipped.into()])]
            }
        );
        TypeDef::of::<DequeIter<$backwards>>(concat!("collections.", stringify!($name)))
            .new(&NEW)
            .iterator(DequeIter::<$backwards>::next)
            .methods(METHODS)
    }};
}

pub static DEQUE_ITERATOR: TypeDef =
    declaration!(false, _deque_iterator, "A deque's items from the left, less the first `index`.").iterates_plainly();
pub static DEQUE_REVERSE_ITERATOR: TypeDef =
    declaration!(true, _deque_reverse_iterator, "A deque's items from the right, less the first `index`.");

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
    fn over(deque: &Ref<Deque>, skipped: usize) -> Value {
        let remaining = Cell::new(deque.len().saturating_sub(skipped));
        Ref::new(Self { deque: deque.clone(), version: deque.version(), remaining }).into()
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
