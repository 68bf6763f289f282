//! Code objects.

use std::cell::OnceCell;

use crate::builtins;
use crate::compile::{CodeUnit, Constant, ExceptionEntry, Op, Position};
use crate::prelude::*;

/// Everything that the compiler decided about one scope. `code.replace()` clones and edits it.
#[derive(Clone)]
pub struct CodeData {
    pub name: Ref<Str>,
    pub qualname: Ref<Str>,
    pub filename: Ref<Str>,
    pub first_line: u32,
    pub flags: u32,
    pub arg_count: u32,
    pub positional_only_count: u32,
    pub keyword_only_count: u32,
    pub max_stack_depth: u32,
    /// Interned. Parameters, other locals, cells, and last free variables.
    pub local_names: Box<[Ref<Str>]>,
    pub local_kinds: Box<[u8]>,
    /// Interned.
    pub names: Box<[Ref<Str>]>,
    pub constants: Box<[Value]>,
    pub instructions: Box<[(Op, u32)]>,
    pub positions: Box<[Position]>,
    pub exception_table: Box<[ExceptionEntry]>,
}

pub struct Code {
    data: CodeData,
}

impl Trace for Code {
    fn trace(&self, tracer: &mut Tracer) {
        self.data.constants.trace(tracer);
    }
}

payload!(Code, builtins::code::CODE);

impl std::ops::Deref for Code {
    type Target = CodeData;

    #[inline(always)]
    fn deref(&self) -> &CodeData {
        &self.data
    }
}

impl Code {
    /// The interpreter trusts `data`: its counts, flags and tables must suit its instructions.
    pub fn new(data: CodeData) -> Ref<Code> {
        Ref::new(Code { data })
    }

    pub fn from_unit(vm: &Vm, unit: CodeUnit, filename: &Ref<Str>) -> PyResult<Ref<Code>> {
        Ok(Code::new(CodeData {
            name: Str::intern(&unit.name),
            qualname: Str::intern(&unit.qualname),
            filename: filename.clone(),
            first_line: unit.first_line,
            flags: unit.flags,
            arg_count: unit.arg_count,
            positional_only_count: unit.positional_only_count,
            keyword_only_count: unit.keyword_only_count,
            max_stack_depth: unit.max_stack_depth,
            local_names: unit.locals.iter().map(|local| Str::intern(&local.name)).collect(),
            local_kinds: unit.locals.iter().map(|local| local.kind).collect(),
            names: unit.names.iter().map(Str::intern).collect(),
            constants: constant_values(vm, unit.constants, filename)?.into(),
            instructions: unit.instructions.into(),
            positions: unit.positions.into(),
            exception_table: unit.exception_table.into(),
        }))
    }

    /// The source line of an instruction.
    pub fn line_of(&self, instruction: u32) -> u32 {
        let earlier = self.positions.iter().take(instruction as usize + 1);
        earlier.rev().map(|position| position.line).find(|&line| line != 0).unwrap_or(self.first_line)
    }

    /// Where an exception raised by an instruction goes.
    pub fn handler_for(&self, instruction: u32) -> Option<&ExceptionEntry> {
        let entry = self.exception_table.get(self.exception_table.partition_point(|entry| entry.end <= instruction))?;
        (entry.start <= instruction).then_some(entry)
    }
}

fn constant_values(vm: &Vm, constants: Vec<Constant>, filename: &Ref<Str>) -> PyResult<Vec<Value>> {
    constants.into_iter().map(|constant| constant_value(vm, constant, filename)).collect()
}

pub fn constant_value(vm: &Vm, constant: Constant, filename: &Ref<Str>) -> PyResult {
    Ok(match constant {
        Constant::None => Value::NONE,
        Constant::Bool(truth) => truth.into(),
        Constant::Ellipsis => Value::ELLIPSIS,
        Constant::Int(n) => n.into(),
        Constant::BigInt(n) => n.into(),
        Constant::Float(x) => x.into(),
        Constant::Complex(real, imaginary) => builtins::complex::new(real, imaginary),
        Constant::Str(text) if text.len() <= 64 => Str::intern(&*text).into(),
        Constant::Str(text) => text.into(),
        Constant::Bytes(bytes) => Value::bytes(bytes),
        Constant::Tuple(items) => Value::tuple(constant_values(vm, items, filename)?),
        Constant::FrozenSet(items) => builtins::set::new_frozenset(vm, &constant_values(vm, items, filename)?)?,
        Constant::Slice(parts) => {
            let [start, stop, step] = parts.map(|part| constant_value(vm, part, filename));
            Ref::new(Slice { start: start?, stop: stop?, step: step? }).into()
        }
        Constant::Code(unit) => Code::from_unit(vm, *unit, filename)?.into(),
    })
}
