//! The `bytearray` type, which is also the memory behind every other writable buffer.

use std::cell::{Cell, RefCell, RefMut};

use super::byte_store::ByteStore;
use super::bytes::iterator::ByteArrayIter;
use super::bytes::{BINARY, byte_value, contents_of, initial_contents, without_hooks, write_literal};
use super::memoryview::MemoryView;
use super::sequence::repeat_count;
use super::slice::{Span, Subscript, clamped_position, position};
use super::text::with_text_methods;
use crate::prelude::*;
use crate::runtime::codecs::latin1;

#[derive(Default)]
pub struct ByteArray {
    /// Change its length only through [`ByteArray::resizable`], and hold no borrow while Python code runs.
    pub data: RefCell<ByteStore>,
    /// How many views rely on the length.
    pub(super) exports: Cell<usize>,
}

trace_fields!(ByteArray);
payload!(ByteArray, BYTEARRAY);

pub static BYTEARRAY: TypeDef = TypeDef::of::<ByteArray>("bytearray")
    .doc("bytearray(iterable_of_ints)\nbytearray(string, encoding[, errors])\nbytearray(buffer)\nbytearray(size)\n\nA mutable sequence of bytes.")
    .subclassable()
    .unhashable()
    .constructor(|vm, class, _| vm.instantiate(class, ByteArray::of(Vec::new())))
    .method_tables(with_text_methods!(BINARY))
    .methods(&[
        def_keywords("__init__", initialize),
        def1("__repr__", repr),
        def1("__str__", repr),
        def1("__iter__", |_, this| Ok(ByteArrayIter::over(this))),
        def3("__setitem__", set_item),
        def2("__delitem__", delete_item),
        def2("__iadd__", add_in_place),
        def2("__imul__", repeat_in_place),
        def2("__release_buffer__", MemoryView::release_own),
        def1("__reduce__", |vm, this| reduce(vm, this, 2)),
        def_positional("__reduce_ex__", 1, 2, |vm, args| {
            reduce(vm, &args[0], args.get(1).map_or(Ok(0), |protocol| vm.to_isize(protocol))?)
        }),
        def1("__alloc__", |_, this| Ok(this.this::<ByteArray>().allocated().into())),
        def1("__sizeof__", |_, this| Ok((56 + this.this::<ByteArray>().allocated()).into())),
        def2("append", |vm, this, item| {
            let byte = byte_value(vm, item)?;
            this.this::<ByteArray>().resizable()?.append(vm, &[byte]).map(Value::from)
        }),
        def2("extend", extend),
        def3("insert", insert),
        def_positional("pop", 1, 2, pop),
        def2("remove", remove),
        def1("clear", |vm, this| this.this::<ByteArray>().resize(vm, 0).map(Value::from)),
        def2("resize", |vm, this, size| match vm.to_isize(size)? {
            size @ ..0 => raise!(ValueError, "Can only resize to positive sizes, got {size}"),
            size => this.this::<ByteArray>().resize(vm, size as usize).map(Value::from),
        }),
        def1("copy", |vm, this| Ok(ByteArray::of(vm.copy_bytes(this.unwrapped())?).into())),
        def1("reverse", |_, this| {
            this.this::<ByteArray>().data.borrow_mut().reverse();
            Ok(Value::NONE)
        }),
    ]);

impl ByteArray {
    pub fn of(bytes: Vec<u8>) -> Ref<ByteArray> {
        Ref::new(ByteArray { data: RefCell::new(bytes.into()), exports: Cell::new(0) })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.data.borrow().len()
    }

    /// Whether a view of it is alive, so that its length must not change.
    #[inline]
    pub fn is_exported(&self) -> bool {
        self.exports.get() > 0
    }

