//! Starting and ending an interpreter. Neither runs any of the Python library unless the program needs it.

use std::cell::{Cell, OnceCell};

use super::import::{self, importlib};
use super::{Config, NativeFunction};
use crate::builtins;
use crate::modules::{atexit, io, sys};
use crate::object::{Flags, collector};
use crate::prelude::*;

#[derive(Default)]
struct Lifecycle {
    config: OnceCell<Config>,
    is_finalizing: Cell<bool>,
}

impl Vm {
    /// Fills `builtins` and `sys` of a new interpreter. Returns the namespace of `__main__`.
    pub fn start(&self, config: Config) -> PyResult<Ref<Dict>> {
        let config = self.state::<Lifecycle>().config.get_or_init(|| config);
        if let Some(limit) = config.max_str_digits {
            builtins::int::set_max_str_digits(self, limit)?;
        }
        self.add_core_module(name!("sys"), &self.sys);
        let builtins_module = self.add_core_module(name!("builtins"), &self.builtins);
        builtins::namespace::populate(self);
        NativeFunction::define_all(&self.builtins, "builtins", io::console::FUNCTIONS);
        self.builtins.define("__import__", NativeFunction::in_module("builtins", &import::IMPORT));
        self.builtins.define("open", io::open_function(self));
        builtins::site::define(&self.builtins);
        sys::populate(self)?;
        io::console::open_standard_streams(self)?;

        let main = Dict::with_capacity(32);
        self.modules.set_name(name!("__main__"), self.new_module(name!("__main__"), main.clone()));
        importlib::define_loader(self, name!("__main__"), &main, None);
        main.set_name(name!("__builtins__"), builtins_module);
        if !config.warning_options.is_empty() {
            self.import("warnings")?;
        }
        self.start_limits()?;
        Ok(main)
    }

    pub fn config(&self) -> &Config {
        self.state::<Lifecycle>().config.get_or_init(Config::default)
    }

    pub fn is_finalizing(&self) -> bool {
        self.state::<Lifecycle>().is_finalizing.get()
    }

    /// Runs exit callbacks and finalisers, and flushes files. Nothing is freed, so finalisers find their globals
    /// intact. Returns false if standard output could not be written.
    pub fn shut_down(&self, main: &Dict) -> bool {
        if !self.is_stopping() {
            self.run_finalizers();
            if let Some(threading) = self.imported(name!("threading"))
                && let Err(error) = self.call_method(&threading, name!("_shutdown"), &[])
            {
                self.report_unraisable(error, "Exception ignored on threading shutdown", None);
            }
            atexit::run_callbacks(self);
        }
        self.state::<Lifecycle>().is_finalizing.set(true);
        self.finalize_survivors(main);
        let flushed = self.flush_standard_stream(name!("stdout"));
        let flushed =
            flushed.map_err(|error| self.report_unraisable(error, "Exception ignored while flushing sys.stdout", None));
        for stream in [name!("stderr"), name!("__stdout__"), name!("__stderr__")] {
            _ = self.flush_standard_stream(stream);
        }
        flushed.is_ok()
    }

    /// The globals of `__main__` go first, in order, and streams last, outer layers before inner ones.
    fn finalize_survivors(&self, main: &Dict) {
        let (mut streams, others): (Vec<_>, Vec<_>) = collector::objects_with(Flags::FINALIZE)
            .into_iter()
            .partition(|object| io::layer_of(self, object).is_some());
        if !others.is_empty() {
            let globals = main
                .iter()
                .map(|(_, value)| value)
                .filter(|value| value.is_object() && io::layer_of(self, value).is_none());
            globals.chain(others).for_each(|object| self.finalize(&object));
            self.run_finalizers();
        }
        streams.sort_by_cached_key(|stream| io::layer_of(self, stream));
        for stream in streams {
            if self.is_stopping() {
                // No finaliser runs once a limit is passed, but what was written is kept.
                _ = self.call_method(&stream, name!("flush"), &[]);
            }
            self.finalize(&stream);
        }
    }
}
