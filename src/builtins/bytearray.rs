//! The `bytearray` type, which is also the memory behind every other writable buffer.

use std::cell::{Cell, RefCell, RefMut};

use super::byte_store::ByteStore;
use super::bytes::iterator::ByteArrayIter;
use super::bytes::{SHARED, byte_value, contents_of, hex, initial_contents, without_hooks, write_literal};
use super::memoryview::{EXPORTING, RELEASING};
use super::sequence::repeat_count;
use super::slice::{Span, Subscript, clamped_position, position};
use super::text::with_text_methods;
use crate::builtins::buffer;
use crate::builtins::codecs::latin1;
use crate::prelude::*;
use crate::runtime::native::{FromArgument, Place};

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
    .subclassable()
    .unhashable()
    .constructor(|vm, class, _| vm.instantiate(class, ByteArray::of(Vec::new())))
    .method_tables(with_text_methods!(BINARY, SHARED, hex::TO_HEX, hex::FROM_HEX, EXPORTING, RELEASING))
    .methods(METHODS);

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

fn checked_position(index: isize, len: usize) -> PyResult<usize> {
    position(index, len).ok_or_else(|| error!(IndexError, "bytearray index out of range"))
}

/// An argument that is the value of a byte.
struct Byte(u8);

impl FromArgument<'_> for Byte {
    #[inline]
    fn from_argument(value: &Value, place: Place<'_>) -> PyResult<Byte> {
        byte_value(place.vm, value).map(Byte)
    }
}

