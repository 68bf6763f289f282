//! Tuples, lists, bytes, slices and closure cells.

use std::cell::{Cell, RefCell};
use std::ops::Deref;

use super::reference::core_payload;
use super::{Field, Payload, Ref, Trace, Tracer, Value, trace_fields};

/// The items follow the length in the same allocation.
#[repr(C)]
pub struct Tuple {
    len: usize,
    /// Zero until it is first found.
    hash: Cell<i64>,
    items: [Value; 0],
}

core_payload!(Tuple, Tuple);

impl Tuple {
    #[inline(always)]
    const fn head() -> Tuple {
        Tuple { len: 0, hash: Cell::new(0), items: [] }
    }

    /// The hash, which `compute` finds unless an earlier call has.
    #[inline(always)]
    pub fn remembered_hash<E>(&self, compute: impl FnOnce() -> Result<i64, E>) -> Result<i64, E> {
        if self.hash.get() == 0 {
            self.hash.set(compute()?);
        }
        Ok(self.hash.get())
    }

    /// Takes an array, a `Vec` or any iterator that knows its length.
    #[inline(always)]
    pub fn of<I: IntoIterator<Item = Value, IntoIter: ExactSizeIterator>>(items: I) -> Ref<Tuple> {
        let items = items.into_iter();
        let capacity = items.len();
        if capacity == 0 {
            return Tuple::empty();
        }
        // SAFETY: `len` counts only the items written so far, all within the trailing room.
        unsafe {
            let tuple = Ref::with_layout(Tuple::head(), Tuple::layout(), capacity * 8);
            let payload = super::Header::payload::<Tuple>(tuple.as_value().bits() as *const _);
            for (index, item) in items.take(capacity).enumerate() {
                payload.add(1).cast::<Value>().add(index).write(item);
                (*payload).len = index + 1;
            }
            tuple
        }
    }

    #[inline]
    pub fn from_slice(items: &[Value]) -> Ref<Tuple> {
        Tuple::of(items.iter().cloned())
    }

    pub fn empty() -> Ref<Tuple> {
        super::realm().empty_tuple.get_or_init(|| Ref::new(Tuple::head())).clone()
    }
}

impl Deref for Tuple {
    type Target = [Value];

    #[inline(always)]
    fn deref(&self) -> &[Value] {
        // SAFETY: `len` initialised items follow the payload.
        unsafe { std::slice::from_raw_parts(self.items.as_ptr(), self.len) }
    }
}

impl Drop for Tuple {
    #[inline(always)]
    fn drop(&mut self) {
        // Last first, as in CPython: finalisers show the order.
        for index in (0..self.len).rev() {
            // SAFETY: the tuple owns `len` items, and is never used again.
            unsafe { self.items.as_mut_ptr().add(index).drop_in_place() }
        }
    }
}

impl Trace for Tuple {
    fn trace(&self, tracer: &mut Tracer) {
        <[Value]>::trace(self, tracer);
    }
}

/// No borrow of a list may be held while Python code runs: the interpreter's fast paths rely on that.
#[derive(Default)]
pub struct List(RefCell<Vec<Value>>);

trace_fields!(List: 0);
core_payload!(List, List);

impl Drop for List {
    #[inline]
    fn drop(&mut self) {
        std::mem::take(self.0.get_mut()).into_iter().rev().for_each(drop);
    }
}

impl List {
    #[inline(always)]
    pub fn of(items: Vec<Value>) -> Ref<List> {
        Ref::new(List(RefCell::new(items)))
    }

    /// # Safety
    /// The list must not be borrowed, nor be used in another way while the result is.
    #[inline(always)]
    #[expect(clippy::mut_from_ref, reason = "the caller guarantees exclusive use")]
    pub unsafe fn items_unchecked(&self) -> &mut Vec<Value> {
        debug_assert!(self.0.try_borrow_mut().is_ok(), "a list was borrowed while Python code ran");
        // SAFETY: as the caller promises.
        unsafe { &mut *self.0.as_ptr() }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.borrow().len()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn item(&self, index: usize) -> Option<Value> {
        self.borrow().get(index).cloned()
    }

    #[inline(always)]
    pub fn push(&self, item: Value) {
        self.borrow_mut().push(item);
    }

    pub fn to_vec(&self) -> Vec<Value> {
        self.borrow().clone()
    }
}

impl Deref for List {
    type Target = RefCell<Vec<Value>>;

    #[inline(always)]
    fn deref(&self) -> &RefCell<Vec<Value>> {
        &self.0
    }
}

pub struct Bytes {
    bytes: Box<[u8]>,
    /// Zero until it is first asked for.
    hash: Cell<i64>,
}

trace_fields!(Bytes);
core_payload!(Bytes, Bytes);

impl Bytes {
    pub fn of(bytes: impl Into<Box<[u8]>>) -> Ref<Bytes> {
        Ref::new(Bytes { bytes: bytes.into(), hash: Cell::new(0) })
    }

    #[inline]
    pub fn hash(&self) -> i64 {
        if self.hash.get() == 0 {
            self.hash.set(super::hash::of_bytes(self));
        }
        self.hash.get()
    }
}

impl Deref for Bytes {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}

pub struct Slice {
    pub start: Value,
    pub stop: Value,
    pub step: Value,
}

trace_fields!(Slice: start, stop, step);
core_payload!(Slice, Slice);

/// A variable shared with inner functions. An empty cell holds [`Value::UNBOUND`].
pub struct CellObject(pub Field);

trace_fields!(CellObject: 0);
core_payload!(CellObject, Cell);

impl Value {
    /// Reads the items of an exact list or tuple.
    #[inline(always)]
    pub fn with_items<T>(&self, read: impl FnOnce(&[Value]) -> T) -> Option<T> {
        match self.exact::<List>() {
            Some(list) => Some(read(&list.borrow())),
            None => self.exact::<Tuple>().map(|tuple| read(tuple)),
        }
    }

    #[inline(always)]
    pub fn tuple<I: IntoIterator<Item = Value, IntoIter: ExactSizeIterator>>(items: I) -> Value {
        Tuple::of(items).into()
    }

    #[inline(always)]
    pub fn list(items: Vec<Value>) -> Value {
        List::of(items).into()
    }

    pub fn bytes(bytes: impl Into<Box<[u8]>>) -> Value {
        Bytes::of(bytes).into()
    }
}
