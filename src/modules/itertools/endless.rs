//! `count`, `cycle` and `repeat`.

use std::cell::{Cell, RefCell};

use crate::builtins::complex::COMPLEX;
use crate::builtins::sequence::{class_name, show, without_keywords};
use crate::prelude::*;

struct Count {
    next: Field,
    step: Value,
}

tool!(Count { next, step }, COUNT, "count", "count(start=0, step=1)\n\nstart, start + step, and so on for ever.",
    .methods(&[def1("__repr__", Count::repr)]));

impl Count {
    fn new(vm: &Vm, _: &Class, args: Args<'_>) -> PyResult<Count> {
        let ([], [start, step]) = args.bind("count", [], ["start", "step"])?;
        let is_number = |value: &Value| {
            let (class, conversions) = (vm.class_of(value), [name!("__index__"), name!("__int__"), name!("__float__")]);
            conversions.iter().any(|name| vm.lookup(&class, name).is_some()) || vm.is_a(value, &COMPLEX)
        };
        if !start.into_iter().chain(step).all(is_number) {
            raise!(TypeError, "a number is required");
        }
        let (mut start, step) = (start.cloned().unwrap_or(0.into()), step.cloned().unwrap_or(1.into()));
        if let (Some(exact), Some(1)) = (start.as_small_int_like(), step.as_small_int_like()) {
            start = exact.into();
        }
        Ok(Count { next: Field::new(start), step })
    }

    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        let current = self.next.get();
        self.next.set(vm.binary(BinaryOp::Add, &current, &self.step)?);
        Ok(Some(current))
    }

    fn repr(vm: &Vm, this: &Value) -> PyResult {
        let Count { next, step } = &**this.this::<Count>();
        let shown = if step.as_small_int_like() == Some(1) { 1 } else { 2 };
        show_call(vm, this, &[next.get(), step.clone()][..shown])
    }
}

fn show_call(vm: &Vm, this: &Value, arguments: &[Value]) -> PyResult {
    show(vm, &format!("{}(", class_name(vm, this)), &*Tuple::from_slice(arguments), ")")
}

struct Cycle {
    /// `None` after the first round.
    iterator: Field<Option<Value>>,
    saved: RefCell<Vec<Value>>,
    index: Cell<usize>,
}

tool!(Cycle { iterator, saved }, CYCLE, "cycle", "cycle(iterable, /)\n\nThe iterable's items, over and over.");

impl Cycle {
    fn new(vm: &Vm, class: &Class, args: Args<'_>) -> PyResult<Cycle> {
        let iterable = &without_keywords(vm, class, &CYCLE, args).only_positional("cycle", 1, 1)?[0];
        Ok(Cycle { iterator: Field::new(Some(vm.iter(iterable)?)), saved: RefCell::default(), index: Cell::new(0) })
    }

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

tool!(Repeat { item }, REPEAT, "repeat", "repeat(object[, times])\n\nThe object, that many times or for ever.",
    .methods(&[def1("__repr__", Repeat::repr), def1("__length_hint__", Repeat::length_hint)]));

impl Repeat {
    fn new(vm: &Vm, _: &Class, args: Args<'_>) -> PyResult<Repeat> {
        let ([item], [times]) = args.bind("repeat", ["object"], ["times"])?;
        let times = times.map(|times| vm.to_isize(times)).transpose()?;
        Ok(Repeat { item: item.clone(), remaining: Cell::new(times.map(|times| times.max(0) as usize)) })
    }

    fn next(&self, _: &Vm) -> PyResult<Option<Value>> {
        let remaining = self.remaining.get();
        self.remaining.set(remaining.map(|remaining| remaining.saturating_sub(1)));
        Ok((remaining != Some(0)).then(|| self.item.clone()))
    }

    fn repr(vm: &Vm, this: &Value) -> PyResult {
        let Repeat { item, remaining } = &**this.this::<Repeat>();
        let arguments: Vec<_> = [item.clone()].into_iter().chain(remaining.get().map(Value::from)).collect();
        show_call(vm, this, &arguments)
    }

    fn length_hint(_: &Vm, this: &Value) -> PyResult {
        this.this::<Repeat>()
            .remaining
            .get()
            .map(Value::from)
            .ok_or_else(|| error!(TypeError, "len() of unsized object"))
    }
}
