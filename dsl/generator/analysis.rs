//! Works out what the definitions leave implicit, and refuses those that make no sense.

use super::model::{Error, Instruction, InstructionSet, Kind, Name, Piece, TypeSource, Variable, total};

/// The types whose values a body receives as `&Ref<T>`.
pub const OBJECT_TYPES: [&str; 9] =
    ["Str", "Bytes", "Tuple", "List", "Dict", "RangeIter", "ListIter", "TupleIter", "Function"];
const OTHER_TYPES: [&str; 10] =
    ["Word", "Int", "Integer", "Float", "RawFloat", "Bool", "None", "Unbound", "Cell", "Instance"];
/// The room for caches in a tier-1 instruction, in 16-bit units.
const CACHE_UNITS: usize = 8;
const MAX_CACHES: usize = 3;
/// Each takes three bits of a handler's key.
const MAX_SCALAR_INPUTS: usize = 4;
pub const MAX_FUSED: usize = 4;

pub fn check(set: &mut InstructionSet) -> Result<(), Error> {
    set.instructions.iter_mut().try_for_each(mark_kept)?;
    for (number, instruction) in set.instructions.iter().enumerate() {
        if set.number(&instruction.name.text) != Some(number) {
            return refuse(&instruction.name, "is defined twice");
        }
        check_caches(instruction)?;
        check_variables(instruction)?;
        check_annotations(instruction)?;
        check_body(set, instruction)?;
    }
    check_families(set)?;
    check_fusions(set)
}

fn refuse<T>(name: &Name, problem: &str) -> Result<T, Error> {
    name.location.refuse(format!("`{}` {problem}", name.text))
}

/// The index of the variable that starts where `variables[index]` does, on the other side of the `--`.
pub fn opposite(variables: &[Variable], index: usize, others: &[Variable]) -> Option<usize> {
    (0..others.len()).find(|&other| total(&others[..other]) == total(&variables[..index]))
}

fn mark_kept(instruction: &mut Instruction) -> Result<(), Error> {
    let Instruction { inputs, outputs, .. } = instruction;
    for index in 0..outputs.len() {
        let is_same = |input: &Variable| input.name.text == outputs[index].name.text;
        match opposite(outputs, index, inputs) {
            Some(input) if is_same(&inputs[input]) && inputs[input].size == outputs[index].size => {
                (inputs[input].kept, outputs[index].kept) = (true, true);
            }
            _ if outputs[index].is_unused() => {
                return refuse(&outputs[index].name, "has no `unused` input in its place");
            }
            _ if inputs.iter().any(is_same) => {
                return refuse(
                    &outputs[index].name,
                    "is an input elsewhere: give it a new name and annotate it with `*`",
                );
            }
            _ => {}
        }
    }
    Ok(())
}

fn check_caches(instruction: &Instruction) -> Result<(), Error> {
    let mut units = 0;
    for (index, cache) in instruction.caches.iter().enumerate() {
        units += cache.units;
        if !cache.is_unused() && ![1, 2, 4].contains(&cache.units) {
            return refuse(&cache.name, "must be 1, 2 or 4 units long");
        }
        if index >= MAX_CACHES || units > CACHE_UNITS && instruction.in_tier1() {
            return refuse(&cache.name, "does not fit the instruction's cache");
        }
    }
    Ok(())
}

fn check_variables(instruction: &Instruction) -> Result<(), Error> {
    let pure = instruction.attributes.pure;
    for side in [&instruction.inputs, &instruction.outputs] {
        for (index, variable) in side.iter().enumerate() {
            if !variable.is_unused() && side[..index].iter().any(|earlier| earlier.name.text == variable.name.text) {
                return refuse(&variable.name, "is named twice");
            }
            if (variable.is_raw() || variable.peeked) && (!pure || instruction.in_tier1()) {
                return refuse(&variable.name, "can be raw or peeked only in a pure `u_inst`");
            }
        }
    }
    for input in &instruction.inputs {
        if input.peeked || input.conditional {
            return refuse(&input.name, "is an input, so takes neither `&` nor `?`");
        }
        if input.own && (!pure || input.kept) {
            return refuse(&input.name, "can be `own` only if the instruction is pure and removes it");
        }
        if input.size.is_some() && pure && !input.own && !input.is_unused() && instruction.has_handler() {
            return refuse(&input.name, "is a sized input of a pure instruction, so must be `own`");
        }
    }
    for (index, output) in instruction.outputs.iter().enumerate() {
        if output.own {
            return refuse(&output.name, "is an output, so cannot be `own`");
        }
        if output.conditional && (!instruction.jumps() || index + 1 != instruction.outputs.len()) {
            return refuse(&output.name, "can be conditional only as the last output of an instruction that jumps");
        }
        if output.size.is_some() && !output.kept && pure && instruction.in_tier1() {
            return refuse(&output.name, "is a sized output of a pure instruction, which must be a `u_inst`");
        }
    }
    let scalars: Vec<_> = instruction.used_inputs().filter(|input| input.size.is_none()).collect();
    if let Some(extra) = scalars.get(MAX_SCALAR_INPUTS).filter(|_| pure) {
        return refuse(&extra.name, "is one input too many for a pure instruction");
    }
    match instruction.attributes.immediates.iter().find(|name| scalars.iter().all(|input| input.name.text != name.text))
    {
        Some(name) => refuse(name, "is not a single input"),
        None => Ok(()),
    }
}

