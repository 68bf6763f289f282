//! Writes an expression back as source, in the form that `from __future__ import annotations` stores.

use std::fmt::Write;

use ruff_python_ast::{self as ast, BoolOp, Comprehension, Expr, Operator, UnaryOp};
use rustpython_wtf8::{Wtf8, Wtf8Buf};

use super::literal::{self, Piece};
use super::{Constant, SourceMap, with_stack_room};

/// How tightly each form binds. A form is parenthesised where a higher level is required.
mod level {
    pub const TUPLE: u8 = 0;
    pub const TEST: u8 = 1;
    pub const OR: u8 = 2;
    pub const AND: u8 = 3;
    pub const NOT: u8 = 4;
    pub const COMPARISON: u8 = 5;
    pub const BIT_OR: u8 = 6;
    pub const BIT_XOR: u8 = 7;
    pub const BIT_AND: u8 = 8;
    pub const SHIFT: u8 = 9;
    pub const SUM: u8 = 10;
    pub const TERM: u8 = 11;
    pub const FACTOR: u8 = 12;
    pub const POWER: u8 = 13;
    pub const AWAIT: u8 = 14;
    pub const ATOM: u8 = 15;
}

pub fn unparse(expr: &Expr, source: &SourceMap) -> String {
    unparse_at(expr, level::TEST, source)
}

fn unparse_at(expr: &Expr, required: u8, source: &SourceMap) -> String {
    let mut writer = Writer { text: String::new(), source };
    writer.expression(expr, required);
    writer.text
}

/// The source of a literal with this value.
pub fn constant(value: &Constant) -> String {
    match value {
        Constant::None => "None".to_owned(),
        Constant::Bool(value) => if *value { "True" } else { "False" }.to_owned(),
        Constant::Int(value) => value.to_string(),
        Constant::BigInt(value) => value.to_string(),
        Constant::Float(value) => float(*value),
        Constant::Complex(real, imaginary) => {
            let [real, imaginary] = [*real, *imaginary].map(|part| float(part).trim_end_matches(".0").to_owned());
            let sign = if imaginary.starts_with('-') { "" } else { "+" };
            if real == "0" { format!("{imaginary}j") } else { format!("({real}{sign}{imaginary}j)") }
        }
        Constant::Str(text) => string(text),
        Constant::Bytes(bytes) => {
            format!("b{}", quoted(&bytes.iter().map(|&byte| byte.into()).collect::<Vec<_>>(), true))
        }
        _ => "...".to_owned(),
    }
}

fn float(value: f64) -> String {
    // Rust's `Debug` switches to an exponent at the same magnitudes as Python's `repr`.
    let text = if value.is_infinite() { "1e309".to_owned() } else { format!("{value:?}") };
    match text.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?))) {
        Some((digits, exponent)) if value.is_finite() => format!("{digits}e{exponent:+03}"),
        _ => text,
    }
}

fn string(text: &Wtf8) -> String {
    quoted(&text.code_points().map(|point| point.to_u32()).collect::<Vec<_>>(), false)
}

fn quoted(codes: &[u32], is_bytes: bool) -> String {
    let quote = if codes.contains(&'\''.into()) && !codes.contains(&'"'.into()) { '"' } else { '\'' };
    let is_printable = |c: char| if c.is_ascii() { !c.is_control() } else { !is_bytes && c.escape_debug().len() == 1 };
    let mut text = String::from(quote);
    for &code in codes {
        _ = match char::from_u32(code) {
            Some(c) if c == quote || c == '\\' => write!(text, "\\{c}"),
            Some(c @ ('\n' | '\r' | '\t')) => write!(text, "{}", c.escape_default()),
            Some(c) if is_printable(c) => write!(text, "{c}"),
            _ if code <= 0xFF => write!(text, "\\x{code:02x}"),
            _ if code <= 0xFFFF => write!(text, "\\u{code:04x}"),
            _ => write!(text, "\\U{code:08x}"),
        };
    }
    text.push(quote);
    text
}

fn binding_level(expr: &Expr) -> u8 {
    match expr {
        Expr::Named(_) => level::TUPLE,
        Expr::Tuple(tuple) if !tuple.elts.is_empty() => level::TUPLE,
        Expr::Lambda(_) | Expr::If(_) => level::TEST,
        Expr::BoolOp(operation) if operation.op == BoolOp::Or => level::OR,
        Expr::BoolOp(_) => level::AND,
        Expr::UnaryOp(unary) if unary.op == UnaryOp::Not => level::NOT,
        Expr::UnaryOp(_) => level::FACTOR,
        Expr::Compare(_) => level::COMPARISON,
        Expr::BinOp(binary) => match binary.op {
            Operator::BitOr => level::BIT_OR,
            Operator::BitXor => level::BIT_XOR,
            Operator::BitAnd => level::BIT_AND,
            Operator::LShift | Operator::RShift => level::SHIFT,
            Operator::Add | Operator::Sub => level::SUM,
            Operator::Pow => level::POWER,
            _ => level::TERM,
        },
        Expr::Await(_) => level::AWAIT,
        _ => level::ATOM,
    }
}

