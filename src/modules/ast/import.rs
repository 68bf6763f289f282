//! Makes a tree for the compiler out of Python objects, refusing any that the parser could not have produced.

use std::cell::RefCell;

use ruff_python_ast::{self as ast, AtomicNodeIndex, ExprContext, Identifier, Stmt, TypeParam};
use ruff_text_size::TextRange;

use super::schema::{Marker, Node};
use super::{Classes, position_names};
use crate::compile::syntax::Tree;
use crate::compile::{Constant, Mode, Options, SourceMap};
use crate::prelude::*;

pub fn import(vm: &Vm, root: &Value, options: Options) -> PyResult<(Tree, SourceMap<'static>)> {
    let importer = Importer { vm, classes: Classes::of(vm)?, constants: RefCell::default() };
    let expected = match options.mode {
        _ if options.is_function_type => Node::FunctionType,
        Mode::Exec => Node::Module,
        Mode::Eval => Node::Expression,
        Mode::Single => Node::Interactive,
    };
    if importer.classes.node_of(&vm.class_of(root)) != Some(expected) {
        raise!(TypeError, "expected {} node, got {}", expected.name(), vm.class_of(root));
    }
    let root = importer.read(root, Node::r#mod)?;
    let module = match options.mode {
        _ if options.is_function_type => {
            let ctx = ExprContext::Load;
            let elts =
                vec![build!(root, ExprList { elts: root.expressions("argtypes")?, ctx }), *root.boxed("returns")?];
            build!(root, ModExpression { body: Box::new(build!(root, ExprTuple { elts, ctx, parenthesized: false })) })
        }
        Mode::Eval => build!(root, ModExpression { body: root.boxed("body")? }),
        _ => build!(root, ModModule { body: root.statements("body")? }),
    };
    Ok((Tree::of_any_depth(module), SourceMap::without_text(importer.constants.take())))
}

/// One of the parser's nodes, at the position of `$reader`, converted to the enum that holds it.
macro_rules! build {
    ($reader:expr, $type:ident { $($fields:tt)* }) => {
        ast::$type { range: $reader.range, node_index: ast::AtomicNodeIndex::NONE, $($fields)* }.into()
    };
}
pub(super) use build;

pub struct Importer<'a> {
    pub vm: &'a Vm,
    classes: &'a Classes,
    /// Values that the parser's nodes cannot hold; see [`SourceMap::without_text`].
    constants: RefCell<Vec<Constant>>,
}

/// One Python node, whose fields are being read.
pub struct Reader<'a> {
    pub importer: &'a Importer<'a>,
    object: Value,
    pub node: Node,
    pub range: TextRange,
}

impl Importer<'_> {
    fn read(&self, object: &Value, expected: Node) -> PyResult<Reader<'_>> {
        self.vm.check_native_stack()?;
        match expected {
            Node::expr if object.is_none() => raise!(ValueError, "None disallowed in expression list"),
            Node::stmt if object.is_none() => raise!(ValueError, "None disallowed in statement list"),
            _ => {}
        }
        let has_variants = Node::all().any(|node| node.base() == expected);
        let fits = |node: &Node| expected == if has_variants { node.base() } else { *node };
        let Some(node) = self.classes.node_of(&self.vm.class_of(object)).filter(fits) else {
            raise!(TypeError, "expected some sort of {}, but got {}", expected.name(), self.vm.repr(object)?);
        };
        let mut reader = Reader { importer: self, object: object.clone(), node, range: TextRange::default() };
        if expected.adds_position() {
            reader.range = reader.position(expected)?;
        }
        Ok(reader)
    }

    pub fn marker<M: Marker>(&self, object: &Value) -> PyResult<M> {
        let node = self.read(object, M::BASE)?.node;
        Ok(M::VARIANTS.iter().find(|variant| variant.1 == node).expect("every subclass has a variant").0)
    }

    pub fn embedded(&self, index: &AtomicNodeIndex) -> Option<Constant> {
        self.constants.borrow().get(index.load().as_u32()? as usize).cloned()
    }

    pub fn embed(&self, constant: Constant) -> AtomicNodeIndex {
        let (index, mut constants) = (AtomicNodeIndex::NONE, self.constants.borrow_mut());
        index.set((constants.len() as u32).into());
        constants.push(constant);
        index
    }
}

