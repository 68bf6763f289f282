//! `_pickle`: the pickler and the unpickler that `pickle` uses when it can.

mod buffer;
mod hook;
mod input;
mod load;
mod load_containers;
mod load_objects;
mod load_text;
mod memo;
mod names;
mod opcodes;
mod output;
mod pickler;
mod save;
mod save_containers;
mod save_globals;
mod save_reduced;
mod save_strings;
mod stack;
mod unpickler;

use std::cell::OnceCell;

use input::Input;
use pickler::Settings;
use unpickler::Source;

use crate::builtins::buffer::to_bytes;
use crate::prelude::*;
use crate::runtime::import;

const HIGHEST_PROTOCOL: u8 = 5;
const DEFAULT_PROTOCOL: u8 = 5;

pub static MODULE: ModuleDef = ModuleDef::named("_pickle")
    .doc("The native implementation of the pickle module.")
    .types(&[&pickler::PICKLER, &unpickler::UNPICKLER, &buffer::PICKLE_BUFFER])
    .functions(FUNCTIONS)
    .setup(|vm, namespace| {
        let fresh = Shared::new(vm)?;
        let shared = vm.state::<OnceCell<Shared>>().get_or_init(|| fresh);
        namespace.define("PickleError", shared.pickle_error.clone());
        namespace.define("PicklingError", shared.pickling_error.clone());
        namespace.define("UnpicklingError", shared.unpickling_error.clone());
        Ok(())
    });

natives!(
    static FUNCTIONS: Functions;

    /// Pickle `obj` into a binary file. A negative protocol means the highest.
    fn dump(
        vm: &Vm,
        #[named] obj: &Value,
        #[named] file: &Value,
        #[named] protocol: Option<i64>,
        #[keyword(True)] fix_imports: bool,
        #[keyword] buffer_callback: Option<&Value>,
    ) -> PyResult {
        Settings::new(vm, Some(file), protocol, fix_imports, buffer_callback)?.dump_once(vm, obj)
    }

    /// Pickle `obj` into a bytes object. A negative protocol means the highest.
    fn dumps(
        vm: &Vm,
        #[named] obj: &Value,
        #[named] protocol: Option<i64>,
        #[keyword(True)] fix_imports: bool,
        #[keyword] buffer_callback: Option<&Value>,
    ) -> PyResult {
        Settings::new(vm, None, protocol, fix_imports, buffer_callback)?.dump_once(vm, obj)
    }

    /// Rebuild the next object pickled in a binary file. The encoding is for the strings of Python 2.
    fn load(
        vm: &Vm,
        #[named] file: &Value,
        #[keyword(True)] fix_imports: bool,
        #[keyword(omitted, "'ASCII'")] encoding: Option<&str>,
        #[keyword(omitted, "'strict'")] errors: Option<&str>,
        #[keyword(omitted, "()")] buffers: Option<&Value>,
    ) -> PyResult {
        Source::new(vm, Input::of_file(vm, file)?, encoding, errors, buffers)?.load_once(vm, fix_imports)
    }

    /// Rebuild the object pickled at the start of a bytes-like object. The encoding is for the strings of Python 2.
    fn loads(
        vm: &Vm,
        data: &Value,
        #[keyword(True)] fix_imports: bool,
        #[keyword(omitted, "'ASCII'")] encoding: Option<&str>,
        #[keyword(omitted, "'strict'")] errors: Option<&str>,
        #[keyword(omitted, "()")] buffers: Option<&Value>,
    ) -> PyResult {
        Source::new(vm, Input::of_bytes(to_bytes(vm, data)?), encoding, errors, buffers)?.load_once(vm, fix_imports)
    }
);

/// The exception classes, and the tables that `copyreg` and `_compat_pickle` keep.
struct Shared {
    pickle_error: Ref<Class>,
    pickling_error: Ref<Class>,
    unpickling_error: Ref<Class>,
    reducers: Value,
    extension_codes: Value,
    extension_names: Value,
    extension_cache: Value,
    to_python2: names::Renaming,
    from_python2: names::Renaming,
}

impl Shared {
    fn new(vm: &Vm) -> PyResult<Shared> {
        let derive = |name, base: &Ref<Class>| vm.new_class(name, &[base.to_value()], Dict::empty());
        let pickle_error = derive("_pickle.PickleError", vm.exception_class(Exc::Exception))?;
        Ok(Shared {
            pickling_error: derive("_pickle.PicklingError", &pickle_error)?,
            unpickling_error: derive("_pickle.UnpicklingError", &pickle_error)?,
            pickle_error,
            reducers: import::attribute(vm, "copyreg", "dispatch_table")?,
            extension_codes: import::attribute(vm, "copyreg", "_extension_registry")?,
            extension_names: import::attribute(vm, "copyreg", "_inverted_registry")?,
            extension_cache: import::attribute(vm, "copyreg", "_extension_cache")?,
            to_python2: names::Renaming::new(vm, "REVERSE_NAME_MAPPING", "REVERSE_IMPORT_MAPPING")?,
            from_python2: names::Renaming::new(vm, "NAME_MAPPING", "IMPORT_MAPPING")?,
        })
    }

    /// An error if the module's setup failed, since a program can still find its types.
    fn of(vm: &Vm) -> PyResult<&Shared> {
        vm.state::<OnceCell<Shared>>().get().ok_or_else(|| error!(ImportError, "_pickle is not initialized"))
    }
}

#[cold]
fn pickling_error(vm: &Vm, message: impl Into<Value>) -> PyErr {
    Shared::of(vm).map_or_else(|error| error, |shared| vm.error_of(&shared.pickling_error, message))
}

#[cold]
fn unpickling_error(vm: &Vm, message: impl Into<Value>) -> PyErr {
    Shared::of(vm).map_or_else(|error| error, |shared| vm.error_of(&shared.unpickling_error, message))
}

fn type_name(vm: &Vm, value: &Value) -> String {
    vm.class_of(value).full_name()
}
