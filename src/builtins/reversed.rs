//! The `reversed` type.

use std::cell::Cell;

use super::sequence::{StrictInt, screened, without_keywords};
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
    .subclassable()
    .new(screened!(NEW, without_keywords))
    .iterator(next)
    .methods(METHODS);

natives!(
    static NEW: Constructor;

    /// The sequence's items, from the last to the first.
    fn reversed(vm: &Vm, class: &Ref<Class>, sequence: &Value) -> PyResult {
        let own_class = vm.class_of(sequence);
        match vm.lookup(&own_class, name!("__reversed__")) {
            Some(method) if !method.is_none() => Ok(vm.call_special(sequence, name!("__reversed__"), &[])?.into()),
            None if vm.is_sequence(sequence) => {
                let (remaining, sequence) = (Cell::new(vm.len(sequence)?), Field::new(Some(sequence.clone())));
                vm.instantiate(class, Ref::new(Reversed { sequence, remaining }))
            }
            _ => raise!(TypeError, "'{own_class}' object is not reversible"),
        }
    }
);

natives!(
    static METHODS: Methods;

    fn __length_hint__(vm: &Vm, this: &Ref<Reversed>) -> PyResult<usize> {
        let len = this.sequence.get().map_or(Ok(0), |sequence| vm.len(&sequence))?;
        Ok(if this.remaining.get() <= len { this.remaining.get() } else { 0 })
    }

    fn __reduce__(vm: &Vm, this: &Value) -> Ref<Tuple> {
        let (class, this) = (vm.class_of(this).into(), this.this::<Reversed>());
        match this.sequence.get() {
            Some(sequence) => Tuple::of([class, Value::tuple([sequence]), (this.remaining.get() as i64 - 1).into()]),
            None => Tuple::of([class, Value::tuple([Tuple::empty().into()])]),
        }
    }

    fn __setstate__(vm: &Vm, this: &Ref<Reversed>, state: StrictInt) -> PyResult<()> {
        let len = this.sequence.get().map_or(Ok(0), |sequence| vm.len(&sequence))?;
        this.remaining.set(usize::try_from(state.0).map_or(0, |index| len.min(index + 1)));
        Ok(())
    }
);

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
