//! Native functions that have no effect, and run no Python code if their arguments are exact numbers and strings.
//! Such a call needs no frame and ends no block. If it raises, the generic instruction repeats it.

use crate::compile::Op;
use crate::prelude::*;
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;
use crate::tier2::generate::Call;
use crate::tier2::generate::op;
use crate::tier2::generate::{Generator, Lowered};

/// The type of a plain function's result; `None` for any other function.
fn result_type(owner: &str, name: &str) -> Option<Type> {
    Some(match (owner, name) {
        ("str", "isalpha" | "isalnum" | "isdigit" | "isdecimal" | "isspace" | "isupper" | "islower" | "isascii")
        | ("str", "startswith" | "endswith")
        | ("math", "isfinite" | "isinf" | "isnan" | "isclose")
        | ("float", "is_integer") => Type::Bool,
        (
            "str",
            "lower" | "upper" | "casefold" | "capitalize" | "title" | "strip" | "lstrip" | "rstrip" | "replace",
        )
        | ("str", "zfill" | "ljust" | "rjust" | "center" | "removeprefix" | "removesuffix")
        | ("builtins", "bin" | "hex" | "repr" | "chr") => Type::Str,
        ("str", "find" | "rfind" | "index" | "count") | ("int", "bit_length" | "bit_count") => Type::Int,
        ("str", "split" | "rsplit" | "splitlines") => Type::List,
        ("str", "partition" | "rpartition") => Type::Tuple,
        ("math", "atan2" | "hypot" | "log" | "pow" | "copysign" | "fmod") => Type::Float,
        ("math", "gcd" | "lcm" | "isqrt") | ("builtins", "hash") => Type::Integer,
        ("builtins", "round" | "pow") => Type::Unknown,
        _ => return None,
    })
}

/// Whether the variable is an exact string, a small int, a float or `None`, with a guard if need be.
pub(super) fn know_plain(generator: &mut Generator, variable: Variable) -> bool {
    let is_plain = |value: &Value| matches!(value.kind(), Kind::Str | Kind::Int | Kind::Float | Kind::None);
    let ty = generator.know_if(variable, is_plain).ty;
    (ty.is_float() || matches!(ty, Type::Str | Type::Int | Type::None)) && !generator.vm.tier2.plain_types_changed.get()
}

/// Calls the unbound `native`, which is `name` of the type or module `owner`, if it is plain.
pub(super) fn call_plain(
    generator: &mut Generator,
    native: &Value,
    owner: &str,
    name: &str,
    call: &Call,
) -> Option<Lowered> {
    let ty = result_type(owner, name)?;
    let instruction =
        *[Op::CALL_PLAIN_1, Op::CALL_PLAIN_2, Op::CALL_PLAIN_3].get(call.arguments.len().checked_sub(1)?)?;
    if !call.arguments.iter().all(|&argument| know_plain(generator, argument)) {
        return None;
    }
    let result = generator.emit_last(op(instruction, &call.arguments).caches(&[native.bits()]), call.consumed);
    if generator.context.slot(result).is_some() {
        generator.context.set_fact(result, ty.into());
    }
    Some(generator.advance())
}

/// `FORMAT_SIMPLE`.
pub(super) fn format_simple(generator: &mut Generator) -> Lowered {
    match as_text(generator, generator.top(0)) {
        Some(text) => generator.finish_with(&[text], 1),
        None => generator.generic(),
    }
}

/// `FORMAT_WITH_SPEC`.
pub(super) fn format_with_spec(generator: &mut Generator) -> Lowered {
    let (value, spec) = (generator.top(1), generator.top(0));
    if generator.is_careful() || !know_plain(generator, value) || generator.know(spec).ty != Type::Str {
        return generator.generic();
    }
    generator.finish(op(Op::FORMAT_PLAIN, &[value, spec]), 2)
}

/// `str(value)` for a string or a small int.
pub(super) fn as_text(generator: &mut Generator, value: Variable) -> Option<Variable> {
    match generator.know_if(value, |value| matches!(value.kind(), Kind::Int | Kind::Str)).ty {
        Type::Str => Some(value),
        Type::Int => Some(generator.emit(op(Op::INT_TO_STR, &[value]))),
        _ => None,
    }
}
