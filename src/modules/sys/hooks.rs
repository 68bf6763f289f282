//! The functions in `sys` that a program may replace, and audit hooks.

use std::cell::RefCell;

use crate::builtins::exceptions::unraisable::default_unraisable_hook;
use crate::modules::io::console;
use crate::prelude::*;
use crate::runtime::NativeFunction;

/// Each is also kept as `__name__`.
static REPLACEABLE: &[NativeDef] = &[
    def1("displayhook", display),
    def3("excepthook", |vm, _, exception, _| {
        vm.print_exception(exception);
        Ok(Value::NONE)
    }),
    def1("unraisablehook", default_unraisable_hook),
    def_keywords("breakpointhook", breakpoint),
];

/// They receive the events that Python code raises with `sys.audit`.
#[derive(Default)]
struct AuditHooks(RefCell<Vec<Value>>);

static AUDITING: &[NativeDef] = &[
    def1("addaudithook", |vm, hook| {
        vm.state::<AuditHooks>().0.borrow_mut().push(hook.clone());
        Ok(Value::NONE)
    }),
    def_positional("audit", 1, usize::MAX, |vm, arguments| {
        vm.expect_str(&arguments[0], "audit() argument 1")?;
        let hooks = vm.state::<AuditHooks>().0.borrow().clone();
        for hook in hooks {
            vm.call(&hook, &[arguments[0].clone(), Tuple::from_slice(&arguments[1..]).into()])?;
        }
        Ok(Value::NONE)
    }),
];

pub(super) fn define(vm: &Vm) {
    for def in REPLACEABLE {
        let hook = NativeFunction::in_module("sys", def);
        vm.sys.define(&format!("__{}__", def.name), hook.clone());
        vm.sys.define(def.name, hook);
    }
    NativeFunction::define_all(&vm.sys, "sys", AUDITING);
}

fn display(vm: &Vm, value: &Value) -> PyResult {
    if value.is_none() {
        return Ok(Value::NONE);
    }
    vm.builtins.set_name(name!("_"), Value::NONE);
    let (stdout, text) = (vm.sys_attribute(name!("stdout"))?, vm.repr(value)?);
    if vm.catch(Exc::UnicodeEncodeError, console::write_text(vm, &stdout, &text))?.is_none() {
        let encoding = vm.str(&vm.getattr(&stdout, name!("encoding"))?)?.to_string();
        console::write_text(
            vm,
            &stdout,
            &vm.decode(&vm.encode(&text, &encoding, "backslashreplace")?, &encoding, "strict")?,
        )?;
    }
    console::write_text(vm, &stdout, name!("\n"))?;
    vm.builtins.set_name(name!("_"), value.clone());
    Ok(Value::NONE)
}

fn breakpoint(vm: &Vm, args: Args<'_>) -> PyResult {
    let chosen =
        std::env::var("PYTHONBREAKPOINT").ok().filter(|name| !name.is_empty() && !vm.config().ignore_environment);
    let name = chosen.as_deref().unwrap_or("pdb.set_trace");
    if name == "0" {
        return Ok(Value::NONE);
    }
    let (module, function) = name.rsplit_once('.').unwrap_or(("builtins", name));
    match vm.import_attribute(module, function) {
        Err(error) if vm.matches(&error, Exc::ImportError) || vm.matches(&error, Exc::AttributeError) => vm
            .warn(Exc::RuntimeWarning, &format!("Ignoring unimportable $PYTHONBREAKPOINT: \"{name}\""), 1)
            .map(Value::from),
        function => vm.call_args(&function?, args),
    }
}
