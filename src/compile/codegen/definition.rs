//! The bodies of modules, functions and classes, and the statements that define the last two.

use ruff_python_ast::{self as ast, Decorator, Expr, Stmt};
use ruff_text_size::Ranged;

use super::Generator;
use super::call::packs_arguments;
use super::collection::Collection;
use crate::compile::scope::{
    Binding, CLASS_CELL, CLASS_DICT_CELL, DEFAULTS_PARAMETER, KEYWORD_DEFAULTS_PARAMETER, Role, ScopeId, ScopeKind,
    TYPE_PARAMETERS,
};
use crate::compile::unit::flags;
use crate::compile::{CompileResult, Constant, Intrinsic1, Intrinsic2, Mode, literal, op};

/// The arguments of `SET_FUNCTION_ATTRIBUTE`.
pub const DEFAULTS: u32 = 1;
const KEYWORD_DEFAULTS: u32 = 2;
const CLOSURE: u32 = 8;
const ANNOTATE: u32 = 16;

fn positional_defaults(parameters: &ast::Parameters) -> impl Iterator<Item = &Expr> {
    parameters.posonlyargs.iter().chain(&parameters.args).filter_map(|parameter| parameter.default.as_deref())
}

fn keyword_defaults(parameters: &ast::Parameters) -> impl Iterator<Item = (&str, &Expr)> {
    parameters
        .kwonlyargs
        .iter()
        .filter_map(|parameter| Some((parameter.name().as_str(), parameter.default.as_deref()?)))
}

/// The attributes that hold the defaults of `parameters`, in the order in which they are pushed.
fn default_attributes(parameters: &ast::Parameters) -> Vec<u32> {
    let positional = positional_defaults(parameters).next().map(|_| DEFAULTS);
    positional.into_iter().chain(keyword_defaults(parameters).next().map(|_| KEYWORD_DEFAULTS)).collect()
}

impl<'a> Generator<'a> {
    /// Starts the unit for `scope`, which is directly inside the current one and begins at the current source.
    pub(super) fn nested(&self, scope: ScopeId, name: &str) -> Self {
        let mut inner = Self::new(self.scopes, self.source, self.options, scope, name, self.range);
        inner.unit.qualname.insert_str(0, &self.qualifier);
        inner.qualify_definitions(&self.qualifier);
        inner
    }

    fn qualify_definitions(&mut self, outer_qualifier: &str) {
        self.qualifier = match self.host().kind {
            ScopeKind::Function | ScopeKind::Lambda => format!("{}.<locals>.", self.unit.qualname),
            ScopeKind::Annotation(_) => outer_qualifier.to_owned(),
            _ => format!("{}.", self.unit.qualname),
        };
    }

    /// Starts the unit for the body of a `def` or `class`.
    fn nested_definition(&self, scope: ScopeId, name: &'a str, decorators: &[Decorator]) -> Self {
        let mut inner = self.nested(scope, name);
        let outer = self.host();
        let definer = if matches!(outer.kind, ScopeKind::Annotation(_)) { outer.parent } else { self.scope };
        if self.scopes[definer].binding(self.scopes.mangle(definer, name)) == Binding::DeclaredGlobal {
            inner.unit.qualname = name.to_owned();
            inner.qualify_definitions("");
        }
        if let Some(first) = decorators.first() {
            inner.unit.first_line = self.source.line(first.expression.start());
        }
        inner
    }

    /// Finishes `inner`, and pushes a function of it with its closure.
    pub(super) fn make_function(&mut self, inner: Self) {
        let free = &inner.host().free;
        if !free.is_empty() {
            free.iter().for_each(|(&name, &owner)| self.load_cell(owner, name));
            self.emit_counted(op!(BUILD_TUPLE), free.len());
        }
        self.load_constant(Constant::Code(Box::new(inner.finish())));
        self.emit(op!(MAKE_FUNCTION), 0);
        if !free.is_empty() {
            self.emit(op!(SET_FUNCTION_ATTRIBUTE), CLOSURE);
        }
    }

    /// Moves the values under the function on top into its `attributes`.
    fn set_attributes(&mut self, attributes: &[u32]) {
        attributes.iter().rev().for_each(|&attribute| self.emit(op!(SET_FUNCTION_ATTRIBUTE), attribute));
    }

    fn docstring(&self, body: &[Stmt]) -> Option<Constant> {
        let docstring = literal::docstring(body).filter(|_| self.options.optimize < 2)?;
        Some(Constant::Str(literal::dedent_docstring(&literal::string(docstring, self.source))))
    }

