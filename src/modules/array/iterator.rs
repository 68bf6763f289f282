//! The iterator over an array.

use std::cell::Cell;

use super::Array;
use crate::prelude::*;

struct ArrayIterator {
    /// `None` once the end was seen.
    array: Field<Option<Value>>,
    index: Cell<usize>,
}

trace_fields!(ArrayIterator: array);
payload!(ArrayIterator, ARRAY_ITERATOR);

static ARRAY_ITERATOR: TypeDef = TypeDef::of::<ArrayIterator>("array.arrayiterator").iterator(next).methods(&[
    def1("__reduce__", |vm, this| {
        let (iter, iterator) = (crate::builtins::sequence::builtin(vm, "iter")?, this.this::<ArrayIterator>());
        Ok(match iterator.array.get() {
            Some(array) => Value::tuple([iter, Value::tuple([array]), iterator.index.get().into()]),
            None => Value::tuple([iter, Value::tuple([Tuple::empty().into()])]),
        })
    }),
    def2("__setstate__", |vm, this, index| {
        let (iterator, index) = (this.this::<ArrayIterator>(), vm.to_isize(index)?.max(0) as usize);
        iterator.index.set(iterator.array.get().map_or(0, |array| index.min(array.this::<Array>().len())));
        Ok(Value::NONE)
    }),
]);

pub(super) fn over(array: &Value) -> Value {
    Ref::new(ArrayIterator { array: Field::new(Some(array.clone())), index: Cell::new(0) }).into()
}

fn next(_: &Vm, this: &Value) -> PyResult<Option<Value>> {
    let iterator = this.this::<ArrayIterator>();
    let Some(array) = iterator.array.get() else { return Ok(None) };
    let item = array.this::<Array>().item(iterator.index.replace(iterator.index.get() + 1))?;
    if item.is_none() {
        iterator.array.set(None);
    }
    Ok(item)
}
