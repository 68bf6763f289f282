//! Loads the modules that `build/precompile.rs` compiled. `src/compile/packed.rs` gives the format.

use crate::compile::packed::tag;
use crate::compile::{ExceptionEntry, Op, Position};
use crate::prelude::*;
use crate::runtime::{Code, CodeData};
use crate::upward::builtin;

// `BOUNDS` holds where each file of the library lies; `OPCODES` is what the numbers of instructions stand for.
include!(concat!(env!("OUT_DIR"), "/precompiled.rs"));
static MODULES: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/precompiled.bin"));

/// The code of the library's file number `index`, if this build has it.
pub fn load(vm: &Vm, index: usize, filename: &Ref<Str>) -> Option<PyResult<Ref<Code>>> {
    let rest = &MODULES[BOUNDS[index][0] as usize..BOUNDS[index][1] as usize];
    if rest.is_empty() || vm.options.optimize > 0 {
        return None;
    }
    let mut reader = Reader { vm, filename, rest, names: Box::default() };
    reader.names = reader.list(|reader| Str::intern(reader.text()));
    Some(reader.code())
}

struct Reader<'a> {
    vm: &'a Vm,
    filename: &'a Ref<Str>,
    rest: &'static [u8],
    names: Box<[Ref<Str>]>,
}

impl Reader<'_> {
    #[inline]
    fn byte(&mut self) -> u8 {
        *self.rest.split_off_first().expect("a precompiled module is whole")
    }

    #[inline]
    fn wide_number(&mut self) -> u64 {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = self.byte();
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return number;
            }
            shift += 7;
        }
    }

    #[inline]
    fn number(&mut self) -> u32 {
        self.wide_number() as u32
    }

    #[inline]
    fn signed(&mut self) -> i64 {
        let number = self.wide_number();
        (number >> 1) as i64 ^ -((number & 1) as i64)
    }

    fn float(&mut self) -> f64 {
        f64::from_bits(self.wide_number())
    }

    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> T) -> Box<[T]> {
        (0..self.number()).map(|_| read(self)).collect()
    }

    fn bytes(&mut self) -> &'static [u8] {
        let length = self.number() as usize;
        self.rest.split_off(..length).expect("a precompiled module is whole")
    }

    fn text(&mut self) -> &'static Wtf8 {
        Wtf8::from_bytes(self.bytes()).expect("the compiler made the string")
    }

    fn name(&mut self) -> Ref<Str> {
        let number = self.number();
        self.names[number as usize].clone()
    }

    fn code(&mut self) -> PyResult<Ref<Code>> {
        let (name, qualname, first_line) = (self.name(), self.name(), self.number());
        let mut line = first_line;
        Ok(Code::new(CodeData {
            name,
            qualname,
            filename: self.filename.clone(),
            first_line,
            flags: self.number(),
            arg_count: self.number(),
            positional_only_count: self.number(),
            keyword_only_count: self.number(),
            local_names: self.list(Self::name),
            local_kinds: self.bytes().into(),
            names: self.list(Self::name),
            constants: self.constants()?.into(),
            instructions: self.list(|this| (OPCODES[this.number() as usize], this.number())),
            positions: self.list(|this| {
                line = line.wrapping_add_signed(this.signed() as i32);
                Position { line, end_line: line + this.number(), column: this.number(), end_column: this.number() }
            }),
            exception_table: self.list(|this| {
                let [start, end, target, depth] = std::array::from_fn(|_| this.number());
                ExceptionEntry { start, end, target, depth }
            }),
            max_stack_depth: self.number(),
        }))
    }

    fn constants(&mut self) -> PyResult<Vec<Value>> {
        let count = self.number() as usize;
        let mut constants = Vec::with_capacity(count);
        for _ in 0..count {
            constants.push(self.constant()?);
        }
        Ok(constants)
    }

    fn constant(&mut self) -> PyResult {
        Ok(match self.byte() {
            tag::NONE => Value::NONE,
            tag::FALSE => false.into(),
            tag::TRUE => true.into(),
            tag::ELLIPSIS => Value::ELLIPSIS,
            tag::INT => self.signed().into(),
            tag::BIG_INT => IBig::from_le_bytes(self.bytes()).into(),
            tag::FLOAT => self.float().into(),
            tag::COMPLEX => builtin::new_complex(self.float(), self.float()),
            tag::NAME => self.name().into(),
            tag::STR => self.text().into(),
            tag::BYTES => Value::bytes(self.bytes()),
            tag::TUPLE => Value::tuple(self.constants()?),
            tag::FROZEN_SET => builtin::new_frozenset(self.vm, &self.constants()?)?,
            tag::SLICE => {
                Ref::new(Slice { start: self.constant()?, stop: self.constant()?, step: self.constant()? }).into()
            }
            tag::CODE => self.code()?.into(),
            other => unreachable!("no constant has the tag {other}"),
        })
    }
}
