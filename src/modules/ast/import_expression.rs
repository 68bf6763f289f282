//! The expressions of a tree that is made out of Python objects.

use ruff_python_ast::{self as ast, ConversionFlag, Expr, ExprContext, InterpolatedStringElement};
use ruff_text_size::{TextRange, TextSize};

use super::import::{Reader, build};
use super::schema::Node;
use crate::builtins::{complex, set};
use crate::compile::Constant;
use crate::prelude::*;

impl Reader<'_> {
    pub fn expression_in(&self, field: &str, context: ExprContext) -> PyResult<Expr> {
        self.child(&self.required(field)?, Node::expr)?.expression(context)
    }

    pub fn expressions_in(&self, field: &str, context: ExprContext) -> PyResult<Vec<Expr>> {
        self.each(field, Node::expr, |item| item.expression(context))
    }

    pub fn expressions(&self, field: &str) -> PyResult<Vec<Expr>> {
        self.expressions_in(field, ExprContext::Load)
    }

    pub fn boxed(&self, field: &str) -> PyResult<Box<Expr>> {
        self.expression_in(field, ExprContext::Load).map(Box::new)
    }

    fn loaded(&self, object: &Value) -> PyResult<Expr> {
        self.child(object, Node::expr)?.expression(ExprContext::Load)
    }

    pub fn optional_boxed(&self, field: &str) -> PyResult<Option<Box<Expr>>> {
        self.optional(field, |object| self.loaded(object).map(Box::new))
    }

    fn optional_expressions(&self, field: &str) -> PyResult<Vec<Option<Expr>>> {
        self.items(field)?.iter().map(|item| item.unless_none().map(|item| self.loaded(item)).transpose()).collect()
    }

    pub fn expression(&self, ctx: ExprContext) -> PyResult<Expr> {
        if self.node.fields().all(|(name, _)| name != "ctx") {
            if ctx != ExprContext::Load {
                raise!(ValueError, "expression which can't be assigned to in {ctx:?} context");
            }
            return self.value_expression();
        }
        let actual: ExprContext = self.importer.marker(&self.required("ctx")?)?;
        if actual != ctx {
            raise!(ValueError, "expression must have {ctx:?} context but has {actual:?} instead");
        }
        Ok(match self.node {
            Node::Attribute => {
                let mut attr = self.identifier("attr")?;
                let length = TextSize::of(attr.as_str()).min(self.range.len());
                attr.range = TextRange::at(self.range.end() - length, length);
                build!(self, ExprAttribute { value: self.boxed("value")?, attr, ctx })
            }
            Node::Subscript => {
                build!(self, ExprSubscript { value: self.boxed("value")?, slice: self.boxed("slice")?, ctx })
            }
            Node::Starred => build!(self, ExprStarred { value: Box::new(self.expression_in("value", ctx)?), ctx }),
            Node::List => build!(self, ExprList { elts: self.expressions_in("elts", ctx)?, ctx }),
            Node::Tuple => {
                build!(self, ExprTuple { elts: self.expressions_in("elts", ctx)?, ctx, parenthesized: true })
            }
            _ => build!(self, ExprName { id: self.identifier("id")?.id, ctx }),
        })
    }

    /// An expression that cannot be a target.
    fn value_expression(&self) -> PyResult<Expr> {
        let (importer, operator) = (self.importer, || self.required("op"));
        Ok(match self.node {
            Node::BoolOp => match self.expressions("values")? {
                values if values.len() < 2 => raise!(ValueError, "BoolOp with less than 2 values"),
                values => build!(self, ExprBoolOp { op: importer.marker(&operator()?)?, values }),
            },
            Node::NamedExpr => match Box::new(self.expression_in("target", ExprContext::Store)?) {
                target if target.is_name_expr() => build!(self, ExprNamed { target, value: self.boxed("value")? }),
                _ => raise!(TypeError, "NamedExpr target isn't a Name"),
            },
            Node::BinOp => {
                let op = importer.marker(&operator()?)?;
                build!(self, ExprBinOp { left: self.boxed("left")?, op, right: self.boxed("right")? })
            }
            Node::UnaryOp => {
                build!(self, ExprUnaryOp { op: importer.marker(&operator()?)?, operand: self.boxed("operand")? })
            }
            Node::Lambda => {
                build!(self, ExprLambda { parameters: Some(self.parameters()?), body: self.boxed("body")? })
            }
            Node::IfExp => {
                build!(
                    self,
                    ExprIf { test: self.boxed("test")?, body: self.boxed("body")?, orelse: self.boxed("orelse")? }
                )
            }
            Node::Dict => self.dict()?,
            Node::Set => build!(self, ExprSet { elts: self.expressions("elts")? }),
            Node::ListComp => build!(self, ExprListComp { generators: self.clauses()?, elt: self.boxed("elt")? }),
            Node::SetComp => build!(self, ExprSetComp { generators: self.clauses()?, elt: self.boxed("elt")? }),
            Node::DictComp => {
                let generators = self.clauses()?;
                build!(self, ExprDictComp { generators, key: Some(self.boxed("key")?), value: self.boxed("value")? })
            }
            Node::GeneratorExp => {
                build!(
                    self,
                    ExprGenerator { generators: self.clauses()?, elt: self.boxed("elt")?, parenthesized: true }
                )
            }
            Node::Await => build!(self, ExprAwait { value: self.boxed("value")? }),
            Node::Yield => build!(self, ExprYield { value: self.optional_boxed("value")? }),
            Node::YieldFrom => build!(self, ExprYieldFrom { value: self.boxed("value")? }),
            Node::Compare => self.comparison()?,
            Node::Call => {
                let (func, arguments) = (self.boxed("func")?, self.arguments("args")?);
                ast::ExprCall { range_start: self.range.start(), node_index: <_>::default(), func, arguments }.into()
            }
            Node::Slice => {
                let [lower, upper, step] = ["lower", "upper", "step"].map(|field| self.optional_boxed(field));
                build!(self, ExprSlice { lower: lower?, upper: upper?, step: step? })
            }
            Node::TemplateStr | Node::Interpolation => {
                let string =
                    build!(self, TString { elements: self.elements()?.into(), flags: ast::TStringFlags::empty() });
                build!(self, ExprTString { value: ast::TStringValue::single(string) })
            }
            Node::JoinedStr | Node::FormattedValue => {
                let string =
                    build!(self, FString { elements: self.elements()?.into(), flags: ast::FStringFlags::empty() });
                build!(self, ExprFString { value: ast::FStringValue::single(string) })
            }
            _ => self.literal(constant(importer.vm, &self.value("value")?)?),
        })
    }

    /// The compiler looks at the kind of the node only to find docstrings and `is None`.
    fn literal(&self, value: Constant) -> Expr {
        let range = self.range;
        match value {
            Constant::None => build!(self, ExprNoneLiteral {}),
            Constant::Str(_) => {
                let part = build!(self, StringLiteral { value: "".into(), flags: ast::StringLiteralFlags::empty() });
                let node_index = self.importer.embed(value);
                ast::ExprStringLiteral { range, node_index, value: ast::StringLiteralValue::single(part) }.into()
            }
            _ => ast::ExprEllipsisLiteral { range, node_index: self.importer.embed(value) }.into(),
        }
    }

    fn dict(&self) -> PyResult<Expr> {
        let (keys, values) = (self.optional_expressions("keys")?, self.expressions("values")?);
        if keys.len() != values.len() {
            raise!(ValueError, "Dict doesn't have the same number of keys as values");
        }
        let items = keys.into_iter().zip(values).map(|(key, value)| ast::DictItem { key, value }).collect();
        Ok(build!(self, ExprDict { items }))
    }

    fn comparison(&self) -> PyResult<Expr> {
        let ops: Box<[_]> = self.items("ops")?.iter().map(|op| self.importer.marker(op)).collect::<PyResult<_>>()?;
        let comparators = self.expressions("comparators")?;
        if comparators.is_empty() {
            raise!(ValueError, "Compare with no comparators");
        }
        if comparators.len() != ops.len() {
            raise!(ValueError, "Compare has a different number of comparators and operands");
        }
        Ok(build!(self, ExprCompare { left: self.boxed("left")?, ops, comparators: comparators.into() }))
    }

    fn clauses(&self) -> PyResult<Vec<ast::Comprehension>> {
        let clauses: Vec<ast::Comprehension> = self.each("generators", Node::comprehension, |each| {
            let (target, iter) = (each.expression_in("target", ExprContext::Store)?, *each.boxed("iter")?);
            let (ifs, is_async) = (each.expressions("ifs")?, each.integer("is_async")? != 0);
            Ok(build!(self, Comprehension { target, iter, ifs, is_async }))
        })?;
        if clauses.is_empty() {
            raise!(ValueError, "comprehension with no generators");
        }
        Ok(clauses)
    }

    pub fn arguments(&self, positional: &str) -> PyResult<ast::Arguments> {
        let keywords = self.each("keywords", Node::keyword, |each| -> PyResult<ast::Keyword> {
            Ok(build!(each, Keyword { arg: each.optional_identifier("arg")?, value: *each.boxed("value")? }))
        })?;
        Ok(build!(self, Arguments { args: self.expressions(positional)?.into(), keywords }))
    }

    fn parameter(&self) -> PyResult<ast::Parameter> {
        Ok(build!(self, Parameter { name: self.identifier("arg")?, annotation: self.optional_boxed("annotation")? }))
    }

    /// Reads the field `args` of a function or a lambda.
    pub fn parameters(&self) -> PyResult<Box<ast::Parameters>> {
        let all = self.child(&self.required("args")?, Node::arguments)?;
        let named = |field| -> PyResult<Vec<ast::ParameterWithDefault>> {
            all.each(field, Node::arg, |each| -> PyResult<ast::ParameterWithDefault> {
                Ok(build!(each, ParameterWithDefault { parameter: each.parameter()?, default: None }))
            })
        };
        let (mut posonlyargs, mut args, mut kwonlyargs) = (named("posonlyargs")?, named("args")?, named("kwonlyargs")?);
        let (defaults, keyword_defaults) = (all.expressions("defaults")?, all.optional_expressions("kw_defaults")?);
        if defaults.len() > posonlyargs.len() + args.len() {
            raise!(ValueError, "more positional defaults than args on arguments");
        }
        if keyword_defaults.len() != kwonlyargs.len() {
            raise!(ValueError, "length of kwonlyargs is not the same as kw_defaults on arguments");
        }
        let positional = posonlyargs.iter_mut().chain(&mut args).rev().zip(defaults.into_iter().rev().map(Some));
        for (parameter, default) in positional.chain(kwonlyargs.iter_mut().zip(keyword_defaults)) {
            parameter.default = default.map(Box::new);
        }
        let variadic = |field| all.optional(field, |object| all.child(object, Node::arg)?.parameter().map(Box::new));
        let (posonlyargs, args, kwonlyargs) = (posonlyargs.into(), args.into(), kwonlyargs.into());
        Ok(build!(
            self,
            Parameters { posonlyargs, args, vararg: variadic("vararg")?, kwonlyargs, kwarg: variadic("kwarg")? }
        ))
    }

    /// The parts of an f-string, a t-string or a format specification.
    fn elements(&self) -> PyResult<Vec<InterpolatedStringElement>> {
        match self.node {
            Node::JoinedStr | Node::TemplateStr => self.each("values", Node::expr, Reader::element),
            _ => Ok(vec![self.element()?]),
        }
    }

    fn element(&self) -> PyResult<InterpolatedStringElement> {
        if self.node == Node::Constant
            && let Some(text) = self.value("value")?.exact::<Str>().and_then(|text| text.as_str())
        {
            return Ok(build!(self, InterpolatedStringLiteralElement { value: text.into() }));
        }
        if !matches!(self.node, Node::FormattedValue | Node::Interpolation) {
            let (expression, conversion) = (Box::new(self.expression(ExprContext::Load)?), ConversionFlag::None);
            return Ok(build!(
                self,
                InterpolatedElement { expression, debug_text: None, conversion, format_spec: None }
            ));
        }
        let code = self.integer("conversion")?;
        let conversions = [ConversionFlag::None, ConversionFlag::Str, ConversionFlag::Repr, ConversionFlag::Ascii];
        let Some(conversion) = conversions.into_iter().find(|&known| known as i64 == code) else {
            raise!(ValueError, "Unrecognized conversion character {code}");
        };
        let format_spec = self.optional("format_spec", |object| {
            let elements = self.child(object, Node::expr)?.elements()?.into();
            Ok(build!(self, InterpolatedStringFormatSpec { elements }))
        })?;
        let expression = self.boxed("value")?;
        let mut field: ast::InterpolatedElement =
            build!(self, InterpolatedElement { expression, debug_text: None, conversion, format_spec });
        if self.node == Node::Interpolation {
            field.node_index = self.importer.embed(constant(self.importer.vm, &self.value("str")?)?);
        }
        Ok(field.into())
    }
}

