//! The `module` type. A module is a plain instance whose attributes are in a dict.

use crate::builtins::annotations;
use crate::prelude::*;
use crate::runtime::module::{find_attribute, is_initialising};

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
