//! `types.SimpleNamespace`.

use crate::builtins::object;
use crate::prelude::*;

pub static SIMPLE_NAMESPACE: TypeDef = TypeDef::plain("types.SimpleNamespace")
    .doc("SimpleNamespace(mapping_or_iterable=(), /, **kwargs)\n--\n\nA simple attribute-based namespace.")
    .subclassable()
    .with_dict()
    .unhashable()
    .constructor(|vm, class, _| Ok(vm.new_instance(class, None).into()))
    .methods(&[
        def_keywords("__init__", init),
        def1("__repr__", repr),
        def2("__eq__", |vm, left, right| {
            if !vm.is_a(right, &SIMPLE_NAMESPACE) {
                return Ok(Value::NOT_IMPLEMENTED);
            }
            vm.compare(CompareOp::Eq, &attributes(vm, left)?.into(), &attributes(vm, right)?.into())
        }),
        def1("__reduce__", |vm, namespace| {
            Ok(Value::tuple([vm.class_of(namespace).into(), Tuple::empty().into(), attributes(vm, namespace)?.into()]))
        }),
        def_keywords("__replace__", replace),
    ]);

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

fn init(vm: &Vm, args: Args<'_>) -> PyResult {
    let (namespace, args) = args.receiver();
    let first = Dict::default();
    for source in Args::of(args.positional()).only_positional("SimpleNamespace", 0, 1)? {
        vm.dict_update(&first, source)?;
    }
    update(vm, namespace, &first, args).map(Value::from)
}

fn replace(vm: &Vm, args: Args<'_>) -> PyResult {
    let (namespace, args) = args.receiver();
    if !args.positional().is_empty() {
        raise!(TypeError, "__replace__() takes no positional arguments");
    }
    let (copy, attributes) = (vm.call(vm.class_of(namespace).as_value(), &[])?, attributes(vm, namespace)?);
    update(vm, &copy, &attributes, args)?;
    Ok(copy)
}

fn repr(vm: &Vm, namespace: &Value) -> PyResult {
    let class = vm.class_of(namespace);
    let items = vm.guard_repr(namespace, || {
        let mut items = Vec::new();
        for (name, value) in attributes(vm, namespace)?.iter() {
            if let Some(name) = name.get::<Str>().filter(|name| !name.is_empty()) {
                items.push(format!("{name}={}", vm.repr(&value)?));
            }
        }
        Ok(items.join(", "))
    })?;
    let name = if class.is_builtin(&SIMPLE_NAMESPACE) { "namespace".to_owned() } else { class.to_string() };
    Ok(format!("{name}({})", items.as_deref().unwrap_or("...")).into())
}
