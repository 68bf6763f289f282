//! Calls of natives that are declared plain or pure, and formatting. Such a call needs no frame and ends no block.
//! If it raises, the generic instruction repeats it.

use crate::compile::Op;
use crate::prelude::*;
use crate::runtime::NativeFunction;
use crate::runtime::native::{Purity, Returns};
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;
use crate::tier2::generate::Call;
use crate::tier2::generate::op;
use crate::tier2::generate::{Generator, Lowered};

/// Whether the variable is an exact string, a small int, a float or `None`, with a guard if need be.
pub(super) fn know_plain(generator: &mut Generator, variable: Variable) -> bool {
    let is_plain = |value: &Value| matches!(value.kind(), Kind::Str | Kind::Int | Kind::Float | Kind::None);
    let ty = generator.know_if(variable, is_plain).ty;
    (ty.is_float() || matches!(ty, Type::Str | Type::Int | Type::None)) && !generator.vm.tier2.plain_types_changed.get()
}

/// Calls the unbound `native`, if it has no effect and runs no Python code with these arguments.
pub(super) fn call_plain(generator: &mut Generator, native: &Value, call: &Call) -> Option<Lowered> {
    let def = native.this::<NativeFunction>().def;
    let instruction =
        *[Op::CALL_PLAIN_1, Op::CALL_PLAIN_2, Op::CALL_PLAIN_3].get(call.arguments.len().checked_sub(1)?)?;
    let is_harmless = match def.interface.purity {
        Purity::Impure => false,
        Purity::Plain => call.arguments.iter().all(|&argument| know_plain(generator, argument)),
        Purity::Pure => true,
    };
    if !is_harmless {
        return None;
    }
    let ty = match def.returns {
        Returns::Any => Type::Unknown,
        Returns::Integer => Type::Integer,
        Returns::Exactly(kind) => Type::of_kind(kind),
    };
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
