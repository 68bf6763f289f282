//! The `module` type. A module is a plain instance whose attributes are in a dict.

use crate::builtins::annotations;
use crate::prelude::*;
use crate::runtime::import;
use crate::runtime::module::{find_attribute, is_initialising};

pub static MODULE: TypeDef = TypeDef::plain("module")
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
    .methods(METHODS)
    .properties(&[
        Property::field("__dict__", |_, module| Ok(namespace(module).into())),
        Property::writable("__annotate__", annotate, set_annotate),
        Property::writable("__annotations__", get_annotations, set_annotations),
    ]);

natives!(
    static METHODS: Methods;

    /// A namespace with a name and perhaps a docstring, such as `import` makes.
    #[called("module")]
    fn __init__(vm: &Vm, this: &Value, #[named] name: &Value, #[named(None)] doc: &Value) -> PyResult<()> {
        vm.expect_str(name, "module() argument 'name'")?;
        let namespace = namespace(this);
        namespace.set_name(name!("__name__"), name.clone());
        namespace.set_name(name!("__doc__"), doc.clone());
        for name in [name!("__package__"), name!("__loader__"), name!("__spec__")] {
            namespace.set_name(name, Value::NONE);
        }
        Ok(())
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult {
        vm.call(&import::attribute(vm, "importlib._bootstrap", "_module_repr")?, std::slice::from_ref(this))
    }

    fn __dir__(vm: &Vm, this: &Value) -> PyResult {
        let namespace = visible_namespace(vm, this)?;
        match namespace.get_name(name!("__dir__")) {
            Some(function) => vm.call(&function, &[]),
            None => Ok(Value::list(namespace.iter().map(|(name, _)| name).collect())),
        }
    }

    fn __getattribute__(vm: &Vm, this: &Value, name: &Value) -> PyResult {
        let name = vm.attribute_name(name)?;
        find_attribute(vm, this, &name)?.ok_or_else(|| vm.missing_attribute(this, &name))
    }
);

fn namespace(module: &Value) -> Ref<Dict> {
    module.exact::<Instance>().map_or_else(Dict::empty, |module| module.dict())
}

fn visible_namespace(vm: &Vm, module: &Value) -> PyResult<Ref<Dict>> {
    let namespace = vm.getattr(module, name!("__dict__"))?;
    namespace.get::<Dict>().cloned().ok_or_else(|| error!(TypeError, "<module>.__dict__ is not a dictionary"))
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
