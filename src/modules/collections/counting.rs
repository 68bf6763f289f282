//! The loop that `collections.Counter` counts with.

use std::ops::ControlFlow;

use super::dict_unless_overridden;
use crate::prelude::*;
use crate::runtime::{Consumer, GO_ON};

natives!(
    pub static FUNCTIONS: Functions;

    /// Add one to the mapping's count of each item.
    fn _count_elements(vm: &Vm, mapping: &Value, iterable: &Value) -> PyResult<()> {
        if let Some(dict) = dict_unless_overridden(vm, mapping, &[name!("get"), name!("__setitem__")]) {
            return vm.consume(iterable, &mut Tally(dict)).map(drop);
        }
        let get = vm.getattr(mapping, name!("get"))?;
        vm.for_each(iterable, |item| {
            let count = vm.call(&get, &[item.clone(), Value::fitting_int(0)])?;
            vm.setitem(mapping, &item, vm.binary(BinaryOp::Add, &count, &Value::fitting_int(1))?)
        })
    }
);

struct Tally<'a>(&'a Ref<Dict>);

impl Tally<'_> {
    /// Counts an item that has been looked up, unless its count so far is not a small int or memory is short.
    #[inline(always)]
    fn add(&self, item: &Value, hash: i64, position: Option<usize>) -> bool {
        match position.map(|position| (position, self.0.value_at(position).as_small_int())) {
            None if self.0.can_grow() => self.0.push(hash, item.clone(), Value::fitting_int(1)),
            Some((position, Some(count))) => drop(self.0.replace_at(position, Value::int(count + 1))),
            _ => return false,
        }
        true
    }
}

impl Consumer for Tally<'_> {
    #[inline(always)]
    fn take_plain(&mut self, item: &Value) -> bool {
        !self.0.is_watched() && self.0.locate(item).is_some_and(|(hash, position)| self.add(item, hash, position))
    }

    fn take_any(&mut self, vm: &Vm, item: Value) -> PyResult<ControlFlow<()>> {
        let (hash, position) = vm.dict_find(self.0, &item)?;
        if !self.add(&item, hash, position) {
            let position = position.ok_or_else(|| PyErr::bare(Exc::MemoryError))?;
            let count = vm.binary(BinaryOp::Add, &self.0.value_at(position), &Value::fitting_int(1))?;
            vm.dict_set_hashed(self.0, hash, &item, count)?;
        }
        Ok(GO_ON)
    }
}
