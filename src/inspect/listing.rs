//! Text for instructions, contexts, blocks and events. It holds no addresses, so it is the same in every run.

use crate::compile::Op;
use crate::object::Keeping;
use crate::object::Layout;
use crate::prelude::*;
use crate::runtime::{Code, Frame, Function, NativeFunction, builtin_type_of};
use crate::tier2::block::{BlockId, Event, Instruction, Operand, Origin, UnitId};
use crate::tier2::context::{Context, Variable};
use crate::tier2::fact::{Fact, Hold, Slot, Type};
use crate::tier2::{Cause, Outcome, State};

pub const BIG_INT: &str = "big int";

/// A constant, described without running Python code.
pub fn constant(value: &Value) -> String {
    match value.kind() {
        Kind::Int => value.known_int().to_string(),
        Kind::Float => format!("{:?}", value.as_float().unwrap_or_default()),
        Kind::Bool => (if value.is_true() { "True" } else { "False" }).into(),
        Kind::None => "None".into(),
        Kind::Unbound => "unbound".into(),
        Kind::NotImplemented => "NotImplemented".into(),
        Kind::Str if value.this::<Str>().len() <= 24 => crate::builtins::str::repr(value.this::<Str>()).to_string(),
        Kind::Function => format!("<function {}>", value.this::<Function>().qualname.get()),
        Kind::NativeFunction => format!("<builtin {}>", value.this::<NativeFunction>().def.name),
        Kind::Class => format!("<class {}>", value.this::<Class>()),
        Kind::Instance => format!("<{}>", value.this::<Instance>().shape().class().this::<Class>()),
        _ => match value.exact::<Code>() {
            Some(code) => format!("<code {}>", code.qualname),
            None => format!("<{}>", builtin_type_of(value).map_or("object", TypeDef::short_name)),
        },
    }
}

fn native_type_name(layout: &Layout) -> String {
    match layout.kind {
        // SAFETY: the layouts of these kinds are the first field of a static `TypeDef`.
        Kind::Native | Kind::Generator => unsafe { &*std::ptr::from_ref(layout).cast::<TypeDef>() }.short_name().into(),
        kind => format!("{kind:?}").to_lowercase(),
    }
}

pub fn fact(known: Fact) -> String {
    let part = |ty: Type| fact(if ty == Type::RawFloat { Type::Float } else { ty }.into());
    let parts: Vec<_> = known.contents.types().map(part).collect();
    if parts.is_empty() { outer_type(known) } else { format!("{}[{}]", outer_type(known), parts.join(",")) }
}

fn outer_type(fact: Fact) -> String {
    if let Some(shape) = fact.shape() {
        let names: Vec<_> = shape.names().iter().map(ToString::to_string).collect();
        return format!(
            "{}{{{}}}",
            shape.class().this::<Class>(),
            match shape.keeping {
                Keeping::Slots => names.join(","),
                Keeping::Dict => "dict".into(),
                Keeping::Loose => "loose".into(),
            }
        );
    }
    match (fact.ty, fact.constant(), fact.layout()) {
        // SAFETY: the unit watches, and for reports keeps, the constants in its facts.
        (_, Some(bits), _) => constant(&*unsafe { Value::view(bits) }),
        (_, _, Some(layout)) => native_type_name(layout),
        (Type::Unknown, ..) => "?".into(),
        (Type::RawFloat, ..) => "raw".into(),
        (Type::None, ..) => "None".into(),
        (ty, ..) => format!("{ty:?}").to_lowercase(),
    }
}

/// A slot of the real frame: by its local variable's name, or numbered from the first stack entry.
pub fn slot(code: &Code, slot: Slot) -> String {
    match usize::from(slot).checked_sub(Frame::FIRST_LOCAL) {
        None => "function".into(),
        Some(local) if local < code.local_names.len() => code.local_names[local].to_string(),
        Some(local) => format!("s{}", local - code.local_names.len()),
    }
}

pub fn variable_name(context: &Context, variable: Variable) -> String {
    let activation = context.activation_of(variable);
    let code = activation.scope.code();
    let prefix = if activation.base == 0 { String::new() } else { format!("{}.", code.name) };
    match variable.checked_sub(activation.first_stack_variable()) {
        Some(depth) => format!("{prefix}stack[{depth}]"),
        None => format!("{prefix}{}", slot(code, (variable - activation.base) as Slot)),
    }
}

