//! The text that a pattern is matched against, which is neither copied nor scanned in advance.

use std::ops::Range;

use crate::builtins::memoryview::MemoryView;
use crate::builtins::str::check_room;
use crate::object::exhaustion::can_allocate;
use crate::prelude::*;

pub(super) enum Subject {
    Str(Ref<Str>),
    Bytes(Ref<Bytes>),
    /// The view keeps the object from changing its length.
    Buffer(Ref<MemoryView>),
}

impl Trace for Subject {
    fn trace(&self, tracer: &mut Tracer) {
        if let Subject::Buffer(view) = self {
            view.trace(tracer);
        }
    }
}

impl Subject {
    #[inline]
    pub fn of(vm: &Vm, value: &Value) -> PyResult<Subject> {
        if let Some(string) = value.get::<Str>() {
            return Ok(Subject::Str(string.clone()));
        }
        if let Some(bytes) = value.get::<Bytes>() {
            return Ok(Subject::Bytes(bytes.clone()));
        }
        match MemoryView::acquire(vm, value) {
            Ok(Some(view)) if view.is_contiguous() => Ok(Subject::Buffer(view)),
            _ => raise!(TypeError, "expected string or bytes-like object, got '{}'", vm.class_of(value)),
        }
    }

    #[inline]
    pub fn is_bytes(&self) -> bool {
        !matches!(self, Subject::Str(_))
    }

    /// `read` must not run Python code.
    #[inline(always)]
    pub fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> PyResult<T> {
        match self {
            Subject::Str(string) => Ok(read(string.as_bytes())),
            Subject::Bytes(bytes) => Ok(read(bytes)),
            Subject::Buffer(view) => view.read_contiguous(read),
        }
    }

    /// The string, if it has characters of more than one byte.
    #[inline]
    pub fn wide(&self) -> Option<&Ref<Str>> {
        match self {
            Subject::Str(string) if !string.is_ascii() => Some(string),
            _ => None,
        }
    }

    #[inline]
    pub fn offset_of(&self, index: usize) -> usize {
        self.wide().map_or(index, |string| string.byte_offset(index))
    }

    /// A `str` or a `bytes`. A buffer may have shrunk since it was matched, so the range is brought within it.
    #[inline]
    pub fn piece(&self, range: Range<usize>) -> PyResult {
        match self {
            Subject::Str(string) if range.len() == string.as_bytes().len() => Ok(string.to_value()),
            Subject::Str(string) => check_room(range.len()).map(|()| string.piece(&string.text()[range]).into()),
            Subject::Bytes(bytes) if range.len() == bytes.len() => Ok(bytes.to_value()),
            _ if !can_allocate(range.len()) => Err(PyErr::bare(Exc::MemoryError)),
            _ => self.read(|bytes| Value::bytes(within(bytes, range))),
        }
    }
}

pub(super) fn within(bytes: &[u8], range: Range<usize>) -> &[u8] {
    &bytes[range.start.min(bytes.len())..range.end.min(bytes.len())]
}
