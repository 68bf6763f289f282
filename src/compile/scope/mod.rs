//! Scope analysis: which scope binds each name, and which variables closures capture.
//!
//! [`collect`] walks the tree, recording what each scope does with each name; [`resolve`] then links uses to bindings.

mod collect;
mod expression;
mod resolve;
mod statement;

use bumpalo::Bump;
use ruff_python_ast::{Mod, StmtAnnAssign};
use ruff_text_size::{TextRange, TextSize};

use super::{CompileResult, Options, OrderedMap, OrderedSet, SourceMap, Warning};

pub type ScopeId = usize;
pub const MODULE: ScopeId = 0;

/// The cells that a class body makes for the scopes inside it.
pub const CLASS_CELL: &str = "__class__";
pub const CLASS_DICT_CELL: &str = "__classdict__";
/// The set of the numbers of those annotated assignments that have run.
pub const CONDITIONAL_ANNOTATIONS: &str = "__conditional_annotations__";

/// Variables that the compiler makes up; the dot keeps them apart from the program's own.
pub const ITERATOR_PARAMETER: &str = ".0";
pub const FORMAT_PARAMETER: &str = ".format";
pub const DEFAULTS_PARAMETER: &str = ".defaults";
pub const KEYWORD_DEFAULTS_PARAMETER: &str = ".kwdefaults";
pub const TYPE_PARAMETERS: &str = ".type_params";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScopeKind {
    Module,
    Class,
    Function,
    Lambda,
    /// With the words that errors use for it.
    Comprehension(&'static str),
    /// Annotations, type parameters, or a lazily evaluated type, with the words that errors use for it.
    Annotation(&'static str),
}

/// Tells apart the scopes that one node opens.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Body,
    Annotations,
    TypeParameters,
    LazyValue,
}

/// What a scope does with a name.
pub mod usage {
    pub const READ: u8 = 1;
    pub const ASSIGNED: u8 = 1 << 1;
    pub const PARAMETER: u8 = 1 << 2;
    pub const IMPORTED: u8 = 1 << 3;
    pub const ANNOTATED: u8 = 1 << 4;
    pub const GLOBAL: u8 = 1 << 5;
    pub const NONLOCAL: u8 = 1 << 6;
    /// The target of a comprehension's `for`, or a type parameter.
    pub const DECLARED: u8 = 1 << 7;
    pub const BOUND: u8 = ASSIGNED | PARAMETER | IMPORTED;
}

/// Where a name is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binding {
    Local,
    /// Local, and captured by a closure.
    Cell,
    /// A variable of that enclosing scope.
    Outer(ScopeId),
    DeclaredGlobal,
    /// Bound by no enclosing function.
    Global,
}

#[derive(Clone, Copy)]
pub struct Symbol {
    pub usage: u8,
    pub binding: Binding,
    /// Its `global` or `nonlocal` statement, if it has one.
    declaration: TextRange,
}

impl Symbol {
    fn is_own(&self) -> bool {
        self.usage & usage::BOUND != 0 && self.usage & (usage::GLOBAL | usage::NONLOCAL) == 0
    }
}

/// An annotated name of a module or class, whose annotation is evaluated on demand.
pub struct DeferredAnnotation<'a> {
    pub statement: &'a StmtAnnAssign,
    pub name: &'a str,
    /// It counts only if its statement has run.
    pub is_conditional: bool,
}

/// How private names such as `__x` are rewritten.
#[derive(Clone, Copy, Default)]
struct Mangling<'a> {
    class_name: Option<&'a str>,
    /// In the header of a generic class, only its type parameters are private to it. They are sorted.
    only: Option<&'a [&'a str]>,
}

pub struct Scope<'a> {
    pub kind: ScopeKind,
    pub parent: ScopeId,
    /// The scope whose frame this one runs in: itself, unless it is an inlined comprehension.
    pub host: ScopeId,
    pub symbols: OrderedMap<&'a str, Symbol>,
    pub parameters: Vec<&'a str>,
    /// The variables that its closure holds, sorted, each with the scope that binds it.
    pub free: OrderedMap<&'a str, ScopeId>,
    /// For a class, those of its implicit cells that are used.
    pub implicit_cells: OrderedSet<&'a str>,
    /// For an annotation scope, the class whose namespace it looks in first.
    pub visible_class: Option<ScopeId>,
    /// Keyed by the address of the statement.
    pub annotations: OrderedMap<usize, DeferredAnnotation<'a>>,
    /// For a class, the attributes that its functions assign through `self`.
    pub static_attributes: OrderedSet<&'a str>,
    pub has_annotated_assignment: bool,
    pub is_generator: bool,
    pub is_coroutine: bool,
    /// It is inside a function.
    pub is_nested: bool,
    /// It is in an annotation that never runs, so it captures nothing.
    is_unevaluated: bool,
    mangling: Mangling<'a>,
}

impl Scope<'_> {
    /// Its variables live in frame slots rather than in a namespace.
    pub fn is_function_like(&self) -> bool {
        !matches!(self.kind, ScopeKind::Module | ScopeKind::Class)
    }

    pub fn binding(&self, name: &str) -> Binding {
        self.symbols.get(name).map_or(Binding::Global, |symbol| symbol.binding)
    }

    pub fn usage(&self, name: &str) -> u8 {
        self.symbols.get(name).map_or(0, |symbol| symbol.usage)
    }
}

/// All the scopes of a module; each comes after the one that encloses it.
pub struct Scopes<'a> {
    scopes: Vec<Scope<'a>>,
    by_node: OrderedMap<(usize, Role), ScopeId>,
    arena: &'a Bump,
}

impl<'a> std::ops::Index<ScopeId> for Scopes<'a> {
    type Output = Scope<'a>;

    fn index(&self, id: ScopeId) -> &Scope<'a> {
        &self.scopes[id]
    }
}

impl std::ops::IndexMut<ScopeId> for Scopes<'_> {
    fn index_mut(&mut self, id: ScopeId) -> &mut Self::Output {
        &mut self.scopes[id]
    }
}

impl<'a> Scopes<'a> {
    /// The scope that `node` opens in that role.
    pub fn opened_by<T>(&self, node: &T, role: Role) -> ScopeId {
        self.by_node[&(address(node), role)]
    }

    /// `name` as it is known in `scope`: within class `C`, `__x` is `_C__x`.
    pub fn mangle(&self, scope: ScopeId, name: &'a str) -> &'a str {
        if !name.starts_with("__") || name.ends_with("__") || name.contains('.') {
            return name;
        }
        let Mangling { class_name, only } = self[scope].mangling;
        let prefix = class_name.unwrap_or("").trim_start_matches('_');
        let is_exempt = only.is_some_and(|only| only.binary_search(&name).is_err());
        if prefix.is_empty() || is_exempt { name } else { self.arena.alloc_str(&format!("_{prefix}{name}")) }
    }
}

/// Identifies a node of the tree.
pub fn address<T>(node: &T) -> usize {
    std::ptr::from_ref(node).addr()
}

/// Finds the scopes of `root`, and with them most of the errors that the parser leaves.
pub fn analyze<'a>(
    root: &'a Mod,
    source: &'a SourceMap<'a>,
    options: Options,
    futures_end: TextSize,
    arena: &'a Bump,
    warnings: &mut Vec<Warning>,
) -> CompileResult<Scopes<'a>> {
    let mut scopes = collect::collect(root, source, options, futures_end, arena, warnings)?;
    resolve::resolve(&mut scopes, source)?;
    Ok(scopes)
}
