//! The matcher's instructions, and their translation from the code that `re` compiles.

use hashbrown::HashMap;
use memchr::memmem::Finder;
use rustpython_sre_engine::{SreAtCode as Position, SreOpcode as Op};

use super::Alphabet;
use super::characters::{Folding, Set, instruction_len};
use super::lookahead::{self, Lookahead};
use crate::prelude::*;

pub(super) const UNLIMITED: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Greed {
    Greedy,
    Lazy,
    /// Takes all it can, and gives nothing back.
    Possessive,
}

/// A repetition of one character.
pub(super) struct Run {
    pub set: usize,
    pub min: usize,
    pub max: usize,
    pub greed: Greed,
    /// What can come after it.
    pub next: Lookahead,
}

/// The end of a repeated body, where the matcher decides whether to go round again.
pub(super) struct Loop {
    /// Holds the number of rounds. The register after it holds where the last optional round began.
    pub counter: usize,
    pub body: usize,
    pub min: usize,
    pub max: usize,
    pub is_greedy: bool,
    /// What the body can start with, and what can come after the loop.
    pub first: Lookahead,
    pub next: Lookahead,
}

/// Targets are indexes of instructions. Registers start with two marks for each group.
pub(super) enum Instruction {
    Succeed,
    Literal(Vec<u8>),
    One {
        set: usize,
    },
    Run(Run),
    At(Position),
    Mark {
        register: usize,
    },
    Backreference {
        group: usize,
        folding: Folding,
    },
    Jump {
        target: usize,
    },
    JumpUnlessMatched {
        group: usize,
        target: usize,
    },
    /// Goes on, and to `alternative` if that fails. Each way has what it can start with.
    Choose {
        alternative: usize,
        first: Lookahead,
        second: Lookahead,
    },
    /// Clears a loop's registers, and goes to its end.
    StartLoop {
        counter: usize,
        target: usize,
    },
    Loop(Loop),
    /// Notes the height of the stack in `register`, and the position in the next one. A lookaround also
    /// says where the pattern goes on after it.
    Enter {
        register: usize,
        after_lookaround: Option<usize>,
    },
    StepBack {
        count: usize,
    },
    /// Forgets the choices made since `Enter`.
    Commit {
        register: usize,
        rewinds: bool,
    },
    /// Forgets the choices made since `Enter`, and fails.
    Refute {
        register: usize,
    },
}

pub(super) struct Program {
    pub instructions: Vec<Instruction>,
    pub sets: Vec<Set>,
    /// How many registers are marks. The next holds the group that was closed last.
    pub marks: usize,
    pub registers: usize,
    /// No match has fewer characters.
    pub min_len: usize,
    pub first: Lookahead,
    /// The literal text that every match starts with.
    pub prefix: Option<Finder<'static>>,
    /// Only the start of the text can match.
    pub is_anchored: bool,
}

impl Program {
    pub fn translate(vm: &Vm, code: &[u32], groups: usize, alphabet: Alphabet) -> PyResult<Program> {
        let marks = 2 * (groups + 1);
        vm.check_allocation(marks, size_of::<usize>())?;
        let min_len = match *code {
            [op, _, _, min_len, ..] if op == Op::INFO as u32 => min_len as usize,
            _ => 0,
        };
        let program = Program {
            instructions: Vec::new(),
            sets: Vec::new(),
            marks,
            registers: marks + 1,
            min_len,
            first: Lookahead::ANYTHING,
            prefix: None,
            is_anchored: false,
        };
        let mut translator = Translator { vm, alphabet, program, known_sets: HashMap::new() };
        translator.body(code)?;
        translator.emit(Instruction::Succeed);
        let mut program = translator.program;
        lookahead::annotate(&mut program, alphabet);
        Ok(program)
    }
}

fn invalid() -> PyErr {
    error!(RuntimeError, "invalid SRE code")
}

/// Splits off a block whose first word is its length, and leaves that word out.
fn split_block(code: &[u32]) -> PyResult<(&[u32], &[u32])> {
    let (block, rest) = code.first().and_then(|&len| code.split_at_checked(len as usize)).ok_or_else(invalid)?;
    Ok((block.get(1..).ok_or_else(invalid)?, rest))
}

/// Splits a repetition into its bounds, its body and what follows.
fn split_repeat(code: &[u32]) -> PyResult<(usize, usize, &[u32], &[u32])> {
    match split_block(code)? {
        (&[min, u32::MAX, ref body @ ..], rest) => Ok((min as usize, UNLIMITED, body, rest)),
        (&[min, max, ref body @ ..], rest) if min <= max => Ok((min as usize, max as usize, body, rest)),
        _ => Err(invalid()),
    }
}