natives!(
    static METHODS: Methods;

    /// bytearray(source) is a mutable sequence of bytes.
    ///
    /// It starts with what bytes() would make of the same arguments.
    #[called("bytearray")]
    fn __init__(
        vm: &Vm,
        this: &Ref<ByteArray>,
        #[named(omitted, "b''")] source: Option<&Value>,
        #[named(omitted)] encoding: Option<&str>,
        #[named(omitted)] errors: Option<&str>,
    ) -> PyResult<()> {
        this.resize(vm, 0)?;
        let contents = initial_contents(vm, "bytearray", source, encoding, errors)?;
        if !contents.is_empty() {
            *this.resizable()? = contents.into();
        }
        Ok(())
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        let mut out = format!("{}(", vm.class_of(this).name.get());
        write_literal(vm, &this.this::<ByteArray>().data.borrow(), b'\'', &mut out)?;
        out.push(')');
        super::str::checked(Wtf8::new(out.as_str()))
    }

    fn __str__(vm: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        __repr__(vm, this)
    }

    fn __iter__(_: &Vm, this: &Value) -> Value {
        ByteArrayIter::over(this)
    }

    fn __setitem__(vm: &Vm, this: &Ref<ByteArray>, key: &Value, value: &Value) -> PyResult<()> {
        match Subscript::expect(vm, key, "bytearray")? {
            Subscript::Index(index) => {
                let byte = byte_value(vm, value)?;
                let position = checked_position(index, this.len())?;
                this.data.borrow_mut()[position] = byte;
            }
            Subscript::Slice(bounds) => {
                if value.get::<Str>().is_some() || vm.has_index(value) || value.unwrapped().kind() == Kind::Float {
                    raise!(TypeError, "can assign only bytes, buffers, or iterables of ints in range(0, 256)");
                }
                let bytes = contents_of(vm, without_hooks::<ByteArray>(value), "bytearray")?;
                let span = bounds.fit(this.len());
                match span.contiguous() {
                    Some(range) if range.len() == bytes.len() => this.data.borrow_mut()[range].copy_from_slice(&bytes),
                    _ if bytes.is_empty() => this.delete(span)?,
                    Some(range) if range.start == 0 && range.len() > bytes.len() => {
                        let mut data = this.resizable()?;
                        data.remove(0..range.len() - bytes.len());
                        data[..bytes.len()].copy_from_slice(&bytes);
                    }
                    Some(range) => this.resizable()?.splice(vm, range, &bytes)?,
                    None => span.assign_each(&mut this.data.borrow_mut(), bytes, "bytes")?,
                }
            }
        }
        Ok(())
    }

    fn __delitem__(vm: &Vm, this: &Ref<ByteArray>, key: &Value) -> PyResult<()> {
        match Subscript::expect(vm, key, "bytearray")? {
            Subscript::Index(index) => _ = this.take(checked_position(index, this.len())?)?,
            Subscript::Slice(bounds) => this.delete(bounds.fit(this.len()))?,
        }
        Ok(())
    }

    fn __iadd__(vm: &Vm, this: &Value, other: &Value) -> PyResult {
        let Some(bytes) = buffer::bytes_if_contiguous(vm, other)? else {
            raise!(TypeError, "can't concat {} to {}", vm.class_of(other), vm.class_of(this));
        };
        // The right operand counts as exported while the left one grows.
        let _view = this.is(other).then(|| buffer::view_of(vm, this.unwrapped())).transpose()?;
        this.this::<ByteArray>().extend(vm, &bytes)?;
        Ok(this.clone())
    }

    fn __imul__(vm: &Vm, this: &Value, times: &Value) -> PyResult {
        let (array, times) = (this.this::<ByteArray>(), repeat_count(vm, times)?);
        if times != 1 && array.len() > 0 {
            vm.check_allocation(array.len(), times)?;
            let mut data = array.resizable()?;
            *data = data.repeat(times).into();
        }
        Ok(this.clone())
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult<[Value; 3]> {
        __reduce_ex__(vm, this, 2)
    }

    fn __reduce_ex__(vm: &Vm, this: &Value, #[default(0)] proto: i32) -> PyResult<[Value; 3]> {
        let state = vm.call_method(this, name!("__getstate__"), &[])?;
        let arguments = match &this.this::<ByteArray>().data.borrow()[..] {
            [] => Value::tuple([]),
            bytes if proto < 3 => Value::tuple([latin1::decode(bytes)?.into(), "latin-1".into()]),
            bytes => Value::tuple([Value::bytes(vm.copy_of(bytes)?)]),
        };
        Ok([vm.class_of(this).into(), arguments, state])
    }

    /// Return how many bytes it has room for.
    fn __alloc__(_: &Vm, this: &Ref<ByteArray>) -> usize {
        this.allocated()
    }

    fn __sizeof__(_: &Vm, this: &Ref<ByteArray>) -> usize {
        56 + this.allocated()
    }

    /// Add one byte at the end.
    fn append(vm: &Vm, this: &Ref<ByteArray>, item: Byte) -> PyResult<()> {
        this.resizable()?.append(vm, &[item.0])
    }

    /// Add the bytes of a bytes-like object, or of an iterable, at the end.
    fn extend(vm: &Vm, this: &Ref<ByteArray>, iterable_of_ints: &Value) -> PyResult<()> {
        let bytes = match iterable_of_ints.get::<Str>() {
            _ if buffer::is_bytes_like(vm, iterable_of_ints) => (buffer::bytes_if_contiguous(vm, iterable_of_ints)?)
                .ok_or_else(|| error!(TypeError, "can't set bytearray slice from {}", vm.class_of(iterable_of_ints)))?,
            Some(string) if string.is_empty() => return Ok(()),
            Some(_) => raise!(TypeError, "expected iterable of integers; got: 'str'"),
            None if vm.is_iterable(iterable_of_ints) => {
                vm.length_hint(iterable_of_ints, 0)?;
                contents_of(vm, iterable_of_ints, "bytearray")?.into()
            }
            None => raise!(TypeError, "can't extend bytearray with {}", vm.class_of(iterable_of_ints)),
        };
        this.extend(vm, &bytes)
    }

    /// Put one byte before the one at `index`.
    fn insert(vm: &Vm, this: &Ref<ByteArray>, index: isize, item: Byte) -> PyResult<()> {
        let position = clamped_position(index, this.len());
        this.resizable()?.splice(vm, position..position, &[item.0])
    }

    /// Take out the byte at `index`, and return it.
    fn pop(_: &Vm, this: &Ref<ByteArray>, #[default(-1)] index: isize) -> PyResult<u8> {
        match position(index, this.len()) {
            Some(position) => this.take(position),
            None if this.len() == 0 => raise!(IndexError, "pop from empty bytearray"),
            None => raise!(IndexError, "pop index out of range"),
        }
    }

    /// Take out the first byte that equals `value`. Raise ValueError if there is none.
    fn remove(_: &Vm, this: &Ref<ByteArray>, value: Byte) -> PyResult<()> {
        let position = memchr::memchr(value.0, &this.data.borrow());
        this.take(position.ok_or_else(|| error!(ValueError, "value not found in bytearray"))?).map(drop)
    }

    /// Take out all the bytes.
    fn clear(vm: &Vm, this: &Ref<ByteArray>) -> PyResult<()> {
        this.resize(vm, 0)
    }

    /// Make its length `size`, by cutting off the end or by adding zeros.
    fn resize(vm: &Vm, this: &Ref<ByteArray>, size: isize) -> PyResult<()> {
        if size < 0 {
            raise!(ValueError, "Can only resize to positive sizes, got {size}");
        }
        this.resize(vm, size as usize)
    }

    /// Return a new bytearray with the same bytes.
    fn copy(vm: &Vm, this: &Ref<ByteArray>) -> PyResult<Ref<ByteArray>> {
        buffer::copy_bytes(vm, this.as_value()).map(ByteArray::of)
    }

    /// Put the bytes in the opposite order, in place.
    fn reverse(_: &Vm, this: &Ref<ByteArray>) {
        this.data.borrow_mut().reverse();
    }
);
