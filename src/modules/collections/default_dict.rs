//! `collections.defaultdict`.

use crate::builtins::dict::{self, DICT};
use crate::builtins::sequence::{class_name, write_repr};
use crate::prelude::*;

/// The instance's slot after the one that holds the dict.
const FACTORY_SLOT: usize = 1;

pub static DEFAULT_DICT: TypeDef = TypeDef::core("collections.defaultdict")
    .base(&DICT)
    .extra_slots(1)
    .subclassable()
    .generic()
    .properties(&[Property::writable(
        "default_factory",
        |_, this| Ok(factory(this)),
        |_, this, factory| {
            set_factory(this, factory.cloned().into());
            Ok(())
        },
    )])
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    /// defaultdict(default_factory=None, /, ...)
    ///
    /// A dict that calls default_factory to make a missing value. The other arguments are those of dict.
    #[called("defaultdict")]
    fn __init__(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        let none = Value::NONE;
        let (factory, args) = if args.positional().is_empty() { (&none, args) } else { args.receiver() };
        if !factory.is_none() && !vm.is_callable(factory) {
            raise!(TypeError, "first argument must be callable or None");
        }
        set_factory(this, factory.clone());
        dict::add_arguments(vm, "dict", this.this::<Dict>(), args)
    }

    /// Store and return a new value for a key that is absent, or without a factory raise KeyError.
    fn __missing__(vm: &Vm, this: &Value, object: &Value) -> PyResult {
        let value = vm.call(factory(this).unless_none().ok_or_else(|| dict::key_error(object))?, &[])?;
        // The factory may have stored the key itself.
        dict::set_default(vm, this.this(), object, &value)
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<Wtf8Buf> {
        let (items, factory) = (dict::repr(vm, this)?, factory(this));
        let mut out = Wtf8Buf::from(format!("{}(", class_name(vm, this)));
        match vm.guard_repr(&factory, || write_repr(vm, &factory, &mut out))? {
            Some(()) => out.push_str(", "),
            None => out.push_str("..., "),
        }
        out.push_wtf8(items.this::<Str>().text());
        out.push_str(")");
        Ok(out)
    }

    /// Return a shallow copy, with the same factory.
    fn copy(vm: &Vm, this: &Value) -> PyResult {
        like(vm, this, this)
    }

    fn __copy__(vm: &Vm, this: &Value) -> PyResult {
        copy(vm, this)
    }

    fn __or__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        union(vm, this, value)
    }

    fn __ror__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        union(vm, value, this)
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult<[Value; 5]> {
        let arguments = Value::tuple(factory(this).unless_none().cloned());
        let items = vm.iter(&vm.call_method(this, name!("items"), &[])?)?;
        Ok([vm.class_of(this).into(), arguments, Value::NONE, Value::NONE, items])
    }
);

fn factory(this: &Value) -> Value {
    let factory = this.this::<Instance>().slot(FACTORY_SLOT);
    if factory.is_unbound() { Value::NONE } else { factory }
}

fn set_factory(this: &Value, factory: Value) {
    this.this::<Instance>().replace_slot(FACTORY_SLOT, factory);
}

/// A mapping with the class and the factory of `model`, and the items of `source`.
fn like(vm: &Vm, model: &Value, source: &Value) -> PyResult {
    vm.call(vm.class_of(model).as_value(), &[factory(model), source.clone()])
}

fn union(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    if left.get::<Dict>().is_none() || right.get::<Dict>().is_none() {
        return Ok(Value::NOT_IMPLEMENTED);
    }
    let model = if vm.is_a(left, &DEFAULT_DICT) { left } else { right };
    let union = like(vm, model, left)?;
    let dict = union.get::<Dict>().ok_or_else(|| error!(TypeError, "{}() must return a dict", vm.class_of(model)))?;
    vm.dict_update(dict, right)?;
    Ok(union)
}
