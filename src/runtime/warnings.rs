//! Filtering and showing warnings. One that is filtered out imports nothing.

use std::cell::{Cell, OnceCell};

use crate::prelude::*;
use crate::runtime::FrameObject;
use crate::runtime::exception::source_line;
use crate::runtime::finalize;
use crate::runtime::import;

#[derive(Default)]
pub struct State {
    settings: OnceCell<Settings>,
    pub filters_version: Cell<i64>,
}

/// The last values seen in the `warnings` module, where programs may replace them.
pub struct Settings {
    pub filters: Field,
    pub once_registry: Field,
    pub default_action: Field,
    /// A context variable, which the `_warnings` module makes.
    pub context: OnceCell<Value>,
}

pub fn settings(vm: &Vm) -> &Settings {
    let filter = |action: &str, category, module: Option<&str>| {
        Value::tuple([action.into(), Value::NONE, vm.exception_class(category).to_value(), module.into(), 0.into()])
    };
    vm.state::<State>().settings.get_or_init(|| {
        let ignored =
            [Exc::DeprecationWarning, Exc::PendingDeprecationWarning, Exc::ImportWarning, Exc::ResourceWarning];
        let mut filters = vec![filter("default", Exc::DeprecationWarning, Some("__main__"))];
        filters.extend(ignored.map(|category| filter("ignore", category, None)));
        Settings {
            filters: Field::new(Value::list(filters)),
            once_registry: Field::new(Dict::empty().into()),
            default_action: Field::new("default".into()),
            context: OnceCell::new(),
        }
    })
}

/// An attribute of the `warnings` module, if that has been imported.
fn library_attribute(vm: &Vm, name: &Ref<Str>) -> PyResult<Option<Value>> {
    vm.modules.get_name(name!("warnings")).map_or(Ok(None), |module| vm.getattr_optional(&module, name))
}

fn current_setting(vm: &Vm, name: &Ref<Str>, last_seen: &Field) -> PyResult {
    if let Some(value) = library_attribute(vm, name)? {
        last_seen.set(value);
    }
    Ok(last_seen.get())
}

/// Where a warning is said to come from.
pub struct Place {
    filename: Value,
    line: i64,
    /// The text of that line, or `None` if it is to be read from the file.
    pub text: Value,
    pub module: Value,
    /// The record of warnings already shown there: a dict, or `None`.
    pub registry: Value,
}

impl Place {
    /// Frames of the import system, and those from files with one of `skipped` prefixes, do not count as levels.
    pub fn at_level(vm: &Vm, level: i64, skipped: &[Value]) -> Place {
        let is_skipped = |frame: &FrameObject| {
            let filename = frame.code().filename.clone();
            let has_prefix = |prefix: &Ref<Str>| filename.as_bytes().starts_with(prefix.as_bytes());
            is_import_system(frame) || skipped.iter().filter_map(Value::get::<Str>).any(has_prefix)
        };
        let first = vm.frame_at_depth(0);
        let counts_all = first.as_ref().is_some_and(|frame| is_import_system(frame));
        let frame = std::iter::successors(first, |frame| frame.back(vm))
            .enumerate()
            .filter(|(depth, frame)| *depth == 0 || counts_all || !is_skipped(frame))
            .nth(level.max(1) as usize - 1);
        let (globals, filename, line) = match frame {
            Some((_, frame)) => {
                (frame.function().globals.clone(), frame.code().filename.to_value(), finalize::blamed_line(vm, &frame))
            }
            None => (vm.sys.clone(), "<sys>".into(), 0),
        };
        let registry = globals.get_name(name!("__warningregistry__")).unwrap_or_else(|| {
            let registry = Dict::empty();
            globals.set_name(name!("__warningregistry__"), registry.to_value());
            registry.into()
        });
        let module = globals.get_name(name!("__name__")).filter(|name| name.is_none() || name.get::<Str>().is_some());
        let module = module.unwrap_or_else(|| "<string>".into());
        Place { filename, line: line.into(), text: Value::NONE, module, registry }
    }

