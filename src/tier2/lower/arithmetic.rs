//! Arithmetic on ints and floats, and concatenation.

use super::{complex, operators, variables};
use crate::compile::Op;
use crate::interpreter::instruction::fast;
use crate::prelude::*;
use crate::tier2::block::Origin;
use crate::tier2::context::{Source, Variable};
use crate::tier2::fact::Type;
use crate::tier2::generate::Request;
use crate::tier2::generate::op;
use crate::tier2::generate::{Generator, Lowered};

/// Whether tier 2 can compute with the value without leaving the block.
pub fn is_number(value: &Value) -> bool {
    matches!(value.kind(), Kind::Int | Kind::Float | Kind::Bool)
}

/// A variable of type int or bool, as an int.
pub(super) fn as_int(generator: &mut Generator, variable: Variable) -> Variable {
    if generator.context.ty(variable) == Type::Bool {
        generator.emit(op(Op::BOOL_TO_INT, &[variable]))
    } else {
        variable
    }
}

/// A variable of a known number type, as a raw float or a float constant.
pub(super) fn as_float(generator: &mut Generator, variable: Variable) -> Variable {
    match generator.context.ty(variable) {
        Type::Float if generator.context.slot(variable).is_some() => generator.emit(op(Op::UNBOX_FLOAT, &[variable])),
        Type::Float | Type::RawFloat => variable,
        _ => {
            let int = as_int(generator, variable);
            generator.emit(op(Op::INT_TO_FLOAT, &[int]))
        }
    }
}

/// `Some(false)` for a known int or bool, `Some(true)` for a known float, with a guard if need be.
pub(super) fn know_number(generator: &mut Generator, variable: Variable) -> Option<bool> {
    match generator.know(variable).ty {
        Type::Int | Type::Bool => Some(false),
        Type::Float | Type::RawFloat => Some(true),
        _ => None,
    }
}

pub(super) fn binary_op(generator: &mut Generator, oparg: u32) -> Lowered {
    let (operator, left, right) = (BinaryOp::of_oparg(oparg), generator.top(1), generator.top(0));
    let is_in_place = BinaryOp::is_in_place(oparg);
    let live = [generator.live(left), generator.live(right)];
    if live.iter().all(fast::is_exact_int)
        && (generator.is_careful() || live.iter().any(Value::is_object))
        && !generator.has_failed(Op::BINARY_BIG_INT)
        && !matches!(operator, BinaryOp::MatrixMultiply | BinaryOp::TrueDivide | BinaryOp::Power)
        && know_integer(generator, left)
        && know_integer(generator, right)
    {
        // Ints that have outgrown the word once tend to do so at random, so this rung takes both kinds.
        return generator.finish_freeing(op(Op::BINARY_BIG_INT, &[left, right]).arg(operator as u32), 2);
    }
    drop(live);
    if generator.is_careful() {
        return generator.generic();
    }
    if let Some(lowered) = complex::complex_arithmetic(generator, operator) {
        return lowered;
    }
    match (generator.know(left).ty, generator.live(right).kind()) {
        (Type::Int | Type::Bool | Type::Float | Type::RawFloat, _) => arithmetic(generator, operator, left, right),
        (Type::Str, Kind::Str) if operator == BinaryOp::Add && generator.know(right).ty == Type::Str => {
            concatenate(generator, left, right)
        }
        (Type::List, Kind::List)
            if operator == BinaryOp::Add && !is_in_place && generator.know(right).ty == Type::List =>
        {
            generator.finish(op(Op::CONCATENATE_LISTS, &[left, right]), 2)
        }
        _ => operators::binary_by_method(generator, oparg),
    }
}

/// Whether the variable is an exact int of any size, with a guard if need be.
fn know_integer(generator: &mut Generator, variable: Variable) -> bool {
    if !matches!(generator.context.ty(variable), Type::Int | Type::Integer) && generator.may_guard() {
        generator.emit_rung(op(Op::GUARD_INTEGER, &[variable]), variable, None);
    }
    matches!(generator.context.ty(variable), Type::Int | Type::Integer)
}

fn arithmetic(generator: &mut Generator, operator: BinaryOp, left: Variable, right: Variable) -> Lowered {
    let (Some(left_is_float), Some(right_is_float)) = (know_number(generator, left), know_number(generator, right))
    else {
        return operators::binary_by_method(generator, generator.bytecode(0).1);
    };
    if left_is_float || right_is_float {
        let instruction = match operator {
            BinaryOp::Add => Op::ADD_FLOAT,
            BinaryOp::Subtract => Op::SUBTRACT_FLOAT,
            BinaryOp::Multiply => Op::MULTIPLY_FLOAT,
            BinaryOp::TrueDivide => Op::DIVIDE_FLOAT,
            BinaryOp::FloorDivide => Op::FLOOR_DIVIDE_FLOAT,
            BinaryOp::Remainder => Op::REMAINDER_FLOAT,
            BinaryOp::Power => Op::POWER_FLOAT,
            _ => return generator.generic(),
        };
        let operands = [as_float(generator, left), as_float(generator, right)];
        return generator.finish(op(instruction, &operands), 2);
    }
    if operator == BinaryOp::MatrixMultiply {
        return generator.generic();
    }
    if let Some(bitwise) = [BinaryOp::And, BinaryOp::Or, BinaryOp::Xor].iter().position(|&known| known == operator)
        && [left, right].iter().all(|&operand| generator.context.ty(operand) == Type::Bool)
    {
        return generator.finish(op(Op::COMBINE_BOOLS, &[left, right]).arg(bitwise), 2);
    }
    let (left, right) = (as_int(generator, left), as_int(generator, right));
    let request = int_operation(generator, operator, left, right);
    generator.finish(request, 2)
}

