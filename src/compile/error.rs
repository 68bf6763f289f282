//! Errors and warnings about the source, as data.

use super::unit::Position;

pub type CompileResult<T = ()> = Result<T, Box<CompileError>>;

/// The Python exception class that a [`CompileError`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    Syntax,
    /// A `SyntaxError` found by the tokenizer.
    Lexical,
    Indentation,
    Tab,
    /// The source nests too deeply; there is no position.
    Recursion,
}

/// Why the source does not compile.
#[derive(Clone, Debug)]
pub struct CompileError {
    pub kind: ErrorKind,
    pub message: String,
    pub position: Position,
    /// More input could still make the source valid, as at an interactive prompt.
    pub is_incomplete: bool,
}

impl CompileError {
    pub fn of_kind(mut self: Box<Self>, kind: ErrorKind) -> Box<Self> {
        self.kind = kind;
        self
    }

    pub fn incomplete(mut self: Box<Self>) -> Box<Self> {
        self.is_incomplete = true;
        self
    }
}

/// A `SyntaxWarning`.
#[derive(Clone, Debug)]
pub struct Warning {
    pub message: String,
    pub position: Position,
}
