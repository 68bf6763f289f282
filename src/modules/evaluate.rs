//! The built-in functions `compile`, `eval` and `exec`.

use crate::builtins::buffer;
use crate::builtins::codecs;
use crate::builtins::frame::locals_of;
use crate::compile::SourceMap;
use crate::compile::syntax::Tree;
use crate::compile::unit::{flags, local_kind};
use crate::interpreter;
use crate::modules::ast;
use crate::prelude::*;
use crate::runtime::source::encoding;
use crate::runtime::{Code, Compilation, Function, SourceMode};

/// The bits of the `flags` argument of `compile`.
pub mod compile_flags {
    pub const DONT_IMPLY_DEDENT: u32 = 0x200;
    pub const ONLY_AST: u32 = 0x400;
    pub const TYPE_COMMENTS: u32 = 0x1000;
    pub const ALLOW_TOP_LEVEL_AWAIT: u32 = 0x2000;
    pub const ALLOW_INCOMPLETE_INPUT: u32 = 0x4000;
    pub const OPTIMIZED_AST: u32 = 0x8000 | ONLY_AST;
    /// The above, and every future feature that there has been.
    pub const KNOWN: u32 = 0x1FE_F610;
}

/// The flags of a code object that pass on to the code that it compiles.
pub const FUTURE_FLAGS: u32 = flags::FUTURE_ANNOTATIONS | flags::FUTURE_BARRY_AS_BDFL;

fn inherited_futures(vm: &Vm) -> u32 {
    vm.current_function().map_or(0, |caller| caller.code.get().flags & FUTURE_FLAGS)
}

/// Passes the text of a string or a bytes-like object to `consume`; `None` if `source` is neither.
fn with_source_text<T>(
    vm: &Vm,
    source: &Value,
    filename: &Ref<Str>,
    consume: impl FnOnce(&str) -> PyResult<T>,
) -> PyResult<Option<T>> {
    let refuse_nulls = |bytes: &[u8]| match bytes.contains(&0) {
        true => Err(error!(SyntaxError, "source code string cannot contain null bytes")),
        false => Ok(()),
    };
    if let Some(text) = source.get::<Str>() {
        refuse_nulls(text.as_bytes())?;
        if let Some(text) = text.as_str() {
            return consume(text).map(Some);
        }
        // It has a lone surrogate, for which the codec has the right error.
        codecs::encode(vm, text, "utf-8", "strict")?;
    } else if buffer::is_bytes_like(vm, source) {
        let bytes = buffer::to_bytes(vm, source)?;
        refuse_nulls(&bytes)?;
        return consume(&encoding::decode_source(vm, &bytes, filename)?).map(Some);
    }
    Ok(None)
}

fn filename_argument(vm: &Vm, path: &Value) -> PyResult<Ref<Str>> {
    let converted = vm.call_special(path, name!("__fspath__"), &[])?;
    let path = converted.as_ref().unwrap_or(path);
    match (path.get::<Str>(), path.get::<Bytes>()) {
        (Some(text), _) => Ok(text.clone()),
        (_, Some(bytes)) => codecs::decode(vm, bytes, "utf-8", "surrogateescape"),
        _ => raise!(TypeError, "expected str, bytes or os.PathLike object, not {}", vm.class_of(path)),
    }
}

