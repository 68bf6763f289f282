//! The `reversed` type.

use std::cell::Cell;

use super::sequence::{int_argument, without_keywords};
use crate::prelude::*;

struct Reversed {
    /// `None` once the end was seen.
    sequence: Field<Option<Value>>,
    /// One more than the index of the next item.
    remaining: Cell<usize>,
}

trace_fields!(Reversed: sequence);
payload!(Reversed, REVERSED);

pub static REVERSED: TypeDef = TypeDef::of::<Reversed>("reversed")
    .doc("reversed(sequence, /)\n\nThe sequence's items, from the last to the first.")
    .subclassable()
    .constructor(new)
    .iterator(next)
    .methods(&[
        def1("__length_hint__", |vm, this| {
            let this = this.this::<Reversed>();
            let len = this.sequence.get().map_or(Ok(0), |sequence| vm.len(&sequence))?;
            Ok(if this.remaining.get() <= len { this.remaining.get() } else { 0 }.into())
        }),
        def1("__reduce__", |vm, this| {
            let (class, this) = (vm.class_of(this).into(), this.this::<Reversed>());
            Ok(match this.sequence.get() {
                Some(sequence) => {
                    Value::tuple([class, Value::tuple([sequence]), (this.remaining.get() as i64 - 1).into()])
                }
                None => Value::tuple([class, Value::tuple([Tuple::empty().into()])]),
            })
        }),
        def2("__setstate__", |vm, this, state| {
            let (this, index) = (this.this::<Reversed>(), int_argument(vm, state)?);
            let len = this.sequence.get().map_or(Ok(0), |sequence| vm.len(&sequence))?;
            this.remaining.set(usize::try_from(index).map_or(0, |index| len.min(index + 1)));
            Ok(Value::NONE)
        }),
    ]);

fn new(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    let sequence = &without_keywords(vm, class, &REVERSED, args).only_positional("reversed", 1, 1)?[0];
    let own_class = vm.class_of(sequence);
    match vm.lookup(&own_class, name!("__reversed__")) {
        Some(method) if !method.is_none() => Ok(vm.call_special(sequence, name!("__reversed__"), &[])?.into()),
        None if vm.is_sequence(sequence) => {
            let remaining = Cell::new(vm.len(sequence)?);
            vm.instantiate(class, Ref::new(Reversed { sequence: Field::new(Some(sequence.clone())), remaining }))
        }
        _ => raise!(TypeError, "'{own_class}' object is not reversible"),
    }
}

fn next(vm: &Vm, this: &Value) -> PyResult<Option<Value>> {
    let this = this.this::<Reversed>();
    let item = match (this.sequence.get(), this.remaining.get().checked_sub(1)) {
        (Some(sequence), Some(index)) => {
            this.remaining.set(index);
            vm.catch(Exc::StopIteration, vm.catch(Exc::IndexError, vm.getitem(&sequence, &index.into())))
                .map(Option::flatten)
        }
        _ => Ok(None),
    };
    if !matches!(item, Ok(Some(_))) {
        this.sequence.set(None);
        this.remaining.set(0);
    }
    item
}
