//! The `_warnings` module.

use super::contextvars;
use crate::prelude::*;
use crate::runtime::import;
use crate::runtime::warnings::{Place, State, issue, settings};

pub static MODULE: ModuleDef =
    ModuleDef::named("_warnings").doc("The filtering of warnings.").functions(FUNCTIONS).setup(|vm, namespace| {
        let settings = settings(vm);
        namespace.define("filters", settings.filters.get());
        namespace.define("_onceregistry", settings.once_registry.get());
        namespace.define("_defaultaction", settings.default_action.get());
        namespace.define(
            "_warnings_context",
            settings.context.get_or_init(|| contextvars::new_variable("_warnings_context")).clone(),
        );
        Ok(())
    });

natives!(
    static FUNCTIONS: Functions;

    /// Show, ignore or raise a warning, as the filters say. It is blamed on the line that is `stacklevel` calls out.
    fn warn(
        vm: &Vm,
        #[named] message: &Value,
        #[named] category: Option<&Value>,
        #[named(1)] stacklevel: i64,
        #[named(None)] source: &Value,
        #[keyword(())] skip_file_prefixes: &Ref<Tuple>,
    ) -> PyResult<()> {
        let category = match category {
            _ if vm.is_exception_of(message, Exc::Warning) => vm.class_of(message).into(),
            Some(category) => category.clone(),
            None => vm.exception_class(Exc::UserWarning).to_value(),
        };
        if !category.exact::<Class>().is_some_and(|class| class.is_subclass_of(vm.exception_class(Exc::Warning))) {
            raise!(TypeError, "category must be a Warning subclass, not '{}'", vm.class_of(&category));
        }
        if let Some(other) = skip_file_prefixes.iter().find(|prefix| prefix.get::<Str>().is_none()) {
            raise!(TypeError, "Found non-str '{}' in skip_file_prefixes.", vm.class_of(other));
        }
        let level = if skip_file_prefixes.is_empty() { stacklevel } else { stacklevel.max(2) };
        issue(vm, message, &category, &Place::at_level(vm, level, skip_file_prefixes), source)
    }

    /// Like warn(), for a given line of a file. The loader in `module_globals` may supply the text of that line.
    fn warn_explicit(
        vm: &Vm,
        #[named] message: &Value,
        #[named] category: &Value,
        #[named] filename: &Ref<Str>,
        #[named] lineno: i32,
        #[named(omitted)] module: Option<&Value>,
        #[named(None)] registry: &Value,
        #[named] module_globals: Option<&Value>,
        #[named(None)] source: &Value,
    ) -> PyResult<()> {
        let mut place = Place::in_file(filename, lineno.into());
        if let Some(globals) = module_globals {
            place.text = line_from_loader(vm, globals, lineno)?.into();
        }
        place.module = module.cloned().unwrap_or(place.module);
        place.registry = registry.clone();
        issue(vm, message, category, &place, source)
    }

    /// Note that the filters have changed, so that warnings which were shown once may be shown again.
    #[name("_filters_mutated_lock_held")]
    fn filters_mutated(vm: &Vm) {
        let version = &vm.state::<State>().filters_version;
        version.set(version.get() + 1);
    }

    /// Take the lock on the filters. With one thread there is nobody to lock out.
    #[name("_acquire_lock")]
    fn acquire_lock(_: &Vm) {}

    /// Give up the lock on the filters.
    #[name("_release_lock")]
    fn release_lock(_: &Vm) {}
);

/// A line of the source of the module that has those globals, if its loader can tell.
fn line_from_loader(vm: &Vm, globals: &Value, line: i32) -> PyResult<Option<Value>> {
    let Some(namespace) = globals.get::<Dict>() else {
        raise!(TypeError, "module_globals must be a dict, not '{}'", vm.class_of(globals));
    };
    let find_loader = import::attribute(vm, "_frozen_importlib_external", "_bless_my_loader")?;
    let loader = vm.call(&find_loader, std::slice::from_ref(globals))?;
    // Under `-m`, the loader knows `__main__` by the name in its spec.
    let spec = Value::from(namespace.get_name(name!("__spec__")));
    let name = vm.getattr_optional(&spec, name!("name"))?.filter(|name| !name.is_none());
    let Some(name) = name.or_else(|| namespace.get_name(name!("__name__"))) else { return Ok(None) };
    let Some(get_source) = vm.getattr_optional(&loader, name!("get_source"))? else { return Ok(None) };
    let source = Value::from(vm.catch(Exc::ImportError, vm.call(&get_source, &[name]))?);
    if source.is_none() {
        return Ok(None);
    }
    let Some(source) = source.get::<Str>() else { raise!(TypeError, "must be str, not {}", vm.class_of(&source)) };
    let lines = vm.collect(&vm.call_method(source.as_value(), name!("splitlines"), &[])?)?;
    Ok(usize::try_from(i64::from(line) - 1).ok().and_then(|index| lines.into_iter().nth(index)))
}
