//! Operators, attributes, subscripts, `yield` and `await`.

use ruff_python_ast::{self as ast, Expr, ExprContext, Operator, UnaryOp};
use ruff_text_size::{Ranged, TextRange};

use super::Generator;
use super::collection::Collection;
use crate::compile::unit::flags;
use crate::compile::{CompileResult, Constant, Intrinsic1, literal, op, with_stack_room};

/// Added to the argument of `BINARY_OP` for the augmented form of an operator.
pub const IN_PLACE: u32 = 13;

/// The arguments of `RESUME`.
const AFTER_YIELD: u32 = 1;
const AFTER_YIELD_FROM: u32 = 2;
const AFTER_AWAIT: u32 = 3;

/// The argument of `GET_AWAITABLE`, which words its error.
#[derive(Clone, Copy)]
pub enum Awaited {
    Expression,
    Enter,
    Exit,
}

/// The argument of `BINARY_OP`.
pub fn binary_operator(operator: Operator) -> u32 {
    match operator {
        Operator::Add => 0,
        Operator::BitAnd => 1,
        Operator::FloorDiv => 2,
        Operator::LShift => 3,
        Operator::MatMult => 4,
        Operator::Mult => 5,
        Operator::Mod => 6,
        Operator::BitOr => 7,
        Operator::Pow => 8,
        Operator::RShift => 9,
        Operator::Sub => 10,
        Operator::Div => 11,
        Operator::BitXor => 12,
    }
}

impl<'a> Generator<'a> {
    pub(super) fn fold(&self, expr: &Expr) -> Option<Constant> {
        match expr {
            Expr::Name(name) => (name.id == "__debug__").then_some(Constant::Bool(self.options.optimize == 0)),
            _ => literal::fold(expr, self.source),
        }
    }

    /// Pushes the value of `expr`; or, if it is a target, stores the top value in it or deletes it.
    pub(super) fn expression(&mut self, expr: &'a Expr) -> CompileResult {
        self.within(expr, |this| {
            match (this.fold(expr), expr) {
                (Some(constant), _) => this.load_constant(constant),
                (None, Expr::Name(name)) => this.variable(&name.id, name.ctx),
                (None, _) => return with_stack_room(|| this.compound_expression(expr)),
            }
            Ok(())
        })
    }

    pub(super) fn expressions(&mut self, exprs: &'a [Expr]) -> CompileResult {
        exprs.iter().try_for_each(|expr| self.expression(expr))
    }

    pub(super) fn expression_or_none(&mut self, expr: Option<&'a Expr>) -> CompileResult {
        match expr {
            Some(expr) => self.expression(expr)?,
            None => self.load_constant(Constant::None),
        }
        Ok(())
    }

    pub(super) fn compound_expression(&mut self, expr: &'a Expr) -> CompileResult {
        match expr {
            Expr::Attribute(attribute) => self.attribute(attribute),
            Expr::Call(call) => self.call(call),
            Expr::Subscript(subscript) => self.subscript(subscript),
            Expr::Slice(slice) => self.slice(slice),
            Expr::BinOp(binary) => self.binary_operation(binary),
            Expr::UnaryOp(unary) => self.unary_operation(unary),
            Expr::BoolOp(operation) => self.boolean_operation(operation),
            Expr::Compare(comparison) => self.comparison(comparison),
            Expr::If(conditional) => self.choose(conditional, Self::expression),
            Expr::Named(named) => {
                self.expression(&named.value)?;
                self.copy(1);
                self.expression(&named.target)
            }
            Expr::Tuple(tuple) => self.sequence(Collection::Tuple, &tuple.elts, tuple.ctx),
            Expr::List(list) => self.sequence(Collection::List, &list.elts, list.ctx),
            Expr::Set(set) => self.collection(Collection::Set, &set.elts, 0),
            Expr::Dict(dict) => self.dict(dict),
            Expr::ListComp(list) => self.comprehension(expr, &list.generators),
            Expr::SetComp(set) => self.comprehension(expr, &set.generators),
            Expr::DictComp(dict) => self.comprehension(expr, &dict.generators),
            Expr::Generator(generator) => self.comprehension(expr, &generator.generators),
            Expr::Lambda(lambda) => self.lambda(lambda),
            Expr::FString(string) => self.joined_string(literal::f_string_pieces(string, self.source)),
            Expr::TString(string) => self.template(string),
            Expr::Yield(node) => self.expression_or_none(node.value.as_deref()).map(|()| self.yield_value()),
            Expr::YieldFrom(node) => self.expression(&node.value).map(|()| self.yield_from_value()),
            Expr::Await(node) => self.expression(&node.value).map(|()| self.await_value(Awaited::Expression)),
            Expr::Starred(star) if star.ctx.is_store() => {
                Err(self.error(star, "starred assignment target must be in a list or tuple"))
            }
            Expr::Starred(star) => Err(self.error(star, "can't use starred expression here")),
            _ => Err(self.error(expr, "invalid syntax")),
        }
    }