impl<'a> Reader<'a> {
    fn position(&self, owner: Node) -> PyResult<TextRange> {
        let mut numbers = [0; 4];
        for (index, name) in position_names().into_iter().enumerate() {
            numbers[index] = match self.importer.vm.getattr_optional(&self.object, name)? {
                Some(number) if !number.is_none() || index < 2 => self.to_integer(&number)?,
                None if index < 2 => raise!(TypeError, "required field \"{name}\" missing from {}", owner.name()),
                _ => numbers[index - 2],
            };
        }
        let [line, column, end_line, end_column] = numbers;
        if line > end_line || line < 0 && end_line != line {
            raise!(ValueError, "AST node line range ({line}, {end_line}) is not valid");
        }
        if column < 0 && end_column != column {
            raise!(
                ValueError,
                "AST node column range ({column}, {end_column}) for line range ({line}, {end_line}) is not valid"
            );
        }
        if line == end_line && column > end_column {
            raise!(ValueError, "line {line}, column {column}-{end_column} is not a valid range");
        }
        let (start, end) = (SourceMap::grid_offset(line, column), SourceMap::grid_offset(end_line, end_column));
        Ok(TextRange::new(start, end.max(start)))
    }

    fn to_integer(&self, number: &Value) -> PyResult<i64> {
        match number.as_small_int_like() {
            Some(number) => Ok(number),
            None => raise!(ValueError, "invalid integer value: {}", self.importer.vm.repr(number)?),
        }
    }

    pub fn integer(&self, field: &str) -> PyResult<i64> {
        self.to_integer(&self.value(field)?)
    }

    fn lookup(&self, field: &str) -> PyResult<Option<Value>> {
        self.importer.vm.getattr_optional(&self.object, &Str::intern(field))
    }

    pub fn value(&self, field: &str) -> PyResult {
        self.lookup(field)?
            .ok_or_else(|| error!(TypeError, "required field \"{field}\" missing from {}", self.node.name()))
    }

    pub fn required(&self, field: &str) -> PyResult {
        let value = self.value(field)?;
        if value.is_none() {
            raise!(ValueError, "field '{field}' is required for {}", self.node.name());
        }
        Ok(value)
    }

    pub fn optional<T>(&self, field: &str, convert: impl FnOnce(&Value) -> PyResult<T>) -> PyResult<Option<T>> {
        self.lookup(field)?.as_ref().and_then(Value::unless_none).map(convert).transpose()
    }

    pub fn items(&self, field: &str) -> PyResult<Vec<Value>> {
        let Some(list) = self.lookup(field)? else { return Ok(Vec::new()) };
        let Some(list) = list.get::<List>() else {
            let (owner, found) = (self.node.name(), self.importer.vm.class_of(&list));
            raise!(TypeError, "{owner} field \"{field}\" must be a list, not a {found}");
        };
        Ok(list.to_vec())
    }

