//! The `itertools` module.

/// Declares a subclassable iterator type, for a struct with the methods `new` and `next`.
/// The struct's fields that hold references come in braces, and more of the declaration after the doc.
macro_rules! tool {
    ($type:ident { $($field:tt),+ }, $def:ident, $name:literal, $doc:literal $(, $($more:tt)+)?) => {
        trace_fields!($type: $($field),+);
        payload!($type, $def);

        pub static $def: TypeDef = TypeDef::of::<$type>(concat!("itertools.", $name))
            .doc($doc)
            .subclassable()
            .constructor(|vm, class, args| vm.instantiate(class, Ref::new($type::new(vm, class, args)?)))
            .iterator(|vm, this| this.this::<$type>().next(vm))
            $($($more)+)?;
    };
}

mod combinatoric;
mod combining;
mod endless;
mod grouping;
mod selecting;
mod tee;

use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("itertools")
    .doc("Building blocks for making and combining iterators.")
    .functions(&[def_positional("tee", 1, 2, tee::tee).doc("A tuple of n independent iterators over the iterable.")])
    .types(&[
        &combinatoric::COMBINATIONS,
        &combinatoric::COMBINATIONS_WITH_REPLACEMENT,
        &combinatoric::PERMUTATIONS,
        &combinatoric::PRODUCT,
        &combining::ACCUMULATE,
        &combining::CHAIN,
        &combining::STARMAP,
        &combining::ZIP_LONGEST,
        &endless::COUNT,
        &endless::CYCLE,
        &endless::REPEAT,
        &grouping::BATCHED,
        &grouping::GROUPBY,
        &grouping::GROUPER,
        &grouping::PAIRWISE,
        &selecting::COMPRESS,
        &selecting::DROPWHILE,
        &selecting::FILTERFALSE,
        &selecting::ISLICE,
        &selecting::TAKEWHILE,
        &tee::TEE,
        &tee::TEE_CHUNK,
    ]);

/// An iterator that is let go once it has ended or raised.
struct Source(Field<Option<Value>>);

trace_fields!(Source: 0);

impl Source {
    fn over(vm: &Vm, iterable: &Value) -> PyResult<Source> {
        Ok(Source(Field::new(Some(vm.iter(iterable)?))))
    }

    #[inline]
    fn next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        self.advance(|iterator| vm.next(iterator))
    }

    /// See [`Vm::relay_next`].
    #[inline]
    fn relay_next(&self, vm: &Vm) -> PyResult<Option<Value>> {
        self.advance(|iterator| vm.relay_next(iterator))
    }

    #[inline(always)]
    fn advance(&self, next: impl FnOnce(&Value) -> PyResult<Option<Value>>) -> PyResult<Option<Value>> {
        let item = self.0.get().map_or(Ok(None), |iterator| next(&iterator));
        if !matches!(item, Ok(Some(_))) {
            self.close();
        }
        item
    }

    fn close(&self) {
        self.0.set(None);
    }

    fn is_open(&self) -> bool {
        self.0.is_some()
    }
}
