//! The iterator over a set or a frozenset.

use std::cell::Cell;

use crate::builtins::sequence::reduce_iterator;
use crate::prelude::*;

#[derive(Clone)]
pub struct SetIter {
    set: Value,
    /// The next slot to look at, or `None` once the end was seen.
    cursor: Cell<Option<usize>>,
    /// The size that the set must keep.
    len: Cell<usize>,
    remaining: Cell<usize>,
}

trace_fields!(SetIter: set);
payload!(SetIter, SET_ITERATOR);

impl SetIter {
    pub(super) fn new(set: &Value) -> SetIter {
        let len = Cell::new(super::of(set).len());
        SetIter { set: set.clone(), cursor: Cell::new(Some(0)), remaining: len.clone(), len }
    }

    #[inline]
    pub fn next(&self) -> PyResult<Option<Value>> {
        let (table, Some(cursor)) = (super::of(&self.set), self.cursor.get()) else { return Ok(None) };
        if table.len() != self.len.get() {
            // The error repeats even if the set goes back to its old size.
            self.len.set(usize::MAX);
            raise!(RuntimeError, "Set changed size during iteration");
        }
        let entry = table.next_entry(cursor);
        self.cursor.set(entry.as_ref().map(|(index, ..)| index + 1));
        self.remaining.set(self.remaining.get().saturating_sub(1));
        Ok(entry.map(|(.., key)| key))
    }
}

static SET_ITERATOR: TypeDef = TypeDef::of::<SetIter>("set_iterator")
    .iterator(|_, this| this.this::<SetIter>().next())
    .iterates_plainly()
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __length_hint__(_: &Vm, this: &Ref<SetIter>) -> usize {
        if super::of(&this.set).len() == this.len.get() { this.remaining.get() } else { 0 }
    }

    fn __reduce__(vm: &Vm, this: &Ref<SetIter>) -> PyResult {
        let copy = Ref::new(SetIter::clone(this));
        reduce_iterator(vm, "iter", || Ok((Value::list(vm.collect(copy.as_value())?), None)))
    }
);
