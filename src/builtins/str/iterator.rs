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
    .methods(&[
        def1("__length_hint__", |_, this| {
            let iterator = this.this::<StrIter>();
            Ok((iterator.string.len() - iterator.index()).into())
        }),
        def1("__reduce__", |vm, this| {
            let iterator = this.this::<StrIter>();
            reduce_iterator(vm, "iter", || {
                let index = iterator.index();
                Ok(if index < iterator.string.len() {
                    (iterator.string.to_value(), Some(index.into()))
                } else {
                    ("".into(), None)
                })
            })
        }),
        def2("__setstate__", |vm, this, index| {
            let iterator = this.this::<StrIter>();
            iterator.offset.set(iterator.string.byte_offset(vm.to_isize(index)?.max(0) as usize));
            Ok(Value::NONE)
        }),
    ]);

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
