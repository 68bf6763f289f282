//! `types.SimpleNamespace`.

use crate::builtins::{object, sequence};
use crate::prelude::*;
use crate::runtime::native::{DeclaredConstructor, Interface, Parameter, Passing, TableKind};

pub static SIMPLE_NAMESPACE: TypeDef =
    TypeDef::plain("types.SimpleNamespace").subclassable().with_dict().unhashable().new(&NEW).methods(METHODS);

/// It states the signature on behalf of `__init__`, which cannot declare an optional parameter before `**kwargs`.
static NEW: DeclaredConstructor = DeclaredConstructor {
    interface: &Interface::new(
        TableKind::Constructor,
        "SimpleNamespace",
        "An object that only holds attributes, and shows and compares them.",
        &[
            Parameter::new("mapping_or_iterable", Passing::Positional, Some("()")),
            Parameter::new("kwargs", Passing::Keywords, None),
        ],
    ),
    construct: |vm, class, _| Ok(vm.new_instance(class, None).into()),
};

natives!(
    static METHODS: Methods;

    fn __init__(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        let first = Dict::default();
        if let Some(source) = sequence::optional_source("SimpleNamespace", args)? {
            vm.dict_update(&first, source)?;
        }
        update(vm, this, &first, args)
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<String> {
        let class = vm.class_of(this);
        let items = vm.guard_repr(this, || {
            let mut items = Vec::new();
            for (name, value) in attributes(vm, this)?.iter() {
                if let Some(name) = name.get::<Str>().filter(|name| !name.is_empty()) {
                    items.push(format!("{name}={}", vm.repr(&value)?));
                }
            }
            Ok(items.join(", "))
        })?;
        let name = if class.is_builtin(&SIMPLE_NAMESPACE) { "namespace".to_owned() } else { class.to_string() };
        Ok(format!("{name}({})", items.as_deref().unwrap_or("...")))
    }

    fn __eq__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        if !vm.is_a(value, &SIMPLE_NAMESPACE) {
            return Ok(Value::NOT_IMPLEMENTED);
        }
        vm.compare(CompareOp::Eq, &attributes(vm, this)?.into(), &attributes(vm, value)?.into())
    }

    fn __reduce__(vm: &Vm, this: &Value) -> PyResult<[Value; 3]> {
        Ok([vm.class_of(this).into(), Tuple::empty().into(), attributes(vm, this)?.into()])
    }

    fn __replace__(vm: &Vm, this: &Value, #[keywords] changes: Args<'_>) -> PyResult {
        let (copy, attributes) = (vm.call(vm.class_of(this).as_value(), &[])?, attributes(vm, this)?);
        if !vm.is_a(&copy, &SIMPLE_NAMESPACE) {
            let (class, made) = (vm.class_of(this).full_name(), vm.class_of(&copy).full_name());
            raise!(TypeError, "expect types.SimpleNamespace type, but {class}() returned '{made}' object");
        }
        update(vm, &copy, &attributes, changes)?;
        Ok(copy)
    }
);

/// A namespace with these attributes.
pub fn new<'a>(vm: &Vm, attributes: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    let (namespace, dict) = (vm.new_instance(vm.class(&SIMPLE_NAMESPACE), None), Dict::empty());
    attributes.into_iter().for_each(|(name, value)| dict.define(name, value));
    namespace.set_dict(dict);
    namespace.into()
}

fn attributes(vm: &Vm, namespace: &Value) -> PyResult<Ref<Dict>> {
    object::attributes_of(vm, namespace)
}

/// Sets the attributes in `first`, and then those that `args` has keywords for.
fn update(vm: &Vm, namespace: &Value, first: &Dict, args: Args<'_>) -> PyResult<()> {
    let class = vm.class_of(namespace);
    let Some(instance) = namespace.exact::<Instance>().filter(|_| vm.is_a(namespace, &SIMPLE_NAMESPACE)) else {
        raise!(TypeError, "expected a types.SimpleNamespace, not '{class}'");
    };
    for (name, value) in first.iter().chain(args.given_keywords().map(|(name, value)| (name.clone(), value.clone()))) {
        match (name.exact::<Str>(), name.get::<Str>()) {
            (Some(name), _) => vm.set_instance_attribute(instance, &class, &Str::interned(name), value),
            (_, Some(_)) => vm.dict_set(&instance.dict(), &name, value)?,
            _ => raise!(TypeError, "keywords must be strings"),
        }
    }
    Ok(())
}
