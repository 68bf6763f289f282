//! Simple statements, branches, loops and imports.

use ruff_python_ast::{self as ast, Expr, Stmt};
use ruff_text_size::Ranged;

use super::Generator;
use super::unwind::BlockKind;
use crate::compile::flow::Label;
use crate::compile::scope::MODULE;
use crate::compile::{CompileResult, Constant, Intrinsic1, Mode, op, with_stack_room};

/// The arguments of `LOAD_COMMON_CONSTANT`.
const ASSERTION_ERROR: u32 = 0;
pub const NOT_IMPLEMENTED_ERROR: u32 = 1;

impl<'a> Generator<'a> {
    pub(super) fn statements(&mut self, body: &'a [Stmt]) -> CompileResult {
        with_stack_room(|| {
            body.iter().try_for_each(|statement| self.within(statement, |this| this.statement(statement)))
        })
    }

    fn statement(&mut self, statement: &'a Stmt) -> CompileResult {
        match statement {
            Stmt::Expr(statement) => self.expression_statement(&statement.value),
            Stmt::Assign(assignment) => self.assignment(assignment),
            Stmt::AugAssign(assignment) => self.augmented_assignment(assignment),
            Stmt::AnnAssign(assignment) => self.annotated_assignment(assignment),
            Stmt::Delete(deletion) => self.expressions(&deletion.targets),
            Stmt::If(branch) => self.if_statement(branch),
            Stmt::While(while_loop) => self.while_loop(while_loop),
            Stmt::For(for_loop) => self.for_loop(for_loop),
            Stmt::Break(_) => self.leave_loop(true),
            Stmt::Continue(_) => self.leave_loop(false),
            Stmt::Return(statement) => self.return_statement(statement.value.as_deref()),
            Stmt::Raise(raise) => self.raise(raise),
            Stmt::Assert(assertion) => self.assertion(assertion),
            Stmt::Try(attempt) => self.try_statement(attempt),
            Stmt::With(with) => self.with_statement(with, 0),
            Stmt::Match(statement) => self.match_statement(statement),
            Stmt::FunctionDef(function) => self.function_definition(function),
            Stmt::ClassDef(class) => self.class_definition(class),
            Stmt::TypeAlias(alias) => self.type_alias(alias),
            Stmt::Import(import) => {
                import.names.iter().for_each(|alias| self.import(alias));
                Ok(())
            }
            Stmt::ImportFrom(import) => {
                self.import_from(import);
                Ok(())
            }
            Stmt::Global(_) | Stmt::Nonlocal(_) | Stmt::Pass(_) => {
                self.emit(op!(NOP), 0);
                Ok(())
            }
            Stmt::IpyEscapeCommand(_) => Err(self.error(statement, "invalid syntax")),
        }
    }

    fn expression_statement(&mut self, value: &'a Expr) -> CompileResult {
        let is_printed = self.options.mode == Mode::Single && self.scope == MODULE;
        if !is_printed && value.is_literal_expr() {
            self.emit(op!(NOP), 0);
            return Ok(());
        }
        self.expression(value)?;
        if is_printed {
            self.intrinsic1(Intrinsic1::Print);
        }
        self.pop();
        Ok(())
    }

    fn if_statement(&mut self, branch: &'a ast::StmtIf) -> CompileResult {
        let end = self.new_label();
        let later = branch.elif_else_clauses.iter().map(|clause| (clause.test.as_ref(), &clause.body));
        for (test, body) in std::iter::once((Some(&*branch.test), &branch.body)).chain(later) {
            let next = self.new_label();
            if let Some(test) = test {
                self.jump_if(test, false, next)?;
            }
            self.statements(body)?;
            self.jump(end);
            self.place(next);
        }
        self.place(end);
        Ok(())
    }

    fn while_loop(&mut self, while_loop: &'a ast::StmtWhile) -> CompileResult {
        let (start, orelse, end) = (self.label_here(), self.new_label(), self.new_label());
        self.jump_if(&while_loop.test, false, orelse)?;
        self.in_block(BlockKind::Loop { start, end, has_iterator: false }, |this| this.statements(&while_loop.body))?;
        self.jump(start);
        self.place(orelse);
        self.statements(&while_loop.orelse)?;
        self.place(end);
        Ok(())
    }

