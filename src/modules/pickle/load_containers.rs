//! The instructions that fill lists, dicts and sets, or whatever stands in for them.

use std::vec::Drain;

use super::load::Loader;
use super::unpickling_error;
use crate::builtins::set;
use crate::prelude::*;

impl Loader<'_> {
    pub fn marked_dict(&mut self) -> PyResult {
        let dict = Dict::empty().into();
        store_pairs(self.vm, &dict, self.stack.take_marked()?, "DICT").map(|()| dict)
    }

    pub fn append(&mut self, height: usize) -> PyResult<()> {
        let (vm, (container, mut items)) = (self.vm, self.stack.container_and_items(height)?);
        if let Some(list) = container.exact::<List>() {
            list.borrow_mut().extend(items);
            return Ok(());
        }
        if items.len() == 0 {
            return Ok(());
        }
        if let Some(extend) = vm.getattr_optional(&container, name!("extend"))? {
            return vm.call(&extend, &[Value::list(items.collect())]).map(drop);
        }
        let append = vm.getattr(&container, name!("append"))?;
        items.try_for_each(|item| vm.call(&append, &[item]).map(drop))
    }

    pub fn set_items(&mut self, height: usize) -> PyResult<()> {
        let (container, items) = self.stack.container_and_items(height)?;
        store_pairs(self.vm, &container, items, "SETITEMS")
    }

    pub fn add_elements(&mut self) -> PyResult<()> {
        let (vm, height) = (self.vm, self.stack.pop_mark()?);
        let (container, mut elements) = self.stack.container_and_items(height)?;
        if container.get::<set::Set>().is_some() {
            return elements.try_for_each(|element| set::add(vm, &container, &element));
        }
        elements.try_for_each(|element| vm.call_method(&container, name!("add"), &[element]).map(drop))
    }
}

/// Keys and values alternate in `items`.
fn store_pairs(vm: &Vm, container: &Value, mut items: Drain<'_, Value>, instruction: &str) -> PyResult<()> {
    if !items.len().is_multiple_of(2) {
        return Err(unpickling_error(vm, format!("odd number of items for {instruction}")));
    }
    let dict = container.exact::<Dict>();
    if let Some(dict) = dict.filter(|dict| dict.is_empty()) {
        dict.reserve(items.len() / 2);
    }
    while let (Some(key), Some(value)) = (items.next(), items.next()) {
        match dict {
            Some(dict) => vm.dict_set(dict, &key, value)?,
            None => vm.setitem(container, &key, value)?,
        }
    }
    Ok(())
}
