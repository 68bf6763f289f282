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

static ARRAY_ITERATOR: TypeDef = TypeDef::of::<ArrayIterator>("array.arrayiterator").iterator(next).methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __reduce__(vm: &Vm, this: &Ref<ArrayIterator>) -> PyResult {
        let iter = crate::builtins::sequence::builtin(vm, "iter")?;
        Ok(match this.array.get() {
            Some(array) => Value::tuple([iter, Value::tuple([array]), this.index.get().into()]),
            None => Value::tuple([iter, Value::tuple([Tuple::empty().into()])]),
        })
    }

    fn __setstate__(_: &Vm, this: &Ref<ArrayIterator>, state: isize) {
        this.index.set(this.array.get().map_or(0, |array| (state.max(0) as usize).min(array.this::<Array>().len())));
    }
);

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
