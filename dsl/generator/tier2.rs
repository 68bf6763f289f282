//! Emits the handlers of tier 2, in which stack inputs and outputs have become operands.
//!
//! A pure instruction becomes a `Step`, generic over its `oparg` and over where its inputs are; a handler
//! runs one step or a fused sequence of them. Any other instruction gets one handler, which records a site.
//! `src/tier2/encode.rs` writes the operands in the order that they are read here.

use std::collections::BTreeSet;

use super::analysis::MAX_FUSED;
use super::bodies::{call, output_names};
use super::emit;
use super::model::{Instruction, InstructionSet, Variable, total};

/// Where an input is: three bits of a step's `MODES`, which `src/tier2/machine.rs` reads.
const SLOT: u32 = 0;
const ACCUMULATOR: u32 = 1;
const IMMEDIATE: u32 = 2;
/// Added for an `own` input whose reference stays with its present holder too.
const SHARED: u32 = 4;

/// One instantiation of a step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Variant {
    opcode: usize,
    oparg: u32,
    modes: u32,
}

impl Variant {
    /// Never zero, which pads short sequences.
    fn key(self) -> u32 {
        (self.opcode as u32 + 1) << 20 | self.oparg << 12 | self.modes
    }

    fn reads_accumulator(self) -> bool {
        (0..4).any(|input| self.modes >> (3 * input) & 3 == ACCUMULATOR)
    }
}

pub fn emit(set: &InstructionSet) -> String {
    let mut out = String::new();
    let mut slow_arms = String::new();
    for instruction in set.instructions.iter().filter(|instruction| instruction.has_handler()) {
        if instruction.attributes.pure {
            emit_step(&mut out, instruction);
        } else {
            emit_slow(&mut out, instruction);
            emit!(slow_arms, "        Op::{0} => handle_slow::<{0}>,", instruction.name.text);
        }
    }
    emit!(
        out,
        "pub fn slow_handler(op: Op) -> Handler {{\n    match op {{\n{slow_arms}        _ => unreachable!(),\n    }}\n}}\n"
    );

    let sequences = sequences(set);
    emit!(out, "/// The most steps in one dispatch.\npub const MAX_STEPS: usize = {};", MAX_FUSED + 2);
    emit!(
        out,
        "/// The keys of each handler's steps, sorted.\npub static KEYS: [[u32; MAX_STEPS]; {}] = [",
        sequences.len()
    );
    for sequence in &sequences {
        let keys: Vec<_> = (0..MAX_FUSED + 2).map(|index| sequence.get(index).map_or(0, |step| step.key())).collect();
        emit!(out, "    {keys:?},");
    }
    emit!(out, "];\n\npub static HANDLERS: [Handler; {}] = [", sequences.len());
    for sequence in &sequences {
        let steps = sequence
            .iter()
            .map(|step| format!("{}<{}, {}>", set.instructions[step.opcode].name.text, step.oparg, step.modes));
        let nested = steps.reduce(|earlier, step| format!("({earlier}, {step})")).unwrap_or_default();
        emit!(out, "    {}::handle::<{nested}>,", module_of(set, sequence));
    }
    emit!(out, "];");
    for module in sequences.iter().map(|sequence| module_of(set, sequence)).collect::<BTreeSet<_>>() {
        emit!(out, "mod {module} {{\n    use super::*;");
        emit!(
            out,
            "    pub unsafe fn handle<S: Step>(ip: *const u8, frame: Frame, vm: *const Vm, word: MaybeUninit<u64>, float: MaybeUninit<f64>) -> Exit {{"
        );
        emit!(out, "        unsafe {{ run_steps::<S>(ip, frame, vm, word, float) }}\n    }}\n}}");
    }
    out
}

/// Handlers are spread over modules, named for their first steps: they then compile in parallel, and profiles tell them apart.
fn module_of(set: &InstructionSet, sequence: &[Variant]) -> String {
    sequence
        .iter()
        .take(2)
        .map(|step| set.instructions[step.opcode].name.text.to_lowercase())
        .fold("run".into(), |name, step| name + "_" + &step)
}

fn scalar_inputs(instruction: &Instruction) -> impl Iterator<Item = &Variable> {
    instruction.used_inputs().filter(|input| input.size.is_none())
}