/// The locals that have a value and the stack entries, of the real frame and of inlined calls.
pub fn bound_variables(context: &Context) -> impl Iterator<Item = Variable> {
    context.variables().filter(|&variable| {
        let activation = context.activation_of(variable);
        variable >= activation.first_stack_variable()
            || variable != activation.base && context.ty(variable) != Type::Unbound
    })
}

pub fn type_name(context: &Context, variable: Variable) -> String {
    fact(context.fact(variable))
}

/// The root of the variable's tree, if that is another variable.
pub fn alias(context: &Context, variable: Variable) -> Option<Variable> {
    Some(context.root(variable)).filter(|&root| root != variable)
}

/// A variable's type, with the root that it is an alias of, and where it is if that is not its own slot.
pub fn variable(context: &Context, variable: Variable) -> String {
    let (root, code) = (context.root(variable), context.activations[0].scope.code());
    let Some(at) = context.slot(variable) else {
        return context.known_value(variable).map_or_else(String::new, |value| constant(&value));
    };
    let mut text = fact(context.fact(variable));
    if root != variable {
        return format!("{text}->{}", variable_name(context, root));
    }
    text += match context.hold(at) {
        Hold::Lent => "(lent)",
        Hold::Peeked => "(peeked)",
        Hold::Plain | Hold::Owned => "",
    };
    if usize::from(at) == variable { text } else { format!("{text}@{}", slot(code, at)) }
}

/// `{a: int, b: ?} [int->a]`: the bound locals and the stack of each activation.
pub fn context(context: &Context) -> String {
    let mut parts = Vec::new();
    for (depth, activation) in context.activations.iter().enumerate() {
        let (code, stack) = (activation.scope.code(), activation.first_stack_variable());
        let end = context.activations.get(depth + 1).map_or(context.len(), |inner| inner.base);
        let locals = (activation.base + Frame::FIRST_LOCAL..stack.min(end))
            .zip(&code.local_names)
            .filter(|(local, _)| context.ty(*local) != Type::Unbound);
        let locals: Vec<_> = locals.map(|(local, name)| format!("{name}: {}", variable(context, local))).collect();
        let stack: Vec<_> = (stack..end).map(|entry| variable(context, entry)).collect();
        let name = if depth == 0 { String::new() } else { format!("in {} ", code.qualname) };
        parts.push(format!("{name}{{{}}} [{}]", locals.join(", "), stack.join(", ")));
    }
    parts.join(" ")
}

/// `B3`, with the function's name in front if the block is in another unit than `from`.
pub fn block_name(state: &State, from: UnitId, id: BlockId) -> String {
    match state.blocks.get(id) {
        Some(block) if block.unit == from => format!("B{}", block.number),
        Some(block) => format!("{}.B{}", state.units[block.unit].scope.code().qualname, block.number),
        None => "revoked".into(),
    }
}

