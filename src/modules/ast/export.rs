//! Makes Python objects of the parser's tree.

use ruff_python_ast::{self as ast, Expr, Pattern, Stmt, TypeParam};
use ruff_text_size::{Ranged, TextRange, TextSize};

use super::schema::{Marker, Node};
use super::{Classes, TypeComments, position_names, reserved_name};
use crate::compile::literal::{self, Piece};
use crate::compile::{Constant, Mode, Options, SourceMap, syntax, with_stack_room};
use crate::prelude::*;

/// With `is_folded`, the tree has the constants in it that CPython finds before it generates code.
pub fn export(
    vm: &Vm,
    root: &ast::Mod,
    source: &SourceMap,
    options: Options,
    comments: &TypeComments,
    is_folded: bool,
) -> PyResult {
    let to = Exporter { vm, classes: Classes::of(vm)?, source, comments, optimize: options.optimize, is_folded };
    match root {
        ast::Mod::Expression(expression) => match expression.body.as_tuple_expr().map(|tuple| &*tuple.elts) {
            Some([Expr::List(arguments), returns]) if options.is_function_type => {
                to.node(Node::FunctionType, None, &[&&*arguments.elts, returns])
            }
            _ => to.node(Node::Expression, None, &[&expression.body]),
        },
        ast::Mod::Module(module) if options.mode == Mode::Single => to.node(Node::Interactive, None, &[&&*module.body]),
        ast::Mod::Module(module) => {
            let ignore =
                |&(line, tag): &(u32, &str)| to.node(Node::TypeIgnore, None, &[&Value::from(line), &Value::from(tag)]);
            let ignores = Value::list(comments.ignores.iter().map(ignore).collect::<PyResult<_>>()?);
            to.node(Node::Module, None, &[&to.documented_body(&module.body)?, &ignores])
        }
    }
}

struct Exporter<'a> {
    vm: &'a Vm,
    classes: &'a Classes,
    source: &'a SourceMap<'a>,
    comments: &'a TypeComments<'a>,
    optimize: u8,
    is_folded: bool,
}

/// Something that can be the value of a field.
trait Export {
    fn export(&self, to: &Exporter) -> PyResult;
}