    /// A place whose module is named after its file.
    pub fn in_file(filename: &Ref<Str>, line: i64) -> Place {
        let module = match filename.as_bytes() {
            [] => Str::of("<unknown>"),
            [.., b'.', b'p', b'y'] => filename.substring(0, filename.len() - ".py".len()),
            _ => filename.clone(),
        };
        Place { filename: filename.to_value(), line, text: Value::NONE, module: module.into(), registry: Value::NONE }
    }
}

fn is_import_system(frame: &FrameObject) -> bool {
    frame.code().filename.as_str().is_some_and(|name| name.contains("importlib") && name.contains("_bootstrap"))
}

/// `warnings.warn(message, category, stack_level)`, where level 1 is the running Python frame.
pub fn warn(vm: &Vm, category: Exc, message: &str, stack_level: usize) -> PyResult<()> {
    let place = Place::at_level(vm, stack_level as i64, &[]);
    issue(vm, &message.into(), vm.exception_class(category).as_value(), &place, &Value::NONE)
}

/// A warning about a line of a file that is not running, such as one being compiled.
pub fn warn_at(vm: &Vm, category: Exc, message: &str, filename: &Ref<Str>, line: u32) -> PyResult<()> {
    let place = Place::in_file(filename, line.into());
    issue(vm, &message.into(), vm.exception_class(category).as_value(), &place, &Value::NONE)
}

pub fn issue(vm: &Vm, message: &Value, category: &Value, place: &Place, source: &Value) -> PyResult<()> {
    if place.module.is_none() {
        // The module is being torn down.
        return Ok(());
    }
    let registry = place.registry.get::<Dict>();
    if registry.is_none() && !place.registry.is_none() {
        raise!(TypeError, "'registry' must be a dict or None");
    }
    let (warning, text, category) = if vm.is_exception_of(message, Exc::Warning) {
        (message.clone(), vm.str(message)?.into(), vm.class_of(message).into())
    } else {
        (vm.call(category, std::slice::from_ref(message))?, message.clone(), category.clone())
    };
    let key = Value::tuple([text.clone(), category.clone(), place.line.into()]);
    if let Some(registry) = registry
        && is_recorded(vm, registry, &key)?
    {
        return Ok(());
    }
    let (action, filter) = action_for(vm, &text, &category, place)?;
    let wider_registry = match action.as_str().unwrap_or_default() {
        "error" => return Err(vm.raise(&warning)),
        "ignore" => return Ok(()),
        "always" | "all" => return show(vm, warning, &text, category, place, source),
        "default" => None,
        "module" => registry.cloned(),
        "once" => Some(once_registry(vm)?),
        _ => {
            let (action, filter) = (vm.repr(action.as_value())?, vm.repr(&filter)?);
            raise!(RuntimeError, "Unrecognized action ({action}) in warnings.filters:\n {filter}")
        }
    };
    registry.map_or(Ok(()), |registry| vm.dict_set(registry, &key, Value::TRUE))?;
    if let Some(registry) = wider_registry {
        let on_any_line = Value::tuple([text.clone(), category.clone()]);
        if is_recorded(vm, &registry, &on_any_line)? {
            return Ok(());
        }
        vm.dict_set(&registry, &on_any_line, Value::TRUE)?;
    }
    show(vm, warning, &text, category, place, source)
}

fn once_registry(vm: &Vm) -> PyResult<Ref<Dict>> {
    let registry = current_setting(vm, name!("onceregistry"), &settings(vm).once_registry)?;
    let wrong_type = || error!(TypeError, "_warnings.onceregistry must be a dict, not '{}'", vm.class_of(&registry));
    registry.get::<Dict>().cloned().ok_or_else(wrong_type)
}