fn variants(set: &InstructionSet, name: &str) -> Vec<Variant> {
    let Some(opcode) = set.number(name) else { return Vec::new() };
    let instruction = &set.instructions[opcode];
    let attributes = &instruction.attributes;
    // Each entry is the modes so far, and whether one of them is the accumulator.
    let mut combinations = vec![(0, false)];
    for (index, input) in scalar_inputs(instruction).enumerate() {
        let mut places = vec![SLOT];
        places.extend(attributes.hot.then_some(ACCUMULATOR));
        if input.own {
            places.extend(places.clone().into_iter().map(|place| place | SHARED));
        }
        if attributes.immediates.iter().any(|name| name.text == input.name.text) {
            places.push(if input.own { IMMEDIATE | SHARED } else { IMMEDIATE });
        }
        let extend = |&(modes, taken): &(u32, bool)| {
            let free = places.iter().filter(move |&&place| !(taken && place & 3 == ACCUMULATOR));
            free.map(move |&place| (modes | place << (3 * index), taken || place & 3 == ACCUMULATOR))
        };
        combinations = combinations.iter().flat_map(extend).collect();
    }
    let opargs = attributes.replicate.clone().unwrap_or(0..1);
    opargs.flat_map(|oparg| combinations.iter().map(move |&(modes, _)| Variant { opcode, oparg, modes })).collect()
}

/// Every sequence of steps that gets a handler, in the order of their keys.
fn sequences(set: &InstructionSet) -> BTreeSet<Vec<Variant>> {
    let singles =
        set.instructions.iter().filter(|instruction| instruction.has_handler() && instruction.attributes.pure);
    let mut sequences: BTreeSet<_> =
        singles.flat_map(|single| variants(set, &single.name.text)).map(|step| vec![step]).collect();
    for fusion in &set.fusions {
        let mut prefixes = vec![Vec::new()];
        for (index, stage) in fusion.stages.iter().enumerate() {
            let mut steps: Vec<_> = stage.choices.iter().flat_map(|name| variants(set, &name.text)).collect();
            steps.retain(|step| index == 0 || step.reads_accumulator() == stage.chained);
            prefixes = prefixes
                .iter()
                .flat_map(|prefix| steps.iter().map(move |step| [&prefix[..], &[*step]].concat()))
                .collect();
        }
        sequences.extend(prefixes);
    }
    // A back-edge runs a copy of its loop's first dispatch, between the poll and the jump.
    if let ([poll], [jump]) = (&variants(set, "POLL")[..], &variants(set, "JUMP")[..]) {
        let starts_loop =
            |first: Variant| set.instructions[first.opcode].attributes.loops && !first.reads_accumulator();
        let stays = |last: Variant| !set.instructions[last.opcode].attributes.control;
        let loops = sequences.iter().filter(|sequence| starts_loop(sequence[0]) && stays(sequence[sequence.len() - 1]));
        let back_edges: Vec<_> = loops.map(|sequence| [&[*poll], &sequence[..], &[*jump]].concat()).collect();
        sequences.extend(back_edges);
    }
    sequences
}

fn emit_cache_reads(out: &mut String, instruction: &Instruction) {
    for cache in instruction.used_caches() {
        let encoded = if cache.units == 4 { "u64" } else { "u32" };
        emit!(out, "        let {} = machine.read::<{encoded}>() as {};", cache.name.text, cache.rust_type());
    }
}

