//! Lists: how they grow and shrink.

mod iterator;
mod merge_sort;
mod methods;
mod sort;

use std::ops::ControlFlow;

pub use iterator::LIST_ITERATOR;
pub use methods::LIST;
pub use sort::sort;

use super::dict::{Part, view_parts};
use super::range::Range;
use super::set;
use crate::prelude::*;
use crate::runtime::{Consumer, GO_ON};

/// Appends each item as soon as it is made, since making the next may look at the list.
pub fn extend(vm: &Vm, list: &List, iterable: &Value) -> PyResult<()> {
    if iterable.get::<List>().is_some_and(|other| std::ptr::eq(&**other, list)) {
        reserve(vm, list, list.len())?;
        list.borrow_mut().extend_from_within(..);
    } else if let Some(other) = iterable.exact::<List>() {
        reserve(vm, list, other.len())?;
        list.borrow_mut().extend_from_slice(&other.borrow());
    } else if let Some(tuple) = iterable.exact::<Tuple>() {
        reserve(vm, list, tuple.len())?;
        list.borrow_mut().extend_from_slice(tuple);
    } else if let Some(numbers) = iterable.exact::<Range>().and_then(|range| range.small_items()) {
        reserve(vm, list, numbers.len())?;
        list.borrow_mut().extend(numbers);
    } else if let Some((dict, part)) = iterable.exact().map(|dict| (dict, Part::Keys)).or_else(|| view_parts(iterable))
    {
        reserve(vm, list, dict.len())?;
        let mut items = list.borrow_mut();
        for position in std::iter::successors(dict.next_position(0), |position| dict.next_position(position + 1)) {
            items.push(part.at(dict, position));
            vm.check_memory()?;
        }
    } else if let Some(set) = set::exact_table(iterable) {
        reserve(vm, list, set.len())?;
        list.borrow_mut().extend(set.entries().map(|(_, key)| key));
    } else if let Some(text) = iterable.exact::<Str>().filter(|text| text.is_ascii()) {
        reserve(vm, list, text.len())?;
        list.borrow_mut().extend(text.as_bytes().iter().map(|&byte| Str::ascii_char(byte).to_value()));
    } else {
        extend_by_iterating(vm, list, iterable)?;
    }
    Ok(())
}

fn extend_by_iterating(vm: &Vm, list: &List, iterable: &Value) -> PyResult<()> {
    let iterator = vm.iter(iterable)?;
    let expected = if iterable.kind() == Kind::Generator { 0 } else { vm.length_hint(iterable, 0)? };
    // A hint that overflows is taken for a lie.
    if expected <= isize::MAX as usize - list.len() {
        reserve(vm, list, expected)?;
    }
    let outcome = vm.feed(&iterator, &mut &*list);
    release_spare_room(&mut list.borrow_mut());
    outcome.map(drop)
}

impl Consumer for &List {
    #[inline(always)]
    fn take_plain(&mut self, item: &Value) -> bool {
        self.borrow_mut().take_plain(item)
    }

    fn take_any(&mut self, vm: &Vm, item: Value) -> PyResult<ControlFlow<()>> {
        reserve(vm, self, 1)?;
        self.push(item);
        Ok(GO_ON)
    }
}

/// Makes room for `additional` items, or raises MemoryError.
#[inline]
pub fn reserve(vm: &Vm, list: &List, additional: usize) -> PyResult<()> {
    vm.reserve(&mut list.borrow_mut(), additional)
}

/// For every operation that shortens a list: shrinks a buffer that is under half full, by enough to be worth it.
#[inline(always)]
pub fn release_spare_room(items: &mut Vec<Value>) {
    if has_spare_room(items) {
        shrink(items);
    }
}

#[inline(always)]
pub fn has_spare_room(items: &Vec<Value>) -> bool {
    items.len() + 8 < items.capacity() / 2
}

/// The room that is left keeps a list whose length wavers from being moved at every step.
#[cold]
#[inline(never)]
fn shrink(items: &mut Vec<Value>) {
    items.shrink_to(items.len() + items.len() / 4);
}
