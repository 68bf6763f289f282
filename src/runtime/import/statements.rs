//! The `import` statements, and `__import__`.

use super::{dotted, importlib, library, own_attribute, split_last};
use crate::prelude::*;
use crate::runtime::NativeFunction;
use crate::runtime::import;
use crate::runtime::warnings;
use crate::upward::builtin::str_repr;

pub static IMPORT: &NativeDef = &FUNCTIONS[0];

natives!(
    static FUNCTIONS: Functions;

    /// Do the work of an import statement. Programs are better served by importlib.import_module().
    ///
    /// Return the top package of a dotted name, or the module itself if `fromlist` has names in it.
    /// `level` is the number of leading dots, which count from the package that `globals` belong to.
    fn __import__(
        vm: &Vm,
        #[named] name: &Value,
        #[named(omitted, "None")] globals: Option<&Value>,
        #[named] _locals: Option<&Value>,
        #[named(())] fromlist: &Value,
        #[named(0)] level: isize,
    ) -> PyResult {
        let Some(name) = name.get::<Str>() else { raise!(TypeError, "module name must be a string") };
        import(vm, name, globals, fromlist, level)
    }
);

fn import(vm: &Vm, name: &Ref<Str>, globals: Option<&Value>, fromlist: &Value, level: isize) -> PyResult {
    let absolute = match level {
        ..0 => raise!(ValueError, "level must be >= 0"),
        0 if name.is_empty() => raise!(ValueError, "Empty module name"),
        0 => name.clone(),
        _ => resolve(name, package_of(vm, globals)?, level)?,
    };
    let module = import::absolute(vm, &absolute)?;
    if !fromlist.is_none() && vm.truth(fromlist)? {
        if is_package(vm, &module)? {
            import_submodules(vm, &module, fromlist, false)?;
        }
        return Ok(module);
    }
    match memchr::memchr(b'.', name.as_bytes()) {
        None => Ok(module),
        Some(dot) => {
            let end = absolute.as_bytes().len() - (name.as_bytes().len() - dot);
            import::absolute(vm, &Str::of(&absolute.text()[..end]))
        }
    }
}

fn is_package(vm: &Vm, module: &Value) -> PyResult<bool> {
    Ok(vm.getattr_optional(module, name!("__path__"))?.is_some())
}

/// The package that relative imports in these globals start from.
fn package_of(vm: &Vm, globals: Option<&Value>) -> PyResult<Ref<Str>> {
    let no_name = || error!(KeyError, "'__name__' not in globals");
    let Some(globals) = globals.ok_or_else(no_name)?.get::<Dict>() else { raise!(TypeError, "globals must be a dict") };
    let entry = |name| globals.get_name(name).filter(|value| !value.is_none());
    let text = |value: Value, what: &str| {
        value.get::<Str>().cloned().ok_or_else(|| error!(TypeError, "{what} must be a string"))
    };
    if let Some(package) = entry(name!("__package__")) {
        return text(package, "package");
    }
    if let Some(spec) = entry(name!("__spec__")) {
        return text(vm.getattr(&spec, name!("parent"))?, "__spec__.parent");
    }
    let warning = "can't resolve package from __spec__ or __package__, falling back on __name__ and __path__";
    warnings::warn(vm, Exc::ImportWarning, warning, 1)?;
    let name = text(globals.get_name(name!("__name__")).ok_or_else(no_name)?, "__name__")?;
    if globals.find_name(name!("__path__")).is_some() {
        return Ok(name);
    }
    Ok(split_last(&name).map_or_else(|| Str::of(""), |(parent, _)| parent))
}

fn resolve(name: &Str, mut package: Ref<Str>, level: isize) -> PyResult<Ref<Str>> {
    if package.is_empty() {
        raise!(ImportError, "attempted relative import with no known parent package");
    }
    for _ in 1..level {
        let Some((parent, _)) = split_last(&package) else {
            raise!(ImportError, "attempted relative import beyond top-level package");
        };
        package = parent;
    }
    Ok(if name.is_empty() { package } else { dotted(package.text(), name.text()) })
}

/// Imports those of `names` that are not yet attributes of `package`, and are its submodules.
fn import_submodules(vm: &Vm, package: &Value, names: &Value, is_all: bool) -> PyResult<()> {
    let package_name = || vm.str(&vm.getattr(package, name!("__name__"))?);
    for item in vm.collect(names)? {
        let Some(name) = item.get::<Str>() else {
            let list = if is_all { format!("{}.__all__", package_name()?) } else { "``from list''".into() };
            raise!(TypeError, "Item in {list} must be str, not {}", vm.class_of(&item));
        };
        if *name == "*" {
            if !is_all && let Some(all) = vm.getattr_optional(package, name!("__all__"))? {
                import_submodules(vm, package, &all, true)?;
            }
        } else if vm.getattr_optional(package, &Str::interned(name))?.is_none() {
            import_if_it_exists(vm, &dotted(package_name()?.text(), name.text()))?;
        }
    }
    Ok(())
}

