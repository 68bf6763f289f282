//! The `map` and `filter` types.

use super::sequence::without_keywords;
use super::zip::Zip;
use crate::prelude::*;

struct Map {
    function: Value,
    sources: Zip,
}

trace_fields!(Map: function, sources);
payload!(Map, MAP);

pub static MAP: TypeDef = TypeDef::of::<Map>("map")
    .doc("map(function, iterable, /, *iterables, strict=False)\n\nThe function's results for the iterables' items.")
    .subclassable()
    .constructor(|vm, class, args| {
        let [function, iterables @ ..] = args.positional() else { return Err(too_few_arguments()) };
        if iterables.is_empty() {
            return Err(too_few_arguments());
        }
        let sources = Zip::new(vm, "map", iterables, args)?;
        vm.instantiate(class, Ref::new(Map { function: function.clone(), sources }))
    })
    .iterator(|vm, this| {
        let Map { function, sources } = &**this.this::<Map>();
        if let [only] = &*sources.iterators
            && !sources.strict.get()
        {
            return vm.relay_next(only)?.map(|item| vm.call(function, &[item])).transpose();
        }
        sources.step(vm, "map", |items| vm.call(function, items))
    })
    .methods(&[
        def1("__reduce__", |vm, this| {
            let map = this.this::<Map>();
            map.sources.reduce(vm, this, std::slice::from_ref(&map.function))
        }),
        def2("__setstate__", |vm, this, state| this.this::<Map>().sources.set_state(vm, state)),
    ]);

fn too_few_arguments() -> PyErr {
    error!(TypeError, "map() must have at least two arguments.")
}

/// An iterator and a test for its items.
pub struct Filter {
    pub predicate: Value,
    pub iterator: Value,
}

trace_fields!(Filter: predicate, iterator);
payload!(Filter, FILTER);

impl Filter {
    pub fn new(vm: &Vm, class: &Class, def: &'static TypeDef, args: Args<'_>) -> PyResult<Filter> {
        let args = without_keywords(vm, class, def, args).only_positional(def.short_name(), 2, 2)?;
        Ok(Filter { predicate: args[0].clone(), iterator: vm.iter(&args[1])? })
    }

    /// The next item for which the predicate's truth is `wanted`. A predicate of `None` tests the item itself.
    #[inline]
    pub fn next_where(&self, vm: &Vm, wanted: bool) -> PyResult<Option<Value>> {
        while let Some(item) = vm.relay_next(&self.iterator)? {
            let truth = if self.predicate.is_none() { vm.truth(&item)? } else { self.test(vm, &item)? };
            if truth == wanted {
                return Ok(Some(item));
            }
            vm.poll()?;
        }
        Ok(None)
    }

    #[inline]
    pub fn test(&self, vm: &Vm, item: &Value) -> PyResult<bool> {
        vm.truth(&vm.call(&self.predicate, std::slice::from_ref(item))?)
    }
}

pub static FILTER: TypeDef = TypeDef::of::<Filter>("filter")
    .doc("filter(function, iterable, /)\n\nThe items for which the function is true, or for None the true items.")
    .subclassable()
    .constructor(|vm, class, args| vm.instantiate(class, Ref::new(Filter::new(vm, class, &FILTER, args)?)))
    .iterator(|vm, this| this.this::<Filter>().next_where(vm, true))
    .methods(&[def1("__reduce__", |vm, this| {
        let Filter { predicate, iterator } = &**this.this::<Filter>();
        Ok(Value::tuple([vm.class_of(this).into(), Value::tuple([predicate.clone(), iterator.clone()])]))
    })]);
