//! Mistakes in indentation, and in the parts of a statement that are not expressions.

use ruff_python_ast::token::TokenKind;
use ruff_python_parser::ParseErrorType;
use ruff_text_size::{Ranged, TextRange, TextSize};

use super::{Diagnosis, Site};
use crate::compile::ErrorKind;

impl Site<'_> {
    pub(super) fn unexpected_indent(&self) -> Diagnosis {
        let last_blank = TextRange::empty(self.range.end().checked_sub(TextSize::new(1)).unwrap_or_default());
        self.error(last_blank, "unexpected indent").of_kind(ErrorKind::Indentation).with_end_offset(-1)
    }

    /// The index of the keyword that opens the logical line around the token at `index`.
    fn keyword_index(&self, index: usize) -> usize {
        let start = self.line_start(index);
        start + usize::from(self.kind(start) == TokenKind::Async)
    }

    pub(super) fn missing_block(&self) -> Diagnosis {
        let is_colon = |index: &usize| self.kind(*index) == TokenKind::Colon;
        let colon = (0..self.index).rev().find(is_colon).unwrap_or(0);
        let keyword = self.keyword_index(colon);
        let clause = match (self.kind(keyword), self.kind(keyword + 1)) {
            (TokenKind::Def, _) => "function definition".to_owned(),
            (TokenKind::Class, _) => "class definition".to_owned(),
            (TokenKind::Except, TokenKind::Star) => "'except*' statement".to_owned(),
            _ => format!("'{}' statement", self.source.slice(self.token_range(keyword))),
        };
        let line = self.source.line(self.token_range(keyword).start());
        let next = colon + 1 + usize::from(self.kind(colon + 1) == TokenKind::Newline);
        let message = format!("expected an indented block after {clause} on line {line}");
        let mut error = self.error_at(next, message).of_kind(ErrorKind::Indentation);
        error.is_incomplete = self.tokens.iter().skip(next).all(|token| token.kind() == TokenKind::Dedent);
        error
    }

    pub(super) fn in_clause(&self, error: &ParseErrorType) -> Option<Diagnosis> {
        use TokenKind::{Class, Colon, Comma, Def, Elif, Else, Finally, From, Import, Lpar, Name, Newline, Try};
        let (keyword, found) = (self.keyword_index(self.index), self.kind(self.index));
        let expected = match error {
            ParseErrorType::ExpectedToken { expected, .. } => Some(*expected),
            _ => None,
        };
        if let Some(diagnosis) = self.bounded_variadic() {
            return Some(diagnosis);
        }
        let message = match (self.kind(keyword), expected, found) {
            (.., TokenKind::Star) if self.previous_kind() == TokenKind::Slash => "expected comma between / and *",
            (.., Lpar) if self.is_in_lambda_header() => return self.parenthesized_parameters("Lambda expression"),
            (Def, ..) if self.previous_kind() == TokenKind::Rarrow => {
                return Some(self.error_at(self.index - 1, "expected ':'"));
            }
            (Def | Else | Finally | Try, Some(Colon), _) | (_, Some(Colon), Newline) if self.is_outside_brackets() => {
                "expected ':'"
            }
            (Def, Some(Lpar), _) => "expected '('",
            (Def, _, Lpar) if matches!(self.previous_kind(), Lpar | Comma) => {
                return self.parenthesized_parameters("Function");
            }
            (Def, ..)
                if self.open_bracket(self.index) == Some(keyword + 2) && self.kind(keyword + 2) == TokenKind::Lsqb =>
            {
                return Some(self.error_at(keyword + 2, "expected '('"));
            }
            (Class, ..) | (_, _, TokenKind::EndOfFile) => return None,
            (Import, _, From) => {
                let statement = self.token_range(keyword).cover(self.token_range(self.item_end(self.index) - 1));
                return Some(self.error(statement, "Did you mean to use 'from ... import ...' instead?"));
            }
            (From, ..) if found == Comma && self.kind(self.index + 1) == Newline => {
                return Some(
                    self.error_at(self.index + 1, "trailing comma not allowed without surrounding parentheses"),
                );
            }
            (Elif, ..) if keyword == self.index && self.follows_else() => "'elif' block follows an 'else' block",
            (Name, ..) if self.index == keyword + 1 => return self.legacy_statement(keyword),
            _ if self.index > 2 && [self.index - 2, self.index - 1].map(|index| self.kind(index)) == [Colon, Name] => {
                return self.legacy_statement(self.index - 1).or_else(|| self.invalid_default(error));
            }
            _ => return self.invalid_default(error),
        };
        Some(self.error_here(message))
    }

    fn is_in_lambda_header(&self) -> bool {
        use TokenKind::{Colon, Lambda};
        let start = self.open_bracket(self.index).unwrap_or_else(|| self.line_start(self.index));
        (start..self.index).rev().map(|index| self.kind(index)).find(|kind| matches!(kind, Lambda | Colon))
            == Some(Lambda)
    }

    fn parenthesized_parameters(&self, owner: &str) -> Option<Diagnosis> {
        let end = (self.index + 1..).find(|&index| !matches!(self.kind(index), TokenKind::Name | TokenKind::Comma))?;
        let group = self.token_range(self.index).cover(self.token_range(end));
        let is_group = self.kind(end) == TokenKind::Rpar && self.kind(self.index + 1) == TokenKind::Name;
        is_group.then(|| self.error(group, format!("{owner} parameters cannot be parenthesized")))
    }

    /// `[*Ts: bound]` or `[**P: bound]`.
    fn bounded_variadic(&self) -> Option<Diagnosis> {
        use TokenKind::{Class, Colon, Def, DoubleStar, Lpar, Star, Type};
        let definer = self.kind(self.open_bracket(self.index)?.checked_sub(2)?);
        let kind = match (definer, self.kind(self.index.checked_sub(2)?), self.kind(self.index)) {
            (Def | Class | Type, Star, Colon) => "TypeVarTuple",
            (Def | Class | Type, DoubleStar, Colon) => "ParamSpec",
            _ => return None,
        };
        let limit = if self.kind(self.index + 1) == Lpar { "constraints" } else { "bound" };
        Some(self.error_here(format!("cannot use {limit} with {kind}")))
    }

    fn is_outside_brackets(&self) -> bool {
        self.open_bracket(self.index).is_none()
    }

    /// Whether the clause before this line, at the same indentation, is an `else`.
    fn follows_else(&self) -> bool {
        let mut depth = 0;
        let is_sibling = |&index: &usize| {
            depth +=
                i32::from(self.kind(index) == TokenKind::Dedent) - i32::from(self.kind(index) == TokenKind::Indent);
            depth <= 0 && self.kind(index) == TokenKind::Newline
        };
        (0..self.index).rev().find(is_sibling).is_some_and(|end| self.kind(self.line_start(end)) == TokenKind::Else)
    }

    /// `print` and `exec` as Python 2 wrote them.
    fn legacy_statement(&self, keyword: usize) -> Option<Diagnosis> {
        let name = self.source.slice(self.token_range(keyword));
        if !matches!(name, "print" | "exec") || !super::expression::starts_expression(self.kind(self.index)) {
            return None;
        }
        let end =
            (self.index..).find(|&index| matches!(self.kind(index), TokenKind::Newline | TokenKind::EndOfFile))?;
        let statement = self.token_range(keyword).cover(self.token_range(end - 1));
        if self.errors.iter().any(|other| other.start() > self.range.start() && other.start() < statement.end()) {
            return None;
        }
        Some(self.error(statement, format!("Missing parentheses in call to '{name}'. Did you mean {name}(...)?")))
    }

    fn invalid_default(&self, error: &ParseErrorType) -> Option<Diagnosis> {
        if *error == ParseErrorType::VarParameterWithDefault {
            let is_star = |index: &usize| matches!(self.kind(*index), TokenKind::Star | TokenKind::DoubleStar);
            let star = (0..self.index).rev().find(is_star)?;
            let kind = if self.kind(star) == TokenKind::Star { "positional" } else { "keyword" };
            return Some(self.error_here(format!("var-{kind} argument cannot have default value")));
        }
        if self.previous_kind() != TokenKind::Equal
            || !matches!(self.kind(self.index), TokenKind::Comma | TokenKind::Rpar)
        {
            return None;
        }
        let equals = self.token_range(self.index - 1);
        let bracket = self.open_bracket(self.index).filter(|&bracket| self.kind(bracket) == TokenKind::Lpar);
        Some(if self.is_in_lambda_header() || self.kind(bracket?.wrapping_sub(2)) == TokenKind::Def {
            self.error(equals, "expected default value expression")
        } else {
            self.error(equals.cover(self.token_range(self.index - 2)), "expected argument value expression")
        })
    }
}