fn import_if_it_exists(vm: &Vm, name: &Ref<Str>) -> PyResult<()> {
    match import::absolute(vm, name) {
        Err(error) if vm.matches(&error, Exc::ModuleNotFoundError) && vm.modules.find_name(name).is_none() => {
            let exception = vm.exception_object(error);
            let is_about_it = vm.same(&vm.getattr(&exception, name!("name"))?, name.as_value())?;
            if is_about_it { Ok(()) } else { Err(PyErr::resume(exception)) }
        }
        outcome => outcome.map(drop),
    }
}

/// `IMPORT_NAME`, which honours a replaced `builtins.__import__`.
pub fn import_name(vm: &Vm, name: &Ref<Str>, globals: &Ref<Dict>, fromlist: &Value, level: &Value) -> PyResult {
    let found = match vm.current_function() {
        Some(caller) => caller.find_builtin(vm, name!("__import__"))?,
        None => vm.builtins.get_name(name!("__import__")),
    };
    let Some(function) = found else { raise!(ImportError, "__import__ not found") };
    if function.exact::<NativeFunction>().is_some_and(|function| std::ptr::eq(function.def, IMPORT)) {
        return import(vm, name, Some(globals.as_value()), fromlist, vm.to_isize(level)?);
    }
    let locals = vm.frame_at_depth(0).and_then(|frame| frame.namespace());
    vm.call(&function, &[name.to_value(), globals.to_value(), locals.into(), fromlist.clone(), level.clone()])
}

/// `IMPORT_FROM`.
pub fn import_from(vm: &Vm, module: &Value, name: &Ref<Str>) -> PyResult {
    if let Some(value) = vm.getattr_optional(module, name)? {
        return Ok(value);
    }
    let module_name = vm.getattr_optional(module, name!("__name__"))?.and_then(|name| name.get::<Str>().cloned());
    // In a circular import, a submodule is in `sys.modules` before it is an attribute of its package.
    let submodule = module_name.as_ref().and_then(|package| vm.modules.get_name(&dotted(package.text(), name.text())));
    submodule.map_or_else(|| cannot_import(vm, module, module_name, name), Ok)
}

#[cold]
fn cannot_import(vm: &Vm, module: &Value, module_name: Option<Ref<Str>>, name: &Ref<Str>) -> PyResult {
    let file = own_attribute(module, name!("__file__")).and_then(|file| file.get::<Str>().cloned());
    let shown = str_repr(vm, module_name.as_ref().unwrap_or(name!("<unknown module name>")))?;
    let circular = format!("partially initialized module {shown} (most likely due to a circular import)");
    let source = match (&file, shadowing_advice(vm, module)) {
        (_, Some(advice)) => format!("{shown} ({advice})"),
        (Some(file), _) if importlib::is_initialising(module) => format!("{circular} ({file})"),
        (None, _) if importlib::is_initialising(module) => circular,
        (Some(file), _) => format!("{shown} ({file})"),
        (None, _) => format!("{shown} (unknown location)"),
    };
    Err(error!(ImportError, "cannot import name {} from {source}", str_repr(vm, name)?)
        .with_attribute(name!("name"), module_name.into())
        .with_attribute(name!("path"), file.into())
        .with_attribute(name!("name_from"), name.to_value()))
}

/// What to suggest when a module beside the script lacks a name, and may be hiding the one that was meant.
pub fn shadowing_advice(vm: &Vm, module: &Value) -> Option<String> {
    let text = |object: &Value, name| own_attribute(object, name)?.into_exact::<Str>().ok();
    let file = text(&own_attribute(module, name!("__spec__"))?, name!("origin"))?;
    let name = text(module, name!("__name__"))?;
    let stem = std::path::Path::new(file.as_str()?.trim_end_matches("/__init__.py"));
    if stem.parent()? != vm.config().script_folder()? {
        return None;
    }
    let (file, shown) = (str_repr(vm, &file).ok()?, str_repr(vm, &name).ok()?);
    if library::top_level_modules().chain(super::native_module_names()).any(|standard| name == standard) {
        return Some(format!(
            "consider renaming {file} since it has the same name as the standard library module named {shown} \
             and prevents importing that standard library module"
        ));
    }
    importlib::is_initialising(module)
        .then(|| format!("consider renaming {file} if it has the same name as a library you intended to import"))
}

/// `from module import *`.
pub fn import_star(vm: &Vm, module: &Value, namespace: &Value) -> PyResult<()> {
    let all = vm.getattr_optional(module, name!("__all__"))?;
    let names = match &all {
        Some(all) => all.clone(),
        None => vm
            .getattr_optional(module, name!("__dict__"))?
            .ok_or_else(|| error!(ImportError, "from-import-* object has no __dict__ and no __all__"))?,
    };
    for item in vm.collect(&names)? {
        let Some(name) = item.get::<Str>() else {
            let module_name = vm.getattr(module, name!("__name__"))?;
            let Some(module_name) = module_name.get::<Str>() else {
                raise!(TypeError, "module __name__ must be a string, not {}", vm.class_of(&module_name));
            };
            let (what, list) = if all.is_some() { ("Item", "__all__") } else { ("Key", "__dict__") };
            raise!(TypeError, "{what} in {module_name}.{list} must be str, not {}", vm.class_of(&item));
        };
        if all.is_some() || !name.as_bytes().starts_with(b"_") {
            let name = Str::interned(name);
            vm.setitem(namespace, name.as_value(), vm.getattr(module, &name)?)?;
        }
    }
    Ok(())
}
