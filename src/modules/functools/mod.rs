//! The `_functools` module.

mod lru_cache;
mod partial;

use crate::builtins::sequence::comparison_methods;
use crate::prelude::*;
use crate::runtime::BoundMethod;

pub static MODULE: ModuleDef = ModuleDef::named("_functools")
    .doc("The native parts of the functools module.")
    .functions(FUNCTIONS)
    .types(&[&lru_cache::LRU_CACHE_WRAPPER, &partial::PARTIAL, &partial::PLACEHOLDER_TYPE])
    .setup(|vm, namespace| {
        namespace.define("Placeholder", partial::placeholder(vm));
        Ok(())
    });

natives!(
    static FUNCTIONS: Functions;

    /// Combine the items from left to right with a function of two arguments, beginning with initial if it is given.
    fn reduce(vm: &Vm, function: &Value, iterable: &Value, #[named(omitted)] initial: Option<&Value>) -> PyResult {
        let iterator = vm.catch(Exc::TypeError, vm.iter(iterable))?;
        let iterator = iterator.ok_or_else(|| error!(TypeError, "reduce() arg 2 must support iteration"))?;
        let first = if initial.is_some() { initial.cloned() } else { vm.next(&iterator)? };
        let mut total = first.ok_or_else(|| error!(TypeError, "reduce() of empty iterable with no initial value"))?;
        while let Some(item) = vm.next(&iterator)? {
            total = vm.call(function, &[total, item])?;
            vm.poll()?;
        }
        Ok(total)
    }

    /// Turn a function that compares two items, with a result below, at or above zero, into a key function.
    fn cmp_to_key(_: &Vm, #[named] mycmp: &Value) -> Ref<KeyWrapper> {
        Ref::new(KeyWrapper { compare: mycmp.clone(), object: Field::new(None) })
    }
);

natives!(
    /// For a callable that binds as a function does.
    static BINDS_AS_METHOD: Methods;

    fn __get__(_: &Vm, this: &Value, instance: &Value, _owner: Option<&Value>) -> Value {
        instance.unless_none().map_or_else(|| this.clone(), |instance| BoundMethod::of(this.clone(), instance.clone()))
    }
);

/// What `cmp_to_key` returns, without an object, and what calling that returns, with one.
struct KeyWrapper {
    compare: Value,
    object: Field<Option<Value>>,
}

trace_fields!(KeyWrapper: compare, object);
payload!(KeyWrapper, KEY_WRAPPER);

static KEY_WRAPPER: TypeDef = TypeDef::of::<KeyWrapper>("functools.KeyWrapper")
    .unhashable()
    .properties(&[
        Property::writable(
            "obj",
            |_, this| Ok(this.this::<KeyWrapper>().object.get().into()),
            |_, this, object| {
                this.this::<KeyWrapper>().object.set(object.cloned());
                Ok(())
            },
        ),
        Property::read_only("__text_signature__", |_, _| Ok("(obj)".into())),
    ])
    .methods(KEY_METHODS)
    .method_tables(&[comparison_methods!(compare_keys)]);

natives!(
    static KEY_METHODS: Methods;

    #[called("K")]
    fn __call__(_: &Vm, this: &Ref<KeyWrapper>, #[named] obj: &Value) -> Ref<KeyWrapper> {
        Ref::new(KeyWrapper { compare: this.compare.clone(), object: Field::new(Some(obj.clone())) })
    }
);

fn compare_keys(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    let (this, Some(other)) = (this.this::<KeyWrapper>(), other.exact::<KeyWrapper>()) else {
        raise!(TypeError, "other argument must be K instance")
    };
    let (Some(left), Some(right)) = (this.object.get(), other.object.get()) else { raise!(AttributeError, "object") };
    vm.compare(op, &vm.call(&this.compare, &[left, right])?, &Value::fitting_int(0))
}
