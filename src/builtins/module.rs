//! The `module` type. A module is a plain instance whose attributes are in a dict.

use crate::builtins::annotations;
use crate::prelude::*;
use crate::runtime::Name;

pub static MODULE: TypeDef = TypeDef::plain("module")
    .doc("module(name, doc=None)\n--\n\nCreate a module object.\n\nThe name must be a string; the optional doc argument can have any type.")
    .subclassable()
    .with_dict()
    // An unused slot, so that a class cannot have both this base and one with other data.
    .extra_slots(1)
    .weakly_referable()
    .constructor(|vm, class, _| {
        let module = vm.new_instance(class, None);
        module.set_dict(Dict::empty());
        Ok(module.into())
    })
    .methods(&[
        def_keywords("__init__", init),
        def1("__repr__", repr),
        def1("__dir__", dir),
        def2("__getattribute__", |vm, module, name| {
            let name = vm.attribute_name(name)?;
            find_attribute(vm, module, &name)?.ok_or_else(|| vm.missing_attribute(module, &name))
        }),
    ])
    .properties(&[
        Property::field("__dict__", |_, module| Ok(namespace(module).into())),
        Property::writable("__annotate__", annotate, set_annotate),
        Property::writable("__annotations__", get_annotations, set_annotations),
    ]);

fn namespace(module: &Value) -> Ref<Dict> {
    module.exact::<Instance>().map_or_else(Dict::empty, |module| module.dict())
}

fn entry(module: &Value, name: &Ref<Str>) -> Option<Value> {
    module.exact::<Instance>()?.attribute(name)
}

fn init(vm: &Vm, args: Args<'_>) -> PyResult {
    let (module, args) = args.receiver();
    let ([name], [doc]) = args.bind("module", ["name"], ["doc"])?;
    vm.expect_str(name, "module() argument 'name'")?;
    let namespace = namespace(module);
    namespace.set_name(name!("__name__"), name.clone());
    namespace.set_name(name!("__doc__"), doc.cloned().into());
    for name in [name!("__package__"), name!("__loader__"), name!("__spec__")] {
        namespace.set_name(name, Value::NONE);
    }
    Ok(Value::NONE)
}

/// An ordinary attribute, or else what the module's own `__getattr__` function gives.
pub fn find_attribute(vm: &Vm, module: &Value, name: &impl Name) -> PyResult<Option<Value>> {
    let ordinary = vm.find_generic_attribute(module, &vm.class_of(module), name);
    if let Some(found) = vm.catch(Exc::AttributeError, ordinary)?.flatten() {
        return Ok(Some(found));
    }
    entry(module, name!("__getattr__"))
        .map(|fallback| vm.call(&fallback, std::slice::from_ref(name.object())))
        .transpose()
}

fn spec_attribute(vm: &Vm, module: &Value, name: &Ref<Str>) -> Option<Value> {
    vm.getattr_optional(&entry(module, name!("__spec__"))?, name).ok()?
}

fn is_initialising(vm: &Vm, module: &Value) -> bool {
    spec_attribute(vm, module, name!("_initializing")).is_some_and(|flag| flag.is_true())
}

#[cold]
pub fn missing_attribute(vm: &Vm, module: &Value, name: &Ref<Str>) -> PyErr {
    const CIRCULAR: &str = "(most likely due to a circular import)";
    let Some(own_name) = entry(module, name!("__name__")).and_then(|name| name.get::<Str>().cloned()) else {
        return error!(AttributeError, "module has no attribute '{name}'");
    };
    let lack = format!("has no attribute '{name}'");
    if let Some(advice) = vm.shadowing_advice(module) {
        return error!(AttributeError, "module '{own_name}' {lack} ({advice})");
    }
    if is_initialising(vm, module) {
        let has_location = spec_attribute(vm, module, name!("has_location")).is_some_and(|flag| flag.is_true());
        let origin = spec_attribute(vm, module, name!("origin")).filter(|_| has_location);
        let origin =
            origin.as_ref().and_then(Value::get::<Str>).map_or_else(String::new, |file| format!(" from '{file}'"));
        return error!(AttributeError, "partially initialized module '{own_name}'{origin} {lack} {CIRCULAR}");
    }
    let unfinished = spec_attribute(vm, module, name!("_uninitialized_submodules"));
    if unfinished.is_some_and(|names| vm.contains(&names, name.as_value()).unwrap_or(false)) {
        return error!(AttributeError, "cannot access submodule '{name}' of module '{own_name}' {CIRCULAR}");
    }
    error!(AttributeError, "module '{own_name}' {lack}")
}

fn repr(vm: &Vm, module: &Value) -> PyResult {
    vm.call(&vm.import_attribute("importlib._bootstrap", "_module_repr")?, std::slice::from_ref(module))
}

fn visible_namespace(vm: &Vm, module: &Value) -> PyResult<Ref<Dict>> {
    let namespace = vm.getattr(module, name!("__dict__"))?;
    namespace.get::<Dict>().cloned().ok_or_else(|| error!(TypeError, "<module>.__dict__ is not a dictionary"))
}

fn dir(vm: &Vm, module: &Value) -> PyResult {
    let namespace = visible_namespace(vm, module)?;
    match namespace.get_name(name!("__dir__")) {
        Some(function) => vm.call(&function, &[]),
        None => Ok(Value::list(namespace.iter().map(|(name, _)| name).collect())),
    }
}

fn annotate(vm: &Vm, module: &Value) -> PyResult {
    let namespace = visible_namespace(vm, module)?;
    let function = Value::from(namespace.get_name(name!("__annotate__")));
    namespace.set_name(name!("__annotate__"), function.clone());
    Ok(function)
}

fn set_annotate(vm: &Vm, module: &Value, value: Option<&Value>) -> PyResult<()> {
    let (function, namespace) = (annotations::checked_annotate(vm, value)?, visible_namespace(vm, module)?);
    namespace.set_name(name!("__annotate__"), function.clone());
    if !function.is_none() {
        namespace.remove_name(name!("__annotations__"));
    }
    Ok(())
}

fn get_annotations(vm: &Vm, module: &Value) -> PyResult {
    let namespace = visible_namespace(vm, module)?;
    if let Some(known) = namespace.get_name(name!("__annotations__")) {
        return Ok(known);
    }
    let computed = annotations::evaluate(vm, &namespace.get_name(name!("__annotate__")).into())?;
    // A body that is still running may have more annotations to come.
    if !is_initialising(vm, module) {
        namespace.set_name(name!("__annotations__"), computed.clone());
    }
    Ok(computed)
}

fn set_annotations(vm: &Vm, module: &Value, value: Option<&Value>) -> PyResult<()> {
    let (namespace, name) = (visible_namespace(vm, module)?, name!("__annotations__"));
    match value {
        Some(value) => namespace.set_name(name, value.clone()),
        None => drop(namespace.remove_name(name).ok_or_else(|| error!(AttributeError, "{name}"))?),
    }
    namespace.remove_name(name!("__annotate__"));
    Ok(())
}
