//! The iterators that pass on some of another's items.

use std::cell::Cell;

use super::Source;
use crate::builtins::map::Filter;
use crate::prelude::*;

struct Compress {
    data: Value,
    selectors: Value,
}

tool!(
    Compress { data, selectors }, COMPRESS;

    /// The items of data whose selectors are true.
    fn compress(vm: &Vm, #[named] data: &Value, #[named] selectors: &Value) -> PyResult<Compress> {
        Ok(Compress { data: vm.iter(data)?, selectors: vm.iter(selectors)? })
    }
);

impl Compress {
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        while let Some(item) = vm.relay_next(&self.data)?
            && let Some(selector) = vm.relay_next(&self.selectors)?
        {
            if vm.truth(&selector)? {
                return Ok(Some(item));
            }
            vm.poll()?;
        }
        Ok(None)
    }
}

struct FilterFalse(Filter);

tool!(
    FilterFalse { 0 }, FILTERFALSE;

    /// The items for which the function is false, or for None the false items.
    fn filterfalse(vm: &Vm, function: &Value, iterable: &Value) -> PyResult<FilterFalse> {
        Filter::new(vm, function, iterable).map(FilterFalse)
    }
);

impl FilterFalse {
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        self.0.next_where(vm, false)
    }
}

struct DropWhile {
    filter: Filter,
    is_dropping: Cell<bool>,
}

tool!(
    DropWhile { filter }, DROPWHILE;

    /// The items from the first for which the predicate is false.
    fn dropwhile(vm: &Vm, predicate: &Value, iterable: &Value) -> PyResult<DropWhile> {
        Ok(DropWhile { filter: Filter::new(vm, predicate, iterable)?, is_dropping: Cell::new(true) })
    }
);

impl DropWhile {
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        while let Some(item) = vm.relay_next(&self.filter.iterator)? {
            if !(self.is_dropping.get() && self.filter.test(vm, &item)?) {
                self.is_dropping.set(false);
                return Ok(Some(item));
            }
            vm.poll()?;
        }
        Ok(None)
    }
}

struct TakeWhile {
    filter: Filter,
    is_taking: Cell<bool>,
}

tool!(
    TakeWhile { filter }, TAKEWHILE;

    /// The items before the first for which the predicate is false.
    fn takewhile(vm: &Vm, predicate: &Value, iterable: &Value) -> PyResult<TakeWhile> {
        Ok(TakeWhile { filter: Filter::new(vm, predicate, iterable)?, is_taking: Cell::new(true) })
    }
);

impl TakeWhile {
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        if self.is_taking.get()
            && let Some(item) = vm.relay_next(&self.filter.iterator)?
        {
            if self.filter.test(vm, &item)? {
                return Ok(Some(item));
            }
            self.is_taking.set(false);
        }
        Ok(None)
    }
}

struct ISlice {
    source: Source,
    consumed: Cell<usize>,
    /// The index of the next item to pass on.
    wanted: Cell<usize>,
    stop: usize,
    step: usize,
}

tool!(
    ISlice { source }, ISLICE;

    /// islice(iterable, stop)
    /// islice(iterable, start, stop[, step])
    ///
    /// The items that a slice would select.
    fn islice(
        vm: &Vm,
        iterable: &Value,
        start_or_stop: &Value,
        #[default(omitted)] stop: Option<&Value>,
        step: Option<&Value>,
    ) -> PyResult<ISlice> {
        let number = |argument: Option<&Value>, default: usize| match argument.and_then(Value::unless_none) {
            Some(argument) => usize::try_from(vm.to_isize(argument).ok()?).ok(),
            None => Some(default),
        };
        let (start, stop) = if stop.is_some() { (Some(start_or_stop), stop) } else { (None, Some(start_or_stop)) };
        let Some(stop) = number(stop, usize::MAX) else {
            raise!(ValueError, "Stop argument for islice() must be None or an integer: 0 <= x <= sys.maxsize.")
        };
        let Some(start) = number(start, 0) else {
            raise!(ValueError, "Indices for islice() must be None or an integer: 0 <= x <= sys.maxsize.")
        };
        let Some(step @ 1..) = number(step, 1) else {
            raise!(ValueError, "Step for islice() must be a positive integer or None.")
        };
        Ok(ISlice { source: Source::over(vm, iterable)?, consumed: Cell::new(0), wanted: Cell::new(start), stop, step })
    }
);

impl ISlice {
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        while self.consumed.get() < self.wanted.get() && self.source.relay_next(vm)?.is_some() {
            self.consumed.set(self.consumed.get() + 1);
            vm.poll()?;
        }
        if self.consumed.get() >= self.stop {
            self.source.close();
        }
        let item = self.source.relay_next(vm)?;
        self.consumed.set(self.consumed.get() + 1);
        self.wanted.set(self.wanted.get().saturating_add(self.step).min(self.stop));
        Ok(item)
    }
}