/// What an instruction's argument and caches mean, where that matters to a reader.
fn detail(instruction: &Instruction) -> Option<String> {
    let (oparg, [first, second, _]) = (instruction.oparg, instruction.caches);
    // SAFETY: the unit watches, and for reports keeps, the shapes and constants in its instructions.
    let (layout, value) = (|| fact(unsafe { Fact::of_layout(first) }), || constant(&*unsafe { Value::view(first) }));
    let (scope, pc) = instruction.source;
    Some(match instruction.op {
        Op::GUARD_LAYOUT | Op::GUARD_ENUMERATED | Op::NEW_INSTANCE | Op::NEW_WRAPPER | Op::ADD_ATTRIBUTE => layout(),
        Op::GUARD_IDENTITY
        | Op::GUARD_CODE
        | Op::CALL_NATIVE
        | Op::CALL_PLAIN_1
        | Op::CALL_PLAIN_2
        | Op::CALL_PLAIN_3
        | Op::CALL_BUILTIN_CLASS
        | Op::KEYWORD_AT
        | Op::LOAD_FROM_DICT
        | Op::STORE_IN_DICT => value(),
        Op::TEST_INT
        | Op::COMPARE_NATIVE
        | Op::COMPARE_INT
        | Op::COMPARE_FLOAT
        | Op::COMPARE_STR
        | Op::COMPARE_PLAIN => CompareOp::ALL[oparg as usize].symbol().into(),
        Op::TEST_FLOAT => {
            format!("{}{}", if oparg < 6 { "" } else { "not " }, CompareOp::ALL[oparg as usize % 6].symbol())
        }
        Op::TEST_IS | Op::TEST_STR_EQUAL if oparg == 0 => "not".into(),
        Op::COMBINE_BOOLS => ["&", "|", "^"][oparg as usize].into(),
        Op::COMBINE_COMPLEX => ["+", "-", "*"][oparg as usize].into(),
        Op::COMPLEX_PART => ["real", "imag"][oparg as usize].into(),
        Op::LOAD_NATIVE_PROPERTY => argument(scope.code(), pc)?,
        Op::BINARY_NATIVE | Op::BINARY_BIG_INT | Op::BINARY_COMPLEX => BinaryOp::of_oparg(oparg).symbol().into(),
        Op::EXTREME_INT | Op::EXTREME_FLOAT => ["min", "max"][oparg as usize].into(),
        Op::RETURN => format!("{:?}", Outcome::ALL[first as usize]).to_lowercase(),
        Op::LOAD_SLOT
        | Op::LOAD_MEMBER
        | Op::STORE_SLOT
        | Op::LOAD_AT
        | Op::LOAD_FLOAT_AT
        | Op::LOAD_FLOAT_SLOT
        | Op::LOAD_FLOAT_MEMBER
        | Op::STORE_AT => {
            argument(scope.code(), pc).unwrap_or_else(|| format!("{first}{}", &"?"[..usize::from(second != 0)]))
        }
        op if op.signature().in_tier1 => argument(scope.code(), pc)?,
        _ => return None,
    })
}

/// What the argument of a bytecode instruction stands for, if not just a number.
pub fn argument(code: &Code, pc: u32) -> Option<String> {
    let (op, oparg) = *code.instructions.get(pc as usize)?;
    let name = op.name();
    Some(match op {
        Op::LOAD_CONST => constant(&code.constants[oparg as usize]),
        Op::BINARY_OP => format!(
            "{}{}",
            BinaryOp::of_oparg(oparg).symbol(),
            if oparg as usize >= BinaryOp::ALL.len() { "=" } else { "" }
        ),
        Op::COMPARE_OP => CompareOp::ALL[oparg as usize].symbol().into(),
        Op::LOAD_SUPER_ATTR | Op::LOAD_SUPER_METHOD => code.name_at(oparg >> 1).to_string(),
        Op::MAKE_CELL => code.local_names[oparg as usize].to_string(),
        _ if name.contains("_FAST") || name.ends_with("_DEREF") => code.local_names[oparg as usize].to_string(),
        _ if ["_GLOBAL", "_GLOBALS", "_NAME", "_ATTR", "LOAD_METHOD", "IMPORT_FROM"]
            .iter()
            .any(|end| name.ends_with(end)) =>
        {
            code.name_at(oparg).to_string()
        }
        _ => return None,
    })
}

/// An instruction of the compiler's, with its argument.
pub fn bytecode(code: &Code, pc: u32) -> String {
    let (op, oparg) = code.instructions[pc as usize];
    match argument(code, pc) {
        Some(argument) => format!("{} {argument}", op.name()),
        None if op.signature().jumps => format!("{} to {oparg}", op.name()),
        None if oparg != 0 || op.signature().encodes_oparg => format!("{} {oparg}", op.name()),
        None => op.name().into(),
    }
}

/// Whether it is emitted between two bytecode instructions, and so stands for no source of its own.
pub fn is_housekeeping(instruction: &Instruction) -> bool {
    matches!(instruction.op, Op::JUMP | Op::MOVE | Op::RETAIN | Op::RELEASE | Op::RELEASE_SHARED | Op::POLL)
}

