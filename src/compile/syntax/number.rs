//! The spelling of numbers, and CPython's messages for those that are misspelt.

use super::tokenizer::{error_in, range};
use crate::compile::{CompileError, CompileResult};

/// What messages call the number that `spelling` starts, and its radix.
pub fn kind(spelling: &str) -> (&'static str, u32) {
    match spelling.as_bytes() {
        [b'0', b'x' | b'X', ..] => ("hexadecimal", 16),
        [b'0', b'o' | b'O', ..] => ("octal", 8),
        [b'0', b'b' | b'B', ..] => ("binary", 2),
        [.., b'j' | b'J'] => ("imaginary", 10),
        _ => ("decimal", 10),
    }
}

/// Whether `rest`, which follows a number at once, starts with a keyword that may do so.
pub fn starts_with_keyword(rest: &str) -> bool {
    let word = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or(rest);
    ["and", "else", "for", "not", "or"].contains(&word)
        || ["if", "in", "is"].iter().any(|start| word.starts_with(start))
}

/// The length of the number at `start`.
pub fn scan(text: &str, start: usize, is_lenient: bool) -> CompileResult<usize> {
    let mut scanner = Scanner { text, start, end: start };
    match text.get(start..start + 2).map_or(10, |prefix| kind(prefix).1) {
        10 => scanner.decimal(is_lenient)?,
        radix => scanner.prefixed(radix)?,
    }
    if !is_lenient && scanner.peek().is_ascii_alphabetic() && !starts_with_keyword(&text[scanner.end..]) {
        return Err(scanner.invalid());
    }
    Ok(scanner.end - start)
}

struct Scanner<'a> {
    text: &'a str,
    start: usize,
    end: usize,
}

impl Scanner<'_> {
    fn spelling(&self) -> &str {
        &self.text[self.start..self.end]
    }

    fn peek(&self) -> char {
        self.text.as_bytes().get(self.end).map_or(' ', |&byte| byte.into())
    }

    fn accept(&mut self, characters: &str) -> bool {
        let is_next = characters.contains(self.peek());
        self.end += usize::from(is_next);
        is_next
    }

    fn invalid(&self) -> Box<CompileError> {
        let ((name, _), next) = (kind(self.spelling()), self.peek());
        if next.is_ascii_digit() {
            return error_in(self.text, range(self.end, self.end), format!("invalid digit '{next}' in {name} literal"));
        }
        error_in(self.text, range(self.end - 1, self.end - 1), format!("invalid {name} literal"))
    }

    /// One or more digits, with single underscores between.
    fn digits(&mut self, radix: u32) -> CompileResult {
        loop {
            if !self.peek().is_digit(radix) {
                return Err(self.invalid());
            }
            while self.peek().is_digit(radix) {
                self.end += 1;
            }
            if !self.accept("_") {
                return Ok(());
            }
        }
    }

    fn optional_digits(&mut self) -> CompileResult {
        if self.peek().is_ascii_digit() { self.digits(10) } else { Ok(()) }
    }

    fn prefixed(&mut self, radix: u32) -> CompileResult {
        self.end += 2;
        self.accept("_");
        self.digits(radix)?;
        if self.peek().is_ascii_digit() { Err(self.invalid()) } else { Ok(()) }
    }

    fn decimal(&mut self, is_lenient: bool) -> CompileResult {
        self.optional_digits()?;
        let integer_end = self.end;
        if self.accept(".") {
            self.optional_digits()?;
        }
        if let [b'e' | b'E', b'+' | b'-' | b'0'..=b'9', ..] = self.text.as_bytes()[self.end..] {
            self.end += 1;
            self.accept("+-");
            self.digits(10)?;
        }
        self.accept("jJ");
        let zeros = self.spelling().len() - self.spelling().trim_start_matches(['0', '_']).len();
        if !is_lenient && self.end == integer_end && (1..self.spelling().len()).contains(&zeros) {
            let message =
                "leading zeros in decimal integer literals are not permitted; use an 0o prefix for octal integers";
            return Err(error_in(self.text, range(self.start, self.start + zeros), message));
        }
        Ok(())
    }
}
