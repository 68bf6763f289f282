//! The iterators over `bytes` and `bytearray`.

use std::cell::Cell;

use crate::builtins::bytearray::ByteArray;
use crate::builtins::sequence::reduce_iterator;
use crate::object::Payload;
use crate::prelude::*;

pub struct ByteIter<const MUTABLE: bool> {
    /// `None` once the end was seen, so that it stays the end if a `bytearray` grows.
    source: Field,
    index: Cell<usize>,
}

pub type BytesIter = ByteIter<false>;
pub type ByteArrayIter = ByteIter<true>;

trace_fields!(BytesIter: source);
trace_fields!(ByteArrayIter: source);
payload!(BytesIter, BYTES_ITERATOR);
payload!(ByteArrayIter, BYTEARRAY_ITERATOR);

static BYTES_ITERATOR: TypeDef = BytesIter::declare("bytes_iterator");
static BYTEARRAY_ITERATOR: TypeDef = ByteArrayIter::declare("bytearray_iterator");

/// What the methods of both iterators need.
trait Cursor: Payload {
    /// The source, the index in it and its length.
    fn parts(&self) -> (&Field, &Cell<usize>, usize);
}

impl<const MUTABLE: bool> Cursor for ByteIter<MUTABLE>
where
    Self: Payload,
{
    fn parts(&self) -> (&Field, &Cell<usize>, usize) {
        (&self.source, &self.index, self.read(<[u8]>::len))
    }
}

natives!(
    const fn methods<T: Cursor>() -> Methods;

    fn __length_hint__<T: Cursor>(_: &Vm, this: &Ref<T>) -> usize {
        let (_, index, len) = this.parts();
        len.saturating_sub(index.get())
    }

    fn __reduce__<T: Cursor>(vm: &Vm, this: &Ref<T>) -> PyResult {
        let (source, index, _) = this.parts();
        reduce_iterator(vm, "iter", || match source.get() {
            source if source.is_none() => Ok((Value::tuple([]), None)),
            source => Ok((source, Some(index.get().into()))),
        })
    }

    fn __setstate__<T: Cursor>(_: &Vm, this: &Ref<T>, state: isize) {
        let (_, index, len) = this.parts();
        index.set(len.min(state.max(0) as usize));
    }
);

impl<const MUTABLE: bool> ByteIter<MUTABLE>
where
    Self: Payload,
{
    const fn declare(name: &'static str) -> TypeDef {
        TypeDef::of::<Self>(name).iterator(|_, this| Ok(this.this::<Self>().advance())).methods(methods::<Self>())
    }

    pub fn over(source: &Value) -> Value {
        Ref::new(Self { source: Field::new(source.clone()), index: Cell::new(0) }).into()
    }

    #[inline(always)]
    fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> T {
        // SAFETY: `read` only looks at the bytes.
        let source = unsafe { self.source.peek() };
        match MUTABLE {
            _ if source.is_none() => read(&[]),
            true => read(&source.this::<ByteArray>().data.borrow()),
            false => read(source.this::<Bytes>()),
        }
    }

    /// Does nothing at the end.
    #[inline(always)]
    pub fn next_byte(&self) -> Option<Value> {
        let byte = self.read(|bytes| bytes.get(self.index.get()).copied())?;
        self.index.set(self.index.get() + 1);
        Some(byte.into())
    }

    fn advance(&self) -> Option<Value> {
        self.next_byte().or_else(|| {
            self.source.set(Value::NONE);
            None
        })
    }
}
