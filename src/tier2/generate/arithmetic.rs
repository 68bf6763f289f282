//! Arithmetic on ints and floats, and concatenation.

use super::emit::op;
use super::{Generator, Lowered};
use crate::compile::Op;
use crate::interpreter::instruction::fast;
use crate::prelude::*;
use crate::tier2::block::Origin;
use crate::tier2::context::{Source, Variable};
use crate::tier2::fact::{Hold, Type};

/// Whether tier 2 can compute with the value without leaving the block.
pub fn is_number(value: &Value) -> bool {
    matches!(value.kind(), Kind::Int | Kind::Float | Kind::Bool)
}

impl Generator<'_> {
    /// A variable of type int or bool, as an int.
    pub(super) fn as_int(&mut self, variable: Variable) -> Variable {
        if self.context.ty(variable) == Type::Bool { self.emit(op(Op::BOOL_TO_INT, &[variable])) } else { variable }
    }

    /// A variable of a known number type, as a raw float or a float constant.
    pub(super) fn as_float(&mut self, variable: Variable) -> Variable {
        match self.context.ty(variable) {
            Type::Float if self.context.slot(variable).is_some() => self.emit(op(Op::UNBOX_FLOAT, &[variable])),
            Type::Float | Type::RawFloat => variable,
            _ => {
                let int = self.as_int(variable);
                self.emit(op(Op::INT_TO_FLOAT, &[int]))
            }
        }
    }

    /// `Some(false)` for a known int or bool, `Some(true)` for a known float, with a guard if need be.
    pub(super) fn know_number(&mut self, variable: Variable) -> Option<bool> {
        match self.know(variable).ty {
            Type::Int | Type::Bool => Some(false),
            Type::Float | Type::RawFloat => Some(true),
            _ => None,
        }
    }

    pub(super) fn binary_op(&mut self, oparg: u32) -> Lowered {
        let (operator, left, right) = (BinaryOp::of_oparg(oparg), self.top(1), self.top(0));
        let is_in_place = BinaryOp::is_in_place(oparg);
        let live = [self.live(left), self.live(right)];
        if live.iter().all(fast::is_exact_int)
            && (self.is_careful() || live.iter().any(Value::is_object))
            && self.origin != Origin::Fallback(Op::BINARY_BIG_INT)
            && !matches!(operator, BinaryOp::MatrixMultiply | BinaryOp::TrueDivide | BinaryOp::Power)
            && self.know_integer(left)
            && self.know_integer(right)
        {
            // Ints that have outgrown the word once tend to do so at random, so this rung takes both kinds.
            return self.finish_freeing(op(Op::BINARY_BIG_INT, &[left, right]).arg(operator as u32), 2);
        }
        drop(live);
        if self.is_careful() {
            return self.generic();
        }
        if let Some(lowered) = self.complex_arithmetic(operator) {
            return lowered;
        }
        match (self.know(left).ty, self.live(right).kind()) {
            (Type::Int | Type::Bool | Type::Float | Type::RawFloat, _) => self.arithmetic(operator, left, right),
            (Type::Str, Kind::Str) if operator == BinaryOp::Add && self.know(right).ty == Type::Str => {
                self.concatenate(left, right)
            }
            (Type::List, Kind::List)
                if operator == BinaryOp::Add && !is_in_place && self.know(right).ty == Type::List =>
            {
                self.finish(op(Op::CONCATENATE_LISTS, &[left, right]), 2)
            }
            (Type::Instance, _) => self.binary_on_instance(oparg),
            _ => self.binary_builtin(oparg),
        }
    }

    /// Whether the variable is an exact int of any size, with a guard if need be.
    fn know_integer(&mut self, variable: Variable) -> bool {
        if !matches!(self.context.ty(variable), Type::Int | Type::Integer) && self.may_guard() {
            self.emit_rung(op(Op::GUARD_INTEGER, &[variable]), variable, None);
        }
        matches!(self.context.ty(variable), Type::Int | Type::Integer)
    }

    fn arithmetic(&mut self, operator: BinaryOp, left: Variable, right: Variable) -> Lowered {
        let (Some(left_is_float), Some(right_is_float)) = (self.know_number(left), self.know_number(right)) else {
            return self.binary_reflected(operator);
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
                _ => return self.generic(),
            };
            let operands = [self.as_float(left), self.as_float(right)];
            return self.finish(op(instruction, &operands), 2);
        }
        if operator == BinaryOp::MatrixMultiply {
            return self.generic();
        }
        if let Some(bitwise) = [BinaryOp::And, BinaryOp::Or, BinaryOp::Xor].iter().position(|&known| known == operator)
            && [left, right].iter().all(|&operand| self.context.ty(operand) == Type::Bool)
        {
            return self.finish(op(Op::COMBINE_BOOLS, &[left, right]).arg(bitwise), 2);
        }
        let (left, right) = (self.as_int(left), self.as_int(right));
        let request = self.int_operation(operator, left, right);
        self.finish(request, 2)
    }

    pub(super) fn int_operation(
        &mut self,
        operator: BinaryOp,
        left: Variable,
        right: Variable,
    ) -> super::emit::Request {
        let constant = self.context.known_value(right).and_then(|value| value.as_small_int());
        let power_of_two = constant.filter(|&n| n > 0 && n.count_ones() == 1);
        let (instruction, right) = match (operator, power_of_two) {
            (BinaryOp::FloorDivide, Some(n)) => (Op::SHIFT_RIGHT_INT, self.int(n.trailing_zeros().into())),
            (BinaryOp::Remainder, Some(n)) => (Op::AND_INT, self.int(n - 1)),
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
        op(instruction, &if commutes && self.context.slot(left).is_none() { [right, left] } else { [left, right] })
    }

    /// `left + right`. If the result replaces `left` in a local, the local lets go first, so that the string can grow in place.
    fn concatenate(&mut self, left: Variable, right: Variable) -> Lowered {
        if let Some(address) = self.global_stored_next(left) {
            self.retain_peeked();
            self.emit_last(op(Op::APPEND_STR_AT, &[left, right]).caches(&[address as u64]), 2);
            self.advance()?;
            return self.advance();
        }
        let target = self.followed_by(Op::STORE_FAST).map(|index| self.context.local(index));
        let Some(local) = target.filter(|&local| self.reunite(local, left)) else {
            return self.finish(op(Op::CONCATENATE, &[left, right]), 2);
        };
        // A peeked alias would see the string change.
        self.retain_peeked();
        let request = op(Op::APPEND_STR, &[left, right]);
        self.emit_exiting(request, Some(2), |this| {
            let exit = this.stub(Origin::Fallback(Op::APPEND_STR), this.restart_context());
            this.context.type_overwrite(Source::Type(Type::Unbound), local);
            exit
        });
        self.advance()
    }

    /// Whether `local` is an alias of `value`. If a join or a suspension has parted the two, a guard makes them one again.
    fn reunite(&mut self, local: Variable, value: Variable) -> bool {
        if self.context.root(local) == self.context.root(value) {
            return true;
        }
        let may_be_unique = self.context.hold_of(local) == Hold::Owned && self.context.hold_of(value) != Hold::Lent;
        let Some(slot) = self.context.slot(local).filter(|_| may_be_unique && self.diverged.is_none()) else {
            return false;
        };
        if !self.live(local).is(&self.live(value)) {
            return false;
        }
        self.emit(op(Op::TEST_IS, &[local, value]).arg(1));
        self.retain_peeked();
        self.context.type_overwrite(Source::Node(value), local);
        if self.context.is_garbage(slot) {
            self.release(slot);
        }
        true
    }

    pub(super) fn unary_op(&mut self, bytecode: Op) -> Lowered {
        let operand = self.top(0);
        if self.live(operand).kind() == Kind::Instance {
            return self.unary_on_instance(bytecode);
        }
        let is_float =
            if self.is_careful() || !is_number(&self.live(operand)) { None } else { self.know_number(operand) };
        match (bytecode, is_float) {
            (Op::UNARY_NEGATIVE, Some(true)) => {
                let operand = self.as_float(operand);
                self.finish(op(Op::NEGATE_FLOAT, &[operand]), 1)
            }
            _ if self.context.ty(operand) != Type::Int || is_float.is_none() => self.generic(),
            (Op::UNARY_POSITIVE, _) => self.finish_with(&[operand], 1),
            _ => {
                // `~x` is `-1 - x`.
                let minuend = self.int(if bytecode == Op::UNARY_INVERT { -1 } else { 0 });
                self.finish(op(Op::SUBTRACT_INT, &[minuend, operand]), 1)
            }
        }
    }
}
