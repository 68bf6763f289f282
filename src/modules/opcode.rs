//! `_opcode`: what `opcode` and `dis`, and through them `inspect`, need in order to be imported.
//!
//! It describes the instructions that the library's own tables name, which are CPython's and not the ones that run here.

use std::cell::OnceCell;

use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_opcode")
    .functions(&[
        def1("is_valid", |vm, opcode| is_named(vm, opcode, |name| !name.is_empty())),
        def1("has_arg", |vm, opcode| Ok((vm.to_i64(opcode)? > table(vm)?.last_without_argument).into())),
        def1("has_const", |vm, opcode| is_named(vm, opcode, |name| name == "LOAD_CONST")),
        def1("has_name", |vm, opcode| is_named(vm, opcode, takes_name)),
        def1("has_jump", |vm, opcode| is_named(vm, opcode, is_jump)),
        def1("has_free", |vm, opcode| is_named(vm, opcode, |name| name.ends_with("DEREF") || name == "MAKE_CELL")),
        def1("has_local", |vm, opcode| is_named(vm, opcode, |name| name.contains("_FAST") || name == "LOAD_CLOSURE")),
        def1("has_exc", |vm, opcode| {
            is_named(vm, opcode, |name| name.starts_with("SETUP_") && !name.ends_with("IONS"))
        }),
        def0("get_intrinsic1_descs", |_| Ok(names("INTRINSIC_", INTRINSICS_1))),
        def0("get_intrinsic2_descs", |_| Ok(names("INTRINSIC_", INTRINSICS_2))),
        def0("get_special_method_names", |_| Ok(names("", "__enter__ __exit__ __aenter__ __aexit__"))),
        def0("get_nb_ops", binary_operators),
        def0("get_specialization_stats", |_| Ok(Value::NONE)),
        def2("get_executor", |_, _, _| raise!(RuntimeError, "Executors not available in this build")),
        def_keywords("stack_effect", |_, _| raise!(NotImplementedError, "CPython's bytecode is not supported")),
    ])
    .setup(|_, namespace| {
        namespace.define("ENABLE_SPECIALIZATION", 0);
        namespace.define("ENABLE_SPECIALIZATION_FT", 0);
        Ok(())
    });

const INTRINSICS_1: &str = "1_INVALID PRINT IMPORT_STAR STOPITERATION_ERROR ASYNC_GEN_WRAP UNARY_POSITIVE \
    LIST_TO_TUPLE TYPEVAR PARAMSPEC TYPEVARTUPLE SUBSCRIPT_GENERIC TYPEALIAS";
const INTRINSICS_2: &str = "2_INVALID PREP_RERAISE_STAR TYPEVAR_WITH_BOUND TYPEVAR_WITH_CONSTRAINTS \
    SET_FUNCTION_TYPE_PARAMS SET_TYPEPARAM_DEFAULT";
const OPERATORS: &str = "ADD:+ AND:& FLOOR_DIVIDE:// LSHIFT:<< MATRIX_MULTIPLY:@ MULTIPLY:* REMAINDER:% OR:| \
    POWER:** RSHIFT:>> SUBTRACT:- TRUE_DIVIDE:/ XOR:^";

fn names(prefix: &str, words: &str) -> Value {
    Value::list(words.split(' ').map(|word| [prefix, word].concat().into()).collect())
}

fn binary_operators(_: &Vm) -> PyResult {
    let operators = || OPERATORS.split(' ').filter_map(|operator| operator.split_once(':'));
    let plain = operators().map(|(name, symbol)| [format!("NB_{name}"), symbol.to_owned()]);
    let in_place = operators().map(|(name, symbol)| [format!("NB_INPLACE_{name}"), format!("{symbol}=")]);
    let all = plain.chain(in_place).chain([["NB_SUBSCR", "[]"].map(str::to_owned)]);
    Ok(Value::list(all.map(|pair| Value::tuple(pair.map(Value::from))).collect()))
}

fn takes_name(name: &str) -> bool {
    name.starts_with("IMPORT_") || ["_NAME", "_ATTR", "_GLOBAL", "_GLOBALS"].iter().any(|end| name.ends_with(end))
}

fn is_jump(name: &str) -> bool {
    name.starts_with("JUMP") || name.starts_with("POP_JUMP") || ["FOR_ITER", "SEND", "END_ASYNC_FOR"].contains(&name)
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
    let numbers = vm.import_attribute("_opcode_metadata", "opmap")?;
    let entries = numbers.get::<Dict>().into_iter().flat_map(|numbers| numbers.iter());
    let names =
        entries.filter_map(|(name, number)| Some((number.as_small_int()?, name.get::<Str>()?.clone()))).collect();
    let last_without_argument = vm.to_i64(&vm.import_attribute("_opcode_metadata", "HAVE_ARGUMENT")?)?;
    Ok(cache.get_or_init(|| Table { names, last_without_argument }))
}

fn is_named(vm: &Vm, opcode: &Value, test: fn(&str) -> bool) -> PyResult {
    let name = table(vm)?.names.get(&vm.to_i64(opcode)?);
    Ok(name.and_then(|name| name.as_str()).is_some_and(test).into())
}
