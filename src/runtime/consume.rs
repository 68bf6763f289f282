//! Feeding all the items of an iterable to native code.
//!
//! Suspending and resuming a generator costs more than most generator expressions do. So while one runs for a
//! consumer, tier 2 offers each item to the consumer in place, and yields only those that it declines.

use std::ops::ControlFlow;

use super::{Generator, builtin_type_of};
use crate::object::RangeIter;
use crate::prelude::*;

pub trait Consumer {
    /// Whether `take_plain` ever accepts an item.
    const TAKES_PLAIN: bool = true;

    /// Takes the item if that cannot fail, run Python code or free an object. Otherwise it does nothing.
    fn take_plain(&mut self, item: &Value) -> bool;

    /// Takes an item that `take_plain` has declined.
    fn take_any(&mut self, vm: &Vm, item: Value) -> PyResult<ControlFlow<()>>;
}

pub const GO_ON: ControlFlow<()> = ControlFlow::Continue(());

struct EachItem<F>(F);

impl<F: FnMut(Value) -> PyResult<()>> Consumer for EachItem<F> {
    const TAKES_PLAIN: bool = false;

    #[inline(always)]
    fn take_plain(&mut self, _: &Value) -> bool {
        false
    }

    #[inline(always)]
    fn take_any(&mut self, _: &Vm, item: Value) -> PyResult<ControlFlow<()>> {
        self.0(item).map(|()| GO_ON)
    }
}

impl Consumer for Vec<Value> {
    #[inline(always)]
    fn take_plain(&mut self, item: &Value) -> bool {
        (self.len() < self.capacity()).then(|| self.push(item.clone())).is_some()
    }

    fn take_any(&mut self, vm: &Vm, item: Value) -> PyResult<ControlFlow<()>> {
        vm.reserve(self, 1)?;
        self.push(item);
        Ok(GO_ON)
    }
}

/// Offers the items from `index` on until one is declined, and moves `index` past that one.
#[inline(always)]
fn first_declined(items: &[Value], index: &mut usize, consumer: &mut impl Consumer) -> Option<Value> {
    let rest = items.get(*index..)?;
    let declined = rest.iter().position(|item| !consumer.take_plain(item))?;
    *index += declined + 1;
    Some(rest[declined].clone())
}

impl Vm {
    /// Makes no iterator for a list or a tuple, and polls for interrupts. Returns whether the consumer stopped early.
    #[inline]
    pub fn consume(&self, iterable: &Value, consumer: &mut impl Consumer) -> PyResult<bool> {
        if matches!(iterable.kind(), Kind::List | Kind::Tuple) {
            self.feed(iterable, consumer)
        } else {
            self.feed(&self.iter(iterable)?, consumer)
        }
    }

    /// Like [`Vm::consume`], for an iterator, a tuple, or a list that the consumer does not change.
    pub fn feed<C: Consumer>(&self, source: &Value, consumer: &mut C) -> PyResult<bool> {
        let generator = source.exact::<Generator>().filter(|generator| C::TAKES_PLAIN && generator.can_be_iterated());
        let plain_next = builtin_type_of(source).filter(|def| def.iterates_plainly).and_then(|def| def.next);
        let mut index = 0;
        loop {
            let item = match (generator, plain_next) {
                (Some(generator), _) => generator
                    .offering_to(&mut |item| consumer.take_plain(item), || self.next_of_generator(generator))?,
                (_, Some(next)) => next(self, source)?,
                _ => match source.with_items(|items| first_declined(items, &mut index, consumer)) {
                    Some(item) => item,
                    None => self.next(source)?,
                },
            };
            let Some(item) = item else { return Ok(false) };
            if !consumer.take_plain(&item) && consumer.take_any(self, item)?.is_break() {
                return Ok(true);
            }
            self.poll()?;
        }
    }

    #[inline]
    pub fn for_each(&self, iterable: &Value, each: impl FnMut(Value) -> PyResult<()>) -> PyResult<()> {
        self.consume(iterable, &mut EachItem(each)).map(drop)
    }

    pub fn collect(&self, iterable: &Value) -> PyResult<Vec<Value>> {
        let copy = |items: &[Value]| self.check_allocation(items.len(), size_of::<Value>()).map(|()| items.to_vec());
        if let Some(items) = iterable.with_items(copy) {
            return items;
        }
        let iterator = self.iter(iterable)?;
        let expected = if iterable.kind() == Kind::Generator { 0 } else { self.length_hint(iterable, 0)? };
        self.check_allocation(expected, size_of::<Value>())?;
        let mut items = Vec::with_capacity(if expected == 0 { 8 } else { expected });
        self.feed(&iterator, &mut items)?;
        Ok(items)
    }

    pub fn to_tuple(&self, iterable: &Value) -> PyResult<Ref<Tuple>> {
        match (iterable.exact::<Tuple>(), iterable.exact::<List>()) {
            (Some(tuple), _) => Ok(tuple.clone()),
            (_, Some(list)) => {
                self.check_allocation(list.len(), size_of::<Value>())?;
                Ok(Tuple::from_slice(&list.borrow()))
            }
            _ => {
                // Unlike `list`, `tuple` asks for no length. That of a range is known without asking.
                let iterator = self.iter(iterable)?;
                let expected = iterator.exact::<RangeIter>().map_or(8, |range| range.remaining.get() as usize);
                self.check_allocation(expected, size_of::<Value>())?;
                let mut items = Vec::with_capacity(expected);
                self.feed(&iterator, &mut items)?;
                self.check_allocation(items.len(), size_of::<Value>())?;
                Ok(Tuple::of(items))
            }
        }
    }
}
