//! The `map` and `filter` types.

use super::sequence::{screened, without_keywords};
use super::zip::Zip;
use crate::prelude::*;

struct Map {
    function: Value,
    sources: Zip,
}

trace_fields!(Map: function, sources);
payload!(Map, MAP);

pub static MAP: TypeDef = TypeDef::of::<Map>("map")
    .subclassable()
    .new(screened!(NEW_MAP, with_two_arguments))
    .iterator(|vm, this| {
        let Map { function, sources } = &**this.this::<Map>();
        if let [only] = &*sources.iterators
            && !sources.strict.get()
        {
            return vm.relay_next(only)?.map(|item| vm.call(function, &[item])).transpose();
        }
        sources.step(vm, "map", |items| vm.call(function, items))
    })
    .methods(MAP_METHODS);

fn with_two_arguments<'a>(_: &Vm, _: &Class, args: Args<'a>) -> PyResult<Args<'a>> {
    if args.positional().len() < 2 {
        raise!(TypeError, "map() must have at least two arguments.");
    }
    Ok(args)
}

natives!(
    static NEW_MAP: Constructor;

    /// The function's results for one item from each iterable at a time. If strict, unequal lengths raise ValueError.
    fn map(
        vm: &Vm,
        class: &Ref<Class>,
        function: &Value,
        iterable: &Value,
        #[rest] iterables: &[Value],
        #[keyword(False)] strict: bool,
    ) -> PyResult {
        let sources = Zip::new(vm, Some(iterable), iterables, strict)?;
        vm.instantiate(class, Ref::new(Map { function: function.clone(), sources }))
    }
);

natives!(
    static MAP_METHODS: Methods;

    fn __reduce__(vm: &Vm, this: &Value) -> Ref<Tuple> {
        let map = this.this::<Map>();
        map.sources.reduce(vm, this, std::slice::from_ref(&map.function))
    }

    fn __setstate__(_: &Vm, this: &Ref<Map>, state: bool) {
        this.sources.strict.set(state);
    }
);

/// An iterator and a test for its items.
pub struct Filter {
    pub predicate: Value,
    pub iterator: Value,
}

trace_fields!(Filter: predicate, iterator);
payload!(Filter, FILTER);

impl Filter {
    pub fn new(vm: &Vm, predicate: &Value, iterable: &Value) -> PyResult<Filter> {
        Ok(Filter { predicate: predicate.clone(), iterator: vm.iter(iterable)? })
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
    .subclassable()
    .new(screened!(NEW_FILTER, without_keywords))
    .iterator(|vm, this| this.this::<Filter>().next_where(vm, true))
    .methods(FILTER_METHODS);

natives!(
    static NEW_FILTER: Constructor;

    /// The items for which the function is true, or for None the true items.
    fn filter(vm: &Vm, class: &Ref<Class>, function: &Value, iterable: &Value) -> PyResult {
        vm.instantiate(class, Ref::new(Filter::new(vm, function, iterable)?))
    }
);

natives!(
    static FILTER_METHODS: Methods;

    #[name("__reduce__")]
    fn reduce_filter(vm: &Vm, this: &Value) -> [Value; 2] {
        let Filter { predicate, iterator } = &**this.this::<Filter>();
        [vm.class_of(this).into(), Value::tuple([predicate.clone(), iterator.clone()])]
    }
);
