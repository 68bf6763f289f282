//! The walk that opens scopes and records what each does with its names.

use bumpalo::Bump;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{self as ast, Expr, Mod, Pattern, Stmt, TypeParam};
use ruff_text_size::{Ranged, TextRange, TextSize};

use super::{
    Binding, CLASS_DICT_CELL, FORMAT_PARAMETER, MODULE, Mangling, Role, Scope, ScopeId, ScopeKind, Scopes, Symbol,
    address, usage,
};
use crate::compile::unit::flags;
use crate::compile::{CompileError, CompileResult, Options, SourceMap, Warning, with_stack_room};

/// Where the walk is within the current scope.
#[derive(Clone, Copy, Default)]
pub struct Context {
    pub in_comprehension_target: bool,
    pub in_comprehension_iterable: bool,
    /// Inside a compound statement, so that what is here may not run.
    pub is_conditional: bool,
    /// A `return` here would leave a `finally` block.
    pub in_finally: bool,
    /// So would a `break` or `continue`.
    pub directly_in_finally: bool,
}

pub struct Collector<'a, 'w> {
    pub scopes: Scopes<'a>,
    pub current: ScopeId,
    pub context: Context,
    pub source: &'a SourceMap<'a>,
    pub options: Options,
    pub futures_end: TextSize,
    pub warnings: &'w mut Vec<Warning>,
    /// The first error; the walk itself cannot stop early.
    error: Option<Box<CompileError>>,
}

pub fn collect<'a>(
    root: &'a Mod,
    source: &'a SourceMap<'a>,
    options: Options,
    futures_end: TextSize,
    arena: &'a Bump,
    warnings: &mut Vec<Warning>,
) -> CompileResult<Scopes<'a>> {
    let scopes = Scopes { scopes: vec![Scope::new(ScopeKind::Module, MODULE, MODULE)], by_node: <_>::default(), arena };
    let context = Context::default();
    let mut collector =
        Collector { scopes, current: MODULE, context, source, options, futures_end, warnings, error: None };
    match root {
        Mod::Module(module) => collector.visit_body(&module.body),
        Mod::Expression(expression) => collector.visit_expr(&expression.body),
    }
    collector.error.map_or(Ok(collector.scopes), Err)
}

impl Scope<'_> {
    fn new(kind: ScopeKind, parent: ScopeId, host: ScopeId) -> Self {
        Self {
            kind,
            parent,
            host,
            symbols: <_>::default(),
            parameters: Vec::new(),
            free: <_>::default(),
            implicit_cells: <_>::default(),
            visible_class: None,
            annotations: <_>::default(),
            static_attributes: <_>::default(),
            has_annotated_assignment: false,
            is_generator: false,
            is_coroutine: false,
            is_nested: false,
            is_unevaluated: false,
            mangling: Mangling::default(),
        }
    }
}

