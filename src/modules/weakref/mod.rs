//! The `_weakref` module: weak references. [`crate::runtime::weak`] links them to their targets.

mod proxy;

use crate::prelude::*;
pub use crate::runtime::weak::link_of;
use crate::runtime::weak::{self, CallableProxy, Link, Proxy, Reference};
pub use proxy::{CALLABLE_PROXY, PROXY};

pub static MODULE: ModuleDef =
    ModuleDef::named("_weakref").doc("Weak references.").types(&[&REFERENCE]).functions(FUNCTIONS).setup(
        |vm, namespace| {
            for (name, def) in
                [("ref", &REFERENCE), ("ProxyType", &proxy::PROXY), ("CallableProxyType", &proxy::CALLABLE_PROXY)]
            {
                namespace.define(name, vm.class(def).clone());
            }
            Ok(())
        },
    );

natives!(
    static FUNCTIONS: Functions;

    /// Return a stand-in for the object that does not keep it alive. `callback` gets the proxy when the object dies.
    #[name("proxy")]
    fn new_proxy(vm: &Vm, object: &Value, #[default(None)] callback: &Value) -> PyResult {
        if vm.is_callable(object) {
            let make = || Ok(Ref::new(CallableProxy(Link::default())).into());
            find_or_attach(vm, vm.class(&CALLABLE_PROXY), object, callback, make)
        } else {
            find_or_attach(vm, vm.class(&PROXY), object, callback, || Ok(Ref::new(Proxy(Link::default())).into()))
        }
    }

    /// Return how many weak references and proxies there are to the object.
    fn getweakrefcount(_: &Vm, object: &Value) -> usize {
        weak::references_to(object, usize::MAX).len()
    }

    /// Return a list of the weak references and proxies to the object.
    fn getweakrefs(_: &Vm, object: &Value) -> Vec<Value> {
        weak::references_to(object, usize::MAX).into_vec()
    }

    /// Delete the key from the dict if its value is a weak reference that is dead.
    #[name("_remove_dead_weakref")]
    fn remove_dead(vm: &Vm, dct: &Ref<Dict>, key: &Value) -> PyResult<()> {
        if let (_, Some(position)) = vm.dict_find(dct, key)? {
            let value = dct.value_at(position);
            let Some(link) = link_of(&value) else { raise!(TypeError, "not a weakref") };
            if link.target().is_none() {
                dct.remove_at(position);
            }
        }
        Ok(())
    }
);

pub static REFERENCE: TypeDef = TypeDef::of::<Reference>("weakref.ReferenceType")
    .subclassable()
    .generic()
    .new(&NEW)
    .callable(|_, this, args| match args.values.len() {
        0 => Ok(this.this::<Reference>().link.target().into()),
        _ if !args.names.is_empty() => raise!(TypeError, "weakref() takes no keyword arguments"),
        count => raise!(TypeError, "weakref expected 0 arguments, got {count}"),
    })
    .methods(METHODS)
    .properties(&[Property::read_only("__callback__", |_, this| Ok(this.this::<Reference>().link.callback.get()))]);

natives!(
    static NEW: Constructor;

    /// ref(object, callback=None, /) is a reference that does not keep the object alive.
    ///
    /// Calling it returns the object, or None once that has died. `callback` then receives the reference.
    fn reference(vm: &Vm, class: &Ref<Class>, #[forward] args: Args<'_>) -> PyResult {
        // Keyword arguments are for the `__init__` of a subclass.
        match args.positional() {
            [] => raise!(TypeError, "__new__ expected at least 1 argument, got 0"),
            [target] => new_reference_of(vm, class, target, &Value::NONE),
            [target, callback] => new_reference_of(vm, class, target, callback),
            more => raise!(TypeError, "__new__ expected at most 2 arguments, got {}", more.len()),
        }
    }
);

natives!(
    static METHODS: Methods;

    #[called("ref")]
    fn __init__(_: &Vm, _this: &Value, _object: &Value, _callback: Option<&Value>) {}

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<String> {
        let state = match this.this::<Reference>().link.target() {
            Some(target) => {
                let name = vm.special_method(&target, name!("__name__"))?;
                let name = name.as_ref().and_then(Value::get::<Str>).map(|name| format!(" ({name})"));
                describe_target(vm, &target) + &name.unwrap_or_default()
            }
            None => "dead".to_owned(),
        };
        Ok(format!("<weakref at {:#x}; {state}>", this.bits()))
    }

    fn __hash__(vm: &Vm, this: &Ref<Reference>) -> PyResult<i64> {
        if let Some(hash) = this.hash.get() {
            return Ok(hash);
        }
        let Some(target) = this.link.target() else { raise!(TypeError, "weak object has gone away") };
        vm.hash(&target).inspect(|&hash| this.hash.set(Some(hash)))
    }

    fn __eq__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        compare(vm, CompareOp::Eq, this, value)
    }

    fn __ne__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        compare(vm, CompareOp::Ne, this, value)
    }
);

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

/// Live references compare as their targets do, and dead ones by identity.
fn compare(vm: &Vm, op: CompareOp, left: &Value, right: &Value) -> PyResult {
    let Some(other) = right.get::<Reference>() else { return Ok(Value::NOT_IMPLEMENTED) };
    match (left.this::<Reference>().link.target(), other.link.target()) {
        (Some(left), Some(right)) => vm.compare(op, &left, &right),
        _ => Ok(op.holds(&left.bits(), &right.bits()).into()),
    }
}
