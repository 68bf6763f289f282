//! Operators that are methods, in Python or native, found while the block is generated.

use super::calls;
use crate::compile::Op;
use crate::prelude::*;
use crate::runtime::resolve::operator::{Names, Operation, Turn, right_compares_first};
use crate::runtime::{After, NativeFunction, Signature};
use crate::tier2::context::Variable;
use crate::tier2::fact::Type;
use crate::tier2::generate::Call;
use crate::tier2::generate::op;
use crate::tier2::generate::{Generator, Lowered};

/// `BINARY_OP` as a call of the first method to have a turn. The left operand's type is known.
pub(super) fn binary_by_method(generator: &mut Generator, oparg: u32) -> Lowered {
    let (names, left, right) = (Names::of_oparg(oparg), generator.top(1), generator.top(0));
    let Some((turn, method, class)) = first_turn(generator, names) else { return generator.generic() };
    let (arguments, after) = match (turn, native_signature(generator, &class, &method)) {
        // Repeating by anything but an int has an error of its own.
        (Turn::LeftSequence, _) if names.repeats() && generator.context.ty(right) != Type::Int => {
            return generator.generic();
        }
        (Turn::InPlace | Turn::Forward | Turn::LeftSequence, Some(Signature::Two(function))) => {
            let request = op(Op::BINARY_NATIVE, &[left, right]).arg(oparg).caches(&[function as usize as u64]);
            return generator.call_out(request, 2);
        }
        _ if method.kind() != Kind::Function => return generator.generic(),
        (Turn::InPlace, _) => ([left, right], After::InPlaceOperator),
        (Turn::Forward, _) => ([left, right], After::Operator),
        (Turn::Reflected, _) => ([right, left], After::ReflectedOperator),
        _ => return generator.generic(),
    };
    calls::call_hook(generator, &method, &Call::positional(&arguments, 2, after))
}

/// With the left operand's class. The right operand is guarded only if it has a say.
fn first_turn(generator: &mut Generator, names: Names) -> Option<(Turn, Value, Ref<Class>)> {
    let left = generator.class_of(generator.top(1))?;
    if let Some(method) = names.in_place_method(generator, &left)? {
        return Some((Turn::InPlace, method, left));
    }
    generator.know_if(generator.top(0), |right| left.def.is_none() || right.kind() != Kind::Instance);
    let right = generator.class_of(generator.top(0))?;
    let (turn, method) = Operation { names, left: &left, right: &right }.next(generator, None)??;
    Some((turn, method, left))
}

/// `COMPARE_OP` as a call of the left operand's Python method, if that has the first turn.
pub(super) fn compare_by_method(generator: &mut Generator, operator: CompareOp) -> Lowered {
    let (left, right) = (generator.top(1), generator.top(0));
    let Some(method) = generator.python_method(left, operator.method_name()) else { return generator.generic() };
    generator.know(right);
    match (generator.class_of(left), generator.class_of(right)) {
        (Some(own), Some(other)) if !right_compares_first(&own, &other) => {
            calls::call_function(generator, method, &Call::positional(&[left, right], 2, After::Operator))
        }
        _ => generator.generic(),
    }
}

/// How to call `method` directly, if it is native and `class` is a built-in type that it applies to.
fn native_signature(generator: &Generator, class: &Class, method: &Value) -> Option<Signature> {
    let method = method.exact::<NativeFunction>().filter(|_| class.def.is_some())?;
    class.is_subclass_of(generator.vm.class(method.method_of()?)).then_some(method.def.signature)
}

/// The special method `name` of a value whose type is known and built in.
fn native_method(generator: &Generator, owner: Variable, name: &Ref<Str>) -> Option<Signature> {
    let class = generator.class_of(owner).filter(|class| class.def.is_some())?;
    native_signature(generator, &class, &generator.vm.lookup(&class, name)?)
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
