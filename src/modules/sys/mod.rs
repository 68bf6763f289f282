//! `sys`: the interpreter's own state.

mod facts;
mod hooks;
mod tracing;

use crate::builtins::generator::{AsyncGeneratorHooks, origin_tracking_depth};
use crate::builtins::int;
use crate::modules::record::Record;
use crate::object::{Flags, collector, heap};
use crate::prelude::*;
use crate::runtime::NativeFunction;

pub use facts::version;

const ASYNC_GENERATOR_HOOKS: Record = Record::new("builtins.asyncgen_hooks", "firstiter finalizer");

static FUNCTIONS: &[NativeDef] = &[
    def_positional("exit", 0, 1, |_, arguments| {
        Err(match arguments.first().and_then(Value::unless_none) {
            Some(status) => PyErr::with_arguments(
                Exc::SystemExit,
                status.get().cloned().unwrap_or_else(|| Tuple::from_slice(arguments)),
            ),
            None => PyErr::bare(Exc::SystemExit),
        })
    })
    .doc("Exit the interpreter by raising SystemExit(status)."),
    def0("exception", |vm| Ok(vm.handled_exception().into())),
    def0("exc_info", |vm| {
        Ok(Value::tuple(
            vm.handled_exception().map_or_else(Default::default, |exception| vm.exception_triple(exception)),
        ))
    }),
    def0("getrecursionlimit", |vm| Ok(vm.recursion_limit().into())),
    def1("setrecursionlimit", |vm, limit| match super::posix::calls::int_argument(vm, limit)? {
        ..=0 => raise!(ValueError, "recursion limit must be greater or equal than 1"),
        limit => vm.set_recursion_limit(limit as usize).map(Value::from),
    }),
    def_positional("_getframe", 0, 1, |vm, arguments| {
        let frame = vm.frame_at_depth(depth_argument(vm, arguments.first())?);
        frame.map(Value::from).ok_or_else(|| error!(ValueError, "call stack is not deep enough"))
    }),
    def_keywords("_getframemodulename", |vm, args| {
        let ([], [depth]) = args.bind("_getframemodulename", [], ["depth"])?;
        Ok(vm.frame_at_depth(depth_argument(vm, depth)?).map(|frame| frame.function().module.get()).into())
    }),
    def0("_current_frames", |vm| {
        let (frames, thread) = (Dict::empty(), vm.call(&vm.import_attribute("_thread", "get_ident")?, &[])?);
        vm.dict_set(&frames, &thread, vm.frame_at_depth(0).into()).map(|()| frames.into())
    }),
    def1("intern", |vm, text| match text.exact::<Str>() {
        Some(text) => Ok(Str::interned(text).into()),
        None => vm.expect_str(text, "intern() argument").and(Err(error!(TypeError, "can't intern subclass of string"))),
    }),
    def1("_is_interned", |vm, text| {
        vm.expect_str(text, "_is_interned() argument")?;
        Ok(text.header().is_some_and(|header| header.has(Flags::INTERNED)).into())
    }),
    def1("getrefcount", |vm, object| Ok(vm.reference_count(object).into())),
    def_keywords("getsizeof", size_of_object),
    def0("getallocatedblocks", |_| Ok(collector::count_objects().into())),
    def0("getdefaultencoding", |_| Ok("utf-8".into())),
    def0("getfilesystemencoding", |_| Ok("utf-8".into())),
    def0("getfilesystemencodeerrors", |_| Ok("surrogateescape".into())),
    def0("get_int_max_str_digits", |vm| Ok(int::max_str_digits(vm).into())),
    def_keywords("set_int_max_str_digits", |vm, args| {
        let ([limit], []) = args.bind("set_int_max_str_digits", ["maxdigits"], [])?;
        int::set_max_str_digits(vm, vm.to_i64(limit)?).map(Value::from)
    }),
    def0("get_asyncgen_hooks", |vm| {
        let hooks = vm.state::<AsyncGeneratorHooks>();
        ASYNC_GENERATOR_HOOKS.of(vm, [hooks.first_iteration.get(), hooks.finalizer.get()])
    }),
    def_keywords("set_asyncgen_hooks", set_async_generator_hooks),
    def0("get_coroutine_origin_tracking_depth", |_| Ok(origin_tracking_depth(None).into())),
    def_keywords("set_coroutine_origin_tracking_depth", |vm, args| {
        let ([depth], []) = args.bind("set_coroutine_origin_tracking_depth", ["depth"], [])?;
        let Ok(depth) = usize::try_from(vm.to_isize(depth)?) else { raise!(ValueError, "depth must be >= 0") };
        origin_tracking_depth(Some(depth));
        Ok(Value::NONE)
    }),
    def1("_is_immortal", |_, object| Ok((!object.is_object()).into())),
    def0("is_finalizing", |vm| Ok(vm.is_finalizing().into())),
    def0("_is_gil_enabled", |_| Ok(Value::TRUE)),
    def0("is_remote_debug_enabled", |_| Ok(Value::FALSE)),
    def0("_clear_type_cache", |_| Ok(Value::NONE)),
    def0("_clear_internal_caches", |_| Ok(Value::NONE)),
    def1("_clear_type_descriptors", clear_type_descriptors),
    def0("getswitchinterval", |vm| Ok(vm.state::<SwitchInterval>().0.get().unwrap_or(0.005).into())),
    def1("setswitchinterval", |vm, seconds| match vm.to_f64(seconds)? {
        seconds if seconds > 0.0 => {
            vm.state::<SwitchInterval>().0.set(Some(seconds));
            Ok(Value::NONE)
        }
        _ => raise!(ValueError, "switch interval must be strictly positive"),
    }),
];