struct Translator<'a> {
    vm: &'a Vm,
    alphabet: Alphabet,
    program: Program,
    known_sets: HashMap<&'a [u32], usize>,
}

impl<'a> Translator<'a> {
    fn here(&self) -> usize {
        self.program.instructions.len()
    }

    fn emit(&mut self, instruction: Instruction) -> usize {
        self.program.instructions.push(instruction);
        self.here() - 1
    }

    /// Leaves room for an instruction whose target is not yet known.
    fn reserve(&mut self) -> usize {
        self.emit(Instruction::Succeed)
    }

    /// Makes the reserved instruction a choice, whose alternative starts here.
    fn fill_choice(&mut self, reserved: usize) {
        let (first, second) = (Lookahead::ANYTHING, Lookahead::ANYTHING);
        self.program.instructions[reserved] = Instruction::Choose { alternative: self.here(), first, second };
    }

    fn register_pair(&mut self) -> usize {
        self.program.registers += 2;
        self.program.registers - 2
    }

    fn group(&self, number: u32) -> PyResult<usize> {
        Some(number as usize + 1).filter(|group| 2 * group < self.program.marks).ok_or_else(invalid)
    }

    /// The set for the instruction that `code` starts with, and the code after it.
    fn set(&mut self, code: &'a [u32]) -> PyResult<(usize, &'a [u32])> {
        let len = code.first().and_then(|&op| instruction_len(Op::try_from(op).ok()?, code));
        let (item, rest) = len.and_then(|len| code.split_at_checked(len)).ok_or_else(invalid)?;
        let set = *self.known_sets.entry(item).or_insert_with(|| {
            self.program.sets.push(Set::new(item, self.alphabet));
            self.program.sets.len() - 1
        });
        Ok((set, rest))
    }

