//! Annotations, type parameters and type aliases: all evaluated on demand, by functions made for the purpose.

use ruff_python_ast::{self as ast, CmpOp, Expr, Operator, TypeParam};

use super::Generator;
use super::definition::DEFAULTS;
use super::expression::{IN_PLACE, binary_operator};
use super::statement::NOT_IMPLEMENTED_ERROR;
use crate::compile::scope::{CONDITIONAL_ANNOTATIONS, FORMAT_PARAMETER, MODULE, Role, ScopeId, address};
use crate::compile::unit::flags;
use crate::compile::{CompileResult, Constant, Intrinsic1, Intrinsic2, op, unparse};

/// Members of `annotationlib.Format`. The library builds the formats above these two out of them.
const VALUE: i64 = 1;
const VALUE_WITH_FAKE_GLOBALS: i64 = 2;

impl<'a> Generator<'a> {
    fn annotations_are_strings(&self) -> bool {
        self.options.future_flags & flags::FUTURE_ANNOTATIONS != 0
    }

    /// Starts a function that takes a format, and refuses those that it cannot give.
    fn lazy_function(&self, scope: ScopeId, name: &str) -> Self {
        let mut inner = self.nested(scope, name);
        inner.unit.positional_only_count = 1;
        let supported = inner.new_label();
        inner.load_variable(FORMAT_PARAMETER);
        inner.load_constant(Constant::Int(VALUE_WITH_FAKE_GLOBALS));
        inner.compare(CmpOp::Gt);
        inner.pop_and_jump_if(false, supported);
        inner.emit(op!(LOAD_COMMON_CONSTANT), NOT_IMPLEMENTED_ERROR);
        inner.emit(op!(RAISE_VARARGS), 1);
        inner.place(supported);
        inner
    }

    /// Ends `inner` by returning its top value, and pushes a function of it.
    fn make_returning_function(&mut self, mut inner: Self) {
        inner.emit(op!(RETURN_VALUE), 0);
        self.make_function(inner);
    }

    /// Pushes a type, which may be written `*Ts`.
    fn type_expression(&mut self, expr: &'a Expr) -> CompileResult {
        let Expr::Starred(star) = expr else { return self.expression(expr) };
        self.expression(&star.value)?;
        self.emit(op!(UNPACK_SEQUENCE), 1);
        Ok(())
    }

    fn load_source_of(&mut self, annotation: &Expr) {
        self.load_text(&unparse::unparse(annotation, self.source));
    }

    /// Pushes the `__annotate__` of a function, if it has annotations, and says whether it has.
    pub(super) fn push_annotate_function(
        &mut self,
        function: &'a ast::StmtFunctionDef,
        qualname: &str,
    ) -> CompileResult<bool> {
        let parameters = function.parameters.iter();
        let annotated = parameters.filter_map(|parameter| Some((parameter.name().as_str(), parameter.annotation()?)));
        let annotations: Vec<_> =
            annotated.chain(function.returns.as_deref().map(|result| ("return", result))).collect();
        if annotations.is_empty() {
            return Ok(false);
        }
        let mut inner = self.lazy_function(self.scopes.opened_by(function, Role::Annotations), "__annotate__");
        inner.unit.qualname = format!("{qualname}.__annotate__");
        for &(name, annotation) in &annotations {
            inner.load_text(self.mangle(name));
            if self.annotations_are_strings() {
                inner.load_source_of(annotation);
            } else {
                inner.type_expression(annotation)?;
            }
        }
        inner.emit_counted(op!(BUILD_MAP), annotations.len());
        self.make_returning_function(inner);
        Ok(true)
    }

    /// Makes what the annotated assignments of a module or class write to.
    pub(super) fn prepare_annotations(&mut self) {
        let scope = self.host();
        if self.annotations_are_strings() && scope.has_annotated_assignment {
            self.emit(op!(SETUP_ANNOTATIONS), 0);
        } else if scope.annotations.values().any(|annotation| annotation.is_conditional) {
            self.emit(op!(BUILD_SET), 0);
            match self.scope {
                MODULE => self.emit_named(op!(STORE_NAME), CONDITIONAL_ANNOTATIONS),
                class => self.store_cell_contents(class, CONDITIONAL_ANNOTATIONS),
            }
        }
    }

    /// Notes that an annotated assignment has run.
    pub(super) fn record_annotation(&mut self, assignment: &'a ast::StmtAnnAssign) {
        let scope = self.host();
        if let Some((number, _, annotation)) = scope.annotations.get_full(&address(assignment)) {
            if annotation.is_conditional {
                match self.scope {
                    MODULE => self.emit_named(op!(LOAD_NAME), CONDITIONAL_ANNOTATIONS),
                    class => self.load_cell_contents(class, CONDITIONAL_ANNOTATIONS),
                }
                self.load_count(number);
                // The program can rebind the name, and `SET_ADD` trusts that it has a set.
                self.emit(op!(BUILD_SET), 1);
                self.emit(op!(BINARY_OP), binary_operator(Operator::BitOr) + IN_PLACE);
                self.pop();
            }
        } else if let Expr::Name(target) = &*assignment.target
            && assignment.simple
            && !scope.is_function_like()
        {
            self.load_source_of(&assignment.annotation);
            self.emit_named(op!(LOAD_NAME), "__annotations__");
            self.load_text(self.mangle(&target.id));
            self.emit(op!(STORE_SUBSCR), 0);
        }
    }