pub(super) fn int_operation(generator: &mut Generator, operator: BinaryOp, left: Variable, right: Variable) -> Request {
    let constant = generator.context.known_value(right).and_then(|value| value.as_small_int());
    let power_of_two = constant.filter(|&n| n > 0 && n.count_ones() == 1);
    let (instruction, right) = match (operator, power_of_two) {
        (BinaryOp::FloorDivide, Some(n)) => (Op::SHIFT_RIGHT_INT, generator.int(n.trailing_zeros().into())),
        (BinaryOp::Remainder, Some(n)) => (Op::AND_INT, generator.int(n - 1)),
        (BinaryOp::Power, Some(2)) => (Op::MULTIPLY_INT, left),
        (BinaryOp::Add, _) => (Op::ADD_INT, right),
        (BinaryOp::Subtract, _) => (Op::SUBTRACT_INT, right),
        (BinaryOp::Multiply, _) => (Op::MULTIPLY_INT, right),
        (BinaryOp::TrueDivide, _) => (Op::DIVIDE_INT, right),
        (BinaryOp::FloorDivide, _) => (Op::FLOOR_DIVIDE_INT, right),
        (BinaryOp::Remainder, _) => (Op::REMAINDER_INT, right),
        (BinaryOp::Power, _) => (Op::POWER_INT, right),
        (BinaryOp::LeftShift, _) => (Op::SHIFT_LEFT_INT, right),
        (BinaryOp::RightShift, _) => (Op::SHIFT_RIGHT_INT, right),
        (BinaryOp::And, _) => (Op::AND_INT, right),
        (BinaryOp::Or, _) => (Op::OR_INT, right),
        (BinaryOp::Xor | BinaryOp::MatrixMultiply, _) => (Op::XOR_INT, right),
    };
    let commutes = matches!(instruction, Op::ADD_INT | Op::MULTIPLY_INT | Op::AND_INT | Op::OR_INT | Op::XOR_INT);
    op(instruction, &if commutes && generator.context.slot(left).is_none() { [right, left] } else { [left, right] })
}

/// `left + right`. If the result replaces `left` in a local, the local lets go first, so that the string can grow in place.
fn concatenate(generator: &mut Generator, left: Variable, right: Variable) -> Lowered {
    if let Some(address) = variables::global_stored_next(generator, left) {
        generator.retain_peeked();
        generator.emit_last(op(Op::APPEND_STR_AT, &[left, right]).caches(&[address as u64]), 2);
        generator.advance()?;
        return generator.advance();
    }
    let target = generator.followed_by(Op::STORE_FAST).map(|index| generator.context.local(index));
    let Some(local) = target.filter(|&local| generator.reunite(local, left)) else {
        return generator.finish(op(Op::CONCATENATE, &[left, right]), 2);
    };
    // A peeked alias would see the string change.
    generator.retain_peeked();
    let request = op(Op::APPEND_STR, &[left, right]);
    generator.emit_exiting(request, Some(2), |generator| {
        let exit = generator.stub(Origin::Fallback(Op::APPEND_STR), generator.restart_context());
        generator.context.type_overwrite(Source::Type(Type::Unbound), local);
        exit
    });
    generator.advance()
}

pub(super) fn unary_op(generator: &mut Generator, bytecode: Op) -> Lowered {
    let operand = generator.top(0);
    if generator.live(operand).kind() == Kind::Instance {
        return operators::unary_on_instance(generator, bytecode);
    }
    let is_float = if generator.is_careful() || !is_number(&generator.live(operand)) {
        None
    } else {
        know_number(generator, operand)
    };
    match (bytecode, is_float) {
        (Op::UNARY_NEGATIVE, Some(true)) => {
            let operand = as_float(generator, operand);
            generator.finish(op(Op::NEGATE_FLOAT, &[operand]), 1)
        }
        _ if generator.context.ty(operand) != Type::Int || is_float.is_none() => generator.generic(),
        (Op::UNARY_POSITIVE, _) => generator.finish_with(&[operand], 1),
        _ => {
            // `~x` is `-1 - x`.
            let minuend = generator.int(if bytecode == Op::UNARY_INVERT { -1 } else { 0 });
            generator.finish(op(Op::SUBTRACT_INT, &[minuend, operand]), 1)
        }
    }
}
