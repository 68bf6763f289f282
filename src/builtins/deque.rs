//! The contents of a `collections.deque`.

use std::cell::{Cell, RefCell, RefMut};
use std::collections::VecDeque;

use crate::object::exhaustion::can_allocate;
use crate::prelude::*;
use crate::upward::types::DEQUE;

#[derive(Default)]
pub struct Deque {
    pub items: RefCell<VecDeque<Value>>,
    pub max_len: Cell<Option<usize>>,
    /// Counts the changes that move items, which iterators and searches do not survive.
    version: Cell<u64>,
}

trace_fields!(Deque: items);
payload!(Deque, DEQUE);

impl Deque {
    pub fn copy(&self) -> Deque {
        Deque { items: self.items.clone(), max_len: self.max_len.clone(), version: Cell::new(0) }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.items.borrow().len()
    }

    #[inline(always)]
    pub fn is_bounded(&self) -> bool {
        self.max_len.get().is_some()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn item(&self, index: usize) -> Option<Value> {
        self.items.borrow().get(index).cloned()
    }

    #[inline(always)]
    pub fn version(&self) -> u64 {
        self.version.get()
    }

    #[inline(always)]
    pub fn change(&self) -> RefMut<'_, VecDeque<Value>> {
        self.version.set(self.version.get() + 1);
        self.items.borrow_mut()
    }

    #[inline(always)]
    pub fn exceeds_limit(&self, len: usize) -> bool {
        self.max_len.get().is_some_and(|most| len > most)
    }

    /// Whether there is room for one more item, or memory to make it.
    #[inline(always)]
    pub fn can_grow(&self) -> bool {
        let items = self.items.borrow();
        items.len() < items.capacity() || can_allocate(2 * items.len() * size_of::<Value>())
    }

    /// This deque, or MemoryError if it cannot take one more item.
    #[inline(always)]
    pub fn with_room(&self) -> PyResult<&Deque> {
        if self.can_grow() { Ok(self) } else { Err(PyErr::bare(Exc::MemoryError)) }
    }

    #[inline]
    pub fn push_back(&self, item: Value) {
        let mut items = self.change();
        items.push_back(item);
        if self.exceeds_limit(items.len()) {
            items.pop_front();
        }
    }

    #[inline]
    pub fn push_front(&self, item: Value) {
        let mut items = self.change();
        items.push_front(item);
        if self.exceeds_limit(items.len()) {
            items.pop_back();
        }
    }

    #[inline]
    pub fn pop_back(&self) -> PyResult {
        self.take(VecDeque::pop_back).ok_or_else(popped_empty)
    }

    #[inline]
    pub fn pop_front(&self) -> PyResult {
        self.take(VecDeque::pop_front).ok_or_else(popped_empty)
    }

    /// Removes an item, and gives back most of a buffer that is three quarters empty.
    #[inline(always)]
    pub fn take(&self, remove: impl FnOnce(&mut VecDeque<Value>) -> Option<Value>) -> Option<Value> {
        let mut items = self.change();
        if items.len() + 32 < items.capacity() / 4 {
            shrink(&mut items);
        }
        remove(&mut items)
    }
}

#[cold]
#[inline(never)]
fn shrink(items: &mut VecDeque<Value>) {
    items.shrink_to(items.len() * 2);
}

fn popped_empty() -> PyErr {
    error!(IndexError, "pop from an empty deque")
}
