//! Emits the type propagator: each instruction's annotations, as operations on a type context.

use super::analysis::opposite;
use super::emit;
use super::model::{Error, Instruction, InstructionSet, Kind, TypeSource, Variable, total};

pub fn emit(set: &InstructionSet) -> String {
    let mut out = String::new();
    emit!(out, "/// Applies an instruction's type rules. `jumps` says which way a branch went.");
    emit!(
        out,
        "pub fn propagate(context: &mut Context, op: Op, oparg: u32, caches: &[u64], jumps: bool) {{\n    match op {{"
    );
    for instruction in set.instructions.iter().filter(|instruction| instruction.kind != Kind::Macro) {
        let (inputs, outputs) = (total(&instruction.inputs), total(&instruction.outputs));
        let absent = if instruction.outputs.iter().any(|output| output.conditional) { " - jumps as usize" } else { "" };
        emit!(
            out,
            "        Op::{} => {{\n            let base = context.begin({inputs}, {outputs});",
            instruction.name.text
        );
        for operation in operations(instruction).expect("the analysis checked the annotations") {
            emit!(out, "            {operation};");
        }
        emit!(out, "            context.truncate(base + {outputs}{absent});\n        }}");
    }
    emit!(out, "        _ => propagate(context, op.signature().generic, oparg, caches, jumps),\n    }}\n}}");
    out
}

fn node(variables: &[Variable], index: usize) -> String {
    format!("base + {}", total(&variables[..index]))
}

fn input_index(instruction: &Instruction, source: &TypeSource) -> Option<usize> {
    let TypeSource::Input(name) = source else { return None };
    instruction.inputs.iter().position(|input| input.name.text == name.text)
}

fn source(instruction: &Instruction, source: &TypeSource) -> String {
    match source {
        TypeSource::Literal(name) => match instruction.used_caches().position(|cache| cache.name.text == name.text) {
            Some(cache) => format!("Source::Layout(caches[{cache}])"),
            None => format!("Source::Type(Type::{})", name.text),
        },
        TypeSource::Local(index) => format!("Source::Node(context.local({index}))"),
        TypeSource::Constant(index) => format!("context.constant({index})"),
        TypeSource::Input(_) => {
            format!("Source::Node({})", node(&instruction.inputs, input_index(instruction, source).unwrap_or(0)))
        }
    }
}

/// The input that an output is a plain copy of.
fn copied_input(instruction: &Instruction, output: usize) -> Option<usize> {
    match &instruction.outputs[output].annotation[..] {
        [operation] if !operation.sets => input_index(instruction, &operation.source),
        _ => None,
    }
}

/// The output that trades places with `output`, if each is a copy of the input in the other's place.
fn swap_partner(instruction: &Instruction, output: usize) -> Option<usize> {
    let Instruction { inputs, outputs, .. } = instruction;
    let partner = opposite(inputs, copied_input(instruction, output)?, outputs)?;
    (partner != output && copied_input(instruction, partner) == Some(opposite(outputs, output, inputs)?))
        .then_some(partner)
}

/// The statements of one instruction's rule. Outputs that read the context come first, then the local
/// effect, then the other outputs, so that nothing is overwritten before it is read.
pub fn operations(instruction: &Instruction) -> Result<Vec<String>, Error> {
    let Instruction { inputs, outputs, .. } = instruction;
    let reads_context = |output: &Variable| {
        output
            .annotation
            .iter()
            .any(|operation| matches!(operation.source, TypeSource::Input(_) | TypeSource::Local(_)))
    };
    let (early, late): (Vec<_>, Vec<_>) = (0..outputs.len()).partition(|&index| reads_context(&outputs[index]));
    let (mut statements, mut overwritten) = (Vec::new(), Vec::new());
    let read = |from: &TypeSource, overwritten: &[usize]| match from {
        TypeSource::Input(name) if input_index(instruction, from).is_some_and(|input| overwritten.contains(&input)) => {
            name.location.refuse(format!("`{}` has been overwritten by an earlier output", name.text))
        }
        _ => Ok(source(instruction, from)),
    };
    for step in early.into_iter().map(Some).chain([None]).chain(late.into_iter().map(Some)) {
        let Some(index) = step else {
            if let Some(effect) = &instruction.local_effect {
                let from = read(&effect.source, &overwritten)?;
                statements.push(format!("context.type_overwrite({from}, context.local({}))", effect.index));
            }
            continue;
        };
        let (output, target) = (&outputs[index], node(outputs, index));
        let mut apply = |operation: &str, from: String| {
            statements.push(match output.size {
                Some(_) => {
                    format!("for item in 0..{} {{ context.{operation}({from}, {target} + item) }}", output.count())
                }
                None => format!("context.{operation}({from}, {target})"),
            });
        };
        match swap_partner(instruction, index) {
            Some(partner) if partner < index => {}
            Some(partner) => apply("type_swap", node(outputs, partner)),
            None if output.annotation.is_empty() && !output.kept => {
                apply("type_overwrite", "Source::Type(Type::Unknown)".into())
            }
            None => {
                for operation in &output.annotation {
                    apply(
                        if operation.sets { "type_set" } else { "type_overwrite" },
                        read(&operation.source, &overwritten)?,
                    );
                }
            }
        }
        if !output.kept && !output.is_in_place() {
            overwritten.extend(opposite(outputs, index, inputs));
        }
    }
    Ok(statements)
}
