//! A tokenizer that divides and faults source exactly as CPython's does.
//!
//! It words lexical errors, looks over source that may nest too deeply, and serves the `tokenize` module.

use std::collections::VecDeque;

use ruff_text_size::{Ranged, TextRange, TextSize};

use super::number;
use crate::compile::{CompileError, CompileResult, ErrorKind, SourceMap};

const MAX_NESTED_STRINGS: usize = 150;
pub const MAX_NESTED_FIELDS: usize = 3;
pub const MAX_BRACKET_DEPTH: usize = 200;
pub const MAX_INDENTATION_DEPTH: usize = 99;
const TAB_WIDTH: usize = 8;
pub const STRAY_BACKSLASH: &str = "unexpected character after line continuation character";

/// The numbers are those of the `token` module.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    End = 0,
    Name = 1,
    Number = 2,
    String = 3,
    Newline = 4,
    Indent = 5,
    Dedent = 6,
    Operator = 55,
    FStringStart = 59,
    FStringMiddle = 60,
    FStringEnd = 61,
    TStringStart = 62,
    TStringMiddle = 63,
    TStringEnd = 64,
    Comment = 65,
    /// A newline that ends no statement.
    BlankLine = 66,
}

#[derive(Clone, Copy)]
pub struct Token {
    pub kind: TokenKind,
    pub range: TextRange,
}

impl Ranged for Token {
    fn range(&self) -> TextRange {
        self.range
    }
}

/// An f-string or t-string that has begun and not ended.
#[derive(Clone)]
struct OpenString {
    start: usize,
    quote: &'static str,
    /// `f` or `t`.
    letter: char,
    is_raw: bool,
    /// How many brackets were open at its start.
    outer_brackets: usize,
    /// How many replacement fields are open.
    fields: usize,
    /// What comes next is text, of the string itself or of a format specification, and not code.
    in_text: bool,
}

#[derive(Default)]
pub struct Tokenizer<'a> {
    text: &'a str,
    /// More lines may follow `text`.
    is_partial: bool,
    /// Lets through what only the parser would refuse, as the `tokenize` module does.
    is_lenient: bool,
    /// Those that have been found and not yet taken.
    tokens: VecDeque<Token>,
    offset: usize,
    /// How much has been read of a string that goes on past the text so far.
    scanned: usize,
    layout: Layout,
    /// The offsets of the open brackets.
    brackets: Vec<usize>,
    strings: Vec<OpenString>,
}

/// The state of lines and blocks.
#[derive(Default)]
struct Layout {
    /// The width of each level with tabs of 8 columns, and with tabs of 1; the two must agree in order.
    indentation: Vec<(usize, usize)>,
    /// The first margin that is not empty, in a line that starts with backslashes.
    continued_margin: Option<(usize, usize)>,
    /// Where the text after the latest backslash and newline starts.
    continuation_end: Option<usize>,
    is_past_margin: bool,
    has_open_statement: bool,
    is_finished: bool,
}

pub fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

pub fn error_in(text: &str, range: TextRange, message: impl Into<String>) -> Box<CompileError> {
    SourceMap::new(text).error(range, message).of_kind(ErrorKind::Lexical)
}

fn count_leading(text: &str, is_counted: impl Fn(u8) -> bool) -> usize {
    text.bytes().position(|byte| !is_counted(byte)).unwrap_or(text.len())
}

fn count_blanks(text: &str) -> usize {
    count_leading(text, |byte| matches!(byte, b' ' | b'\t' | b'\x0c'))
}

impl<'a> Tokenizer<'a> {
    pub fn new(text: &'a str, is_lenient: bool) -> Self {
        Tokenizer { text, is_lenient, ..<_>::default() }
    }