    fn store_docstring(&mut self, body: &[Stmt]) {
        if let Some(docstring) = self.docstring(body) {
            self.at(&body[0]).load_constant(docstring);
            self.store_variable("__doc__");
        }
    }

    pub(super) fn module_body(&mut self, body: &'a [Stmt]) -> CompileResult {
        if let Some(first) = body.first() {
            self.at(first);
        }
        self.define_annotate_function("__annotate__")?;
        self.prepare_annotations();
        if self.options.mode != Mode::Single {
            self.store_docstring(body);
        }
        self.statements(body)
    }

    fn set_parameters(&mut self, parameters: &ast::Parameters) {
        self.unit.positional_only_count = parameters.posonlyargs.len() as u32;
        self.unit.arg_count = (parameters.posonlyargs.len() + parameters.args.len()) as u32;
        self.unit.keyword_only_count = parameters.kwonlyargs.len() as u32;
        self.unit.flags |= parameters.vararg.as_ref().map_or(0, |_| flags::VARARGS);
        self.unit.flags |= parameters.kwarg.as_ref().map_or(0, |_| flags::VAR_KEYWORDS);
    }

    fn push_default(&mut self, parameters: &'a ast::Parameters, attribute: u32) -> CompileResult {
        if attribute == KEYWORD_DEFAULTS {
            for (name, default) in keyword_defaults(parameters) {
                self.load_text(self.mangle(name));
                self.expression(default)?;
            }
            self.emit_counted(op!(BUILD_MAP), keyword_defaults(parameters).count());
        } else if let Some(constants) = positional_defaults(parameters).map(|default| self.fold(default)).collect() {
            self.load_constant(Constant::Tuple(constants));
        } else {
            positional_defaults(parameters).try_for_each(|default| self.expression(default))?;
            self.emit_counted(op!(BUILD_TUPLE), positional_defaults(parameters).count());
        }
        Ok(())
    }

    fn push_defaults(&mut self, parameters: &'a ast::Parameters) -> CompileResult<Vec<u32>> {
        let attributes = default_attributes(parameters);
        attributes.iter().try_for_each(|&attribute| self.push_default(parameters, attribute))?;
        Ok(attributes)
    }

    pub(super) fn lambda(&mut self, lambda: &'a ast::ExprLambda) -> CompileResult {
        let mut inner = self.nested(self.scopes.opened_by(lambda, Role::Body), "<lambda>");
        let mut attributes = Vec::new();
        if let Some(parameters) = &lambda.parameters {
            attributes = self.push_defaults(parameters)?;
            inner.set_parameters(parameters);
        }
        inner.at(&*lambda.body).expression(&lambda.body)?;
        inner.emit(op!(RETURN_VALUE), 0);
        self.make_function(inner);
        self.set_attributes(&attributes);
        Ok(())
    }

    /// Evaluates the decorators, then `define`, and binds the decorated result to `name`.
    fn decorate(
        &mut self,
        name: &'a str,
        decorators: &'a [Decorator],
        define: impl FnOnce(&mut Self) -> CompileResult,
    ) -> CompileResult {
        for decorator in decorators {
            self.expression(&decorator.expression)?;
            self.emit(op!(PUSH_NULL), 0);
        }
        define(self)?;
        for decorator in decorators.iter().rev() {
            self.within(&decorator.expression, |this| this.emit(op!(CALL), 1));
        }
        self.store_variable(name);
        Ok(())
    }

    pub(super) fn function_definition(&mut self, function: &'a ast::StmtFunctionDef) -> CompileResult {
        let keywords: &[&str] = if function.is_async { &["async", "def"] } else { &["def"] };
        self.range = self.source.definition_range(function.range, function.name.range, keywords);
        self.decorate(&function.name, &function.decorator_list, |this| match &function.type_params {
            Some(type_parameters) => this.generic_function(function, type_parameters),
            None => {
                let attributes = this.push_defaults(&function.parameters)?;
                this.function(function, attributes)
            }
        })
    }

    /// The defaults are evaluated outside the scope of the type parameters, and passed in.
    fn generic_function(
        &mut self,
        function: &'a ast::StmtFunctionDef,
        parameters: &'a ast::TypeParams,
    ) -> CompileResult {
        let attributes = default_attributes(&function.parameters);
        self.push_generic_scope(&function.name, parameters, |inner| {
            for &attribute in &attributes {
                inner.load_variable(if attribute == DEFAULTS {
                    DEFAULTS_PARAMETER
                } else {
                    KEYWORD_DEFAULTS_PARAMETER
                });
            }
            inner.function(function, attributes.clone())?;
            inner.swap(2);
            inner.intrinsic2(Intrinsic2::SetFunctionTypeParams);
            Ok(())
        })?;
        for attribute in [DEFAULTS, KEYWORD_DEFAULTS] {
            if attributes.contains(&attribute) {
                self.push_default(&function.parameters, attribute)?;
            } else {
                self.load_constant(Constant::None);
            }
        }
        self.emit(op!(CALL), 2);
        Ok(())
    }

