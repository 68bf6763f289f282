//! Comparisons, truth tests and jumps. A branch is a guard whose exit is the side not taken this time.

use super::arithmetic::is_number;
use super::emit::{Request, op};
use super::{Generator, Lowered};
use crate::compile::Op;
use crate::prelude::*;
use crate::tier2::block::{Instruction, Origin};
use crate::tier2::context::{Source, Variable};
use crate::tier2::fact::Type;

/// A condition that one instruction can test.
pub enum Condition {
    Known(bool),
    /// The request passes if the condition holds; with the `oparg` beside it, it passes if it does not.
    Test(Request, u32),
}

impl Condition {
    pub fn negated_if(self, negate: bool) -> Condition {
        match self {
            Condition::Known(truth) => Condition::Known(truth != negate),
            Condition::Test(request, opposite) if negate => {
                let oparg = request.oparg;
                Condition::Test(request.arg(opposite), oparg)
            }
            test => test,
        }
    }

    fn flag(instruction: Op, inputs: &[Variable]) -> Condition {
        Condition::Test(op(instruction, inputs).arg(1), 0)
    }
}

impl Generator<'_> {
    /// Splits on a condition. `apply` brings the context to the start of either side.
    pub(super) fn branch(&mut self, condition: Condition, apply: impl Fn(&mut Self, bool)) -> Lowered {
        let (mut request, opposite) = match condition {
            Condition::Known(truth) => {
                apply(self, truth);
                return Ok(());
            }
            Condition::Test(request, opposite) => (request, opposite),
        };
        self.box_inputs(&mut request);
        let is_constant = request
            .inputs
            .iter()
            .all(|&input| self.context.place(input).as_constant().is_some_and(|value| !value.is_object()));
        let length = self.instructions.len();
        let mut instruction = self.select(&request, None);
        let truth = self.diverged.is_some() || self.step(&instruction);
        if is_constant && self.diverged.is_none() {
            self.instructions.truncate(length);
        } else {
            let before = self.context.clone();
            apply(self, !truth);
            let other_side = std::mem::replace(&mut self.context, before);
            instruction.oparg = if truth { request.oparg } else { opposite };
            let exit = Some(self.stub(Origin::Branch, other_side));
            self.instructions.push(Instruction { exit, ..instruction });
        }
        apply(self, truth);
        Ok(())
    }

    /// Completes an instruction whose result is the truth of `condition`. Each side knows its bool as a
    /// constant, so that a jump on it emits nothing.
    pub(super) fn finish_with_truth(&mut self, condition: Condition, consumed: usize) -> Lowered {
        self.branch(condition, |this, truth| drop(this.finish_with_constant(&truth.into(), consumed)))
    }

    /// Whether the current instruction's result goes straight into a branch.
    fn decides_a_branch(&self) -> bool {
        let next = self.bytecode(1).0;
        matches!(next, Op::POP_JUMP_IF_FALSE | Op::POP_JUMP_IF_TRUE | Op::UNARY_NOT | Op::COPY)
            || next == Op::RETURN_VALUE && self.context.is_inlining()
    }

    /// `left operator right` for two numbers whose types are known.
    pub(super) fn compare_numbers(&mut self, operator: CompareOp, left: Variable, right: Variable) -> Condition {
        if self.context.slot(left).is_none() && self.context.slot(right).is_some() {
            return self.compare_numbers(operator.swapped(), right, left);
        }
        if !self.context.ty(left).is_float() && !self.context.ty(right).is_float() {
            let opposite = [CompareOp::Ge, CompareOp::Gt, CompareOp::Ne, CompareOp::Eq, CompareOp::Le, CompareOp::Lt]
                [operator as usize];
            let operands = [self.as_int(left), self.as_int(right)];
            return Condition::Test(op(Op::TEST_INT, &operands).arg(operator as u32), opposite as u32);
        }
        let operands = [left, right].map(|operand| match self.context.ty(operand) {
            Type::Int => self.emit(op(Op::INT_TO_EXACT_FLOAT, &[operand])),
            _ => self.as_float(operand),
        });
        // With a NaN, a comparison's opposite is not another comparison.
        Condition::Test(
            op(Op::TEST_FLOAT, &operands).arg(operator as u32),
            operator as u32 + CompareOp::ALL.len() as u32,
        )
    }

    pub(super) fn compare_op(&mut self, oparg: u32) -> Lowered {
        let (operator, left, right) = (CompareOp::ALL[oparg as usize], self.top(1), self.top(0));
        let is_equality = matches!(operator, CompareOp::Eq | CompareOp::Ne);
        if self.is_careful() {
            return self.generic();
        }
        let (left_type, other) = (self.know(left).ty, self.live(right));
        if left_type == Type::Instance {
            return self.compare_instance(operator);
        }
        let right_type = if is_number(&other) || matches!(other.kind(), Kind::Str | Kind::None) {
            self.know(right).ty
        } else {
            Type::Unknown
        };
        let is_numeric = |ty: Type| ty.is_float() || matches!(ty, Type::Int | Type::Bool);
        let is_simple = |ty: Type| is_numeric(ty) || matches!(ty, Type::Str | Type::None);
        let condition = match (left_type, right_type) {
            _ if is_numeric(left_type) && is_numeric(right_type) => self.compare_numbers(operator, left, right),
            (Type::Str, Type::Str) if is_equality => {
                Condition::flag(Op::TEST_STR_EQUAL, &[left, right]).negated_if(operator == CompareOp::Ne)
            }
            (Type::Str, Type::Str) => return self.finish(op(Op::COMPARE_STR, &[left, right]).arg(oparg), 2),
            _ if is_equality && is_simple(left_type) && is_simple(right_type) => {
                Condition::Known((left_type == right_type) == (operator == CompareOp::Eq))
            }
            (Type::Tuple, _) if other.kind() == Kind::Tuple => {
                return self.finish(op(Op::COMPARE_PLAIN, &[left, right]).arg(oparg), 2);
            }
            _ => return self.compare_builtin(operator),
        };
        match condition {
            Condition::Test(test, _)
                if matches!(test.op, Op::TEST_INT | Op::TEST_FLOAT) && !self.decides_a_branch() =>
            {
                self.finish(
                    Request { op: if test.op == Op::TEST_INT { Op::COMPARE_INT } else { Op::COMPARE_FLOAT }, ..test },
                    2,
                )
            }
            _ => self.finish_with_truth(condition, 2),
        }
    }

    /// Instances whose classes define no equality are equal only to themselves.
    fn compare_instance(&mut self, operator: CompareOp) -> Lowered {
        let (left, right) = (self.top(1), self.top(0));
        let is_by_identity = |this: &mut Self, operand: Variable| {
            this.know(operand);
            let Some(class) = this.class_of(operand) else { return false };
            class.def.is_some_and(|_| this.context.ty(operand) == Type::None)
                || [name!("__eq__"), name!("__ne__")].into_iter().all(|name| {
                    let method = this.lookup(&class, name).flatten();
                    method.is_some_and(|method| crate::runtime::plans::is_inherited_from_object(&method, name))
                })
        };
        if matches!(operator, CompareOp::Eq | CompareOp::Ne)
            && is_by_identity(self, left)
            && is_by_identity(self, right)
        {
            return self.finish_with_truth(
                Condition::flag(Op::TEST_IS, &[left, right]).negated_if(operator == CompareOp::Ne),
                2,
            );
        }
        self.call_operator(operator.method_name())
    }

    fn identity(&mut self, left: Variable, right: Variable) -> Condition {
        let kind = |ty: Type| match ty {
            Type::RawFloat => Type::Float,
            Type::Int => Type::Integer,
            _ => ty,
        };
        let (first, second) = (self.fact(left), self.fact(right));
        let is_vague = |ty: Type| matches!(ty, Type::Unknown | Type::Inline);
        match (self.context.known_value(left), self.context.known_value(right)) {
            (Some(left), Some(right)) => Condition::Known(left.is(&right)),
            _ if self.context.root(left) == self.context.root(right) => Condition::Known(true),
            _ if !is_vague(first.ty) && !is_vague(second.ty) && kind(first.ty) != kind(second.ty) => {
                Condition::Known(false)
            }
            _ if first.ruled_out & second.ty.bit() != 0 => Condition::Known(false),
            (Some(_), None) => Condition::flag(Op::TEST_IS, &[right, left]),
            _ => Condition::flag(Op::TEST_IS, &[left, right]),
        }
    }

    pub(super) fn is_op(&mut self, invert: u32) -> Lowered {
        let condition = self.identity(self.top(1), self.top(0)).negated_if(invert == 1);
        if matches!(condition, Condition::Known(_)) || self.decides_a_branch() {
            self.finish_with_truth(condition, 2)
        } else {
            self.generic()
        }
    }

    /// `None` if finding the truth may run Python code.
    pub(super) fn truth(&mut self, variable: Variable) -> Option<Condition> {
        if let Some(value) = self
            .context
            .known_value(variable)
            .filter(|value| is_number(value) || matches!(value.kind(), Kind::None | Kind::Str | Kind::Tuple))
        {
            return self.vm.truth(&value).ok().map(Condition::Known);
        }
        let number = match self.know(variable).ty {
            Type::None => return Some(Condition::Known(false)),
            Type::Function => return Some(Condition::Known(true)),
            Type::Bool => {
                let truth = self.constant(&Value::TRUE);
                return Some(Condition::flag(Op::TEST_IS, &[variable, truth]));
            }
            Type::Instance => {
                let class = self.class_of(variable)?;
                if self.lookup(&class, name!("__bool__"))?.is_some() {
                    return None;
                }
                if self.lookup(&class, name!("__len__"))?.is_none() {
                    return Some(Condition::Known(true));
                }
                self.length(variable)?
            }
            Type::Int | Type::Float | Type::RawFloat => variable,
            _ => self.length(variable)?,
        };
        let zero = self.int(0);
        Some(self.compare_numbers(CompareOp::Ne, number, zero))
    }

    pub(super) fn not(&mut self) -> Lowered {
        match self.truth(self.top(0)) {
            Some(condition) => self.finish_with_truth(condition.negated_if(true), 1),
            None => self.ask_for_truth(),
        }
    }

    fn take_side(&mut self, jumps: bool, target: u32) {
        self.context.truncate(self.height - 1);
        let activation = self.context.innermost_mut();
        activation.pc = if jumps { target } else { activation.pc + 1 };
    }

    pub(super) fn jump_on_truth(&mut self, bytecode: Op, target: u32) -> Lowered {
        let value = self.top(0);
        let Some(condition) = self.truth(value) else { return self.ask_for_truth() };
        self.branch(condition, |this, truth| {
            // What `and` and `or` leave on the stack is then a constant.
            if this.context.ty(value) == Type::Bool
                && this.context.root(value) >= this.context.activations[0].first_stack_variable()
            {
                this.context.set_place(value, crate::tier2::fact::Place::constant(&truth.into()));
            }
            this.take_side(truth == (bytecode == Op::POP_JUMP_IF_TRUE), target);
        })
    }

    pub(super) fn jump_on_none(&mut self, bytecode: Op, target: u32) -> Lowered {
        let (value, none) = (self.top(0), self.constant(&Value::NONE));
        let condition = match self.context.ty(value) {
            Type::RawFloat => Condition::Known(false),
            _ => self.identity(value, none),
        };
        self.branch(condition, |this, is_none| {
            let mut fact = this.fact(value);
            fact.ruled_out |= if fact.ty == Type::Unknown { Type::None.bit() } else { 0 };
            this.context.type_set(
                Source::Root(if is_none { Type::None.into() } else { fact }, this.context.place(value)),
                value,
            );
            this.take_side(is_none == (bytecode == Op::POP_JUMP_IF_NONE), target);
        })
    }

    pub(super) fn jump(&mut self, target: u32) -> Lowered {
        self.context.innermost_mut().pc = target;
        Ok(())
    }
}
