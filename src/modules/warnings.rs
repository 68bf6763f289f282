//! The `_warnings` module.

use super::contextvars;
use crate::prelude::*;
use crate::runtime::warnings::{Place, State, issue, settings};

pub static MODULE: ModuleDef = ModuleDef::named("_warnings")
    .doc("The filtering of warnings.")
    .functions(&[
        def_keywords("warn", warn).doc("Issue a warning, or maybe ignore it or raise an exception."),
        def_keywords("warn_explicit", warn_explicit).doc("Issue a warning that comes from a given place."),
        def0("_filters_mutated_lock_held", |vm| {
            let version = &vm.state::<State>().filters_version;
            version.set(version.get() + 1);
            Ok(Value::NONE)
        }),
        // With one thread there is nobody to lock out.
        def0("_acquire_lock", |_| Ok(Value::NONE)),
        def0("_release_lock", |_| Ok(Value::NONE)),
    ])
    .setup(|vm, namespace| {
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

fn warn(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([message], [category, level, source, skipped]) =
        args.bind("warn", ["message"], ["category", "stacklevel", "source", "*skip_file_prefixes"])?;
    let level = level.map_or(Ok(1), |level| vm.to_i64(level))?;
    let category = match category.and_then(Value::unless_none) {
        _ if vm.is_exception_of(message, Exc::Warning) => vm.class_of(message).into(),
        Some(category) => category.clone(),
        None => vm.exception_class(Exc::UserWarning).to_value(),
    };
    if !category.exact::<Class>().is_some_and(|class| class.is_subclass_of(vm.exception_class(Exc::Warning))) {
        raise!(TypeError, "category must be a Warning subclass, not '{}'", vm.class_of(&category));
    }
    let skipped = match skipped.map(|skipped| (skipped.get::<Tuple>(), vm.class_of(skipped))) {
        Some((None, class)) => raise!(TypeError, "warn() argument 'skip_file_prefixes' must be tuple, not {class}"),
        Some((Some(prefixes), _)) => &prefixes[..],
        None => &[],
    };
    if let Some(other) = skipped.iter().find(|prefix| prefix.get::<Str>().is_none()) {
        raise!(TypeError, "Found non-str '{}' in skip_file_prefixes.", vm.class_of(other));
    }
    let place = Place::at_level(vm, if skipped.is_empty() { level } else { level.max(2) }, skipped);
    issue(vm, message, &category, &place, &source.cloned().into()).map(Value::from)
}

fn warn_explicit(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([message, category, filename, line], [module, registry, globals, source]) = args.bind(
        "warn_explicit",
        ["message", "category", "filename", "lineno"],
        ["module", "registry", "module_globals", "source"],
    )?;
    let mut place = Place::in_file(vm.expect_str(filename, "warn_explicit() argument 'filename'")?, vm.to_i64(line)?);
    if let Some(globals) = globals.filter(|globals| !globals.is_none() && globals.get::<Dict>().is_none()) {
        raise!(TypeError, "module_globals must be a dict, not '{}'", vm.class_of(globals));
    }
    place.module = module.cloned().unwrap_or(place.module);
    place.registry = registry.cloned().into();
    issue(vm, message, category, &place, &source.cloned().into()).map(Value::from)
}
