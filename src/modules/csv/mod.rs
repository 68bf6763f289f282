//! `_csv`: reading and writing delimited text.

mod dialect;
mod reader;
mod writer;

use std::cell::{Cell, OnceCell};

use dialect::{Dialect, Quoting};

use crate::prelude::*;

pub static MODULE: ModuleDef =
    ModuleDef::named("_csv").doc("Reading and writing CSV.").types(&[&dialect::DIALECT]).functions(FUNCTIONS).setup(
        |vm, namespace| {
            let error = vm.new_class("_csv.Error", &[vm.exception_class(Exc::Exception).to_value()], Dict::empty())?;
            namespace.define("Error", state(vm).error.get_or_init(|| error).clone());
            namespace.define("_dialects", state(vm).dialects.clone());
            namespace.define("Reader", vm.class(&reader::READER).clone());
            namespace.define("Writer", vm.class(&writer::WRITER).clone());
            Quoting::ALL.iter().for_each(|&(name, quoting)| namespace.define(name, quoting as u8));
            Ok(())
        },
    );

natives!(
    static FUNCTIONS: Functions;

    /// Return an iterator over the rows in some lines, each a list. It takes a dialect, and settings by keyword.
    fn reader(vm: &Vm, iterable: &Value, #[forward] format: Args<'_>) -> PyResult {
        reader::new(vm, iterable, Dialect::described_by(vm, format, "reader")?)
    }

    /// Return an object that writes rows to a file. It takes a dialect, and settings by keyword.
    fn writer(vm: &Vm, fileobj: &Value, #[forward] format: Args<'_>) -> PyResult {
        writer::new(vm, fileobj, Dialect::described_by(vm, format, "writer")?)
    }

    /// Give a name to a dialect, with any settings that the keywords change.
    fn register_dialect(vm: &Vm, name: &Value, #[forward] format: Args<'_>) -> PyResult<()> {
        let dialect = Dialect::described_by(vm, format, "register_dialect")?;
        let name = name.get::<Str>().ok_or_else(|| error!(TypeError, "dialect name must be a string"))?;
        state(vm).dialects.set_name(name, dialect.into());
        Ok(())
    }

    /// Forget the dialect of this name.
    fn unregister_dialect(vm: &Vm, #[named] name: &Value) -> PyResult<()> {
        vm.dict_remove(&state(vm).dialects, name)?.map(drop).ok_or_else(|| malformed(vm, "unknown dialect"))
    }

    /// Return the dialect of this name.
    fn get_dialect(vm: &Vm, #[named] name: &Value) -> PyResult {
        vm.dict_get(&state(vm).dialects, name)?.ok_or_else(|| malformed(vm, "unknown dialect"))
    }

    /// Return the names of the registered dialects.
    fn list_dialects(vm: &Vm) -> Vec<Value> {
        state(vm).dialects.iter().map(|(name, _)| name).collect()
    }

    /// Return the most characters that a reader accepts in a field, and then set that if a limit is given.
    fn field_size_limit(vm: &Vm, #[named(omitted)] new_limit: Option<&Value>) -> PyResult<isize> {
        let limit = &state(vm).field_limit;
        match new_limit {
            None => Ok(limit.get()),
            Some(new) if matches!(new.kind(), Kind::Int | Kind::BigInt) => Ok(limit.replace(vm.to_isize(new)?)),
            Some(_) => raise!(TypeError, "limit must be an integer"),
        }
    }
);

struct State {
    error: OnceCell<Ref<Class>>,
    dialects: Ref<Dict>,
    field_limit: Cell<isize>,
}

impl Default for State {
    fn default() -> State {
        State { error: OnceCell::new(), dialects: Dict::empty(), field_limit: Cell::new(128 * 1024) }
    }
}

fn state(vm: &Vm) -> &State {
    vm.state()
}

/// A `csv.Error`.
#[cold]
fn malformed(vm: &Vm, message: &str) -> PyErr {
    vm.error_of(state(vm).error.get().expect("the module's setup made the class"), message)
}
