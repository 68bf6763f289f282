//! The compiler: source, to a syntax tree, to scopes, to stack bytecode.
//!
//! It uses nothing else in the crate but the opcodes, so that the build script can run it too.

mod codegen;
mod error;
mod flow;
mod future;
mod lint;
pub mod literal;
#[cfg_attr(not(opcodes_generated), path = "../../build/opcode.rs")]
mod opcode;
#[cfg(any(precompiled, not(opcodes_generated)))]
pub mod packed;
mod scope;
#[cfg(opcodes_generated)]
pub mod signature;
mod source_map;
pub mod syntax;
pub mod unit;
mod unparse;

use bumpalo::Bump;
use ruff_python_ast::Mod;

pub use error::{CompileError, CompileResult, ErrorKind, Warning};
pub use opcode::Op;
use opcode::op;
pub use source_map::SourceMap;
pub use unit::{CodeUnit, Constant, ExceptionEntry, Intrinsic1, Intrinsic2, Local, Position};

type OrderedMap<K, V> = indexmap::IndexMap<K, V, foldhash::fast::FixedState>;
type OrderedSet<K> = indexmap::IndexSet<K, foldhash::fast::FixedState>;

/// What the source is, as in the third argument of Python's `compile`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Exec,
    Eval,
    /// One interactive statement, whose expression statements print their values.
    Single,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub mode: Mode,
    /// 1 drops assertions, and 2 docstrings as well.
    pub optimize: u8,
    /// The `FUTURE_` bits of [`unit::flags`] that are in force before the first line.
    pub future_flags: u32,
    pub allow_top_level_await: bool,
    /// An interactive compound statement is incomplete until a blank line follows it.
    pub needs_blank_line: bool,
    /// Refuse the syntax that this version of Python 3 lacked.
    pub older_minor_version: Option<u8>,
    /// The most digits in a decimal literal, if that is not the usual number; 0 for no limit.
    pub max_decimal_digits: Option<usize>,
    /// In [`Mode::Eval`], the source is a signature such as `(int) -> str`, and gives the tree of `[int], str`.
    pub is_function_type: bool,
}

/// Compiles `text`, adding to `warnings` whether or not that succeeds.
#[allow(dead_code, reason = "only the build script compiles without a look at the tree")]
pub fn compile(text: &str, options: Options, warnings: &mut Vec<Warning>) -> CompileResult<CodeUnit> {
    let text = syntax::normalize_newlines(text);
    let source = SourceMap::new(&text);
    let tree = syntax::parse(&source, options, warnings)?;
    compile_tree(tree.root(), &source, options, warnings)
}

/// Compiles a tree whose depth has been checked.
pub fn compile_tree(
    root: &Mod,
    source: &SourceMap,
    mut options: Options,
    warnings: &mut Vec<Warning>,
) -> CompileResult<CodeUnit> {
    let arena = Bump::new();
    let futures = future::find(root, source)?;
    options.future_flags |= futures.flags;
    let scopes = scope::analyze(root, source, options, futures.end, &arena, warnings)?;
    codegen::generate(root, &scopes, source, options)
}

/// Runs one level of a recursive walk, on a new segment of native stack if this one is nearly used up.
pub fn with_stack_room<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, step)
}
