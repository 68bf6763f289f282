//! The attributes of modules.

use super::Name;
use crate::prelude::*;
use crate::runtime::import;

fn entry(module: &Value, name: &Ref<Str>) -> Option<Value> {
    module.exact::<Instance>()?.attribute(name)
}

/// An ordinary attribute, or else what the module's own `__getattr__` function gives.
pub fn find_attribute(vm: &Vm, module: &Value, name: &impl Name) -> PyResult<Option<Value>> {
    let ordinary = vm.find_generic_attribute(module, &vm.class_of(module), name);
    if let Some(found) = vm.catch(Exc::AttributeError, ordinary)?.flatten() {
        return Ok(Some(found));
    }
    entry(module, name!("__getattr__"))
        .map(|fallback| vm.call(&fallback, std::slice::from_ref(name.object())))
        .transpose()
}

fn spec_attribute(vm: &Vm, module: &Value, name: &Ref<Str>) -> Option<Value> {
    vm.getattr_optional(&entry(module, name!("__spec__"))?, name).ok()?
}

pub fn is_initialising(vm: &Vm, module: &Value) -> bool {
    spec_attribute(vm, module, name!("_initializing")).is_some_and(|flag| flag.is_true())
}

#[cold]
pub fn missing_attribute(vm: &Vm, module: &Value, name: &Ref<Str>) -> PyErr {
    const CIRCULAR: &str = "(most likely due to a circular import)";
    let Some(own_name) = entry(module, name!("__name__")).and_then(|name| name.get::<Str>().cloned()) else {
        return error!(AttributeError, "module has no attribute '{name}'");
    };
    let lack = format!("has no attribute '{name}'");
    if let Some(advice) = import::shadowing_advice(vm, module) {
        return error!(AttributeError, "module '{own_name}' {lack} ({advice})");
    }
    if is_initialising(vm, module) {
        let has_location = spec_attribute(vm, module, name!("has_location")).is_some_and(|flag| flag.is_true());
        let origin = spec_attribute(vm, module, name!("origin")).filter(|_| has_location);
        let origin =
            origin.as_ref().and_then(Value::get::<Str>).map_or_else(String::new, |file| format!(" from '{file}'"));
        return error!(AttributeError, "partially initialized module '{own_name}'{origin} {lack} {CIRCULAR}");
    }
    let unfinished = spec_attribute(vm, module, name!("_uninitialized_submodules"));
    if unfinished.is_some_and(|names| vm.contains(&names, name.as_value()).unwrap_or(false)) {
        return error!(AttributeError, "cannot access submodule '{name}' of module '{own_name}' {CIRCULAR}");
    }
    error!(AttributeError, "module '{own_name}' {lack}")
}
