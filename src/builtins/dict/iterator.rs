//! The iterators over a dict's keys, values and items.

use std::cell::Cell;

use crate::builtins::sequence::reduce_iterator;
use crate::prelude::*;

/// What a view or an iterator gives of each entry.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Keys,
    Values,
    Items,
}

impl Part {
    #[inline(always)]
    pub fn at(self, dict: &Dict, position: usize) -> Value {
        match self {
            Part::Keys => dict.key_at(position),
            Part::Values => dict.value_at(position),
            Part::Items => Value::tuple([dict.key_at(position), dict.value_at(position)]),
        }
    }
}

#[derive(Clone)]
pub struct DictIter {
    pub dict: Ref<Dict>,
    /// The boundary between the positions passed and those to come.
    pub cursor: Cell<usize>,
    /// The size that the dict must keep.
    pub len: Cell<usize>,
    pub remaining: Cell<usize>,
}

trace_fields!(DictIter: dict);

impl DictIter {
    /// In `cursor`: the end was seen, and changes to the dict no longer matter.
    const EXHAUSTED: usize = usize::MAX;

    #[inline]
    pub fn new(dict: &Ref<Dict>, backwards: bool) -> DictIter {
        let (cursor, len) = (Cell::new(if backwards { dict.end() } else { 0 }), Cell::new(dict.len()));
        DictIter { dict: dict.clone(), cursor, remaining: len.clone(), len }
    }

    /// The next position. `None`, with no effect, at the end or if the dict's size has changed.
    #[inline]
    pub fn advance_plain(&self) -> Option<(&Dict, usize)> {
        let remaining = self.remaining.get().checked_sub(1).filter(|_| self.dict.len() == self.len.get())?;
        let position = self.dict.next_position(self.cursor.get())?;
        self.cursor.set(position + 1);
        self.remaining.set(remaining);
        Some((&self.dict, position))
    }

    #[inline]
    fn retreat_plain(&self) -> Option<(&Dict, usize)> {
        let remaining = self.remaining.get().checked_sub(1).filter(|_| self.dict.len() == self.len.get())?;
        let position = self.dict.previous_position(self.cursor.get())?;
        self.cursor.set(position);
        self.remaining.set(remaining);
        Some((&self.dict, position))
    }

    pub fn is_exhausted(&self) -> bool {
        self.cursor.get() == DictIter::EXHAUSTED
    }

    #[inline(always)]
    pub fn next(&self, part: Part, backwards: bool) -> PyResult<Option<Value>> {
        match if backwards { self.retreat_plain() } else { self.advance_plain() } {
            Some((dict, position)) => Ok(Some(part.at(dict, position))),
            None => self.finish(backwards).map(|()| None),
        }
    }

    fn finish(&self, backwards: bool) -> PyResult<()> {
        if self.is_exhausted() {
            return Ok(());
        }
        self.remaining.set(0);
        if self.dict.len() != self.len.get() {
            // The error repeats even if the dict goes back to its old size.
            self.len.set(usize::MAX);
            raise!(RuntimeError, "dictionary changed size during iteration");
        }
        let cursor = self.cursor.replace(DictIter::EXHAUSTED);
        let beyond = if backwards { self.dict.previous_position(cursor) } else { self.dict.next_position(cursor) };
        if beyond.is_some() {
            raise!(RuntimeError, "dictionary keys changed during iteration");
        }
        Ok(())
    }

    pub fn length_hint(&self) -> usize {
        if self.dict.len() == self.len.get() { self.remaining.get() } else { 0 }
    }

    /// It is pickled as an iterator over a list of what remains.
    pub fn reduce(&self, vm: &Vm, part: Part, backwards: bool) -> PyResult {
        reduce_iterator(vm, "iter", || {
            let (copy, mut rest) = (self.clone(), Vec::new());
            vm.reserve(&mut rest, copy.length_hint())?;
            while let Some(item) = copy.next(part, backwards)? {
                rest.push(item);
                vm.check_memory()?;
            }
            Ok((Value::list(rest), None))
        })
    }
}

macro_rules! dict_iterators {
    ($($type:ident, $def:ident, $name:literal, $part:ident, $backwards:literal;)+) => {$(
        #[repr(transparent)]
        pub struct $type(DictIter);

        trace_fields!($type: 0);
        payload!($type, $def);

        impl std::ops::Deref for $type {
            type Target = DictIter;

            #[inline(always)]
            fn deref(&self) -> &DictIter {
                &self.0
            }
        }

        static $def: TypeDef = TypeDef::of::<$type>($name)
            .iterator(|_, this| this.this::<$type>().next(Part::$part, $backwards))
            .methods({
                natives!(
                    static METHODS: Methods;

                    fn __length_hint__(_: &Vm, this: &Ref<$type>) -> usize {
                        this.length_hint()
                    }

                    fn __reduce__(vm: &Vm, this: &Ref<$type>) -> PyResult {
                        this.reduce(vm, Part::$part, $backwards)
                    }
                );
                METHODS
            });
    )+};
}

dict_iterators! {
    DictKeyIter, KEY_ITERATOR, "dict_keyiterator", Keys, false;
    DictValueIter, VALUE_ITERATOR, "dict_valueiterator", Values, false;
    DictItemIter, ITEM_ITERATOR, "dict_itemiterator", Items, false;
    ReverseKeyIter, REVERSE_KEY_ITERATOR, "dict_reversekeyiterator", Keys, true;
    ReverseValueIter, REVERSE_VALUE_ITERATOR, "dict_reversevalueiterator", Values, true;
    ReverseItemIter, REVERSE_ITEM_ITERATOR, "dict_reverseitemiterator", Items, true;
}

pub fn forwards(dict: &Ref<Dict>, part: Part) -> Value {
    let iterator = DictIter::new(dict, false);
    match part {
        Part::Keys => Ref::new(DictKeyIter(iterator)).into(),
        Part::Values => Ref::new(DictValueIter(iterator)).into(),
        Part::Items => Ref::new(DictItemIter(iterator)).into(),
    }
}

pub fn backwards(dict: &Ref<Dict>, part: Part) -> Value {
    let iterator = DictIter::new(dict, true);
    match part {
        Part::Keys => Ref::new(ReverseKeyIter(iterator)).into(),
        Part::Values => Ref::new(ReverseValueIter(iterator)).into(),
        Part::Items => Ref::new(ReverseItemIter(iterator)).into(),
    }
}
