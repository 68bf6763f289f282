//! `_csv`: reading and writing delimited text.

mod dialect;
mod reader;
mod writer;

use std::cell::{Cell, OnceCell};

use dialect::{Dialect, Quoting};

use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_csv")
    .doc("Reading and writing CSV.")
    .types(&[&dialect::DIALECT])
    .functions(&[
        def_keywords("reader", reader::new),
        def_keywords("writer", writer::new),
        def_keywords("register_dialect", |vm, args| {
            let (name, dialect) = Dialect::after_first(vm, args, "register_dialect")?;
            let name = name.get::<Str>().ok_or_else(|| error!(TypeError, "dialect name must be a string"))?;
            state(vm).dialects.set_name(name, dialect.into());
            Ok(Value::NONE)
        }),
        def_keywords("unregister_dialect", |vm, args| {
            let removed = vm.dict_remove(&state(vm).dialects, args.bind("unregister_dialect", ["name"], [])?.0[0])?;
            removed.map(|_| Value::NONE).ok_or_else(|| malformed(vm, "unknown dialect"))
        }),
        def_keywords("get_dialect", |vm, args| registered(vm, args.bind("get_dialect", ["name"], [])?.0[0])),
        def0("list_dialects", |vm| Ok(Value::list(state(vm).dialects.iter().map(|(name, _)| name).collect()))),
        def_keywords("field_size_limit", |vm, args| {
            let limit = &state(vm).field_limit;
            match args.bind("field_size_limit", [], ["new_limit"])?.1 {
                [None] => Ok(limit.get().into()),
                [Some(new)] if matches!(new.kind(), Kind::Int | Kind::BigInt) => {
                    Ok(limit.replace(vm.to_isize(new)?).into())
                }
                [Some(_)] => raise!(TypeError, "limit must be an integer"),
            }
        }),
    ])
    .setup(|vm, namespace| {
        let error = vm.new_class("_csv.Error", &[vm.exception_class(Exc::Exception).to_value()], Dict::empty())?;
        namespace.define("Error", state(vm).error.get_or_init(|| error).clone());
        namespace.define("_dialects", state(vm).dialects.clone());
        namespace.define("Reader", vm.class(&reader::READER).clone());
        namespace.define("Writer", vm.class(&writer::WRITER).clone());
        Quoting::ALL.iter().for_each(|&(name, quoting)| namespace.define(name, quoting as u8));
        Ok(())
    });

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

fn registered(vm: &Vm, name: &Value) -> PyResult {
    vm.dict_get(&state(vm).dialects, name)?.ok_or_else(|| malformed(vm, "unknown dialect"))
}
