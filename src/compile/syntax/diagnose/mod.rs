//! Words and places the first syntax error as CPython would.
//!
//! The parser recovers from errors, so its tree and tokens are there to tell what was probably meant.

mod alias;
mod clause;
mod expression;
mod string;
mod version;

use ruff_python_ast::Mod;
use ruff_python_ast::token::{Token, TokenKind};
use ruff_python_parser::{ParseError, ParseErrorType, Parsed, UnsupportedSyntaxErrorKind};
use ruff_text_size::{Ranged, TextRange, TextSize};

use super::tokenizer::{STRAY_BACKSLASH, Tokenizer};
use crate::compile::{CompileError, ErrorKind, Mode, SourceMap};
pub use version::check_version;

type Diagnosis = Box<CompileError>;

/// The parser's own messages that CPython only words differently: how ours starts, and theirs.
const REWORDINGS: &[(&str, &str)] = &[
    ("'/' parameter must appear", "/ must be ahead of *"),
    ("Cannot have both 'except'", "cannot have both 'except' and 'except*' on the same 'try'"),
    ("Expected `except` or `finally`", "expected 'except' or 'finally' block"),
    ("Expected one or more exception types", "expected one or more exception types"),
    ("Expected one or more keyword parameter", "named arguments must follow bare *"),
    ("Expected one or more symbol names", "Expected one or more names after 'import'"),
    ("Expected a real number", "real number required in complex literal"),
    ("Expected an imaginary number", "imaginary number required in complex literal"),
    ("Iterable argument unpacking", "iterable argument unpacking follows keyword argument unpacking"),
    ("Iterable unpacking cannot", "iterable unpacking cannot be used in comprehension"),
    ("Keyword-only parameter separator", "* argument may appear only once"),
    ("Multiple exception types", "multiple exception types must be parenthesized when using 'as'"),
    ("Only one '*' ", "* argument may appear only once"),
    ("Only one '**' ", "arguments cannot follow var-keyword argument"),
    ("Only one '/' ", "/ may appear only once"),
    ("Only single target (not list)", "only single target (not list) can be annotated"),
    ("Only single target (not tuple)", "only single target (not tuple) can be annotated"),
    ("Invalid annotated assignment", "illegal target for annotation"),
    ("Parameter cannot follow var-keyword", "arguments cannot follow var-keyword argument"),
    ("Parameter without a default", "parameter without a default follows parameter with a default"),
    ("Position-only parameter separator", "at least one argument must precede /"),
    ("Positional argument cannot follow keyword argument un", "positional argument follows keyword argument unpacking"),
    ("Positional argument cannot", "positional argument follows keyword argument"),
    ("Positional patterns cannot", "positional patterns follow keyword patterns"),
    ("Type parameter list cannot", "Type parameter list cannot be empty"),
    ("Unparenthesized generator", "Generator expression must be parenthesized"),
    ("Boolean 'not' expression", "'not' after an operator must be parenthesized"),
    ("cannot use '_' as a target", "cannot use '_' as a target"),
    ("bytes can only contain", "bytes can only contain ASCII literal characters"),
    ("Bytes literal cannot be mixed", "cannot mix bytes and nonbytes literals"),
    ("Cannot mix t-string", "cannot mix t-string literals with string or bytes literals"),
];

