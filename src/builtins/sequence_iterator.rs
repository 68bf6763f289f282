//! The iterator over an object that has only `__getitem__`.

use crate::prelude::*;
use crate::runtime::iterate::SequenceIterator;

pub static SEQUENCE_ITERATOR: TypeDef = TypeDef::of::<SequenceIterator>("iterator").iterator(next).methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __length_hint__(vm: &Vm, this: &Ref<SequenceIterator>) -> PyResult {
        match this.sequence.get() {
            Some(sequence) if !vm.has_special(&sequence, name!("__len__")) => Ok(Value::NOT_IMPLEMENTED),
            Some(sequence) => Ok(vm.len(&sequence)?.saturating_sub(this.index.get() as usize).into()),
            None => Ok(0.into()),
        }
    }

    fn __reduce__(vm: &Vm, this: &Ref<SequenceIterator>) -> PyResult {
        let iter = super::sequence::builtin(vm, "iter")?;
        Ok(match this.sequence.get() {
            Some(sequence) => Value::tuple([iter, Value::tuple([sequence]), this.index.get().into()]),
            None => Value::tuple([iter, Value::tuple([Tuple::empty().into()])]),
        })
    }

    fn __setstate__(_: &Vm, this: &Ref<SequenceIterator>, object: isize) {
        this.index.set(object.max(0));
    }
);

fn next(vm: &Vm, iterator: &Value) -> PyResult<Option<Value>> {
    let iterator = iterator.this::<SequenceIterator>();
    let Some(sequence) = iterator.sequence.get() else { return Ok(None) };
    let Some(following) = iterator.index.get().checked_add(1) else { raise!(OverflowError, "iter index too large") };
    match vm.getitem(&sequence, &iterator.index.get().into()) {
        Err(error) if vm.matches(&error, Exc::IndexError) || vm.matches(&error, Exc::StopIteration) => {
            iterator.sequence.set(None);
            Ok(None)
        }
        item => item.map(Some).inspect(|_| iterator.index.set(following)),
    }
}
