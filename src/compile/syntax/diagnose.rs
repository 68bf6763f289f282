//! Words the parser's first error as CPython would.

use ruff_python_ast::Mod;
use ruff_python_parser::Parsed;
use ruff_text_size::TextRange;

use crate::compile::{CompileError, Mode, SourceMap};

pub fn explain(parsed: &Parsed<Mod>, source: &SourceMap, _mode: Mode) -> Box<CompileError> {
    match parsed.errors().first() {
        Some(error) => source.error(error.location, error.error.to_string()),
        None => {
            let range = parsed.unsupported_syntax_errors().first().map_or(TextRange::default(), |error| error.range);
            source.error(range, "invalid syntax")
        }
    }
}