    pub fn child(&self, object: &Value, expected: Node) -> PyResult<Reader<'a>> {
        self.importer.read(object, expected)
    }

    /// Converts each of the nodes in a list.
    pub fn each<T, C: FromIterator<T>>(
        &self,
        field: &str,
        expected: Node,
        convert: impl Fn(&Reader<'a>) -> PyResult<T>,
    ) -> PyResult<C> {
        self.items(field)?.iter().map(|item| convert(&self.child(item, expected)?)).collect()
    }

    pub fn nonempty<T, C: AsRef<[T]>>(&self, field: &str, items: C) -> PyResult<C> {
        if items.as_ref().is_empty() {
            raise!(ValueError, "empty {field} on {}", self.node.name());
        }
        Ok(items)
    }

    pub fn to_identifier(&self, name: &Value) -> PyResult<Identifier> {
        match name.exact::<Str>().and_then(|name| name.as_str()) {
            Some(name @ ("None" | "True" | "False")) if !matches!(self.node, Node::Attribute | Node::keyword) => {
                Err(super::reserved_name(name))
            }
            Some(name) => Ok(Identifier::new(name, self.range)),
            None => raise!(TypeError, "AST identifier must be of type str"),
        }
    }

    pub fn identifier(&self, field: &str) -> PyResult<Identifier> {
        self.to_identifier(&self.required(field)?)
    }

    pub fn optional_identifier(&self, field: &str) -> PyResult<Option<Identifier>> {
        self.optional(field, |name| self.to_identifier(name))
    }

    pub fn identifiers(&self, field: &str) -> PyResult<Vec<Identifier>> {
        self.items(field)?.iter().map(|name| self.to_identifier(name)).collect()
    }

    fn statements(&self, field: &str) -> PyResult<ast::Suite> {
        self.each(field, Node::stmt, Reader::statement)
    }

    pub fn body(&self) -> PyResult<ast::Suite> {
        self.nonempty("body", self.statements("body")?)
    }

    fn statement(&self) -> PyResult<Stmt> {
        let is_async = matches!(self.node, Node::AsyncFunctionDef | Node::AsyncFor | Node::AsyncWith);
        let target = |field| self.expression_in(field, ExprContext::Store).map(Box::new);
        let targets = |context| self.nonempty("targets", self.expressions_in("targets", context)?);
        let aliases = || self.nonempty("names", self.each::<_, Vec<_>>("names", Node::alias, Reader::alias)?);
        Ok(match self.node {
            Node::FunctionDef | Node::AsyncFunctionDef => self.function(is_async)?,
            Node::ClassDef => self.class()?,
            Node::Return => build!(self, StmtReturn { value: self.optional_boxed("value")? }),
            Node::Delete => build!(self, StmtDelete { targets: targets(ExprContext::Del)? }),
            Node::Assign => {
                build!(self, StmtAssign { targets: targets(ExprContext::Store)?, value: self.boxed("value")? })
            }
            Node::TypeAlias => {
                let (name, type_params) = (target("name")?, self.type_parameters()?);
                build!(self, StmtTypeAlias { name, type_params, value: self.boxed("value")? })
            }
            Node::AugAssign => {
                let op = self.importer.marker(&self.required("op")?)?;
                build!(self, StmtAugAssign { target: target("target")?, op, value: self.boxed("value")? })
            }
            Node::AnnAssign => {
                let (annotation, value) = (self.boxed("annotation")?, self.optional_boxed("value")?);
                let simple = self.integer("simple")? != 0;
                build!(self, StmtAnnAssign { target: target("target")?, annotation, value, simple })
            }
            Node::For | Node::AsyncFor => {
                let (iter, body, orelse) = (self.boxed("iter")?, self.body()?, self.statements("orelse")?);
                build!(self, StmtFor { is_async, target: target("target")?, iter, body, orelse })
            }
            Node::While => {
                build!(
                    self,
                    StmtWhile { test: self.boxed("test")?, body: self.body()?, orelse: self.statements("orelse")? }
                )
            }
            Node::If => {
                let (test, body) = (self.boxed("test")?, self.body()?);
                let orelse = build!(self, ElifElseClause { test: None, body: self.statements("orelse")? });
                build!(self, StmtIf { test, body, elif_else_clauses: vec![orelse] })
            }
            Node::With | Node::AsyncWith => {
                let items =
                    self.nonempty("items", self.each::<_, Vec<_>>("items", Node::withitem, Reader::with_item)?)?;
                build!(self, StmtWith { is_async, items, body: self.body()? })
            }
            Node::Match => {
                let cases = self.nonempty("cases", self.each::<_, Vec<_>>("cases", Node::match_case, Reader::case)?)?;
                build!(self, StmtMatch { subject: self.boxed("subject")?, cases })
            }
            Node::Raise => match (self.optional_boxed("exc")?, self.optional_boxed("cause")?) {
                (None, Some(_)) => raise!(ValueError, "Raise with cause but no exception"),
                (exc, cause) => build!(self, StmtRaise { exc, cause }),
            },
            Node::Try | Node::TryStar => self.try_statement()?,
            Node::Assert => build!(self, StmtAssert { test: self.boxed("test")?, msg: self.optional_boxed("msg")? }),
            Node::Import => build!(self, StmtImport { names: aliases()?, is_lazy: false }),
            Node::ImportFrom => {
                let level = self.optional("level", |level| self.to_integer(level))?.unwrap_or(0);
                let level = u32::try_from(level).map_err(|_| error!(ValueError, "Negative ImportFrom level"))?;
                let module = self.optional_identifier("module")?;
                build!(self, StmtImportFrom { module, names: aliases()?, level, is_lazy: false })
            }
            Node::Global => build!(self, StmtGlobal { names: self.nonempty("names", self.identifiers("names")?)? }),
            Node::Nonlocal => build!(self, StmtNonlocal { names: self.nonempty("names", self.identifiers("names")?)? }),
            Node::Expr => build!(self, StmtExpr { value: self.boxed("value")? }),
            Node::Break => build!(self, StmtBreak {}),
            Node::Continue => build!(self, StmtContinue {}),
            _ => build!(self, StmtPass {}),
        })
    }

    fn decorator(&self) -> PyResult<ast::Decorator> {
        Ok(build!(self, Decorator { expression: self.expression(ExprContext::Load)? }))
    }

    fn function(&self, is_async: bool) -> PyResult<Stmt> {
        let (name, type_params, parameters) = (self.identifier("name")?, self.type_parameters()?, self.parameters()?);
        let decorator_list = self.each("decorator_list", Node::expr, Reader::decorator)?;
        let (returns, body) = (self.optional_boxed("returns")?, self.body()?);
        Ok(build!(self, StmtFunctionDef { is_async, decorator_list, name, type_params, parameters, returns, body }))
    }

    fn class(&self) -> PyResult<Stmt> {
        let (name, type_params, body) = (self.identifier("name")?, self.type_parameters()?, self.body()?);
        let decorator_list = self.each("decorator_list", Node::expr, Reader::decorator)?;
        let arguments = Some(Box::new(self.arguments("bases")?));
        Ok(build!(self, StmtClassDef { decorator_list, name, type_params, arguments, body }))
    }

    fn type_parameters(&self) -> PyResult<Option<Box<ast::TypeParams>>> {
        let type_params: Vec<TypeParam> = self.each("type_params", Node::type_param, |each| {
            let (name, default) = (each.identifier("name")?, each.optional_boxed("default_value")?);
            Ok(match each.node {
                Node::TypeVar => build!(each, TypeParamTypeVar { name, bound: each.optional_boxed("bound")?, default }),
                Node::ParamSpec => build!(each, TypeParamParamSpec { name, default }),
                _ => build!(each, TypeParamTypeVarTuple { name, default }),
            })
        })?;
        Ok(if type_params.is_empty() { None } else { Some(build!(self, TypeParams { type_params })) })
    }

    fn try_statement(&self) -> PyResult<Stmt> {
        let handlers: Vec<_> = self.each("handlers", Node::excepthandler, |each| {
            let (type_, name) = (each.optional_boxed("type")?, each.optional_identifier("name")?);
            Ok(build!(each, ExceptHandlerExceptHandler { type_, name, body: each.body()? }))
        })?;
        let (body, orelse, finalbody) = (self.body()?, self.statements("orelse")?, self.statements("finalbody")?);
        if handlers.is_empty() && finalbody.is_empty() {
            raise!(ValueError, "{} has neither except handlers nor finalbody", self.node.name());
        }
        if handlers.is_empty() && !orelse.is_empty() {
            raise!(ValueError, "{} has orelse but no except handlers", self.node.name());
        }
        Ok(build!(self, StmtTry { body, handlers, orelse, finalbody, is_star: self.node == Node::TryStar }))
    }

    fn alias(&self) -> PyResult<ast::Alias> {
        Ok(build!(self, Alias { name: self.identifier("name")?, asname: self.optional_identifier("asname")? }))
    }

    fn with_item(&self) -> PyResult<ast::WithItem> {
        let target = |target: &Value| self.child(target, Node::expr)?.expression(ExprContext::Store).map(Box::new);
        let optional_vars = self.optional("optional_vars", target)?;
        Ok(build!(self, WithItem { context_expr: *self.boxed("context_expr")?, optional_vars }))
    }
}