impl<'a> Collector<'a, '_> {
    pub fn scope(&mut self) -> &mut Scope<'a> {
        &mut self.scopes[self.current]
    }

    pub fn fail(&mut self, node: impl Ranged, message: impl Into<String>) {
        if self.error.is_none() {
            self.error = Some(self.source.error(node, message));
        }
    }

    pub fn annotations_are_strings(&self) -> bool {
        self.options.future_flags & flags::FUTURE_ANNOTATIONS != 0
    }

    /// Runs `visit` in the scope that `node` opens in that role, making the scope if this is its first part.
    pub fn in_scope<T>(&mut self, node: &T, role: Role, kind: ScopeKind, visit: impl FnOnce(&mut Self)) -> ScopeId {
        let (parent, outer_context, unused) = (self.current, self.context, self.scopes.scopes.len());
        let id = *self.scopes.by_node.entry((address(node), role)).or_insert(unused);
        self.current = id;
        self.context = Context { in_comprehension_iterable: outer_context.in_comprehension_iterable, ..<_>::default() };
        if id == unused {
            self.open(kind, parent);
        }
        visit(self);
        (self.current, self.context) = (parent, outer_context);
        id
    }

    fn open(&mut self, kind: ScopeKind, parent: ScopeId) {
        let outer = &self.scopes[parent];
        let class = if outer.kind == ScopeKind::Class { Some(parent) } else { outer.visible_class };
        let scope = Scope {
            visible_class: class.filter(|_| matches!(kind, ScopeKind::Annotation(_))),
            is_nested: outer.is_nested || outer.is_function_like(),
            is_unevaluated: outer.is_unevaluated,
            mangling: outer.mangling,
            ..Scope::new(kind, parent, self.current)
        };
        self.scopes.scopes.push(scope);
        if self.scope().visible_class.is_some() {
            self.note(CLASS_DICT_CELL, usage::READ);
        }
    }

    /// Runs `visit` in the scope of a function that takes the format of annotations as its parameter.
    pub fn in_lazy_scope<T>(&mut self, node: &T, role: Role, what: &'static str, visit: impl FnOnce(&mut Self)) {
        self.in_scope(node, role, ScopeKind::Annotation(what), |this| {
            if this.scope().parameters.is_empty() {
                this.add_hidden_parameter(FORMAT_PARAMETER);
            }
            visit(this);
        });
    }

    /// Checks an annotation that will never run.
    pub fn unevaluated_annotation(&mut self, annotation: &'a Expr) {
        self.in_scope(annotation, Role::LazyValue, ScopeKind::Annotation("an annotation"), |this| {
            this.scope().is_unevaluated = true;
            this.visit_expr(annotation);
        });
    }

    /// Makes `__x` private to the class `name` from here on; with `only`, just the names listed there.
    pub fn set_private_names(&mut self, name: &'a str, only: Option<&'a ast::TypeParams>) {
        let arena = self.scopes.arena;
        let only = only.map(|parameters| {
            let names = arena.alloc_slice_fill_iter(parameters.iter().map(|parameter| parameter.name().as_str()));
            names.sort_unstable();
            &*names
        });
        self.scope().mangling = Mangling { class_name: Some(name), only };
    }

    /// Records a use of the already mangled `name` in `scope`, and returns the earlier ones.
    pub fn note_in(&mut self, scope: ScopeId, name: &'a str, usage: u8) -> u8 {
        let unseen = Symbol { usage: 0, binding: Binding::Global, declaration: TextRange::default() };
        let symbol = self.scopes[scope].symbols.entry(name).or_insert(unseen);
        let earlier = symbol.usage;
        symbol.usage |= usage;
        earlier
    }

    pub fn note(&mut self, name: &'a str, usage: u8) -> u8 {
        self.note_in(self.current, self.scopes.mangle(self.current, name), usage)
    }

    /// Records a `global` or `nonlocal` declaration, and returns the earlier uses of the name.
    pub fn declare(&mut self, name: &'a str, usage: u8, at: TextRange) -> u8 {
        let name = self.scopes.mangle(self.current, name);
        let earlier = self.note_in(self.current, name, usage);
        if earlier & (usage::GLOBAL | usage::NONLOCAL) == 0 {
            self.scope().symbols[name].declaration = at;
        }
        if usage & usage::GLOBAL != 0 {
            self.note_in(MODULE, name, usage::GLOBAL);
        }
        earlier
    }

    pub fn check_assignable(&mut self, name: &str, node: impl Ranged) {
        if name == "__debug__" {
            self.fail(node, "cannot assign to __debug__");
        }
    }

    pub fn bind(&mut self, name: &'a str, usage: u8, node: impl Ranged) -> u8 {
        self.check_assignable(name, node);
        self.note(name, usage)
    }

    pub fn add_hidden_parameter(&mut self, name: &'static str) {
        self.note(name, usage::PARAMETER);
        self.scope().parameters.push(name);
    }

    pub fn add_parameters(&mut self, parameters: &'a ast::Parameters) {
        let named = parameters.iter_non_variadic_params().map(|parameter| &parameter.parameter);
        for parameter in named.chain(parameters.vararg.as_deref()).chain(parameters.kwarg.as_deref()) {
            let name = parameter.name.as_str();
            let at = TextRange::new(parameter.name.start(), parameter.end());
            if self.bind(name, usage::PARAMETER, at) & usage::PARAMETER != 0 {
                self.fail(at, format!("duplicate argument '{name}' in function definition"));
            }
            let name = self.scopes.mangle(self.current, name);
            self.scope().parameters.push(name);
        }
    }

    pub fn visit_defaults(&mut self, parameters: &'a ast::Parameters) {
        for default in parameters.iter_non_variadic_params().filter_map(|parameter| parameter.default.as_deref()) {
            self.visit_expr(default);
        }
    }

    fn lazy_value(&mut self, value: Option<&'a Expr>, what: &'static str) {
        if let Some(value) = value {
            self.in_lazy_scope(value, Role::LazyValue, what, |this| this.visit_expr(value));
        }
    }
}

