//! Emits the opcodes and what the compiler, the dumps and tier 2 need to know about each.

use super::emit;
use super::model::{Instruction, InstructionSet, Variable, total};

/// The `Op` enum, with names and stack effects. It depends on nothing, so that the compiler need not either.
pub fn opcodes(set: &InstructionSet) -> String {
    let mut out = String::new();
    emit!(out, "#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]\n#[repr(u16)]\npub enum Op {{");
    for instruction in &set.instructions {
        instruction.doc.iter().for_each(|line| emit!(out, "    #[doc = {line:?}]"));
        emit!(out, "    {},", instruction.name.text);
    }
    emit!(out, "}}\n\nimpl Op {{\n    /// Indexed by opcode.\n    pub const ALL: [Op; {}] = [", set.instructions.len());
    set.instructions.iter().for_each(|instruction| emit!(out, "        Op::{},", instruction.name.text));
    emit!(out, "    ];\n\n    pub const fn name(self) -> &'static str {{\n        match self {{");
    set.instructions
        .iter()
        .for_each(|instruction| emit!(out, "            Op::{0} => \"{0}\",", instruction.name.text));
    emit!(
        out,
        "        }}\n    }}\n\n    /// How many entries the stack grows by, when the instruction jumps or when it does not."
    );
    emit!(out, "    pub const fn stack_effect(self, oparg: u32, jumps: bool) -> i32 {{\n        match self {{");
    for instruction in &set.instructions {
        let absent = if instruction.outputs.iter().any(|output| output.conditional) { " - jumps as i32" } else { "" };
        let (pushed, popped) = (total(&instruction.outputs), total(&instruction.inputs));
        emit!(out, "            Op::{} => ({pushed}) as i32 - ({popped}) as i32{absent},", instruction.name.text);
    }
    emit!(out, "        }}\n    }}\n}}");
    out
}

/// A `Signature` for each opcode.
pub fn signatures(set: &InstructionSet) -> String {
    let mut out = String::new();
    emit!(out, "static SIGNATURES: [Signature; {}] = [", set.instructions.len());
    for instruction in &set.instructions {
        let (name, attributes) = (&instruction.name.text, &instruction.attributes);
        let caches = instruction.caches.iter().map(|cache| format!("({:?}, {})", cache.name.text, cache.units));
        let variables = |side: &[Variable]| {
            side.iter().map(|variable| describe(instruction, variable)).collect::<Vec<_>>().join(", ")
        };
        emit!(out, "    Signature {{ // {name}");
        emit!(out, "        generic: Op::{},", set.head_of(name).unwrap_or(name));
        emit!(out, "        caches: &[{}],", caches.collect::<Vec<_>>().join(", "));
        emit!(out, "        inputs: &[{}],", variables(&instruction.inputs));
        emit!(out, "        outputs: &[{}],", variables(&instruction.outputs));
        emit!(out, "        type_checks: {},", type_checks(set, instruction));
        emit!(out, "        replicas: {:?},", attributes.replicate.clone().unwrap_or(0..0));
        for (field, value) in [
            ("pure", attributes.pure),
            ("is_virtual", attributes.is_virtual),
            ("hot", attributes.hot),
            ("loops", attributes.loops),
            ("in_tier1", instruction.in_tier1()),
            ("has_handler", instruction.has_handler()),
            ("encodes_oparg", instruction.encodes_oparg()),
            ("deopts", instruction.deopts()),
            ("jumps", instruction.jumps()),
            ("transfers", instruction.mentions("TRANSFER")),
        ] {
            emit!(out, "        {field}: {value},");
        }
        emit!(out, "    }},");
    }
    emit!(out, "];");
    out
}

fn describe(instruction: &Instruction, variable: &Variable) -> String {
    let size = variable.size.as_ref().map_or("None".to_string(), |_| format!("Some(|oparg| {})", variable.count()));
    let immediate = instruction.attributes.immediates.iter().any(|name| name.text == variable.name.text);
    let Variable { own, peeked, conditional, kept, .. } = variable;
    let (unused, raw, in_place) = (variable.is_unused(), variable.is_raw(), variable.is_in_place());
    format!(
        "StackEntry {{ size: {size}, unused: {unused}, kept: {kept}, own: {own}, raw: {raw}, immediate: {immediate}, \
         peeked: {peeked}, in_place: {in_place}, conditional: {conditional} }}"
    )
}

/// The instruction's own type tests, and those of its parts.
fn type_checks(set: &InstructionSet, instruction: &Instruction) -> usize {
    let parts = instruction.parts().filter_map(|name| set.named(&name.text));
    instruction.attributes.checks + parts.map(|part| part.attributes.checks).sum::<usize>()
}
