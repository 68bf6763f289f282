//! Reads the `from __future__` imports that open a module.

use ruff_python_ast::{Mod, Stmt, StmtImportFrom};
use ruff_text_size::TextSize;

use super::unit::flags;
use super::{CompileResult, SourceMap, literal};

/// Features that can still be imported but are always on.
const MANDATORY: [&str; 8] = [
    "nested_scopes",
    "generators",
    "division",
    "absolute_import",
    "with_statement",
    "print_function",
    "unicode_literals",
    "generator_stop",
];

#[derive(Default)]
pub struct Futures {
    pub flags: u32,
    /// Where the last of the imports ends; one that starts later is misplaced.
    pub end: TextSize,
}

pub fn is_future_import(import: &StmtImportFrom) -> bool {
    import.level == 0 && import.module.as_ref().is_some_and(|module| module.as_str() == "__future__")
}

pub fn find(root: &Mod, source: &SourceMap) -> CompileResult<Futures> {
    let mut futures = Futures::default();
    let Mod::Module(module) = root else { return Ok(futures) };
    for statement in &module.body[usize::from(literal::docstring(&module.body).is_some())..] {
        let import = match statement {
            Stmt::ImportFrom(import) if is_future_import(import) => import,
            _ => break,
        };
        for alias in &import.names {
            futures.flags |= match alias.name.as_str() {
                "annotations" => flags::FUTURE_ANNOTATIONS,
                "barry_as_FLUFL" => flags::FUTURE_BARRY_AS_BDFL,
                "braces" => return Err(source.error(alias, "not a chance")),
                name if MANDATORY.contains(&name) => 0,
                name => return Err(source.error(alias, format!("future feature {name} is not defined"))),
            };
        }
        futures.end = import.range.end();
    }
    Ok(futures)
}
