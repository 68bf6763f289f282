//! `_imp`: what `importlib` asks of the interpreter. No module is frozen, and none is a C extension.

use std::cell::Cell;

use crate::prelude::*;
use crate::runtime::import;
use crate::runtime::import::loader;
use crate::runtime::import::{native_module, native_module_names};

/// How many times the import lock is held. With one thread it excludes nobody.
#[derive(Default)]
struct LockDepth(Cell<usize>);

pub static MODULE: ModuleDef = ModuleDef::named("_imp")
    .doc("Low-level parts of the import machinery, as used by importlib.")
    .functions(FUNCTIONS)
    .setup(|_, namespace| {
        namespace.define("pyc_magic_number_token", u32::from_le_bytes(*b"PL\r\n"));
        namespace.define("check_hash_based_pycs", "default");
        Ok(())
    });

natives!(
    static FUNCTIONS: Functions;

    /// Take the import lock, which may be held several times over.
    fn acquire_lock(vm: &Vm) {
        vm.state::<LockDepth>().0.update(|depth| depth + 1);
    }

    /// Give up one hold on the import lock.
    fn release_lock(vm: &Vm) -> PyResult<()> {
        let depth = &vm.state::<LockDepth>().0;
        depth.set(depth.get().checked_sub(1).ok_or_else(|| error!(RuntimeError, "not holding the import lock"))?);
        Ok(())
    }

    /// Return whether the import lock is held.
    fn lock_held(vm: &Vm) -> bool {
        vm.state::<LockDepth>().0.get() != 0
    }

    /// Return 1 if there is a native module of this name, or else 0.
    fn is_builtin(_: &Vm, name: &Ref<Str>) -> i32 {
        native_module_names().any(|known| *name == known).into()
    }

    /// Make and fill the native module that the spec names.
    fn create_builtin(vm: &Vm, spec: &Value) -> PyResult {
        let name = vm.getattr(spec, name!("name"))?;
        let name = vm.expect_str(&name, "name")?;
        let Some(def) = native_module(name) else { return Ok(import::imported(vm, name).into()) };
        let namespace = Dict::empty();
        let module = import::new_module(vm, name, namespace.clone());
        loader::fill_native_module(vm, def, &namespace).map(|()| module)
    }

    /// Return 0: create_builtin() leaves nothing to do.
    fn exec_builtin(_: &Vm, _mod: &Value) -> i32 {
        0
    }

    /// Return False: no module is frozen.
    fn is_frozen(_: &Vm, _name: &Ref<Str>) -> bool {
        false
    }

    /// Return None: no module is frozen.
    fn find_frozen(_: &Vm, _name: &Ref<Str>, #[keyword(False)] _withdata: bool) {}

    /// Raise ImportError: no module is frozen.
    fn is_frozen_package(vm: &Vm, name: &Ref<Str>) -> PyResult {
        let error = error!(ImportError, "No such frozen object named {}", vm.repr(name.as_value())?);
        Err(error.with_attribute(name!("name"), name.to_value()))
    }

    /// Raise ImportError: no module is frozen.
    fn get_frozen_object(vm: &Vm, name: &Ref<Str>, _data: Option<&Value>) -> PyResult {
        is_frozen_package(vm, name)
    }

    /// Return an empty list: no module is frozen.
    fn _frozen_module_names(_: &Vm) -> Vec<Value> {
        Vec::new()
    }

    /// Do nothing: no module is frozen.
    fn _override_frozen_modules_for_tests(_: &Vm, _override: i32) {}

    /// Return an empty list: C extensions cannot be loaded.
    fn extension_suffixes(_: &Vm) -> Vec<Value> {
        Vec::new()
    }

    /// Do nothing: code never comes from a .pyc file, so its file name is right.
    fn _fix_co_filename(_: &Vm, _code: &Value, _path: &Value) {}

    /// Raise NotImplementedError: the hash serves only .pyc files.
    fn source_hash(_: &Vm, #[named] _key: &Value, #[named] _source: &Value) -> PyResult {
        raise!(NotImplementedError, "pyladder does not support .pyc files")
    }
);
