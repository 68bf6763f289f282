//! Generates stack bytecode from the tree and its scopes. Each file adds the methods for one family of constructs.

mod annotation;
mod assignment;
mod call;
mod collection;
mod comprehension;
mod condition;
mod definition;
mod emit;
mod exception;
mod expression;
mod interpolation;
mod pattern;
mod statement;
mod unwind;
mod variable;

use ruff_python_ast::Mod;
use ruff_text_size::{Ranged, TextRange, TextSize};

use super::flow::{Flow, HandlerId, Instruction, Marker};
use super::scope::{MODULE, Scope, ScopeId, ScopeKind, Scopes};
use super::unit::{flags, local_kind};
use super::{CodeUnit, CompileError, CompileResult, Constant, Options, OrderedSet, SourceMap, op};
use unwind::Block;
use variable::Slots;

/// Displays and calls with more items than this are built piece by piece, to keep frames small.
const MAX_ITEMS_ON_STACK: usize = 32;

/// Generates one code unit; a nested function or class gets a generator of its own.
struct Generator<'a> {
    scopes: &'a Scopes<'a>,
    source: &'a SourceMap<'a>,
    options: Options,
    /// The innermost scope: the unit's own, or that of an inlined comprehension.
    scope: ScopeId,
    /// Has its names, flags and parameter counts from the start; the rest is filled in at the end.
    unit: CodeUnit,
    /// What the qualified name of a definition in this unit starts with.
    qualifier: String,
    flow: Flow,
    constants: OrderedSet<Constant>,
    names: OrderedSet<&'a str>,
    slots: Slots<'a>,
    /// The statements that a `return`, `break` or `continue` here would leave, outermost first.
    blocks: Vec<Block<'a>>,
    /// Where an exception in the next instruction goes.
    handler: Option<HandlerId>,
    /// The source that the next instruction stands for.
    range: TextRange,
}

pub fn generate<'a>(
    root: &'a Mod,
    scopes: &'a Scopes<'a>,
    source: &'a SourceMap<'a>,
    options: Options,
) -> CompileResult<CodeUnit> {
    let mut generator = Generator::new(scopes, source, options, MODULE, "<module>", TextRange::default());
    match root {
        Mod::Module(module) => generator.module_body(&module.body)?,
        Mod::Expression(expression) => {
            generator.expression(&expression.body)?;
            generator.at(&*expression.body).emit(op!(RETURN_VALUE), 0);
        }
    }
    Ok(generator.finish())
}

impl<'a> Generator<'a> {
    fn new(
        scopes: &'a Scopes<'a>,
        source: &'a SourceMap<'a>,
        options: Options,
        scope: ScopeId,
        name: &str,
        range: TextRange,
    ) -> Self {
        let unit = CodeUnit {
            name: name.to_owned(),
            qualname: name.to_owned(),
            first_line: source.line(range.start()).max(1),
            flags: options.future_flags | scope_flags(scopes, scope),
            arg_count: scopes[scope].parameters.len() as u32,
            ..CodeUnit::default()
        };
        Self {
            scopes,
            source,
            options,
            scope,
            unit,
            qualifier: String::new(),
            flow: Flow::default(),
            constants: OrderedSet::default(),
            names: OrderedSet::default(),
            slots: Slots::new(&scopes[scope]),
            blocks: Vec::new(),
            handler: None,
            range,
        }
    }

    /// The scope of the unit itself.
    fn host(&self) -> &'a Scope<'a> {
        &self.scopes[self.scopes[self.scope].host]
    }

    fn mangle(&self, name: &'a str) -> &'a str {
        self.scopes.mangle(self.scope, name)
    }

    fn error(&self, node: impl Ranged, message: impl Into<String>) -> Box<CompileError> {
        self.source.error(node, message)
    }

    /// Ends the unit with an implicit `return None`, which is dropped if nothing reaches it.
    fn finish(mut self) -> CodeUnit {
        self.at_previous_instruction().load_constant(Constant::None);
        self.emit(op!(RETURN_VALUE), 0);
        let scope = self.host();
        self.unit.locals = self.slots.lay_out(scope, &mut self.flow.code);
        self.insert_prologue();
        let mut unit = self.unit;
        unit.names = self.names.into_iter().map(str::to_owned).collect();
        unit.constants = self.constants.into_iter().collect();
        self.flow.assemble(&mut unit, scope.parameters.len() as u32, self.source);
        unit
    }

    /// Which variables are cells is known only once the body has been generated.
    fn insert_prologue(&mut self) {
        let scope = self.host();
        let mut prologue = Vec::new();
        if !scope.free.is_empty() {
            prologue.push((op!(COPY_FREE_VARS), scope.free.len() as u32));
        }
        let cells = (0..).zip(&self.unit.locals).filter(|(_, local)| local.kind & local_kind::CELL != 0);
        prologue.extend(cells.map(|(slot, _)| (op!(MAKE_CELL), slot)));
        if scope.is_generator || scope.is_coroutine {
            prologue.extend([(op!(RETURN_GENERATOR), 0), (op!(POP_TOP), 0)]);
        }
        prologue.push((op!(RESUME), 0));
        for label in &mut self.flow.labels {
            *label += prologue.len() as u32;
        }
        let range = TextRange::at(self.source.line_start(self.unit.first_line), TextSize::new(0));
        let instruction = |(op, arg)| Instruction { op, arg, range, handler: None, marker: Marker::None };
        self.flow.code.splice(..0, prologue.into_iter().map(instruction));
    }
}

fn scope_flags(scopes: &Scopes, id: ScopeId) -> u32 {
    let scope = &scopes[id];
    let mut bits = match (scope.is_generator, scope.is_coroutine) {
        (true, true) => flags::ASYNC_GENERATOR,
        (true, false) => flags::GENERATOR,
        (false, true) => flags::COROUTINE,
        (false, false) => 0,
    };
    if scope.is_function_like() {
        bits |= flags::OPTIMIZED | flags::NEW_LOCALS;
        if scope.is_nested {
            bits |= flags::NESTED;
        }
        if scopes[scope.parent].kind == ScopeKind::Class && !matches!(scope.kind, ScopeKind::Annotation(_)) {
            bits |= flags::METHOD;
        }
    }
    bits
}
