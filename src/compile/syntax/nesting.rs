//! Finds where source nests beyond the reach of CPython's parser, before ours spends a kilobyte of stack on each level.

use super::depth;
use super::tokenizer::{TokenKind, Tokenizer};
use crate::compile::{CompileError, ErrorKind, Position};

/// The most rules that CPython's parser can be inside.
const MAX_RULES: usize = 6000;
/// Recursion this deep costs the parser only a few megabytes.
const AFFORDABLE_DEPTH: usize = 10_000;
/// Enough of the source after a lexical error for the parser to make sense of what is before it.
const CONTEXT_LENGTH: usize = 2000;

/// Why the source is refused, unless there is a syntax error before that.
pub struct Refusal {
    pub error: Box<CompileError>,
    /// An error from here on is of no account.
    pub offset: usize,
    /// How much of the source is worth parsing.
    pub length: usize,
}

/// Counts all that could open a level, which is far quicker than [`find_refusal`].
pub fn may_be_costly(text: &str) -> bool {
    if text.len() <= AFFORDABLE_DEPTH {
        return false;
    }
    let signs = text.bytes().filter(|byte| matches!(byte, b'-' | b'+' | b'~' | b'*' | b'(' | b'[' | b'{' | b':'));
    let words = ["not", "if", "await", "yield", "async", "lambda"];
    let words = words.map(|word| memchr::memmem::find_iter(text.as_bytes(), word).count());
    signs.count() + words.iter().sum::<usize>() > AFFORDABLE_DEPTH
}

pub fn find_refusal(text: &str) -> Option<Refusal> {
    let (mut tokenizer, mut gauge) = (Tokenizer::new(text, false), Gauge::default());
    loop {
        let token = match tokenizer.next_token() {
            Ok(token) => token?,
            Err(error) => {
                let length = text.floor_char_boundary(tokenizer.offset() + CONTEXT_LENGTH);
                return Some(Refusal { error, offset: text.len() + 1, length });
            }
        };
        gauge.read(token.kind, &text[token.range]);
        let error = if gauge.level.depth() > MAX_RULES {
            let message = "Parser stack overflowed - Python source too complex to parse";
            CompileError::new(ErrorKind::Complexity, message, Position::default())
        } else if gauge.level.chain_length > depth::MAX_EXPRESSION_DEPTH {
            depth::error()
        } else {
            continue;
        };
        return Some(Refusal { error, offset: token.range.start().into(), length: token.range.end().into() });
    }
}

/// The rules that are open in one pair of brackets, or in the parameters of a lambda, by what closes them.
#[derive(Clone, Copy, Default)]
struct Level {
    outer: usize,
    is_parameter_list: bool,
    /// Lambdas and conditional expressions, which last to the end of the item.
    loose: usize,
    /// Each `not` lasts to the next `and`, `or` or `if`.
    negations: usize,
    /// Signs and powers last to the next operator.
    tight: usize,
    /// The loosest operators that group to the left. They open no rules, but each deepens the tree.
    chain_precedence: usize,
    chain_length: usize,
}

impl Level {
    /// Takes what follows an operand.
    fn extend_chain(&mut self, operator: &str) {
        let precedence = match operator {
            "." | "(" | "[" => 7,
            "*" | "/" | "//" | "%" | "@" => 6,
            "+" | "-" => 5,
            "<<" | ">>" => 4,
            "&" => 3,
            "^" => 2,
            // Not `|`, which in a pattern makes a flat list.
            _ => {
                self.chain_length = 0;
                return;
            }
        };
        if self.chain_length == 0 || precedence < self.chain_precedence {
            (self.chain_precedence, self.chain_length) = (precedence, 0);
        }
        self.chain_length += usize::from(precedence == self.chain_precedence);
    }

    fn depth(&self) -> usize {
        self.outer + self.loose + self.negations + self.tight
    }
}

/// Never counts more rules than CPython does.
#[derive(Default)]
struct Gauge {
    level: Level,
    enclosing: Vec<Level>,
    expects_operator: bool,
}

impl Gauge {
    fn read(&mut self, kind: TokenKind, spelling: &str) {
        use TokenKind::{BlankLine, Comment, FStringMiddle, Name, Newline, Operator, TStringMiddle};
        match kind {
            Comment | BlankLine | FStringMiddle | TStringMiddle => {}
            Name | Operator => self.expects_operator = self.read_word(spelling),
            Newline => *self = Gauge::default(),
            _ => self.expects_operator = true,
        }
    }

    /// Returns whether it ends an operand.
    fn read_word(&mut self, word: &str) -> bool {
        let level = &mut self.level;
        if self.expects_operator {
            level.extend_chain(word);
        }
        match word {
            "(" | "[" | "{" | "lambda" => {
                let inner = Level { outer: level.depth() + 1, is_parameter_list: word == "lambda", ..<_>::default() };
                self.enclosing.push(std::mem::replace(level, inner));
            }
            ")" | "]" | "}" => {
                *level = self.enclosing.pop().unwrap_or_default();
                return true;
            }
            ":" if level.is_parameter_list => {
                *level = self.enclosing.pop().unwrap_or_default();
                level.loose += 2;
            }
            "," | ":" | ";" | "=" | "for" => (level.loose, level.negations, level.tight) = (0, 0, 0),
            "else" | "yield" | "async" | ":=" => level.loose += 1,
            "and" | "or" | "if" => (level.negations, level.tight) = (0, 0),
            "**" => level.tight += 2,
            "not" if !self.expects_operator => level.negations += 1,
            "-" | "+" | "~" | "*" | "await" if !self.expects_operator => level.tight += 1,
            "." => {}
            "not" | "in" => level.tight = 0,
            // As if it were an operand, so that a `not` after it is no prefix.
            "is" => {
                level.tight = 0;
                return true;
            }
            _ if word == "..." || !word.starts_with(|first: char| first.is_ascii_punctuation() && first != '_') => {
                return true;
            }
            _ => level.tight = 0,
        }
        false
    }
}
