//! The iterators over a list, forwards and backwards.

use std::cell::Cell;

use crate::builtins::sequence::{StrictInt, reduce_iterator};
use crate::object::ListIter;
use crate::prelude::*;

pub static LIST_ITERATOR: TypeDef =
    TypeDef::core("list_iterator").iterator(|_, this| Ok(this.this::<ListIter>().advance())).methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __length_hint__(_: &Vm, this: &Ref<ListIter>) -> usize {
        this.list.len().saturating_sub(this.index.get())
    }

    fn __reduce__(vm: &Vm, this: &Ref<ListIter>) -> PyResult {
        reduce_iterator(vm, "iter", || {
            Ok(state(&this.list, Some(this.index.get()).filter(|&index| index != ListIter::EXHAUSTED)))
        })
    }

    fn __setstate__(_: &Vm, this: &Ref<ListIter>, state: StrictInt) {
        if this.index.get() != ListIter::EXHAUSTED {
            this.index.set(usize::try_from(state.0).map_or(ListIter::EXHAUSTED, |index| index.min(this.list.len())));
        }
    }
);

fn state(list: &Ref<List>, index: Option<usize>) -> (Value, Option<Value>) {
    match index {
        Some(index) => (list.to_value(), Some(index.into())),
        None => (Value::list(Vec::new()), None),
    }
}

struct ListReverseIter {
    list: Ref<List>,
    /// One more than the index of the next item.
    remaining: Cell<usize>,
}

trace_fields!(ListReverseIter: list);
payload!(ListReverseIter, LIST_REVERSE_ITERATOR);

pub fn reversed(list: &Ref<List>) -> Value {
    Ref::new(ListReverseIter { list: list.clone(), remaining: Cell::new(list.len()) }).into()
}

static LIST_REVERSE_ITERATOR: TypeDef = TypeDef::of::<ListReverseIter>("list_reverseiterator")
    .iterator(|_, this| {
        let this = this.this::<ListReverseIter>();
        let item = this.list.item(this.remaining.get().wrapping_sub(1));
        this.remaining.set(if item.is_some() { this.remaining.get() - 1 } else { 0 });
        Ok(item)
    })
    .iterates_plainly()
    .methods(REVERSE_METHODS);

natives!(
    static REVERSE_METHODS: Methods;

    #[name("__length_hint__")]
    fn reverse_length_hint(_: &Vm, this: &Ref<ListReverseIter>) -> usize {
        if this.remaining.get() <= this.list.len() { this.remaining.get() } else { 0 }
    }

    #[name("__reduce__")]
    fn reverse_reduce(vm: &Vm, this: &Ref<ListReverseIter>) -> PyResult {
        reduce_iterator(vm, "reversed", || Ok(state(&this.list, this.remaining.get().checked_sub(1))))
    }

    #[name("__setstate__")]
    fn reverse_set_state(_: &Vm, this: &Ref<ListReverseIter>, state: StrictInt) {
        this.remaining.set(usize::try_from(state.0).map_or(0, |index| this.list.len().min(index + 1)));
    }
);