struct Writer<'a> {
    text: String,
    source: &'a SourceMap<'a>,
}

impl Writer<'_> {
    fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    fn expression(&mut self, expr: &Expr, required: u8) -> &mut Self {
        let own = binding_level(expr);
        let (open, close) = if required > own { ("(", ")") } else { ("", "") };
        self.put(open);
        with_stack_room(|| _ = self.bare(expr, own));
        self.put(close)
    }

    fn optional(&mut self, prefix: &str, expr: Option<&Expr>) -> &mut Self {
        match expr {
            Some(expr) => self.put(prefix).expression(expr, level::TEST),
            None => self,
        }
    }

    fn separated<T>(
        &mut self,
        separator: &str,
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        for (index, item) in items.into_iter().enumerate() {
            write(self.put(if index == 0 { "" } else { separator }), item);
        }
        self
    }

    fn items(&mut self, items: &[Expr]) -> &mut Self {
        self.separated(", ", items, |this, item| this.expression(item, level::TEST))
    }

    fn bare(&mut self, expr: &Expr, own: u8) -> &mut Self {
        match expr {
            Expr::Name(name) => self.put(&name.id),
            Expr::Attribute(attribute) => {
                let is_integer = attribute.value.as_number_literal_expr().is_some_and(|number| number.value.is_int());
                self.expression(&attribute.value, own).put(if is_integer { " ." } else { "." }).put(&attribute.attr)
            }
            Expr::Subscript(subscript) => {
                self.expression(&subscript.value, own).put("[").expression(&subscript.slice, level::TUPLE).put("]")
            }
            Expr::Slice(slice) => {
                self.optional("", slice.lower.as_deref()).put(":").optional("", slice.upper.as_deref());
                self.optional(":", slice.step.as_deref())
            }
            Expr::Call(call) => self.expression(&call.func, own).arguments(&call.arguments),
            Expr::Starred(star) => self.put("*").expression(&star.value, level::BIT_OR),
            Expr::Named(named) => {
                self.expression(&named.target, level::ATOM).put(" := ").expression(&named.value, level::ATOM)
            }
            Expr::BoolOp(operation) => {
                let separator = format!(" {} ", operation.op.as_str());
                self.separated(&separator, &operation.values, |this, value| this.expression(value, own + 1))
            }
            Expr::BinOp(binary) => {
                let groups_right = u8::from(binary.op == Operator::Pow);
                self.expression(&binary.left, own + groups_right).put(" ").put(binary.op.as_str()).put(" ");
                self.expression(&binary.right, own + 1 - groups_right)
            }
            Expr::UnaryOp(unary) => self
                .put(if unary.op == UnaryOp::Not { "not " } else { unary.op.as_str() })
                .expression(&unary.operand, own),
            Expr::Compare(comparison) => {
                let links = comparison.ops.iter().zip(&comparison.comparators);
                self.expression(&comparison.left, own + 1).separated("", links, |this, (operator, right)| {
                    this.put(" ").put(operator.as_str()).put(" ").expression(right, own + 1)
                })
            }
            Expr::If(choice) => {
                self.expression(&choice.body, own + 1).put(" if ").expression(&choice.test, own + 1);
                self.put(" else ").expression(&choice.orelse, own)
            }
            Expr::Lambda(lambda) => {
                self.put("lambda").parameters(lambda.parameters.as_deref()).put(": ").expression(&lambda.body, own)
            }
            Expr::Await(node) => self.put("await ").expression(&node.value, level::ATOM),
            Expr::Yield(node) => self.put("(yield").optional(" ", node.value.as_deref()).put(")"),
            Expr::YieldFrom(node) => self.put("(yield from ").expression(&node.value, level::TEST).put(")"),
            Expr::FString(string) => self.interpolated("f", literal::f_string_pieces(string, self.source)),
            Expr::TString(string) => self.interpolated("t", literal::pieces(string.value.elements(), self.source)),
            _ => match literal::value(expr, self.source) {
                Some(value) => {
                    let has_prefix = expr.as_string_literal_expr().is_some_and(|string| string.value.is_unicode());
                    self.put(if has_prefix { "u" } else { "" }).put(&constant(&value))
                }
                None => self.display(expr),
            },
        }
    }

    fn display(&mut self, expr: &Expr) -> &mut Self {
        match expr {
            Expr::Tuple(tuple) if tuple.elts.is_empty() => self.put("()"),
            Expr::Tuple(tuple) => self.items(&tuple.elts).put(if tuple.elts.len() == 1 { "," } else { "" }),
            Expr::List(list) => self.put("[").items(&list.elts).put("]"),
            Expr::Set(set) => self.put("{").items(&set.elts).put("}"),
            Expr::Dict(dict) => self
                .put("{")
                .separated(", ", &dict.items, |this, item| this.entry(item.key.as_ref(), &item.value))
                .put("}"),
            Expr::ListComp(list) => self.optional("[", Some(&list.elt)).clauses(&list.generators).put("]"),
            Expr::SetComp(set) => self.optional("{", Some(&set.elt)).clauses(&set.generators).put("}"),
            Expr::DictComp(dict) => {
                self.put("{").entry(dict.key.as_deref(), &dict.value).clauses(&dict.generators).put("}")
            }
            Expr::Generator(lazy) => self.optional("(", Some(&lazy.elt)).clauses(&lazy.generators).put(")"),
            _ => self,
        }
    }

    fn entry(&mut self, key: Option<&Expr>, value: &Expr) -> &mut Self {
        match key {
            Some(key) => self.expression(key, level::TEST).put(": ").expression(value, level::TEST),
            None => self.put("**").expression(value, level::BIT_OR),
        }
    }

    fn clauses(&mut self, clauses: &[Comprehension]) -> &mut Self {
        self.separated("", clauses, |this, clause| {
            this.put(if clause.is_async { " async for " } else { " for " }).expression(&clause.target, level::TUPLE);
            this.put(" in ").expression(&clause.iter, level::OR);
            this.separated("", &clause.ifs, |this, condition| this.put(" if ").expression(condition, level::OR))
        })
    }

    fn arguments(&mut self, arguments: &ast::Arguments) -> &mut Self {
        if let ([generator @ Expr::Generator(_)], []) = (&*arguments.args, &*arguments.keywords) {
            return self.display(generator);
        }
        let has_both = !arguments.args.is_empty() && !arguments.keywords.is_empty();
        self.put("(").items(&arguments.args).put(if has_both { ", " } else { "" });
        self.separated(", ", &arguments.keywords, |this, keyword| match &keyword.arg {
            Some(name) => this.put(name).optional("=", Some(&keyword.value)),
            None => this.optional("**", Some(&keyword.value)),
        });
        self.put(")")
    }

    fn parameters<'p>(&mut self, parameters: Option<&'p ast::Parameters>) -> &mut Self {
        let Some(all) = parameters else { return self };
        let named = |parameter: &'p ast::ParameterWithDefault| ("", parameter.name().as_str(), parameter.default());
        let slash = all.posonlyargs.first().map(|_| ("/", "", None));
        let star = all.vararg.as_ref().map(|rest| rest.name.as_str()).or(all.kwonlyargs.first().map(|_| ""));
        let items = (all.posonlyargs.iter().map(named).chain(slash).chain(all.args.iter().map(named)))
            .chain(star.map(|name| ("*", name, None)))
            .chain(all.kwonlyargs.iter().map(named))
            .chain(all.kwarg.as_ref().map(|rest| ("**", rest.name.as_str(), None)));
        self.put(if all.posonlyargs.is_empty() && all.args.is_empty() { "" } else { " " });
        self.separated(", ", items, |this, (prefix, name, default)| this.put(prefix).put(name).optional("=", default))
    }

    fn interpolated(&mut self, prefix: &str, pieces: Vec<Piece>) -> &mut Self {
        let mut body = Wtf8Buf::new();
        self.pieces(&mut body, pieces, prefix == "t");
        self.put(prefix).put(&string(&body))
    }

    fn pieces(&self, body: &mut Wtf8Buf, pieces: Vec<Piece>, is_template: bool) {
        for piece in pieces {
            match piece {
                Piece::Text(text, _) => {
                    for point in text.code_points() {
                        let is_brace = point == '{' || point == '}';
                        body.extend(std::iter::repeat_n(point, 1 + usize::from(is_brace)));
                    }
                }
                Piece::Field(field) => self.field(body, field, is_template),
            }
        }
    }

    fn field(&self, body: &mut Wtf8Buf, field: &ast::InterpolatedElement, is_template: bool) {
        let code = if is_template {
            literal::field_source(field, self.source)
        } else {
            unparse_at(&field.expression, level::OR, self.source)
        };
        body.push_str(if code.starts_with('{') { "{ " } else { "{" });
        body.push_str(&code);
        if let Some(conversion) = literal::conversion(field).to_char() {
            body.extend(['!', conversion]);
        }
        if let Some(specification) = &field.format_spec {
            body.push_char(':');
            with_stack_room(|| self.pieces(body, literal::pieces(&specification.elements, self.source), false));
        }
        body.push_char('}');
    }
}
