//! The `_heapq` module. Items move exactly as in `heapq.py`, since programs print their heaps.

use crate::builtins::list;
use crate::prelude::*;
use crate::runtime::plain_less;

pub static MODULE: ModuleDef = ModuleDef::named("_heapq").doc("Binary heaps in lists.").functions(FUNCTIONS);

natives!(
    static FUNCTIONS: Functions;

    /// Make a list into a heap, in place and in linear time.
    fn heapify(vm: &Vm, heap: &Ref<List>) -> PyResult<()> {
        MinHeap { vm, list: heap }.heapify()
    }

    /// Remove and return the smallest item of a heap.
    fn heappop(vm: &Vm, heap: &Ref<List>) -> PyResult {
        MinHeap { vm, list: heap }.pop()
    }

    /// Add an item to a heap.
    fn heappush(vm: &Vm, heap: &Ref<List>, item: &Value) -> PyResult<()> {
        MinHeap { vm, list: heap }.push(item)
    }

    /// Add an item to a heap, then remove and return the smallest.
    fn heappushpop(vm: &Vm, heap: &Ref<List>, item: &Value) -> PyResult {
        MinHeap { vm, list: heap }.push_pop(item)
    }

    /// Remove and return the smallest item of a heap, then add the new one.
    fn heapreplace(vm: &Vm, heap: &Ref<List>, item: &Value) -> PyResult {
        MinHeap { vm, list: heap }.replace(item.clone())
    }

    /// Make a list into a max-heap, in place and in linear time.
    fn heapify_max(vm: &Vm, heap: &Ref<List>) -> PyResult<()> {
        MaxHeap { vm, list: heap }.heapify()
    }

    /// Remove and return the largest item of a max-heap.
    fn heappop_max(vm: &Vm, heap: &Ref<List>) -> PyResult {
        MaxHeap { vm, list: heap }.pop()
    }

    /// Add an item to a max-heap.
    fn heappush_max(vm: &Vm, heap: &Ref<List>, item: &Value) -> PyResult<()> {
        MaxHeap { vm, list: heap }.push(item)
    }

    /// Add an item to a max-heap, then remove and return the largest.
    fn heappushpop_max(vm: &Vm, heap: &Ref<List>, item: &Value) -> PyResult {
        MaxHeap { vm, list: heap }.push_pop(item)
    }

    /// Remove and return the largest item of a max-heap, then add the new one.
    fn heapreplace_max(vm: &Vm, heap: &Ref<List>, item: &Value) -> PyResult {
        MaxHeap { vm, list: heap }.replace(item.clone())
    }
);

#[derive(Clone, Copy)]
struct Heap<'a, const LARGEST_FIRST: bool> {
    vm: &'a Vm,
    list: &'a List,
}

type MinHeap<'a> = Heap<'a, false>;
type MaxHeap<'a> = Heap<'a, true>;

fn empty_heap() -> PyErr {
    error!(IndexError, "index out of range")
}

impl<const LARGEST_FIRST: bool> Heap<'_, LARGEST_FIRST> {
    /// The operands of the `<` that says whether `a` belongs above `b`.
    #[inline(always)]
    fn operands<T>(a: T, b: T) -> (T, T) {
        if LARGEST_FIRST { (b, a) } else { (a, b) }
    }

    #[inline(always)]
    fn precedes(self, a: usize, b: usize) -> PyResult<bool> {
        let ((a, b), items) = (Self::operands(a, b), self.list.borrow());
        if let Some(less) = plain_less(&items[a], &items[b]) {
            return Ok(less);
        }
        drop(items);
        self.less_by_calling(a, b)
    }

    #[inline(never)]
    fn less_by_calling(self, a: usize, b: usize) -> PyResult<bool> {
        let (len, [a, b]) = (self.list.len(), [a, b].map(|index| self.list.borrow()[index].clone()));
        let less = self.vm.less(&a, &b)?;
        if self.list.len() != len {
            raise!(RuntimeError, "list changed size during iteration");
        }
        Ok(less)
    }

    /// Moves the item at `position` up to its place, but not above `top`.
    #[inline(always)]
    fn rise(self, mut position: usize, top: usize) -> PyResult<()> {
        while position > top && self.precedes(position, (position - 1) / 2)? {
            self.list.borrow_mut().swap(position, (position - 1) / 2);
            position = (position - 1) / 2;
        }
        Ok(())
    }

    /// Moves the item at `top` all the way down and then back up, which takes fewer comparisons than stopping.
    fn settle(self, top: usize) -> PyResult<()> {
        let (mut position, len) = (top, self.list.len());
        while position < len / 2 {
            let left = 2 * position + 1;
            let child = left + usize::from(left + 1 < len && !self.precedes(left, left + 1)?);
            self.list.borrow_mut().swap(position, child);
            position = child;
        }
        self.rise(position, top)
    }

    fn heapify(self) -> PyResult<()> {
        (0..self.list.len() / 2).rev().try_for_each(|position| self.settle(position).and_then(|()| self.vm.poll()))
    }

    fn push(self, item: &Value) -> PyResult<()> {
        list::reserve(self.vm, self.list, 1)?;
        self.list.push(item.clone());
        self.rise(self.list.len() - 1, 0)
    }

    fn pop(self) -> PyResult {
        let last = self.list.borrow_mut().pop().ok_or_else(empty_heap)?;
        list::release_spare_room(&mut self.list.borrow_mut());
        if self.list.is_empty() { Ok(last) } else { self.replace(last) }
    }

    fn replace(self, item: Value) -> PyResult {
        let first = std::mem::replace(self.list.borrow_mut().first_mut().ok_or_else(empty_heap)?, item);
        self.settle(0).map(|()| first)
    }

    fn push_pop(self, item: &Value) -> PyResult {
        let Some(first) = self.list.item(0) else { return Ok(item.clone()) };
        let (a, b) = Self::operands(&first, item);
        if self.vm.less(a, b)? { self.replace(item.clone()) } else { Ok(item.clone()) }
    }
}
