//! What the numeric types have in common, and the built-in functions on numbers.

pub mod numeral;
pub mod scalar;

use super::format::{self, Spec};
use super::{float, int};
use crate::prelude::*;

pub static FUNCTIONS: &[NativeDef] = &[
    def1("bin", |vm, n| with_prefix(vm, n, 'b')).doc("Return the binary representation of an integer."),
    def1("hex", |vm, n| with_prefix(vm, n, 'x')).doc("Return the hexadecimal representation of an integer."),
    def1("oct", |vm, n| with_prefix(vm, n, 'o')).doc("Return the octal representation of an integer."),
    def_keywords("round", round).doc("Round a number to a given precision in decimal digits."),
];

fn with_prefix(vm: &Vm, n: &Value, kind: char) -> PyResult {
    let n = vm.index(n)?;
    let spec = Spec { alternate: true, kind: Some(kind), ..Spec::EMPTY };
    Ok(format::build(|out| format::write_int(vm, out, &n, &spec))?.into())
}

fn round(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([number], [digits]) = args.bind("round", ["number"], ["ndigits"])?;
    let digits = digits.and_then(Value::unless_none);
    match number.kind() {
        Kind::Float => float::round(vm, number, digits),
        Kind::Int => int::round(vm, number, digits),
        _ => vm
            .call_special(number, name!("__round__"), digits.map_or(&[], std::slice::from_ref))?
            .ok_or_else(|| error!(TypeError, "type {} doesn't define __round__ method", vm.class_of(number))),
    }
}

#[cold]
pub fn division_by_zero() -> PyErr {
    error!(ZeroDivisionError, "division by zero")
}

/// Through `__index__`; OverflowError if it does not fit.
#[inline]
pub fn to_c_int(vm: &Vm, value: &Value) -> PyResult<i32> {
    i32::try_from(vm.to_isize_clamped(value)?)
        .map_err(|_| error!(OverflowError, "Python int too large to convert to C int"))
}

/// Calls a conversion such as `__int__`, if the class has it, and checks that the result is a `target`.
pub(super) fn convert_by(
    vm: &Vm,
    value: &Value,
    method: &Ref<Str>,
    target: &'static TypeDef,
) -> PyResult<Option<Value>> {
    let Some(result) = vm.call_special(value, method, &[])? else { return Ok(None) };
    let class = vm.class_of(&result);
    if class.is(vm.class(target)) {
        return Ok(Some(result));
    }
    let name = target.name;
    let owner = if name == "float" { format!("{}.", vm.class_of(value)) } else { String::new() };
    let complaint = format!("{owner}{method} returned non-{name} (type {class})");
    vm.tolerate_subclass(vm.is_a(&result, target), &complaint, name)?;
    Ok(Some(int::exact(&result)))
}

/// Finishes an alternative constructor, which makes instances of a subclass by calling the subclass.
pub fn as_instance_of(vm: &Vm, class: &Value, number: Value) -> PyResult {
    if class.is(vm.class_of(&number).as_value()) { Ok(number) } else { vm.call(class, &[number]) }
}

/// The arguments of a constructor, less the keywords that are meant for a subclass's `__init__`.
pub fn without_init_keywords<'a>(vm: &Vm, class: &Class, base: &'static TypeDef, args: Args<'a>) -> Args<'a> {
    let init = |class| vm.lookup(class, name!("__init__")).map(|method| method.bits());
    if args.names.is_empty() || init(class) == init(vm.class(base)) { args } else { Args::of(args.positional()) }
}

/// A table of binary operator methods and their reflections, all served by one function.
macro_rules! operator_methods {
    ($binary:path: $($op:ident $name:literal),+) => {
        &[$(
            def2(concat!("__", $name, "__"), |vm, this, other| $binary(vm, BinaryOp::$op, this, other)),
            def2(concat!("__r", $name, "__"), |vm, this, other| $binary(vm, BinaryOp::$op, other, this)),
        )+]
    };
}

/// The six comparison methods, served by a function that returns `None` for `NotImplemented`.
macro_rules! comparison_methods {
    ($compare:path) => {
        comparison_methods!($compare: Lt "__lt__", Le "__le__", Eq "__eq__", Ne "__ne__", Gt "__gt__", Ge "__ge__")
    };
    ($compare:path: $($op:ident $name:literal),+) => {
        &[$(def2($name, |_, this, other| {
            Ok($compare(CompareOp::$op, this, other).map_or(Value::NOT_IMPLEMENTED, Value::bool))
        })),+]
    };
}
pub(super) use {comparison_methods, operator_methods};
