//! The `enumerate` type.

use std::cell::Cell;

use crate::prelude::*;

pub struct Enumerate {
    pub iterator: Value,
    /// The next count. It stays at `i64::MAX` once the count is in `big_index`, so is right whenever it is a small int.
    pub index: Cell<i64>,
    big_index: Field<Option<Value>>,
}

trace_fields!(Enumerate: iterator);
payload!(Enumerate, ENUMERATE);

impl Enumerate {
    fn count(&self) -> Value {
        self.big_index.get().unwrap_or_else(|| self.index.get().into())
    }
}

pub static ENUMERATE: TypeDef = TypeDef::of::<Enumerate>("enumerate")
    .doc("enumerate(iterable, start=0)\n\nPairs of a count, from start, and an item of the iterable.")
    .subclassable()
    .generic()
    .constructor(|vm, class, args| {
        if args.values.is_empty() {
            raise!(TypeError, "enumerate() missing required argument 'iterable'");
        }
        let ([iterable], [start]) = args.bind("enumerate", ["iterable"], ["start"])?;
        let start = start.map_or(Ok(Value::fitting_int(0)), |start| vm.index(start))?;
        let index = Cell::new(start.as_small_int().unwrap_or(i64::MAX));
        let big_index = Field::new((!start.is_small_int()).then_some(start));
        vm.instantiate(class, Ref::new(Enumerate { iterator: vm.iter(iterable)?, index, big_index }))
    })
    .iterator(|vm, this| {
        let this = this.this::<Enumerate>();
        let Some(item) = vm.relay_next(&this.iterator)? else { return Ok(None) };
        let count = this.count();
        match this.index.get().checked_add(1) {
            Some(next) => this.index.set(next),
            None => this.big_index.set(Some((vm.to_big_int(&count)? + IBig::ONE).into())),
        }
        Ok(Some(Value::tuple([count, item])))
    })
    .methods(&[def1("__reduce__", |vm, this| {
        let state = this.this::<Enumerate>();
        Ok(Value::tuple([vm.class_of(this).into(), Value::tuple([state.iterator.clone(), state.count()])]))
    })]);
