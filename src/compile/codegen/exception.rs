//! `try` and `with`.
//!
//! While a handler runs, the exception that was being handled before lies on the stack, and every way out restores it.

use ruff_python_ast::{self as ast, ExceptHandler};
use ruff_text_size::Ranged;

use super::Generator;
use super::emit::Protection;
use super::expression::Awaited;
use super::unwind::BlockKind;
use crate::compile::flow::Label;
use crate::compile::{CompileResult, Constant, Intrinsic2, op};

/// The arguments of `LOAD_SPECIAL`: `__enter__` and `__exit__`, then their asynchronous forms.
const ENTER_AND_EXIT: [(u32, u32); 2] = [(0, 1), (2, 3)];

impl<'a> Generator<'a> {
    pub(super) fn try_statement(&mut self, attempt: &'a ast::StmtTry) -> CompileResult {
        if attempt.finalbody.is_empty() {
            return self.try_except(attempt);
        }
        let (protection, end) = (self.protect(0), self.new_label());
        self.in_protected_block(BlockKind::Finally(&attempt.finalbody), protection.outer, |this| {
            if attempt.handlers.is_empty() { this.statements(&attempt.body) } else { this.try_except(attempt) }
        })?;
        self.statements(&attempt.finalbody)?;
        self.jump(end);

        let handling = self.start_handler(protection);
        self.in_protected_block(BlockKind::FinallyWithException, handling.outer, |this| {
            this.statements(&attempt.finalbody)
        })?;
        self.at_previous_instruction().reraise_from_handler(handling);
        self.place(end);
        Ok(())
    }

    /// Starts the handler of `protection`, leaving the previous exception and the new one on the stack.
    fn start_handler(&mut self, protection: Protection) -> Protection {
        self.place(protection.target);
        self.emit(op!(PUSH_EXC_INFO), 0);
        self.protect(1)
    }

    /// Ends a handler by raising the exception on top, which is the one it was given or one raised within it.
    fn reraise_from_handler(&mut self, handling: Protection) {
        self.end_protection(handling);
        self.place(handling.target);
        self.swap(2);
        self.emit(op!(POP_EXCEPT), 0);
        self.emit(op!(RERAISE), 0);
    }

    fn try_except(&mut self, attempt: &'a ast::StmtTry) -> CompileResult {
        let (protection, end) = (self.protect(0), self.new_label());
        self.in_protected_block(BlockKind::Try, protection.outer, |this| this.statements(&attempt.body))?;
        self.statements(&attempt.orelse)?;
        self.jump(end);

        let handling = self.start_handler(protection);
        if attempt.is_star {
            self.except_star_clauses(&attempt.handlers, handling, end)?;
        } else {
            for (index, ExceptHandler::ExceptHandler(clause)) in attempt.handlers.iter().enumerate() {
                if clause.type_.is_none() && index + 1 < attempt.handlers.len() {
                    return Err(self.error(clause, "default 'except:' must be last"));
                }
                self.at(clause).except_clause(clause, handling, end)?;
            }
        }
        match attempt.handlers.last().filter(|_| !attempt.is_star) {
            Some(clause) => self.at(clause).reraise_from_handler(handling),
            None => self.at_previous_instruction().reraise_from_handler(handling),
        }
        self.place(end);
        Ok(())
    }

    fn except_clause(
        &mut self,
        clause: &'a ast::ExceptHandlerExceptHandler,
        handling: Protection,
        end: Label,
    ) -> CompileResult {
        let (next, handler) = (self.new_label(), self.handler);
        if let Some(class) = &clause.type_ {
            self.expression(class)?;
            self.within(&**class, |this| this.emit(op!(CHECK_EXC_MATCH), 0));
            self.branch(op!(POP_JUMP_IF_FALSE), next);
        }
        let name = self.bind_exception(clause);
        let unbinding = name.map(|_| self.protect(0));
        self.in_protected_block(BlockKind::Except(name), handling.outer, |this| this.statements(&clause.body))?;
        self.at_previous_instruction().emit(op!(POP_EXCEPT), 0);
        self.clear_exception_variable(name);
        self.jump(end);

        self.handler = handler;
        if let Some(unbinding) = unbinding {
            self.place(unbinding.target);
            self.clear_exception_variable(name);
            self.jump(handling.target);
        }
        self.place(next);
        Ok(())
    }

