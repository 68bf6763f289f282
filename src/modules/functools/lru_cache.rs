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
    .with_dict()
    .weakly_referable()
    .new(&NEW)
    .methods(METHODS)
    .method_tables(&[super::BINDS_AS_METHOD]);

natives!(
    static NEW: Constructor;

    /// A function that remembers its most recent results.
    fn lru_cache(
        vm: &Vm,
        class: &Ref<Class>,
        #[named] user_function: &Value,
        #[named] maxsize: &Value,
        #[named] typed: bool,
        #[named] cache_info_type: &Value,
    ) -> PyResult {
        if !vm.is_callable(user_function) {
            raise!(TypeError, "the first argument must be callable");
        }
        let max_size = match maxsize.unless_none() {
            Some(size) if vm.has_index(size) => Some(vm.to_isize_or(size, Exc::OverflowError)?.max(0) as usize),
            Some(_) => raise!(TypeError, "maxsize should be integer or None"),
            None => None,
        };
        let cache = LruCache {
            function: user_function.clone(),
            results: Dict::empty(),
            max_size,
            is_typed: typed,
            hits: Cell::new(0),
            misses: Cell::new(0),
            info_class: cache_info_type.clone(),
            keywords_mark: vm.new_instance(vm.class(&crate::builtins::object::OBJECT), None).into(),
        };
        vm.instantiate(class, Ref::new(cache))
    }
);

natives!(
    static METHODS: Methods;

    fn __call__(vm: &Vm, this: &Ref<LruCache>, #[forward] args: Args<'_>) -> PyResult {
        this.call(vm, args)
    }

    /// Return the numbers of hits and misses, and the cache's limit and size.
    fn cache_info(vm: &Vm, this: &Ref<LruCache>) -> PyResult {
        let LruCache { results, max_size, hits, misses, info_class, .. } = &**this;
        vm.call(info_class, &[hits.get().into(), misses.get().into(), (*max_size).into(), results.len().into()])
    }

    /// Forget the results and the statistics.
    fn cache_clear(_: &Vm, this: &Ref<LruCache>) {
        this.results.clear();
        this.hits.set(0);
        this.misses.set(0);
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult {
        vm.getattr(this, name!("__qualname__"))
    }

    fn __copy__(_: &Vm, this: &Value) -> Value {
        this.clone()
    }

    fn __deepcopy__(_: &Vm, this: &Value, _memo: &Value) -> Value {
        this.clone()
    }
);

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
