//! The limits and warnings of CPython's tokenizer, which the parser does not have.

use ruff_python_ast::helpers::is_compound_statement;
use ruff_python_ast::token::{Token, TokenKind};
use ruff_python_ast::{Mod, StringFlags};
use ruff_python_parser::Parsed;
use ruff_text_size::{Ranged, TextRange, TextSize};

use super::number;
use super::tokenizer::{MAX_BRACKET_DEPTH, MAX_INDENTATION_DEPTH, MAX_NESTED_FIELDS, Tokenizer};
use crate::compile::{CompileResult, ErrorKind, Options, SourceMap, Warning};

const MAX_DECIMAL_DIGITS: usize = 4300;

/// Returns the number of tokens in the longest logical line.
pub fn check(
    tokens: &[Token],
    source: &SourceMap,
    options: Options,
    warnings: &mut Vec<Warning>,
) -> CompileResult<usize> {
    let (mut brackets, mut indentation, mut line_start, mut longest) = (0usize, 0usize, 0, 0);
    let max_digits = options.max_decimal_digits.unwrap_or(MAX_DECIMAL_DIGITS);
    let (mut open_strings, mut may_be_too_deep) = (0, false);
    for (index, token) in tokens.iter().enumerate() {
        match token.kind() {
            TokenKind::Lpar | TokenKind::Lsqb | TokenKind::Lbrace => brackets += 1,
            TokenKind::Rpar | TokenKind::Rsqb | TokenKind::Rbrace => brackets = brackets.saturating_sub(1),
            TokenKind::FStringStart | TokenKind::TStringStart => open_strings += 1,
            TokenKind::FStringEnd | TokenKind::TStringEnd => open_strings -= 1,
            TokenKind::Indent => indentation += 1,
            TokenKind::Dedent => indentation = indentation.saturating_sub(1),
            TokenKind::Newline => (longest, line_start) = (longest.max(index - line_start), index),
            TokenKind::Yield => check_after_yield(&tokens[index + 1..], source)?,
            TokenKind::Int | TokenKind::Float | TokenKind::Complex => {
                check_number(token, source, max_digits, warnings)?
            }
            TokenKind::String | TokenKind::FStringMiddle | TokenKind::TStringMiddle => {
                warnings.extend(invalid_escape(token, source));
            }
            _ => {}
        }
        may_be_too_deep |= brackets > MAX_BRACKET_DEPTH
            || indentation > MAX_INDENTATION_DEPTH
            || open_strings > 0 && brackets > MAX_NESTED_FIELDS && token.kind() == TokenKind::Lbrace;
    }
    // Only the full tokenizer knows which braces nest replacement fields.
    if may_be_too_deep && let Some(error) = Tokenizer::first_error(source.text) {
        return Err(error);
    }
    Ok(longest.max(tokens.len() - line_start))
}

/// The parser would take a bare `yield` for an operand, or for the first item of a tuple.
fn check_after_yield(rest: &[Token], source: &SourceMap) -> CompileResult {
    use TokenKind::{And, Async, Comma, Dot, EqEqual, For, Greater, GreaterEqual, If, In, Is, Less, LessEqual, Minus};
    use TokenKind::{NotEqual, Or, Plus, Star};
    let is_infix = |kind: TokenKind| {
        matches!(kind, Comma | Dot | And | Or | If | In | Is | For | Async)
            || matches!(kind, EqEqual | NotEqual | Less | LessEqual | Greater | GreaterEqual)
            || kind.as_binary_operator().is_some() && !matches!(kind, Plus | Minus | Star)
    };
    match rest.iter().find(|token| !token.kind().is_trivia()) {
        Some(token) if is_infix(token.kind()) => Err(source.error(token, "invalid syntax")),
        _ => Ok(()),
    }
}

fn check_number(token: &Token, source: &SourceMap, max_digits: usize, warnings: &mut Vec<Warning>) -> CompileResult {
    let (spelling, rest) = (source.slice(token), &source.text[token.end().to_usize()..]);
    if rest.starts_with(|c: char| c.is_ascii_alphabetic()) {
        let message = format!("invalid {} literal", number::kind(spelling).0);
        if !number::starts_with_keyword(rest) {
            return Err(source
                .error(TextRange::empty(token.end() - TextSize::new(1)), message)
                .of_kind(ErrorKind::Lexical));
        }
        warnings.push(source.warning(token, message));
    }
    if (1..spelling.len()).contains(&max_digits)
        && token.kind() == TokenKind::Int
        && number::kind(spelling).0 == "decimal"
    {
        let digits = spelling.trim_start_matches(['0', '_']).bytes().filter(u8::is_ascii_digit).count();
        if digits > max_digits {
            let message = format!(
                "Exceeds the limit ({max_digits} digits) for integer string conversion: value has {digits} \
                 digits; use sys.set_int_max_str_digits() to increase the limit - Consider hexadecimal for huge \
                 integer literals to avoid decimal conversion limits."
            );
            return Err(source.error(token, message).with_offset(0).with_end_offset(0));
        }
    }
    Ok(())
}

/// A warning about the first escape in a string that means nothing.
fn invalid_escape(token: &Token, source: &SourceMap) -> Option<Warning> {
    let flags = token.string_flags().filter(|flags| !flags.prefix().is_raw())?;
    let (spelling, mut offset) = (source.slice(token), 0);
    loop {
        offset += memchr::memchr(b'\\', spelling.as_bytes().get(offset..)?)?;
        let start = token.start() + TextSize::new(offset as u32);
        let rest = &source.text[start.to_usize() + 1..];
        let (length, kind) = match rest.as_bytes() {
            [b'4'..=b'7', b'0'..=b'7', b'0'..=b'7', ..] => (3, "octal escape"),
            [b'u' | b'U' | b'N', ..] if flags.is_byte_string() => (1, "escape"),
            [first, ..] if first.is_ascii() && !b"\n\\'\"abfnrtvxuUN01234567".contains(first) => (1, "escape"),
            _ => {
                offset += 2;
                continue;
            }
        };
        let escape = &rest[..length];
        let message = format!(
            "\"\\{escape}\" is an invalid {kind} sequence. Such sequences will not work in the future. \
             Did you mean \"\\\\{escape}\"? A raw string is also an option."
        );
        return Some(source.warning(TextRange::at(start, TextSize::new(2)), message));
    }
}

/// Interactive input is one compound statement, or one line of simple ones.
pub fn check_single_statement(parsed: &Parsed<Mod>, source: &SourceMap, needs_blank_line: bool) -> CompileResult {
    let Mod::Module(module) = parsed.syntax() else { return Ok(()) };
    let incomplete = || source.error(TextRange::empty(TextSize::of(source.text)), "invalid syntax").incomplete();
    let (Some(first), Some(last)) = (module.body.first(), module.body.last()) else { return Err(incomplete()) };
    let is_separator = |token: &&Token| token.kind() == TokenKind::Newline && token.start() >= first.end();
    match parsed.tokens().iter().find(is_separator).filter(|newline| newline.start() < last.start()) {
        Some(newline) => {
            let message = "multiple statements found while compiling a single statement";
            Err(source.error(TextRange::empty(newline.start()), message))
        }
        None if needs_blank_line && is_compound_statement(first) && !source.text.ends_with('\n') => Err(incomplete()),
        None => Ok(()),
    }
}
