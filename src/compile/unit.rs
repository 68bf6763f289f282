//! What the compiler produces: plain data, from which the VM makes code objects.

use dashu_int::IBig;
use rustpython_wtf8::Wtf8Buf;

use super::Op;

/// String constants of at most this many bytes are interned.
pub const MAX_INTERNED_LENGTH: usize = 64;

/// The bits of `co_flags`.
pub mod flags {
    pub const OPTIMIZED: u32 = 0x1;
    pub const NEW_LOCALS: u32 = 0x2;
    pub const VARARGS: u32 = 0x4;
    pub const VAR_KEYWORDS: u32 = 0x8;
    pub const NESTED: u32 = 0x10;
    pub const GENERATOR: u32 = 0x20;
    pub const COROUTINE: u32 = 0x80;
    pub const ITERABLE_COROUTINE: u32 = 0x100;
    pub const ASYNC_GENERATOR: u32 = 0x200;
    pub const FUTURE_BARRY_AS_BDFL: u32 = 0x40_0000;
    pub const FUTURE_ANNOTATIONS: u32 = 0x100_0000;
    /// The first constant is the docstring.
    pub const HAS_DOCSTRING: u32 = 0x400_0000;
    pub const METHOD: u32 = 0x800_0000;
}

/// The bits of [`Local::kind`]. A captured parameter is both `LOCAL` and `CELL`.
pub mod local_kind {
    /// Belongs to an inlined comprehension in a module or class body, so is absent from its namespace.
    pub const HIDDEN: u8 = 0x10;
    pub const LOCAL: u8 = 0x20;
    pub const CELL: u8 = 0x40;
    pub const FREE: u8 = 0x80;
}

/// The compiled form of one module, class body, function or other scope.
#[derive(Clone, Debug, Default)]
pub struct CodeUnit {
    pub name: String,
    pub qualname: String,
    pub first_line: u32,
    /// See [`flags`].
    pub flags: u32,
    /// Positional parameters, the positional-only ones included.
    pub arg_count: u32,
    pub positional_only_count: u32,
    pub keyword_only_count: u32,
    /// Parameters (positional, keyword-only, `*args`, `**kwargs`), other locals, cells, and last free variables.
    pub locals: Vec<Local>,
    /// Global, attribute and module names.
    pub names: Vec<String>,
    pub constants: Vec<Constant>,
    /// The argument of a jump is the index of its target.
    pub instructions: Vec<(Op, u32)>,
    /// One for each instruction.
    pub positions: Vec<Position>,
    /// Sorted and disjoint.
    pub exception_table: Vec<ExceptionEntry>,
    pub max_stack_depth: u32,
}

/// A variable with a slot in the frame.
#[derive(Clone, Debug)]
pub struct Local {
    pub name: String,
    /// See [`local_kind`].
    pub kind: u8,
}

/// A stretch of source. Lines count from 1 and columns, in UTF-8 bytes, from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    /// Zero for an instruction that stands for no source.
    pub line: u32,
    pub end_line: u32,
    pub column: u32,
    pub end_column: u32,
}

/// An exception raised in `start..end` cuts the stack to `depth`, is pushed, and execution goes on at `target`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExceptionEntry {
    pub start: u32,
    pub end: u32,
    pub target: u32,
    pub depth: u32,
}

/// A value known at compile time.
#[derive(Clone, Debug)]
pub enum Constant {
    None,
    Bool(bool),
    Ellipsis,
    Int(i64),
    /// Only for values outside `i64`.
    BigInt(IBig),
    Float(f64),
    /// The real and imaginary parts.
    Complex(f64, f64),
    Str(Wtf8Buf),
    Bytes(Vec<u8>),
    Tuple(Vec<Constant>),
    /// The items in source order; some may be equal.
    FrozenSet(Vec<Constant>),
    /// Start, stop and step.
    Slice(Box<[Constant; 3]>),
    Code(Box<CodeUnit>),
}

/// The argument of `CALL_INTRINSIC_1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic1 {
    /// `value -- None`: passes the value to `sys.displayhook`.
    Print,
    /// `module -- None`
    ImportStar,
    /// `value -- wrapped`
    AsyncGenWrap,
    /// `list -- tuple`
    ListToTuple,
    /// `name -- type variable`
    TypeVar,
    /// `name -- parameter specification`
    ParamSpec,
    /// `name -- type variable tuple`
    TypeVarTuple,
    /// `parameters -- Generic[*parameters]`
    SubscriptGeneric,
    /// `(name, parameters or None, value function) -- alias`
    TypeAlias,
}

impl Intrinsic1 {
    /// Indexed by the instruction's argument.
    pub const ALL: [Self; 9] = [
        Self::Print,
        Self::ImportStar,
        Self::AsyncGenWrap,
        Self::ListToTuple,
        Self::TypeVar,
        Self::ParamSpec,
        Self::TypeVarTuple,
        Self::SubscriptGeneric,
        Self::TypeAlias,
    ];
}

/// The argument of `CALL_INTRINSIC_2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intrinsic2 {
    /// `original exception, list of raised exceptions and Nones -- exception to raise or None`
    PrepReraiseStar,
    /// `name, bound function -- type variable`
    TypeVarWithBound,
    /// `name, constraints function -- type variable`
    TypeVarWithConstraints,
    /// `function, parameters -- function`
    SetFunctionTypeParams,
    /// `parameter, default function -- parameter`
    SetTypeParamDefault,
}

impl Intrinsic2 {
    /// Indexed by the instruction's argument.
    pub const ALL: [Self; 5] = [
        Self::PrepReraiseStar,
        Self::TypeVarWithBound,
        Self::TypeVarWithConstraints,
        Self::SetFunctionTypeParams,
        Self::SetTypeParamDefault,
    ];
}
