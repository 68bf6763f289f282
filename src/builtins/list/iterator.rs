//! The iterators over a list, forwards and backwards.

use std::cell::Cell;

use crate::builtins::sequence::{int_argument, reduce_iterator};
use crate::object::ListIter;
use crate::prelude::*;

pub static LIST_ITERATOR: TypeDef =
    TypeDef::core("list_iterator").iterator(|_, this| Ok(this.this::<ListIter>().advance())).methods(&[
        def1("__length_hint__", |_, this| {
            let this = this.this::<ListIter>();
            Ok(this.list.len().saturating_sub(this.index.get()).into())
        }),
        def1("__reduce__", |vm, this| {
            let this = this.this::<ListIter>();
            reduce_iterator(vm, "iter", || {
                Ok(state(&this.list, Some(this.index.get()).filter(|&index| index != ListIter::EXHAUSTED)))
            })
        }),
        def2("__setstate__", |vm, this, state| {
            let (this, index) = (this.this::<ListIter>(), int_argument(vm, state)?);
            if this.index.get() != ListIter::EXHAUSTED {
                this.index.set(usize::try_from(index).map_or(ListIter::EXHAUSTED, |index| index.min(this.list.len())));
            }
            Ok(Value::NONE)
        }),
    ]);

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
    .methods(&[
        def1("__length_hint__", |_, this| {
            let this = this.this::<ListReverseIter>();
            Ok(if this.remaining.get() <= this.list.len() { this.remaining.get() } else { 0 }.into())
        }),
        def1("__reduce__", |vm, this| {
            let this = this.this::<ListReverseIter>();
            reduce_iterator(vm, "reversed", || Ok(state(&this.list, this.remaining.get().checked_sub(1))))
        }),
        def2("__setstate__", |vm, this, state| {
            let (this, index) = (this.this::<ListReverseIter>(), int_argument(vm, state)?);
            this.remaining.set(usize::try_from(index).map_or(0, |index| this.list.len().min(index + 1)));
            Ok(Value::NONE)
        }),
    ]);
