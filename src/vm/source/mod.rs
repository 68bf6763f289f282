//! From source text to code objects, with the compiler's errors and warnings made into Python's.

mod encoding;

use super::Code;
pub use crate::compile::Mode as SourceMode;
use crate::compile::syntax::{self, Tree};
use crate::compile::{self, CompileError, CompileResult, ErrorKind, Position, SourceMap, Warning};
use crate::prelude::*;

/// One run of the compiler.
pub struct Compilation<'a> {
    pub filename: &'a Ref<Str>,
    pub options: compile::Options,
    /// Source that merely stops short raises `_IncompleteInputError`.
    pub reports_incomplete_input: bool,
}

impl Vm {
    /// Compiles at the interpreter's level of `-O`, with no future flags inherited.
    pub fn compile_text(&self, source: &str, filename: &Ref<Str>, mode: SourceMode) -> PyResult<Ref<Code>> {
        Compilation::new(self, filename, mode).compile(self, source)
    }

    /// Decodes a source file by its byte-order mark or coding line, and compiles it.
    pub fn compile_bytes(&self, source: &[u8], filename: &Ref<Str>, mode: SourceMode) -> PyResult<Ref<Code>> {
        self.compile_text(&self.decode_source(source, filename)?, filename, mode)
    }

    /// Whether the REPL should ask for another line. `source` is the lines so far, with no newline after the last.
    pub fn is_incomplete_input(&self, source: &str) -> bool {
        let options = compile::Options { mode: SourceMode::Single, needs_blank_line: true, ..<_>::default() };
        let has_code = source.lines().any(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#'));
        let parse = |text: &str| syntax::parse(&SourceMap::new(text), options, &mut Vec::new()).map(drop);
        has_code && parse(source).is_err() && parse(&format!("{source}\n")).map_or_else(|e| e.is_incomplete, |()| true)
    }
}

impl<'a> Compilation<'a> {
    pub fn new(vm: &Vm, filename: &'a Ref<Str>, mode: SourceMode) -> Compilation<'a> {
        let options = compile::Options { mode, optimize: vm.options.optimize, ..<_>::default() };
        Compilation { filename, options, reports_incomplete_input: false }
    }

    pub fn compile(&self, vm: &Vm, text: &str) -> PyResult<Ref<Code>> {
        self.with_tree(vm, text, |tree, source| self.compile_tree(vm, tree, source))
    }

    /// Parses `text`, and passes the result to `consume`.
    pub fn with_tree<T>(
        &self,
        vm: &Vm,
        text: &str,
        consume: impl FnOnce(&Tree, &SourceMap) -> PyResult<T>,
    ) -> PyResult<T> {
        let text = syntax::normalize_newlines(text);
        let source = SourceMap::new(&text);
        let tree = self.run_stage(vm, &source, || true, |warnings| syntax::parse(&source, self.options, warnings))?;
        consume(&tree, &source)
    }

    pub fn compile_tree(&self, vm: &Vm, tree: &Tree, source: &SourceMap) -> PyResult<Ref<Code>> {
        // Past parsing, CPython quotes the line only if it can read it from the file.
        let is_file = || !self.filename.as_bytes().starts_with(b"<");
        let compile = |warnings: &mut _| compile::compile_tree(tree.root(), source, self.options, warnings);
        Code::from_unit(vm, self.run_stage(vm, source, is_file, compile)?, self.filename)
    }

    fn run_stage<T>(
        &self,
        vm: &Vm,
        source: &SourceMap,
        quotes_line: impl Fn() -> bool,
        stage: impl FnOnce(&mut Vec<Warning>) -> CompileResult<T>,
    ) -> PyResult<T> {
        let mut warnings = Vec::new();
        let outcome = stage(&mut warnings);
        for warning in warnings {
            if vm.catch(Exc::SyntaxWarning, self.warn(vm, &warning))?.is_none() {
                let message = warning.message.replace("Such sequences will not work in the future. ", "");
                let details = details(self.filename, warning.position, source, quotes_line().then_some("\n"));
                return Err(PyErr::with_arguments(Exc::SyntaxError, Tuple::of([message.into(), details])));
            }
        }
        outcome.map_err(|error| self.python_error(*error, source, quotes_line()))
    }

    fn warn(&self, vm: &Vm, warning: &Warning) -> PyResult<()> {
        vm.warn_at(Exc::SyntaxWarning, &warning.message, self.filename, warning.position.line)
    }

    pub fn python_error(&self, error: CompileError, source: &SourceMap, quotes_line: bool) -> PyErr {
        let class = match error.kind {
            ErrorKind::Syntax | ErrorKind::Lexical => Exc::SyntaxError,
            ErrorKind::Indentation => Exc::IndentationError,
            ErrorKind::Tab => Exc::TabError,
            ErrorKind::Recursion => return PyErr::new(Exc::RecursionError, error.message),
        };
        // CPython's parser quotes a line with its newline, which it supplies if a module lacks one.
        let is_last_line = source.line_start(error.position.line + 1).to_usize() == source.text.len();
        let lacks_newline = self.options.mode != SourceMode::Exec && is_last_line && !source.text.ends_with('\n');
        let ending = if error.kind == ErrorKind::Lexical || lacks_newline { "" } else { "\n" };
        let details = details(self.filename, error.position, source, quotes_line.then_some(ending));
        if error.is_incomplete && self.reports_incomplete_input {
            return PyErr::with_arguments(Exc::_IncompleteInputError, Tuple::of(["incomplete input".into(), details]));
        }
        PyErr::with_arguments(class, Tuple::of([error.message.into(), details]))
    }
}

/// The second argument of a SyntaxError, whose offsets count characters from 1.
/// The line is quoted only if it is given an `ending`.
fn details(filename: &Ref<Str>, position: Position, source: &SourceMap, ending: Option<&str>) -> Value {
    let offset = |line, column: u32| {
        let before = source.line_text(line).bytes().take(column as usize);
        column as usize + 1 - before.filter(|byte| (0x80..0xC0).contains(byte)).count()
    };
    let line = source.line_text(position.line);
    Value::tuple([
        filename.to_value(),
        position.line.into(),
        offset(position.line, position.column).into(),
        ending.filter(|_| !source.text.is_empty()).map(|ending| [line, ending].concat()).into(),
        position.end_line.into(),
        offset(position.end_line, position.end_column).into(),
    ])
}
