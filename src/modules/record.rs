//! Declarations of the named tuples that system modules return.

use std::cell::RefCell;

use crate::builtins::struct_sequence;
use crate::prelude::*;

/// A struct sequence whose class is made on first use.
pub struct Record {
    /// With the module in front.
    name: &'static str,
    /// Separated by spaces. Those after a `|` are reached only by name, and `_` only by index.
    fields: &'static str,
}

#[derive(Default)]
struct Classes(RefCell<Vec<(&'static str, Ref<Class>)>>);

impl Record {
    pub const fn new(name: &'static str, fields: &'static str) -> Record {
        Record { name, fields }
    }

    pub fn class(&self, vm: &Vm) -> PyResult<Ref<Class>> {
        let classes = &vm.state::<Classes>().0;
        if let Some((_, class)) = classes.borrow().iter().find(|(name, _)| *name == self.name) {
            return Ok(class.clone());
        }
        let mut fields: Vec<_> =
            self.fields.split_ascii_whitespace().map(|field| if field == "_" { "" } else { field }).collect();
        let visible = fields.iter().position(|&field| field == "|").unwrap_or(fields.len());
        fields.retain(|&field| field != "|");
        let class = struct_sequence::new_class(vm, self.name, &fields, visible)?;
        classes.borrow_mut().push((self.name, class.clone()));
        Ok(class)
    }

    pub fn of(&self, vm: &Vm, values: impl IntoIterator<Item = Value>) -> PyResult {
        struct_sequence::new(vm, &self.class(vm)?, values.into_iter().collect())
    }

    /// Adds the class to a module's namespace.
    pub fn define(&self, vm: &Vm, namespace: &Dict) -> PyResult<()> {
        namespace.define(self.name.rsplit('.').next().unwrap_or(self.name), self.class(vm)?);
        Ok(())
    }
}