fn emit_step(out: &mut String, instruction: &Instruction) {
    let name = &instruction.name.text;
    emit!(out, "pub struct {name}<const OPARG: u32, const MODES: u32>;");
    emit!(out, "impl<const OPARG: u32, const MODES: u32> Step for {name}<OPARG, MODES> {{");
    emit!(out, "    const IS_LEAF: bool = {};", instruction.is_leaf());
    emit!(out, "    const ENDS_WITH_FLOAT: bool = {};", instruction.new_outputs().last().is_some_and(Variable::is_raw));
    emit!(
        out,
        "    #[cfg_attr(optimised, inline(always))]\n    unsafe fn step(machine: &mut Machine) -> bool {{ unsafe {{ {}(machine, OPARG, MODES) }} }}\n}}",
        instruction.function_name()
    );
    emit!(out, "#[cfg_attr(optimised, inline(always))]");
    emit!(
        out,
        "unsafe fn {}(machine: &mut Machine, oparg: u32, modes: u32) -> bool {{ unsafe {{",
        instruction.function_name()
    );
    emit!(out, "        let (vm, frame) = (&*machine.vm, machine.frame);");
    if instruction.encodes_oparg() {
        emit!(out, "        let oparg = machine.read::<u32>();");
    }
    emit_cache_reads(out, instruction);
    let mut modes = (0..).map(|index| format!("modes >> {}", 3 * index));
    for input in instruction.used_inputs() {
        let read = match input {
            Variable { size: Some(_), .. } => format!("run_of({})", input.count()),
            Variable { own: true, .. } => format!("own({})", modes.next().unwrap_or_default()),
            _ if input.is_raw() => format!("float({})", modes.next().unwrap_or_default()),
            _ => format!("word({})", modes.next().unwrap_or_default()),
        };
        emit!(out, "        let {} = machine.{read};", input.name.text);
    }
    for output in instruction.new_outputs() {
        let suffix = if output.size.is_some() { "" } else { "_at" };
        emit!(out, "        let {}{suffix} = machine.destinations({});", output.name.text, output.count());
    }
    if instruction.deopts() {
        emit!(out, "        let exit = machine.exit();");
    }
    if !instruction.attributes.hot {
        emit!(out, "        machine.forget_accumulators();");
    } else if let Some(tested) = scalar_inputs(instruction).find(|input| input.kept) {
        emit!(out, "        machine.keep_{}({});", if tested.is_raw() { "float" } else { "word" }, tested.name.text);
    }
    let call = call(instruction, |input| match &input.name.text {
        name if input.own || input.is_raw() || input.is_word() => name.clone(),
        name => format!("&*Value::view({name})"),
    });
    emit!(out, "        match {call} {{\n            Ok(Flow::Next({})) => {{", output_names(instruction));
    for output in instruction.returned_outputs() {
        match &output.name.text {
            name if output.is_raw() => emit!(out, "                machine.put_float({name}_at, {name});"),
            name => emit!(out, "                machine.put_word({name}_at, {name}.into_bits());"),
        }
    }
    emit!(out, "                true\n            }}");
    if instruction.deopts() {
        emit!(out, "            Ok(Flow::Deopt) => machine.take_exit(exit),");
    }
    emit!(out, "            _ => std::hint::unreachable_unchecked(),\n        }}\n}} }}\n");
}

fn emit_slow(out: &mut String, instruction: &Instruction) {
    let name = &instruction.name.text;
    let inputs: Vec<_> = instruction.used_inputs().cloned().collect();
    emit!(out, "pub struct {name};\nimpl SlowStep for {name} {{");
    emit!(out, "    const JUMPS: bool = {};", instruction.jumps());
    emit!(
        out,
        "    #[cfg_attr(optimised, inline(always))]\n    unsafe fn step(machine: &mut Machine) -> Option<Exit> {{ unsafe {{"
    );
    emit!(out, "        let (vm, frame, site) = (&*machine.vm, machine.frame, machine.enter_site());");
    emit!(out, "        let (code, oparg) = (&*(*site).code, machine.read::<u32>());");
    emit_cache_reads(out, instruction);
    match inputs.iter().any(|input| input.size.is_some()) {
        true => emit!(
            out,
            "        let mut buffer = InputBuffer::new();\n        let words = buffer.reserve({});",
            total(&inputs)
        ),
        false => emit!(
            out,
            "        let mut buffer = [std::mem::MaybeUninit::uninit(); {}];\n        let words = &mut buffer[..];",
            inputs.len()
        ),
    }
    emit!(out, "        let gathered = machine.gather(words);");
    let mut index = 0;
    let call = call(instruction, |input| {
        let start = total(&inputs[..index]);
        index += 1;
        if input.size.is_some() {
            format!("gathered.run({start}, {})", input.count())
        } else {
            format!("gathered.get({start})")
        }
    });
    emit!(out, "        match {call} {{");
    for jumps in [false, true].into_iter().filter(|&jumps| !jumps || instruction.jumps()) {
        let present = instruction.returned_outputs().filter(|output| !(jumps && output.conditional));
        let chained: String = present
            .map(|output| {
                if output.size.is_some() {
                    format!(".chain({})", output.name.text)
                } else {
                    format!(".chain([{}])", output.name.text)
                }
            })
            .collect();
        let slots = total(&instruction.new_outputs().cloned().collect::<Vec<_>>());
        emit!(out, "            Ok(Flow::{}({})) =>", if jumps { "Jump" } else { "Next" }, output_names(instruction));
        emit!(
            out,
            "                machine.complete(site, gathered, std::iter::empty(){chained}, {slots}, Self::JUMPS, {jumps}),"
        );
    }
    if instruction.mentions("TRANSFER") {
        emit!(out, "            Ok(Flow::Transfer(transfer)) => machine.transfer(site, gathered, transfer),");
    }
    emit!(out, "            Err(error) => Some(machine.fail(site, gathered, error)),");
    emit!(out, "            _ => std::hint::unreachable_unchecked(),\n        }}\n    }} }}\n}}\n");
}
