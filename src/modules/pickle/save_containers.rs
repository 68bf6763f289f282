//! Writes tuples, lists, dicts and sets, and the items that a reduction supplies.

use super::opcodes::*;
use super::save::Saver;
use crate::builtins::dict::{self, Part};
use crate::builtins::set::{self, FROZENSET as FROZENSET_TYPE, SET};
use crate::prelude::*;

/// The most items that one instruction adds to a container.
const BATCH: usize = 1000;

/// What an iterator yields.
#[derive(Clone, Copy)]
pub(super) enum Items {
    OfList,
    OfDict,
}

impl Saver<'_> {
    #[inline]
    fn save_item(&mut self, container: &Value, index: usize, item: &Value) -> PyResult<()> {
        self.save(item).map_err(|error| self.note(error, container, format_args!("item {index}")))
    }

    #[inline]
    fn save_entry(&mut self, container: &Value, key: &Value, value: &Value) -> PyResult<()> {
        self.save(key)?;
        self.save(value).map_err(|error| match self.vm.repr(key) {
            Ok(key) => self.note(error, container, format_args!("item {key}")),
            Err(failure) => self.vm.with_context(failure, error),
        })
    }

    fn save_element(&mut self, set: &Value, element: &Value) -> PyResult<()> {
        self.save(element).map_err(|error| self.note(error, set, "element"))
    }

    pub fn save_tuple(&mut self, tuple: &Ref<Tuple>) -> PyResult<()> {
        let (object, len) = (tuple.as_value(), tuple.len());
        if len == 0 {
            self.out.raw(if self.protocol > 0 { &[EMPTY_TUPLE] } else { &[MARK, TUPLE] });
            return Ok(());
        }
        let is_marked = len > 3 || self.protocol < 2;
        if is_marked {
            self.out.op(MARK);
        }
        tuple.iter().enumerate().try_for_each(|(index, item)| self.save_item(object, index, item))?;
        // If an item led back to the tuple, it has been built by now, and the items are not needed.
        let Some(index) = self.index_of(object) else {
            self.out.op(if is_marked { TUPLE } else { [TUPLE1, TUPLE2, TUPLE3][len - 1] });
            self.memoize(object);
            return Ok(());
        };
        if is_marked && self.is_binary {
            self.out.op(POP_MARK);
        } else {
            (0..len + usize::from(is_marked)).for_each(|_| self.out.op(POP));
        }
        self.refer_to(index);
        Ok(())
    }

    #[inline]
    fn start_container(&mut self, container: &Value, empty: u8, from_mark: u8) {
        if self.is_binary {
            self.out.op(empty)
        } else {
            self.out.op_with(MARK, [from_mark])
        }
        self.memoize(container);
    }

    pub fn save_list(&mut self, list: &Ref<List>) -> PyResult<()> {
        let object = list.as_value();
        self.start_container(object, EMPTY_LIST, LIST);
        if self.protocol == 0 {
            return self.save_iterated(object, &self.vm.iter(object)?, Items::OfList);
        }
        if let Some(only) = list.item(0).filter(|_| list.len() == 1) {
            return self.save_item(object, 0, &only).map(|()| self.out.op(APPEND));
        }
        let mut index = 0;
        while index < list.len() {
            self.out.op(MARK);
            for item in (index..index + BATCH).map_while(|index| list.item(index)) {
                self.save_item(object, index, &item)?;
                index += 1;
            }
            self.out.op(APPENDS);
        }
        Ok(())
    }

    pub fn save_dict(&mut self, dict: &Ref<Dict>) -> PyResult<()> {
        let (object, len) = (dict.as_value(), dict.len());
        self.start_container(object, EMPTY_DICT, DICT);
        if self.protocol == 0 {
            return self.save_iterated(object, &self.vm.iter(&dict::view(dict, Part::Items))?, Items::OfDict);
        }
        if len == 1
            && let Some((key, value)) = dict.iter().next()
        {
            return self.save_entry(object, &key, &value).map(|()| self.out.op(SETITEM));
        }
        let (mut entries, mut goes_on) = (dict.iter(), len > 0);
        while goes_on {
            goes_on =
                self.save_batch(&mut entries, SETITEMS, |this, (key, value)| this.save_entry(object, &key, &value))?;
            if dict.len() != len {
                raise!(RuntimeError, "dictionary changed size during iteration");
            }
        }
        Ok(())
    }

    /// Returns whether the batch was full. CPython follows a full one with another, even if that is empty.
    #[inline]
    fn save_batch<T>(
        &mut self,
        items: impl Iterator<Item = T>,
        opcode: u8,
        mut save: impl FnMut(&mut Self, T) -> PyResult<()>,
    ) -> PyResult<bool> {
        self.out.op(MARK);
        let count = items.take(BATCH).try_fold(0, |count, item| save(self, item).map(|()| count + 1))?;
        self.out.op(opcode);
        Ok(count == BATCH)
    }

    #[inline(never)]
    pub fn save_set(&mut self, object: &Value) -> PyResult<()> {
        let Some(table) = set::table_of(object).filter(|_| self.protocol >= 4) else {
            return self.save_as_call_on_list(object, &SET);
        };
        self.out.op(EMPTY_SET);
        self.memoize(object);
        let (mut entries, len) = (table.entries(), table.len());
        let mut goes_on = len > 0;
        while goes_on {
            goes_on = self.save_batch(&mut entries, ADDITEMS, |this, (_, item)| this.save_element(object, &item))?;
            if table.len() != len {
                raise!(RuntimeError, "set changed size during iteration");
            }
        }
        Ok(())
    }

    #[inline(never)]
    pub fn save_frozenset(&mut self, object: &Value) -> PyResult<()> {
        let Some(table) = set::table_of(object).filter(|_| self.protocol >= 4) else {
            return self.save_as_call_on_list(object, &FROZENSET_TYPE);
        };
        self.out.op(MARK);
        table.entries().try_for_each(|(_, element)| self.save_element(object, &element))?;
        self.out.op(if self.index_of(object).is_some() { POP_MARK } else { FROZENSET });
        match self.index_of(object) {
            Some(index) => self.refer_to(index),
            None => self.memoize(object),
        }
        Ok(())
    }

    fn save_as_call_on_list(&mut self, object: &Value, def: &'static TypeDef) -> PyResult<()> {
        let vm = self.vm;
        self.save_as_call(object, vm.class(def).as_value(), &[Value::list(vm.collect(object)?)])
    }

    #[inline(never)]
    pub fn save_iterated(&mut self, container: &Value, iterator: &Value, items: Items) -> PyResult<()> {
        let (vm, mut index) = (self.vm, 0);
        let (add_one, add_batch) = match items {
            Items::OfList => (APPEND, APPENDS),
            Items::OfDict => (SETITEM, SETITEMS),
        };
        let mut save = |this: &mut Self, item: Value| match (items, item.get::<Tuple>().map(|pair| &pair[..])) {
            (Items::OfList, _) => this.save_item(container, index, &item).map(|()| index += 1),
            (Items::OfDict, Some([key, value])) => this.save_entry(container, key, value),
            (Items::OfDict, _) => raise!(TypeError, "dict items iterator must return 2-tuples"),
        };
        while let Some(first) = vm.next(iterator)? {
            let second = if self.protocol > 0 { vm.next(iterator)? } else { None };
            let goes_on = match second {
                Some(second) => {
                    let rest = std::iter::from_fn(|| vm.next(iterator).transpose());
                    let batch = [Ok(first), Ok(second)].into_iter().chain(rest);
                    self.save_batch(batch, add_batch, |this, item| save(this, item?))?
                }
                None => {
                    save(self, first)?;
                    self.out.op(add_one);
                    self.protocol == 0
                }
            };
            if !goes_on {
                break;
            }
        }
        Ok(())
    }
}