    /// Binds `name` to the function that evaluates the annotations of this module or class, if it has any.
    pub(super) fn define_annotate_function(&mut self, name: &'a str) -> CompileResult {
        let annotations = &self.host().annotations;
        let Some((_, first)) = annotations.first() else { return Ok(()) };
        let mut inner = self.lazy_function(self.scopes.opened_by(first.statement, Role::Annotations), "__annotate__");
        inner.emit(op!(BUILD_MAP), 0);
        for (number, annotation) in annotations.values().enumerate() {
            let next = inner.at(annotation.statement).new_label();
            if annotation.is_conditional {
                inner.load_count(number);
                match self.scope {
                    MODULE => inner.emit_named(op!(LOAD_GLOBAL), CONDITIONAL_ANNOTATIONS),
                    class => inner.load_cell_contents(class, CONDITIONAL_ANNOTATIONS),
                }
                inner.compare(CmpOp::In);
                inner.pop_and_jump_if(false, next);
            }
            inner.load_text(annotation.name);
            inner.expression(&annotation.statement.annotation)?;
            inner.emit(op!(MAP_ADD), 1);
            inner.place(next);
        }
        self.make_returning_function(inner);
        self.store_variable(name);
        Ok(())
    }

    /// Pushes a function that evaluates a bound, a default or the value of an alias.
    fn push_lazy_value(&mut self, name: &str, value: &'a Expr, may_be_starred: bool) -> CompileResult {
        self.load_constant(Constant::Tuple(vec![Constant::Int(VALUE)]));
        let scope = self.scopes.opened_by(value, Role::LazyValue);
        let mut inner = self.within(value, |this| this.lazy_function(scope, name));
        if may_be_starred {
            inner.type_expression(value)?;
        } else {
            inner.expression(value)?;
        }
        self.make_returning_function(inner);
        self.emit(op!(SET_FUNCTION_ATTRIBUTE), DEFAULTS);
        Ok(())
    }

    /// Pushes, ready to be called, a function in which `define` turns the tuple of type parameters into the result.
    pub(super) fn push_generic_scope(
        &mut self,
        name: &str,
        parameters: &'a ast::TypeParams,
        define: impl FnOnce(&mut Self) -> CompileResult,
    ) -> CompileResult {
        let scope = self.scopes.opened_by(parameters, Role::TypeParameters);
        let mut inner = self.nested(scope, &format!("<generic parameters of {name}>"));
        let mut has_seen_default = false;
        for parameter in parameters.iter() {
            if has_seen_default && parameter.default().is_none() {
                let message =
                    format!("non-default type parameter '{}' follows default type parameter", parameter.name());
                return Err(self.error(parameter, message));
            }
            has_seen_default = parameter.default().is_some();
            inner.within(parameter, |inner| inner.type_parameter(parameter))?;
        }
        inner.emit_counted(op!(BUILD_TUPLE), parameters.len());
        define(&mut inner)?;
        self.make_returning_function(inner);
        self.emit(op!(PUSH_NULL), 0);
        Ok(())
    }

    fn type_parameter(&mut self, parameter: &'a TypeParam) -> CompileResult {
        let name = parameter.name().as_str();
        self.load_text(name);
        match parameter {
            TypeParam::TypeVar(ast::TypeParamTypeVar { bound: Some(bound), .. }) => {
                self.push_lazy_value(name, bound, false)?;
                self.intrinsic2(match **bound {
                    Expr::Tuple(_) => Intrinsic2::TypeVarWithConstraints,
                    _ => Intrinsic2::TypeVarWithBound,
                });
            }
            TypeParam::TypeVar(_) => self.intrinsic1(Intrinsic1::TypeVar),
            TypeParam::TypeVarTuple(_) => self.intrinsic1(Intrinsic1::TypeVarTuple),
            TypeParam::ParamSpec(_) => self.intrinsic1(Intrinsic1::ParamSpec),
        }
        if let Some(default) = parameter.default() {
            self.push_lazy_value(name, default, parameter.is_type_var_tuple())?;
            self.intrinsic2(Intrinsic2::SetTypeParamDefault);
        }
        self.copy(1);
        self.store_variable(name);
        Ok(())
    }

    pub(super) fn type_alias(&mut self, alias: &'a ast::StmtTypeAlias) -> CompileResult {
        let Expr::Name(ast::ExprName { id: name, .. }) = &*alias.name else {
            return Err(self.error(&*alias.name, "invalid syntax"));
        };
        let define = |this: &mut Self| {
            this.load_text(name);
            this.swap(2);
            this.push_lazy_value(name, &alias.value, false)?;
            this.emit(op!(BUILD_TUPLE), 3);
            this.intrinsic1(Intrinsic1::TypeAlias);
            Ok(())
        };
        if let Some(parameters) = &alias.type_params {
            self.push_generic_scope(name, parameters, define)?;
            self.emit(op!(CALL), 0);
        } else {
            self.load_constant(Constant::None);
            define(self)?;
        }
        self.store_variable(name);
        Ok(())
    }
}
