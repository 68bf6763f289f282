//! Making a module from what a finder found, and running its body.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::finder::Found;
use super::{importlib, library, own_attribute, sources, split_last};
use crate::prelude::*;
use crate::runtime::import;
use crate::runtime::os_text::encode_os;
use crate::runtime::source;
use crate::runtime::{Code, NativeFunction, SourceMode};

/// `sys.implementation.cache_tag`. No cache is ever written.
pub const CACHE_TAG: &str = "pyladder-314";

pub fn native_module(name: &Ref<Str>) -> Option<&'static ModuleDef> {
    crate::upward::NATIVE_MODULES.iter().copied().find(|def| *name == def.name)
}

/// `sys.builtin_module_names`, unsorted.
pub fn native_module_names() -> impl Iterator<Item = &'static str> {
    crate::upward::NATIVE_MODULES.iter().map(|def| def.name).chain(["builtins", "sys"])
}

pub(super) fn load(vm: &Vm, name: &Ref<Str>, found: Found) -> PyResult {
    match found {
        Found::Native(def) => {
            let namespace = Dict::empty();
            let module = import::new_module(vm, name, namespace.clone());
            importlib::describe(vm, name, &namespace, None, Value::NONE);
            initialise(vm, name, module, || fill_native_module(vm, def, &namespace))
        }
        Found::Source { file, package } => {
            let module = load_source(vm, name, &file, package)?;
            if *name == "linecache" {
                sources::share_with_linecache(vm)?;
            }
            Ok(module)
        }
        Found::Spec(spec) => importlib::load_spec(vm, spec),
        Found::Importlib => importlib::load_half(vm, name),
    }
}

pub(super) fn load_source(vm: &Vm, name: &Ref<Str>, file: &Ref<Str>, package: Option<Ref<Str>>) -> PyResult {
    let code = source_code(vm, file)?;
    let namespace = Dict::with_capacity(32);
    let module = import::new_module(vm, name, namespace.clone());
    let parent = if package.is_some() { Some(name.clone()) } else { split_last(name).map(|(parent, _)| parent) };
    namespace.set_name(name!("__package__"), parent.unwrap_or_else(|| Str::of("")).into());
    let locations = package.map(|folder| Value::list(vec![folder.into()]));
    if let Some(locations) = &locations {
        namespace.set_name(name!("__path__"), locations.clone());
    }
    namespace.set_name(name!("__file__"), file.to_value());
    namespace.set_name(name!("__cached__"), cache_path(file).into());
    namespace.set_name(name!("__builtins__"), vm.builtins.to_value());
    importlib::describe(vm, name, &namespace, Some(file), locations.into());
    initialise(vm, name, module, || vm.run_code(&code, &namespace, None).map(drop))
}

fn source_code(vm: &Vm, file: &Ref<Str>) -> PyResult<Ref<Code>> {
    let path = encode_os(vm, file)?;
    if let Some(embedded) = library::file(&path) {
        return embedded.code(vm, file);
    }
    let source = std::fs::read(OsStr::from_bytes(&path)).map_err(|error| vm.os_error(error, &[file.to_value()]))?;
    source::compile_bytes(vm, &source, file, SourceMode::Exec)
}

/// What `importlib.util.cache_from_source` gives for the absolute path of a `.py` file.
fn cache_path(file: &Str) -> Wtf8Buf {
    let (text, slash) = (file.text(), memchr::memrchr(b'/', file.as_bytes()).unwrap_or(0));
    let stem = &text[slash..text.len() - "py".len()];
    [&text[..slash], "/__pycache__".as_ref(), stem, CACHE_TAG.as_ref(), ".pyc".as_ref()].into_iter().collect()
}

/// Runs `body` with the module in `sys.modules`, where the body may replace it.
fn initialise(vm: &Vm, name: &Ref<Str>, module: Value, body: impl FnOnce() -> PyResult<()>) -> PyResult {
    let spec = own_attribute(&module, name!("__spec__")).unwrap_or_default();
    vm.setattr(&spec, name!("_initializing"), Value::TRUE)?;
    vm.modules.set_name(name, module);
    let outcome = body();
    let module = vm.modules.remove_name(name);
    vm.setattr(&spec, name!("_initializing"), Value::FALSE)?;
    outcome?;
    let module = module.ok_or_else(|| PyErr::new(Exc::KeyError, name.clone()))?;
    vm.modules.set_name(name, module.clone());
    Ok(module)
}

/// Puts a native module's contents in `namespace`.
pub fn fill_native_module(vm: &Vm, def: &'static ModuleDef, namespace: &Ref<Dict>) -> PyResult<()> {
    namespace.set_name(name!("__doc__"), def.doc.into());
    NativeFunction::define_all(namespace, def.name, def.functions);
    def.types.iter().for_each(|&declared| namespace.define(declared.short_name(), vm.class(declared).clone()));
    def.setup.map_or(Ok(()), |setup| setup(vm, namespace))
}

/// Makes and registers a module whose namespace the interpreter holds itself.
pub fn add_core_module(vm: &Vm, name: &Ref<Str>, namespace: &Ref<Dict>) -> Value {
    let module = import::new_module(vm, name, namespace.clone());
    importlib::describe(vm, name, namespace, None, Value::NONE);
    vm.modules.set_name(name, module.clone());
    module
}