    /// The bytes, for a change of length; BufferError while they are exported.
    #[inline]
    pub fn resizable(&self) -> PyResult<RefMut<'_, ByteStore>> {
        if self.is_exported() {
            raise!(BufferError, "Existing exports of data: object cannot be re-sized");
        }
        Ok(self.data.borrow_mut())
    }

    /// Raises BufferError if native code that is writing to these bytes asks for them.
    #[inline]
    pub fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> PyResult<T> {
        Ok(read(&self.data.try_borrow().map_err(|_| in_use())?))
    }

    #[inline]
    pub fn write<T>(&self, write: impl FnOnce(&mut [u8]) -> T) -> PyResult<T> {
        Ok(write(&mut self.data.try_borrow_mut().map_err(|_| in_use())?))
    }

    /// Truncates, or adds zeros.
    pub fn resize(&self, vm: &Vm, len: usize) -> PyResult<()> {
        if len == self.len() { Ok(()) } else { self.resizable()?.resize(vm, len) }
    }

    fn extend(&self, vm: &Vm, bytes: &[u8]) -> PyResult<()> {
        if bytes.is_empty() { Ok(()) } else { self.resizable()?.append(vm, bytes) }
    }

    fn take(&self, position: usize) -> PyResult<u8> {
        let mut data = self.resizable()?;
        let byte = data[position];
        data.remove(position..position + 1);
        Ok(byte)
    }

    fn delete(&self, span: Span) -> PyResult<()> {
        match span.contiguous() {
            _ if span.count == 0 => {}
            Some(range) => self.resizable()?.remove(range),
            None => span.delete(self.resizable()?.as_vec()),
        }
        Ok(())
    }

    /// CPython counts a final zero byte.
    fn allocated(&self) -> usize {
        let capacity = self.data.borrow().capacity();
        capacity + usize::from(capacity > 0)
    }
}

fn in_use() -> PyErr {
    error!(BufferError, "the buffer is already in use by this operation")
}

fn initialize(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, args) = args.receiver();
    let array = this.this::<ByteArray>();
    array.resize(vm, 0)?;
    let contents = initial_contents(vm, "bytearray", args)?;
    if !contents.is_empty() {
        *array.resizable()? = contents.into();
    }
    Ok(Value::NONE)
}

fn repr(vm: &Vm, this: &Value) -> PyResult {
    let mut out = format!("{}(", vm.class_of(this).name.get());
    write_literal(vm, &this.this::<ByteArray>().data.borrow(), b'\'', &mut out)?;
    out.push(')');
    Ok(super::str::checked(Wtf8::new(out.as_str()))?.into())
}

fn reduce(vm: &Vm, this: &Value, protocol: isize) -> PyResult {
    let state = vm.call_method(this, name!("__getstate__"), &[])?;
    let arguments = match &this.this::<ByteArray>().data.borrow()[..] {
        [] => Value::tuple([]),
        bytes if protocol < 3 => Value::tuple([latin1::decode(bytes)?.into(), "latin-1".into()]),
        bytes => Value::tuple([Value::bytes(vm.copy_of(bytes)?)]),
    };
    Ok(Value::tuple([vm.class_of(this).into(), arguments, state]))
}

fn checked_position(index: isize, len: usize) -> PyResult<usize> {
    position(index, len).ok_or_else(|| error!(IndexError, "bytearray index out of range"))
}

fn set_item(vm: &Vm, this: &Value, key: &Value, value: &Value) -> PyResult {
    let array = this.this::<ByteArray>();
    match Subscript::expect(vm, key, "bytearray")? {
        Subscript::Index(index) => {
            let byte = byte_value(vm, value)?;
            let position = checked_position(index, array.len())?;
            array.data.borrow_mut()[position] = byte;
        }
        Subscript::Slice(bounds) => {
            if value.get::<Str>().is_some() || vm.has_index(value) || value.unwrapped().kind() == Kind::Float {
                raise!(TypeError, "can assign only bytes, buffers, or iterables of ints in range(0, 256)");
            }
            let bytes = contents_of(vm, without_hooks::<ByteArray>(value), "bytearray")?;
            let span = bounds.fit(array.len());
            match span.contiguous() {
                Some(range) if range.len() == bytes.len() => array.data.borrow_mut()[range].copy_from_slice(&bytes),
                _ if bytes.is_empty() => array.delete(span)?,
                Some(range) if range.start == 0 && range.len() > bytes.len() => {
                    let mut data = array.resizable()?;
                    data.remove(0..range.len() - bytes.len());
                    data[..bytes.len()].copy_from_slice(&bytes);
                }
                Some(range) => array.resizable()?.splice(vm, range, &bytes)?,
                None => span.assign_each(&mut array.data.borrow_mut(), bytes, "bytes")?,
            }
        }
    }
    Ok(Value::NONE)
}

