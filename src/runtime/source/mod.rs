//! From source text to code objects, with the compiler's errors and warnings made into Python's.

pub mod encoding;

use super::Code;
pub use crate::compile::Mode as SourceMode;
use crate::compile::syntax::{self, Tree};
use crate::compile::{self, CompileError, CompileResult, ErrorKind, SourceMap, Warning};
use crate::prelude::*;
use crate::runtime::digit_limit;
use crate::runtime::warnings;

/// One run of the compiler.
pub struct Compilation<'a> {
    pub filename: &'a Ref<Str>,
    pub options: compile::Options,
    /// Source that merely stops short raises `_IncompleteInputError`.
    pub reports_incomplete_input: bool,
}

/// The two report their errors a little differently, as CPython's do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Parsing,
    Compiling,
}

/// Compiles at the interpreter's level of `-O`, with no future flags inherited.
pub fn compile_text(vm: &Vm, source: &str, filename: &Ref<Str>, mode: SourceMode) -> PyResult<Ref<Code>> {
    Compilation::new(vm, filename, mode).compile(vm, source)
}

/// Decodes a source file by its byte-order mark or coding line, and compiles it.
pub fn compile_bytes(vm: &Vm, source: &[u8], filename: &Ref<Str>, mode: SourceMode) -> PyResult<Ref<Code>> {
    compile_text(vm, &encoding::decode_source(vm, source, filename)?, filename, mode)
}

/// Whether the REPL should ask for another line. `source` is the lines so far, with no newline after the last.
pub fn is_incomplete_input(source: &str) -> bool {
    let options = compile::Options { mode: SourceMode::Single, needs_blank_line: true, ..<_>::default() };
    let has_code = source.lines().any(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#'));
    let parse = |text: &str| syntax::parse(&SourceMap::new(text), options, &mut Vec::new()).map(drop);
    has_code && parse(source).is_err() && parse(&format!("{source}\n")).map_or_else(|e| e.is_incomplete, |()| true)
}

impl<'a> Compilation<'a> {
    pub fn new(vm: &Vm, filename: &'a Ref<Str>, mode: SourceMode) -> Compilation<'a> {
        let options = compile::Options {
            mode,
            optimize: vm.options.optimize,
            max_decimal_digits: Some(digit_limit::max_str_digits(vm)),
            ..<_>::default()
        };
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
        let tree =
            self.run_stage(vm, &source, Stage::Parsing, |warnings| syntax::parse(&source, self.options, warnings))?;
        consume(&tree, &source)
    }

    pub fn compile_tree(&self, vm: &Vm, tree: &Tree, source: &SourceMap) -> PyResult<Ref<Code>> {
        let compile = |warnings: &mut _| compile::compile_tree(tree.root(), source, self.options, warnings);
        Code::from_unit(vm, self.run_stage(vm, source, Stage::Compiling, compile)?, self.filename)
    }

    fn run_stage<T>(
        &self,
        vm: &Vm,
        source: &SourceMap,
        stage: Stage,
        run: impl FnOnce(&mut Vec<Warning>) -> CompileResult<T>,
    ) -> PyResult<T> {
        let mut warnings = Vec::new();
        let outcome = run(&mut warnings);
        for warning in warnings {
            if vm.catch(Exc::SyntaxWarning, self.warn(vm, &warning))?.is_none() {
                let message = warning.message.replace("Such sequences will not work in the future. ", "");
                let error = CompileError::new(ErrorKind::Syntax, message, warning.position);
                return Err(self.python_error(*error, source, stage));
            }
        }
        outcome.map_err(|error| self.python_error(*error, source, stage))
    }

    fn warn(&self, vm: &Vm, warning: &Warning) -> PyResult<()> {
        warnings::warn_at(vm, Exc::SyntaxWarning, &warning.message, self.filename, warning.position.line)
    }

    pub fn parsing_error(&self, error: CompileError, source: &SourceMap) -> PyErr {
        self.python_error(error, source, Stage::Parsing)
    }

    fn python_error(&self, error: CompileError, source: &SourceMap, stage: Stage) -> PyErr {
        let class = match error.kind {
            ErrorKind::Syntax | ErrorKind::Lexical => Exc::SyntaxError,
            ErrorKind::Indentation => Exc::IndentationError,
            ErrorKind::Tab => Exc::TabError,
            ErrorKind::Recursion => return PyErr::new(Exc::RecursionError, error.message),
            ErrorKind::Complexity => return PyErr::new(Exc::MemoryError, error.message),
        };
        let details = self.details(&error, source, stage);
        if error.is_incomplete && self.reports_incomplete_input {
            return PyErr::with_arguments(Exc::_IncompleteInputError, Tuple::of(["incomplete input".into(), details]));
        }
        let exception = PyErr::with_arguments(class, Tuple::of([error.message.into(), details]));
        // From this `traceback` suggests the keyword that a name may be a misspelling of.
        let metadata = || Value::tuple([0.into(), 0.into(), source.text.into()]);
        if stage == Stage::Parsing { exception.with_attribute(name!("_metadata"), metadata()) } else { exception }
    }

    /// The second argument of a SyntaxError. Its offsets start at 1, and count characters only while parsing.
    fn details(&self, error: &CompileError, source: &SourceMap, stage: Stage) -> Value {
        let at = error.position;
        let offset = |line, column: u32| {
            let before = source.line_text(line).bytes().take(if stage == Stage::Parsing { column as usize } else { 0 });
            Value::from(column as usize + 1 - before.filter(|byte| (0x80..0xC0).contains(byte)).count())
        };
        let given = |offset: i32| Value::int(offset.into());
        Value::tuple([
            self.filename.to_value(),
            at.line.into(),
            error.offset.map_or_else(|| offset(at.line, at.column), given),
            self.quoted_line(error, source, stage).into(),
            at.end_line.into(),
            error.end_offset.map_or_else(|| offset(at.end_line, at.end_column), given),
        ])
    }

    fn quoted_line(&self, error: &CompileError, source: &SourceMap, stage: Stage) -> Option<String> {
        let at = error.position;
        let is_file = || self.filename.as_str().is_some_and(|path| std::path::Path::new(path).is_file());
        let is_unterminated =
            source.line_start(at.line + 1).to_usize() == source.text.len() && !source.text.ends_with('\n');
        let has_newline = match stage {
            // Past parsing, CPython quotes the line only if it can read it from the file.
            Stage::Compiling if source.text.is_empty() || !is_file() => return None,
            Stage::Compiling => !is_unterminated,
            Stage::Parsing if error.kind == ErrorKind::Lexical || at.line == 0 => false,
            Stage::Parsing if at.line < at.end_line => is_file(),
            // It supplies the newline if a module lacks one.
            Stage::Parsing => !is_unterminated || self.options.mode == SourceMode::Exec,
        };
        Some([source.line_text(at.line), if has_newline { "\n" } else { "" }].concat())
    }
}