impl<'a> Visitor<'a> for Collector<'a, '_> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        with_stack_room(|| self.statement(statement));
    }

    fn visit_expr(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Name(name) => self.name(name),
            _ => with_stack_room(|| self.expression(expr)),
        }
    }

    fn visit_arguments(&mut self, arguments: &'a ast::Arguments) {
        let mut seen = crate::compile::OrderedSet::default();
        for keyword in &arguments.keywords {
            let Some(name) = &keyword.arg else { continue };
            self.check_assignable(name, keyword);
            if arguments.keywords.len() > 1 && !seen.insert(name.as_str()) {
                self.fail(keyword, format!("keyword argument repeated: {name}"));
            }
        }
        visitor::walk_arguments(self, arguments);
    }

    fn visit_except_handler(&mut self, handler: &'a ast::ExceptHandler) {
        let ast::ExceptHandler::ExceptHandler(clause) = handler;
        if let Some(name) = &clause.name {
            self.bind(name, usage::ASSIGNED, clause);
        }
        visitor::walk_except_handler(self, handler);
    }

    fn visit_pattern(&mut self, pattern: &'a Pattern) {
        let captured = match pattern {
            Pattern::MatchAs(pattern) => &pattern.name,
            Pattern::MatchStar(pattern) => &pattern.name,
            Pattern::MatchMapping(pattern) => &pattern.rest,
            _ => &None,
        };
        if let Some(name) = captured {
            self.bind(name, usage::ASSIGNED, pattern);
        }
        with_stack_room(|| visitor::walk_pattern(self, pattern));
    }

    fn visit_pattern_keyword(&mut self, keyword: &'a ast::PatternKeyword) {
        self.check_assignable(&keyword.attr, &keyword.pattern);
        self.visit_pattern(&keyword.pattern);
    }

    fn visit_type_param(&mut self, parameter: &'a TypeParam) {
        let name = parameter.name();
        if self.bind(name, usage::ASSIGNED | usage::DECLARED, parameter) & usage::DECLARED != 0 {
            self.fail(parameter, format!("duplicate type parameter '{name}'"));
        }
        if name.as_str() == CLASS_DICT_CELL {
            self.fail(parameter, format!("reserved name '{name}' cannot be used for type parameter"));
        }
        let default = match parameter {
            TypeParam::TypeVar(variable) => {
                let bound = variable.bound.as_deref();
                let is_constrained = bound.is_some_and(Expr::is_tuple_expr);
                self.lazy_value(bound, if is_constrained { "a TypeVar constraint" } else { "a TypeVar bound" });
                "a TypeVar default"
            }
            TypeParam::TypeVarTuple(_) => "a TypeVarTuple default",
            TypeParam::ParamSpec(_) => "a ParamSpec default",
        };
        self.lazy_value(parameter.default(), default);
    }
}
