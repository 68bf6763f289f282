//! The syntax that CPython refuses when it is asked to parse as an older version. It lets much else through.

use ruff_python_ast::token::TokenKind;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Mod, Operator, Stmt};
use ruff_python_parser::Parsed;
use ruff_text_size::{Ranged, TextRange};

use super::{Diagnosis, Site};
use crate::compile::{CompileResult, Mode, SourceMap, with_stack_room};

const MATRIX_PRODUCT: &str = "The '@' operator is";

/// The last token that CPython has read when it checks a node, which is where it reports the error.
#[derive(Clone, Copy)]
enum Reach {
    LastToken,
    NextToken,
    /// The newline that ends a block, or the dedent after that.
    EndOfBlock,
    /// The token after a block, which could have started another clause.
    AfterBlock,
}

pub fn check_version(parsed: &Parsed<Mod>, source: &SourceMap, mode: Mode, minor: u8) -> CompileResult {
    let mut checker = Checker { site: Site::new(parsed, source, mode, TextRange::default()), minor, error: None };
    match parsed.syntax() {
        Mod::Module(module) => checker.visit_body(&module.body),
        Mod::Expression(expression) => checker.visit_expr(&expression.body),
    }
    checker.error.map_or(Ok(()), Err)
}

struct Checker<'a> {
    site: Site<'a>,
    minor: u8,
    error: Option<Diagnosis>,
}

impl Checker<'_> {
    fn require(&mut self, minor: u8, subject: &str, node: impl Ranged, reach: Reach) {
        if self.minor >= minor || self.error.is_some() {
            return;
        }
        let next = self.site.index_at(node.end());
        let index = match reach {
            Reach::LastToken => next - 1,
            Reach::NextToken => next,
            Reach::EndOfBlock => next + usize::from(self.site.kind(next + 1) == TokenKind::Dedent),
            Reach::AfterBlock => next + 1,
        };
        self.error =
            Some(self.site.error_at(index, format!("{subject} only supported in Python 3.{minor} and greater")));
    }

    /// The token that is `distance` past the one after `node`.
    fn token_after(&self, node: impl Ranged, distance: usize) -> TextRange {
        self.site.token_range(self.site.index_at(node.end()) + distance)
    }
}

impl Visitor<'_> for Checker<'_> {
    fn visit_stmt(&mut self, statement: &Stmt) {
        with_stack_room(|| visitor::walk_stmt(self, statement));
        let (minor, subject, reach) = match statement {
            Stmt::AnnAssign(assignment) if assignment.simple => (6, "Variable annotation syntax is", Reach::NextToken),
            Stmt::AnnAssign(_) => (6, "Variable annotations syntax is", Reach::NextToken),
            Stmt::AugAssign(assignment) if assignment.op == Operator::MatMult => {
                return self.require(5, MATRIX_PRODUCT, &*assignment.target, Reach::NextToken);
            }
            Stmt::FunctionDef(function) if function.is_async => (5, "Async functions are", Reach::EndOfBlock),
            Stmt::For(for_loop) if for_loop.is_async => (5, "Async for loops are", Reach::AfterBlock),
            Stmt::With(with) if with.is_async => (5, "Async with statements are", Reach::EndOfBlock),
            Stmt::Match(_) => (10, "Pattern matching is", Reach::AfterBlock),
            Stmt::Try(attempt) if attempt.is_star => (11, "Exception groups are", Reach::AfterBlock),
            Stmt::TypeAlias(_) => (12, "Type statement is", Reach::NextToken),
            _ => return,
        };
        self.require(minor, subject, statement, reach);
    }

    fn visit_expr(&mut self, expr: &Expr) {
        with_stack_room(|| visitor::walk_expr(self, expr));
        let (minor, subject, reach) = match expr {
            Expr::BinOp(binary) if binary.op == Operator::MatMult => (5, MATRIX_PRODUCT, Reach::NextToken),
            Expr::Await(_) => (5, "Await expressions are", Reach::NextToken),
            Expr::NumberLiteral(_) if self.site.source.slice(expr).contains('_') => {
                (6, "Underscores in numeric literals are", Reach::LastToken)
            }
            Expr::Named(_) => (8, "Assignment expressions are", Reach::NextToken),
            Expr::TString(_) => (14, "t-strings are", Reach::LastToken),
            _ => return,
        };
        self.require(minor, subject, expr, reach);
    }

    fn visit_comprehension(&mut self, clause: &ast::Comprehension) {
        visitor::walk_comprehension(self, clause);
        if clause.is_async {
            self.require(6, "Async comprehensions are", clause, Reach::NextToken);
        }
    }

    fn visit_parameters(&mut self, parameters: &ast::Parameters) {
        visitor::walk_parameters(self, parameters);
        if let Some(last) = parameters.posonlyargs.last() {
            let slash = self.token_after(last, 1);
            let end = parameters.iter().last().map_or(slash, |parameter| slash.cover(parameter.range()));
            self.require(8, "Positional-only parameters are", end, Reach::NextToken);
        }
    }

    fn visit_except_handler(&mut self, handler: &ast::ExceptHandler) {
        visitor::walk_except_handler(self, handler);
        let ast::ExceptHandler::ExceptHandler(clause) = handler;
        if matches!(clause.type_.as_deref(), Some(Expr::Tuple(types)) if !types.parenthesized) {
            self.require(14, "except expressions without parentheses are", clause, Reach::EndOfBlock);
        }
    }

    fn visit_type_params(&mut self, parameters: &ast::TypeParams) {
        for parameter in &parameters.type_params {
            self.visit_type_param(parameter);
            if parameter.default().is_some() {
                self.require(13, "Type parameter defaults are", parameter, Reach::NextToken);
            }
        }
        self.require(12, "Type parameter lists are", parameters, Reach::LastToken);
    }
}
