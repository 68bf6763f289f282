//! Runs the instructions of a pickle.

use super::opcodes::*;
use super::stack::Stack;
use super::unpickler::{Source, Unpickler};
use super::{HIGHEST_PROTOCOL, unpickling_error};
use crate::builtins::bytearray::ByteArray;
use crate::builtins::codecs::utf8;
use crate::builtins::memoryview::MEMORYVIEW;
use crate::builtins::set;
use crate::prelude::*;

/// The reading of one pickle.
pub(super) struct Loader<'a> {
    pub vm: &'a Vm,
    pub unpickler: &'a Unpickler,
    /// The object whose methods may be overridden. `load` and `loads` have none.
    pub owner: Option<&'a Value>,
    pub source: &'a mut Source,
    pub stack: Stack<'a>,
}

impl Loader<'_> {
    pub fn run(vm: &Vm, unpickler: &Unpickler, owner: Option<&Value>, source: &mut Source) -> PyResult {
        // A pickle can call `loads`.
        vm.check_native_stack()?;
        unpickler.protocol.set(0);
        let mut loader = Loader { vm, unpickler, owner, source, stack: Stack::new(vm) };
        loop {
            match loader.source.input.opcode(vm)? {
                STOP => break,
                opcode => loader.execute(opcode)?,
            }
            vm.poll()?;
        }
        loader.source.input.catch_up(vm)?;
        loader.stack.pop()
    }

    #[inline(always)]
    fn execute(&mut self, opcode: u8) -> PyResult<()> {
        let vm = self.vm;
        let value = match opcode {
            NONE => Value::NONE,
            NEWTRUE => true.into(),
            NEWFALSE => false.into(),
            BININT1 => self.unsigned::<1>()?.into(),
            BININT2 => self.unsigned::<2>()?.into(),
            BININT => self.signed()?.into(),
            LONG1 => self.unsigned::<1>().and_then(|size| self.twos_complement(size))?,
            LONG4 => self.signed_size("LONG").and_then(|size| self.twos_complement(size))?,
            BINFLOAT => f64::from_be_bytes(self.source.input.array(vm)?).into(),
            INT => self.int_line()?,
            LONG => self.long_line()?,
            FLOAT => self.float_line()?,

            SHORT_BINUNICODE => self.unsigned::<1>().and_then(|size| self.text(size))?,
            BINUNICODE => self.unsigned::<4>().and_then(|size| self.text(size))?,
            BINUNICODE8 => self.data_size("BINUNICODE").and_then(|size| self.text(size))?,
            UNICODE => self.unicode_line()?,
            SHORT_BINBYTES => self.unsigned::<1>().and_then(|size| self.source.input.take_bytes(vm, size))?,
            BINBYTES => self.unsigned::<4>().and_then(|size| self.source.input.take_bytes(vm, size))?,
            BINBYTES8 => self.data_size("BINBYTES").and_then(|size| self.source.input.take_bytes(vm, size))?,
            BYTEARRAY8 => self.bytearray()?,
            SHORT_BINSTRING => self.unsigned::<1>().and_then(|size| self.counted_string(size))?,
            BINSTRING => self.signed_size("BINSTRING").and_then(|size| self.counted_string(size))?,
            STRING => self.string_line()?,
            NEXT_BUFFER => self.next_buffer()?,
            READONLY_BUFFER => self.read_only_buffer()?,

            EMPTY_TUPLE => Tuple::empty().into(),
            TUPLE1..=TUPLE3 => {
                let height = self.stack.below(usize::from(opcode - TUPLE1) + 1)?;
                Value::tuple(self.stack.take_above(height))
            }
            TUPLE => Value::tuple(self.stack.take_marked()?),
            EMPTY_LIST => Value::list(Vec::new()),
            LIST => Value::list(self.stack.take_marked()?.collect()),
            EMPTY_DICT => Dict::empty().into(),
            DICT => self.marked_dict()?,
            EMPTY_SET => set::new_set(vm, &[])?,
            FROZENSET => set::new_frozenset(vm, self.stack.take_marked()?.as_slice())?,
            APPEND => return self.stack.below(1).and_then(|height| self.append(height)),
            APPENDS => return self.stack.pop_mark().and_then(|height| self.append(height)),
            SETITEM => return self.stack.below(2).and_then(|height| self.set_items(height)),
            SETITEMS => return self.stack.pop_mark().and_then(|height| self.set_items(height)),
            ADDITEMS => return self.add_elements(),

            GLOBAL => self.global_lines("utf-8")?,
            STACK_GLOBAL => self.stack_global()?,
            EXT1 => self.unsigned::<1>().and_then(|code| self.extension(code as i32))?,
            EXT2 => self.unsigned::<2>().and_then(|code| self.extension(code as i32))?,
            EXT4 => self.signed().and_then(|code| self.extension(code))?,
            PERSID => self.persistent_id_line().and_then(|id| self.persistent_object(id))?,
            BINPERSID => self.stack.pop().and_then(|id| self.persistent_object(id))?,
            REDUCE => self.call()?,
            NEWOBJ => self.new_object("NEWOBJ", None)?,
            NEWOBJ_EX => self.stack.pop().and_then(|keywords| self.new_object("NEWOBJ_EX", Some(keywords)))?,
            INST => self.named_instance()?,
            OBJ => self.marked_instance()?,
            BUILD => return self.build(),

            BINGET => self.unsigned::<1>().and_then(|index| self.recall(index as isize))?,
            LONG_BINGET => self.unsigned::<4>().and_then(|index| self.recall(index as isize))?,
            GET => self.index_line().and_then(|index| self.recall(index))?,
            MEMOIZE => return self.stack.top().map(|top| self.unpickler.memo.borrow_mut().add(top.clone())),
            BINPUT => return self.unsigned::<1>().and_then(|index| self.remember(index as isize)),
            LONG_BINPUT => return self.unsigned::<4>().and_then(|index| self.remember(index as isize)),
            PUT => return self.index_line().and_then(|index| self.remember(index)),

            MARK => {
                self.stack.push_mark();
                return Ok(());
            }
            DUP => self.stack.top()?.clone(),
            POP => return self.stack.discard(),
            POP_MARK => return self.stack.take_marked().map(drop),
            FRAME => {
                return self.wide_size("FRAME length", "maximum").and_then(|size| self.source.input.require(vm, size));
            }
            PROTO => return self.set_protocol(),
            _ => return Err(invalid_opcode(vm, opcode)),
        };
        self.stack.push(value);
        Ok(())
    }

    #[inline(always)]
    fn unsigned<const N: usize>(&mut self) -> PyResult<usize> {
        let mut word = [0; 8];
        word[..N].copy_from_slice(self.source.input.take(self.vm, N)?);
        Ok(u64::from_le_bytes(word) as usize)
    }

    #[inline(always)]
    fn signed(&mut self) -> PyResult<i32> {
        self.source.input.array(self.vm).map(i32::from_le_bytes)
    }

    fn signed_size(&mut self, what: &str) -> PyResult<usize> {
        let size = usize::try_from(self.signed()?);
        size.map_err(|_| unpickling_error(self.vm, format!("{what} pickle has negative byte count")))
    }

    fn data_size(&mut self, what: &str) -> PyResult<usize> {
        self.wide_size(what, "maximum size")
    }

    fn wide_size(&mut self, what: &str, limit: &str) -> PyResult<usize> {
        let size = self.unsigned::<8>()?;
        if isize::try_from(size).is_err() {
            raise!(OverflowError, "{what} exceeds system's {limit} of {} bytes", isize::MAX);
        }
        Ok(size)
    }

    fn set_protocol(&mut self) -> PyResult<()> {
        let [protocol] = self.source.input.array(self.vm)?;
        if protocol > HIGHEST_PROTOCOL {
            raise!(ValueError, "unsupported pickle protocol: {protocol}");
        }
        self.unpickler.protocol.set(protocol);
        Ok(())
    }

    fn twos_complement(&mut self, size: usize) -> PyResult {
        let bytes = self.source.input.take(self.vm, size)?;
        Ok(match *bytes {
            [] => Value::int(0),
            [ref lower @ .., highest] if size <= 8 => {
                Value::int(lower.iter().rfold(i64::from(highest as i8), |n, &byte| n << 8 | i64::from(byte)))
            }
            _ => IBig::from_le_bytes(bytes).into(),
        })
    }

    #[inline]
    fn text(&mut self, size: usize) -> PyResult {
        Ok(utf8::decode(self.vm, self.source.input.take(self.vm, size)?, "surrogatepass", true)?.text.into())
    }

    fn bytearray(&mut self) -> PyResult {
        let size = self.data_size("BYTEARRAY8")?;
        Ok(ByteArray::of(self.source.input.take_copy(self.vm, size)?).into())
    }

    fn next_buffer(&mut self) -> PyResult {
        let Some(buffers) = &self.source.buffers else {
            let message = "pickle stream refers to out-of-band data but no *buffers* argument was given";
            return Err(unpickling_error(self.vm, message));
        };
        self.vm.next(buffers)?.ok_or_else(|| unpickling_error(self.vm, "not enough out-of-band buffers"))
    }

    fn read_only_buffer(&mut self) -> PyResult {
        let (vm, buffer) = (self.vm, self.stack.pop()?);
        let view = vm.call(vm.class(&MEMORYVIEW).as_value(), std::slice::from_ref(&buffer))?;
        if vm.getattr(&view, name!("readonly"))?.is_true() {
            return Ok(buffer);
        }
        vm.call_method(&view, name!("toreadonly"), &[])
    }

    #[inline]
    fn recall(&self, index: isize) -> PyResult {
        let found = usize::try_from(index).ok().and_then(|index| self.unpickler.memo.borrow().get(index));
        found.ok_or_else(|| unpickling_error(self.vm, format!("Memo value not found at index {index}")))
    }

    #[inline]
    fn remember(&self, index: isize) -> PyResult<()> {
        let top = self.stack.top()?.clone();
        let index = usize::try_from(index).map_err(|_| error!(ValueError, "negative PUT argument"))?;
        self.unpickler.memo.borrow_mut().set(index, top);
        Ok(())
    }
}

#[cold]
fn invalid_opcode(vm: &Vm, opcode: u8) -> PyErr {
    let is_plain = matches!(opcode, b' '..=b'~') && !matches!(opcode, b'\'' | b'\\');
    let shown = if is_plain { char::from(opcode).to_string() } else { format!("\\x{opcode:02x}") };
    unpickling_error(vm, format!("invalid load key, '{shown}'."))
}