pub fn explain(parsed: &Parsed<Mod>, source: &SourceMap, mode: Mode) -> Diagnosis {
    let newer = parsed.unsupported_syntax_errors().first();
    let first = parsed.errors().first().filter(|error| newer.is_none_or(|newer| error.start() < newer.start()));
    let range = first.map(Ranged::range).or(newer.map(Ranged::range)).unwrap_or_default();
    let site = Site::new(parsed, source, mode, range);
    let mut diagnosis = match (first, newer.map(|newer| newer.kind)) {
        (Some(error), _) => site.diagnose(error),
        (_, Some(UnsupportedSyntaxErrorKind::UnpackingInComprehension(_))) => site.unpacking_in_comprehension(),
        (_, Some(UnsupportedSyntaxErrorKind::LazyImportStatement)) => site.error_at(site.index + 1, "invalid syntax"),
        (_, Some(UnsupportedSyntaxErrorKind::ParenthesizedKeywordArgumentName)) => site.parenthesized_keyword(),
        _ => site.invalid_syntax(),
    };
    let position = &mut diagnosis.position;
    if (position.line, position.column) == (position.end_line, position.end_column)
        && diagnosis.kind == ErrorKind::Syntax
    {
        position.end_column += 1;
    }
    diagnosis.is_incomplete |= site.is_at_end();
    match Tokenizer::first_error(source.text) {
        Some(mut lexical) if site.is_caused_by(&lexical, &diagnosis) => {
            // An expression gets no implicit newline for a final backslash to escape.
            if mode == Mode::Eval && lexical.message.starts_with("unexpected EOF") && source.text.ends_with('\\') {
                lexical.message = STRAY_BACKSLASH.to_owned();
                lexical.position.column -= 1;
                lexical.end_offset = Some(0);
            }
            lexical
        }
        _ => diagnosis,
    }
}

/// The place of the parser's first error.
struct Site<'a> {
    root: &'a Mod,
    source: &'a SourceMap<'a>,
    /// Without comments and blank lines.
    tokens: Vec<Token>,
    all_tokens: &'a [Token],
    mode: Mode,
    range: TextRange,
    /// The first token in or after `range`.
    index: usize,
    errors: &'a [ParseError],
}

impl<'a> Site<'a> {
    fn new(parsed: &'a Parsed<Mod>, source: &'a SourceMap<'a>, mode: Mode, range: TextRange) -> Self {
        let all_tokens: &[Token] = parsed.tokens();
        let tokens: Vec<Token> = all_tokens.iter().filter(|token| !token.kind().is_trivia()).copied().collect();
        let index = tokens.partition_point(|token| token.end() <= range.start() && token.range() != range);
        Site { root: parsed.syntax(), source, tokens, all_tokens, mode, range, index, errors: parsed.errors() }
    }

    fn kind(&self, index: usize) -> TokenKind {
        self.tokens.get(index).map_or(TokenKind::EndOfFile, Token::kind)
    }

    fn previous_kind(&self) -> TokenKind {
        self.kind(self.index.wrapping_sub(1))
    }

    /// Past the last token, the end of the last line.
    fn token_range(&self, index: usize) -> TextRange {
        let end = TextSize::of(self.source.text.strip_suffix('\n').unwrap_or(self.source.text));
        match self.tokens.get(index) {
            Some(token) if token.kind() == TokenKind::Newline => TextRange::empty(token.start()),
            Some(token) if token.start() < end => token.range(),
            _ => TextRange::empty(end),
        }
    }

    fn index_at(&self, offset: TextSize) -> usize {
        self.tokens.partition_point(|token| token.start() < offset)
    }

    fn error(&self, node: impl Ranged, message: impl Into<String>) -> Diagnosis {
        self.source.error(node, message)
    }

    /// For CPython a newline starts with the comment before it, and the tokens that have no text have no columns.
    fn error_at(&self, index: usize, message: impl Into<String>) -> Diagnosis {
        let range = self.token_range(index);
        let mut error = self.error(range, message);
        match self.kind(index) {
            TokenKind::Newline => {
                let before = self.all_tokens.partition_point(|token| token.start() < range.start());
                if let Some(comment) = self.all_tokens[..before].last().filter(|last| last.kind() == TokenKind::Comment)
                {
                    error.position.column = self.source.position(comment.range()).column;
                }
                error.position.end_column += 1;
                error
            }
            TokenKind::Dedent if self.tokens[index..].iter().any(|token| token.kind() != TokenKind::Dedent) => {
                let margin = error.position.column;
                error.with_offset(margin as i32).with_end_offset(-1)
            }
            TokenKind::Dedent | TokenKind::EndOfFile => error.with_end_offset(-1),
            _ => error,
        }
    }

    fn error_here(&self, message: impl Into<String>) -> Diagnosis {
        self.error_at(self.index, message)
    }

