//! Mistakes in expressions and in the targets of assignments.

use ruff_python_ast::token::TokenKind;
use ruff_python_ast::visitor::{self, Visitor};
use ruff_python_ast::{Expr, Mod, UnaryOp};
use ruff_python_parser::ParseErrorType;
use ruff_text_size::{Ranged, TextRange};

use super::{Diagnosis, Site, bracket_effect};
use crate::compile::with_stack_room;

const MEANT_COMPARISON: &str = "expression cannot contain assignment, perhaps you meant \"==\"?";
const MEANT_OTHER_OPERATOR: &str = "invalid syntax. Maybe you meant '==' or ':=' instead of '='?";

pub fn starts_expression(kind: TokenKind) -> bool {
    use TokenKind::{
        Await, Complex, Ellipsis, FStringStart, Float, Int, Lambda, Lbrace, Name, Not, String, TStringStart, Tilde,
    };
    kind.is_soft_keyword()
        || kind.is_singleton()
        || matches!(kind, Name | Int | Float | Complex | String | FStringStart | TStringStart)
        || matches!(kind, Ellipsis | Lbrace | Tilde | Not | Lambda | Await)
}

/// What messages call an expression.
pub fn describe(expr: &Expr) -> &'static str {
    match expr {
        Expr::Attribute(_) => "attribute",
        Expr::Subscript(_) => "subscript",
        Expr::Starred(_) => "starred",
        Expr::Name(_) => "name",
        Expr::List(_) => "list",
        Expr::Tuple(_) => "tuple",
        Expr::Lambda(_) => "lambda",
        Expr::Call(_) => "function call",
        Expr::Generator(_) => "generator expression",
        Expr::Yield(_) | Expr::YieldFrom(_) => "yield expression",
        Expr::Await(_) => "await expression",
        Expr::ListComp(_) => "list comprehension",
        Expr::SetComp(_) => "set comprehension",
        Expr::DictComp(_) => "dict comprehension",
        Expr::Dict(_) => "dict literal",
        Expr::Set(_) => "set display",
        Expr::FString(_) => "f-string expression",
        Expr::TString(_) => "t-string expression",
        Expr::NoneLiteral(_) => "None",
        Expr::BooleanLiteral(literal) if literal.value => "True",
        Expr::BooleanLiteral(_) => "False",
        Expr::EllipsisLiteral(_) => "ellipsis",
        Expr::StringLiteral(_) | Expr::BytesLiteral(_) | Expr::NumberLiteral(_) => "literal",
        Expr::Compare(_) => "comparison",
        Expr::If(_) => "conditional expression",
        Expr::Named(_) => "named expression",
        _ => "expression",
    }
}

/// Whether `expr == ...` would have been a likely thing to write.
fn could_be_compared(expr: &Expr) -> bool {
    match expr {
        Expr::UnaryOp(unary) => unary.op != UnaryOp::Not,
        Expr::List(_) | Expr::Tuple(_) | Expr::Generator(_) | Expr::NoneLiteral(_) | Expr::BooleanLiteral(_) => false,
        Expr::BoolOp(_) | Expr::Compare(_) | Expr::If(_) | Expr::Lambda(_) | Expr::Starred(_) => false,
        _ => true,
    }
}

struct Finder<'a, F> {
    test: F,
    found: Option<&'a Expr>,
}

impl<'a, F: Fn(&Expr) -> bool> Visitor<'a> for Finder<'a, F> {
    fn visit_stmt(&mut self, statement: &'a ruff_python_ast::Stmt) {
        with_stack_room(|| visitor::walk_stmt(self, statement));
    }

    fn visit_pattern(&mut self, _: &'a ruff_python_ast::Pattern) {}

    fn visit_expr(&mut self, expr: &'a Expr) {
        if self.found.is_none() && (self.test)(expr) {
            self.found = Some(expr);
        } else if self.found.is_none() {
            with_stack_room(|| visitor::walk_expr(self, expr));
        }
    }
}

