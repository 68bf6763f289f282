//! The iterator over an object that has only `__getitem__`.

use crate::prelude::*;
use crate::runtime::iterate::SequenceIterator;

pub static SEQUENCE_ITERATOR: TypeDef = TypeDef::of::<SequenceIterator>("iterator").iterator(next).methods(&[
    def1("__length_hint__", length_hint),
    def1("__reduce__", |vm, iterator| {
        let (iter, iterator) = (super::sequence::builtin(vm, "iter")?, iterator.this::<SequenceIterator>());
        Ok(match iterator.sequence.get() {
            Some(sequence) => Value::tuple([iter, Value::tuple([sequence]), iterator.index.get().into()]),
            None => Value::tuple([iter, Value::tuple([Tuple::empty().into()])]),
        })
    }),
    def2("__setstate__", |vm, iterator, index| {
        iterator.this::<SequenceIterator>().index.set(vm.to_isize(index)?.max(0));
        Ok(Value::NONE)
    }),
]);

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

fn length_hint(vm: &Vm, iterator: &Value) -> PyResult {
    let iterator = iterator.this::<SequenceIterator>();
    match iterator.sequence.get() {
        Some(sequence) if !vm.has_special(&sequence, name!("__len__")) => Ok(Value::NOT_IMPLEMENTED),
        Some(sequence) => Ok(vm.len(&sequence)?.saturating_sub(iterator.index.get() as usize).into()),
        None => Ok(0.into()),
    }
}
