//! The iterators that join iterables, or feed their items to a function.

use std::cell::Cell;

use smallvec::SmallVec;

use super::Source;
use crate::prelude::*;

struct Chain {
    iterables: Source,
    current: Field<Option<Value>>,
}

tool!(
    Chain { iterables, current }, CHAIN, [.generic().methods(CHAIN_METHODS)];

    /// The items of each iterable in turn.
    fn chain(vm: &Vm, #[rest] iterables: &[Value]) -> PyResult<Chain> {
        Chain::over(vm, Tuple::from_slice(iterables).as_value())
    }
);

natives!(
    static CHAIN_METHODS: Methods;

    /// Return a chain of the iterables that the iterable gives, each fetched only when it is needed.
    #[classmethod]
    fn from_iterable(vm: &Vm, class: &Ref<Class>, iterable: &Value) -> PyResult {
        vm.instantiate(class, Ref::new(Chain::over(vm, iterable)?))
    }
);

impl Chain {
    fn over(vm: &Vm, iterables: &Value) -> PyResult<Chain> {
        Ok(Chain { iterables: Source::over(vm, iterables)?, current: Field::new(None) })
    }

    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        loop {
            if let Some(current) = self.current.get() {
                if let Some(item) = vm.next(&current)? {
                    return Ok(Some(item));
                }
                self.current.set(None);
                vm.poll()?;
            }
            let Some(iterable) = self.iterables.next(vm)? else { return Ok(None) };
            self.current.set(Some(vm.iter(&iterable).inspect_err(|_| self.iterables.close())?));
        }
    }
}

struct ZipLongest {
    sources: Box<[Source]>,
    open: Cell<usize>,
    fill: Value,
}

tool!(
    ZipLongest { sources, fill }, ZIP_LONGEST;

    /// Tuples of one item from each iterable, until the longest ends. The others are padded with fillvalue.
    fn zip_longest(vm: &Vm, #[rest] iterables: &[Value], #[keyword(None)] fillvalue: &Value) -> PyResult<ZipLongest> {
        let sources = iterables.iter().map(|iterable| Source::over(vm, iterable)).collect::<PyResult<_>>()?;
        Ok(ZipLongest { sources, open: Cell::new(iterables.len()), fill: fillvalue.clone() })
    }
);

impl ZipLongest {
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        let mut items = SmallVec::<[Value; 4]>::with_capacity(self.sources.len());
        for source in &self.sources {
            if self.open.get() == 0 {
                break;
            }
            let was_open = source.is_open();
            let item = source.next(vm).inspect_err(|_| self.open.set(0))?;
            if was_open && item.is_none() {
                self.open.set(self.open.get().saturating_sub(1));
            }
            items.push(item.unwrap_or_else(|| self.fill.clone()));
        }
        Ok((self.open.get() > 0).then(|| Value::tuple(items)))
    }
}

struct StarMap {
    function: Value,
    iterator: Value,
}

tool!(
    StarMap { function, iterator }, STARMAP;

    /// The function's results, each item being its arguments.
    fn starmap(vm: &Vm, function: &Value, iterable: &Value) -> PyResult<StarMap> {
        Ok(StarMap { function: function.clone(), iterator: vm.iter(iterable)? })
    }
);

impl StarMap {
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        vm.relay_next(&self.iterator)?.map(|arguments| vm.call(&self.function, &vm.to_tuple(&arguments)?)).transpose()
    }
}

struct Accumulate {
    iterator: Value,
    /// `None` for addition.
    function: Option<Value>,
    initial: Field<Option<Value>>,
    total: Field<Option<Value>>,
}

tool!(
    Accumulate { iterator, function, initial, total }, ACCUMULATE;

    /// The running totals, by addition or by func. They begin with initial, if that is given.
    fn accumulate(
        vm: &Vm,
        #[named] iterable: &Value,
        #[named] func: Option<&Value>,
        #[keyword] initial: Option<&Value>,
    ) -> PyResult<Accumulate> {
        let (function, initial) = (func.cloned(), Field::new(initial.cloned()));
        Ok(Accumulate { iterator: vm.iter(iterable)?, function, initial, total: Field::new(None) })
    }
);

impl Accumulate {
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        let item = if self.initial.is_some() { self.initial.take() } else { vm.relay_next(&self.iterator)? };
        let Some(item) = item else { return Ok(None) };
        let total = match (self.total.get(), &self.function) {
            (None, _) => item,
            (Some(total), None) => vm.binary(BinaryOp::Add, &total, &item)?,
            (Some(total), Some(function)) => vm.call(function, &[total, item])?,
        };
        self.total.set(Some(total.clone()));
        Ok(Some(total))
    }
}
