//! The functions in `sys` that a program may replace, and audit hooks.

use std::cell::RefCell;

use crate::builtins::codecs;
use crate::builtins::exceptions::unraisable::default_unraisable_hook;
use crate::modules::io::console;
use crate::prelude::*;
use crate::runtime::NativeFunction;
use crate::runtime::exception::report;
use crate::runtime::import;
use crate::runtime::warnings;

natives!(
    /// Each is also kept as `__name__`.
    static REPLACEABLE: Functions;

    /// Print the repr of a result at the prompt and keep it in `builtins._`, unless it is None.
    fn displayhook(vm: &Vm, object: &Value) -> PyResult<()> {
        if object.is_none() {
            return Ok(());
        }
        vm.builtins.set_name(name!("_"), Value::NONE);
        let (stdout, text) = (vm.sys_attribute(name!("stdout"))?, vm.repr(object)?);
        if vm.catch(Exc::UnicodeEncodeError, console::write_text(vm, &stdout, &text))?.is_none() {
            let encoding = vm.str(&vm.getattr(&stdout, name!("encoding"))?)?.to_string();
            let escaped =
                codecs::decode(vm, &codecs::encode(vm, &text, &encoding, "backslashreplace")?, &encoding, "strict")?;
            console::write_text(vm, &stdout, &escaped)?;
        }
        console::write_text(vm, &stdout, name!("\n"))?;
        vm.builtins.set_name(name!("_"), object.clone());
        Ok(())
    }

    /// Print an exception that nothing caught, with its traceback, to sys.stderr.
    fn excepthook(vm: &Vm, _exctype: &Value, value: &Value, _traceback: &Value) {
        report::print_exception(vm, value);
    }

    /// Print an exception that had nowhere to go, such as one from `__del__`, to sys.stderr.
    fn unraisablehook(vm: &Vm, unraisable: &Value) -> PyResult<()> {
        default_unraisable_hook(vm, unraisable).map(drop)
    }

    /// Call the function that $PYTHONBREAKPOINT names, or pdb.set_trace. If the variable is "0", do nothing.
    fn breakpointhook(vm: &Vm, #[forward] args: Args<'_>) -> PyResult {
        let chosen = std::env::var("PYTHONBREAKPOINT").ok();
        let chosen = chosen.filter(|name| !name.is_empty() && !vm.config().ignore_environment);
        let name = chosen.as_deref().unwrap_or("pdb.set_trace");
        if name == "0" {
            return Ok(Value::NONE);
        }
        let (module, function) = name.rsplit_once('.').unwrap_or(("builtins", name));
        match import::attribute(vm, module, function) {
            Err(error) if vm.matches(&error, Exc::ImportError) || vm.matches(&error, Exc::AttributeError) => {
                warnings::warn(
                    vm,
                    Exc::RuntimeWarning,
                    &format!("Ignoring unimportable $PYTHONBREAKPOINT: \"{name}\""),
                    1,
                )
                .map(Value::from)
            }
            function => vm.call_args(&function?, args),
        }
    }
);

/// They receive the events that Python code raises with `sys.audit`.
#[derive(Default)]
struct AuditHooks(RefCell<Vec<Value>>);

natives!(
    static AUDITING: Functions;

    /// Have `hook(event, args)` called for each later call of audit(). It cannot be removed.
    fn addaudithook(vm: &Vm, #[named] hook: &Value) {
        vm.state::<AuditHooks>().0.borrow_mut().push(hook.clone());
    }

    /// Pass the name of an event, and a tuple of the other arguments, to each audit hook.
    fn audit(vm: &Vm, event: &Ref<Str>, #[rest] args: &[Value]) -> PyResult<()> {
        let hooks = vm.state::<AuditHooks>().0.borrow().clone();
        hooks.iter().try_for_each(|hook| vm.call(hook, &[event.to_value(), Tuple::from_slice(args).into()]).map(drop))
    }
);

pub(super) fn define(vm: &Vm) {
    for def in REPLACEABLE {
        let hook = NativeFunction::in_module("sys", def);
        vm.sys.define(&format!("__{}__", def.name), hook.clone());
        vm.sys.define(def.name, hook);
    }
    NativeFunction::define_all(&vm.sys, "sys", AUDITING);
}
