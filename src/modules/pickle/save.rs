//! Chooses how each object is written, and writes numbers and references to the memo.

use hashbrown::HashSet;

use super::buffer::PickleBuffer;
use super::opcodes::*;
use super::output::Output;
use super::pickler::{Pickler, Settings};
use super::{Shared, pickling_error, type_name};
use crate::builtins::bytearray::ByteArray;
use crate::builtins::set::{FrozenSet, Set};
use crate::builtins::{float, int};
use crate::modules::json::check_depth;
use crate::prelude::*;

/// Without a memo, cycles are looked for only below this depth, which most data never reaches.
const UNCHECKED_DEPTH: usize = 50;

/// The methods that a subclass or an instance of `Pickler` provides.
#[derive(Default)]
pub(super) struct Overrides {
    pub persistent_id: Option<Value>,
    pub reducer: Option<Value>,
}

/// The writing of one pickle.
pub(super) struct Saver<'a> {
    pub vm: &'a Vm,
    pub shared: &'a Shared,
    pub pickler: &'a Pickler,
    pub settings: &'a Settings,
    pub overrides: &'a Overrides,
    pub protocol: u8,
    pub is_binary: bool,
    pub out: Output<'a>,
    depth: usize,
    /// The identities of the deep containers being written without a memo.
    open: HashSet<u64>,
}

