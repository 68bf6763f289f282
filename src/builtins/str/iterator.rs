//! The iterator over a string's characters.

use std::cell::Cell;

use crate::builtins::sequence::reduce_iterator;
use crate::prelude::*;

pub struct StrIter {
    pub string: Ref<Str>,
    /// In bytes.
    pub offset: Cell<usize>,
}

trace_fields!(StrIter);
payload!(StrIter, STR_ITERATOR);

pub static STR_ITERATOR: TypeDef = TypeDef::of::<StrIter>("str_ascii_iterator")
    .iterator(|_, this| Ok(this.this::<StrIter>().advance().map(Value::from)))
    .iterates_plainly()
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __length_hint__(_: &Vm, this: &Ref<StrIter>) -> usize {
        this.string.len() - this.index()
    }

    fn __reduce__(vm: &Vm, this: &Ref<StrIter>) -> PyResult {
        reduce_iterator(vm, "iter", || match this.index() {
            index if index < this.string.len() => Ok((this.string.to_value(), Some(index.into()))),
            _ => Ok(("".into(), None)),
        })
    }

    fn __setstate__(_: &Vm, this: &Ref<StrIter>, index: isize) {
        this.offset.set(this.string.byte_offset(index.max(0) as usize));
    }
);

impl StrIter {
    #[inline]
    pub fn over(string: Ref<Str>) -> Ref<StrIter> {
        Ref::new(StrIter { string, offset: Cell::new(0) })
    }

    #[inline]
    pub fn advance(&self) -> Option<Ref<Str>> {
        let offset = self.offset.get();
        let byte = *self.string.as_bytes().get(offset)?;
        if byte.is_ascii() {
            self.offset.set(offset + 1);
            return Some(Str::ascii_char(byte).clone());
        }
        let code_point = self.string.text()[offset..].code_points().next()?;
        self.offset.set(offset + code_point.len_wtf8());
        Some(Str::from_code_point(code_point))
    }

    fn index(&self) -> usize {
        self.string.char_index(self.offset.get())
    }
}
