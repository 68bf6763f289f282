//! `_imp`: what `importlib` asks of the interpreter. No module is frozen, and none is a C extension.

use std::cell::Cell;

use crate::prelude::*;
use crate::runtime::import::{native_module, native_module_names};

/// How many times the import lock is held. With one thread it excludes nobody.
#[derive(Default)]
struct LockDepth(Cell<usize>);

pub static MODULE: ModuleDef = ModuleDef::named("_imp")
    .doc("Low-level parts of the import machinery, as used by importlib.")
    .functions(&[
        def0("acquire_lock", |vm| {
            vm.state::<LockDepth>().0.update(|depth| depth + 1);
            Ok(Value::NONE)
        }),
        def0("release_lock", |vm| {
            let depth = &vm.state::<LockDepth>().0;
            depth.set(depth.get().checked_sub(1).ok_or_else(|| error!(RuntimeError, "not holding the import lock"))?);
            Ok(Value::NONE)
        }),
        def0("lock_held", |vm| Ok((vm.state::<LockDepth>().0.get() != 0).into())),
        def1("is_builtin", |vm, name| {
            let name = vm.expect_str(name, "is_builtin() argument")?;
            Ok(i32::from(native_module_names().any(|known| *name == known)).into())
        }),
        def1("create_builtin", create_builtin),
        def1("exec_builtin", |_, _| Ok(0.into())),
        def1("is_frozen", |_, _| Ok(Value::FALSE)),
        def_keywords("find_frozen", |_, _| Ok(Value::NONE)),
        def1("is_frozen_package", not_frozen),
        def1("get_frozen_object", not_frozen),
        def0("_frozen_module_names", |_| Ok(Value::list(Vec::new()))),
        def1("_override_frozen_modules_for_tests", |_, _| Ok(Value::NONE)),
        def0("extension_suffixes", |_| Ok(Value::list(Vec::new()))),
        def2("_fix_co_filename", |_, _, _| Ok(Value::NONE)),
        def2("source_hash", |_, _, _| raise!(NotImplementedError, "pyladder does not support .pyc files")),
    ])
    .setup(|_, namespace| {
        namespace.define("pyc_magic_number_token", u32::from_le_bytes(*b"PL\r\n"));
        namespace.define("check_hash_based_pycs", "default");
        Ok(())
    });

fn create_builtin(vm: &Vm, spec: &Value) -> PyResult {
    let name = vm.getattr(spec, name!("name"))?;
    let name = vm.expect_str(&name, "name")?;
    let Some(def) = native_module(name) else { return Ok(vm.imported(name).into()) };
    let namespace = Dict::empty();
    let module = vm.new_module(name, namespace.clone());
    vm.fill_native_module(def, &namespace).map(|()| module)
}

fn not_frozen(vm: &Vm, name: &Value) -> PyResult {
    Err(error!(ImportError, "No such frozen object named {}", vm.repr(name)?)
        .with_attribute(name!("name"), name.clone()))
}
