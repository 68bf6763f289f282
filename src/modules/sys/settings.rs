//! The functions in `sys` that read and change how the interpreter behaves.

use std::cell::Cell;

use crate::builtins::generator::{AsyncGeneratorHooks, origin_tracking_depth};
use crate::modules::record::Record;
use crate::prelude::*;
use crate::runtime::digit_limit;

const ASYNC_GENERATOR_HOOKS: Record = Record::new("builtins.asyncgen_hooks", "firstiter finalizer");

/// Stored and never used, since there is one thread.
#[derive(Default)]
struct SwitchInterval(Cell<Option<f64>>);

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return how deep calls may nest before RecursionError is raised.
    fn getrecursionlimit(vm: &Vm) -> usize {
        vm.recursion_limit()
    }

    /// Set how deep calls may nest before RecursionError is raised.
    fn setrecursionlimit(vm: &Vm, limit: i32) -> PyResult<()> {
        if limit < 1 {
            raise!(ValueError, "recursion limit must be greater or equal than 1");
        }
        vm.set_recursion_limit(limit as usize)
    }

    /// Return the encoding that str.encode() and bytes.decode() use when given none.
    fn getdefaultencoding(_: &Vm) -> &'static str {
        "utf-8"
    }

    /// Return the encoding of file names.
    fn getfilesystemencoding(_: &Vm) -> &'static str {
        "utf-8"
    }

    /// Return the name of the error handler for file names that do not fit their encoding.
    fn getfilesystemencodeerrors(_: &Vm) -> &'static str {
        "surrogateescape"
    }

    /// Return the most decimal digits that an int is converted from or to. Zero means no limit.
    fn get_int_max_str_digits(vm: &Vm) -> usize {
        digit_limit::max_str_digits(vm)
    }

    /// Set the most decimal digits that an int is converted from or to. Zero means no limit.
    fn set_int_max_str_digits(vm: &Vm, #[named] maxdigits: i32) -> PyResult<()> {
        digit_limit::set_max_str_digits(vm, maxdigits.into())
    }

    /// Return the pair of functions that set_asyncgen_hooks() was given.
    fn get_asyncgen_hooks(vm: &Vm) -> PyResult {
        let hooks = vm.state::<AsyncGeneratorHooks>();
        ASYNC_GENERATOR_HOOKS.of(vm, [hooks.first_iteration.get(), hooks.finalizer.get()])
    }

    /// Set the functions that receive an asynchronous generator when it starts, and when it is dropped unfinished.
    fn set_asyncgen_hooks(
        vm: &Vm,
        #[named(omitted)] firstiter: Option<&Value>,
        #[named(omitted)] finalizer: Option<&Value>,
    ) -> PyResult<()> {
        let given = [firstiter, finalizer];
        for (name, hook) in ["firstiter", "finalizer"].into_iter().zip(given) {
            if let Some(hook) = hook.filter(|hook| !hook.is_none() && !vm.is_callable(hook)) {
                raise!(TypeError, "callable {name} expected, got {}", vm.class_of(hook));
            }
        }
        let hooks = vm.state::<AsyncGeneratorHooks>();
        for (field, hook) in [&hooks.first_iteration, &hooks.finalizer].into_iter().zip(given) {
            hook.inspect(|&hook| field.set(hook.clone()));
        }
        Ok(())
    }

    /// Return how many frames a new coroutine records in `cr_origin`.
    fn get_coroutine_origin_tracking_depth(_: &Vm) -> usize {
        origin_tracking_depth(None)
    }

    /// Set how many frames a new coroutine records in `cr_origin`.
    fn set_coroutine_origin_tracking_depth(_: &Vm, #[named] depth: i32) -> PyResult<()> {
        let Ok(depth) = usize::try_from(depth) else { raise!(ValueError, "depth must be >= 0") };
        origin_tracking_depth(Some(depth));
        Ok(())
    }

    /// Return the seconds that a thread should run before another has its turn.
    fn getswitchinterval(vm: &Vm) -> f64 {
        vm.state::<SwitchInterval>().0.get().unwrap_or(0.005)
    }

    /// Set the seconds that a thread should run before another has its turn.
    fn setswitchinterval(vm: &Vm, interval: f64) -> PyResult<()> {
        if interval <= 0.0 {
            raise!(ValueError, "switch interval must be strictly positive");
        }
        vm.state::<SwitchInterval>().0.set(Some(interval));
        Ok(())
    }

    /// Return True: Python code never runs in two threads at once.
    #[name("_is_gil_enabled")]
    fn is_gil_enabled(_: &Vm) -> bool {
        true
    }

    /// Return False: no other process can make this one run a script.
    fn is_remote_debug_enabled(_: &Vm) -> bool {
        false
    }
);

natives!(
    /// `sys._jit`, which is about a compiler to machine code. Tier 2 is none.
    pub(super) static JIT: Functions;

    /// Return False: this interpreter cannot compile to machine code.
    #[staticmethod]
    fn is_available(_: &Vm) -> bool {
        false
    }

    /// Return False: nothing will be compiled to machine code.
    #[staticmethod]
    fn is_enabled(_: &Vm) -> bool {
        false
    }

    /// Return False: the caller is not running as machine code.
    #[staticmethod]
    fn is_active(_: &Vm) -> bool {
        false
    }
);
