//! Operators that are methods, in Python or native, found while the block is generated.

use super::calls;
use crate::compile::Op;
use crate::prelude::*;
use crate::runtime::{After, NativeFunction, Signature};
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;
use crate::tier2::generate::Call;
use crate::tier2::generate::op;
use crate::tier2::generate::{Generator, Lowered};

/// `BINARY_OP`, where the left operand is an instance.
pub(super) fn binary_on_instance(generator: &mut Generator, oparg: u32) -> Lowered {
    let ([name, _, in_place_name], left) = (BinaryOp::of_oparg(oparg).method_names(), generator.top(1));
    let Some(class) = generator.class_of(left) else { return generator.generic() };
    if !BinaryOp::is_in_place(oparg) || matches!(generator.lookup(&class, in_place_name), Some(None)) {
        return call_operator(generator, name);
    }
    let Some(method) = generator.python_method(left, in_place_name) else { return generator.generic() };
    calls::call_function(generator, method, &Call::positional(&[left, generator.top(0)], 2, After::InPlaceOperator))
}

/// Calls the left operand's Python method, unless the right operand's class has the first say.
pub(super) fn call_operator(generator: &mut Generator, name: &Ref<Str>) -> Lowered {
    let (left, right) = (generator.top(1), generator.top(0));
    let Some(method) = generator.python_method(left, name) else { return generator.generic() };
    generator.know(right);
    match (generator.class_of(left), generator.class_of(right)) {
        (Some(own), Some(other)) if own.is(&other) || !other.is_subclass_of(&own) => {
            calls::call_function(generator, method, &Call::positional(&[left, right], 2, After::Operator))
        }
        _ => generator.generic(),
    }
}

/// `BINARY_OP`, where the left operand is a number, whose own method declines any instance that wraps nothing.
pub(super) fn binary_reflected(generator: &mut Generator, operator: BinaryOp) -> Lowered {
    let (left, right) = (generator.top(1), generator.top(0));
    let is_plain = generator.class_of(right).is_some_and(|class| class.layout.native_base.is_none());
    match generator.python_method(right, operator.method_names()[1]).filter(|_| is_plain) {
        Some(method) => {
            calls::call_function(generator, method, &Call::positional(&[right, left], 2, After::ReflectedOperator))
        }
        None => generator.generic(),
    }
}

/// The special method `name` of a value whose type is known and built in.
fn native_method(generator: &Generator, owner: Variable, name: &Ref<Str>) -> Option<Signature> {
    let class = generator.class_of(owner).filter(|class| class.def.is_some())?;
    let method = generator.vm.lookup(&class, name)?.into_exact::<NativeFunction>().ok()?;
    class.is_subclass_of(generator.vm.class(method.method_of()?)).then_some(method.def.signature)
}

/// Completes an instruction with a built-in type's own special method, called with no lookup.
pub(super) fn call_special(generator: &mut Generator, name: &Ref<Str>, arguments: &[Variable]) -> Lowered {
    let (call, function) = match (native_method(generator, arguments[0], name), arguments.len()) {
        (Some(Signature::One(function)), 1) => (Op::CALL_NATIVE_1, function as usize),
        (Some(Signature::Two(function)), 2) => (Op::CALL_NATIVE_2, function as usize),
        _ => return generator.generic(),
    };
    generator.call_out(op(call, arguments).caches(&[function as u64]), arguments.len())
}

/// `BINARY_OP` on values of built-in types, where no method of the right operand can come first.
pub(super) fn binary_builtin(generator: &mut Generator, oparg: u32) -> Lowered {
    let (operator, left, right) = (BinaryOp::of_oparg(oparg), generator.top(1), generator.top(0));
    let Some(class) = generator.class_of(left).filter(|class| class.def.is_some()) else { return generator.generic() };
    generator.know_if(right, |right| right.kind() != Kind::Instance);
    // Adding to or repeating a sequence comes after the right operand's arithmetic.
    let has_first_say = generator.class_of(right).is_some_and(|other| match operator {
        _ if other.def.is_none() || !other.is(&class) && other.is_subclass_of(&class) => false,
        BinaryOp::Add => other.is(&class) || generator.context.ty(right) == Type::Int,
        BinaryOp::Multiply => generator.context.ty(right) == Type::Int,
        _ => true,
    });
    let [name, _, in_place_name] = operator.method_names();
    let is_in_place = BinaryOp::is_in_place(oparg) && generator.vm.lookup(&class, in_place_name).is_some();
    match native_method(generator, left, if is_in_place { in_place_name } else { name }).filter(|_| has_first_say) {
        Some(Signature::Two(function)) => {
            generator.call_out(op(Op::BINARY_NATIVE, &[left, right]).arg(oparg).caches(&[function as usize as u64]), 2)
        }
        _ => generator.generic(),
    }
}

/// `COMPARE_OP` on two values of one built-in type.
pub(super) fn compare_builtin(generator: &mut Generator, operator: CompareOp) -> Lowered {
    let (left, right) = (generator.top(1), generator.top(0));
    generator.know_if(right, |right| right.kind() != Kind::Instance);
    let is_same_type =
        generator.class_of(left).zip(generator.class_of(right)).is_some_and(|(own, other)| own.is(&other));
    match native_method(generator, left, operator.method_name()).filter(|_| is_same_type) {
        Some(Signature::Two(function)) => {
            let request = op(Op::COMPARE_NATIVE, &[left, right]).arg(operator as u32);
            generator.call_out(request.caches(&[function as usize as u64]), 2)
        }
        _ => generator.generic(),
    }
}

/// A unary operator on an instance.
pub(super) fn unary_on_instance(generator: &mut Generator, bytecode: Op) -> Lowered {
    let name = match bytecode {
        Op::UNARY_NEGATIVE => name!("__neg__"),
        Op::UNARY_POSITIVE => name!("__pos__"),
        _ => name!("__invert__"),
    };
    generator.know(generator.top(0));
    match generator.python_method(generator.top(0), name) {
        Some(method) => calls::call_function(generator, method, &Call::positional(&[generator.top(0)], 1, After::Push)),
        None => generator.generic(),
    }
}

/// Replaces the value on top by the result of its `__bool__` or `__len__`, for the instruction to start again.
pub(super) fn ask_for_truth(generator: &mut Generator) -> Lowered {
    let value = generator.top(0);
    let (name, after) = match generator.class_of(value).and_then(|class| generator.lookup(&class, name!("__bool__"))) {
        Some(Some(_)) => (name!("__bool__"), After::Truth),
        Some(None) => (name!("__len__"), After::TruthByLength),
        None => return generator.generic(),
    };
    match generator.python_method(value, name) {
        Some(method) => calls::call_function(generator, method, &Call::positional(&[value], 1, after)),
        None => generator.generic(),
    }
}
