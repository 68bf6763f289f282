//! Mistakes in escape sequences, and in the replacement fields of f-strings and t-strings.

use ruff_python_ast::StringFlags;
use ruff_python_ast::token::TokenKind;
use ruff_python_parser::{LexicalErrorType, ParseErrorType};
use ruff_text_size::{Ranged, TextRange};

use super::expression::starts_expression;
use super::{Diagnosis, Site, bracket_effect};

impl Site<'_> {
    pub(super) fn in_string(&self, error: &ParseErrorType) -> Option<Diagnosis> {
        use LexicalErrorType::{MissingUnicodeLbrace, MissingUnicodeRbrace, UnicodeError};
        match error {
            ParseErrorType::Lexical(UnicodeError | MissingUnicodeLbrace | MissingUnicodeRbrace) => {
                self.invalid_escape()
            }
            ParseErrorType::FStringError(_) | ParseErrorType::TStringError(_) => self.in_replacement_field(),
            _ => None,
        }
    }

    fn invalid_escape(&self) -> Option<Diagnosis> {
        let token = self.tokens[..self.index_at(self.range.end())].last()?;
        let flags = token.string_flags().filter(|_| token.kind() == TokenKind::String);
        let contents = flags
            .map_or(token.range(), |flags| token.range().add_start(flags.opener_len()).sub_end(flags.closer_len()));
        let text = self.source.slice(contents);
        let start = self
            .source
            .slice(TextRange::new(contents.start(), self.range.start().max(contents.start())))
            .rfind('\\')?;
        if flags.is_some_and(|flags| flags.is_byte_string()) {
            return Some(self.error(token, format!("(value error) invalid \\x escape at position {start}")));
        }
        let after = text.get(start + 2..)?;
        let digits = |most: usize| after.bytes().take(most).take_while(u8::is_ascii_hexdigit).count();
        let (length, reason) = match text.as_bytes()[start + 1] {
            b'x' => (digits(2), "truncated \\xXX escape"),
            b'u' => (digits(4), "truncated \\uXXXX escape"),
            b'U' if digits(8) == 8 => (8, "illegal Unicode character"),
            b'U' => (digits(8), "truncated \\UXXXXXXXX escape"),
            _ => match (after.starts_with('{'), after.find('}')) {
                (true, Some(close @ 2..)) => (close + 1, "unknown Unicode character name"),
                (true, close) => (close.unwrap_or(after.len()), "malformed \\N character escape"),
                (false, _) => (0, "malformed \\N character escape"),
            },
        };
        let span = format!("{start}-{}", start + 1 + length);
        Some(self.error(
            token,
            format!("(unicode error) 'unicodeescape' codec can't decode bytes in position {span}: {reason}"),
        ))
    }

    /// The token that starts the innermost f-string or t-string around the one at `index`.
    fn open_string(&self, index: usize) -> Option<usize> {
        let mut depth = 0;
        (self.line_start(index)..index).rev().find(|&index| {
            depth += i32::from(matches!(self.kind(index), TokenKind::FStringStart | TokenKind::TStringStart));
            depth -= i32::from(self.kind(index).is_interpolated_string_end());
            depth > 0
        })
    }

    /// The brace of the replacement field that the error is directly in.
    fn open_field(&self) -> Option<usize> {
        use TokenKind::{Colon, FStringMiddle, FStringStart, Lbrace, Rbrace, TStringMiddle, TStringStart};
        let brace = self.open_bracket(self.index).filter(|&brace| self.kind(brace) == Lbrace)?;
        self.open_string(brace)?;
        let before = self.kind(brace - 1);
        matches!(before, FStringStart | TStringStart | FStringMiddle | TStringMiddle | Rbrace | Colon).then_some(brace)
    }

    pub(super) fn is_in_field(&self) -> bool {
        self.open_field().is_some()
    }

    fn field_error(&self, index: usize, problem: &str) -> Diagnosis {
        let is_template = self.open_string(index).is_some_and(|start| self.kind(start) == TokenKind::TStringStart);
        self.error(self.token_range(index), format!("{}-string: {problem}", if is_template { 't' } else { 'f' }))
    }

    pub(super) fn in_replacement_field(&self) -> Option<Diagnosis> {
        use TokenKind::{Colon, Equal, Exclamation, Rbrace};
        let brace = self.open_field()?;
        let mut depth = 0;
        let delimiter = (brace + 1..=self.index).find(|&index| {
            let is_outermost = depth == 0;
            depth += bracket_effect(self.kind(index));
            is_outermost && matches!(self.kind(index), Equal | Exclamation | Colon | Rbrace)
        });
        let lambda = (brace + 1..=self.index).find(|&index| self.kind(index) == TokenKind::Lambda);
        Some(match delimiter {
            _ if lambda.is_some_and(|lambda| matches!(self.kind(lambda - 1), TokenKind::Lbrace | TokenKind::Comma)) => {
                self.field_error(lambda?, "lambda expressions are not allowed without parentheses")
            }
            Some(first) if first == brace + 1 => {
                let delimiter = self.source.slice(self.token_range(first));
                self.field_error(first, &format!("valid expression required before '{delimiter}'"))
            }
            Some(delimiter) if lambda.is_none() && (delimiter < self.index || self.kind(delimiter) == Exclamation) => {
                self.after_expression(delimiter)
            }
            _ if (brace + 1..lambda.unwrap_or(self.index))
                .all(|index| self.kind(index).as_unary_operator().is_some()) =>
            {
                self.field_error(brace + 1, "expecting a valid expression after '{'")
            }
            _ => (starts_expression(self.kind(self.index)).then(|| self.missing_comma()).flatten())
                .unwrap_or_else(|| self.field_error(self.index, "expecting '=', or '!', or ':', or '}'")),
        })
    }

    /// Finds the fault in what follows the expression of a field, from the token at `index` on.
    fn after_expression(&self, mut index: usize) -> Diagnosis {
        use TokenKind::{Colon, Equal, Exclamation, Name, Rbrace};
        index += usize::from(self.kind(index) == Equal);
        match self.kind(index) {
            Exclamation => {}
            Colon | Rbrace => return self.field_error(self.index, "expecting '}'"),
            _ => return self.field_error(index, "expecting '!', or ':', or '}'"),
        }
        let conversion = self.token_range(index + 1);
        let problem = match (self.kind(index + 1), self.source.slice(conversion)) {
            (Colon | Rbrace, _) => "missing conversion character".to_owned(),
            (Name, _) if conversion.start() != self.token_range(index).end() => {
                "conversion type must come right after the exclamation mark".to_owned()
            }
            (Name, "s" | "r" | "a") if self.kind(index + 2) == Colon => return self.after_expression(index + 2),
            (Name, "s" | "r" | "a") => return self.field_error(index + 2, "expecting ':' or '}'"),
            (Name, name) => format!("invalid conversion character '{name}': expected 's', 'r', or 'a'"),
            _ => "invalid conversion character".to_owned(),
        };
        self.field_error(index + 1, &problem)
    }
}
