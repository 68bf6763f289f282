//! `sys`: the interpreter's own state.

mod facts;
mod hooks;
mod settings;
mod tracing;

use crate::object::{Flags, collector, heap};
use crate::prelude::*;
use crate::runtime::NativeFunction;
use crate::runtime::import;

pub use facts::version;

natives!(
    static FUNCTIONS: Functions;

    /// Raise SystemExit. An int is the exit status, None means 0, and anything else is printed and means 1.
    fn exit(_: &Vm, status: Option<&Value>) -> PyResult<()> {
        let Some(status) = status else { return Err(PyErr::bare(Exc::SystemExit)) };
        let arguments = status.get().cloned().unwrap_or_else(|| Tuple::of([status.clone()]));
        Err(PyErr::with_arguments(Exc::SystemExit, arguments))
    }

    /// Return the exception that is being handled, or None.
    fn exception(vm: &Vm) -> Option<Value> {
        vm.handled_exception()
    }

    /// Return the class, the value and the traceback of the exception that is being handled, or three Nones.
    fn exc_info(vm: &Vm) -> [Value; 3] {
        vm.handled_exception().map_or_else(Default::default, |exception| vm.exception_triple(exception))
    }

    /// Return the caller's frame, or the one that is `depth` calls further out.
    #[name("_getframe")]
    fn get_frame(vm: &Vm, #[default(0)] depth: i32) -> PyResult {
        let frame = vm.frame_at_depth(depth.max(0) as usize);
        frame.map(Value::from).ok_or_else(|| error!(ValueError, "call stack is not deep enough"))
    }

    /// Return the name of the module of the function that is `depth` calls out, or None.
    #[name("_getframemodulename")]
    fn get_frame_module_name(vm: &Vm, #[named(0)] depth: i32) -> Option<Value> {
        vm.frame_at_depth(depth.max(0) as usize).map(|frame| frame.function().module.get())
    }

    /// Return a dict from each thread's identifier to its innermost frame.
    #[name("_current_frames")]
    fn current_frames(vm: &Vm) -> PyResult<Ref<Dict>> {
        for_this_thread(vm, vm.frame_at_depth(0).into())
    }

    /// Return a dict from each thread's identifier to the exception that it is handling, or None.
    #[name("_current_exceptions")]
    fn current_exceptions(vm: &Vm) -> PyResult<Ref<Dict>> {
        for_this_thread(vm, vm.handled_exception().into())
    }

    /// Return the one shared string that is equal to this one, which is quicker to look up in a dict.
    fn intern(vm: &Vm, string: &Value) -> PyResult<Ref<Str>> {
        vm.expect_str(string, "intern() argument")?;
        let exact = string.exact::<Str>().map(Str::interned);
        exact.ok_or_else(|| error!(TypeError, "can't intern subclass of string"))
    }

    /// Return whether this is a string that intern() hands out.
    #[name("_is_interned")]
    fn is_interned(vm: &Vm, string: &Value) -> PyResult<bool> {
        vm.expect_str(string, "_is_interned() argument")?;
        Ok(string.header().is_some_and(|header| header.has(Flags::INTERNED)))
    }

    /// Return how many references there are to the object, that of this call included.
    fn getrefcount(vm: &Vm, object: &Value) -> u32 {
        vm.reference_count(object)
    }

    /// Return the bytes that the object itself takes, or the default if one is given and the object cannot say.
    fn getsizeof(vm: &Vm, #[named] object: &Value, #[named(omitted)] default: Option<&Value>) -> PyResult {
        let measure = || match vm.call_special(object, name!("__sizeof__"), &[])? {
            None => Ok(object.header().map_or(size_of::<Value>(), heap::size_of_object).into()),
            Some(size) if !size.is_int_like() => raise!(TypeError, "an integer is required"),
            Some(size) if vm.to_isize(&size)? < 0 => raise!(ValueError, "__sizeof__() should return >= 0"),
            Some(size) => Ok(size),
        };
        let Some(default) = default else { return measure() };
        Ok(vm.catch(Exc::TypeError, measure())?.unwrap_or_else(|| default.clone()))
    }

    /// Return how many objects are in the heap.
    fn getallocatedblocks(_: &Vm) -> usize {
        collector::count_objects()
    }

    /// Return whether the value has no count of references, and so is never freed.
    #[name("_is_immortal")]
    fn is_immortal(_: &Vm, op: &Value) -> bool {
        !op.is_object()
    }

    /// Return whether the interpreter is shutting down.
    fn is_finalizing(vm: &Vm) -> bool {
        vm.is_finalizing()
    }

    /// Do nothing: the caches of lookups in classes never need it.
    #[name("_clear_type_cache")]
    fn clear_type_cache(_: &Vm) {}

    /// Do nothing: the interpreter drops its caches by itself.
    #[name("_clear_internal_caches")]
    fn clear_internal_caches(_: &Vm) {}

    /// Remove `__dict__` and `__weakref__` from a class, as `dataclasses` does to one that it replaces.
    #[name("_clear_type_descriptors")]
    fn clear_type_descriptors(vm: &Vm, r#type: &Value) -> PyResult<()> {
        let Some(class) = r#type.exact::<Class>().filter(|class| class.def.is_none()) else {
            raise!(TypeError, "argument must be a mutable type, not {}", vm.class_of(r#type));
        };
        let _removed = [name!("__dict__"), name!("__weakref__")].map(|name| class.dict.remove_name(name));
        class.modified();
        Ok(())
    }
);

/// Fills `vm.sys`, but for the standard streams.
pub fn populate(vm: &Vm) -> PyResult<()> {
    vm.sys.reserve(128);
    vm.sys.define("__doc__", "Access to objects that the interpreter uses or maintains.");
    vm.sys.define("modules", vm.modules.clone());
    NativeFunction::define_all(&vm.sys, "sys", FUNCTIONS);
    NativeFunction::define_all(&vm.sys, "sys", settings::FUNCTIONS);
    define_submodule(vm, "sys._jit", settings::JIT);
    hooks::define(vm);
    tracing::define(vm);
    crate::runtime::import::importlib::define_hooks(&vm.sys);
    facts::define(vm)
}

/// Returns its namespace. It is not in `sys.modules`, so its functions have no `__self__`, and are declared static.
fn define_submodule(vm: &Vm, name: &'static str, functions: &'static [NativeDef]) -> Ref<Dict> {
    let namespace = Dict::with_capacity(16);
    vm.sys.define(name.trim_start_matches("sys."), import::new_module(vm, &Str::of(name), namespace.clone()));
    NativeFunction::define_all(&namespace, name, functions);
    namespace
}

fn for_this_thread(vm: &Vm, value: Value) -> PyResult<Ref<Dict>> {
    let (by_thread, thread) = (Dict::empty(), vm.call(&import::attribute(vm, "_thread", "get_ident")?, &[])?);
    vm.dict_set(&by_thread, &thread, value).map(|()| by_thread)
}
