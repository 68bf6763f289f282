//! `persistent_id` and `persistent_load`: methods that an instance can replace although it has no dict.
//!
//! A property would not do, since `super()` and the class must still find the method.

use std::cell::RefCell;

use crate::object::Payload;
use crate::prelude::*;
use crate::runtime::NativeFunction;

pub(super) type Replacement = RefCell<Option<Value>>;

pub(super) trait Hooked: Payload {
    const HOOK: &'static str;
    fn replacement(&self) -> &Replacement;
}

natives!(
    pub(super) const fn attribute_methods<T: Hooked>() -> Methods;

    fn __getattribute__<T: Hooked>(vm: &Vm, this: &Value, name: &Value) -> PyResult {
        let name = vm.attribute_name(name)?;
        let replacement = this.this::<T>().replacement().borrow().clone().filter(|_| name == T::HOOK);
        replacement.map_or_else(|| vm.generic_getattr(this, &name), Ok)
    }

    fn __setattr__<T: Hooked>(vm: &Vm, this: &Value, name: &Value, value: &Value) -> PyResult<()> {
        assign::<T>(vm, this, name, Some(value.clone()))
    }

    fn __delattr__<T: Hooked>(vm: &Vm, this: &Value, name: &Value) -> PyResult<()> {
        assign::<T>(vm, this, name, None)
    }
);

fn assign<T: Hooked>(vm: &Vm, this: &Value, name: &Value, value: Option<Value>) -> PyResult<()> {
    let name = vm.attribute_name(name)?;
    if name == T::HOOK {
        this.this::<T>().replacement().replace(value);
    } else {
        vm.generic_setattr(this, &name, value)?;
    }
    Ok(())
}

/// The method `name` of `this`, unless it is the one that `def` declares.
pub(super) fn overriding(vm: &Vm, this: &Value, def: &'static TypeDef, name: &str) -> PyResult<Option<Value>> {
    let method = vm.getattr(this, &Str::intern(name))?;
    let is_inherited = method.exact::<NativeFunction>().is_some_and(|native| {
        native.is_declared_as(def, name) && native.receiver.as_ref().is_some_and(|receiver| receiver.is(this))
    });
    Ok((!is_inherited).then_some(method))
}
