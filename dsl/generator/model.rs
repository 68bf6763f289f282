//! The instruction set as data: what the parser builds and every emitter reads.

use std::fmt;

#[derive(Clone, Debug, Default)]
pub struct Location {
    pub file: String,
    pub line: usize,
    pub column: usize,
}

/// Why a definition was refused.
#[derive(Debug)]
pub struct Error {
    pub location: Location,
    pub message: String,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Location { file, line, column } = &self.location;
        write!(f, "{file}:{line}:{column}: {}", self.message)
    }
}

impl std::error::Error for Error {}

impl Location {
    pub fn refuse<T>(&self, message: impl Into<String>) -> Result<T, Error> {
        Err(Error { location: self.clone(), message: message.into() })
    }
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub location: Location,
}

#[derive(Default)]
pub struct InstructionSet {
    pub instructions: Vec<Instruction>,
    pub families: Vec<Family>,
    pub fusions: Vec<Fusion>,
}

impl InstructionSet {
    /// The opcode of an instruction.
    pub fn number(&self, name: &str) -> Option<usize> {
        self.instructions.iter().position(|instruction| instruction.name.text == name)
    }

    pub fn named(&self, name: &str) -> Option<&Instruction> {
        self.number(name).map(|number| &self.instructions[number])
    }

    /// The generic instruction that a specialised one falls back to.
    pub fn head_of(&self, member: &str) -> Option<&str> {
        let family = self.families.iter().find(|family| family.members.iter().any(|name| name.text == member))?;
        Some(&family.head.text)
    }

    pub fn is_head(&self, name: &str) -> bool {
        self.families.iter().any(|family| family.head.text == name)
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    /// `inst`: runs in every tier.
    Plain,
    /// `macro_inst`: a tier-1 instruction made of micro-instructions.
    Macro,
    /// `u_inst`: a part of macro-instructions, and an instruction of tier 2.
    Micro,
}

pub struct Instruction {
    pub name: Name,
    pub kind: Kind,
    pub doc: Vec<String>,
    pub caches: Vec<Cache>,
    pub inputs: Vec<Variable>,
    pub outputs: Vec<Variable>,
    pub local_effect: Option<LocalEffect>,
    pub attributes: Attributes,
    pub body: Vec<Piece>,
}

/// An inline cache entry.
pub struct Cache {
    pub name: Name,
    /// Its size in 16-bit units.
    pub units: usize,
}

impl Cache {
    pub fn is_unused(&self) -> bool {
        self.name.text == "unused"
    }

    pub fn rust_type(&self) -> String {
        format!("u{}", self.units * 16)
    }
}

/// A stack input or output.
#[derive(Clone)]
pub struct Variable {
    pub name: Name,
    /// For `name[size]`, an expression of `oparg`.
    pub size: Option<String>,
    /// On an input, the type that it must have. On an output, what the propagator does.
    pub annotation: Vec<TypeOperation>,
    /// `own name`: the body takes over the input's reference.
    pub own: bool,
    /// `&name`: the output is borrowed from the heap, and no count is taken for it.
    pub peeked: bool,
    /// `name?`: the output is absent when the instruction jumps.
    pub conditional: bool,
    /// The same name stands at the same position on the other side. Set by the analysis.
    pub kept: bool,
}

impl Variable {
    pub fn is_unused(&self) -> bool {
        self.name.text == "unused"
    }

    /// Whether there is more to it than a name.
    pub fn is_decorated(&self) -> bool {
        self.own || self.peeked || self.conditional || self.size.is_some() || !self.annotation.is_empty()
    }

    /// The type that the last operation names, if it is a literal.
    pub fn literal(&self) -> Option<&str> {
        match &self.annotation.last()?.source {
            TypeSource::Literal(name) => Some(&name.text),
            _ => None,
        }
    }

    pub fn is_raw(&self) -> bool {
        self.literal() == Some("RawFloat")
    }

    /// An input that may be boxed or raw, which the body receives as a `u64`.
    pub fn is_word(&self) -> bool {
        self.literal() == Some("Word")
    }

    /// A new name with nothing but `TYPE_SET`s is the input's value in another form, so it takes the input's slot.
    pub fn is_in_place(&self) -> bool {
        !self.kept && !self.annotation.is_empty() && self.annotation.iter().all(|operation| operation.sets)
    }

