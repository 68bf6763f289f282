//! Comparisons, truth tests and jumps.

use super::arithmetic::is_number;
use super::{arithmetic, containers, operators};
use crate::compile::Op;
use crate::prelude::*;
use crate::tier2::context::{Source, Variable};
use crate::tier2::fact::Type;
use crate::tier2::generate::Condition;
use crate::tier2::generate::{Generator, Lowered};
use crate::tier2::generate::{Request, op};

/// Whether the current instruction's result goes straight into a branch.
fn decides_a_branch(generator: &Generator) -> bool {
    let next = generator.bytecode(1).0;
    matches!(next, Op::POP_JUMP_IF_FALSE | Op::POP_JUMP_IF_TRUE | Op::UNARY_NOT | Op::COPY)
        || next == Op::RETURN_VALUE && generator.context.is_inlining()
}

/// `left operator right` for two numbers whose types are known.
pub(super) fn compare_numbers(
    generator: &mut Generator,
    operator: CompareOp,
    left: Variable,
    right: Variable,
) -> Condition {
    if generator.context.slot(left).is_none() && generator.context.slot(right).is_some() {
        return compare_numbers(generator, operator.swapped(), right, left);
    }
    if !generator.context.ty(left).is_float() && !generator.context.ty(right).is_float() {
        let opposite = [CompareOp::Ge, CompareOp::Gt, CompareOp::Ne, CompareOp::Eq, CompareOp::Le, CompareOp::Lt]
            [operator as usize];
        let operands = [arithmetic::as_int(generator, left), arithmetic::as_int(generator, right)];
        return Condition::Test(op(Op::TEST_INT, &operands).arg(operator as u32), opposite as u32);
    }
    let operands = [left, right].map(|operand| match generator.context.ty(operand) {
        Type::Int => generator.emit(op(Op::INT_TO_EXACT_FLOAT, &[operand])),
        _ => arithmetic::as_float(generator, operand),
    });
    // With a NaN, a comparison's opposite is not another comparison.
    Condition::Test(op(Op::TEST_FLOAT, &operands).arg(operator as u32), operator as u32 + CompareOp::ALL.len() as u32)
}

pub(super) fn compare_op(generator: &mut Generator, oparg: u32) -> Lowered {
    let (operator, left, right) = (CompareOp::ALL[oparg as usize], generator.top(1), generator.top(0));
    let is_equality = matches!(operator, CompareOp::Eq | CompareOp::Ne);
    if generator.is_careful() {
        return generator.generic();
    }
    let (left_type, other) = (generator.know(left).ty, generator.live(right));
    if left_type == Type::Instance {
        return compare_instance(generator, operator);
    }
    let right_type = if is_number(&other) || matches!(other.kind(), Kind::Str | Kind::None) {
        generator.know(right).ty
    } else {
        Type::Unknown
    };
    let is_numeric = |ty: Type| ty.is_float() || matches!(ty, Type::Int | Type::Bool);
    let is_simple = |ty: Type| is_numeric(ty) || matches!(ty, Type::Str | Type::None);
    let condition = match (left_type, right_type) {
        _ if is_numeric(left_type) && is_numeric(right_type) => compare_numbers(generator, operator, left, right),
        (Type::Str, Type::Str) if is_equality => {
            Condition::flag(Op::TEST_STR_EQUAL, &[left, right]).negated_if(operator == CompareOp::Ne)
        }
        (Type::Str, Type::Str) => return generator.finish(op(Op::COMPARE_STR, &[left, right]).arg(oparg), 2),
        _ if is_equality && is_simple(left_type) && is_simple(right_type) => {
            Condition::Known((left_type == right_type) == (operator == CompareOp::Eq))
        }
        (Type::Tuple, _) if other.kind() == Kind::Tuple => {
            return generator.finish(op(Op::COMPARE_PLAIN, &[left, right]).arg(oparg), 2);
        }
        _ => return operators::compare_builtin(generator, operator),
    };
    match condition {
        Condition::Test(test, _)
            if matches!(test.op, Op::TEST_INT | Op::TEST_FLOAT) && !decides_a_branch(generator) =>
        {
            generator.finish(
                Request { op: if test.op == Op::TEST_INT { Op::COMPARE_INT } else { Op::COMPARE_FLOAT }, ..test },
                2,
            )
        }
        _ => generator.finish_with_truth(condition, 2),
    }
}

/// Instances whose classes define no equality are equal only to themselves.
fn compare_instance(generator: &mut Generator, operator: CompareOp) -> Lowered {
    let (left, right) = (generator.top(1), generator.top(0));
    let is_by_identity = |generator: &mut Generator, operand: Variable| {
        generator.know(operand);
        let Some(class) = generator.class_of(operand) else { return false };
        class.def.is_some_and(|_| generator.context.ty(operand) == Type::None)
            || [name!("__eq__"), name!("__ne__")].into_iter().all(|name| {
                let method = generator.lookup(&class, name).flatten();
                method.is_some_and(|method| crate::runtime::resolve::plans::is_inherited_from_object(&method, name))
            })
    };
    if matches!(operator, CompareOp::Eq | CompareOp::Ne)
        && is_by_identity(generator, left)
        && is_by_identity(generator, right)
    {
        return generator
            .finish_with_truth(Condition::flag(Op::TEST_IS, &[left, right]).negated_if(operator == CompareOp::Ne), 2);
    }
    operators::compare_by_method(generator, operator)
}