    fn invalid_syntax(&self) -> Diagnosis {
        let lacks_newline = self.tokens.get(self.index).is_some_and(|token| token.range().is_empty());
        let mut error = self.error_here("invalid syntax");
        match self.kind(self.index) {
            TokenKind::Dedent => return self.error_here("unexpected unindent").of_kind(ErrorKind::Indentation),
            TokenKind::Newline if lacks_newline && self.mode == Mode::Eval => {}
            TokenKind::EndOfFile if self.source.text.is_empty() => {
                (error.position.line, error.position.end_line) = (0, 0)
            }
            TokenKind::EndOfFile => {}
            _ => return error,
        }
        error.with_offset(0).with_end_offset(0)
    }

    /// The first token of the logical line that holds the token at `index`.
    fn line_start(&self, index: usize) -> usize {
        let ends_line =
            |token: &Token| matches!(token.kind(), TokenKind::Newline | TokenKind::Indent | TokenKind::Dedent);
        self.tokens[..index].iter().rposition(ends_line).map_or(0, |end| end + 1)
    }

    /// The innermost bracket that is open before the token at `index`.
    fn open_bracket(&self, index: usize) -> Option<usize> {
        let mut depth = 0;
        (self.line_start(index)..index).rev().find(|&index| {
            depth += bracket_effect(self.kind(index));
            depth > 0
        })
    }

    /// Whether the parser had read everything before it found fault.
    fn is_at_end(&self) -> bool {
        let is_layout = |token: &Token| token.kind() == TokenKind::Dedent || token.range().is_empty();
        self.tokens[self.index..].iter().all(is_layout)
    }

    /// CPython prefers a lexical error, even a later one, unless that is about indentation or the end of the file.
    fn is_caused_by(&self, lexical: &CompileError, diagnosis: &CompileError) -> bool {
        let (at, found) = (lexical.position, self.source.position(self.range));
        let is_reached = (at.line, at.column) <= (found.end_line, found.end_column);
        if lexical.message.ends_with("never closed") {
            let is_vague =
                ["invalid syntax", "expecting", "dictionary key"].iter().any(|words| diagnosis.message.contains(words));
            return self.is_at_end()
                || self.runs_to_end()
                || at.line < found.line && is_vague
                || is_reached
                    && (diagnosis.message.ends_with("comma?") || diagnosis.message.starts_with("positional"))
                || (at.line, at.column) == (found.line, found.column) && self.is_second_operand();
        }
        match lexical.kind {
            ErrorKind::Lexical
                if lexical.message.contains("-string literal") || lexical.message.ends_with("t-strings") =>
            {
                is_reached
            }
            ErrorKind::Syntax | ErrorKind::Lexical if diagnosis.message.contains("-string: ") => {
                let (line, column) = (diagnosis.position.line, diagnosis.position.column);
                (at.line, at.column) <= (line, column) || is_reached && !lexical.message.contains("expecting '}'")
            }
            ErrorKind::Syntax | ErrorKind::Lexical => {
                is_reached || diagnosis.kind == ErrorKind::Syntax && !lexical.message.starts_with("unexpected")
            }
            _ => at.line <= found.end_line,
        }
    }

    /// CPython reads on through a display that follows an operand, in case a comma is missing.
    fn is_second_operand(&self) -> bool {
        self.kind(self.index) == TokenKind::Lbrace && self.preceding_expression().is_some()
    }

    /// The parser ends an unclosed bracket at a newline of its own choosing, after which there may be nothing.
    fn runs_to_end(&self) -> bool {
        self.tokens[self.index..].iter().all(|token| matches!(token.kind(), TokenKind::Newline | TokenKind::Dedent))
    }

    fn reworded_range(&self, message: &str) -> TextRange {
        if message.starts_with("positional argument") {
            let mut depth = 0;
            let closing = (self.index..self.tokens.len()).find(|&index| {
                depth += bracket_effect(self.kind(index));
                depth < 0
            });
            return self.token_range(closing.unwrap_or(self.index));
        }
        if message.starts_with("cannot have both") {
            let has_star = self.kind(self.index + 1) == TokenKind::Star;
            return self.token_range(self.index).cover(self.token_range(self.index + usize::from(has_star)));
        }
        if message.starts_with("iterable argument unpacking follows") {
            return self.token_range(self.index.saturating_sub(1)).cover(self.range);
        }
        if message.starts_with("multiple exception types") {
            return self.range.cover(self.token_range(self.index_at(self.range.end()) + 1));
        }
        if message.starts_with("* argument may") {
            return self.token_range(self.index);
        }
        let spans_lines = self.source.slice(self.range).contains('\n');
        if self.is_at_end() || spans_lines || message.starts_with("bytes") {
            self.token_range(self.index)
        } else {
            self.range
        }
    }