    /// Translates code up to its end, a `SUCCESS` or a `JUMP`, and returns the rest.
    fn body(&mut self, mut code: &'a [u32]) -> PyResult<&'a [u32]> {
        self.vm.check_native_stack()?;
        while let [op, operands @ ..] = code {
            code = match Op::try_from(*op).map_err(|_| invalid())? {
                Op::SUCCESS | Op::JUMP => break,
                Op::INFO => split_block(operands)?.1,
                Op::LITERAL => self.literal(code)?,
                Op::BRANCH => self.branch(operands)?,
                Op::GROUPREF_EXISTS => self.conditional(operands)?,
                Op::REPEAT_ONE => self.run(operands, Greed::Greedy)?,
                Op::MIN_REPEAT_ONE => self.run(operands, Greed::Lazy)?,
                Op::POSSESSIVE_REPEAT_ONE => self.run(operands, Greed::Possessive)?,
                Op::REPEAT | Op::POSSESSIVE_REPEAT => self.repeat(operands)?,
                Op::ASSERT => self.lookaround(operands, true)?,
                Op::ASSERT_NOT => self.lookaround(operands, false)?,
                Op::ATOMIC_GROUP => {
                    let (body, rest) = split_block(operands)?;
                    self.atomic(|this| this.body(body).map(drop))?;
                    rest
                }
                op => self.simple(op, code)?,
            };
        }
        Ok(code)
    }

    fn simple(&mut self, op: Op, code: &'a [u32]) -> PyResult<&'a [u32]> {
        let operand = code.get(1).copied().ok_or_else(invalid);
        let instruction = match op {
            Op::AT => Instruction::At(Position::try_from(operand?).map_err(|_| invalid())?),
            Op::MARK => operand
                .and_then(|mark| Ok(Instruction::Mark { register: 2 * self.group(mark / 2)? + mark as usize % 2 }))?,
            Op::GROUPREF => Instruction::Backreference { group: self.group(operand?)?, folding: Folding::Exact },
            Op::GROUPREF_UNI_IGNORE => {
                Instruction::Backreference { group: self.group(operand?)?, folding: Folding::Unicode }
            }
            Op::GROUPREF_IGNORE | Op::GROUPREF_LOC_IGNORE => {
                Instruction::Backreference { group: self.group(operand?)?, folding: Folding::Ascii }
            }
            _ => return self.one(code),
        };
        self.emit(instruction);
        Ok(&code[2..])
    }

    fn one(&mut self, code: &'a [u32]) -> PyResult<&'a [u32]> {
        let (set, rest) = self.set(code)?;
        self.emit(Instruction::One { set });
        Ok(rest)
    }

    /// Joins literal characters that follow one another.
    fn literal(&mut self, mut code: &'a [u32]) -> PyResult<&'a [u32]> {
        let mut bytes = Vec::new();
        while let &[op, c, ref rest @ ..] = code
            && op == Op::LITERAL as u32
        {
            match (self.alphabet, u8::try_from(c), CodePoint::from_u32(c)) {
                (Alphabet::Binary, Ok(byte), _) => bytes.push(byte),
                (Alphabet::Binary, ..) | (.., None) => break,
                (.., Some(c)) => bytes.extend_from_slice(c.encode_wtf8(&mut [0; 4]).as_bytes()),
            }
            code = rest;
        }
        if bytes.is_empty() {
            return self.one(code);
        }
        self.emit(Instruction::Literal(bytes));
        Ok(code)
    }

    fn branch(&mut self, mut code: &'a [u32]) -> PyResult<&'a [u32]> {
        let mut exits = Vec::new();
        while code.first() != Some(&0) {
            let (body, rest) = split_block(code)?;
            let choice = (rest.first() != Some(&0)).then(|| self.reserve());
            self.body(body)?;
            if let Some(choice) = choice {
                exits.push(self.reserve());
                self.fill_choice(choice);
            }
            code = rest;
        }
        let target = self.here();
        exits.into_iter().for_each(|exit| self.program.instructions[exit] = Instruction::Jump { target });
        Ok(&code[1..])
    }

    fn conditional(&mut self, code: &'a [u32]) -> PyResult<&'a [u32]> {
        let &[number, len, ..] = code else { return Err(invalid()) };
        let (group, test) = (self.group(number)?, self.reserve());
        let (matched, rest) = code.get(2..len as usize).zip(code.get(len as usize..)).ok_or_else(invalid)?;
        let has_alternative = self.body(matched)?.len() == 2;
        let exit = has_alternative.then(|| self.reserve());
        self.program.instructions[test] = Instruction::JumpUnlessMatched { group, target: self.here() };
        let Some(exit) = exit else { return Ok(rest) };
        let (unmatched, rest) = split_block(&code[len as usize - 1..])?;
        self.body(unmatched)?;
        self.program.instructions[exit] = Instruction::Jump { target: self.here() };
        Ok(rest)
    }

    fn run(&mut self, code: &'a [u32], greed: Greed) -> PyResult<&'a [u32]> {
        let (min, max, item, rest) = split_repeat(code)?;
        let (set, greed) = (self.set(item)?.0, if min == max { Greed::Possessive } else { greed });
        self.emit(Instruction::Run(Run { set, min, max, greed, next: Lookahead::ANYTHING }));
        Ok(rest)
    }

    fn repeat(&mut self, code: &'a [u32]) -> PyResult<&'a [u32]> {
        let (min, max, body, rest) = split_repeat(code)?;
        let round = |this: &mut Self| this.body(body).map(drop);
        match rest.first().and_then(|&op| Op::try_from(op).ok()) {
            Some(Op::MAX_UNTIL) => self.looped(min, max, true, round),
            Some(Op::MIN_UNTIL) => self.looped(min, max, false, round),
            Some(Op::SUCCESS) => self.atomic(|this| this.looped(min, max, true, |this| this.atomic(round))),
            _ => Err(invalid()),
        }?;
        Ok(&rest[1..])
    }

    fn looped(
        &mut self,
        min: usize,
        max: usize,
        is_greedy: bool,
        round: impl FnOnce(&mut Self) -> PyResult<()>,
    ) -> PyResult<()> {
        let start = self.reserve();
        round(self)?;
        if (min, max, is_greedy) == (0, 1, true) {
            self.fill_choice(start);
        } else {
            let (counter, first, next) = (self.register_pair(), Lookahead::ANYTHING, Lookahead::ANYTHING);
            let target =
                self.emit(Instruction::Loop(Loop { counter, body: start + 1, min, max, is_greedy, first, next }));
            self.program.instructions[start] = Instruction::StartLoop { counter, target };
        }
        Ok(())
    }

    fn atomic(&mut self, body: impl FnOnce(&mut Self) -> PyResult<()>) -> PyResult<()> {
        let register = self.register_pair();
        self.emit(Instruction::Enter { register, after_lookaround: None });
        body(self)?;
        self.emit(Instruction::Commit { register, rewinds: false });
        Ok(())
    }

    fn lookaround(&mut self, code: &'a [u32], is_positive: bool) -> PyResult<&'a [u32]> {
        let (&[behind, ref body @ ..], rest) = split_block(code)? else { return Err(invalid()) };
        let (register, enter) = (self.register_pair(), self.reserve());
        let choice = (!is_positive).then(|| self.reserve());
        if behind > 0 {
            self.emit(Instruction::StepBack { count: behind as usize });
        }
        self.body(body)?;
        self.emit(if is_positive {
            Instruction::Commit { register, rewinds: true }
        } else {
            Instruction::Refute { register }
        });
        choice.into_iter().for_each(|choice| self.fill_choice(choice));
        self.program.instructions[enter] = Instruction::Enter { register, after_lookaround: Some(self.here()) };
        Ok(rest)
    }
}