fn identity(generator: &mut Generator, left: Variable, right: Variable) -> Condition {
    let kind = |ty: Type| match ty {
        Type::RawFloat => Type::Float,
        Type::Int => Type::Integer,
        _ => ty,
    };
    let (first, second) = (generator.fact(left), generator.fact(right));
    let is_vague = |ty: Type| matches!(ty, Type::Unknown | Type::Inline);
    match (generator.context.known_value(left), generator.context.known_value(right)) {
        (Some(left), Some(right)) => Condition::Known(left.is(&right)),
        _ if generator.context.root(left) == generator.context.root(right) => Condition::Known(true),
        _ if !is_vague(first.ty) && !is_vague(second.ty) && kind(first.ty) != kind(second.ty) => {
            Condition::Known(false)
        }
        _ if first.ruled_out & second.ty.bit() != 0 => Condition::Known(false),
        (Some(_), None) => Condition::flag(Op::TEST_IS, &[right, left]),
        _ => Condition::flag(Op::TEST_IS, &[left, right]),
    }
}

pub(super) fn is_op(generator: &mut Generator, invert: u32) -> Lowered {
    let condition = identity(generator, generator.top(1), generator.top(0)).negated_if(invert == 1);
    if matches!(condition, Condition::Known(_)) || decides_a_branch(generator) {
        generator.finish_with_truth(condition, 2)
    } else {
        generator.generic()
    }
}

/// `None` if finding the truth may run Python code.
pub(super) fn truth(generator: &mut Generator, variable: Variable) -> Option<Condition> {
    if let Some(value) = generator
        .context
        .known_value(variable)
        .filter(|value| is_number(value) || matches!(value.kind(), Kind::None | Kind::Str | Kind::Tuple))
    {
        return generator.vm.truth(&value).ok().map(Condition::Known);
    }
    let number = match generator.know(variable).ty {
        Type::None => return Some(Condition::Known(false)),
        Type::Function => return Some(Condition::Known(true)),
        Type::Bool => {
            let truth = generator.constant(&Value::TRUE);
            return Some(Condition::flag(Op::TEST_IS, &[variable, truth]));
        }
        Type::Instance => {
            let class = generator.class_of(variable)?;
            if generator.lookup(&class, name!("__bool__"))?.is_some() {
                return None;
            }
            if generator.lookup(&class, name!("__len__"))?.is_none() {
                return Some(Condition::Known(true));
            }
            containers::length(generator, variable)?
        }
        Type::Int | Type::Float | Type::RawFloat => variable,
        _ => containers::length(generator, variable)?,
    };
    let zero = generator.int(0);
    Some(compare_numbers(generator, CompareOp::Ne, number, zero))
}

pub fn not(generator: &mut Generator) -> Lowered {
    match truth(generator, generator.top(0)) {
        Some(condition) => generator.finish_with_truth(condition.negated_if(true), 1),
        None => operators::ask_for_truth(generator),
    }
}

fn take_side(generator: &mut Generator, jumps: bool, target: u32) {
    generator.context.truncate(generator.height() - 1);
    let activation = generator.context.innermost_mut();
    activation.pc = if jumps { target } else { activation.pc + 1 };
}

pub(super) fn jump_on_truth(generator: &mut Generator, bytecode: Op, target: u32) -> Lowered {
    let value = generator.top(0);
    let Some(condition) = truth(generator, value) else { return operators::ask_for_truth(generator) };
    generator.branch(condition, |generator, truth| {
        // What `and` and `or` leave on the stack is then a constant.
        if generator.context.ty(value) == Type::Bool
            && generator.context.root(value) >= generator.context.activations[0].first_stack_variable()
        {
            generator.context.set_place(value, crate::tier2::fact::Place::constant(&truth.into()));
        }
        take_side(generator, truth == (bytecode == Op::POP_JUMP_IF_TRUE), target);
    })
}

pub(super) fn jump_on_none(generator: &mut Generator, bytecode: Op, target: u32) -> Lowered {
    let (value, none) = (generator.top(0), generator.constant(&Value::NONE));
    let condition = match generator.context.ty(value) {
        Type::RawFloat => Condition::Known(false),
        _ => identity(generator, value, none),
    };
    generator.branch(condition, |generator, is_none| {
        let mut fact = generator.fact(value);
        fact.ruled_out |= if fact.ty == Type::Unknown { Type::None.bit() } else { 0 };
        generator.context.type_set(
            Source::Root(if is_none { Type::None.into() } else { fact }, generator.context.place(value)),
            value,
        );
        take_side(generator, is_none == (bytecode == Op::POP_JUMP_IF_NONE), target);
    })
}

pub(super) fn jump(generator: &mut Generator, target: u32) -> Lowered {
    generator.context.innermost_mut().pc = target;
    Ok(())
}
