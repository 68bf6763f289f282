//! The iterators that the interpreter advances in line.

use std::cell::Cell;

use super::reference::core_payload;
use super::{List, Ref, Tuple, Value, trace_fields};

/// Iterates over a range whose bounds and step all fit the value word.
pub struct RangeIter {
    pub next: Cell<i64>,
    pub remaining: Cell<u64>,
    pub step: i64,
}

trace_fields!(RangeIter);
core_payload!(RangeIter, RangeIter);

impl RangeIter {
    /// The arguments must be small ints, and `step` not zero.
    #[inline(always)]
    pub fn new(start: i64, stop: i64, step: i64) -> RangeIter {
        let span = if step > 0 { stop - start } else { start - stop }.max(0) as u64;
        let count = if step.abs() == 1 { span } else { span.div_ceil(step.unsigned_abs()) };
        RangeIter { next: Cell::new(start), remaining: Cell::new(count), step }
    }

    #[inline(always)]
    pub fn advance(&self) -> Option<Value> {
        self.remaining.set(self.remaining.get().checked_sub(1)?);
        Some(Value::fitting_int(self.next.replace(self.next.get() + self.step)))
    }
}

pub struct ListIter {
    pub list: Ref<List>,
    /// [`ListIter::EXHAUSTED`] once the end was seen, so that it stays the end if the list grows.
    pub index: Cell<usize>,
}

trace_fields!(ListIter: list);
core_payload!(ListIter, ListIter);

impl ListIter {
    pub const EXHAUSTED: usize = usize::MAX;

    #[inline(always)]
    pub fn advance(&self) -> Option<Value> {
        let item = self.list.item(self.index.get());
        self.index.set(if item.is_some() { self.index.get() + 1 } else { ListIter::EXHAUSTED });
        item
    }
}

pub struct TupleIter {
    pub tuple: Ref<Tuple>,
    pub index: Cell<usize>,
}

trace_fields!(TupleIter: tuple);
core_payload!(TupleIter, TupleIter);

impl TupleIter {
    #[inline(always)]
    pub fn advance(&self) -> Option<&Value> {
        let item = self.tuple.get(self.index.get())?;
        self.index.set(self.index.get() + 1);
        Some(item)
    }
}
