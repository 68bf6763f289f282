//! The `_weakref` module: weak references. [`crate::runtime::weak`] links them to their targets.

mod proxy;

use crate::prelude::*;
pub use crate::runtime::weak::link_of;
use crate::runtime::weak::{self, Reference};
pub use proxy::{CALLABLE_PROXY, PROXY};

pub static MODULE: ModuleDef = ModuleDef::named("_weakref")
    .doc("Weak references.")
    .types(&[&REFERENCE])
    .functions(&[
        def_positional("proxy", 1, 2, proxy::new),
        def1("getweakrefcount", |_, target| Ok(weak::references_to(target, usize::MAX).len().into())),
        def1("getweakrefs", |_, target| Ok(Value::list(weak::references_to(target, usize::MAX).into_vec()))),
        def2("_remove_dead_weakref", remove_dead),
    ])
    .setup(|vm, namespace| {
        for (name, def) in
            [("ref", &REFERENCE), ("ProxyType", &proxy::PROXY), ("CallableProxyType", &proxy::CALLABLE_PROXY)]
        {
            namespace.define(name, vm.class(def).clone());
        }
        Ok(())
    });

pub static REFERENCE: TypeDef = TypeDef::of::<Reference>("weakref.ReferenceType")
    .subclassable()
    .generic()
    .constructor(|vm, class, args| match Args::of(args.positional()).only_positional("__new__", 1, 2)? {
        [target, callback] => new_reference_of(vm, class, target, callback),
        arguments => new_reference_of(vm, class, &arguments[0], &Value::NONE),
    })
    .callable(|_, this, args| {
        args.only_positional("weakref", 0, 0)?;
        Ok(this.this::<Reference>().link.target().into())
    })
    .methods(&[
        def_keywords("__init__", |_, args| args.receiver().1.only_positional("ref", 1, 2).map(|_| Value::NONE)),
        def1("__repr__", repr),
        def1("__hash__", hash),
        def2("__eq__", |vm, left, right| compare(vm, CompareOp::Eq, left, right)),
        def2("__ne__", |vm, left, right| compare(vm, CompareOp::Ne, left, right)),
    ])
    .properties(&[Property::read_only("__callback__", |_, this| Ok(this.this::<Reference>().link.callback.get()))]);

/// `weakref.ref(target, callback)`.
pub fn new_reference(vm: &Vm, target: &Value, callback: &Value) -> PyResult {
    new_reference_of(vm, vm.class(&REFERENCE), target, callback)
}

fn new_reference_of(vm: &Vm, class: &Ref<Class>, target: &Value, callback: &Value) -> PyResult {
    find_or_attach(vm, class, target, callback, || vm.instantiate(class, Ref::new(Reference::default())))
}

/// An object has at most one plain reference and one proxy without a callback; any other is made by `make`.
fn find_or_attach(
    vm: &Vm,
    class: &Ref<Class>,
    target: &Value,
    callback: &Value,
    make: impl FnOnce() -> PyResult,
) -> PyResult {
    if !target.is_object() || !vm.class_of(target).layout.weakly_referable {
        raise!(TypeError, "cannot create weak reference to '{}' object", vm.class_of(target));
    }
    let is_shared = callback.is_none() && class.def.is_some();
    let suits = |known: &Value| {
        vm.class_of(known).is(class) && link_of(known).is_some_and(|link| link.callback.get().is_none())
    };
    if is_shared && let Some(known) = weak::references_to(target, 2).into_iter().find(suits) {
        return Ok(known);
    }
    let rank = match is_shared {
        true if class.is(vm.class(&REFERENCE)) => weak::Rank::SharedReference,
        true => weak::Rank::SharedProxy,
        false => weak::Rank::Unshared,
    };
    make().inspect(|reference| weak::attach(reference, target, callback.clone(), rank))
}

/// The middle of a reference's or a proxy's `repr`.
fn describe_target(vm: &Vm, target: &Value) -> String {
    let class = vm.class_of(target);
    let name = match class.dict.get_name(name!("__module__")).as_ref().and_then(Value::get::<Str>) {
        _ if class.def.is_some() => class.to_string(),
        Some(module) if *module != "builtins" && *module != "__main__" => format!("{module}.{}", class.qualname.get()),
        _ => class.qualname.get().to_string(),
    };
    format!("to '{name}' at {:#x}", target.bits())
}

fn repr(vm: &Vm, this: &Value) -> PyResult {
    let state = match this.this::<Reference>().link.target() {
        Some(target) => {
            let name = vm.special_method(&target, name!("__name__"))?;
            let name = name.as_ref().and_then(Value::get::<Str>).map(|name| format!(" ({name})"));
            describe_target(vm, &target) + &name.unwrap_or_default()
        }
        None => "dead".to_owned(),
    };
    Ok(format!("<weakref at {:#x}; {state}>", this.bits()).into())
}

fn hash(vm: &Vm, this: &Value) -> PyResult {
    let reference = this.this::<Reference>();
    if reference.hash.get().is_none() {
        let Some(target) = reference.link.target() else { raise!(TypeError, "weak object has gone away") };
        reference.hash.set(Some(vm.hash(&target)?));
    }
    Ok(reference.hash.get().into())
}

/// Live references compare as their targets do, and dead ones by identity.
fn compare(vm: &Vm, op: CompareOp, left: &Value, right: &Value) -> PyResult {
    let Some(other) = right.get::<Reference>() else { return Ok(Value::NOT_IMPLEMENTED) };
    match (left.this::<Reference>().link.target(), other.link.target()) {
        (Some(left), Some(right)) => vm.compare(op, &left, &right),
        _ => Ok(op.holds(&left.bits(), &right.bits()).into()),
    }
}

fn remove_dead(vm: &Vm, dict: &Value, key: &Value) -> PyResult {
    let Some(dict) = dict.get::<Dict>() else {
        raise!(TypeError, "_remove_dead_weakref() argument 1 must be dict, not {}", vm.class_of(dict));
    };
    if let (_, Some(position)) = vm.dict_find(dict, key)? {
        let value = dict.value_at(position);
        let Some(link) = link_of(&value) else { raise!(TypeError, "not a weakref") };
        if link.target().is_none() {
            dict.remove_at(position);
        }
    }
    Ok(Value::NONE)
}
