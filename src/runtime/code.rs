//! Code objects.

use std::cell::{Cell, OnceCell};

use super::Frame;
use crate::compile::unit::flags;
use crate::compile::{CodeUnit, Constant, ExceptionEntry, Op, Position};
use crate::prelude::*;
use crate::upward::tier2;
use crate::upward::{builtin, types};

/// An instruction as tiers 0 and 1 run it. Tier 1 rewrites `op`, `counter` and `cache` in place.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Instruction {
    pub op: Op,
    /// Generic executions left before the next attempt to specialise.
    pub counter: u16,
    pub oparg: u32,
    pub cache: [u64; 2],
}

impl Instruction {
    /// Generic executions before the first attempt, so that code which runs once costs nothing.
    const WARM_UP: u16 = 1;
}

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
    /// The number of parameters, if all are plain positional ones.
    pub exact_arity: Option<u32>,
    pub frame_bytes: u32,
    /// Whether closing a generator of this code could run any of it.
    pub may_need_closing: bool,
    /// Entries and back-edges left before the code is hot.
    pub until_hot: Cell<u32>,
    /// The instructions as tiers 0 and 1 run and rewrite them. Null until the code first runs.
    running: Cell<*mut Instruction>,
    pub tier2: tier2::CodeState,
    executions: OnceCell<Box<[Cell<u64>]>>,
}

impl Drop for Code {
    fn drop(&mut self) {
        if !self.running.get().is_null() {
            // SAFETY: `prepare` leaked a box of this length.
            drop(unsafe {
                Box::from_raw(std::ptr::slice_from_raw_parts_mut(self.running.get(), self.data.instructions.len()))
            });
        }
    }
}

impl Trace for Code {
    fn trace(&self, tracer: &mut Tracer) {
        self.data.constants.trace(tracer);
    }
}

payload!(Code, types::CODE);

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
        let is_plain = data.flags & (flags::VARARGS | flags::VAR_KEYWORDS) == 0 && data.keyword_only_count == 0;
        let slots = Frame::FIRST_LOCAL + data.local_names.len() + data.max_stack_depth as usize + Frame::SPARE_SLOTS;
        let delegates = || data.instructions.iter().any(|&(op, _)| op == Op::SEND);
        Ref::new(Code {
            exact_arity: is_plain.then_some(data.arg_count),
            frame_bytes: Frame::slot_offset(slots) as u32,
            may_need_closing: data.flags & flags::GENERATOR != 0 && (!data.exception_table.is_empty() || delegates()),
            until_hot: Cell::new(0),
            running: Cell::new(std::ptr::null_mut()),
            tier2: Default::default(),
            executions: OnceCell::new(),
            data,
        })
    }

    pub fn to_ref(&self) -> Ref<Code> {
        // SAFETY: `new` makes every `Code` inside a `Ref`.
        unsafe { Ref::containing(self) }
    }

    #[inline(always)]
    pub fn is_generator(&self) -> bool {
        self.flags & (flags::GENERATOR | flags::COROUTINE | flags::ASYNC_GENERATOR) != 0
    }

    /// The slots of a frame in tier 1: the function, the locals and the deepest stack.
    #[inline(always)]
    pub fn slot_count(&self) -> usize {
        Frame::FIRST_LOCAL + self.local_names.len() + self.max_stack_depth as usize
    }

    /// How many of the locals are parameters, `*args` and `**kwargs` included.
    pub fn parameter_count(&self) -> usize {
        (self.arg_count + self.keyword_only_count + (self.flags & (flags::VARARGS | flags::VAR_KEYWORDS)).count_ones())
            as usize
    }

    #[inline(always)]
    pub fn name_at(&self, index: u32) -> &Ref<Str> {
        &self.names[index as usize]
    }

    /// Counts an entry or a back-edge, and returns whether the code is hot.
    #[inline(always)]
    pub fn warm_up(&self) -> bool {
        self.until_hot.update(|left| left.saturating_sub(1));
        self.until_hot.get() == 0
    }

    /// Readies the code to run, if it never has.
    #[inline(always)]
    pub fn first_instruction(&self, vm: &Vm) -> *mut Instruction {
        if self.running.get().is_null() {
            self.prepare(vm);
        }
        self.running.get()
    }

    #[cold]
    fn prepare(&self, vm: &Vm) {
        let fresh = |&(op, oparg)| Instruction { op, counter: Instruction::WARM_UP, oparg, cache: [0; 2] };
        self.running.set(Box::into_raw(self.instructions.iter().map(fresh).collect::<Box<[_]>>()).cast());
        self.until_hot.set(if vm.options.tier == 2 { vm.options.hot } else { u32::MAX });
        if vm.options.count || vm.options.dump.bytecode {
            crate::upward::journal::code_prepared(vm, self);
        }
    }

    /// The running form of an instruction, once the code is ready.
    #[inline(always)]
    pub fn instruction_at(&self, index: u32) -> *mut Instruction {
        self.running.get().wrapping_add(index as usize)
    }

    #[inline]
    pub fn index_of(&self, instruction: *const Instruction) -> u32 {
        ((instruction as usize - self.running.get() as usize) / size_of::<Instruction>()) as u32
    }

    /// How often tiers 0 and 1 have run each instruction, if they are counting.
    pub fn executions(&self) -> &[Cell<u64>] {
        self.executions.get_or_init(|| vec![Cell::new(0); self.instructions.len()].into())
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
        Constant::Complex(real, imaginary) => builtin::new_complex(real, imaginary),
        Constant::Str(text) if text.len() <= crate::compile::unit::MAX_INTERNED_LENGTH => Str::intern(&*text).into(),
        Constant::Str(text) => text.into(),
        Constant::Bytes(bytes) => Value::bytes(bytes),
        Constant::Tuple(items) => Value::tuple(constant_values(vm, items, filename)?),
        Constant::FrozenSet(items) => builtin::new_frozenset(vm, &constant_values(vm, items, filename)?)?,
        Constant::Slice(parts) => {
            let [start, stop, step] = parts.map(|part| constant_value(vm, part, filename));
            Ref::new(Slice { start: start?, stop: stop?, step: step? }).into()
        }
        Constant::Code(unit) => Code::from_unit(vm, *unit, filename)?.into(),
    })
}
