//! Parses source with `ruff_python_parser`, and adds the limits, warnings and error wording of CPython.

mod depth;
mod diagnose;
mod nesting;
mod number;
mod respell;
pub mod tokenizer;
mod tokens;

use std::borrow::Cow;

use ruff_python_ast::{Arguments, Expr, Mod, PythonVersion};
use ruff_python_parser::{ParseOptions, Parsed};
use ruff_text_size::{Ranged, TextRange};

use super::unit::flags;
use super::{CompileResult, Mode, Options, SourceMap, Warning, future};
use tokenizer::Tokenizer;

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
    if let Some(offset) = memchr::memchr(0, source.text.as_bytes()) {
        return Err(source.error(TextRange::empty((offset as u32).into()), "source code cannot contain null bytes"));
    }
    if i32::try_from(source.text.len()).is_err() {
        return Err(source.error(TextRange::default(), "source code is too large"));
    }
    // The parser would skip a byte-order mark, which has no place in decoded text.
    if source.text.starts_with('\u{feff}')
        && let Some(error) = Tokenizer::first_error(source.text)
    {
        return Err(error);
    }
    let signature = options.is_function_type.then(|| respell::function_type(source)).transpose()?;
    let mut text = signature.as_deref().unwrap_or(source.text);
    let is_gauged = nesting::may_be_costly(text);
    let mut refusal = is_gauged.then(|| nesting::find_refusal(text)).flatten();
    if let Some(refusal) = &refusal {
        text = &text[..refusal.length];
    }
    let mut parsed = run_parser(text, options.mode);
    let futures = options.future_flags | future::find(parsed.syntax(), source).map_or(0, |futures| futures.flags);
    let has_diamonds = futures & flags::FUTURE_BARRY_AS_BDFL != 0;
    let respelt =
        parsed.has_invalid_syntax().then(|| respell::misread_tokens(text, parsed.tokens(), has_diamonds)).flatten();
    if let Some(respelt) = &respelt {
        drop(Tree::of_any_depth(parsed.into_syntax()));
        parsed = run_parser(respelt, options.mode);
    }
    let checked = tokens::check(parsed.tokens(), source, options, warnings);
    let is_long = !matches!(checked, Ok(longest) if longest < depth::ALWAYS_SAFE);
    if is_long && !is_gauged {
        refusal = nesting::find_refusal(text);
    }
    let starts = parsed.errors().iter().map(Ranged::start);
    let first_error = starts.chain(parsed.unsupported_syntax_errors().iter().map(Ranged::start)).min();
    let outcome = match refusal {
        Some(refusal) if first_error.is_none_or(|start| start.to_usize() >= refusal.offset) => Err(refusal.error),
        _ if first_error.is_some() => Err(diagnose::explain(&parsed, source, options.mode)),
        _ => checked.and_then(|_| check_dialect(&parsed, source, options, has_diamonds)),
    };
    let mut tree = Tree { root: parsed.into_syntax(), may_be_deep: is_long || first_error.is_some() };
    outcome?;
    tree.check_depth()?;
    if respelt.is_some() {
        respell::restore_names(&mut tree.root, source);
    }
    Ok(tree)
}

fn run_parser(text: &str, mode: Mode) -> Parsed<Mod> {
    let grammar =
        if mode == Mode::Eval { ruff_python_parser::Mode::Expression } else { ruff_python_parser::Mode::Module };
    ruff_python_parser::parse_unchecked(text, ParseOptions::from(grammar).with_target_version(PythonVersion::PY314))
}

/// Refuses what is valid only with other options.
fn check_dialect(parsed: &Parsed<Mod>, source: &SourceMap, options: Options, has_diamonds: bool) -> CompileResult {
    if has_diamonds {
        respell::refuse_not_equal(parsed.tokens(), source)?;
    }
    if let Some(minor) = options.older_minor_version {
        diagnose::check_version(parsed, source, options.mode, minor)?;
    }
    if options.mode == Mode::Single {
        tokens::check_single_statement(parsed, source, options.needs_blank_line)?;
    }
    Ok(())
}
