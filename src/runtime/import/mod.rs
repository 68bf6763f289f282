//! Finding, loading and caching modules.
//!
//! Import is native. The library's `importlib` is loaded only when a program uses it, installs a hook, or imports
//! a namespace package or from a zip archive.

mod finder;
pub mod importlib;
pub mod library;
pub mod loader;
#[cfg(precompiled)]
mod precompiled;
pub mod sources;
mod statements;

pub use loader::{CACHE_TAG, native_module, native_module_names};
pub use sources::read_source_file;
pub use statements::IMPORT;

use crate::prelude::*;
use crate::runtime::warnings;
use crate::upward::builtin::str_repr;
use crate::upward::types::MODULE;
pub use statements::{import_from, import_name, import_star, shadowing_advice};

/// Imports by absolute dotted name, and returns the last module named.
pub fn module(vm: &Vm, name: &str) -> PyResult {
    absolute(vm, &Str::intern(name))
}

/// `from module import name`.
pub fn attribute(vm: &Vm, module_name: &str, name: &str) -> PyResult {
    vm.getattr(&module(vm, module_name)?, &Str::intern(name))
}

/// The module, if something has imported it already.
pub fn imported(vm: &Vm, name: &Ref<Str>) -> Option<Value> {
    vm.modules.get_name(name).filter(|module| !module.is_none())
}

/// Like [`module`].
#[inline]
pub fn absolute(vm: &Vm, name: &Ref<Str>) -> PyResult {
    match vm.modules.get_name(name) {
        Some(module) if module.is_none() => {
            Err(not_found(name, format!("import of {name} halted; None in sys.modules")))
        }
        Some(module) => Ok(module),
        None => find_and_load(vm, name),
    }
}

fn find_and_load(vm: &Vm, name: &Ref<Str>) -> PyResult {
    vm.check_native_stack()?;
    let Some((parent_name, child)) = split_last(name) else { return load_from(vm, name, &Value::NONE) };
    let parent = absolute(vm, &parent_name)?;
    if let Some(module) = imported(vm, name) {
        return Ok(module);
    }
    let Some(path) = vm.getattr_optional(&parent, name!("__path__"))? else {
        let (shown, parent) = (str_repr(vm, name)?, str_repr(vm, &parent_name)?);
        let message = format!("No module named {shown}; {parent} is not a package");
        return Err(not_found(name, message));
    };
    // The parent's list of unfinished submodules lets attribute errors point at a circular import.
    let unfinished = own_attribute(&parent, name!("__spec__"))
        .and_then(|spec| own_attribute(&spec, name!("_uninitialized_submodules"))?.into_exact::<List>().ok());
    unfinished.iter().for_each(|list| list.push(child.to_value()));
    let module = load_from(vm, name, &path);
    drop(unfinished.and_then(|list| list.borrow_mut().pop()));
    let module = module?;
    let parent = imported(vm, &parent_name).unwrap_or(parent);
    if vm.catch(Exc::AttributeError, vm.setattr(&parent, &child, module.clone()))?.is_none() {
        let (parent, child) = (str_repr(vm, &parent_name)?, str_repr(vm, &child)?);
        warnings::warn(
            vm,
            Exc::ImportWarning,
            &format!("Cannot set an attribute on {parent} for child module {child}"),
            1,
        )?;
    }
    Ok(module)
}

/// `path` is the parent's `__path__`, or `None` for a top-level module.
fn load_from(vm: &Vm, name: &Ref<Str>, path: &Value) -> PyResult {
    match finder::find(vm, name, path)? {
        Some(found) => loader::load(vm, name, found),
        None => Err(not_found(name, format!("No module named {}", str_repr(vm, name)?))),
    }
}

/// A module is a plain instance whose attributes are in a dict.
pub fn new_module(vm: &Vm, name: &Ref<Str>, namespace: Ref<Dict>) -> Value {
    namespace.set_name(name!("__name__"), name.to_value());
    for attribute in [name!("__doc__"), name!("__package__"), name!("__loader__"), name!("__spec__")] {
        if namespace.find_name(attribute).is_none() {
            namespace.set_name(attribute, Value::NONE);
        }
    }
    let module = vm.new_instance(vm.class(&MODULE), None);
    module.set_dict(namespace);
    module.into()
}

/// An attribute that an instance holds itself. No Python code runs.
fn own_attribute(object: &Value, name: &Ref<Str>) -> Option<Value> {
    object.exact::<Instance>()?.attribute(name)
}

/// The package and the interned last part of a dotted name.
fn split_last(name: &Str) -> Option<(Ref<Str>, Ref<Str>)> {
    let dot = memchr::memrchr(b'.', name.as_bytes()).filter(|&dot| dot != 0)?;
    Some((Str::of(&name.text()[..dot]), Str::intern(&name.text()[dot + 1..])))
}

fn dotted(package: &Wtf8, name: &Wtf8) -> Ref<Str> {
    Str::of(&Wtf8Buf::join(".", [package, name]))
}

fn not_found(name: &Ref<Str>, message: String) -> PyErr {
    PyErr::new(Exc::ModuleNotFoundError, message).with_attribute(name!("name"), name.to_value())
}