    fn sequence(&mut self, kind: Collection, items: &'a [Expr], context: ExprContext) -> CompileResult {
        match context {
            ExprContext::Store => self.unpack_into(items),
            ExprContext::Del => self.expressions(items),
            _ => self.collection(kind, items, 0),
        }
    }

    fn binary_operation(&mut self, binary: &'a ast::ExprBinOp) -> CompileResult {
        self.expression(&binary.left)?;
        self.expression(&binary.right)?;
        self.emit(op!(BINARY_OP), binary_operator(binary.op));
        Ok(())
    }

    fn unary_operation(&mut self, unary: &'a ast::ExprUnaryOp) -> CompileResult {
        self.expression(&unary.operand)?;
        let op = match unary.op {
            UnaryOp::Invert => op!(UNARY_INVERT),
            UnaryOp::Not => op!(UNARY_NOT),
            UnaryOp::UAdd => op!(UNARY_POSITIVE),
            UnaryOp::USub => op!(UNARY_NEGATIVE),
        };
        self.emit(op, 0);
        Ok(())
    }

    /// In a chain that spans lines, an error belongs to the line of the attribute's name.
    pub(super) fn at_attribute(&mut self, attribute: &ast::ExprAttribute) -> &mut Self {
        let name_start = attribute.attr.start();
        if self.source.line(self.range.start()) != self.source.line(name_start) {
            self.range = TextRange::new(name_start, self.range.end().max(name_start));
        }
        self
    }

    fn attribute(&mut self, attribute: &'a ast::ExprAttribute) -> CompileResult {
        if attribute.ctx.is_load() && self.super_attribute(attribute, op!(LOAD_SUPER_ATTR))? {
            return Ok(());
        }
        self.expression(&attribute.value)?;
        let op = match attribute.ctx {
            ExprContext::Store => op!(STORE_ATTR),
            ExprContext::Del => op!(DELETE_ATTR),
            _ => op!(LOAD_ATTR),
        };
        self.at_attribute(attribute).emit_named(op, &attribute.attr);
        Ok(())
    }

    fn subscript(&mut self, subscript: &'a ast::ExprSubscript) -> CompileResult {
        self.expression(&subscript.value)?;
        let op = match (&*subscript.slice, subscript.ctx) {
            (Expr::Slice(slice), ExprContext::Load | ExprContext::Store) if slice.step.is_none() => {
                self.expression_or_none(slice.lower.as_deref())?;
                self.expression_or_none(slice.upper.as_deref())?;
                if subscript.ctx.is_load() { op!(BINARY_SLICE) } else { op!(STORE_SLICE) }
            }
            (key, context) => {
                self.expression(key)?;
                match context {
                    ExprContext::Store => op!(STORE_SUBSCR),
                    ExprContext::Del => op!(DELETE_SUBSCR),
                    _ => op!(BINARY_SUBSCR),
                }
            }
        };
        self.emit(op, 0);
        Ok(())
    }

    fn slice(&mut self, slice: &'a ast::ExprSlice) -> CompileResult {
        let parts = [&slice.lower, &slice.upper, &slice.step].map(Option::as_deref);
        let constants = parts.map(|part| part.map_or(Some(Constant::None), |part| self.fold(part)));
        if let [Some(start), Some(stop), Some(step)] = constants {
            self.load_constant(Constant::Slice(Box::new([start, stop, step])));
        } else {
            let parts = &parts[..2 + usize::from(slice.step.is_some())];
            parts.iter().try_for_each(|&part| self.expression_or_none(part))?;
            self.emit_counted(op!(BUILD_SLICE), parts.len());
        }
        Ok(())
    }

    pub(super) fn yield_value(&mut self) {
        if self.unit.flags & flags::ASYNC_GENERATOR != 0 {
            self.intrinsic1(Intrinsic1::AsyncGenWrap);
        }
        self.emit(op!(YIELD_VALUE), 0);
        self.emit(op!(RESUME), AFTER_YIELD);
    }

    fn yield_from_value(&mut self) {
        self.emit(op!(GET_YIELD_FROM_ITER), 0);
        self.delegate(AFTER_YIELD_FROM);
    }

    pub(super) fn await_value(&mut self, awaited: Awaited) {
        self.emit(op!(GET_AWAITABLE), awaited as u32);
        self.await_iterator();
    }

    pub(super) fn await_iterator(&mut self) {
        self.delegate(AFTER_AWAIT);
    }

    /// Runs the iterator on top to its end, and leaves its result. `throw()` relies on this exact sequence.
    fn delegate(&mut self, resume: u32) {
        self.load_constant(Constant::None);
        let (send, end) = (self.label_here(), self.new_label());
        self.branch(op!(SEND), end);
        self.emit(op!(YIELD_VALUE), 1);
        self.emit(op!(RESUME), resume);
        self.jump(send);
        self.place(end);
        self.emit(op!(END_SEND), 0);
    }
}
