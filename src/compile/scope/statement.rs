//! What statements bind and declare, and where they are allowed.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Stmt};
use ruff_text_size::{Ranged, TextRange};

use super::collect::Collector;
use super::{
    CONDITIONAL_ANNOTATIONS, DEFAULTS_PARAMETER, DeferredAnnotation, KEYWORD_DEFAULTS_PARAMETER, MODULE, Role,
    ScopeKind, TYPE_PARAMETERS, address, usage,
};
use crate::compile::{future, lint};

impl<'a> Collector<'a, '_> {
    pub fn statement(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::FunctionDef(function) => self.function(function),
            Stmt::ClassDef(class) => self.class(class),
            Stmt::TypeAlias(alias) => self.type_alias(alias),
            Stmt::AnnAssign(assignment) => self.annotated_assignment(assignment),
            Stmt::Global(global) => self.declarations(&global.names, usage::GLOBAL, global.range),
            Stmt::Nonlocal(nonlocal) => self.declarations(&nonlocal.names, usage::NONLOCAL, nonlocal.range),
            Stmt::Import(import) => self.imported_names(&import.names),
            Stmt::ImportFrom(import) => {
                if future::is_future_import(import) && import.end() > self.futures_end {
                    self.fail(import, "from __future__ imports must occur at the beginning of the file");
                }
                self.imported_names(&import.names);
            }
            Stmt::Return(_) => {
                self.warn_if_leaving_finally(self.context.in_finally, "return", statement);
                visitor::walk_stmt(self, statement);
            }
            Stmt::Break(_) => self.warn_if_leaving_finally(self.context.directly_in_finally, "break", statement),
            Stmt::Continue(_) => self.warn_if_leaving_finally(self.context.directly_in_finally, "continue", statement),
            Stmt::Assert(assertion) => {
                self.warnings.extend(lint::check_assertion(assertion, self.source));
                visitor::walk_stmt(self, statement);
            }
            Stmt::For(_) | Stmt::While(_) | Stmt::If(_) | Stmt::With(_) | Stmt::Match(_) | Stmt::Try(_) => {
                let outer = self.context;
                self.context.is_conditional = true;
                self.compound_statement(statement);
                self.context = outer;
            }
            _ => visitor::walk_stmt(self, statement),
        }
    }

    fn compound_statement(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::For(for_loop) => {
                if for_loop.is_async {
                    self.require_coroutine(statement, "'async for' outside async function");
                }
                self.visit_expr(&for_loop.target);
                self.loop_parts(&for_loop.iter, &for_loop.body, &for_loop.orelse);
            }
            Stmt::While(while_loop) => self.loop_parts(&while_loop.test, &while_loop.body, &while_loop.orelse),
            Stmt::If(branch) => {
                self.visit_expr(&branch.test);
                self.visit_body(&branch.body);
                for clause in &branch.elif_else_clauses {
                    visitor::walk_elif_else_clause(self, clause);
                }
            }
            Stmt::Try(attempt) => {
                self.visit_body(&attempt.body);
                for handler in &attempt.handlers {
                    self.visit_except_handler(handler);
                }
                self.visit_body(&attempt.orelse);
                (self.context.in_finally, self.context.directly_in_finally) = (true, true);
                self.visit_body(&attempt.finalbody);
            }
            Stmt::With(with) if with.is_async => {
                self.require_coroutine(statement, "'async with' outside async function");
                visitor::walk_stmt(self, statement);
            }
            _ => visitor::walk_stmt(self, statement),
        }
    }

    fn loop_parts(&mut self, header: &'a Expr, body: &'a [Stmt], orelse: &'a [Stmt]) {
        self.visit_expr(header);
        let directly_in_finally = std::mem::take(&mut self.context.directly_in_finally);
        self.visit_body(body);
        self.context.directly_in_finally = directly_in_finally;
        self.visit_body(orelse);
    }

    fn warn_if_leaving_finally(&mut self, leaves: bool, keyword: &str, statement: &Stmt) {
        if leaves {
            self.warnings.push(self.source.warning(statement, format!("'{keyword}' in a 'finally' block")));
        }
    }

    fn imported_names(&mut self, aliases: &'a [ast::Alias]) {
        for alias in aliases {
            let path = alias.asname.as_ref().unwrap_or(&alias.name).as_str();
            if path != "*" {
                self.bind(path.split_once('.').map_or(path, |(package, _)| package), usage::IMPORTED, alias);
            } else if self.current != MODULE {
                self.fail(alias, "import * only allowed at module level");
            }
        }
    }

    fn declarations(&mut self, names: &'a [ast::Identifier], declared: u8, at: TextRange) {
        let keyword = if declared == usage::GLOBAL { "global" } else { "nonlocal" };
        for name in names {
            let earlier = self.declare(name, declared, at);
            if earlier & usage::PARAMETER != 0 {
                self.fail(at, format!("name '{name}' is parameter and {keyword}"));
            } else if earlier & usage::READ != 0 {
                self.fail(at, format!("name '{name}' is used prior to {keyword} declaration"));
            } else if earlier & usage::ANNOTATED != 0 {
                self.fail(at, format!("annotated name '{name}' can't be {keyword}"));
            } else if earlier & usage::ASSIGNED != 0 {
                self.fail(at, format!("name '{name}' is assigned to before {keyword} declaration"));
            }
        }
    }

    fn annotated_assignment(&mut self, assignment: &'a ast::StmtAnnAssign) {
        self.scope().has_annotated_assignment = true;
        let mut annotated_name = None;
        match &*assignment.target {
            Expr::Name(target) if assignment.simple => {
                let name = target.id.as_str();
                let earlier = self.bind(name, usage::ASSIGNED | usage::ANNOTATED, target);
                if earlier & (usage::GLOBAL | usage::NONLOCAL) != 0 && self.current != MODULE {
                    let keyword = if earlier & usage::GLOBAL != 0 { "global" } else { "nonlocal" };
                    self.fail(assignment, format!("annotated name '{name}' can't be {keyword}"));
                }
                annotated_name = Some(self.scopes.mangle(self.current, name));
            }
            Expr::Name(_) if assignment.value.is_none() => {}
            target => self.visit_expr(target),
        }
        match annotated_name {
            Some(name) if !self.scope().is_function_like() && !self.annotations_are_strings() => {
                self.defer_annotation(assignment, name);
            }
            _ => self.unevaluated_annotation(&assignment.annotation),
        }
        if let Some(value) = &assignment.value {
            self.visit_expr(value);
        }
    }

    fn defer_annotation(&mut self, statement: &'a ast::StmtAnnAssign, name: &'a str) {
        // A module's annotations can be asked for while it is still running.
        let is_conditional = self.context.is_conditional || self.current == MODULE;
        let annotations = &mut self.scope().annotations;
        annotations.insert(address(statement), DeferredAnnotation { statement, name, is_conditional });
        // All the annotations of a body share the scope that the first one opens.
        let first = annotations[0].statement;
        self.in_lazy_scope(first, Role::Annotations, "an annotation", |this| {
            if is_conditional {
                this.note(CONDITIONAL_ANNOTATIONS, usage::READ);
            }
            this.visit_expr(&statement.annotation);
        });
    }

    /// Runs `visit` in the scope of the type parameters, if there are any.
    fn in_generic_scope(&mut self, parameters: Option<&'a ast::TypeParams>, visit: impl FnOnce(&mut Self)) {
        let Some(parameters) = parameters else { return visit(self) };
        self.in_scope(parameters, Role::TypeParameters, ScopeKind::Annotation("the definition of a generic"), visit);
    }

    fn type_parameters(&mut self, parameters: Option<&'a ast::TypeParams>) {
        if let Some(parameters) = parameters {
            self.visit_type_params(parameters);
        }
    }

    fn function(&mut self, function: &'a ast::StmtFunctionDef) {
        self.bind(&function.name, usage::ASSIGNED, function);
        self.visit_defaults(&function.parameters);
        for decorator in &function.decorator_list {
            self.visit_decorator(decorator);
        }
        self.in_generic_scope(function.type_params.as_deref(), |this| {
            if let Some(parameters) = &function.type_params {
                this.add_hidden_parameter(DEFAULTS_PARAMETER);
                this.add_hidden_parameter(KEYWORD_DEFAULTS_PARAMETER);
                this.visit_type_params(parameters);
            }
            let annotations = function.parameters.iter().filter_map(|parameter| parameter.annotation());
            for annotation in annotations.chain(function.returns.as_deref()) {
                this.in_lazy_scope(function, Role::Annotations, "an annotation", |this| {
                    if this.annotations_are_strings() {
                        this.unevaluated_annotation(annotation);
                    } else {
                        this.visit_expr(annotation);
                    }
                });
            }
            this.in_scope(function, Role::Body, ScopeKind::Function, |this| {
                this.scope().is_coroutine = function.is_async;
                this.add_parameters(&function.parameters);
                this.visit_body(&function.body);
            });
        });
    }

    fn class(&mut self, class: &'a ast::StmtClassDef) {
        self.bind(&class.name, usage::ASSIGNED, class);
        for decorator in &class.decorator_list {
            self.visit_decorator(decorator);
        }
        let type_parameters = class.type_params.as_deref();
        self.in_generic_scope(type_parameters, |this| {
            if type_parameters.is_some() {
                this.set_private_names(&class.name, type_parameters);
                this.note(TYPE_PARAMETERS, usage::ASSIGNED);
            }
            this.type_parameters(type_parameters);
            if let Some(arguments) = &class.arguments {
                this.visit_arguments(arguments);
            }
            this.in_scope(class, Role::Body, ScopeKind::Class, |this| {
                this.set_private_names(&class.name, None);
                if type_parameters.is_some() {
                    this.note("__type_params__", usage::ASSIGNED);
                    this.note(TYPE_PARAMETERS, usage::READ);
                }
                this.visit_body(&class.body);
            });
        });
    }

    fn type_alias(&mut self, alias: &'a ast::StmtTypeAlias) {
        self.visit_expr(&alias.name);
        self.in_generic_scope(alias.type_params.as_deref(), |this| {
            this.type_parameters(alias.type_params.as_deref());
            this.in_lazy_scope(&*alias.value, Role::LazyValue, "a type alias", |this| this.visit_expr(&alias.value));
        });
    }
}