fn delete_item(vm: &Vm, this: &Value, key: &Value) -> PyResult {
    let array = this.this::<ByteArray>();
    match Subscript::expect(vm, key, "bytearray")? {
        Subscript::Index(index) => _ = array.take(checked_position(index, array.len())?)?,
        Subscript::Slice(bounds) => array.delete(bounds.fit(array.len()))?,
    }
    Ok(Value::NONE)
}

fn add_in_place(vm: &Vm, this: &Value, other: &Value) -> PyResult {
    let Some(bytes) = vm.bytes_if_contiguous(other)? else {
        raise!(TypeError, "can't concat {} to {}", vm.class_of(other), vm.class_of(this));
    };
    // The right operand counts as exported while the left one grows.
    let _view = this.is(other).then(|| vm.buffer_of(this.unwrapped())).transpose()?;
    this.this::<ByteArray>().extend(vm, &bytes)?;
    Ok(this.clone())
}

fn repeat_in_place(vm: &Vm, this: &Value, times: &Value) -> PyResult {
    let (array, times) = (this.this::<ByteArray>(), repeat_count(vm, times)?);
    if times != 1 && array.len() > 0 {
        vm.check_allocation(array.len(), times)?;
        let mut data = array.resizable()?;
        *data = data.repeat(times).into();
    }
    Ok(this.clone())
}

fn extend(vm: &Vm, this: &Value, items: &Value) -> PyResult {
    let bytes = match items.get::<Str>() {
        _ if vm.is_bytes_like(items) => (vm.bytes_if_contiguous(items)?)
            .ok_or_else(|| error!(TypeError, "can't set bytearray slice from {}", vm.class_of(items)))?,
        Some(string) if string.is_empty() => return Ok(Value::NONE),
        Some(_) => raise!(TypeError, "expected iterable of integers; got: 'str'"),
        None if vm.is_iterable(items) => {
            vm.length_hint(items, 0)?;
            contents_of(vm, items, "bytearray")?.into()
        }
        None => raise!(TypeError, "can't extend bytearray with {}", vm.class_of(items)),
    };
    this.this::<ByteArray>().extend(vm, &bytes).map(Value::from)
}

fn insert(vm: &Vm, this: &Value, index: &Value, item: &Value) -> PyResult {
    let (array, index, byte) = (this.this::<ByteArray>(), vm.to_isize(index)?, byte_value(vm, item)?);
    let position = clamped_position(index, array.len());
    array.resizable()?.splice(vm, position..position, &[byte])?;
    Ok(Value::NONE)
}

fn pop(vm: &Vm, args: &[Value]) -> PyResult {
    let (array, index) = (args[0].this::<ByteArray>(), args.get(1).map_or(Ok(-1), |index| vm.to_isize(index))?);
    match position(index, array.len()) {
        Some(position) => Ok(array.take(position)?.into()),
        None if array.len() == 0 => raise!(IndexError, "pop from empty bytearray"),
        None => raise!(IndexError, "pop index out of range"),
    }
}

fn remove(vm: &Vm, this: &Value, item: &Value) -> PyResult {
    let (array, byte) = (this.this::<ByteArray>(), byte_value(vm, item)?);
    let position = memchr::memchr(byte, &array.data.borrow());
    let position = position.ok_or_else(|| error!(ValueError, "value not found in bytearray"))?;
    array.take(position)?;
    Ok(Value::NONE)
}
