//! Comprehensions, which normally run in the enclosing frame, and generator expressions, which never do.

use ruff_python_ast::{Comprehension, Expr};

use super::Generator;
use super::expression::Awaited;
use super::variable::Storage;
use crate::compile::flow::Marker;
use crate::compile::scope::{Binding, ITERATOR_PARAMETER, Role, ScopeId};
use crate::compile::{CompileResult, op, with_stack_room};

impl<'a> Generator<'a> {
    pub(super) fn comprehension(&mut self, expr: &'a Expr, clauses: &'a [Comprehension]) -> CompileResult {
        let scope = self.scopes.opened_by(expr, Role::Body);
        if self.scopes[scope].host != scope {
            self.iterator(&clauses[0].iter, clauses[0].is_async)?;
            let outer = std::mem::replace(&mut self.scope, scope);
            self.inlined_comprehension(expr, clauses, scope)?;
            self.scope = outer;
            return Ok(());
        }
        let name = match expr {
            Expr::ListComp(_) => "<listcomp>",
            Expr::SetComp(_) => "<setcomp>",
            Expr::DictComp(_) => "<dictcomp>",
            _ => "<genexpr>",
        };
        let mut inner = self.nested(scope, name);
        inner.load_variable(ITERATOR_PARAMETER);
        inner.collect(expr, clauses)?;
        if !expr.is_generator_expr() {
            inner.emit(op!(RETURN_VALUE), 0);
        }
        self.make_function(inner);
        self.emit(op!(PUSH_NULL), 0);
        self.iterator(&clauses[0].iter, clauses[0].is_async)?;
        self.emit(op!(CALL), 1);
        if self.scopes[scope].is_coroutine && !expr.is_generator_expr() {
            self.await_value(Awaited::Expression);
        }
        Ok(())
    }

    /// Its variables borrow slots of the frame, whose contents wait on the stack until it ends or raises.
    fn inlined_comprehension(&mut self, expr: &'a Expr, clauses: &'a [Comprehension], scope: ScopeId) -> CompileResult {
        let mut saved = Vec::new();
        for (&name, symbol) in &self.scopes[scope].symbols {
            if !matches!(symbol.binding, Binding::Local | Binding::Cell) {
                continue;
            }
            let storage = self.storage(name);
            let (Storage::Fast(slot) | Storage::Cell(slot)) = storage else { continue };
            self.emit(op!(LOAD_FAST_AND_CLEAR), slot);
            if storage == Storage::Cell(slot) {
                self.emit(op!(MAKE_CELL), slot);
            }
            if !self.host().is_function_like() {
                self.slots.hidden.insert(name);
            }
            saved.push(slot);
        }
        let restore = |this: &mut Self| {
            this.swap(saved.len() + 1);
            saved.iter().rev().for_each(|&slot| this.emit_marked(op!(STORE_FAST), slot, Marker::Restore));
        };
        self.swap(saved.len() + 1);
        let (protection, end) = (self.protect(1), self.new_label());
        self.collect(expr, clauses)?;
        self.end_protection(protection);
        self.jump(end);

        self.place(protection.target);
        restore(self);
        self.emit(op!(RERAISE), 0);

        self.place(end);
        restore(self);
        Ok(())
    }

    /// Replaces the first clause's iterator by the finished collection; a generator expression leaves nothing.
    fn collect(&mut self, expr: &'a Expr, clauses: &'a [Comprehension]) -> CompileResult {
        let build = match expr {
            Expr::ListComp(_) => Some(op!(BUILD_LIST)),
            Expr::SetComp(_) => Some(op!(BUILD_SET)),
            Expr::DictComp(_) => Some(op!(BUILD_MAP)),
            _ => None,
        };
        if let Some(build) = build {
            self.emit(build, 0);
            self.swap(2);
        }
        self.clause_loop(expr, clauses, 0)
    }

    fn clause_loop(&mut self, expr: &'a Expr, clauses: &'a [Comprehension], index: usize) -> CompileResult {
        let Some(clause) = clauses.get(index) else { return self.add_element(expr, clauses.len() + 1) };
        if index > 0 {
            self.iterator(&clause.iter, clause.is_async)?;
        }
        self.within(&clause.iter, |this| {
            this.iterate(clause.is_async, |this, _| {
                let next = this.new_label();
                this.expression(&clause.target)?;
                clause.ifs.iter().try_for_each(|condition| this.jump_if(condition, false, next))?;
                with_stack_room(|| this.clause_loop(expr, clauses, index + 1))?;
                this.place(next);
                Ok(())
            })
        })
    }

    /// `depth` is that of the collection, which lies under the iterators.
    fn add_element(&mut self, expr: &'a Expr, depth: usize) -> CompileResult {
        let (key, element, add) = match expr {
            Expr::ListComp(list) => (None, &*list.elt, Some(op!(LIST_APPEND))),
            Expr::SetComp(set) => (None, &*set.elt, Some(op!(SET_ADD))),
            Expr::DictComp(dict) => (dict.key.as_deref(), &*dict.value, Some(op!(MAP_ADD))),
            Expr::Generator(generator) => (None, &*generator.elt, None),
            _ => unreachable!("only comprehensions have elements"),
        };
        self.at(element);
        if let Some(key) = key {
            self.range = self.range.cover(ruff_text_size::Ranged::range(key));
            self.expression(key)?;
        }
        self.expression(element)?;
        if let Some(add) = add {
            self.emit_counted(add, depth);
        } else {
            self.yield_value();
            self.pop();
        }
        Ok(())
    }
}