    /// Makes the function, given that the values of its `attributes` are on the stack.
    fn function(&mut self, function: &'a ast::StmtFunctionDef, mut attributes: Vec<u32>) -> CompileResult {
        let scope = self.scopes.opened_by(function, Role::Body);
        let mut inner = self.nested_definition(scope, &function.name, &function.decorator_list);
        if self.push_annotate_function(function, &inner.unit.qualname)? {
            attributes.push(ANNOTATE);
        }
        inner.set_parameters(&function.parameters);
        if let Some(docstring) = self.docstring(&function.body) {
            inner.constants.insert(docstring);
            inner.unit.flags |= flags::HAS_DOCSTRING;
        }
        inner.statements(&function.body)?;
        self.make_function(inner);
        self.set_attributes(&attributes);
        Ok(())
    }

    pub(super) fn class_definition(&mut self, class: &'a ast::StmtClassDef) -> CompileResult {
        self.range = self.source.definition_range(class.range, class.name.range, &["class"]);
        self.decorate(&class.name, &class.decorator_list, |this| {
            let Some(parameters) = &class.type_params else { return this.class(class) };
            this.push_generic_scope(&class.name, parameters, |inner| {
                inner.store_variable(TYPE_PARAMETERS);
                inner.class(class)
            })?;
            this.emit(op!(CALL), 0);
            Ok(())
        })
    }

    /// Calls `__build_class__` with the body, the name, the bases and the keywords.
    fn class(&mut self, class: &'a ast::StmtClassDef) -> CompileResult {
        let (bases, keywords) = (class.bases(), class.keywords());
        let (is_packed, is_generic) = (packs_arguments(bases, keywords), class.type_params.is_some());
        self.emit(op!(LOAD_BUILD_CLASS), 0);
        if !is_packed {
            self.emit(op!(PUSH_NULL), 0);
        }
        let scope = self.scopes.opened_by(class, Role::Body);
        let mut inner = self.nested_definition(scope, &class.name, &class.decorator_list);
        inner.class_body(class)?;
        self.make_function(inner);
        self.load_text(&class.name);
        if is_packed {
            self.collection(Collection::List, bases, 2)?;
        } else {
            self.expressions(bases)?;
        }
        if is_generic {
            self.load_variable(TYPE_PARAMETERS);
            self.intrinsic1(Intrinsic1::SubscriptGeneric);
            if is_packed {
                self.emit(op!(LIST_APPEND), 1);
            }
        }
        if is_packed {
            self.call_packed(keywords)
        } else {
            self.call_stacked(2 + bases.len() + usize::from(is_generic), keywords)
        }
    }

    fn class_body(&mut self, class: &'a ast::StmtClassDef) -> CompileResult {
        let scope = self.host();
        self.range = ruff_text_size::TextRange::empty(self.source.line_start(self.unit.first_line));
        self.emit_named(op!(LOAD_NAME), "__name__");
        self.store_variable("__module__");
        self.load_constant(Constant::text(&self.unit.qualname));
        self.store_variable("__qualname__");
        self.load_count(self.unit.first_line as usize);
        self.store_variable("__firstlineno__");
        if class.type_params.is_some() {
            self.load_cell_contents(scope.parent, TYPE_PARAMETERS);
            self.store_variable("__type_params__");
        }
        if scope.implicit_cells.contains(CLASS_DICT_CELL) {
            self.emit(op!(LOAD_LOCALS), 0);
            self.store_cell_contents(self.scope, CLASS_DICT_CELL);
        }
        self.prepare_annotations();
        self.store_docstring(&class.body);
        self.statements(&class.body)?;
        self.at_previous_instruction().define_annotate_function("__annotate_func__")?;

        let mut attributes: Vec<_> = scope.static_attributes.iter().copied().collect();
        attributes.sort_unstable();
        self.load_texts(attributes);
        self.store_variable("__static_attributes__");
        if scope.implicit_cells.contains(CLASS_DICT_CELL) {
            self.load_cell(self.scope, CLASS_DICT_CELL);
            self.store_variable("__classdictcell__");
        }
        if scope.implicit_cells.contains(CLASS_CELL) {
            self.load_cell(self.scope, CLASS_CELL);
            self.copy(1);
            self.store_variable("__classcell__");
            self.emit(op!(RETURN_VALUE), 0);
        }
        Ok(())
    }
}
