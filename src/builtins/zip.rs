//! The `zip` type, and the stepping of several iterators together that `map` shares.

use std::cell::Cell;

use smallvec::SmallVec;

use crate::prelude::*;

pub struct Zip {
    pub iterators: Box<[Value]>,
    pub strict: Cell<bool>,
    /// One of the first few iterators is there twice, as in `zip(*[iterator] * 2)`.
    pub has_repeats: bool,
}

trace_fields!(Zip: iterators);
payload!(Zip, ZIP);

impl Drop for Zip {
    fn drop(&mut self) {
        // Last first, as from the tuple that holds them in CPython: suspended generators show the order.
        std::mem::take(&mut self.iterators).into_iter().rev().for_each(drop);
    }
}

impl Zip {
    pub fn new(vm: &Vm, first: Option<&Value>, others: &[Value], strict: bool) -> PyResult<Zip> {
        let mut iterators = Vec::with_capacity(usize::from(first.is_some()) + others.len());
        for iterable in first.into_iter().chain(others) {
            iterators.push(vm.iter(iterable)?);
        }
        let has_repeats =
            (1..iterators.len().min(4)).any(|end| iterators[..end].iter().any(|it| it.is(&iterators[end])));
        Ok(Zip { iterators: iterators.into(), strict: Cell::new(strict), has_repeats })
    }

    /// Passes the next item of every iterator to `finish`.
    #[inline]
    pub fn step(
        &self,
        vm: &Vm,
        function: &str,
        finish: impl FnOnce(&mut [Value]) -> PyResult,
    ) -> PyResult<Option<Value>> {
        let mut items = SmallVec::<[Value; 8]>::new();
        for iterator in &self.iterators {
            match if self.strict.get() { vm.next(iterator) } else { vm.relay_next(iterator) }? {
                Some(item) => items.push(item),
                None if self.strict.get() => return self.check_all_ended(vm, function, items.len()).map(|()| None),
                None => return Ok(None),
            }
        }
        if items.is_empty() { Ok(None) } else { finish(&mut items).map(Some) }
    }

    fn check_all_ended(&self, vm: &Vm, function: &str, ended: usize) -> PyResult<()> {
        let mismatch = |index: usize, comparison: &str| {
            let earlier = if index == 1 { " " } else { "s 1-" };
            error!(ValueError, "{function}() argument {} is {comparison} than argument{earlier}{index}", index + 1)
        };
        if ended > 0 {
            return Err(mismatch(ended, "shorter"));
        }
        for (index, iterator) in self.iterators.iter().enumerate().skip(1) {
            if vm.next(iterator)?.is_some() {
                return Err(mismatch(index, "longer"));
            }
        }
        Ok(())
    }

    /// The `__reduce__` of `owner`, whose constructor takes `leading` before the iterators.
    pub fn reduce(&self, vm: &Vm, owner: &Value, leading: &[Value]) -> Ref<Tuple> {
        let mut parts = vec![vm.class_of(owner).into(), Value::tuple([leading, &self.iterators].concat())];
        parts.extend(self.strict.get().then_some(Value::TRUE));
        Tuple::of(parts)
    }
}

pub static ZIP: TypeDef = TypeDef::of::<Zip>("zip")
    .subclassable()
    .new(&NEW)
    .iterator(|vm, this| {
        this.this::<Zip>().step(vm, "zip", |items| Ok(Value::tuple(items.iter_mut().map(std::mem::take))))
    })
    .methods(METHODS);

natives!(
    static NEW: Constructor;

    /// Tuples of one item from each iterable, until the shortest ends. If strict, unequal lengths raise ValueError.
    ///
    /// >>> list(zip('ab', [1, 2, 3]))
    /// [('a', 1), ('b', 2)]
    fn zip(vm: &Vm, class: &Ref<Class>, #[rest] iterables: &[Value], #[keyword(False)] strict: bool) -> PyResult {
        vm.instantiate(class, Ref::new(Zip::new(vm, None, iterables, strict)?))
    }
);

natives!(
    static METHODS: Methods;

    fn __reduce__(vm: &Vm, this: &Value) -> Ref<Tuple> {
        this.this::<Zip>().reduce(vm, this, &[])
    }

    fn __setstate__(_: &Vm, this: &Ref<Zip>, state: bool) {
        this.strict.set(state);
    }
);