impl Exporter<'_> {
    /// `fields` are in the order of the schema.
    fn node(&self, node: Node, range: Option<TextRange>, fields: &[&dyn Export]) -> PyResult {
        self.vm.check_memory()?;
        let class = &self.classes[node];
        let object = Value::from(self.vm.new_instance(&class.class, None));
        for (name, field) in class.fields.iter().zip(fields) {
            self.vm.setattr(&object, name.this(), field.export(self)?)?;
        }
        let range = range.map(|range| if node.ends_in_block() { self.with_semicolon(range) } else { range });
        if let Some(at) = range.map(|range| self.source.position(range)) {
            for (name, number) in position_names().into_iter().zip([at.line, at.column, at.end_line, at.end_column]) {
                self.vm.setattr(&object, name, number.into())?;
            }
        }
        Ok(object)
    }

    /// A block takes in the semicolon after its last statement.
    fn with_semicolon(&self, range: TextRange) -> TextRange {
        let after = self.source.text.get(range.end().to_usize()..).unwrap_or("");
        let rest = after.trim_start_matches([' ', '\t', '\x0c']).strip_prefix(';').unwrap_or(after);
        range.add_end(TextSize::of(after) - TextSize::of(rest))
    }

    fn list<T: Export>(&self, items: impl IntoIterator<Item = T>) -> PyResult {
        items.into_iter().map(|item| item.export(self)).collect::<PyResult<_>>().map(Value::list)
    }

    fn constant(&self, value: Constant, is_marked_unicode: bool, range: TextRange) -> PyResult {
        let value = crate::runtime::constant_value(self.vm, value, name!("<unknown>"))?;
        self.node(Node::Constant, Some(range), &[&value, &Value::from(is_marked_unicode.then_some("u"))])
    }

    fn joined(&self, node: Node, pieces: Vec<Piece>, range: TextRange) -> PyResult {
        let piece = |piece| match piece {
            Piece::Text(text, range) => self.constant(Constant::Str(text), false, range),
            Piece::Field(field) => self.field(field, node == Node::TemplateStr),
        };
        self.node(node, Some(range), &[&pieces.into_iter().map(piece).collect::<PyResult<_>>().map(Value::list)?])
    }

    fn field(&self, field: &ast::InterpolatedElement, is_template: bool) -> PyResult {
        let joined = |specification: &ast::InterpolatedStringFormatSpec| {
            let pieces = literal::pieces(&specification.elements, self.source);
            with_stack_room(|| self.joined(Node::JoinedStr, pieces, specification.range.sub_start(TextSize::of(':'))))
        };
        let specification = Value::from(field.format_spec.as_deref().map(joined).transpose()?);
        let (value, conversion) = (&field.expression, Value::from(literal::conversion(field) as i8));
        if is_template {
            let written = Value::from(literal::field_source(field, self.source));
            self.node(Node::Interpolation, Some(field.range), &[value, &written, &conversion, &specification])
        } else {
            self.node(Node::FormattedValue, Some(field.range), &[value, &conversion, &specification])
        }
    }

    /// The body of a module, class or function, which loses its docstring at the second level of optimisation.
    fn documented_body(&self, body: &[Stmt]) -> PyResult {
        match body {
            _ if self.optimize < 2 || literal::docstring(body).is_none() => self.list(body),
            [only] => {
                // It is as wide as the keyword, even where the docstring's first line is shorter.
                let pass = self.node(Node::Pass, Some(TextRange::empty(only.start())), &[])?;
                let end = self.source.position(only.range()).column + u32::from(TextSize::of("pass"));
                self.vm.setattr(&pass, name!("end_col_offset"), end.into())?;
                Ok(Value::list(vec![pass]))
            }
            // A string that came to stand first would be taken for the docstring.
            [_, next, rest @ ..] if literal::docstring(&body[1..]).is_some() => {
                let (range, text) = (Some(next.range()), next.as_expr_stmt().map(|statement| &statement.value));
                let joined = self.node(Node::JoinedStr, range, &[&self.list(text)?])?;
                let first = self.node(Node::Expr, range, &[&joined]);
                std::iter::once(first)
                    .chain(rest.iter().map(|statement| statement.export(self)))
                    .collect::<PyResult<_>>()
                    .map(Value::list)
            }
            _ => self.list(&body[1..]),
        }
    }

    fn pattern_value(&self, value: &Expr) -> PyResult {
        match self.is_folded.then(|| literal::in_pattern(value, self.source)).flatten() {
            Some(constant) => self.constant(constant, false, value.range()),
            None => value.export(self),
        }
    }

    /// `whole` takes in its default value, if it has one.
    fn parameter(&self, parameter: &ast::Parameter, whole: TextRange) -> PyResult {
        let without_stars = TextRange::new(parameter.name.start(), parameter.end());
        let comment = Value::from(self.comments.after(whole));
        self.node(Node::arg, Some(without_stars), &[&parameter.name, &parameter.annotation, &comment])
    }

    /// Each `elif` is an `if` in the `else` of the one before.
    fn if_statement(&self, branch: &ast::StmtIf) -> PyResult {
        let mut orelse = Value::list(Vec::new());
        for clause in branch.elif_else_clauses.iter().rev() {
            let range = Some(TextRange::new(clause.start(), branch.end()));
            orelse = match &clause.test {
                Some(test) => Value::list(vec![self.node(Node::If, range, &[test, &&*clause.body, &orelse])?]),
                None => self.list(&clause.body)?,
            };
        }
        self.node(Node::If, Some(branch.range), &[&branch.test, &&*branch.body, &orelse])
    }

    fn function(&self, def: &ast::StmtFunctionDef) -> PyResult {
        let (node, keywords): (_, &[&str]) =
            if def.is_async { (Node::AsyncFunctionDef, &["async", "def"]) } else { (Node::FunctionDef, &["def"]) };
        let range = Some(self.source.definition_range(def.range, def.name.range, keywords));
        let (body, decorators, generics) =
            (self.documented_body(&def.body)?, &*def.decorator_list, type_parameters(&def.type_params));
        let comment = Value::from(self.comments.before(&def.body, true));
        self.node(node, range, &[&def.name, &def.parameters, &body, &decorators, &def.returns, &comment, &generics])
    }

    fn class(&self, def: &ast::StmtClassDef) -> PyResult {
        let range = Some(self.source.definition_range(def.range, def.name.range, &["class"]));
        let (body, decorators, generics) =
            (self.documented_body(&def.body)?, &*def.decorator_list, type_parameters(&def.type_params));
        self.node(Node::ClassDef, range, &[&def.name, &def.bases(), &def.keywords(), &body, &decorators, &generics])
    }

    fn statement(&self, statement: &Stmt) -> PyResult {
        let node = |node, fields: &[&dyn Export]| self.node(node, Some(statement.range()), fields);
        let comment_before = |body: &[Stmt]| Value::from(self.comments.before(body, false));
        match statement {
            Stmt::FunctionDef(function) => self.function(function),
            Stmt::ClassDef(class) => self.class(class),
            Stmt::If(branch) => self.if_statement(branch),
            Stmt::Return(s) => node(Node::Return, &[&s.value]),
            Stmt::Delete(s) => node(Node::Delete, &[&&*s.targets]),
            Stmt::TypeAlias(s) => node(Node::TypeAlias, &[&s.name, &type_parameters(&s.type_params), &s.value]),
            Stmt::Assign(s) => node(Node::Assign, &[&&*s.targets, &s.value, &Value::from(self.comments.after(s))]),
            Stmt::AugAssign(s) => node(Node::AugAssign, &[&s.target, &Shared(s.op), &s.value]),
            Stmt::AnnAssign(s) => {
                node(Node::AnnAssign, &[&s.target, &s.annotation, &s.value, &Value::int(s.simple.into())])
            }
            Stmt::For(s) => {
                let kind = if s.is_async { Node::AsyncFor } else { Node::For };
                node(kind, &[&s.target, &s.iter, &&*s.body, &&*s.orelse, &comment_before(&s.body)])
            }
            Stmt::While(s) => node(Node::While, &[&s.test, &&*s.body, &&*s.orelse]),
            Stmt::With(s) => node(
                if s.is_async { Node::AsyncWith } else { Node::With },
                &[&&*s.items, &&*s.body, &comment_before(&s.body)],
            ),
            Stmt::Match(s) => node(Node::Match, &[&s.subject, &&*s.cases]),
            Stmt::Raise(s) => node(Node::Raise, &[&s.exc, &s.cause]),
            Stmt::Try(s) => {
                let kind = if s.is_star { Node::TryStar } else { Node::Try };
                node(kind, &[&&*s.body, &&*s.handlers, &&*s.orelse, &&*s.finalbody])
            }
            Stmt::Assert(s) => node(Node::Assert, &[&s.test, &s.msg]),
            Stmt::Import(s) => node(Node::Import, &[&&*s.names]),
            Stmt::ImportFrom(s) => node(Node::ImportFrom, &[&s.module, &&*s.names, &Value::from(s.level)]),
            Stmt::Global(s) => node(Node::Global, &[&&*s.names]),
            Stmt::Nonlocal(s) => node(Node::Nonlocal, &[&&*s.names]),
            Stmt::Expr(s) => node(Node::Expr, &[&s.value]),
            Stmt::Break(_) => node(Node::Break, &[]),
            Stmt::Continue(_) => node(Node::Continue, &[]),
            Stmt::Pass(_) | Stmt::IpyEscapeCommand(_) => node(Node::Pass, &[]),
        }
    }

    fn expression(&self, expr: &Expr, range: TextRange) -> PyResult {
        let node = |node, fields: &[&dyn Export]| self.node(node, Some(range), fields);
        match expr {
            Expr::BoolOp(e) => node(Node::BoolOp, &[&Shared(e.op), &&*e.values]),
            Expr::Named(e) => node(Node::NamedExpr, &[&e.target, &e.value]),
            Expr::BinOp(e) => node(Node::BinOp, &[&e.left, &Shared(e.op), &e.right]),
            Expr::UnaryOp(e) => node(Node::UnaryOp, &[&Shared(e.op), &e.operand]),
            Expr::Lambda(e) => node(Node::Lambda, &[&e.parameters.as_deref().unwrap_or(&<_>::default()), &e.body]),
            Expr::If(e) => node(Node::IfExp, &[&e.test, &e.body, &e.orelse]),
            Expr::Dict(e) => node(Node::Dict, &[&self.list(e.iter_keys())?, &self.list(e.iter_values())?]),
            Expr::Set(e) => node(Node::Set, &[&&*e.elts]),
            Expr::ListComp(e) => node(Node::ListComp, &[&e.elt, &&*e.generators]),
            Expr::SetComp(e) => node(Node::SetComp, &[&e.elt, &&*e.generators]),
            Expr::DictComp(e) => node(Node::DictComp, &[&e.key, &e.value, &&*e.generators]),
            Expr::Generator(e) => node(Node::GeneratorExp, &[&e.elt, &&*e.generators]),
            Expr::Await(e) => node(Node::Await, &[&e.value]),
            Expr::Yield(e) => node(Node::Yield, &[&e.value]),
            Expr::YieldFrom(e) => node(Node::YieldFrom, &[&e.value]),
            Expr::Compare(e) => {
                node(Node::Compare, &[&e.left, &self.list(e.ops.iter().copied().map(Shared))?, &&*e.comparators])
            }
            Expr::Call(e) => node(Node::Call, &[&e.func, &self.positional(&e.arguments)?, &&*e.arguments.keywords]),
            Expr::FString(e) => self.joined(Node::JoinedStr, literal::f_string_pieces(e, self.source), range),
            Expr::TString(e) => self.joined(Node::TemplateStr, literal::pieces(e.value.elements(), self.source), range),
            Expr::Attribute(e) => node(Node::Attribute, &[&e.value, &e.attr, &Shared(e.ctx)]),
            Expr::Subscript(e) => node(Node::Subscript, &[&e.value, &e.slice, &Shared(e.ctx)]),
            Expr::Starred(e) => node(Node::Starred, &[&e.value, &Shared(e.ctx)]),
            Expr::Name(e) if self.is_folded && e.ctx.is_load() && e.id == "__debug__" => {
                self.constant(Constant::Bool(self.optimize == 0), false, range)
            }
            // Other spellings of these keywords are names until they are normalised.
            Expr::Name(e) if matches!(e.id.as_str(), "None" | "True" | "False") => Err(reserved_name(e.id.as_str())),
            Expr::Name(e) => node(Node::Name, &[&Value::from(Str::intern(e.id.as_str())), &Shared(e.ctx)]),
            Expr::List(e) => node(Node::List, &[&&*e.elts, &Shared(e.ctx)]),
            Expr::Tuple(e) => node(Node::Tuple, &[&&*e.elts, &Shared(e.ctx)]),
            Expr::Slice(e) => node(Node::Slice, &[&e.lower, &e.upper, &e.step]),
            _ => {
                let is_marked_unicode = expr.as_string_literal_expr().is_some_and(|string| string.value.is_unicode());
                self.constant(literal::value(expr, self.source).unwrap_or(Constant::None), is_marked_unicode, range)
            }
        }
    }

    fn positional(&self, arguments: &ast::Arguments) -> PyResult {
        match syntax::bare_generator(arguments) {
            Some(generator) => Ok(Value::list(vec![self.expression(generator, arguments.range)?])),
            None => self.list(&arguments.args),
        }
    }

    fn pattern(&self, pattern: &Pattern) -> PyResult {
        let node = |node, fields: &[&dyn Export]| self.node(node, Some(pattern.range()), fields);
        match pattern {
            Pattern::MatchValue(p) => node(Node::MatchValue, &[&self.pattern_value(&p.value)?]),
            Pattern::MatchSingleton(p) => {
                let truth = (p.value != ast::Singleton::None).then_some(p.value == ast::Singleton::True);
                node(Node::MatchSingleton, &[&Value::from(truth)])
            }
            Pattern::MatchSequence(p) => node(Node::MatchSequence, &[&&*p.patterns]),
            Pattern::MatchMapping(p) => {
                let keys = p.keys.iter().map(|key| self.pattern_value(key)).collect::<PyResult<_>>()?;
                node(Node::MatchMapping, &[&Value::list(keys), &&*p.patterns, &p.rest])
            }
            Pattern::MatchClass(p) => {
                let keywords = || p.arguments.keywords.iter();
                let names = self.list(keywords().map(|keyword| &keyword.attr))?;
                let patterns = self.list(keywords().map(|keyword| &keyword.pattern))?;
                node(Node::MatchClass, &[&p.cls, &&*p.arguments.patterns, &names, &patterns])
            }
            Pattern::MatchStar(p) => node(Node::MatchStar, &[&p.name]),
            Pattern::MatchAs(p) => node(Node::MatchAs, &[&p.pattern, &p.name]),
            Pattern::MatchOr(p) => node(Node::MatchOr, &[&&*p.patterns]),
        }
    }

    fn parameters(&self, all: &ast::Parameters) -> PyResult {
        let defaults = self.list(all.posonlyargs.iter().chain(&all.args).filter_map(|each| each.default()))?;
        let keyword_defaults = self.list(all.kwonlyargs.iter().map(|each| each.default()))?;
        let (positional_only, positional, keyword_only) = (&*all.posonlyargs, &*all.args, &*all.kwonlyargs);
        let fields: [&dyn Export; _] =
            [&positional_only, &positional, &all.vararg, &keyword_only, &keyword_defaults, &all.kwarg, &defaults];
        self.node(Node::arguments, None, &fields)
    }
}

