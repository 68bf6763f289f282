//! The `_functools` module.

mod lru_cache;
mod partial;

use crate::builtins::sequence::comparison_methods;
use crate::prelude::*;

pub static MODULE: ModuleDef = ModuleDef::named("_functools")
    .doc("The native parts of the functools module.")
    .functions(&[
        def_keywords("reduce", reduce).doc(
            "reduce(function, iterable, /[, initial]) -> value\n\n\
             Combine the items from left to right with a function of two arguments.",
        ),
        def_keywords("cmp_to_key", |_, args| {
            let ([compare], []) = args.bind("cmp_to_key", ["mycmp"], [])?;
            Ok(Ref::new(KeyWrapper { compare: compare.clone(), object: Field::new(None) }).into())
        })
        .doc("cmp_to_key($module, /, mycmp)\n--\n\nTurn a function that compares two items into a key function."),
    ])
    .types(&[&lru_cache::LRU_CACHE_WRAPPER, &partial::PARTIAL, &partial::PLACEHOLDER_TYPE])
    .setup(|vm, namespace| {
        namespace.define("Placeholder", partial::placeholder(vm));
        Ok(())
    });

fn reduce(vm: &Vm, args: Args<'_>) -> PyResult {
    let ([function, iterable], [initial]) = args.bind("reduce", ["/function", "/iterable"], ["initial"])?;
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

/// The `__get__` of a callable that binds as a function does.
const BIND_AS_METHOD: NativeDef = def_positional("__get__", 2, 3, |_, args| {
    let function = args[0].clone();
    Ok(match args[1].unless_none() {
        Some(receiver) => Ref::new(crate::runtime::BoundMethod { function, receiver: receiver.clone() }).into(),
        None => function,
    })
});

/// What `cmp_to_key` returns, without an object, and what calling that returns, with one.
struct KeyWrapper {
    compare: Value,
    object: Field<Option<Value>>,
}

trace_fields!(KeyWrapper: compare, object);
payload!(KeyWrapper, KEY_WRAPPER);

static KEY_WRAPPER: TypeDef = TypeDef::of::<KeyWrapper>("functools.KeyWrapper")
    .unhashable()
    .callable(|_, this, args| {
        let ([object], []) = args.bind("K", ["obj"], [])?;
        let compare = this.this::<KeyWrapper>().compare.clone();
        Ok(Ref::new(KeyWrapper { compare, object: Field::new(Some(object.clone())) }).into())
    })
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
    .methods(comparison_methods!(compare_keys));

fn compare_keys(vm: &Vm, op: CompareOp, this: &Value, other: &Value) -> PyResult {
    let (this, Some(other)) = (this.this::<KeyWrapper>(), other.exact::<KeyWrapper>()) else {
        raise!(TypeError, "other argument must be K instance")
    };
    let (Some(left), Some(right)) = (this.object.get(), other.object.get()) else { raise!(AttributeError, "object") };
    vm.compare(op, &vm.call(&this.compare, &[left, right])?, &Value::fitting_int(0))
}