/// An instruction without the blocks that it leads to. `code` is that of the real frame.
pub fn operation(code: &Code, instruction: &Instruction) -> String {
    let operand = |operand: &Operand| match operand.place.as_constant() {
        Some(value) => constant(&value),
        None => operand.place.as_slot().map_or_else(String::new, |at| slot(code, at)),
    };
    let outputs: Vec<_> = instruction.outputs.iter().map(|&output| slot(code, output)).collect();
    let mut text = if outputs.is_empty() { String::new() } else { outputs.join(", ") + " = " };
    text += instruction.op.name();
    text += &detail(instruction).map_or_else(String::new, |detail| format!("[{detail}]"));
    if !instruction.inputs.is_empty() {
        text += &format!(" {}", instruction.inputs.iter().map(operand).collect::<Vec<_>>().join(", "));
    }
    text
}

pub fn instruction(state: &State, unit: UnitId, instruction: &Instruction) -> String {
    let mut text = operation(state.units[unit].scope.code(), instruction);
    if let Some(target) = instruction.target {
        if instruction.falls_through {
            return format!("falls through to {}", block_name(state, unit, target));
        }
        text += &format!(
            " -> {}{}",
            block_name(state, unit, target),
            if instruction.skips_first_dispatch { " past its test" } else { "" }
        );
    }
    match instruction.exit {
        Some(exit) if state.blocks[exit].origin == Origin::Exit => text,
        Some(exit) => format!(
            "{text} else {}{}",
            block_name(state, unit, exit),
            if state.blocks[exit].is_generated { "" } else { "?" }
        ),
        None => text,
    }
}

pub fn origin(origin: Origin) -> String {
    match origin {
        Origin::Rung(failed) => format!("rung {}", failed + 1),
        Origin::Fallback(guard) => format!("after {} fails", guard.name()),
        Origin::Return(outcome) => format!("given {}", format!("{outcome:?}").to_lowercase()),
        other => format!("{other:?}").to_lowercase(),
    }
}

pub fn block_heading(state: &State, id: BlockId) -> String {
    let block = &state.blocks[id];
    let innermost = block.context.innermost();
    format!("B{} ({} at {}) {}", block.number, origin(block.origin), innermost.pc, context(&block.context))
}

pub fn unit_heading(state: &State, id: UnitId) -> String {
    let unit = &state.units[id];
    let revoked = unit.revoked.as_ref().map(|why| format!(" (revoked: {})", cause(why)));
    format!("{}{}", unit.scope.code().qualname, revoked.unwrap_or_default())
}

pub fn cause(cause: &Cause) -> String {
    match cause {
        Cause::Rebound(name) => format!("`{name}` was rebound"),
        Cause::Defined(name) => format!("`{name}` was defined or deleted"),
        Cause::NamespaceMoved => "a namespace that it reads grew or was cleared".into(),
        Cause::Retyped(name) => format!("`{name}` was given a value of another type"),
        Cause::ShapeLeft(class) => format!("an instance of `{class}` gained or lost an attribute"),
        Cause::Redefined => "a function or class that it uses was changed".into(),
        Cause::Died => "an object that it mentions was freed".into(),
        Cause::CalleeRevoked => "a function that it calls was revoked".into(),
        Cause::CodeLimit => "all generated code was dropped, as it had reached its limit".into(),
    }
}

pub fn unit_of_event(state: &State, event: &Event) -> UnitId {
    match *event {
        Event::Generated(block)
        | Event::JumpRewritten(block, _)
        | Event::FellThrough(block, _)
        | Event::VersionsCapped(block) => state.blocks[block].unit,
        Event::Revoked(unit, _) => unit,
    }
}

pub fn event(state: &State, event: &Event) -> String {
    let name = |block| block_name(state, unit_of_event(state, event), block);
    match *event {
        Event::Generated(block) => format!("generated {}", block_heading(state, block)),
        Event::JumpRewritten(from, to) => format!("rewrote a jump in {} to go to {}", name(from), name(to)),
        Event::FellThrough(from, to) => format!("{} now falls through to {}", name(from), name(to)),
        Event::VersionsCapped(block) => format!("{} is the last version allowed, so is generic", name(block)),
        Event::Revoked(_, ref why) => format!("revoked: {}", cause(why)),
    }
}
