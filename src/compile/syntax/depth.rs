//! Bounds the depth of a tree, and frees one that may be too deep to drop recursively.

use std::cell::RefCell;

use ruff_python_ast::visitor::transformer::{self, Transformer};
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, InterpolatedStringElement, Mod, Pattern, Stmt};

use crate::compile::{CompileError, CompileResult, ErrorKind, Position, with_stack_room};

/// No expression in a logical line of fewer tokens is deep enough to matter.
pub const ALWAYS_SAFE: usize = 400;
pub const MAX_EXPRESSION_DEPTH: usize = 30_000;
/// Each lambda is a code object inside the last, and those are converted and freed recursively.
const LAMBDA_WEIGHT: usize = 75;

pub fn check(root: &Mod) -> CompileResult {
    let mut gauge = Gauge { depth: 0, is_exceeded: false };
    match root {
        Mod::Module(module) => gauge.visit_body(&module.body),
        Mod::Expression(expression) => gauge.visit_expr(&expression.body),
    }
    if gauge.is_exceeded { Err(error()) } else { Ok(()) }
}

pub fn error() -> Box<CompileError> {
    CompileError::new(ErrorKind::Recursion, "maximum recursion depth exceeded during compilation", Position::default())
}

struct Gauge {
    depth: usize,
    is_exceeded: bool,
}

impl Visitor<'_> for Gauge {
    fn visit_stmt(&mut self, statement: &Stmt) {
        with_stack_room(|| visitor::walk_stmt(self, statement));
    }

    fn visit_expr(&mut self, expr: &Expr) {
        let weight = if expr.is_lambda_expr() { LAMBDA_WEIGHT } else { 1 };
        self.depth += weight;
        self.is_exceeded |= self.depth > MAX_EXPRESSION_DEPTH;
        if !self.is_exceeded {
            with_stack_room(|| visitor::walk_expr(self, expr));
        }
        self.depth -= weight;
    }
}

enum Node {
    Statement(Stmt),
    Expression(Expr),
    Pattern(Pattern),
    FormatSpecification(Box<ast::InterpolatedStringFormatSpec>),
}

/// Moves the children of each node that it visits to a list, leaving leaves in their place.
#[derive(Default)]
struct Detacher(RefCell<Vec<Node>>);

impl Transformer for Detacher {
    fn visit_stmt(&self, statement: &mut Stmt) {
        let leaf = Stmt::Pass(ast::StmtPass { range: <_>::default(), node_index: <_>::default() });
        self.0.borrow_mut().push(Node::Statement(std::mem::replace(statement, leaf)));
    }

    fn visit_expr(&self, expr: &mut Expr) {
        self.0.borrow_mut().push(Node::Expression(std::mem::replace(expr, Expr::NoneLiteral(<_>::default()))));
    }

    fn visit_pattern(&self, pattern: &mut Pattern) {
        let leaf = ast::PatternMatchStar { name: None, range: <_>::default(), node_index: <_>::default() };
        self.0.borrow_mut().push(Node::Pattern(std::mem::replace(pattern, leaf.into())));
    }

    fn visit_interpolated_string_element(&self, element: &mut InterpolatedStringElement) {
        if let InterpolatedStringElement::Interpolation(field) = element {
            self.visit_expr(&mut field.expression);
            self.0.borrow_mut().extend(field.format_spec.take().map(Node::FormatSpecification));
        }
    }
}

pub fn dismantle(root: &mut Mod) {
    let detacher = Detacher::default();
    match root {
        Mod::Module(module) => detacher.visit_body(&mut module.body),
        Mod::Expression(expression) => detacher.visit_expr(&mut expression.body),
    }
    let next = || detacher.0.borrow_mut().pop();
    while let Some(mut node) = next() {
        match &mut node {
            Node::Statement(statement) => transformer::walk_stmt(&detacher, statement),
            Node::Expression(expr) => transformer::walk_expr(&detacher, expr),
            Node::Pattern(pattern) => transformer::walk_pattern(&detacher, pattern),
            Node::FormatSpecification(specification) => {
                specification
                    .elements
                    .iter_mut()
                    .for_each(|element| detacher.visit_interpolated_string_element(element));
            }
        }
    }
}
