//! Assignment statements and unpacking.

use ruff_python_ast::{self as ast, Expr};

use super::Generator;
use super::expression::{IN_PLACE, binary_operator};
use super::variable::Storage;
use crate::compile::{CompileResult, op};

/// `a, b = x, y` makes no tuple if it has at most this many targets.
const MAX_PARALLEL_TARGETS: usize = 8;

fn sequence_items(expr: &Expr) -> Option<&[Expr]> {
    match expr {
        Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => Some(elts),
        _ => None,
    }
}

impl<'a> Generator<'a> {
    pub(super) fn assignment(&mut self, assignment: &'a ast::StmtAssign) -> CompileResult {
        if let [target] = &assignment.targets[..]
            && let (Some(targets), Some(values)) = (sequence_items(target), sequence_items(&assignment.value))
            && targets.len() == values.len()
            && targets.len() <= MAX_PARALLEL_TARGETS
            && !targets.iter().chain(values).any(Expr::is_starred_expr)
        {
            return self.parallel_assignment(targets, values);
        }
        self.expression(&assignment.value)?;
        for (index, target) in assignment.targets.iter().enumerate() {
            if index + 1 < assignment.targets.len() {
                self.copy(1);
            }
            self.expression(target)?;
        }
        Ok(())
    }

    fn parallel_assignment(&mut self, targets: &'a [Expr], values: &'a [Expr]) -> CompileResult {
        self.expressions(values)?;
        // Nothing can observe the order of stores to distinct plain locals.
        let mut slots = Vec::new();
        let in_any_order =
            targets.iter().all(|target| match target.as_name_expr().map(|name| self.storage(&name.id)) {
                Some(Storage::Fast(slot)) if !slots.contains(&slot) => {
                    slots.push(slot);
                    true
                }
                _ => false,
            });
        if in_any_order {
            return targets.iter().rev().try_for_each(|target| self.expression(target));
        }
        self.permute((0..targets.len()).rev());
        self.expressions(targets)
    }

    /// Stores the items of the iterable on top of the stack.
    pub(super) fn unpack_into(&mut self, targets: &'a [Expr]) -> CompileResult {
        let mut stars = targets.iter().enumerate().filter(|(_, target)| target.is_starred_expr());
        let star = stars.next().map(|(index, _)| index);
        if stars.next().is_some() {
            return Err(self.error(self.range, "multiple starred expressions in assignment"));
        }
        self.unpack(targets.len(), star, "assignment")?;
        targets
            .iter()
            .try_for_each(|target| self.expression(target.as_starred_expr().map_or(target, |star| &star.value)))
    }

    /// Replaces an iterable by `count` values, the first on top; the one numbered `star` is a list.
    pub(super) fn unpack(&mut self, count: usize, star: Option<usize>, construct: &str) -> CompileResult {
        match star.map(|before| (before, count - before - 1)) {
            None => self.emit_counted(op!(UNPACK_SEQUENCE), count),
            Some((before @ ..=0xFF, after @ ..=0xFFFF)) => self.emit_counted(op!(UNPACK_EX), before | after << 16),
            Some(_) => {
                return Err(self.error(self.range, format!("too many expressions in star-unpacking {construct}")));
            }
        }
        Ok(())
    }

    pub(super) fn augmented_assignment(&mut self, assignment: &'a ast::StmtAugAssign) -> CompileResult {
        let update = |this: &mut Self| {
            this.expression(&assignment.value)?;
            this.within(assignment, |this| this.emit(op!(BINARY_OP), binary_operator(assignment.op) + IN_PLACE));
            CompileResult::Ok(())
        };
        self.at(&*assignment.target);
        match &*assignment.target {
            Expr::Name(name) => {
                self.load_variable(&name.id);
                update(self)?;
                self.store_variable(&name.id);
            }
            Expr::Attribute(attribute) => {
                self.expression(&attribute.value)?;
                self.copy(1);
                self.at_attribute(attribute).emit_named(op!(LOAD_ATTR), &attribute.attr);
                update(self)?;
                self.swap(2);
                self.emit_named(op!(STORE_ATTR), &attribute.attr);
            }
            Expr::Subscript(subscript) => {
                self.expression(&subscript.value)?;
                self.expression(&subscript.slice)?;
                self.copy(2);
                self.copy(2);
                self.emit(op!(BINARY_SUBSCR), 0);
                update(self)?;
                self.permute([1, 2, 0]);
                self.emit(op!(STORE_SUBSCR), 0);
            }
            target => return Err(self.error(target, "illegal expression for augmented assignment")),
        }
        Ok(())
    }

    pub(super) fn annotated_assignment(&mut self, assignment: &'a ast::StmtAnnAssign) -> CompileResult {
        match (&assignment.value, &*assignment.target) {
            (Some(value), target) => {
                self.expression(value)?;
                self.expression(target)?;
            }
            (None, Expr::Attribute(attribute)) => self.evaluate_and_discard(&attribute.value)?,
            (None, Expr::Subscript(subscript)) => {
                self.evaluate_and_discard(&subscript.value)?;
                self.evaluate_and_discard(&subscript.slice)?;
            }
            (None, _) => {}
        }
        self.record_annotation(assignment);
        Ok(())
    }

    fn evaluate_and_discard(&mut self, expr: &'a Expr) -> CompileResult {
        self.expression(expr)?;
        self.pop();
        Ok(())
    }
}