natives!(
    pub static FUNCTIONS: Functions;

    /// Make a code object of source or of a syntax tree, for exec() or eval(). Tracebacks show `filename`.
    ///
    /// `mode` is 'exec' for statements, 'eval' for an expression, or 'single' for a statement at a prompt.
    /// `flags` are those of `__future__` and `ast`. The caller's future features apply unless `dont_inherit` is true.
    fn compile(
        vm: &Vm,
        #[named] source: &Value,
        #[named] filename: &Value,
        #[named] mode: &str,
        #[named(0)] flags: i32,
        #[named(False)] dont_inherit: bool,
        #[named(-1)] optimize: i32,
        #[keyword(-1)] __feature_version: i32,
    ) -> PyResult {
        let filename = filename_argument(vm, filename)?;
        let Some(mut bits) = u32::try_from(flags).ok().filter(|bits| bits & !compile_flags::KNOWN == 0) else {
            raise!(ValueError, "compile(): unrecognised flags");
        };
        if !dont_inherit {
            bits |= inherited_futures(vm);
        }
        let (wants_tree, is_function_type) = (bits & compile_flags::ONLY_AST != 0, mode == "func_type");
        let mode = match mode {
            "exec" => SourceMode::Exec,
            "eval" => SourceMode::Eval,
            "single" => SourceMode::Single,
            "func_type" if wants_tree => SourceMode::Eval,
            "func_type" => raise!(ValueError, "compile() mode 'func_type' requires flag PyCF_ONLY_AST"),
            _ if wants_tree => raise!(ValueError, "compile() mode must be 'exec', 'eval', 'single' or 'func_type'"),
            _ => raise!(ValueError, "compile() mode must be 'exec', 'eval' or 'single'"),
        };
        let mut compilation = Compilation::new(vm, &filename, mode);
        match optimize {
            -1 => {}
            level @ 0..=2 => compilation.options.optimize = level as u8,
            _ => raise!(ValueError, "compile(): invalid optimize value"),
        }
        compilation.options.future_flags = bits & FUTURE_FLAGS;
        compilation.options.allow_top_level_await = bits & compile_flags::ALLOW_TOP_LEVEL_AWAIT != 0;
        compilation.options.needs_blank_line = bits & compile_flags::DONT_IMPLY_DEDENT != 0;
        compilation.reports_incomplete_input = bits & compile_flags::ALLOW_INCOMPLETE_INPUT != 0;
        compilation.options.older_minor_version = u8::try_from(__feature_version).ok().filter(|&minor| minor < 14);
        compilation.options.is_function_type = is_function_type;
        if ast::is_node(vm, source) {
            if wants_tree && bits & compile_flags::OPTIMIZED_AST != compile_flags::OPTIMIZED_AST {
                return ast::import(vm, source, compilation.options).map(|_| source.clone());
            }
            let (tree, positions) = ast::import(vm, source, compilation.options)?;
            tree.check_depth().map_err(|error| compilation.parsing_error(*error, &positions))?;
            return finish(vm, &compilation, &tree, &positions, bits);
        }
        let compiled = with_source_text(vm, source, &filename, |text| {
            compilation.with_tree(vm, text, |tree, source| finish(vm, &compilation, tree, source, bits))
        })?;
        compiled.ok_or_else(|| error!(TypeError, "compile() arg 1 must be a string, bytes or AST object"))
    }

    /// Return the value of an expression, given as source or as a code object. The namespaces default to the caller's.
    fn eval(vm: &Vm, source: &Value, #[named] globals: Option<&Value>, #[named] locals: Option<&Value>) -> PyResult {
        if locals.is_some_and(|locals| !is_mapping(vm, locals)) {
            raise!(TypeError, "locals must be a mapping");
        }
        if let Some(globals) = globals.filter(|globals| globals.get::<Dict>().is_none()) {
            let advice = if is_mapping(vm, globals) { "real dict; try eval(expr, {}, mapping)" } else { "dict" };
            raise!(TypeError, "globals must be a {advice}");
        }
        let code = code_argument(vm, "eval", source, SourceMode::Eval)?;
        if free_variable_count(&code) > 0 {
            raise!(TypeError, "code object passed to eval() may not contain free variables");
        }
        run(vm, code, globals, locals, None)
    }

    /// Run statements, given as source or as a code object. The namespaces default to the caller's.
    ///
    /// `closure` is a tuple with a cell for each free variable of a code object.
    fn exec(
        vm: &Vm,
        source: &Value,
        #[named] globals: Option<&Value>,
        #[named] locals: Option<&Value>,
        #[keyword] closure: Option<&Value>,
    ) -> PyResult<()> {
        if let Some(globals) = globals.filter(|globals| globals.get::<Dict>().is_none()) {
            raise!(TypeError, "exec() globals must be a dict, not {}", vm.class_of(globals));
        }
        if let Some(locals) = locals.filter(|locals| !is_mapping(vm, locals)) {
            raise!(TypeError, "locals must be a mapping or None, not {}", vm.class_of(locals));
        }
        if closure.is_some() && source.exact::<Code>().is_none() {
            raise!(TypeError, "closure can only be used when source is a code object");
        }
        let code = code_argument(vm, "exec", source, SourceMode::Exec)?;
        let cells =
            closure.and_then(Value::exact::<Tuple>).filter(|cells| cells.iter().all(|cell| cell.kind() == Kind::Cell));
        match free_variable_count(&code) {
            0 if closure.is_some() => raise!(TypeError, "cannot use a closure with this code object"),
            count if count != cells.map_or(0, |cells| cells.len()) => {
                raise!(TypeError, "code object requires a closure of exactly length {count}")
            }
            _ => run(vm, code, globals, locals, cells.cloned()).map(drop),
        }
    }
);

