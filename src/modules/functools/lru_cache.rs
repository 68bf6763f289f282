//! The wrapper that `functools.lru_cache` and `functools.cache` put round a function.

use std::cell::Cell;

use crate::builtins::dict::find_hashed;
use crate::prelude::*;

struct LruCache {
    function: Value,
    /// With a limit on its size, its order is that of last use.
    results: Ref<Dict>,
    max_size: Option<usize>,
    is_typed: bool,
    hits: Cell<u64>,
    misses: Cell<u64>,
    info_class: Value,
    /// An object that no caller has, which stands in a key before the keyword arguments.
    keywords_mark: Value,
}

trace_fields!(LruCache: function, results, info_class, keywords_mark);
payload!(LruCache, LRU_CACHE_WRAPPER);

pub static LRU_CACHE_WRAPPER: TypeDef = TypeDef::of::<LruCache>("functools._lru_cache_wrapper")
    .doc("A function that remembers its most recent results.")
    .with_dict()
    .weakly_referable()
    .constructor(new)
    .methods(&[
        def_keywords("__call__", |vm, args| {
            let (this, args) = args.receiver();
            this.this::<LruCache>().call(vm, args)
        }),
        super::BIND_AS_METHOD,
        def1("cache_info", |vm, this| {
            let LruCache { results, max_size, hits, misses, info_class, .. } = &**this.this::<LruCache>();
            vm.call(info_class, &[hits.get().into(), misses.get().into(), (*max_size).into(), results.len().into()])
        })
        .doc("The numbers of hits and misses, and the cache's limit and size."),
        def1("cache_clear", |_, this| {
            let cache = this.this::<LruCache>();
            cache.results.clear();
            cache.hits.set(0);
            cache.misses.set(0);
            Ok(Value::NONE)
        })
        .doc("Forget the results and the statistics."),
        def1("__reduce__", |vm, this| vm.getattr(this, name!("__qualname__"))),
        def1("__copy__", |_, this| Ok(this.clone())),
        def2("__deepcopy__", |_, this, _| Ok(this.clone())),
    ]);

fn new(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    let ([function, max_size, is_typed, info_class], []) =
        args.bind("lru_cache", ["user_function", "maxsize", "typed", "cache_info_type"], [])?;
    if !vm.is_callable(function) {
        raise!(TypeError, "the first argument must be callable");
    }
    let max_size = match max_size.unless_none() {
        Some(size) if vm.has_index(size) => Some(vm.to_isize_or(size, Exc::OverflowError)?.max(0) as usize),
        Some(_) => raise!(TypeError, "maxsize should be integer or None"),
        None => None,
    };
    let cache = LruCache {
        function: function.clone(),
        results: Dict::empty(),
        max_size,
        is_typed: vm.truth(is_typed)?,
        hits: Cell::new(0),
        misses: Cell::new(0),
        info_class: info_class.clone(),
        keywords_mark: vm.new_instance(vm.class(&crate::builtins::object::OBJECT), None).into(),
    };
    vm.instantiate(class, Ref::new(cache))
}

impl LruCache {
    #[inline]
    fn key(&self, vm: &Vm, args: Args<'_>) -> Value {
        match args.values {
            _ if self.is_typed || !args.names.is_empty() => self.detailed_key(vm, args),
            [only] if matches!(only.kind(), Kind::Int | Kind::BigInt | Kind::Str) => only.clone(),
            values => Tuple::from_slice(values).into(),
        }
    }

    fn detailed_key(&self, vm: &Vm, args: Args<'_>) -> Value {
        let mut parts = args.values.to_vec();
        parts.push(self.keywords_mark.clone());
        parts.extend_from_slice(args.names);
        if self.is_typed {
            parts.extend(args.values.iter().map(|value| vm.class_of(value).into()));
        }
        Value::tuple(parts)
    }

    fn call(&self, vm: &Vm, args: Args<'_>) -> PyResult {
        if self.max_size == Some(0) {
            return self.miss(vm, args);
        }
        let (results, key) = (&*self.results, self.key(vm, args));
        let hash = vm.hash(&key)?;
        if let Some(position) = find_hashed(vm, results, hash, &key)? {
            self.hits.set(self.hits.get() + 1);
            let result = results.value_at(position);
            if self.max_size.is_some() {
                results.move_to_back(position);
            }
            return Ok(result);
        }
        let result = self.miss(vm, args)?;
        // The call may have stored this very key.
        if find_hashed(vm, results, hash, &key)?.is_none() {
            if self.max_size.is_some_and(|most| results.len() >= most)
                && let Some(oldest) = results.next_position(0)
            {
                results.remove_at(oldest);
            }
            vm.dict_add(results, hash, key, result.clone())?;
        }
        Ok(result)
    }

    fn miss(&self, vm: &Vm, args: Args<'_>) -> PyResult {
        vm.check_native_stack()?;
        self.misses.set(self.misses.get() + 1);
        vm.call_args(&self.function, args)
    }
}