fn type_parameters(parameters: &Option<Box<ast::TypeParams>>) -> &[TypeParam] {
    parameters.as_ref().map_or(&[], |parameters| &parameters.type_params)
}

/// An operator or a context.
struct Shared<M>(M);

impl<M: Marker> Export for Shared<M> {
    fn export(&self, to: &Exporter) -> PyResult {
        let variant = M::VARIANTS.iter().find(|(variant, _)| *variant == self.0);
        Ok(variant.and_then(|&(_, node)| to.classes[node].shared_instance.clone()).into())
    }
}

macro_rules! exports {
    ($($(<$item:ident>)? for $type:ty: |$this:ident, $to:ident| $body:expr;)+) => {$(
        impl$(<$item: Export>)? Export for $type {
            fn export(&self, $to: &Exporter) -> PyResult {
                let $this = self;
                $body
            }
        }
    )+};
}

exports! {
    <T> for &T: |this, to| T::export(this, to);
    <T> for Box<T>: |this, to| T::export(this, to);
    <T> for Option<T>: |this, to| this.as_ref().map_or(Ok(Value::NONE), |present| present.export(to));
    <T> for &[T]: |this, to| to.list(*this);
    for Value: |this, _to| Ok(this.clone());
    for ast::Identifier: |this, _to| Ok(Str::intern(this.as_str()).into());
    for Stmt: |this, to| with_stack_room(|| to.statement(this));
    for Expr: |this, to| with_stack_room(|| to.expression(this, this.range()));
    for Pattern: |this, to| with_stack_room(|| to.pattern(this));
    for ast::Decorator: |this, to| this.expression.export(to);
    for ast::Parameters: |this, to| to.parameters(this);
    for ast::ParameterWithDefault: |this, to| to.parameter(&this.parameter, this.range);
    for ast::Parameter: |this, to| to.parameter(this, this.range);
    for ast::Keyword: |this, to| to.node(Node::keyword, Some(this.range), &[&this.arg, &this.value]);
    for ast::Alias: |this, to| to.node(Node::alias, Some(this.range), &[&this.name, &this.asname]);
    for ast::WithItem: |this, to| to.node(Node::withitem, None, &[&this.context_expr, &this.optional_vars]);
    for ast::MatchCase: |this, to| to.node(Node::match_case, None, &[&this.pattern, &this.guard, &&*this.body]);
    for ast::Comprehension: |this, to| {
        to.node(Node::comprehension, None, &[&this.target, &this.iter, &&*this.ifs, &Value::int(this.is_async.into())])
    };
    for ast::ExceptHandler: |this, to| {
        let ast::ExceptHandler::ExceptHandler(clause) = this;
        to.node(Node::ExceptHandler, Some(clause.range), &[&clause.type_, &clause.name, &&*clause.body])
    };
    for TypeParam: |this, to| match this {
        TypeParam::TypeVar(p) => to.node(Node::TypeVar, Some(p.range), &[&p.name, &p.bound, &p.default]),
        TypeParam::ParamSpec(p) => to.node(Node::ParamSpec, Some(p.range), &[&p.name, &p.default]),
        TypeParam::TypeVarTuple(p) => to.node(Node::TypeVarTuple, Some(p.range), &[&p.name, &p.default]),
    };
}
