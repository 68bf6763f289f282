//! `collections.defaultdict`.

use crate::builtins::dict::{self, DICT};
use crate::builtins::sequence::{class_name, write_repr};
use crate::prelude::*;

/// The instance's slot after the one that holds the dict.
const FACTORY_SLOT: usize = 1;

pub static DEFAULT_DICT: TypeDef = TypeDef::core("collections.defaultdict")
    .doc("defaultdict(default_factory=None, /, ...)\n\nA dict that calls default_factory to make a missing value.")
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
    .methods(&[
        def_keywords("__init__", init),
        def2("__missing__", missing),
        def1("__repr__", repr),
        def1("copy", |vm, this| like(vm, this, this)),
        def1("__copy__", |vm, this| like(vm, this, this)),
        def2("__or__", |vm, this, other| union(vm, this, other)),
        def2("__ror__", |vm, this, other| union(vm, other, this)),
        def1("__reduce__", |vm, this| {
            let arguments = Value::tuple(factory(this).unless_none().cloned());
            let items = vm.iter(&vm.call_method(this, name!("items"), &[])?)?;
            Ok(Value::tuple([vm.class_of(this).into(), arguments, Value::NONE, Value::NONE, items]))
        }),
    ]);

fn factory(this: &Value) -> Value {
    let factory = this.this::<Instance>().slot(FACTORY_SLOT);
    if factory.is_unbound() { Value::NONE } else { factory }
}

fn set_factory(this: &Value, factory: Value) {
    this.this::<Instance>().replace_slot(FACTORY_SLOT, factory);
}

fn init(vm: &Vm, args: Args<'_>) -> PyResult {
    let (this, mut args) = args.receiver();
    let mut factory = Value::NONE;
    if let Some(first) = args.positional().first() {
        if !first.is_none() && !vm.is_callable(first) {
            raise!(TypeError, "first argument must be callable or None");
        }
        (factory, args) = (first.clone(), args.receiver().1);
    }
    set_factory(this, factory);
    dict::update(vm, "dict", (this, args))
}

fn missing(vm: &Vm, this: &Value, key: &Value) -> PyResult {
    let value = vm.call(factory(this).unless_none().ok_or_else(|| dict::key_error(key))?, &[])?;
    // The factory may have stored the key itself.
    dict::set_default(vm, this.this::<Dict>(), key, Some(&value))
}

fn repr(vm: &Vm, this: &Value) -> PyResult {
    let (items, factory) = (dict::repr(vm, this)?, factory(this));
    let mut out = Wtf8Buf::from(format!("{}(", class_name(vm, this)));
    match vm.guard_repr(&factory, || write_repr(vm, &factory, &mut out))? {
        Some(()) => out.push_str(", "),
        None => out.push_str("..., "),
    }
    out.push_wtf8(items.this::<Str>().text());
    out.push_str(")");
    Ok(out.into())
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