    /// The cases of a reworded error for which CPython has no particular message.
    fn is_plainly_invalid(&self, error: &ParseErrorType) -> bool {
        use TokenKind::{Colon, Comma, DoubleStar, Rpar, Slash, Star};
        match error {
            ParseErrorType::InvalidMatchPatternTarget => self.previous_kind() == DoubleStar,
            ParseErrorType::ExpectedKeywordParam => !matches!(
                (self.index..).map(|index| self.kind(index)).find(|kind| ![Star, Comma].contains(kind)),
                Some(Rpar | Colon | DoubleStar)
            ),
            ParseErrorType::EmptyImportNames => self.kind(self.index) != TokenKind::Newline,
            ParseErrorType::EmptyTypeParams => self.kind(self.index) != TokenKind::Rsqb,
            _ => self.kind(self.index) == Slash && self.previous_kind() != Comma && self.kind(self.index + 1) != Comma,
        }
    }

    fn diagnose(&self, error: &ParseError) -> Diagnosis {
        let message = error.error.to_string();
        if let Some(diagnosis) = self.in_string(&error.error).or_else(|| self.invalid_alias()) {
            return diagnosis;
        }
        if error.error == ParseErrorType::InvalidAnnotatedAssignmentTarget || message.starts_with("Only single target")
        {
            // With no annotation, it is more likely a compound statement whose keyword is misspelt.
            let colon = self.index_at(self.range.end());
            if matches!(self.kind(colon + 1), TokenKind::Newline | TokenKind::Pass | TokenKind::Return) {
                return self.error_at(colon, "invalid syntax");
            }
        }
        if let Some((_, theirs)) = REWORDINGS.iter().find(|(ours, _)| message.starts_with(ours)) {
            if self.is_plainly_invalid(&error.error) {
                return self.invalid_syntax();
            }
            let range = self.reworded_range(theirs);
            return if range == self.token_range(self.index) {
                self.error_here(*theirs)
            } else {
                self.error(range, *theirs)
            };
        }
        if let Some(range) = self.diamond() {
            return self.error(range, "invalid syntax.  Maybe you meant '!=' instead of '<>'?");
        }
        let specific = match &error.error {
            ParseErrorType::UnexpectedIndentation => Some(self.unexpected_indent()),
            _ if self.kind(self.index) == TokenKind::Async && message.contains("to follow `async`") => {
                Some(self.error_at(self.index + 1, "invalid syntax"))
            }
            _ if self.kind(self.index) == TokenKind::Indent => Some(self.unexpected_indent()),
            _ if message.starts_with("Expected an indented block") => Some(self.missing_block()),
            ParseErrorType::InvalidAssignmentTarget
            | ParseErrorType::InvalidNamedAssignmentTarget
            | ParseErrorType::InvalidAugmentedAssignmentTarget
            | ParseErrorType::InvalidDeleteTarget => self.invalid_target(&error.error),
            ParseErrorType::InvalidStarredExpressionUsage => self.misplaced_star(),
            ParseErrorType::UnparenthesizedTupleExpression => self.unparenthesized_tuple(),
            _ if message == "Expected a parameter name" => self.invalid_keyword_argument(),
            _ => self.in_clause(&error.error).or_else(|| self.in_expression(&error.error)),
        };
        specific.or_else(|| self.in_replacement_field()).unwrap_or_else(|| self.invalid_syntax())
    }
}

fn bracket_effect(kind: TokenKind) -> i32 {
    match kind {
        TokenKind::Lpar | TokenKind::Lsqb | TokenKind::Lbrace => 1,
        TokenKind::Rpar | TokenKind::Rsqb | TokenKind::Rbrace => -1,
        _ => 0,
    }
}
