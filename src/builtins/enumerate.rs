//! The `enumerate` type.

use std::cell::Cell;

use super::sequence::screened;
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
    .subclassable()
    .generic()
    .new(screened!(NEW, with_some_argument))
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
    .methods(METHODS);

fn with_some_argument<'a>(_: &Vm, _: &Class, args: Args<'a>) -> PyResult<Args<'a>> {
    if args.values.is_empty() {
        raise!(TypeError, "enumerate() missing required argument 'iterable'");
    }
    Ok(args)
}

natives!(
    static NEW: Constructor;

    /// Pairs of a count, from start, and an item of the iterable.
    fn enumerate(vm: &Vm, class: &Ref<Class>, #[named] iterable: &Value, #[named(0)] start: &Value) -> PyResult {
        let start = vm.index(start)?;
        let index = Cell::new(start.as_small_int().unwrap_or(i64::MAX));
        let big_index = Field::new((!start.is_small_int()).then_some(start));
        vm.instantiate(class, Ref::new(Enumerate { iterator: vm.iter(iterable)?, index, big_index }))
    }
);

natives!(
    static METHODS: Methods;

    fn __reduce__(vm: &Vm, this: &Value) -> [Value; 2] {
        let state = this.this::<Enumerate>();
        [vm.class_of(this).into(), Value::tuple([state.iterator.clone(), state.count()])]
    }
);
