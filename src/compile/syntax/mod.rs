//! Parses source with `ruff_python_parser`, and adds the limits, warnings and error wording of CPython.

mod depth;
mod diagnose;
mod number;
pub mod tokenizer;
mod tokens;

use std::borrow::Cow;

use ruff_python_ast::{Arguments, Expr, Mod, PythonVersion};
use ruff_python_parser::ParseOptions;
use ruff_text_size::TextRange;

use super::{CompileResult, Mode, Options, SourceMap, Warning};

/// A syntax tree that can be dropped without deep recursion.
pub struct Tree {
    root: Mod,
    may_be_deep: bool,
}

impl Tree {
    pub fn of_any_depth(root: Mod) -> Tree {
        Tree { root, may_be_deep: true }
    }

    /// Refuses a tree that is too deep to compile.
    pub fn check_depth(&self) -> CompileResult {
        if self.may_be_deep { depth::check(&self.root) } else { Ok(()) }
    }

    pub fn root(&self) -> &Mod {
        &self.root
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        if self.may_be_deep {
            depth::dismantle(&mut self.root);
        }
    }
}

/// Makes every line end in `\n`, inside string literals too.
pub fn normalize_newlines(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

/// A generator expression that is the only argument, and so takes the call's parentheses as its own.
pub fn bare_generator(arguments: &Arguments) -> Option<&Expr> {
    arguments.args.first().filter(|only| only.as_generator_expr().is_some_and(|generator| !generator.parenthesized))
}

pub fn parse(source: &SourceMap, options: Options, warnings: &mut Vec<Warning>) -> CompileResult<Tree> {
    let Options { mode, needs_blank_line, older_minor_version, .. } = options;
    let version = older_minor_version.map_or(PythonVersion::PY314, |minor| PythonVersion { major: 3, minor });
    if let Some(offset) = memchr::memchr(0, source.text.as_bytes()) {
        return Err(source.error(TextRange::empty((offset as u32).into()), "source code cannot contain null bytes"));
    }
    if i32::try_from(source.text.len()).is_err() {
        return Err(source.error(TextRange::default(), "source code is too large"));
    }
    let grammar =
        if mode == Mode::Eval { ruff_python_parser::Mode::Expression } else { ruff_python_parser::Mode::Module };
    let options = ParseOptions::from(grammar).with_target_version(version);
    let parsed = ruff_python_parser::parse_unchecked(source.text, options);
    let checked = tokens::check(parsed.tokens(), source, warnings);
    let may_be_deep = parsed.has_syntax_errors() || !matches!(checked, Ok(longest) if longest < depth::ALWAYS_SAFE);
    let outcome = if parsed.has_syntax_errors() {
        Err(diagnose::explain(&parsed, source, mode))
    } else if mode == Mode::Single {
        checked.and_then(|_| tokens::check_single_statement(&parsed, source, needs_blank_line))
    } else {
        checked.map(drop)
    };
    let tree = Tree { root: parsed.into_syntax(), may_be_deep };
    outcome?;
    tree.check_depth()?;
    Ok(tree)
}
