//! `_opcode`: what `opcode` and `dis`, and through them `inspect`, need in order to be imported.
//!
//! It describes the instructions that the library's own tables name, which are CPython's and not the ones that run here.

use std::cell::OnceCell;

use crate::prelude::*;
use crate::runtime::import;

pub static MODULE: ModuleDef = ModuleDef::named("_opcode").functions(FUNCTIONS).setup(|_, namespace| {
    namespace.define("ENABLE_SPECIALIZATION", 0);
    namespace.define("ENABLE_SPECIALIZATION_FT", 0);
    Ok(())
});

natives!(
    static FUNCTIONS: Functions;

    /// Return whether an instruction has this number.
    fn is_valid(vm: &Vm, #[named] opcode: i64) -> PyResult<bool> {
        is_named(vm, opcode, |name| !name.is_empty())
    }

    /// Return whether the instruction uses its argument.
    fn has_arg(vm: &Vm, #[named] opcode: i64) -> PyResult<bool> {
        Ok(opcode > table(vm)?.last_without_argument && is_valid(vm, opcode)?)
    }

    /// Return whether the instruction's argument picks a constant.
    fn has_const(vm: &Vm, #[named] opcode: i64) -> PyResult<bool> {
        is_named(vm, opcode, |name| name == "LOAD_CONST")
    }

    /// Return whether the instruction's argument picks a name.
    fn has_name(vm: &Vm, #[named] opcode: i64) -> PyResult<bool> {
        const ENDINGS: [&str; 4] = ["_NAME", "_ATTR", "_GLOBAL", "_GLOBALS"];
        is_named(vm, opcode, |name| name.starts_with("IMPORT_") || ENDINGS.iter().any(|end| name.ends_with(end)))
    }

    /// Return whether the instruction's argument is the target of a jump.
    fn has_jump(vm: &Vm, #[named] opcode: i64) -> PyResult<bool> {
        const OTHERS: [&str; 3] = ["FOR_ITER", "SEND", "END_ASYNC_FOR"];
        is_named(vm, opcode, |name| name.starts_with("JUMP") || name.starts_with("POP_JUMP") || OTHERS.contains(&name))
    }

    /// Return whether the instruction's argument picks a cell.
    fn has_free(vm: &Vm, #[named] opcode: i64) -> PyResult<bool> {
        is_named(vm, opcode, |name| name.ends_with("DEREF") || name == "MAKE_CELL")
    }

    /// Return whether the instruction's argument picks a local variable.
    fn has_local(vm: &Vm, #[named] opcode: i64) -> PyResult<bool> {
        is_named(vm, opcode, |name| name.contains("_FAST") || name == "LOAD_CLOSURE")
    }

    /// Return whether the instruction sets up an exception handler.
    fn has_exc(vm: &Vm, #[named] opcode: i64) -> PyResult<bool> {
        is_named(vm, opcode, |name| name.starts_with("SETUP_") && !name.ends_with("IONS"))
    }

    /// Return the names of the intrinsic functions of one argument.
    fn get_intrinsic1_descs(_: &Vm) -> Vec<Value> {
        names("INTRINSIC_", INTRINSICS_1)
    }

    /// Return the names of the intrinsic functions of two arguments.
    fn get_intrinsic2_descs(_: &Vm) -> Vec<Value> {
        names("INTRINSIC_", INTRINSICS_2)
    }

    /// Return the names of the methods that LOAD_SPECIAL loads.
    fn get_special_method_names(_: &Vm) -> Vec<Value> {
        names("", "__enter__ __exit__ __aenter__ __aexit__")
    }

    /// Return the name and the symbol of each operator of BINARY_OP.
    fn get_nb_ops(_: &Vm) -> Vec<Value> {
        let operators = || OPERATORS.split(' ').filter_map(|operator| operator.split_once(':'));
        let plain = operators().map(|(name, symbol)| [format!("NB_{name}"), symbol.to_owned()]);
        let in_place = operators().map(|(name, symbol)| [format!("NB_INPLACE_{name}"), format!("{symbol}=")]);
        let all = plain.chain(in_place).chain([["NB_SUBSCR", "[]"].map(str::to_owned)]);
        all.map(|pair| Value::tuple(pair.map(Value::from))).collect()
    }

    /// Return None: see pyladder.stats() for what this interpreter counts.
    fn get_specialization_stats(_: &Vm) {}

    /// Raise RuntimeError: executors are CPython's.
    fn get_executor(_: &Vm, #[named] _code: &Value, #[named] _offset: &Value) -> PyResult {
        raise!(RuntimeError, "Executors not available in this build")
    }

    /// Raise NotImplementedError: CPython's bytecode does not run here.
    fn stack_effect(_: &Vm, _opcode: &Value, _oparg: Option<&Value>, #[keyword] _jump: Option<&Value>) -> PyResult {
        raise!(NotImplementedError, "CPython's bytecode is not supported")
    }
);

const INTRINSICS_1: &str = "1_INVALID PRINT IMPORT_STAR STOPITERATION_ERROR ASYNC_GEN_WRAP UNARY_POSITIVE \
    LIST_TO_TUPLE TYPEVAR PARAMSPEC TYPEVARTUPLE SUBSCRIPT_GENERIC TYPEALIAS";
const INTRINSICS_2: &str = "2_INVALID PREP_RERAISE_STAR TYPEVAR_WITH_BOUND TYPEVAR_WITH_CONSTRAINTS \
    SET_FUNCTION_TYPE_PARAMS SET_TYPEPARAM_DEFAULT";
const OPERATORS: &str = "ADD:+ AND:& FLOOR_DIVIDE:// LSHIFT:<< MATRIX_MULTIPLY:@ MULTIPLY:* REMAINDER:% OR:| \
    POWER:** RSHIFT:>> SUBTRACT:- TRUE_DIVIDE:/ XOR:^";

fn names(prefix: &str, words: &str) -> Vec<Value> {
    words.split(' ').map(|word| [prefix, word].concat().into()).collect()
}

struct Table {
    names: hashbrown::HashMap<i64, Ref<Str>>,
    last_without_argument: i64,
}

fn table(vm: &Vm) -> PyResult<&Table> {
    let cache: &OnceCell<Table> = vm.state();
    if let Some(table) = cache.get() {
        return Ok(table);
    }
    let numbers = import::attribute(vm, "_opcode_metadata", "opmap")?;
    let entries = numbers.get::<Dict>().into_iter().flat_map(|numbers| numbers.iter());
    let names =
        entries.filter_map(|(name, number)| Some((number.as_small_int()?, name.get::<Str>()?.clone()))).collect();
    let last_without_argument = vm.to_i64(&import::attribute(vm, "_opcode_metadata", "HAVE_ARGUMENT")?)?;
    Ok(cache.get_or_init(|| Table { names, last_without_argument }))
}

fn is_named(vm: &Vm, opcode: i64, test: fn(&str) -> bool) -> PyResult<bool> {
    Ok(table(vm)?.names.get(&opcode).and_then(|name| name.as_str()).is_some_and(test))
}
