//! Emits each body once, as a function that the switch of tier 1 and the handlers of tier 2 both call.

use super::analysis::OBJECT_TYPES;
use super::emit;
use super::model::{Instruction, InstructionSet, Name, Piece, Variable};

/// The words of the DSL that become Rust macros.
const MACROS: [&str; 5] = ["DEOPT_IF", "OR_DEOPT", "ERROR_IF", "JUMP_IF", "TRANSFER"];

/// The bodies that tier 1 runs, whole or as parts.
pub fn emit(set: &InstructionSet) -> String {
    emit_where(set, true)
}

/// All the others.
pub fn emit_for_tier2(set: &InstructionSet) -> String {
    emit_where(set, false)
}

fn emit_where(set: &InstructionSet, in_tier1: bool) -> String {
    let parts: Vec<_> = set.instructions.iter().flat_map(Instruction::parts).map(|part| &part.text).collect();
    let is_wanted = |it: &&Instruction| (it.in_tier1() || parts.contains(&&it.name.text)) == in_tier1;
    let mut out = String::new();
    set.instructions.iter().filter(is_wanted).for_each(|instruction| emit_function(&mut out, set, instruction));
    out
}

/// A call of the body. `vm`, `frame`, `oparg`, the caches, and `code` or `machine` if needed, must be in scope.
pub fn call(instruction: &Instruction, mut input: impl FnMut(&Variable) -> String) -> String {
    let mut arguments: Vec<String> = context(instruction).map(|(name, _)| name.to_string()).collect();
    arguments.extend(instruction.used_caches().map(|cache| cache.name.text.clone()));
    arguments.extend(instruction.used_inputs().map(&mut input));
    arguments.extend(written_outputs(instruction).map(|output| output.name.text.clone()));
    format!("bodies::{}({})", instruction.function_name(), arguments.join(", "))
}

/// A tuple, or a pattern for one, with an element for each output that the body returns.
pub fn outputs_tuple(instruction: &Instruction, element: impl Fn(&Variable) -> String) -> String {
    format!("({})", instruction.returned_outputs().map(|output| element(output) + ", ").collect::<String>())
}

pub fn output_names(instruction: &Instruction) -> String {
    outputs_tuple(instruction, |output| output.name.text.clone())
}

fn written_outputs(instruction: &Instruction) -> impl Iterator<Item = &Variable> {
    instruction.new_outputs().filter(|output| output.size.is_some() && instruction.attributes.pure)
}

fn context(instruction: &Instruction) -> impl Iterator<Item = (&'static str, &'static str)> {
    let code = instruction.mentions("code").then_some(("code", "&Code"));
    let machine = instruction.attributes.control.then_some(("machine", "&mut Machine"));
    [("vm", "&Vm"), ("frame", "Frame"), ("oparg", "u32")].into_iter().chain(code).chain(machine)
}

fn input_type(input: &Variable) -> &'static str {
    match (input.size.is_some(), input.own) {
        (true, true) => "impl OwnItems",
        (true, false) => "&[Value]",
        (false, true) => "Own",
        (false, false) if input.is_raw() => "f64",
        (false, false) if input.is_word() => "u64",
        (false, false) => "&Value",
    }
}

fn output_type(output: &Variable) -> String {
    let name = match output {
        Variable { size: Some(_), .. } => "Items",
        Variable { peeked: true, .. } => "Peeked",
        _ if output.is_raw() => "f64",
        _ => "Value",
    };
    name.to_string()
}

fn emit_function(out: &mut String, set: &InstructionSet, instruction: &Instruction) {
    let mut parameters: Vec<String> = context(instruction).map(|(name, kind)| format!("{name}: {kind}")).collect();
    parameters.extend(instruction.used_caches().map(|cache| format!("{}: {}", cache.name.text, cache.rust_type())));
    parameters.extend(instruction.used_inputs().map(|input| format!("{}: {}", input.name.text, input_type(input))));
    parameters.extend(written_outputs(instruction).map(|output| format!("{}: Destinations", output.name.text)));

    let location = &instruction.name.location;
    emit!(out, "// {}:{}", location.file, location.line);
    let inline = instruction.attributes.pure || instruction.attributes.inline;
    emit!(out, "{}", if inline { "#[cfg_attr(optimised, inline(always))]" } else { "#[inline(never)]" });
    let (name, returned) = (instruction.function_name(), outputs_tuple(instruction, output_type));
    emit!(out, "pub unsafe fn {name}({}) -> PyResult<Flow<{returned}>> {{ unsafe {{", parameters.join(", "));
    for input in instruction.used_inputs().filter(|input| input.size.is_none() && !input.is_raw() && !input.is_word()) {
        if let Some(kind) = input.literal() {
            emit!(out, "    assert_declared!({}, {}: {kind});", instruction.name.text, input.name.text);
        }
    }
    for input in instruction.used_inputs().filter(|input| !input.own) {
        if let Some(kind) = input.literal().filter(|kind| OBJECT_TYPES.contains(kind) || *kind == "Instance") {
            emit!(out, "    let {0} = {0}.known::<{kind}>();", input.name.text);
        }
    }
    if instruction.mentions("locals") {
        emit!(out, "    let locals = frame.locals();");
    }
    for output in instruction.returned_outputs() {
        emit!(out, "    let {}: {};", output.name.text, output_type(output));
    }
    if instruction.jumps() {
        let outputs = outputs_tuple(instruction, |output| {
            if output.conditional { "Value::NONE".into() } else { output.name.text.clone() }
        });
        emit!(
            out,
            "    macro_rules! JUMP_IF {{ ($condition:expr) => {{ if $condition {{ return Ok(Flow::Jump({outputs})); }} }} }}"
        );
    }
    for piece in &instruction.body {
        match piece {
            Piece::Text(text) => out.push_str(text),
            Piece::Word(word) if MACROS.contains(&word.text.as_str()) => out.push_str(&format!("{}!", word.text)),
            Piece::Word(word) => out.push_str(&word.text),
            Piece::Micro { name, inputs, outputs } => {
                let part = set.named(&name.text).expect("the analysis checked the name");
                out.push_str(&expand_part(instruction, part, inputs, outputs));
            }
        }
    }
    emit!(out, "    Ok(Flow::Next({}))\n}} }}\n", output_names(instruction));
}

/// Runs a micro-instruction inside a macro-instruction. Tier 1 counts every reference, so inputs are shared
/// with the part, and what it peeks at is counted at once.
fn expand_part(whole: &Instruction, part: &Instruction, inputs: &[Name], outputs: &[Name]) -> String {
    let mut given = inputs.iter();
    let call = call(part, |input| {
        let name = &given.next().expect("the analysis checked the count").text;
        match input {
            Variable { own: true, .. } => format!("Own::shared(&{name})"),
            _ if input.is_raw() => name.clone(),
            _ => format!("&{name}"),
        }
    });
    let results = outputs_tuple(part, |output| format!("part_{}", output.name.text));
    let jump = if part.jumps() { "Flow::Jump(_) => { JUMP_IF!(true); unreachable!() } " } else { "" };
    let others = "Flow::Transfer(transfer) => return Ok(Flow::Transfer(transfer)), _ => return Ok(Flow::Deopt)";
    let mut text = format!("let {results} = match {call}? {{ Flow::Next(results) => results, {jump}{others} }}");
    for (output, name) in part.returned_outputs().zip(outputs) {
        let declare = if whole.new_outputs().any(|output| output.name.text == name.text) { "" } else { "let " };
        let counted = if output.peeked { ".counted()" } else { "" };
        text += &format!("; {declare}{} = part_{}{counted}", name.text, output.name.text);
    }
    text
}
