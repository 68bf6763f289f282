//! The registry of codecs and error handlers. The library's `encodings` package is imported on first use.

use std::cell::Cell;

use super::handlers::built_in;
use crate::prelude::*;
use crate::runtime::NativeFunction;
use crate::runtime::import;

struct Registry {
    has_standard_codecs: Cell<bool>,
    search_functions: List,
    found: Ref<Dict>,
    handlers: Ref<Dict>,
}

impl Default for Registry {
    fn default() -> Registry {
        let handlers = Dict::empty();
        built_in().for_each(|(name, def)| handlers.define(name, NativeFunction::in_module("builtins", def)));
        Registry {
            has_standard_codecs: Cell::new(false),
            search_functions: List::default(),
            found: Dict::empty(),
            handlers,
        }
    }
}

fn codecs(vm: &Vm) -> PyResult<&Registry> {
    let registry = vm.state::<Registry>();
    if !registry.has_standard_codecs.replace(true) {
        import::module(vm, "encodings").inspect_err(|_| registry.has_standard_codecs.set(false))?;
    }
    Ok(registry)
}

/// In the order of the functions in a `CodecInfo`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Encode,
    Decode,
}

impl Direction {
    /// What comes before "ing" or "er".
    fn stem(self) -> &'static str {
        ["encod", "decod"][self as usize]
    }

    pub(super) fn wrong_result(self, vm: &Vm, encoding: &str, result: &Value) -> PyErr {
        let (stem, found, wanted) = (self.stem(), vm.class_of(result), ["bytes", "str"][self as usize]);
        let advice = format!("use codecs.{stem}e() to {stem}e to arbitrary types");
        error!(TypeError, "'{encoding}' {stem}er returned '{found}' instead of '{wanted}'; {advice}")
    }
}

/// In lower case, with one underscore for each run of punctuation between words.
pub fn normalize(encoding: &str) -> String {
    let words = encoding.split(|c: char| !c.is_ascii_alphanumeric() && c != '.').filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_ascii_lowercase()
}

pub fn register(vm: &Vm, search: &Value) -> PyResult<()> {
    if !vm.is_callable(search) {
        raise!(TypeError, "argument must be callable");
    }
    codecs(vm)?.search_functions.push(search.clone());
    Ok(())
}

pub fn unregister(vm: &Vm, search: &Value) {
    let registry = vm.state::<Registry>();
    let mut functions = registry.search_functions.borrow_mut();
    if let Some(position) = functions.iter().position(|known| known.is(search)) {
        functions.remove(position);
        registry.found.clear();
    }
}

/// The `CodecInfo` of an encoding, which is a tuple of four.
pub fn lookup(vm: &Vm, encoding: &str) -> PyResult {
    let (registry, name) = (codecs(vm)?, Str::intern(&normalize(encoding)));
    if let Some(info) = registry.found.get_name(&name) {
        return Ok(info);
    }
    for search in registry.search_functions.to_vec() {
        let info = vm.call(&search, &[name.to_value()])?;
        if info.get::<Tuple>().is_some_and(|tuple| tuple.len() == 4) {
            registry.found.set_name(&name, info.clone());
            return Ok(info);
        } else if !info.is_none() {
            raise!(TypeError, "codec search functions must return 4-tuples");
        }
    }
    raise!(LookupError, "unknown encoding: {encoding}")
}

/// Like [`lookup`], but refuses codecs that are not between text and bytes, and suggests `alternative` for them.
pub fn lookup_text(vm: &Vm, encoding: &str, alternative: &str) -> PyResult {
    let info = lookup(vm, encoding)?;
    if let Some(is_text) = vm.getattr_optional(&info, name!("_is_text_encoding"))?
        && !vm.truth(&is_text)?
    {
        raise!(LookupError, "'{encoding}' is not a text encoding; use {alternative} to handle arbitrary codecs");
    }
    Ok(info)
}

/// `codecs.encode` or `codecs.decode`.
pub fn convert(vm: &Vm, direction: Direction, input: &Value, encoding: &str, errors: Option<&str>) -> PyResult {
    apply(vm, &lookup(vm, encoding)?, direction, input, encoding, errors)
}

pub(super) fn convert_text(vm: &Vm, direction: Direction, input: &Value, encoding: &str, errors: &str) -> PyResult {
    let info = lookup_text(vm, encoding, ["codecs.encode()", "codecs.decode()"][direction as usize])?;
    apply(vm, &info, direction, input, encoding, Some(errors).filter(|&errors| errors != "strict"))
}

fn apply(vm: &Vm, info: &Value, direction: Direction, input: &Value, encoding: &str, errors: Option<&str>) -> PyResult {
    let arguments: Vec<Value> = [input.clone()].into_iter().chain(errors.map(Value::from)).collect();
    let result = (vm.call(&info.this::<Tuple>()[direction as usize], &arguments))
        .map_err(|error| vm.add_note(error, &format!("{}ing with '{encoding}' codec failed", direction.stem())))?;
    match result.get::<Tuple>().map(|tuple| &tuple[..]) {
        Some([output, _]) => Ok(output.clone()),
        _ => raise!(TypeError, "{}er must return a tuple (object, integer)", direction.stem()),
    }
}

pub fn lookup_error(vm: &Vm, name: &str) -> PyResult {
    let handler = vm.state::<Registry>().handlers.get_name(&Str::of(name));
    handler.ok_or_else(|| error!(LookupError, "unknown error handler name '{name}'"))
}

pub fn register_error(vm: &Vm, name: &str, handler: &Value) -> PyResult<()> {
    if !vm.is_callable(handler) {
        raise!(TypeError, "handler must be callable");
    }
    vm.state::<Registry>().handlers.define(name, handler.clone());
    Ok(())
}

/// Returns whether there was such a handler.
pub fn unregister_error(vm: &Vm, name: &str) -> PyResult<bool> {
    if built_in().any(|(known, _)| known == name) {
        raise!(ValueError, "cannot un-register built-in error handler '{name}'");
    }
    Ok(vm.state::<Registry>().handlers.remove_name(&Str::of(name)).is_some())
}
