//! Emits the switch of tiers 0 and 1, as a macro that `src/runtime/interpreter.rs` expands in its loop.
//!
//! An arm reads the inputs from the stack, calls the body, and acts on the `Flow` that comes back. How to
//! go on (`next!`, `deopt!`, `transfer!` ...) is left to macros that the loop defines.

use super::bodies::{call, output_names};
use super::emit;
use super::model::{Instruction, InstructionSet, total};

pub fn emit(set: &InstructionSet) -> String {
    let mut out = String::new();
    // Each test of a likely successor is a branch of its own, which the processor predicts better than the shared jump.
    emit!(out, "macro_rules! predicted {{ ($vm:ident, $state:ident, $op:ident) => {{");
    for instruction in set.instructions.iter().filter(|instruction| instruction.attributes.predicted) {
        emit!(out, "match $op {{");
        emit_arm(&mut out, set, instruction, "next_unpredicted");
        emit!(out, "    _ => {{}}\n}}");
    }
    emit!(out, "}} }}");
    emit!(out, "macro_rules! switch {{ ($vm:ident, $state:ident, $op:ident) => {{ match $op {{");
    for instruction in set.instructions.iter().filter(|instruction| instruction.in_tier1()) {
        let is_quick = instruction.attributes.pure || instruction.attributes.inline;
        emit_arm(&mut out, set, instruction, if is_quick { "next" } else { "next_unpredicted" });
    }
    emit!(out, "    _ => std::hint::unreachable_unchecked(),\n}} }} }}");
    out
}

fn emit_arm(out: &mut String, set: &InstructionSet, instruction: &Instruction, next: &str) {
    let name = &instruction.name.text;
    emit!(out, "    Op::{name} => {{");
    if set.is_head(name) {
        emit!(out, "        adapt!();");
    }
    emit!(out, "        let (vm, frame, code, oparg) = ($vm, $state.frame, $state.code(), $state.oparg());");
    let mut offset = 0;
    for cache in &instruction.caches {
        if !cache.is_unused() {
            emit!(out, "        let {} = $state.cache::<{}>({offset});", cache.name.text, cache.rust_type());
        }
        offset += cache.units * 2;
    }
    emit!(out, "        let base = $state.top.sub({});", total(&instruction.inputs));
    for (index, input) in instruction.inputs.iter().enumerate() {
        emit!(out, "        let {}_at = base.add({});", input.name.text, total(&instruction.inputs[..index]));
    }
    if !instruction.attributes.pure {
        emit!(out, "        $state.save_position();");
    }
    let call = call(instruction, |input| match (&input.name.text, input.size.is_some(), input.own) {
        (name, true, true) => format!("OwnedRun::new({name}_at, {})", input.count()),
        (name, true, false) => format!("std::slice::from_raw_parts({name}_at, {})", input.count()),
        (name, false, true) => format!("Own::new((*{name}_at).bits(), false)"),
        (name, false, false) => format!("&*Value::view((*{name}_at).bits())"),
    });
    emit!(out, "        match {call} {{");
    emit_completion(out, instruction, false, next);
    if instruction.jumps() {
        emit_completion(out, instruction, true, next);
    }
    if instruction.mentions("TRANSFER")
        || instruction.parts().any(|part| set.named(&part.text).is_some_and(|part| part.mentions("TRANSFER")))
    {
        let kept = instruction.inputs.iter().take_while(|input| input.kept).count();
        emit!(out, "            Ok(Flow::Transfer(transfer)) => {{");
        emit_discards(out, instruction, "_ =");
        emit!(out, "                $state.top = base.add({});", total(&instruction.inputs[..kept]));
        emit!(out, "                transfer!(transfer);\n            }}");
    }
    if let Some(head) = set.head_of(name) {
        emit!(out, "            Ok(Flow::Deopt) => deopt!(Op::{head}),");
    }
    if !instruction.attributes.pure {
        emit!(out, "            Err(error) => fail!(error),");
    }
    emit!(out, "            _ => std::hint::unreachable_unchecked(),\n        }}\n    }}");
}

/// Drops the inputs that the instruction consumes. Each `statement` receives whether a finaliser may now be due.
fn emit_discards(out: &mut String, instruction: &Instruction, statement: &str) {
    for (index, input) in instruction.inputs.iter().enumerate().rev().filter(|(_, input)| !input.kept && !input.own) {
        let offset = total(&instruction.inputs[..index]);
        emit!(out, "                {statement} discard(base.add({offset}), {});", input.count());
    }
}

fn emit_completion(out: &mut String, instruction: &Instruction, jumps: bool, next: &str) {
    emit!(out, "            Ok(Flow::{}({})) => {{", if jumps { "Jump" } else { "Next" }, output_names(instruction));
    emit!(out, "                let mut freed = {};", !instruction.attributes.pure || instruction.attributes.releases);
    emit_discards(out, instruction, "freed |=");
    let absent = usize::from(jumps && instruction.outputs.last().is_some_and(|last| last.conditional));
    let outputs = &instruction.outputs[..instruction.outputs.len() - absent];
    for (index, output) in outputs.iter().enumerate().filter(|(_, output)| !output.kept) {
        let (at, name) = (format!("base.add({})", total(&outputs[..index])), &output.name.text);
        match output.size {
            Some(_) => emit!(
                out,
                "                {name}.into_iter().enumerate().for_each(|(index, item)| {at}.add(index).write(item));"
            ),
            None => emit!(out, "                {at}.write({name});"),
        }
    }
    emit!(out, "                $state.top = base.add({});", total(outputs));
    emit!(out, "                $state.{};", if jumps { "jump(oparg)" } else { "advance()" });
    emit!(out, "                {next}!(freed);\n            }}");
}
