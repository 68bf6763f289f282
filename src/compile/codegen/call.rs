//! Calls, method calls, and attributes of `super()`.

use ruff_python_ast::{self as ast, Expr, Keyword};

use super::collection::{Collection, Key};
use super::{Generator, MAX_ITEMS_ON_STACK};
use crate::compile::scope::{Binding, CLASS_CELL, MODULE, usage};
use crate::compile::{CompileResult, Op, op, syntax};

/// Whether a call passes its arguments as a sequence and a dict, rather than on the stack.
pub fn packs_arguments(positional: &[Expr], keywords: &[Keyword]) -> bool {
    positional.len() + keywords.len() > 2 * MAX_ITEMS_ON_STACK
        || positional.iter().any(Expr::is_starred_expr)
        || keywords.iter().any(|keyword| keyword.arg.is_none())
}

impl<'a> Generator<'a> {
    pub(super) fn call(&mut self, call: &'a ast::ExprCall) -> CompileResult {
        let (positional, keywords) = (&*call.arguments.args, &*call.arguments.keywords);
        if packs_arguments(positional, keywords) {
            self.expression(&call.func)?;
            match positional {
                [Expr::Starred(star)] => self.expression(&star.value)?,
                _ => self.collection(Collection::Tuple, positional, 0)?,
            }
            return self.call_packed(keywords);
        }
        match &*call.func {
            Expr::Attribute(attribute) if !self.is_imported(&attribute.value) => {
                self.within(attribute, |this| this.method(attribute))?;
                self.at_attribute(attribute);
            }
            callable => {
                self.expression(callable)?;
                self.emit(op!(PUSH_NULL), 0);
            }
        }
        match syntax::bare_generator(&call.arguments) {
            Some(generator) => self.within(&call.arguments, |this| this.compound_expression(generator))?,
            None => self.expressions(positional)?,
        }
        self.call_stacked(positional.len(), keywords)
    }

    /// An imported name is most likely a module, whose functions are not methods.
    fn is_imported(&self, expr: &Expr) -> bool {
        expr.as_name_expr().is_some_and(|name| {
            self.scopes[MODULE].usage(&name.id) & usage::IMPORTED != 0
                && (self.scope == MODULE || self.scopes[self.scope].binding(&name.id) == Binding::Global)
        })
    }

    fn method(&mut self, attribute: &'a ast::ExprAttribute) -> CompileResult {
        if !self.super_attribute(attribute, op!(LOAD_SUPER_METHOD))? {
            self.expression(&attribute.value)?;
            self.at_attribute(attribute).emit_named(op!(LOAD_METHOD), &attribute.attr);
        }
        Ok(())
    }

    /// Ends a call whose positional arguments are on the stack.
    pub(super) fn call_stacked(&mut self, positional_count: usize, keywords: &'a [Keyword]) -> CompileResult {
        if keywords.is_empty() {
            self.emit_counted(op!(CALL), positional_count);
            return Ok(());
        }
        keywords.iter().try_for_each(|keyword| self.expression(&keyword.value))?;
        self.load_texts(keywords.iter().filter_map(|keyword| keyword.arg.as_deref()));
        self.emit_counted(op!(CALL_KW), positional_count + keywords.len());
        Ok(())
    }

    /// Ends a call whose positional arguments are in an iterable on the stack.
    pub(super) fn call_packed(&mut self, keywords: &'a [Keyword]) -> CompileResult {
        if keywords.is_empty() {
            self.emit(op!(PUSH_NULL), 0);
        } else {
            let entry =
                |keyword: &'a Keyword| (keyword.arg.as_deref().map_or(Key::Unpacked, Key::Keyword), &keyword.value);
            self.mapping(&keywords.iter().map(entry).collect::<Vec<_>>(), op!(DICT_MERGE))?;
        }
        self.emit(op!(CALL_FUNCTION_EX), 0);
        Ok(())
    }

    /// If `attribute` is `super(...).name`, loads it by `op`, which makes no `super` object, and returns true.
    pub(super) fn super_attribute(&mut self, attribute: &'a ast::ExprAttribute, op: Op) -> CompileResult<bool> {
        let Expr::Call(call) = &*attribute.value else { return Ok(false) };
        let (scope, arguments) = (&self.scopes[self.scope], &call.arguments);
        let is_builtin_super = call.func.as_name_expr().is_some_and(|name| name.id == "super")
            && scope.binding("super") == Binding::Global
            && self.scopes[MODULE].usage("super") & !usage::READ == 0;
        if !is_builtin_super || attribute.attr.as_str() == CLASS_CELL || !arguments.keywords.is_empty() {
            return Ok(false);
        }
        match (&*arguments.args, scope.binding(CLASS_CELL)) {
            ([_, _], _) if !packs_arguments(&arguments.args, &[]) => {
                self.expression(&call.func)?;
                self.expressions(&arguments.args)?;
            }
            ([], Binding::Outer(class))
                if self.unit.arg_count > 0
                    && scope.host == self.scope
                    && self.is_never_unbound(scope.parameters[0]) =>
            {
                self.expression(&call.func)?;
                self.load_cell_contents(class, CLASS_CELL);
                self.load_variable(scope.parameters[0]);
            }
            _ => return Ok(false),
        }
        let arg = self.name_index(&attribute.attr) << 1 | u32::from(!arguments.is_empty());
        self.at_attribute(attribute).emit(op, arg);
        Ok(true)
    }

    fn is_never_unbound(&self, parameter: &str) -> bool {
        self.host().usage(parameter) & usage::ASSIGNED == 0
    }
}
