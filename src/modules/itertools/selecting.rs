//! The iterators that pass on some of another's items.

use std::cell::Cell;

use super::Source;
use crate::builtins::map::Filter;
use crate::builtins::sequence::without_keywords;
use crate::prelude::*;

struct Compress {
    data: Value,
    selectors: Value,
}

tool!(
    Compress { data, selectors },
    COMPRESS,
    "compress",
    "compress(data, selectors)\n\nThe items of data whose selectors are true."
);

impl Compress {
    fn new(vm: &Vm, _: &Class, args: Args<'_>) -> PyResult<Compress> {
        let ([data, selectors], []) = args.bind("compress", ["data", "selectors"], [])?;
        Ok(Compress { data: vm.iter(data)?, selectors: vm.iter(selectors)? })
    }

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

tool!(FilterFalse { 0 }, FILTERFALSE, "filterfalse",
    "filterfalse(function, iterable, /)\n\nThe items for which the function is false, or for None the false items.");

impl FilterFalse {
    fn new(vm: &Vm, class: &Class, args: Args<'_>) -> PyResult<FilterFalse> {
        Filter::new(vm, class, &FILTERFALSE, args).map(FilterFalse)
    }

    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        self.0.next_where(vm, false)
    }
}

struct DropWhile {
    filter: Filter,
    is_dropping: Cell<bool>,
}

tool!(
    DropWhile { filter },
    DROPWHILE,
    "dropwhile",
    "dropwhile(predicate, iterable, /)\n\nThe items from the first for which the predicate is false."
);

impl DropWhile {
    fn new(vm: &Vm, class: &Class, args: Args<'_>) -> PyResult<DropWhile> {
        Ok(DropWhile { filter: Filter::new(vm, class, &DROPWHILE, args)?, is_dropping: Cell::new(true) })
    }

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
    TakeWhile { filter },
    TAKEWHILE,
    "takewhile",
    "takewhile(predicate, iterable, /)\n\nThe items before the first for which the predicate is false."
);

impl TakeWhile {
    fn new(vm: &Vm, class: &Class, args: Args<'_>) -> PyResult<TakeWhile> {
        Ok(TakeWhile { filter: Filter::new(vm, class, &TAKEWHILE, args)?, is_taking: Cell::new(true) })
    }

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
    ISlice { source },
    ISLICE,
    "islice",
    "islice(iterable, stop)\nislice(iterable, start, stop[, step])\n\nThe items that a slice would select."
);

impl ISlice {
    fn new(vm: &Vm, class: &Class, args: Args<'_>) -> PyResult<ISlice> {
        let args = without_keywords(vm, class, &ISLICE, args).only_positional("islice", 2, 4)?;
        let number = |argument: Option<&Value>, default: usize| match argument.and_then(Value::unless_none) {
            Some(argument) => usize::try_from(vm.to_isize(argument).ok()?).ok(),
            None => Some(default),
        };
        let (start, stop) = if args.len() == 2 { (None, args.get(1)) } else { (args.get(1), args.get(2)) };
        let Some(stop) = number(stop, usize::MAX) else {
            raise!(ValueError, "Stop argument for islice() must be None or an integer: 0 <= x <= sys.maxsize.")
        };
        let Some(start) = number(start, 0) else {
            raise!(ValueError, "Indices for islice() must be None or an integer: 0 <= x <= sys.maxsize.")
        };
        let Some(step @ 1..) = number(args.get(3), 1) else {
            raise!(ValueError, "Step for islice() must be a positive integer or None.")
        };
        Ok(ISlice { source: Source::over(vm, &args[0])?, consumed: Cell::new(0), wanted: Cell::new(start), stop, step })
    }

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