    pub fn count(&self) -> String {
        self.size.as_ref().map_or("1".to_string(), |size| format!("({size}) as usize"))
    }
}

/// An expression for the number of stack entries that `variables` stand for.
pub fn total(variables: &[Variable]) -> String {
    let scalars = variables.iter().filter(|variable| variable.size.is_none()).count();
    let sized = variables.iter().filter(|variable| variable.size.is_some()).map(Variable::count);
    [format!("{scalars}usize")].into_iter().chain(sized).collect::<Vec<_>>().join(" + ")
}

#[derive(Clone)]
pub struct TypeOperation {
    /// `<<=`: `TYPE_SET` rather than `TYPE_OVERWRITE`.
    pub sets: bool,
    pub source: TypeSource,
}

#[derive(Clone)]
pub enum TypeSource {
    /// A type, or a cache entry that holds a layout.
    Literal(Name),
    Local(String),
    Constant(String),
    Input(Name),
}

/// `locals[index] = source`.
pub struct LocalEffect {
    pub index: String,
    pub source: TypeSource,
}

/// The words between an instruction's header and its body. `docs/dsl.md` explains each.
#[derive(Default)]
pub struct Attributes {
    pub pure: bool,
    pub is_virtual: bool,
    pub hot: bool,
    pub loops: bool,
    pub control: bool,
    pub releases: bool,
    pub inline: bool,
    pub tier1_only: bool,
    pub predicted: bool,
    pub replicate: Option<std::ops::Range<u32>>,
    pub immediates: Vec<Name>,
    pub checks: usize,
}

/// A stretch of a body.
pub enum Piece {
    /// Anything that the generator passes through.
    Text(String),
    /// An identifier, or `?`.
    Word(Name),
    /// `U_INST(NAME, (inputs -- outputs))`.
    Micro { name: Name, inputs: Vec<Name>, outputs: Vec<Name> },
}

impl Instruction {
    pub fn find_word(&self, word: &str) -> Option<&Name> {
        self.body.iter().find_map(|piece| match piece {
            Piece::Word(name) => Some(name).filter(|name| name.text == word),
            Piece::Micro { inputs, outputs, .. } => inputs.iter().chain(outputs).find(|name| name.text == word),
            Piece::Text(_) => None,
        })
    }

    pub fn mentions(&self, word: &str) -> bool {
        self.find_word(word).is_some()
    }

    pub fn parts(&self) -> impl Iterator<Item = &Name> {
        self.body.iter().filter_map(|piece| if let Piece::Micro { name, .. } = piece { Some(name) } else { None })
    }

    pub fn deopts(&self) -> bool {
        self.mentions("DEOPT_IF") || self.mentions("OR_DEOPT")
    }

    pub fn jumps(&self) -> bool {
        self.mentions("JUMP_IF")
    }

    pub fn in_tier1(&self) -> bool {
        self.kind != Kind::Micro
    }

    pub fn has_handler(&self) -> bool {
        self.kind != Kind::Macro && !self.attributes.is_virtual && !self.attributes.tier1_only
    }

    /// Whether a pure body is run in its handler, rather than in a function that the handler calls.
    pub fn is_leaf(&self) -> bool {
        self.attributes.hot || self.attributes.inline || self.attributes.control
    }

    /// Whether tier 2 must encode `oparg`, as opposed to building it into the handler.
    pub fn encodes_oparg(&self) -> bool {
        let sized = self.inputs.iter().chain(&self.outputs).any(|variable| variable.size.is_some());
        self.attributes.replicate.is_none() && (sized || self.mentions("oparg"))
    }

    /// The inputs that the body receives.
    pub fn used_inputs(&self) -> impl Iterator<Item = &Variable> {
        self.inputs.iter().filter(|input| !input.is_unused())
    }

    pub fn new_outputs(&self) -> impl Iterator<Item = &Variable> {
        self.outputs.iter().filter(|output| !output.kept)
    }

    /// The outputs that the body returns. A pure instruction writes its sized outputs itself.
    pub fn returned_outputs(&self) -> impl Iterator<Item = &Variable> {
        self.new_outputs().filter(|output| output.size.is_none() || !self.attributes.pure)
    }

    pub fn used_caches(&self) -> impl Iterator<Item = &Cache> {
        self.caches.iter().filter(|cache| !cache.is_unused())
    }

    pub fn function_name(&self) -> String {
        format!("do_{}", self.name.text.to_lowercase())
    }
}

/// A generic instruction and its tier-1 specialisations.
pub struct Family {
    pub head: Name,
    pub members: Vec<Name>,
}

/// Sequences of tier-2 instructions that take one dispatch.
pub struct Fusion {
    pub stages: Vec<Stage>,
}

pub struct Stage {
    /// `+`: the instruction takes the previous one's result from the accumulator. `&`: it merely follows.
    pub chained: bool,
    pub choices: Vec<Name>,
}