impl Saver<'_> {
    pub fn run(vm: &Vm, pickler: &Pickler, settings: &Settings, overrides: &Overrides, object: &Value) -> PyResult {
        let (shared, protocol, is_binary) = (Shared::of(vm)?, settings.protocol, pickler.binary.get() != 0);
        let (out, open) = (Output::new(vm, settings.write.as_ref()), HashSet::new());
        let mut saver = Saver { vm, shared, pickler, settings, overrides, protocol, is_binary, out, depth: 0, open };
        if protocol >= 2 {
            saver.out.op_with(PROTO, [protocol]);
        }
        if protocol >= 4 {
            saver.out.start_framing();
        }
        saver.save(object)?;
        saver.out.op(STOP);
        saver.out.finish()
    }

    pub fn save(&mut self, object: &Value) -> PyResult<()> {
        self.out.end_frame_if_full()?;
        match &self.overrides.persistent_id {
            None => self.save_by_value(object),
            Some(identify) => self.save_if_persistent(identify, object),
        }
    }

    #[inline(never)]
    fn save_if_persistent(&mut self, identify: &Value, object: &Value) -> PyResult<()> {
        let id = self.vm.call(identify, std::slice::from_ref(object))?;
        if id.is_none() {
            return self.save_by_value(object);
        }
        if self.is_binary {
            return self.save_by_value(&id).map(|()| self.out.op(BINPERSID));
        }
        let text = self.vm.str(&id)?;
        if !text.is_ascii() {
            return Err(pickling_error(self.vm, "persistent IDs in protocol 0 must be ASCII strings"));
        }
        self.out.line(PERSID, text.as_bytes());
        Ok(())
    }

    #[inline]
    fn save_by_value(&mut self, object: &Value) -> PyResult<()> {
        match object.kind() {
            Kind::None => self.out.op(NONE),
            Kind::Bool if self.protocol >= 2 => self.out.op(if object.is_true() { NEWTRUE } else { NEWFALSE }),
            Kind::Bool => self.out.line(INT, if object.is_true() { b"01" } else { b"00" }),
            Kind::Int => self.save_small_int(object.known_int()),
            Kind::BigInt => self.save_big_int(object)?,
            Kind::Float => self.save_float(self.vm.to_f64(object)?),
            kind => match self.index_of(object) {
                Some(index) => self.refer_to(index),
                None if kind == Kind::Str => self.save_str(object.this())?,
                None => self.save_compound(object)?,
            },
        }
        Ok(())
    }

    #[inline(never)]
    fn save_compound(&mut self, object: &Value) -> PyResult<()> {
        self.depth += 1;
        check_depth(self.vm, self.depth, "pickling an object")?;
        let is_watched = self.depth >= UNCHECKED_DEPTH
            && self.pickler.fast.get() != 0
            && matches!(object.kind(), Kind::List | Kind::Dict);
        if is_watched && !self.open.insert(object.bits()) {
            let (class, address) = (self.vm.class_of(object), object.bits());
            raise!(ValueError, "fast mode: can't pickle cyclic objects including object type {class} at {address:#x}");
        }
        match object.kind() {
            Kind::Bytes => self.save_bytes(object.this()),
            Kind::Tuple => self.save_tuple(object.this()),
            Kind::List => self.save_list(object.this()),
            Kind::Dict => self.save_dict(object.this()),
            _ if object.exact::<Set>().is_some() => self.save_set(object),
            _ if object.exact::<FrozenSet>().is_some() => self.save_frozenset(object),
            _ if object.exact::<ByteArray>().is_some() => self.save_bytearray(object.this()),
            _ if object.exact::<PickleBuffer>().is_some() => self.save_buffer(object),
            _ => self.save_reducible(object),
        }?;
        if is_watched {
            self.open.remove(&object.bits());
        }
        self.depth -= 1;
        Ok(())
    }

    /// Tells in an error which part of which object was being written.
    #[cold]
    pub fn note(&self, error: PyErr, object: &Value, part: impl std::fmt::Display) -> PyErr {
        self.vm.add_note(error, &format!("when serializing {} {part}", type_name(self.vm, object)))
    }

    #[inline]
    pub fn index_of(&self, object: &Value) -> Option<usize> {
        self.pickler.memo.borrow().index_of(object)
    }

    #[inline]
    pub fn memoize(&mut self, object: &Value) {
        if self.pickler.fast.get() == 0 {
            let index = self.pickler.memo.borrow_mut().add(object);
            if self.protocol >= 4 { self.out.op(MEMOIZE) } else { self.memo_op([BINPUT, LONG_BINPUT, PUT], index) }
        }
    }

    #[inline]
    pub fn refer_to(&mut self, index: usize) {
        self.memo_op([BINGET, LONG_BINGET, GET], index);
    }

    fn memo_op(&mut self, [short, long, textual]: [u8; 3], index: usize) {
        match u32::try_from(index) {
            Ok(index @ ..256) if self.is_binary => self.out.op_with(short, [index as u8]),
            Ok(index) if self.is_binary => self.out.op_with(long, index.to_le_bytes()),
            _ => self.out.line(textual, itoa::Buffer::new().format(index).as_bytes()),
        }
    }

    #[inline]
    fn save_small_int(&mut self, n: i64) {
        match i32::try_from(n) {
            Ok(n) if !self.is_binary => self.out.line(INT, itoa::Buffer::new().format(n).as_bytes()),
            Ok(0..=0xFF) => self.out.op_with(BININT1, [n as u8]),
            Ok(0x100..=0xFFFF) => self.out.op_with(BININT2, (n as u16).to_le_bytes()),
            Ok(n) => self.out.op_with(BININT, n.to_le_bytes()),
            Err(_) if self.protocol >= 2 => self.write_twos_complement(&n.to_le_bytes()),
            Err(_) => self.write_long_digits(itoa::Buffer::new().format(n).as_bytes()),
        }
    }

    #[inline(never)]
    fn save_big_int(&mut self, n: &Value) -> PyResult<()> {
        if self.protocol < 2 {
            return int::repr(self.vm, n).map(|digits| self.write_long_digits(digits.as_bytes()));
        }
        let bytes = n.this::<BigInt>().to_le_bytes();
        if i32::try_from(bytes.len()).is_err() {
            raise!(OverflowError, "int too large to pickle");
        }
        self.out.reserve(bytes.len())?;
        self.write_twos_complement(&bytes);
        Ok(())
    }

    fn write_long_digits(&mut self, digits: &[u8]) {
        self.out.op(LONG);
        self.out.raw(digits);
        self.out.raw(b"L\n");
    }

    fn write_twos_complement(&mut self, mut bytes: &[u8]) {
        // A last byte that only repeats the sign is left out.
        while let [.., ..0x80, 0] | [.., 0x80..=0xFF, 0xFF] = bytes {
            bytes = &bytes[..bytes.len() - 1];
        }
        match u8::try_from(bytes.len()) {
            Ok(size) => self.out.op_with(LONG1, [size]),
            Err(_) => self.out.op_with(LONG4, (bytes.len() as u32).to_le_bytes()),
        }
        self.out.raw(bytes);
    }

    #[inline]
    fn save_float(&mut self, x: f64) {
        if self.is_binary {
            return self.out.op_with(BINFLOAT, x.to_be_bytes());
        }
        let mut text = Wtf8Buf::new();
        float::write_repr(x, &mut text);
        self.out.line(FLOAT, text.as_bytes());
    }
}
