//! A tokenizer that divides and faults source exactly as CPython's does.
//!
//! Compiling valid source never runs it: it words lexical errors, and serves the `tokenize` module.

use ruff_text_size::{Ranged, TextRange, TextSize};

use super::number;
use crate::compile::{CompileError, CompileResult, ErrorKind, SourceMap};

const MAX_NESTED_STRINGS: usize = 150;
pub const MAX_NESTED_FIELDS: usize = 3;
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
struct OpenString<'a> {
    start: usize,
    quote: &'a str,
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

pub struct Tokenizer<'a> {
    source: &'a SourceMap<'a>,
    /// Lets through what only the parser would refuse, as the `tokenize` module does.
    is_lenient: bool,
    offset: usize,
    tokens: Vec<Token>,
    /// The width of each level with tabs of 8 columns, and with tabs of 1; the two must agree in order.
    indentation: Vec<(usize, usize)>,
    /// The offsets of the open brackets.
    brackets: Vec<usize>,
    strings: Vec<OpenString<'a>>,
    has_open_statement: bool,
}

pub fn range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

impl<'a> Tokenizer<'a> {
    /// The tokens up to the first error, and that error.
    pub fn run(source: &'a SourceMap<'a>, is_lenient: bool) -> (Vec<Token>, Option<Box<CompileError>>) {
        let mut tokenizer = Tokenizer {
            source,
            is_lenient,
            offset: if source.text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 },
            tokens: Vec::new(),
            indentation: vec![(0, 0)],
            brackets: Vec::new(),
            strings: Vec::new(),
            has_open_statement: false,
        };
        let error = tokenizer.all().err();
        (tokenizer.tokens, error)
    }

    fn rest(&self) -> &'a str {
        &self.source.text[self.offset..]
    }

    fn push(&mut self, kind: TokenKind, length: usize) {
        self.tokens.push(Token { kind, range: range(self.offset, self.offset + length) });
        self.offset += length;
    }

    fn error(&self, offset: usize, message: impl Into<String>) -> Box<CompileError> {
        self.source.error(range(offset, offset), message)
    }

    fn line_at(&self, offset: usize) -> u32 {
        self.source.line(TextSize::new(offset as u32))
    }

    fn all(&mut self) -> CompileResult {
        self.start_line()?;
        loop {
            if let Some(string) = self.strings.last().filter(|string| string.in_text) {
                self.interpolated_text(string.clone())?;
                continue;
            }
            self.offset = self.source.text.len() - self.rest().trim_start_matches([' ', '\t', '\x0c']).len();
            if self.rest().is_empty() {
                return self.finish();
            }
            self.token()?;
        }
    }

    fn finish(&mut self) -> CompileResult {
        if let Some(&open) = self.brackets.last() {
            return Err(self
                .error(open, format!("'{}' was never closed", &self.source.text[open..=open]))
                .incomplete());
        }
        if self.has_open_statement {
            self.push(TokenKind::Newline, 0);
        } else if !self.source.text.is_empty() && !self.source.text.ends_with('\n') {
            self.push(TokenKind::BlankLine, 0);
        }
        (1..self.indentation.len()).for_each(|_| self.push(TokenKind::Dedent, 0));
        self.push(TokenKind::End, 0);
        Ok(())
    }

    fn start_line(&mut self) -> CompileResult {
        let code = self.rest().trim_start_matches([' ', '\t', '\x0c']);
        let margin = &self.rest()[..self.rest().len() - code.len()];
        if code.is_empty() || code.starts_with(['#', '\n', '\r']) {
            return Ok(());
        }
        let counted = margin.rsplit('\x0c').next().unwrap_or(margin);
        let advance = |column, byte| if byte == b'\t' { (column / TAB_WIDTH + 1) * TAB_WIDTH } else { column + 1 };
        let (width, length) = (counted.bytes().fold(0, advance), counted.len());
        let kept = self.indentation.iter().take_while(|level| level.0 <= width).count();
        let (outer_width, outer_length) = self.indentation[kept - 1];
        if kept < self.indentation.len() && outer_width != width {
            let line_end = self.offset + self.rest().find('\n').unwrap_or(self.rest().len());
            let error = self.error(line_end, "unindent does not match any outer indentation level");
            return Err(error.of_kind(ErrorKind::Indentation));
        }
        if length.cmp(&outer_length) != width.cmp(&outer_width) {
            return Err(self
                .error(self.offset, "inconsistent use of tabs and spaces in indentation")
                .of_kind(ErrorKind::Tab));
        }
        if width > outer_width {
            self.indentation.push((width, length));
            self.push(TokenKind::Indent, margin.len());
        } else {
            self.offset += margin.len();
            (kept..self.indentation.len()).for_each(|_| self.push(TokenKind::Dedent, 0));
            self.indentation.truncate(kept);
        }
        Ok(())
    }

    fn token(&mut self) -> CompileResult {
        let rest = self.rest();
        match rest.as_bytes() {
            [b'#', ..] => self.push(TokenKind::Comment, rest.find(['\n', '\r']).unwrap_or(rest.len())),
            [b'\n', ..] => return self.newline(1),
            [b'\r', b'\n', ..] => return self.newline(2),
            [b'\\', ..] => return self.continuation(),
            first => {
                self.has_open_statement = true;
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

    fn newline(&mut self, length: usize) -> CompileResult {
        let ends_statement = self.brackets.is_empty() && std::mem::take(&mut self.has_open_statement);
        self.push(if ends_statement { TokenKind::Newline } else { TokenKind::BlankLine }, length);
        if self.brackets.is_empty() { self.start_line() } else { Ok(()) }
    }

    fn continuation(&mut self) -> CompileResult {
        let after = &self.rest()[1..];
        match after.strip_prefix('\n').or_else(|| after.strip_prefix("\r\n")).or(after.is_empty().then_some("")) {
            None => return Err(self.error(self.offset + 1, STRAY_BACKSLASH)),
            Some("") if self.brackets.is_empty() => {
                return Err(self.error(self.offset + 1, "unexpected EOF while parsing").incomplete());
            }
            Some(next_line) => self.offset = self.source.text.len() - next_line.len(),
        }
        Ok(())
    }

    fn number(&mut self) -> CompileResult {
        let length = number::scan(self.source, self.offset, self.is_lenient)?;
        self.push(TokenKind::Number, length);
        Ok(())
    }

    fn name(&mut self) -> CompileResult {
        let rest = self.rest();
        let name = rest.split(|c: char| c.is_ascii() && !c.is_ascii_alphanumeric() && c != '_').next().unwrap_or(rest);
        let prefixes = ["r", "u", "b", "f", "t", "rb", "br", "rf", "fr", "rt", "tr"];
        if rest[name.len()..].starts_with(['\'', '"'])
            && prefixes.iter().any(|prefix| name.eq_ignore_ascii_case(prefix))
        {
            return self.string(name);
        }
        let is_allowed = |index, c| {
            if index == 0 { c == '_' || unicode_ident::is_xid_start(c) } else { unicode_ident::is_xid_continue(c) }
        };
        match name.char_indices().find(|&(index, character)| !self.is_lenient && !is_allowed(index, character)) {
            Some((index, character)) => return Err(self.invalid_character(self.offset + index, character)),
            None => self.push(TokenKind::Name, name.len()),
        }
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
        const LONG: &str = "**= //= >>= <<= ... != %= &= ** *= += -= -> // /= := << <= <> == >= >> @= ^= |=";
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
            ('(' | '[' | '{', _) => self.brackets.push(self.offset),
            _ if first.is_control() => return Err(self.invalid_character(self.offset, first)),
            _ => {}
        }
        let may_be_long = rest.as_bytes().get(1).is_some_and(|second| b"*/<>=.".contains(second));
        let long = may_be_long.then(|| LONG.split(' ').find(|operator| rest.starts_with(operator))).flatten();
        self.push(TokenKind::Operator, long.map_or(1, str::len));
        Ok(())
    }

    fn close_bracket(&mut self, closing: char) -> CompileResult {
        let message = match self.brackets.pop().map(|offset| (offset, char::from(self.source.text.as_bytes()[offset])))
        {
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
        let quote = &quoted[..if quoted.starts_with("'''") || quoted.starts_with("\"\"\"") { 3 } else { 1 }];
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

    fn plain_string(&mut self, mut length: usize, quote: &str) -> CompileResult {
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
        let line = self.line_at(end.min(self.source.text.len() - 1));
        let error = self.error(start, format!("unterminated {style}{prefix}string literal (detected at line {line})"));
        if end == self.source.text.len() { error.incomplete() } else { error }
    }

    /// Reads text up to the next brace or the closing quote, and then that.
    fn interpolated_text(&mut self, mut string: OpenString<'a>) -> CompileResult {
        let (letter, length) = (string.letter, self.text_length(&string)?);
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
        self.strings.pop();
        match (ahead.as_bytes()[0], string.fields) {
            (b'{', MAX_NESTED_FIELDS..) => {
                return Err(self.error(self.offset, format!("{letter}-string: expressions nested too deeply")));
            }
            (b'{', _) => {
                self.brackets.push(self.offset);
                self.push(TokenKind::Operator, 1);
                string.fields += 1;
            }
            (b'}', 0) => return Err(self.error(self.offset, format!("{letter}-string: single '}}' is not allowed"))),
            (b'}', _) => {}
            (_, 0) => {
                self.push(end, string.quote.len());
                return Ok(());
            }
            _ => return Err(self.error(self.offset, format!("{letter}-string: expecting '}}', or format specs"))),
        }
        self.strings.push(OpenString { in_text: false, ..string });
        Ok(())
    }

    fn text_length(&self, string: &OpenString) -> CompileResult<usize> {
        let (rest, letter, mut length, mut in_character_name) = (self.rest().as_bytes(), string.letter, 0, false);
        loop {
            length += match &rest[length..] {
                ahead if ahead.starts_with(string.quote.as_bytes()) => return Ok(length),
                [b'}', ..] if std::mem::take(&mut in_character_name) => 1,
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
