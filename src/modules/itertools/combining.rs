//! The iterators that join iterables, or feed their items to a function.

use std::cell::Cell;

use smallvec::SmallVec;

use super::Source;
use crate::builtins::sequence::without_keywords;
use crate::prelude::*;

struct Chain {
    iterables: Source,
    current: Field<Option<Value>>,
}

tool!(Chain { iterables, current }, CHAIN, "chain", "chain(*iterables)\n\nThe items of each iterable in turn.",
    .generic().methods(&[def2("from_iterable", Chain::from_iterable).class_method()]));

impl Chain {
    fn new(vm: &Vm, class: &Class, args: Args<'_>) -> PyResult<Chain> {
        let iterables = without_keywords(vm, class, &CHAIN, args).only_positional("chain", 0, usize::MAX)?;
        Chain::over(vm, Tuple::from_slice(iterables).as_value())
    }

    fn over(vm: &Vm, iterables: &Value) -> PyResult<Chain> {
        Ok(Chain { iterables: Source::over(vm, iterables)?, current: Field::new(None) })
    }

    fn from_iterable(vm: &Vm, class: &Value, iterables: &Value) -> PyResult {
        vm.instantiate(class.this(), Ref::new(Chain::over(vm, iterables)?))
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
    ZipLongest { sources, fill },
    ZIP_LONGEST,
    "zip_longest",
    "zip_longest(*iterables, fillvalue=None)\n\nTuples of one item from each iterable, until the longest ends."
);

impl ZipLongest {
    fn new(vm: &Vm, _: &Class, args: Args<'_>) -> PyResult<ZipLongest> {
        if args.keywords().any(|(name, _)| *name != "fillvalue") {
            raise!(TypeError, "zip_longest() got an unexpected keyword argument");
        }
        let fill = args.keywords().next().map(|(_, fill)| fill.clone()).into();
        let sources = args.positional().iter().map(|iterable| Source::over(vm, iterable)).collect::<PyResult<_>>()?;
        Ok(ZipLongest { sources, open: Cell::new(args.positional().len()), fill })
    }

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
    StarMap { function, iterator },
    STARMAP,
    "starmap",
    "starmap(function, iterable, /)\n\nThe function's results, each item being its arguments."
);

impl StarMap {
    fn new(vm: &Vm, class: &Class, args: Args<'_>) -> PyResult<StarMap> {
        let args = without_keywords(vm, class, &STARMAP, args).only_positional("starmap", 2, 2)?;
        Ok(StarMap { function: args[0].clone(), iterator: vm.iter(&args[1])? })
    }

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
    Accumulate { iterator, function, initial, total },
    ACCUMULATE,
    "accumulate",
    "accumulate(iterable, func=None, *, initial=None)\n\nThe running totals, by addition or by func."
);

impl Accumulate {
    fn new(vm: &Vm, _: &Class, args: Args<'_>) -> PyResult<Accumulate> {
        let ([iterable], optional) = args.bind("accumulate", ["iterable"], ["func", "*initial"])?;
        let [function, initial] = optional.map(|argument| argument.and_then(Value::unless_none).cloned());
        Ok(Accumulate { iterator: vm.iter(iterable)?, function, initial: Field::new(initial), total: Field::new(None) })
    }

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
