//! The iterator protocol.

use std::cell::Cell;

use super::{Generator, GeneratorKind, GeneratorState, NativeFunction, Resumed, builtin_type_of};
use crate::object::{ListIter, RangeIter, TupleIter};
use crate::prelude::*;
use crate::upward::run;
use crate::upward::types;

fn plain_generator(value: &Value) -> Option<&Ref<Generator>> {
    value.exact::<Generator>().filter(|generator| generator.kind == GeneratorKind::Generator)
}

impl Vm {
    pub fn iter(&self, iterable: &Value) -> PyResult {
        if let Some(list) = iterable.exact::<List>() {
            return Ok(Ref::new(ListIter { list: list.clone(), index: Cell::new(0) }).into());
        }
        if let Some(tuple) = iterable.exact::<Tuple>() {
            return Ok(Ref::new(TupleIter { tuple: tuple.clone(), index: Cell::new(0) }).into());
        }
        if plain_generator(iterable).is_some() {
            return Ok(iterable.clone());
        }
        match builtin_type_of(iterable).map(|def| (def.next, def.iter)) {
            Some((Some(_), _)) => return Ok(iterable.clone()),
            Some((_, Some(iter))) => return Ok(iter(iterable)),
            _ => {}
        }
        let class = self.class_of(iterable);
        match self.lookup(&class, name!("__iter__")) {
            Some(method) if !method.is_none() => {
                let iterator = self.call_found(&method, iterable, Args::EMPTY)?;
                if !self.is_iterator(&iterator) {
                    raise!(TypeError, "iter() returned non-iterator of type '{}'", self.class_of(&iterator));
                }
                Ok(iterator)
            }
            None if self.is_sequence(iterable) => Ok(SequenceIterator::over(iterable.clone())),
            _ => raise!(TypeError, "'{class}' object is not iterable"),
        }
    }

    /// `None` at the end.
    #[inline]
    pub fn next(&self, iterator: &Value) -> PyResult<Option<Value>> {
        self.advance::<false>(iterator)
    }

    /// Like [`Vm::next`], for an iterator that ends when its source does: a StopIteration that was raised, or that
    /// carries a generator's result, stays an error.
    #[inline]
    pub fn relay_next(&self, iterator: &Value) -> PyResult<Option<Value>> {
        self.advance::<true>(iterator)
    }

    #[inline(always)]
    fn advance<const RELAYS: bool>(&self, iterator: &Value) -> PyResult<Option<Value>> {
        if let Some(list) = iterator.exact::<ListIter>() {
            Ok(list.advance())
        } else if let Some(range) = iterator.exact::<RangeIter>() {
            Ok(range.advance())
        } else if let Some(tuple) = iterator.exact::<TupleIter>() {
            Ok(tuple.advance().cloned())
        } else if let Some(generator) = plain_generator(iterator) {
            self.advance_generator::<RELAYS>(generator)
        } else {
            self.advance_other::<RELAYS>(iterator)
        }
    }

    #[inline(always)]
    pub(super) fn next_of_generator(&self, generator: &Ref<Generator>) -> PyResult<Option<Value>> {
        self.advance_generator::<false>(generator)
    }

    #[inline(never)]
    fn advance_generator<const RELAYS: bool>(&self, generator: &Ref<Generator>) -> PyResult<Option<Value>> {
        match generator.state.get() {
            GeneratorState::Finished => Ok(None),
            GeneratorState::Running => raise!(ValueError, "generator already executing"),
            GeneratorState::Created | GeneratorState::Suspended => match run::resume(self, generator, Value::NONE)? {
                Resumed::Yielded(item) => Ok(Some(item)),
                Resumed::Returned(result) if RELAYS && !result.is_none() => Err(self.stop_iteration(result)),
                Resumed::Returned(_) => Ok(None),
            },
        }
    }

    fn advance_other<const RELAYS: bool>(&self, iterator: &Value) -> PyResult<Option<Value>> {
        self.check_native_stack()?;
        let item = match builtin_type_of(iterator).or_else(|| self.class_of(iterator).def).and_then(|def| def.next) {
            Some(next) => next(self, iterator),
            None => self.call_special(iterator, name!("__next__"), &[]).and_then(|item| {
                item.map(Some)
                    .ok_or_else(|| error!(TypeError, "'{}' object is not an iterator", self.class_of(iterator)))
            }),
        };
        item.or_else(|error| if !RELAYS && self.matches(&error, Exc::StopIteration) { Ok(None) } else { Err(error) })
    }

    /// Whether its class has `__iter__` or `__getitem__`.
    pub fn is_iterable(&self, value: &Value) -> bool {
        self.has_special(value, name!("__iter__")) || self.is_sequence(value)
    }

    /// Whether its class has a `__getitem__` that may take the indexes 0, 1, 2 and so on.
    pub fn is_sequence(&self, value: &Value) -> bool {
        let Some(method) = self.lookup(&self.class_of(value), name!("__getitem__")) else { return false };
        match method.exact::<NativeFunction>().and_then(|function| function.method_of()) {
            Some(def) => !def.is_mapping && self.lookup(self.class(def), name!("__len__")).is_some(),
            None => value.get::<Dict>().is_none(),
        }
    }

    /// Whether its class has `__next__`.
    #[inline]
    pub fn is_iterator(&self, value: &Value) -> bool {
        builtin_type_of(value).is_some_and(|def| def.next.is_some()) || self.has_special(value, name!("__next__"))
    }
}

/// The iterator over an object that has only `__getitem__`.
pub struct SequenceIterator {
    /// `None` once the end was seen.
    pub sequence: Field<Option<Value>>,
    pub index: Cell<isize>,
}

trace_fields!(SequenceIterator: sequence);
payload!(SequenceIterator, types::SEQUENCE_ITERATOR);

impl SequenceIterator {
    pub fn over(sequence: Value) -> Value {
        Ref::new(SequenceIterator { sequence: Field::new(Some(sequence)), index: Cell::new(0) }).into()
    }
}
