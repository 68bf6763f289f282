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
    /// It nests more deeply than CPython's parser has room for, which is a `MemoryError`; there is no position.
    Complexity,
}

/// Why the source does not compile.
#[derive(Clone, Debug)]
pub struct CompileError {
    pub kind: ErrorKind,
    pub message: String,
    pub position: Position,
    /// More input could still make the source valid, as at an interactive prompt.
    pub is_incomplete: bool,
    /// What Python sees in place of the columns of `position`. CPython has 0 or -1 where it knows none.
    pub offset: Option<i32>,
    pub end_offset: Option<i32>,
}

impl CompileError {
    pub fn new(kind: ErrorKind, message: impl Into<String>, position: Position) -> Box<Self> {
        Box::new(Self { kind, message: message.into(), position, is_incomplete: false, offset: None, end_offset: None })
    }

    pub fn with_offset(mut self: Box<Self>, offset: i32) -> Box<Self> {
        self.offset = Some(offset);
        self
    }

    pub fn with_end_offset(mut self: Box<Self>, end_offset: i32) -> Box<Self> {
        self.end_offset = Some(end_offset);
        self
    }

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
