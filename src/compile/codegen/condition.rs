//! Comparisons, `and`, `or` and conditional expressions, both as values and as tests to branch on.

use ruff_python_ast::{self as ast, BoolOp, CmpOp, Expr, UnaryOp};

use super::Generator;
use crate::compile::flow::Label;
use crate::compile::{CompileResult, op, with_stack_room};

impl<'a> Generator<'a> {
    /// Jumps to `target`, which lies ahead, if the truth of `test` is `truth`.
    pub(super) fn jump_if(&mut self, test: &'a Expr, truth: bool, target: Label) -> CompileResult {
        with_stack_room(|| self.within(test, |this| this.test(test, truth, target)))
    }

    fn test(&mut self, test: &'a Expr, truth: bool, target: Label) -> CompileResult {
        if let Some(constant) = self.fold(test) {
            if constant.is_true() == truth {
                self.jump(target);
            }
            return Ok(());
        }
        match test {
            Expr::UnaryOp(unary) if unary.op == UnaryOp::Not => self.jump_if(&unary.operand, !truth, target),
            Expr::BoolOp(operation) => self.test_operands(operation, truth, target, Self::jump_if),
            Expr::If(conditional) => self.choose(conditional, |this, value| this.jump_if(value, truth, target)),
            Expr::Compare(comparison) => self.test_comparison(comparison, truth, target),
            _ => self.expression(test).map(|()| self.pop_and_jump_if(truth, target)),
        }
    }

    pub(super) fn pop_and_jump_if(&mut self, truth: bool, target: Label) {
        self.branch(if truth { op!(POP_JUMP_IF_TRUE) } else { op!(POP_JUMP_IF_FALSE) }, target);
    }

    /// Reaches `target`, by way of `jump`, if the truth of `operation` is `truth`.
    fn test_operands(
        &mut self,
        operation: &'a ast::ExprBoolOp,
        truth: bool,
        target: Label,
        jump: fn(&mut Self, &'a Expr, bool, Label) -> CompileResult,
    ) -> CompileResult {
        let (decisive, end) = (operation.op == BoolOp::Or, self.new_label());
        for (index, operand) in operation.values.iter().enumerate() {
            if decisive == truth || index + 1 == operation.values.len() {
                jump(self, operand, truth, target)?;
            } else {
                self.jump_if(operand, decisive, end)?;
            }
        }
        self.place(end);
        Ok(())
    }

    /// As [`Self::jump_if`], but the jump takes the value with it. No operand has its truth tested twice.
    fn jump_with_value_if(&mut self, expr: &'a Expr, truth: bool, target: Label) -> CompileResult {
        if let Expr::BoolOp(operation) = expr {
            return with_stack_room(|| self.test_operands(operation, truth, target, Self::jump_with_value_if));
        }
        self.expression(expr)?;
        self.copy(1);
        self.pop_and_jump_if(truth, target);
        self.pop();
        Ok(())
    }

    pub(super) fn boolean_operation(&mut self, operation: &'a ast::ExprBoolOp) -> CompileResult {
        let end = self.new_label();
        let (last, others) = operation.values.split_last().expect("an operation has operands");
        for operand in others {
            self.jump_with_value_if(operand, operation.op == BoolOp::Or, end)?;
        }
        self.expression(last)?;
        self.place(end);
        Ok(())
    }

    /// Applies `generate` to each arm of a conditional expression.
    pub(super) fn choose(
        &mut self,
        conditional: &'a ast::ExprIf,
        generate: impl Fn(&mut Self, &'a Expr) -> CompileResult,
    ) -> CompileResult {
        let (orelse, end) = (self.new_label(), self.new_label());
        self.jump_if(&conditional.test, false, orelse)?;
        generate(self, &conditional.body)?;
        self.jump(end);
        self.place(orelse);
        generate(self, &conditional.orelse)?;
        self.place(end);
        Ok(())
    }

    pub(super) fn compare(&mut self, operator: CmpOp) {
        let (op, arg) = match operator {
            CmpOp::Lt => (op!(COMPARE_OP), 0),
            CmpOp::LtE => (op!(COMPARE_OP), 1),
            CmpOp::Eq => (op!(COMPARE_OP), 2),
            CmpOp::NotEq => (op!(COMPARE_OP), 3),
            CmpOp::Gt => (op!(COMPARE_OP), 4),
            CmpOp::GtE => (op!(COMPARE_OP), 5),
            CmpOp::Is => (op!(IS_OP), 0),
            CmpOp::IsNot => (op!(IS_OP), 1),
            CmpOp::In => (op!(CONTAINS_OP), 0),
            CmpOp::NotIn => (op!(CONTAINS_OP), 1),
        };
        self.emit(op, arg);
    }

    /// Leaves the result of the last link. After each earlier link, `check` finds its result above its right operand.
    fn comparison_chain(&mut self, comparison: &'a ast::ExprCompare, check: impl Fn(&mut Self)) -> CompileResult {
        self.expression(&comparison.left)?;
        for (index, (&operator, right)) in comparison.ops.iter().zip(&comparison.comparators).enumerate() {
            if index + 1 < comparison.ops.len() {
                self.expression(right)?;
                self.swap(2);
                self.copy(2);
                self.compare(operator);
                check(self);
            } else {
                match operator {
                    CmpOp::In | CmpOp::NotIn => self.read_only_collection(right)?,
                    _ => self.expression(right)?,
                }
                self.compare(operator);
            }
        }
        Ok(())
    }

    pub(super) fn comparison(&mut self, comparison: &'a ast::ExprCompare) -> CompileResult {
        let (failed, end) = (self.new_label(), self.new_label());
        self.comparison_chain(comparison, |this| {
            this.copy(1);
            this.pop_and_jump_if(false, failed);
            this.pop();
        })?;
        if comparison.ops.len() > 1 {
            self.jump(end);
            self.place(failed);
            self.swap(2);
            self.pop();
            self.place(end);
        }
        Ok(())
    }

    fn test_comparison(&mut self, comparison: &'a ast::ExprCompare, truth: bool, target: Label) -> CompileResult {
        if let ([operator @ (CmpOp::Is | CmpOp::IsNot)], [Expr::NoneLiteral(_)]) =
            (&*comparison.ops, &*comparison.comparators)
        {
            self.expression(&comparison.left)?;
            let if_none = (*operator == CmpOp::Is) == truth;
            self.branch(if if_none { op!(POP_JUMP_IF_NONE) } else { op!(POP_JUMP_IF_NOT_NONE) }, target);
            return Ok(());
        }
        let (failed, end) = (self.new_label(), self.new_label());
        self.comparison_chain(comparison, |this| this.pop_and_jump_if(false, failed))?;
        self.pop_and_jump_if(truth, target);
        if comparison.ops.len() > 1 {
            self.jump(end);
            self.place(failed);
            self.pop();
            self.jump(if truth { end } else { target });
            self.place(end);
        }
        Ok(())
    }
}