    /// Goes on in `text`, which starts with all that has been read. If it is partial, it ends in a newline.
    pub fn resume(self, text: &str, is_partial: bool) -> Tokenizer<'_> {
        let Tokenizer { is_lenient, tokens, offset, scanned, layout, brackets, strings, .. } = self;
        Tokenizer { text, is_partial, is_lenient, tokens, offset, scanned, layout, brackets, strings }
    }

    pub fn first_error(text: &'a str) -> Option<Box<CompileError>> {
        let mut tokenizer = Tokenizer::new(text, false);
        std::iter::from_fn(|| tokenizer.next_token().transpose()).find_map(Result::err)
    }

    /// `None` after the end marker, or when it takes another line to go on.
    pub fn next_token(&mut self) -> CompileResult<Option<Token>> {
        while self.tokens.is_empty() && !self.layout.is_finished {
            if self.is_partial && self.offset + self.scanned == self.text.len() {
                break;
            }
            self.advance()?;
        }
        Ok(self.tokens.pop_front())
    }

    /// How far it has read.
    pub fn offset(&self) -> usize {
        self.offset
    }

    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    fn push(&mut self, kind: TokenKind, length: usize) {
        self.tokens.push_back(Token { kind, range: range(self.offset, self.offset + length) });
        self.offset += length;
    }

    fn error(&self, offset: usize, message: impl Into<String>) -> Box<CompileError> {
        error_in(self.text, range(offset, offset), message)
    }

    fn line_at(&self, offset: usize) -> usize {
        memchr::memchr_iter(b'\n', &self.text.as_bytes()[..offset]).count() + 1
    }

    fn advance(&mut self) -> CompileResult {
        if !self.layout.is_past_margin {
            return self.start_line();
        }
        if let Some(string) = self.strings.last().filter(|string| string.in_text) {
            return self.interpolated_text(string.clone());
        }
        self.offset += count_blanks(self.rest());
        if self.rest().is_empty() { self.finish() } else { self.token() }
    }

    fn finish(&mut self) -> CompileResult {
        let unterminated = self.text.strip_suffix('\n').unwrap_or(self.text);
        if let Some(&open) = self.brackets.last() {
            let error = self.error(open, format!("'{}' was never closed", &self.text[open..=open]));
            let kind = if unterminated[open..].contains('\n') { ErrorKind::Lexical } else { ErrorKind::Syntax };
            return Err(error.of_kind(kind).with_end_offset(0).incomplete());
        }
        if self.layout.continuation_end == Some(self.offset) {
            let error = self.error(unterminated.len(), "unexpected EOF while parsing");
            return Err(error.of_kind(ErrorKind::Syntax).with_end_offset(-1).incomplete());
        }
        if self.layout.has_open_statement {
            self.push(TokenKind::Newline, 0);
        }
        (0..self.layout.indentation.len()).for_each(|_| self.push(TokenKind::Dedent, 0));
        self.push(TokenKind::End, 0);
        self.layout.is_finished = true;
        Ok(())
    }

    fn start_line(&mut self) -> CompileResult {
        let (margin, code) = self.rest().split_at(count_blanks(self.rest()));
        let measure = |(width, length): (usize, usize), byte| match byte {
            b'\x0c' => (0, 0),
            b'\t' => ((width / TAB_WIDTH + 1) * TAB_WIDTH, length + 1),
            _ => (width + 1, length + 1),
        };
        let (width, length) =
            self.layout.continued_margin.take().unwrap_or_else(|| margin.bytes().fold((0, 0), measure));
        if code.starts_with('\\') {
            self.layout.continued_margin = (width > 0).then_some((width, length));
            self.offset += margin.len();
            return self.continuation();
        }
        self.layout.is_past_margin = true;
        if code.is_empty() || code.starts_with(['#', '\n', '\r']) {
            return Ok(());
        }
        let levels = &self.layout.indentation;
        let (depth, kept) = (levels.len(), levels.iter().take_while(|level| level.0 <= width).count());
        let (outer_width, outer_length) = levels[..kept].last().copied().unwrap_or_default();
        if kept < depth && outer_width != width {
            let line_end = self.offset + self.rest().find('\n').unwrap_or(self.rest().len());
            let error = self.error(line_end, "unindent does not match any outer indentation level");
            return Err(error.of_kind(ErrorKind::Indentation).with_end_offset(-1));
        }
        let refuse = |kind, message| Err(self.error(self.offset, message).of_kind(kind).with_end_offset(0));
        if width > outer_width && depth == MAX_INDENTATION_DEPTH {
            return refuse(ErrorKind::Indentation, "too many levels of indentation");
        }
        if length.cmp(&outer_length) != width.cmp(&outer_width) {
            return refuse(ErrorKind::Tab, "inconsistent use of tabs and spaces in indentation");
        }
        if width > outer_width {
            self.layout.indentation.push((width, length));
            self.push(TokenKind::Indent, margin.len());
        } else {
            self.offset += margin.len();
            (kept..depth).for_each(|_| self.push(TokenKind::Dedent, 0));
            self.layout.indentation.truncate(kept);
        }
        Ok(())
    }

    fn token(&mut self) -> CompileResult {
        let rest = self.rest();
        match rest.as_bytes() {
            [b'#', ..] => self.push(TokenKind::Comment, rest.find(['\n', '\r']).unwrap_or(rest.len())),
            [b'\n', ..] => self.newline(1),
            [b'\r', b'\n', ..] => self.newline(2),
            [b'\\', ..] => return self.continuation(),
            first => {
                self.layout.has_open_statement = true;
                return match first {
                    [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number(),
                    [b'\'' | b'"', ..] => self.string(""),
                    [b'a'..=b'z' | b'A'..=b'Z' | b'_' | 0x80..=0xFF, ..] => self.name(),
                    _ => self.operator(),
                };
            }
        }
        Ok(())
    }

    fn newline(&mut self, length: usize) {
        let ends_statement = self.brackets.is_empty() && std::mem::take(&mut self.layout.has_open_statement);
        self.push(if ends_statement { TokenKind::Newline } else { TokenKind::BlankLine }, length);
        self.layout.is_past_margin = !self.brackets.is_empty();
    }

    fn continuation(&mut self) -> CompileResult {
        let after = &self.rest()[1..];
        let next_line = after.strip_prefix('\n').or_else(|| after.strip_prefix("\r\n"));
        let Some(next_line) = next_line.or(after.is_empty().then_some("")) else {
            return Err(self.error(self.offset + 1, STRAY_BACKSLASH).of_kind(ErrorKind::Syntax).with_end_offset(0));
        };
        self.offset = self.text.len() - next_line.len();
        self.layout.continuation_end = Some(self.offset);
        Ok(())
    }

    fn number(&mut self) -> CompileResult {
        let length = number::scan(self.text, self.offset, self.is_lenient)?;
        self.push(TokenKind::Number, length);
        Ok(())
    }

    fn name(&mut self) -> CompileResult {
        let rest = self.rest();
        let name =
            &rest[..count_leading(rest, |byte| byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii())];
        if rest[name.len()..].starts_with(['\'', '"']) && self.is_string_prefix(name)? {
            return self.string(name);
        }
        let is_allowed = |index, c| {
            if index == 0 { c == '_' || unicode_ident::is_xid_start(c) } else { unicode_ident::is_xid_continue(c) }
        };
        let checked = if self.is_lenient || name.is_ascii() { "" } else { name };
        match checked.char_indices().find(|&(index, character)| !is_allowed(index, character)) {
            Some((index, character)) => return Err(self.invalid_character(self.offset + index, character)),
            None => self.push(TokenKind::Name, name.len()),
        }
        Ok(())
    }

    fn is_string_prefix(&self, name: &str) -> CompileResult<bool> {
        let has = |letter: &u8| name.bytes().any(|byte| byte.eq_ignore_ascii_case(letter));
        if b"bfrtu".iter().filter(|letter| has(letter)).count() != name.len() {
            return Ok(false);
        }
        let clashes = [b"ub", b"ur", b"uf", b"ut", b"bf", b"bt", b"ft"];
        let Some(clash) = clashes.into_iter().find(|pair| pair.iter().all(has)) else { return Ok(true) };
        let [first, second] = clash.map(char::from);
        let message = format!("'{first}' and '{second}' prefixes are incompatible");
        Err(error_in(self.text, range(self.offset, self.offset + name.len()), message))
    }

    fn open_bracket(&mut self) -> CompileResult {
        if self.brackets.len() == MAX_BRACKET_DEPTH {
            return Err(self.error(self.offset, "too many nested parentheses"));
        }
        self.brackets.push(self.offset);
        Ok(())
    }

    fn invalid_character(&self, offset: usize, character: char) -> Box<CompileError> {
        let code = u32::from(character);
        if character.escape_debug().len() == 1 {
            self.error(offset, format!("invalid character '{character}' (U+{code:04X})"))
        } else {
            self.error(offset, format!("invalid non-printable character U+{code:04X}"))
        }
    }

    fn operator(&mut self) -> CompileResult {
        let rest = self.rest();
        let first = char::from(rest.as_bytes()[0]);
        let open_brackets = self.brackets.len();
        let field_owner =
            self.strings.last_mut().filter(|string| open_brackets == string.outer_brackets + string.fields);
        match (first, field_owner) {
            (':', Some(string)) => {
                string.in_text = true;
                self.push(TokenKind::Operator, 1);
                return Ok(());
            }
            ('}', Some(string)) => {
                (string.fields, string.in_text) = (string.fields - 1, true);
                self.brackets.pop();
            }
            (')' | ']', Some(string)) => {
                let message = format!("{}-string: unmatched '{first}'", string.letter);
                return Err(self.error(self.offset, message));
            }
            (')' | ']' | '}', None) => self.close_bracket(first)?,
            ('(' | '[' | '{', _) => self.open_bracket()?,
            _ if first.is_control() => return Err(self.invalid_character(self.offset, first)),
            _ => {}
        }
        let length = match rest.as_bytes() {
            [b'*', b'*', b'=', ..] | [b'/', b'/', b'=', ..] | [b'>', b'>', b'=', ..] | [b'<', b'<', b'=', ..] => 3,
            [b'.', b'.', b'.', ..] => 3,
            [b'*', b'*', ..] | [b'/', b'/', ..] | [b'<', b'<', ..] | [b'-' | b'>', b'>', ..] => 2,
            [operator, b'=', ..] if b"!%&*+-/:<=>@^|".contains(operator) => 2,
            _ => 1,
        };
        self.push(TokenKind::Operator, length);
        Ok(())
    }

    fn close_bracket(&mut self, closing: char) -> CompileResult {
        let message = match self.brackets.pop().map(|offset| (offset, char::from(self.text.as_bytes()[offset]))) {
            _ if self.is_lenient => return Ok(()),
            None => format!("unmatched '{closing}'"),
            Some((_, opening)) if matches!((opening, closing), ('(', ')') | ('[', ']') | ('{', '}')) => return Ok(()),
            Some((offset, opening)) => {
                let line = self.line_at(offset);
                let place = if line == self.line_at(self.offset) { String::new() } else { format!(" on line {line}") };
                format!("closing parenthesis '{closing}' does not match opening parenthesis '{opening}'{place}")
            }
        };
        Err(self.error(self.offset, message))
    }

    fn string(&mut self, prefix: &str) -> CompileResult {
        let (start, quoted) = (self.offset, &self.rest()[prefix.len()..]);
        let quote = ["'''", "\"\"\"", "'"].into_iter().find(|&quote| quoted.starts_with(quote)).unwrap_or("\"");
        let prefix = prefix.to_ascii_lowercase();
        let Some(letter) = prefix.chars().find(|letter| matches!(letter, 'f' | 't')) else {
            return self.plain_string(prefix.len() + quote.len(), quote);
        };
        if self.strings.len() + 1 >= MAX_NESTED_STRINGS {
            return Err(self.error(start, "too many nested f-strings or t-strings"));
        }
        let (is_raw, outer_brackets) = (prefix.contains('r'), self.brackets.len());
        self.strings.push(OpenString { start, quote, letter, is_raw, outer_brackets, fields: 0, in_text: true });
        self.push(
            if letter == 'f' { TokenKind::FStringStart } else { TokenKind::TStringStart },
            prefix.len() + quote.len(),
        );
        Ok(())
    }

    fn plain_string(&mut self, opening: usize, quote: &str) -> CompileResult {
        let mut length = opening.max(std::mem::take(&mut self.scanned));
        let (rest, mut has_escaped_quote) = (self.rest().as_bytes(), false);
        loop {
            length += match &rest[length..] {
                ahead if ahead.starts_with(quote.as_bytes()) => break,
                [b'\\', b'\r', b'\n', ..] => 3,
                [b'\\', escaped, ..] => {
                    has_escaped_quote |= *escaped == quote.as_bytes()[0];
                    2
                }
                [byte, ..] if *byte != b'\n' || quote.len() == 3 => 1,
                [] if self.is_partial => {
                    self.scanned = length;
                    return Ok(());
                }
                _ => match self.strings.last().filter(|outer| outer.quote == quote) {
                    Some(outer) => {
                        return Err(self.error(self.offset, format!("{}-string: expecting '}}'", outer.letter)));
                    }
                    None => {
                        let mut error = self.unterminated(self.offset, self.offset + length, "", quote);
                        if has_escaped_quote && quote.len() == 1 {
                            error.message += "; perhaps you escaped the end quote?";
                        }
                        return Err(error);
                    }
                },
            };
        }
        self.push(TokenKind::String, length + quote.len());
        Ok(())
    }

    fn unterminated(&self, start: usize, end: usize, prefix: &str, quote: &str) -> Box<CompileError> {
        let style = if quote.len() == 3 { "triple-quoted " } else { "" };
        let line = self.line_at(end.min(self.text.len() - 1));
        let error = self.error(start, format!("unterminated {style}{prefix}string literal (detected at line {line})"));
        if end == self.text.len() { error.incomplete() } else { error }
    }

    /// Reads text up to the next brace or the closing quote, and then that.
    fn interpolated_text(&mut self, mut string: OpenString) -> CompileResult {
        let (letter, length) = (string.letter, self.text_length(&string)?);
        self.scanned = if length == self.rest().len() { length } else { 0 };
        if self.scanned > 0 {
            return Ok(());
        }
        let (middle, end) = match letter {
            'f' => (TokenKind::FStringMiddle, TokenKind::FStringEnd),
            _ => (TokenKind::TStringMiddle, TokenKind::TStringEnd),
        };
        let ahead = &self.rest()[length..];
        if string.fields == 0 && (ahead.starts_with("{{") || ahead.starts_with("}}")) {
            self.push(middle, length + 1);
            self.offset += 1;
            return Ok(());
        }
        if length > 0 || ahead.starts_with('}') && string.fields > 0 {
            self.push(middle, length);
        }
        // The name of a character ends a token, and not the text.
        if !ahead.starts_with(['{', '}']) && !ahead.starts_with(string.quote) {
            return Ok(());
        }
        self.strings.pop();
        match (ahead.as_bytes()[0], string.fields) {
            (b'{', MAX_NESTED_FIELDS..) => {
                return Err(self.error(self.offset, format!("{letter}-string: expressions nested too deeply")));
            }
            (b'{', _) => {
                self.open_bracket()?;
                self.push(TokenKind::Operator, 1);
                string.fields += 1;
            }
            (b'}', 0) => return Err(self.error(self.offset, format!("{letter}-string: single '}}' is not allowed"))),
            (b'}', _) => {}
            (_, 0) => {
                self.push(end, string.quote.len());
                return Ok(());
            }
            _ if self.is_lenient => {
                self.push(end, string.quote.len());
                return Ok(());
            }
            _ => return Err(self.error(self.offset, format!("{letter}-string: expecting '}}', or format specs"))),
        }
        self.strings.push(OpenString { in_text: false, ..string });
        Ok(())
    }

    /// All the rest, if the text goes on in a line that has not been read.
    fn text_length(&self, string: &OpenString) -> CompileResult<usize> {
        let (rest, letter, mut length, mut in_character_name) =
            (self.rest().as_bytes(), string.letter, self.scanned, false);
        loop {
            length += match &rest[length..] {
                ahead if ahead.starts_with(string.quote.as_bytes()) => return Ok(length),
                [] if self.is_partial => return Ok(length),
                [b'}', ..] if in_character_name => return Ok(length + 1),
                [b'{' | b'}', ..] => return Ok(length),
                [b'\\', b'N', b'{', ..] if !string.is_raw => {
                    in_character_name = true;
                    3
                }
                [b'\\', b'\r', b'\n', ..] => 3,
                [b'\\', escaped, ..] if !matches!(escaped, b'{' | b'}') => 2,
                [byte, ..] if *byte != b'\n' || string.quote.len() == 3 => 1,
                [b'\n', ..] if string.fields > 0 => {
                    let rule =
                        format!("newlines are not allowed in format specifiers for single quoted {letter}-strings");
                    return Err(self.error(self.offset + length, format!("{letter}-string: {rule}")));
                }
                _ => {
                    return Err(self.unterminated(
                        string.start,
                        self.offset + length,
                        &format!("{letter}-"),
                        string.quote,
                    ));
                }
            };
        }
    }
}