    fn bind_exception(&mut self, clause: &'a ast::ExceptHandlerExceptHandler) -> Option<&'a str> {
        let name = clause.name.as_ref().map(ast::Identifier::as_str);
        match name {
            Some(name) => self.store_variable(name),
            None => self.pop(),
        }
        name
    }

    /// The clause may have deleted its variable itself, so it is bound again first.
    pub(super) fn clear_exception_variable(&mut self, name: Option<&'a str>) {
        if let Some(name) = name {
            self.load_constant(Constant::None);
            self.store_variable(name);
            self.delete_variable(name);
        }
    }

    /// Above the original exception go a list of what the clauses raise, and the part that is still unhandled.
    /// Falls through with the exception to raise, if anything is left.
    fn except_star_clauses(&mut self, clauses: &'a [ExceptHandler], handling: Protection, end: Label) -> CompileResult {
        self.emit(op!(BUILD_LIST), 0);
        self.copy(2);
        for ExceptHandler::ExceptHandler(clause) in clauses {
            let (no_match, next) = (self.new_label(), self.new_label());
            let Some(class) = &clause.type_ else {
                return Err(self.error(clause, "expected one or more exception types"));
            };
            self.at(clause).expression(class)?;
            self.emit(op!(CHECK_EG_MATCH), 0);
            self.copy(1);
            self.branch(op!(POP_JUMP_IF_NONE), no_match);
            let name = self.bind_exception(clause);
            let collecting = self.protect(0);
            self.in_protected_block(BlockKind::ExceptStar, collecting.outer, |this| this.statements(&clause.body))?;
            self.clear_exception_variable(name);
            self.jump(next);

            self.place(collecting.target);
            self.clear_exception_variable(name);
            self.emit(op!(LIST_APPEND), 2);
            self.jump(next);

            self.place(no_match);
            self.pop();
            self.place(next);
        }
        self.emit(op!(LIST_APPEND), 1);
        self.intrinsic2(Intrinsic2::PrepReraiseStar);
        self.copy(1);
        self.branch(op!(POP_JUMP_IF_NOT_NONE), handling.target);
        self.end_protection(handling);
        self.pop();
        self.emit(op!(POP_EXCEPT), 0);
        self.jump(end);
        Ok(())
    }

    /// Generates the statement from its item number `index` on.
    pub(super) fn with_statement(&mut self, with: &'a ast::StmtWith, index: usize) -> CompileResult {
        let Some(item) = with.items.get(index) else { return self.statements(&with.body) };
        let (is_async, manager) = (with.is_async, item.context_expr.range());
        let (enter, exit) = ENTER_AND_EXIT[usize::from(is_async)];
        self.at(manager).expression(&item.context_expr)?;
        self.copy(1);
        self.emit(op!(LOAD_SPECIAL), exit);
        self.permute([2, 0, 1]);
        self.emit(op!(LOAD_SPECIAL), enter);
        self.emit(op!(CALL), 0);
        if is_async {
            self.await_value(Awaited::Enter);
        }
        let (protection, suppressed, end) = (self.protect(1), self.new_label(), self.new_label());
        self.in_protected_block(BlockKind::With { is_async, manager }, protection.outer, |this| {
            match &item.optional_vars {
                Some(target) => this.expression(target)?,
                None => this.pop(),
            }
            this.with_statement(with, index + 1)
        })?;
        self.at(manager).exit_without_exception(is_async);
        self.jump(end);

        let handling = self.start_handler(protection);
        self.emit(op!(WITH_EXCEPT_START), 0);
        if is_async {
            self.await_value(Awaited::Exit);
        }
        self.branch(op!(POP_JUMP_IF_TRUE), suppressed);
        self.at_previous_instruction().reraise_from_handler(handling);

        self.place(suppressed);
        self.pop();
        self.emit(op!(POP_EXCEPT), 0);
        self.pop();
        self.pop();
        self.place(end);
        Ok(())
    }

    pub(super) fn exit_without_exception(&mut self, is_async: bool) {
        for _ in 0..3 {
            self.load_constant(Constant::None);
        }
        self.emit(op!(CALL), 3);
        if is_async {
            self.await_value(Awaited::Exit);
        }
        self.pop();
    }
}