/// Makes code or Python's own tree of `tree`, as the flags of `compile` say.
fn finish(vm: &Vm, compilation: &Compilation, tree: &Tree, source: &SourceMap, bits: u32) -> PyResult {
    let has = |flag| bits & flag == flag;
    if !has(compile_flags::ONLY_AST) {
        return compilation.compile_tree(vm, tree, source).map(Value::from);
    }
    let refusal = |error: Box<_>| compilation.parsing_error(*error, source);
    let comments = has(compile_flags::TYPE_COMMENTS).then(|| ast::TypeComments::find(source));
    let comments = comments.transpose().map_err(refusal)?.unwrap_or_default();
    let root = ast::export(vm, tree.root(), source, compilation.options, &comments, has(compile_flags::OPTIMIZED_AST))?;
    comments.check_claimed(source).map_err(refusal)?;
    Ok(root)
}

fn is_mapping(vm: &Vm, value: &Value) -> bool {
    value.get::<Dict>().is_some() || vm.lookup(&vm.class_of(value), name!("__getitem__")).is_some()
}

fn free_variable_count(code: &Code) -> usize {
    code.local_kinds.iter().filter(|&&kind| kind & local_kind::FREE != 0).count()
}

fn code_argument(vm: &Vm, function: &str, source: &Value, mode: SourceMode) -> PyResult<Ref<Code>> {
    if let Some(code) = source.exact::<Code>() {
        return Ok(code.clone());
    }
    let mut compilation = Compilation::new(vm, name!("<string>"), mode);
    compilation.options.future_flags = inherited_futures(vm);
    let compile = |text: &str| {
        compilation.compile(vm, if mode == SourceMode::Eval { text.trim_start_matches([' ', '\t']) } else { text })
    };
    with_source_text(vm, source, compilation.filename, compile)?
        .ok_or_else(|| error!(TypeError, "{function}() arg 1 must be a string, bytes or code object"))
}

/// The namespaces default to those of the caller. `globals`, if given, is a dict or an instance of a subclass.
fn run(
    vm: &Vm,
    code: Ref<Code>,
    globals: Option<&Value>,
    locals: Option<&Value>,
    closure: Option<Ref<Tuple>>,
) -> PyResult {
    let caller = vm.current_function();
    let locals = match locals.or(globals) {
        Some(locals) => Some(locals.clone()),
        None => vm.frame_at_depth(0).map(|frame| locals_of(vm, &frame)).transpose()?,
    };
    let callers_globals =
        |caller: &Ref<Function>| caller.globals_object.get().unwrap_or_else(|| caller.globals.to_value());
    let (Some(globals), Some(locals)) = (globals.cloned().or_else(|| caller.as_ref().map(callers_globals)), locals)
    else {
        raise!(TypeError, "globals and locals must be given when no Python code is running");
    };
    let dict = globals.this::<Dict>();
    if dict.find_name(name!("__builtins__")).is_none() {
        dict.set_name(
            name!("__builtins__"),
            caller.as_ref().map_or_else(|| vm.builtins.to_value(), |caller| caller.builtins_object()),
        );
    }
    let function = Function::new(vm, code, dict.clone());
    function.closure.set(closure);
    function.globals_object.set(globals.exact::<Dict>().is_none().then_some(globals));
    interpreter::run_body(vm, &function, locals)
}
