//! `count`, `cycle` and `repeat`.

use std::cell::{Cell, RefCell};

use crate::builtins::complex::COMPLEX;
use crate::builtins::sequence::{class_name, show};
use crate::prelude::*;

struct Count {
    next: Field,
    step: Value,
}

tool!(
    Count { next, step }, COUNT, [.methods(COUNT_METHODS)];

    /// The numbers start, start + step, and so on for ever.
    fn count(vm: &Vm, #[named(0)] start: &Value, #[named(1)] step: &Value) -> PyResult<Count> {
        let is_number = |value: &Value| {
            let (class, conversions) = (vm.class_of(value), [name!("__index__"), name!("__int__"), name!("__float__")]);
            conversions.iter().any(|name| vm.lookup(&class, name).is_some()) || vm.is_a(value, &COMPLEX)
        };
        if ![start, step].into_iter().all(|value| value.is_small_int() || is_number(value)) {
            raise!(TypeError, "a number is required");
        }
        let start = match (start.as_small_int_like(), step.as_small_int_like()) {
            (Some(exact), Some(1)) => exact.into(),
            _ => start.clone(),
        };
        Ok(Count { next: Field::new(start), step: step.clone() })
    }
);

impl Count {
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        let current = self.next.get();
        self.next.set(vm.binary(BinaryOp::Add, &current, &self.step)?);
        Ok(Some(current))
    }
}

natives!(
    static COUNT_METHODS: Methods;

    #[name("__repr__")]
    fn show_count(vm: &Vm, this: &Value) -> PyResult {
        let Count { next, step } = &**this.this::<Count>();
        let shown = if step.as_small_int_like() == Some(1) { 1 } else { 2 };
        show_call(vm, this, &[next.get(), step.clone()][..shown])
    }
);

fn show_call(vm: &Vm, this: &Value, arguments: &[Value]) -> PyResult {
    show(vm, &format!("{}(", class_name(vm, this)), &*Tuple::from_slice(arguments), ")")
}

struct Cycle {
    /// `None` after the first round.
    iterator: Field<Option<Value>>,
    saved: RefCell<Vec<Value>>,
    index: Cell<usize>,
}

tool!(
    Cycle { iterator, saved }, CYCLE;

    /// The iterable's items, over and over.
    fn cycle(vm: &Vm, iterable: &Value) -> PyResult<Cycle> {
        Ok(Cycle { iterator: Field::new(Some(vm.iter(iterable)?)), saved: RefCell::default(), index: Cell::new(0) })
    }
);

impl Cycle {
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        if let Some(iterator) = self.iterator.get() {
            if let Some(item) = vm.next(&iterator)? {
                let mut saved = self.saved.borrow_mut();
                vm.reserve(&mut saved, 1)?;
                saved.push(item.clone());
                return Ok(Some(item));
            }
            self.iterator.set(None);
        }
        let (saved, index) = (self.saved.borrow(), self.index.get());
        self.index.set(if index + 1 < saved.len() { index + 1 } else { 0 });
        Ok(saved.get(index).cloned())
    }
}

struct Repeat {
    item: Value,
    /// `None` for no end.
    remaining: Cell<Option<usize>>,
}

tool!(
    Repeat { item }, REPEAT, [.methods(REPEAT_METHODS)];

    /// The object, that many times or for ever.
    fn repeat(vm: &Vm, #[named] object: &Value, #[named(omitted)] times: Option<isize>) -> PyResult<Repeat> {
        Ok(Repeat { item: object.clone(), remaining: Cell::new(times.map(|times| times.max(0) as usize)) })
    }
);

impl Repeat {
    fn next(&self, _: &Vm) -> PyResult<Option<Value>> {
        let remaining = self.remaining.get();
        self.remaining.set(remaining.map(|remaining| remaining.saturating_sub(1)));
        Ok((remaining != Some(0)).then(|| self.item.clone()))
    }
}

natives!(
    static REPEAT_METHODS: Methods;

    #[name("__repr__")]
    fn show_repeat(vm: &Vm, this: &Value) -> PyResult {
        let Repeat { item, remaining } = &**this.this::<Repeat>();
        let arguments: Vec<_> = [item.clone()].into_iter().chain(remaining.get().map(Value::from)).collect();
        show_call(vm, this, &arguments)
    }

    fn __length_hint__(_: &Vm, this: &Ref<Repeat>) -> PyResult<usize> {
        this.remaining.get().ok_or_else(|| error!(TypeError, "len() of unsized object"))
    }
);
