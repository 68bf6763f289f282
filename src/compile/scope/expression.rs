//! What expressions read and bind, and where they are allowed.

use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Comprehension, Expr, ExprContext};
use ruff_text_size::Ranged;

use super::collect::Collector;
use super::{CLASS_CELL, ITERATOR_PARAMETER, MODULE, Role, ScopeKind, usage};
use crate::compile::lint;

impl<'a> Collector<'a, '_> {
    pub fn name(&mut self, node: &'a ast::ExprName) {
        let name = node.id.as_str();
        if node.ctx == ExprContext::Load {
            self.note(name, usage::READ);
            if name == "super" && self.scope().is_function_like() {
                self.note(CLASS_CELL, usage::READ);
            }
            return;
        }
        self.check_changeable(name, node.ctx, node);
        if !self.context.in_comprehension_target {
            self.note(name, usage::ASSIGNED);
        } else if self.note(name, usage::ASSIGNED | usage::DECLARED) & (usage::GLOBAL | usage::NONLOCAL) != 0 {
            self.fail(node, format!("comprehension inner loop cannot rebind assignment expression target '{name}'"));
        }
    }

    fn check_changeable(&mut self, name: &str, context: ExprContext, node: impl Ranged) {
        match context {
            ExprContext::Store => self.check_assignable(name, node),
            ExprContext::Del if name == "__debug__" => self.fail(node, "cannot delete __debug__"),
            _ => {}
        }
    }

    pub fn expression(&mut self, expr: &'a Expr) {
        self.warnings.extend(lint::check_expression(expr, self.source));
        match expr {
            Expr::Lambda(lambda) => return self.lambda(lambda),
            Expr::Named(named) => return self.named_expression(named),
            Expr::ListComp(list) => {
                return self.comprehension(expr, "list comprehension", &list.generators, &[&list.elt]);
            }
            Expr::SetComp(set) => return self.comprehension(expr, "set comprehension", &set.generators, &[&set.elt]),
            Expr::DictComp(dict) => {
                let results: Vec<_> = dict.key.as_deref().into_iter().chain([&*dict.value]).collect();
                return self.comprehension(expr, "dict comprehension", &dict.generators, &results);
            }
            Expr::Generator(generator) => {
                return self.comprehension(expr, "generator expression", &generator.generators, &[&generator.elt]);
            }
            Expr::Yield(_) => self.yield_expression(expr, "yield"),
            Expr::YieldFrom(_) => self.yield_expression(expr, "yield from"),
            Expr::Await(_) => self.await_expression(expr),
            Expr::Attribute(attribute) => self.attribute(attribute),
            _ => {}
        }
        visitor::walk_expr(self, expr);
    }

    fn attribute(&mut self, attribute: &'a ast::ExprAttribute) {
        self.check_changeable(&attribute.attr, attribute.ctx, attribute);
        if attribute.ctx.is_store() && attribute.value.as_name_expr().is_some_and(|owner| owner.id == "self") {
            let mut scope = self.scope().parent;
            while self.scopes[scope].is_function_like() {
                scope = self.scopes[scope].parent;
            }
            self.scopes[scope].static_attributes.insert(&attribute.attr);
        }
    }

    fn lambda(&mut self, lambda: &'a ast::ExprLambda) {
        if let Some(parameters) = &lambda.parameters {
            self.visit_defaults(parameters);
        }
        self.in_scope(lambda, Role::Body, ScopeKind::Lambda, |this| {
            if let Some(parameters) = &lambda.parameters {
                this.add_parameters(parameters);
            }
            this.visit_expr(&lambda.body);
        });
    }

    fn yield_expression(&mut self, expr: &Expr, keyword: &str) {
        match self.scopes[self.current].kind {
            ScopeKind::Annotation(what) => self.fail(expr, format!("yield expression cannot be used within {what}")),
            ScopeKind::Comprehension(what) => self.fail(expr, format!("'yield' inside {what}")),
            ScopeKind::Module | ScopeKind::Class => self.fail(expr, format!("'{keyword}' outside function")),
            _ if expr.is_yield_from_expr() && self.scopes[self.current].is_coroutine => {
                self.fail(expr, "'yield from' inside async function");
            }
            _ => self.scope().is_generator = true,
        }
    }

    fn await_expression(&mut self, expr: &Expr) {
        match self.scopes[self.current].kind {
            ScopeKind::Annotation(what) => self.fail(expr, format!("await expression cannot be used within {what}")),
            ScopeKind::Module | ScopeKind::Class => self.require_coroutine(expr, "'await' outside function"),
            _ => self.require_coroutine(expr, "'await' outside async function"),
        }
    }

    /// Checks that the current scope may suspend; a comprehension becomes asynchronous by doing so.
    pub fn require_coroutine(&mut self, node: impl Ranged, message: &str) {
        let at_awaitable_top_level = self.current == MODULE && self.options.allow_top_level_await;
        if at_awaitable_top_level || matches!(self.scope().kind, ScopeKind::Comprehension(_)) {
            self.scope().is_coroutine = true;
        } else if !self.scope().is_coroutine {
            self.fail(node, message);
        }
    }

    fn named_expression(&mut self, named: &'a ast::ExprNamed) {
        match (self.scope().kind, &*named.target) {
            (ScopeKind::Annotation(what), _) => {
                self.fail(named, format!("named expression cannot be used within {what}"));
            }
            _ if self.context.in_comprehension_iterable => {
                self.fail(named, "assignment expression cannot be used in a comprehension iterable expression");
            }
            (ScopeKind::Comprehension(_), Expr::Name(target)) => self.bind_outside_comprehension(target),
            _ => {}
        }
        self.visit_expr(&named.value);
        let in_target = std::mem::take(&mut self.context.in_comprehension_target);
        self.visit_expr(&named.target);
        self.context.in_comprehension_target = in_target;
    }

    fn bind_outside_comprehension(&mut self, target: &'a ast::ExprName) {
        let name = self.scopes.mangle(self.current, &target.id);
        let mut owner = self.current;
        while let ScopeKind::Comprehension(_) = self.scopes[owner].kind {
            if self.scopes[owner].usage(name) & usage::DECLARED != 0 {
                let message = "assignment expression cannot rebind comprehension iteration variable";
                return self.fail(target, format!("{message} '{}'", target.id));
            }
            owner = self.scopes[owner].parent;
        }
        let place = match self.scopes[owner].kind {
            ScopeKind::Class => "in a class body",
            ScopeKind::Annotation("the definition of a generic") => "within the definition of a generic",
            ScopeKind::Annotation("a type alias") => "in a type alias",
            ScopeKind::Annotation("an annotation") => "within an annotation",
            ScopeKind::Annotation(_) => "in a TypeVar bound",
            _ => {
                let is_global = owner == MODULE || self.note_in(owner, name, usage::ASSIGNED) & usage::GLOBAL != 0;
                self.declare(name, if is_global { usage::GLOBAL } else { usage::NONLOCAL }, target.range);
                return;
            }
        };
        self.fail(target, format!("assignment expression within a comprehension cannot be used {place}"));
    }

    fn comprehension(
        &mut self,
        expr: &'a Expr,
        what: &'static str,
        clauses: &'a [Comprehension],
        results: &[&'a Expr],
    ) {
        let is_generator = expr.is_generator_expr();
        // Inlined in an annotation scope, it would see the class's namespace, which comprehensions must not.
        let is_inlined = !is_generator && self.scope().visible_class.is_none();
        let host = self.scope().host;
        self.iterable(&clauses[0].iter);
        let id = self.in_scope(expr, Role::Body, ScopeKind::Comprehension(what), |this| {
            this.scope().is_generator = is_generator;
            if is_inlined {
                this.scope().host = host;
            } else {
                this.add_hidden_parameter(ITERATOR_PARAMETER);
            }
            for (index, clause) in clauses.iter().enumerate() {
                this.scope().is_coroutine |= clause.is_async;
                this.context.in_comprehension_target = true;
                this.visit_expr(&clause.target);
                this.context.in_comprehension_target = false;
                if index > 0 {
                    this.iterable(&clause.iter);
                }
                clause.ifs.iter().for_each(|condition| this.visit_expr(condition));
            }
            results.iter().for_each(|result| this.visit_expr(result));
        });
        if self.scopes[id].is_coroutine && !is_generator {
            self.require_coroutine(expr, "asynchronous comprehension outside of an asynchronous function");
        }
    }

    fn iterable(&mut self, iterable: &'a Expr) {
        let outer = std::mem::replace(&mut self.context.in_comprehension_iterable, true);
        self.visit_expr(iterable);
        self.context.in_comprehension_iterable = outer;
    }
}
