//! Mistakes in what follows `as`, where only a name can stand.

use ruff_python_ast::Mod;
use ruff_python_ast::token::TokenKind;
use ruff_python_parser::{Mode, parse_unchecked};
use ruff_text_size::Ranged;

use super::expression::describe;
use super::{Diagnosis, Site};
use crate::compile::syntax::Tree;

impl Site<'_> {
    pub(super) fn invalid_alias(&self) -> Option<Diagnosis> {
        use TokenKind::{As, Case, Except, From, Import, Star};
        let keyword = self.line_start(self.index);
        let first = (keyword..self.index).rev().take(2).find(|&index| self.kind(index) == As)? + 1;
        let last = self.item_end(first).checked_sub(1).filter(|&last| last >= first)?;
        // The parser has not read this as an expression.
        let written = self.token_range(first).cover(self.token_range(last));
        let parsed = parse_unchecked(self.source.slice(written), Mode::ParenthesizedExpression.into());
        let is_valid = parsed.has_valid_syntax();
        let tree = Tree::of_any_depth(parsed.into_syntax());
        let Mod::Expression(expression) = tree.root() else { return None };
        let target = Some(&*expression.body).filter(|target| is_valid && !target.is_name_expr())?;
        let what = describe(target);
        let message = match (self.kind(keyword), self.kind(keyword + 1)) {
            (Import | From, _) => format!("cannot use {what} as import target"),
            (Case, _) => format!("cannot use {what} as pattern target"),
            (Except, Star) => format!("cannot use except* statement with {what}"),
            (Except, _) => format!("cannot use except statement with {what}"),
            _ => return None,
        };
        Some(self.error(target.range() + written.start(), message))
    }
}