impl<'a> Site<'a> {
    /// The outermost expression that passes `test`.
    fn find(&self, test: impl Fn(&Expr) -> bool) -> Option<&'a Expr> {
        let mut finder = Finder { test, found: None };
        match self.root {
            Mod::Module(module) => finder.visit_body(&module.body),
            Mod::Expression(expression) => finder.visit_expr(&expression.body),
        }
        finder.found
    }

    /// The expression that ends just before the error and is not a list of several.
    pub(super) fn preceding_expression(&self) -> Option<&'a Expr> {
        let end = self.token_range(self.index.checked_sub(1)?).end();
        let is_bare_list = |expr: &Expr| match expr {
            Expr::Tuple(tuple) => !tuple.parenthesized,
            Expr::Generator(generator) => !generator.parenthesized,
            _ => expr.is_starred_expr() || expr.is_slice_expr(),
        };
        self.find(|expr| expr.end() == end && !is_bare_list(expr))
    }

    /// The index of the first token of the item in a list that holds the token at `index`.
    fn item_start(&self, index: usize) -> usize {
        let (first, mut depth) = (self.line_start(index), 0);
        let is_boundary = |&index: &usize| {
            depth += bracket_effect(self.kind(index));
            depth > 0 || depth == 0 && self.kind(index) == TokenKind::Comma
        };
        (first..index).rev().find(is_boundary).map_or(first, |boundary| boundary + 1)
    }

    /// The index of the token that ends the item which starts at `index`: a comma, a colon or a closing bracket.
    pub(super) fn item_end(&self, index: usize) -> usize {
        use TokenKind::{Colon, ColonEqual, Comma, Equal, Newline, Semi};
        let mut depth = 0;
        let is_end = |&index: &usize| {
            depth += bracket_effect(self.kind(index));
            depth < 0 || depth == 0 && matches!(self.kind(index), Comma | Colon | Newline | Semi | Equal | ColonEqual)
        };
        (index..self.tokens.len()).find(is_end).unwrap_or(self.tokens.len())
    }

    pub(super) fn invalid_target(&self, error: &ParseErrorType) -> Option<Diagnosis> {
        let target = self.find(|expr| expr.range() == self.range)?;
        let (what, after) = (describe(target), self.index_at(target.end()));
        let next = (after..).find(|&index| self.kind(index) != TokenKind::Rpar)?;
        let is_parenthesized = self.previous_kind() == TokenKind::Lpar && next > after;
        let message = match error {
            ParseErrorType::InvalidDeleteTarget => format!("cannot delete {what}"),
            ParseErrorType::InvalidNamedAssignmentTarget => format!("cannot use assignment expressions with {what}"),
            ParseErrorType::InvalidAugmentedAssignmentTarget => {
                format!("'{what}' is an illegal expression for augmented assignment")
            }
            _ if what == "yield expression" && !is_parenthesized => {
                "assignment to yield expression not possible".to_owned()
            }
            _ if self.kind(next) == TokenKind::Equal
                && could_be_compared(target)
                && (is_parenthesized || next == after)
                && self.kind(self.item_end(next + 1)) != TokenKind::Equal
                && self.previous_kind() != TokenKind::Equal =>
            {
                return Some(self.meant_comparison(target));
            }
            _ => format!("cannot assign to {what}"),
        };
        Some(self.error(target, message))
    }

    fn meant_comparison(&self, target: &Expr) -> Diagnosis {
        self.error(target, format!("cannot assign to {} here. Maybe you meant '==' instead of '='?", describe(target)))
    }

    pub(super) fn invalid_keyword_argument(&self) -> Option<Diagnosis> {
        let equals = self.item_end(self.index);
        let message = match self.kind(self.index) {
            TokenKind::Star => "cannot assign to iterable argument unpacking".to_owned(),
            kind if kind.is_singleton() && equals == self.index + 1 => {
                format!("cannot assign to {}", self.source.slice(self.range))
            }
            _ => MEANT_COMPARISON.to_owned(),
        };
        Some(self.error(self.range.cover(self.token_range(equals)), message))
    }

    /// `f((a)=1)`.
    pub(super) fn parenthesized_keyword(&self) -> Diagnosis {
        let name = (self.index..).find(|&index| self.kind(index) != TokenKind::Lpar).unwrap_or(self.index);
        self.error(self.token_range(name).cover(self.token_range(self.item_end(self.index))), MEANT_COMPARISON)
    }

    /// The `<>` that the error is at.
    pub(super) fn diamond(&self) -> Option<TextRange> {
        let both = self.token_range(self.index.checked_sub(1)?).cover(self.token_range(self.index));
        (self.source.slice(both) == "<>").then_some(both)
    }

    pub(super) fn misplaced_star(&self) -> Option<Diagnosis> {
        let message = match (self.previous_kind(), self.kind(self.index_at(self.range.end()))) {
            (TokenKind::Lpar, TokenKind::Rpar) => "cannot use starred expression here",
            (TokenKind::Colon, _) if self.is_in_braces() => "cannot use a starred expression in a dictionary value",
            (_, TokenKind::For | TokenKind::Async) => return Some(self.unpacking_in_comprehension()),
            _ => return None,
        };
        Some(self.error(self.range, message))
    }

    pub(super) fn unpacking_in_comprehension(&self) -> Diagnosis {
        match self.kind(self.index) {
            TokenKind::Star => self.error(self.range, "iterable unpacking cannot be used in comprehension"),
            _ => self.error_here("dict unpacking cannot be used in dict comprehension"),
        }
    }

    pub(super) fn unparenthesized_tuple(&self) -> Option<Diagnosis> {
        let comma = self.item_end(self.index);
        Some(self.error(self.token_range(comma), "invalid syntax"))
    }

    fn is_in_pattern(&self) -> bool {
        let start = self.line_start(self.index);
        let is_header = self.kind(start) == TokenKind::Case
            && self.find(|expr| expr.start() == self.token_range(start).start()).is_none();
        is_header && (start..self.index).all(|index| self.kind(index) != TokenKind::If)
    }

    /// Whether the error is directly in the `for` and `if` clauses of a comprehension.
    fn is_in_comprehension_clause(&self) -> bool {
        let mut depth = 0;
        (self.item_start(self.index)..self.index).any(|index| {
            depth += bracket_effect(self.kind(index));
            depth == 0 && self.kind(index) == TokenKind::For
        })
    }

    fn is_in_braces(&self) -> bool {
        self.open_bracket(self.index).is_some_and(|bracket| self.kind(bracket) == TokenKind::Lbrace)
    }

    pub(super) fn in_expression(&self, error: &ParseErrorType) -> Option<Diagnosis> {
        use TokenKind::{Colon, Comma, DoubleStar, Else, Equal, For, In, Lpar, Rbrace, Rpar};
        let (found, bracket) = (self.kind(self.index), self.open_bracket(self.index));
        let expected = match error {
            ParseErrorType::ExpectedToken { expected, .. } => Some(*expected),
            _ => None,
        };
        let keyword = self.kind(self.line_start(self.index));
        if matches!(keyword, TokenKind::Import | TokenKind::From) {
            return None;
        }
        match (expected, self.previous_kind(), found) {
            (.., TokenKind::Pass | TokenKind::Break | TokenKind::Continue)
                if self.kind(self.index + 1) == TokenKind::If =>
            {
                Some(self.error_here("expected expression before 'if', but statement is given"))
            }
            (Some(Else), ..) if found != Colon => {
                let end = self.token_range(self.index - 1).end();
                let whole = self.find(|expr| expr.as_if_expr().is_some_and(|choice| choice.test.end() == end))?;
                if bracket.is_some() && self.kind(self.index_at(whole.start()).wrapping_sub(1)) == For {
                    let misplaced = self.index_at(whole.as_if_expr()?.body.end());
                    return Some(self.error_at(misplaced, "'in' expected after for-loop variables"));
                }
                Some(self.error(TextRange::new(whole.start(), end), "expected 'else' after 'if' expression"))
            }
            (_, Else, _) if self.line_start(self.index) + 1 < self.index => {
                Some(self.error_here("expected expression after 'else', but statement is given"))
            }
            (Some(In), ..) if bracket.is_some() => Some(self.error_here("'in' expected after for-loop variables")),
            (_, TokenKind::Star, Comma | Colon | Rpar | TokenKind::Rsqb)
                if self.item_start(self.index) + 1 == self.index
                    && keyword != TokenKind::Def
                    && !self.is_in_pattern() =>
            {
                Some(self.error_here("Invalid star expression"))
            }
            (.., Equal) if self.kind(self.item_start(self.index)) == DoubleStar => {
                Some(self.error(
                    self.token_range(self.item_start(self.index)),
                    "cannot assign to keyword argument unpacking",
                ))
            }
            (Some(Comma), ..)
                if found.as_augmented_assign_operator().is_some()
                    && bracket.is_none()
                    && self.kind(self.line_start(self.index)) != TokenKind::Del =>
            {
                let targets = self.token_range(self.line_start(self.index)).cover(self.token_range(self.index - 1));
                Some(self.error(targets, "'tuple' is an illegal expression for augmented assignment"))
            }
            (Some(Rbrace), _, TokenKind::FStringStart) if self.kind(self.line_start(self.index)) == TokenKind::Case => {
                Some(self.error_here("mapping pattern keys may only match literals and attribute lookups"))
            }
            _ if self.is_in_pattern() => None,
            (_, Lpar, DoubleStar) => Some(self.error_here("cannot use double starred expression here")),
            (_, Colon, Comma | Rbrace) if self.is_in_braces() && !self.is_in_field() => {
                Some(self.error(self.token_range(self.index - 1), "expression expected after dictionary key and ':'"))
            }
            (Some(Colon), ..) if self.is_in_braces() && !self.is_in_field() => {
                let end = self.token_range(self.index - 1).end() - ruff_text_size::TextSize::new(1);
                Some(self.error(TextRange::empty(end), "':' expected after dictionary key").with_end_offset(0))
            }
            (.., For) if self.kind(self.item_start(self.index) + 1) == Equal => {
                let keyword = self.item_start(self.index);
                Some(self.error(self.token_range(keyword).cover(self.token_range(keyword + 1)), MEANT_OTHER_OPERATOR))
            }
            (.., For)
                if bracket
                    .is_some_and(|bracket| self.kind(bracket) != Lpar && self.item_end(bracket + 1) < self.index) =>
            {
                let items = self.token_range(bracket? + 1).cover(self.token_range(self.index - 1));
                Some(self.error(items, "did you forget parentheses around the comprehension target?"))
            }
            (_, Lpar | Comma | For | In, Equal) => None,
            (_, _, Equal) if self.previous_kind() != Rpar || bracket.is_none() => self.assignment_as_expression(),
            _ if bracket.is_some() && starts_expression(found) && !self.is_in_comprehension_clause() => {
                self.missing_comma()
            }
            _ => None,
        }
    }

    fn assignment_as_expression(&self) -> Option<Diagnosis> {
        use TokenKind::{Elif, If, While};
        let is_condition = matches!(self.kind(self.line_start(self.index)), If | Elif | While);
        let value_end = self.item_end(self.index + 1);
        if self.is_in_field() || !is_condition && self.open_bracket(self.index).is_none() || value_end == self.index + 1
        {
            return None;
        }
        let end = self.token_range(self.index - 1).end();
        let target = self.find(|expr| expr.end() == end && could_be_compared(expr))?;
        if !target.is_name_expr() {
            return Some(self.meant_comparison(target));
        }
        let whole = target.range().cover(self.token_range(value_end - 1));
        Some(self.error(whole, MEANT_OTHER_OPERATOR))
    }

    pub(super) fn missing_comma(&self) -> Option<Diagnosis> {
        let first = self.preceding_expression()?;
        let start = self.index_at(first.start());
        let is_prefixed_string = self.kind(start) == TokenKind::Name && self.kind(start + 1) == TokenKind::String;
        if is_prefixed_string || self.kind(start).is_soft_keyword() {
            return None;
        }
        if self.previous_kind() == TokenKind::String && self.kind(self.index + 1) == TokenKind::String {
            return Some(self.error_here("invalid syntax. Is this intended to be part of the string?"));
        }
        let next = self.token_range(self.index);
        let second =
            self.find(|expr| expr.start() == next.start() && !expr.is_tuple_expr()).map_or(next, Ranged::range);
        Some(self.error(first.range().cover(second), "invalid syntax. Perhaps you forgot a comma?"))
    }
}
