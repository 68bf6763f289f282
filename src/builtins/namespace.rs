//! The contents of the `builtins` module.

use crate::builtins;
use crate::prelude::*;
use crate::runtime::NativeFunction;

/// Tables of built-in functions, one to a line.
#[rustfmt::skip]
static FUNCTIONS: &[&[NativeDef]] = &[
    builtins::type_object::BUILD_CLASS,
    builtins::async_functions::FUNCTIONS,
    builtins::number::FUNCTIONS,
    builtins::protocol_functions::FUNCTIONS,
    builtins::str::FUNCTIONS,
    builtins::iteration::FUNCTIONS,
];

/// The types that have a built-in name, one to a line.
#[rustfmt::skip]
static TYPES: &[&TypeDef] = &[
    &builtins::object::OBJECT,
    &builtins::type_object::TYPE,
    &builtins::descriptors::CLASS_METHOD,
    &builtins::descriptors::PROPERTY,
    &builtins::descriptors::STATIC_METHOD,
    &builtins::bool::BOOL,
    &builtins::bytearray::BYTEARRAY,
    &builtins::bytes::BYTES,
    &builtins::complex::COMPLEX,
    &builtins::dict::DICT,
    &builtins::float::FLOAT,
    &builtins::set::FROZENSET,
    &builtins::int::INT,
    &builtins::list::LIST,
    &builtins::memoryview::MEMORYVIEW,
    &builtins::range::RANGE,
    &builtins::set::SET,
    &builtins::slice::SLICE,
    &builtins::str::STR,
    &builtins::super_object::SUPER,
    &builtins::tuple::TUPLE,
    &builtins::enumerate::ENUMERATE,
    &builtins::map::FILTER,
    &builtins::map::MAP,
    &builtins::reversed::REVERSED,
    &builtins::zip::ZIP,
];

/// Fills `vm.builtins`.
pub fn populate(vm: &Vm) {
    let namespace = &vm.builtins;
    namespace.reserve(170);
    namespace.define("None", Value::NONE);
    namespace.define("Ellipsis", Value::ELLIPSIS);
    namespace.define("NotImplemented", Value::NOT_IMPLEMENTED);
    namespace.define("False", false);
    namespace.define("True", true);
    FUNCTIONS.iter().for_each(|functions| NativeFunction::define_all(namespace, "builtins", functions));
    TYPES.iter().for_each(|def| namespace.define(def.name, vm.class(def).clone()));
    namespace.define("__debug__", vm.options.optimize == 0);
    builtins::exceptions::define_all(vm, namespace);
}