    fn for_loop(&mut self, for_loop: &'a ast::StmtFor) -> CompileResult {
        let end = self.new_label();
        self.iterator(&for_loop.iter, for_loop.is_async)?;
        self.at(&*for_loop.iter).iterate(for_loop.is_async, |this, start| {
            this.expression(&for_loop.target)?;
            this.in_block(BlockKind::Loop { start, end, has_iterator: true }, |this| this.statements(&for_loop.body))
        })?;
        self.statements(&for_loop.orelse)?;
        self.place(end);
        Ok(())
    }

    pub(super) fn iterator(&mut self, iterable: &'a Expr, is_async: bool) -> CompileResult {
        self.within(iterable, |this| {
            if is_async {
                this.expression(iterable)?;
            } else {
                this.read_only_collection(iterable)?;
            }
            this.emit(if is_async { op!(GET_AITER) } else { op!(GET_ITER) }, 0);
            Ok(())
        })
    }

    /// Loops over the iterator on top of the stack, and pops it. `body` finds each item pushed.
    pub(super) fn iterate(
        &mut self,
        is_async: bool,
        body: impl FnOnce(&mut Self, Label) -> CompileResult,
    ) -> CompileResult {
        let (start, range) = (self.label_here(), self.range);
        let exhausted = if is_async {
            let protection = self.protect(0);
            self.emit(op!(GET_ANEXT), 0);
            self.await_iterator();
            self.end_protection(protection);
            protection.target
        } else {
            let exhausted = self.new_label();
            self.branch(op!(FOR_ITER), exhausted);
            exhausted
        };
        body(self, start)?;
        self.jump(start);
        self.place(exhausted);
        self.at(range).emit(if is_async { op!(END_ASYNC_FOR) } else { op!(POP_TOP) }, 0);
        Ok(())
    }

    fn raise(&mut self, raise: &'a ast::StmtRaise) -> CompileResult {
        let operands = || raise.exc.iter().chain(&raise.cause);
        operands().try_for_each(|operand| self.expression(operand))?;
        self.emit_counted(op!(RAISE_VARARGS), operands().count());
        Ok(())
    }

    fn assertion(&mut self, assertion: &'a ast::StmtAssert) -> CompileResult {
        if self.options.optimize > 0 {
            return Ok(());
        }
        let end = self.new_label();
        self.jump_if(&assertion.test, true, end)?;
        self.emit(op!(LOAD_COMMON_CONSTANT), ASSERTION_ERROR);
        if let Some(message) = &assertion.msg {
            self.emit(op!(PUSH_NULL), 0);
            self.expression(message)?;
            self.emit(op!(CALL), 1);
        }
        self.at(assertion.test.range()).emit(op!(RAISE_VARARGS), 1);
        self.place(end);
        Ok(())
    }

    fn import(&mut self, alias: &'a ast::Alias) {
        let path = alias.name.as_str();
        self.load_count(0);
        self.load_constant(Constant::None);
        self.emit_named(op!(IMPORT_NAME), path);
        let mut parts = path.split('.');
        let package = parts.next().unwrap_or(path);
        let Some(name) = &alias.asname else { return self.store_variable(package) };
        for submodule in parts {
            self.emit_named(op!(IMPORT_FROM), submodule);
            self.swap(2);
            self.pop();
        }
        self.store_variable(name);
    }

    fn import_from(&mut self, import: &'a ast::StmtImportFrom) {
        self.load_count(import.level as usize);
        self.load_texts(import.names.iter().map(|alias| alias.name.as_str()));
        self.emit_named(op!(IMPORT_NAME), import.module.as_ref().map_or("", ast::Identifier::as_str));
        for alias in &import.names {
            if alias.name.as_str() == "*" {
                self.intrinsic1(Intrinsic1::ImportStar);
                break;
            }
            self.emit_named(op!(IMPORT_FROM), &alias.name);
            self.store_variable(alias.asname.as_ref().unwrap_or(&alias.name));
        }
        self.pop();
    }
}
