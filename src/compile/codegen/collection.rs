//! Tuple, list, set and dict displays.

use ruff_python_ast::{self as ast, Expr};

use super::{Generator, MAX_ITEMS_ON_STACK};
use crate::compile::{CompileResult, Constant, Intrinsic1, Op, op};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collection {
    Tuple,
    List,
    Set,
}

/// A key in a dict display or in the keywords of a call.
#[derive(Clone, Copy)]
pub enum Key<'a> {
    Expression(&'a Expr),
    Keyword(&'a str),
    /// The value is a mapping to unpack.
    Unpacked,
}

impl<'a> Generator<'a> {
    fn fold_all(&self, items: &[Expr]) -> Option<Vec<Constant>> {
        items.iter().map(|item| self.fold(item)).collect()
    }

    /// Builds a collection of the top `pushed` values and then `items`.
    pub(super) fn collection(&mut self, kind: Collection, items: &'a [Expr], pushed: usize) -> CompileResult {
        let (build, add, extend, constant): (_, _, _, fn(_) -> _) = match kind {
            Collection::Set => (op!(BUILD_SET), op!(SET_ADD), op!(SET_UPDATE), Constant::FrozenSet),
            _ => (op!(BUILD_LIST), op!(LIST_APPEND), op!(LIST_EXTEND), Constant::Tuple),
        };
        let first_star = items.iter().position(Expr::is_starred_expr);
        if items.len() > 2
            && let Some(constants) = self.fold_all(items)
        {
            self.emit_counted(build, pushed);
            self.load_constant(constant(constants));
            self.emit(extend, 1);
        } else if first_star.is_none() && items.len() <= MAX_ITEMS_ON_STACK {
            self.expressions(items)?;
            self.emit_counted(if kind == Collection::Tuple { op!(BUILD_TUPLE) } else { build }, pushed + items.len());
            return Ok(());
        } else {
            let (stacked, rest) = items.split_at(first_star.unwrap_or(0).min(MAX_ITEMS_ON_STACK));
            self.expressions(stacked)?;
            self.emit_counted(build, pushed + stacked.len());
            for item in rest {
                let (value, op) = item.as_starred_expr().map_or((item, add), |star| (&star.value, extend));
                self.expression(value)?;
                self.emit(op, 1);
            }
        }
        if kind == Collection::Tuple {
            self.intrinsic1(Intrinsic1::ListToTuple);
        }
        Ok(())
    }

    /// Pushes a value that will only be searched or iterated over, so that a display can be an immutable one.
    pub(super) fn read_only_collection(&mut self, expr: &'a Expr) -> CompileResult {
        match expr {
            Expr::List(list) => match self.fold_all(&list.elts) {
                Some(items) => self.load_constant(Constant::Tuple(items)),
                None => self.within(list, |this| this.collection(Collection::Tuple, &list.elts, 0))?,
            },
            Expr::Set(set) => match self.fold_all(&set.elts) {
                Some(items) => self.load_constant(Constant::FrozenSet(items)),
                None => self.expression(expr)?,
            },
            _ => self.expression(expr)?,
        }
        Ok(())
    }

    pub(super) fn dict(&mut self, dict: &'a ast::ExprDict) -> CompileResult {
        let entry = |item: &'a ast::DictItem| (item.key.as_ref().map_or(Key::Unpacked, Key::Expression), &item.value);
        self.mapping(&dict.items.iter().map(entry).collect::<Vec<_>>(), op!(DICT_UPDATE))
    }

    /// Builds a dict from runs of pairs and unpacked mappings, which `merge` joins.
    pub(super) fn mapping(&mut self, entries: &[(Key<'a>, &'a Expr)], merge: Op) -> CompileResult {
        let is_pair = |entry: &(Key, &Expr)| !matches!(entry.0, Key::Unpacked);
        let starts_with_pair = entries.first().is_some_and(is_pair);
        if !starts_with_pair {
            self.emit(op!(BUILD_MAP), 0);
        }
        for (index, run) in entries.chunk_by(|a, b| is_pair(a) && is_pair(b)).enumerate() {
            match run {
                [(Key::Unpacked, mapping)] => self.expression(mapping)?,
                _ => self.pairs(run)?,
            }
            if index > 0 || !starts_with_pair {
                self.emit(merge, 1);
            }
        }
        Ok(())
    }

    fn pairs(&mut self, pairs: &[(Key<'a>, &'a Expr)]) -> CompileResult {
        let stacked = pairs.len().min(MAX_ITEMS_ON_STACK / 2);
        for (count, &(key, value)) in (1..).zip(pairs) {
            match key {
                Key::Expression(key) => self.expression(key)?,
                Key::Keyword(name) => self.load_text(name),
                Key::Unpacked => unreachable!("a run of pairs has no unpacked mapping"),
            }
            self.expression(value)?;
            if count == stacked {
                self.emit_counted(op!(BUILD_MAP), stacked);
            } else if count > stacked {
                self.emit(op!(MAP_ADD), 1);
            }
        }
        Ok(())
    }
}