/// Stored and never used, since there is one thread.
#[derive(Default)]
struct SwitchInterval(std::cell::Cell<Option<f64>>);

/// Fills `vm.sys`, but for the standard streams.
pub fn populate(vm: &Vm) -> PyResult<()> {
    vm.sys.reserve(128);
    vm.sys.define("__doc__", "Access to objects that the interpreter uses or maintains.");
    vm.sys.define("modules", vm.modules.clone());
    NativeFunction::define_all(&vm.sys, "sys", FUNCTIONS);
    hooks::define(vm);
    tracing::define(vm);
    crate::runtime::import::importlib::define_hooks(&vm.sys);
    facts::define(vm)
}

fn depth_argument(vm: &Vm, depth: Option<&Value>) -> PyResult<usize> {
    Ok(depth.map_or(Ok(0), |depth| vm.to_isize(depth))?.max(0) as usize)
}

fn size_of_object(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([object], [default]) = args.bind("getsizeof", ["object"], ["default"])?;
    let measure = || match vm.call_special(object, name!("__sizeof__"), &[])? {
        None => Ok(object.header().map_or(size_of::<Value>(), heap::size_of_object).into()),
        Some(size) if !size.is_int_like() => raise!(TypeError, "an integer is required"),
        Some(size) if vm.to_isize(&size)? < 0 => raise!(ValueError, "__sizeof__() should return >= 0"),
        Some(size) => Ok(size),
    };
    default.map_or_else(measure, |default| Ok(vm.catch(Exc::TypeError, measure())?.unwrap_or_else(|| default.clone())))
}

fn set_async_generator_hooks(vm: &Vm, args: Args<'_>) -> PyResult {
    const NAMES: [&str; 2] = ["firstiter", "finalizer"];
    let ([], given) = args.bind("set_asyncgen_hooks", [], NAMES)?;
    for (name, hook) in NAMES.iter().zip(given) {
        if let Some(hook) = hook.filter(|hook| !hook.is_none() && !vm.is_callable(hook)) {
            raise!(TypeError, "callable {name} expected, got {}", vm.class_of(hook));
        }
    }
    let hooks = vm.state::<AsyncGeneratorHooks>();
    for (field, hook) in [&hooks.first_iteration, &hooks.finalizer].into_iter().zip(given) {
        hook.inspect(|&hook| field.set(hook.clone()));
    }
    Ok(Value::NONE)
}

/// `dataclasses` calls this on a class that it replaces by one with slots.
fn clear_type_descriptors(vm: &Vm, class: &Value) -> PyResult {
    let Some(class) = class.exact::<Class>().filter(|class| class.def.is_none()) else {
        raise!(TypeError, "argument must be a mutable type, not {}", vm.class_of(class));
    };
    let _removed = [name!("__dict__"), name!("__weakref__")].map(|name| class.dict.remove_name(name));
    class.modified();
    Ok(Value::NONE)
}