/// A registry is emptied when the filters have changed since it was last used.
fn is_recorded(vm: &Vm, registry: &Dict, key: &Value) -> PyResult<bool> {
    let version = vm.state::<State>().filters_version.get();
    if registry.get_name(name!("version")).and_then(|known| known.as_small_int()) != Some(version) {
        registry.clear();
        registry.set_name(name!("version"), version.into());
    }
    vm.dict_get(registry, key)?.map_or(Ok(false), |mark| vm.truth(&mark))
}

/// The action for a warning, and the filter that chose it.
fn action_for(vm: &Vm, text: &Value, category: &Value, place: &Place) -> PyResult<(Ref<Str>, Value)> {
    let settings = settings(vm);
    let context = settings.context.get().map(|variable| vm.call_method(variable, name!("get"), &[Value::NONE]));
    let filters = match context.transpose()?.filter(|context| !context.is_none()) {
        Some(context) => vm.getattr(&context, name!("_filters"))?,
        None => current_setting(vm, name!("filters"), &settings.filters)?,
    };
    let Some(filters) = filters.get::<List>() else { raise!(ValueError, "_warnings.filters must be a list") };
    for (index, filter) in filters.to_vec().into_iter().enumerate() {
        let Some([action, message, class, module, line]) = filter.get::<Tuple>().map(|parts| &parts[..]) else {
            raise!(ValueError, "_warnings.filters item {index} isn't a 5-tuple");
        };
        let Some(action) = action.get::<Str>().cloned() else {
            raise!(TypeError, "action must be a string, not '{}'", vm.class_of(action));
        };
        if is_match(vm, message, text)?
            && is_match(vm, module, &place.module)?
            && vm.issubclass(category, class)?
            && [0, place.line].contains(&vm.to_i64(line)?)
        {
            return Ok((action, filter));
        }
    }
    let action = current_setting(vm, name!("defaultaction"), &settings.default_action)?;
    match action.get::<Str>() {
        Some(action) => Ok((action.clone(), Value::NONE)),
        None => raise!(TypeError, "_warnings.defaultaction must be a string, not '{}'", vm.class_of(&action)),
    }
}

/// A pattern is `None`, an exact string, or a compiled regular expression.
fn is_match(vm: &Vm, pattern: &Value, text: &Value) -> PyResult<bool> {
    match pattern.kind() {
        Kind::None => Ok(true),
        Kind::Str => vm.same(pattern, text),
        _ => vm.truth(&vm.call_method(pattern, name!("match"), std::slice::from_ref(text))?),
    }
}

fn show(vm: &Vm, warning: Value, text: &Value, category: Value, place: &Place, source: &Value) -> PyResult<()> {
    if !source.is_none() {
        // Only the library can say where the object was allocated.
        vm.catch(Exc::ImportError, import::module(vm, "warnings"))?;
    }
    let Some(show) = library_attribute(vm, name!("_showwarnmsg"))? else {
        let (filename, category) = (vm.str(&place.filename)?, vm.str(&vm.getattr(&category, name!("__name__"))?)?);
        let given = place.text.get::<Str>().map(|line| line.to_string().trim().to_owned());
        let source =
            given.or_else(|| source_line(&filename, place.line)).map(|line| format!("  {line}\n")).unwrap_or_default();
        vm.write_stderr(&format!("{filename}:{}: {category}: {}\n{source}", place.line, vm.str(text)?));
        return Ok(());
    };
    if !vm.is_callable(&show) {
        raise!(TypeError, "warnings._showwarnmsg() must be set to a callable");
    }
    let Some(record) = library_attribute(vm, name!("WarningMessage"))? else {
        raise!(RuntimeError, "unable to get warnings.WarningMessage");
    };
    let fields =
        [warning, category, place.filename.clone(), place.line.into(), Value::NONE, place.text.clone(), source.clone()];
    vm.call(&show, &[vm.call(&record, &fields)?]).map(drop)
}
