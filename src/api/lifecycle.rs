//! Starting and ending an interpreter. Neither runs any of the Python library unless the program needs it.

use crate::builtins;
use crate::modules::io::console;
use crate::modules::{atexit, evaluate, io, sys};
use crate::object::{Flags, collector};
use crate::prelude::*;
use crate::runtime::digit_limit;
use crate::runtime::exception::report;
use crate::runtime::finalize;
use crate::runtime::import::loader;
use crate::runtime::import::{self, importlib};
use crate::runtime::limits;
use crate::runtime::{Config, Lifecycle, NativeFunction};

/// Fills `builtins` and `sys` of a new interpreter. Returns the namespace of `__main__`.
pub fn start(vm: &Vm, config: Config) -> PyResult<Ref<Dict>> {
    let config = vm.state::<Lifecycle>().config.get_or_init(|| config);
    if let Some(limit) = config.max_str_digits {
        digit_limit::set_max_str_digits(vm, limit)?;
    }
    loader::add_core_module(vm, name!("sys"), &vm.sys);
    let builtins_module = loader::add_core_module(vm, name!("builtins"), &vm.builtins);
    builtins::namespace::populate(vm);
    NativeFunction::define_all(&vm.builtins, "builtins", evaluate::FUNCTIONS);
    NativeFunction::define_all(&vm.builtins, "builtins", io::console::FUNCTIONS);
    vm.builtins.define("__import__", NativeFunction::in_module("builtins", import::IMPORT));
    vm.builtins.define("open", io::open_function(vm));
    builtins::site::define(&vm.builtins);
    sys::populate(vm)?;
    io::console::open_standard_streams(vm)?;

    let main = Dict::with_capacity(32);
    vm.modules.set_name(name!("__main__"), import::new_module(vm, name!("__main__"), main.clone()));
    importlib::define_loader(vm, name!("__main__"), &main, None);
    main.set_name(name!("__builtins__"), builtins_module);
    if !config.warning_options.is_empty() {
        import::module(vm, "warnings")?;
    }
    limits::start(vm)?;
    Ok(main)
}

/// Runs exit callbacks and finalisers, and flushes files. Nothing is freed, so finalisers find their globals
/// intact. Returns false if standard output could not be written.
pub fn shut_down(vm: &Vm, main: &Dict) -> bool {
    if !limits::is_stopping(vm) {
        finalize::run_finalizers(vm);
        if let Some(threading) = import::imported(vm, name!("threading"))
            && let Err(error) = vm.call_method(&threading, name!("_shutdown"), &[])
        {
            report::unraisable(vm, error, "Exception ignored on threading shutdown", None);
        }
        atexit::run_callbacks(vm);
    }
    vm.state::<Lifecycle>().is_finalizing.set(true);
    finalize_survivors(vm, main);
    let flushed = console::flush_standard_stream(vm, name!("stdout"));
    let flushed =
        flushed.map_err(|error| report::unraisable(vm, error, "Exception ignored while flushing sys.stdout", None));
    for stream in [name!("stderr"), name!("__stdout__"), name!("__stderr__")] {
        _ = console::flush_standard_stream(vm, stream);
    }
    flushed.is_ok()
}

/// The globals of `__main__` go first, in order, and streams last, outer layers before inner ones.
fn finalize_survivors(vm: &Vm, main: &Dict) {
    let (mut streams, others): (Vec<_>, Vec<_>) =
        collector::objects_with(Flags::FINALIZE).into_iter().partition(|object| io::layer_of(vm, object).is_some());
    if !others.is_empty() {
        let globals =
            main.iter().map(|(_, value)| value).filter(|value| value.is_object() && io::layer_of(vm, value).is_none());
        globals.chain(others).for_each(|object| finalize::finalize(vm, &object));
        finalize::run_finalizers(vm);
    }
    streams.sort_by_cached_key(|stream| io::layer_of(vm, stream));
    for stream in streams {
        if limits::is_stopping(vm) {
            // No finaliser runs once a limit is passed, but what was written is kept.
            _ = vm.call_method(&stream, name!("flush"), &[]);
        }
        finalize::finalize(vm, &stream);
    }
}