fn constant(vm: &Vm, value: &Value) -> PyResult<Constant> {
    vm.check_native_stack()?;
    let items = || vm.collect(value)?.iter().map(|item| constant(vm, item)).collect::<PyResult<_>>();
    let is_exactly = |def| vm.class_of(value).is(vm.class(def));
    let part = |name| vm.to_f64(&vm.getattr(value, name)?);
    Ok(match value.kind() {
        Kind::None => Constant::None,
        Kind::Ellipsis => Constant::Ellipsis,
        Kind::Bool => Constant::Bool(value.is_true()),
        Kind::Int | Kind::BigInt => Constant::integer(vm.to_big_int(value)?),
        Kind::Float => Constant::Float(vm.to_f64(value)?),
        Kind::Str => Constant::Str(value.this::<Str>().text().to_owned()),
        Kind::Bytes => Constant::Bytes(value.this::<Bytes>().to_vec()),
        Kind::Tuple => Constant::Tuple(items()?),
        _ if is_exactly(&set::FROZENSET) => Constant::FrozenSet(items()?),
        _ if is_exactly(&complex::COMPLEX) => Constant::Complex(part(name!("real"))?, part(name!("imag"))?),
        _ => raise!(TypeError, "got an invalid type in Constant: {}", vm.class_of(value)),
    })
}
