//! The settings of one interpreter.

/// How the tiers behave, and what is reported about them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The highest tier used: 0, 1 or 2.
    pub tier: u8,
    /// How many entries and back-edges make a code object hot.
    pub hot: u32,
    /// The most versions of one block. The last accepts any context.
    pub max_versions: u32,
    /// Check each block's entry context against the live values.
    pub verify: bool,
    /// What to print on standard error.
    pub dump: Dumps,
    /// Restricts the dumps to functions of this name or qualified name.
    pub only: Option<String>,
    /// Count what runs, for statistics and reports.
    pub count: bool,
    /// Keep events, type contexts and revoked code, for listings. Objects that such code mentions then stay alive.
    pub record: bool,
    /// Optimisations that are turned off.
    pub without: Without,
    /// The level of `-O`.
    pub optimize: u8,
    /// Stop the program after this many seconds.
    pub max_seconds: Option<f64>,
    /// Stop the program when it holds more than this many bytes.
    pub max_memory: Option<usize>,
    /// Collect cycles at every safe point (in tier 2, once something is allocated), to flush out memory errors.
    pub stress_collector: bool,
    /// Make safe points fall due at scattered places while tier 2 generates code.
    pub stress_safe_points: bool,
}

/// The parts of `--dump`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Dumps {
    /// Each code object's bytecode, when it first runs.
    pub bytecode: bool,
    /// Each function's block versions, at exit.
    pub blocks: bool,
    /// The type context after each instruction, as blocks are generated.
    pub types: bool,
    /// Generation, jump rewriting and invalidation, as they happen.
    pub events: bool,
}

/// The parts of `--without`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Without {
    /// Forget types after each instruction.
    pub propagation: bool,
    /// Box every float result at once.
    pub unboxing: bool,
    /// Keep a single, generic version of each loop header.
    pub peeling: bool,
    /// Look attributes up generically.
    pub shapes: bool,
    /// Fold no global, builtin or module attribute.
    pub constants: bool,
    /// Pass no types into or out of calls.
    pub interprocedural: bool,
    /// Give every call a frame.
    pub inlining: bool,
    /// Give every instruction a dispatch of its own.
    pub fusion: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            tier: 2,
            hot: 64,
            max_versions: 16,
            verify: false,
            dump: Dumps::default(),
            only: None,
            count: false,
            record: false,
            without: Without::default(),
            optimize: 0,
            max_seconds: None,
            max_memory: None,
            stress_collector: false,
            stress_safe_points: false,
        }
    }
}
