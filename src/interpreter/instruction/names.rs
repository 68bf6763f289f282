//! Looking up and binding names that are not local variables.

use crate::compile::unit::local_kind;
use crate::prelude::*;
use crate::runtime::{Code, Frame, Function};

#[cold]
pub fn undefined(name: &Ref<Str>) -> PyErr {
    error!(NameError, "name '{name}' is not defined").with_attribute(name!("name"), name.to_value())
}

#[cold]
pub fn unbound_variable(code: &Code, index: u32) -> PyErr {
    let name = &code.local_names[index as usize];
    if code.local_kinds[index as usize] & local_kind::FREE == 0 {
        error!(UnboundLocalError, "cannot access local variable '{name}' where it is not associated with a value")
    } else {
        error!(
            NameError,
            "cannot access free variable '{name}' where it is not associated with a value in enclosing scope"
        )
        .with_attribute(name!("name"), name.to_value())
    }
}

#[inline]
pub fn load_global(vm: &Vm, function: &Function, name: &Ref<Str>) -> PyResult {
    let global = match function.globals_object.get() {
        Some(globals) => vm.getitem_optional(&globals, name.as_value())?,
        None => function.globals.get_name(name),
    };
    global.map_or_else(|| function.find_builtin(vm, name)?.ok_or_else(|| undefined(name)), Ok)
}

/// Looks in `namespace` before the globals.
pub fn load_from(vm: &Vm, namespace: Option<&Value>, function: &Function, name: &Ref<Str>) -> PyResult {
    match namespace.map(|namespace| vm.getitem_optional(namespace, name.as_value())).transpose()? {
        Some(Some(value)) => Ok(value),
        _ => load_global(vm, function, name),
    }
}

/// The mapping that a module or class body binds its names in.
pub fn namespace_of(frame: Frame) -> Value {
    frame.namespace().unwrap_or_else(|| frame.function().globals.to_value())
}

pub fn store_name(vm: &Vm, frame: Frame, name: &Ref<Str>, value: Value) -> PyResult<()> {
    let namespace = namespace_of(frame);
    match namespace.exact::<Dict>() {
        Some(dict) => dict.set_name(name, value),
        None => vm.setitem(&namespace, name.as_value(), value)?,
    }
    Ok(())
}