fn check_annotations(instruction: &Instruction) -> Result<(), Error> {
    for input in instruction.inputs.iter().filter(|input| !input.annotation.is_empty()) {
        if input.annotation.len() > 1 || input.annotation[0].sets || input.literal().is_none() {
            return refuse(&input.name, "is an input, so takes just the name of a type");
        }
    }
    for (index, output) in instruction.outputs.iter().enumerate() {
        let replaces_input = opposite(&instruction.outputs, index, &instruction.inputs).is_some();
        if output.annotation.first().is_some_and(|first| first.sets) && !replaces_input {
            return refuse(&output.name, "has no input in its place for `<<=` to learn about");
        }
    }
    let variables = instruction.inputs.iter().chain(&instruction.outputs);
    let sources = variables.flat_map(|variable| &variable.annotation).map(|operation| &operation.source);
    for source in sources.chain(instruction.local_effect.iter().map(|effect| &effect.source)) {
        match source {
            TypeSource::Literal(name) => {
                let is_type = OBJECT_TYPES.iter().chain(&OTHER_TYPES).any(|known| *known == name.text);
                if !is_type && instruction.used_caches().all(|cache| cache.name.text != name.text) {
                    return refuse(name, "is neither a type nor a cache entry");
                }
            }
            TypeSource::Input(name) => {
                if !instruction.used_inputs().any(|input| input.name.text == name.text && input.size.is_none()) {
                    return refuse(name, "is not a single input");
                }
            }
            TypeSource::Local(_) | TypeSource::Constant(_) => {}
        }
    }
    super::propagator::operations(instruction).map(drop)
}

fn check_body(set: &InstructionSet, instruction: &Instruction) -> Result<(), Error> {
    let attributes = &instruction.attributes;
    if let Some(output) = instruction.new_outputs().find(|output| !instruction.mentions(&output.name.text)) {
        return refuse(&output.name, "is an output that the body never sets");
    }
    if let Some(input) = instruction.used_inputs().find(|input| input.own && !instruction.mentions(&input.name.text)) {
        return refuse(&input.name, "is owned, but the body never takes it");
    }
    let forbid = |words: &[&str], problem| {
        words.iter().find_map(|word| instruction.find_word(word)).map_or(Ok(()), |word| refuse(word, problem))
    };
    if attributes.pure {
        forbid(&["?", "ERROR_IF"], "raises, which a pure instruction cannot")?;
    }
    if attributes.pure && instruction.has_handler() {
        forbid(&["JUMP_IF", "TRANSFER", "code"], "is not available to a pure instruction of tier 2")?;
    }
    if instruction.has_handler() {
        forbid(&["locals"], "is only available to `virtual` and `tier1_only` instructions, as tier 2 moves locals")?;
    }
    let may_deopt =
        if instruction.in_tier1() { set.head_of(&instruction.name.text).is_some() } else { attributes.pure };
    if !may_deopt {
        forbid(&["DEOPT_IF", "OR_DEOPT"], "needs a family to fall back to, or a pure `u_inst`")?;
    }
    for piece in &instruction.body {
        let Piece::Micro { name, inputs, outputs } = piece else { continue };
        let Some(part) = set.named(&name.text).filter(|part| part.kind == Kind::Micro) else {
            return refuse(name, "is not a `u_inst`");
        };
        if instruction.kind != Kind::Macro {
            return refuse(name, "can be used only in a `macro_inst`");
        }
        if (inputs.len(), outputs.len()) != (part.used_inputs().count(), part.new_outputs().count()) {
            return refuse(name, "has a different number of inputs or new outputs");
        }
        if attributes.pure && !part.attributes.pure {
            return refuse(name, "is not pure");
        }
    }
    Ok(())
}

fn check_families(set: &InstructionSet) -> Result<(), Error> {
    let effect = |instruction: &Instruction| (total(&instruction.inputs), total(&instruction.outputs));
    for family in &set.families {
        let Some(head) = set.named(&family.head.text).filter(|head| head.kind == Kind::Plain) else {
            return refuse(&family.head, "is not an `inst`");
        };
        for name in &family.members {
            match set.named(&name.text) {
                Some(member) if member.kind != Kind::Macro => return refuse(name, "is not a `macro_inst`"),
                Some(member) if effect(member) != effect(head) => {
                    return refuse(name, "differs from its family in stack effect");
                }
                Some(_) if set.head_of(&name.text) != Some(&family.head.text) => {
                    return refuse(name, "is in two families");
                }
                Some(_) => {}
                None => return refuse(name, "is not defined"),
            }
        }
    }
    let orphan =
        set.instructions.iter().find(|member| member.kind == Kind::Macro && set.head_of(&member.name.text).is_none());
    orphan.map_or(Ok(()), |member| refuse(&member.name, "is in no family"))
}

fn check_fusions(set: &InstructionSet) -> Result<(), Error> {
    for fusion in &set.fusions {
        for (index, stage) in fusion.stages.iter().enumerate() {
            for name in &stage.choices {
                let Some(instruction) = set.named(&name.text).filter(|part| part.has_handler() && part.attributes.pure)
                else {
                    return refuse(name, "is not a pure instruction of tier 2");
                };
                if index >= MAX_FUSED {
                    return refuse(name, "is one instruction too many to fuse");
                }
                if instruction.attributes.control && index + 1 != fusion.stages.len() {
                    return refuse(name, "transfers control, so must come last");
                }
                let mut parts =
                    fusion.stages.iter().flat_map(|stage| &stage.choices).filter_map(|name| set.named(&name.text));
                if instruction.attributes.control && name.text != "JUMP" && !parts.all(Instruction::is_leaf) {
                    return refuse(name, "changes the frame, so can follow only `hot` or `inline` instructions");
                }
                if stage.chained && !instruction.attributes.hot {
                    return refuse(name, "is not `hot`, so cannot read the accumulator");
                }
            }
        }
    }
    Ok(())
}
