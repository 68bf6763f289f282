//! The `type` type.

mod attributes;
mod build_class;
mod builtin;
mod create;
mod hierarchy;

pub use build_class::BUILD_CLASS;
pub use builtin::make_builtin_class;
pub use hierarchy::same_layout;

use crate::builtins::{object, union};
use crate::prelude::*;

pub static TYPE: TypeDef = TypeDef::of::<Class>("type")
    .subclassable()
    .with_dict()
    .weakly_referable()
    .new(&create::NEW)
    .method_tables(&[union::OPERATORS])
    .properties(attributes::PROPERTIES)
    .methods(METHODS);

natives!(
    static METHODS: Methods;

    fn __init__(_: &Vm, _this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        match args.positional().len() {
            1 if !args.names.is_empty() => raise!(TypeError, "type.__init__() takes no keyword arguments"),
            1 | 3 => Ok(()),
            _ => raise!(TypeError, "type.__init__() takes 1 or 3 arguments"),
        }
    }

    fn __call__(vm: &Vm, this: &Ref<Class>, #[forward] args: Args<'_>) -> PyResult {
        vm.call_class(this, args)
    }

    fn __repr__(_: &Vm, this: &Ref<Class>) -> String {
        format!("<class '{}'>", this.dotted_name())
    }

    fn __getattribute__(vm: &Vm, this: &Ref<Class>, name: &Value) -> PyResult {
        let name = vm.attribute_name(name)?;
        vm.find_class_attribute(this, &name)?.ok_or_else(|| vm.missing_attribute(this.as_value(), &name))
    }

    fn __setattr__(vm: &Vm, this: &Value, name: &Value, value: &Value) -> PyResult<()> {
        assign(vm, this, name, Some(value.clone()))
    }

    fn __delattr__(vm: &Vm, this: &Value, name: &Value) -> PyResult<()> {
        assign(vm, this, name, None)
    }

    /// Return whether the object is an instance of this class or of a subclass.
    fn __instancecheck__(vm: &Vm, this: &Value, instance: &Value) -> PyResult<bool> {
        vm.isinstance_without_hook(instance, this)
    }

    /// Return whether a class is this one or derives from it.
    fn __subclasscheck__(vm: &Vm, this: &Value, subclass: &Value) -> PyResult<bool> {
        vm.issubclass_without_hook(subclass, this)
    }

    /// Return the mapping in which the body of a `class` statement keeps its names.
    #[classmethod]
    fn __prepare__(_: &Vm, _class: &Value, #[forward] _args: Args<'_>) -> Ref<Dict> {
        Dict::empty()
    }

    /// Return the class and its ancestors, in the order in which attributes are looked for.
    fn mro(vm: &Vm, this: &Ref<Class>) -> PyResult<Vec<Value>> {
        hierarchy::linearize(vm, this)
    }

    /// Return the classes that have this one as a direct base.
    fn __subclasses__(_: &Vm, this: &Ref<Class>) -> Vec<Value> {
        this.direct_subclasses().map(Value::from).collect()
    }

    fn __dir__(vm: &Vm, this: &Value) -> PyResult {
        object::names_with_inherited(vm, &Dict::default(), Some(this))
    }

    fn __sizeof__(_: &Vm, _this: &Value) -> usize {
        size_of::<Class>()
    }
);

fn assign(vm: &Vm, class: &Value, name: &Value, value: Option<Value>) -> PyResult<()> {
    let name = vm.attribute_name(name)?;
    class.this::<Class>().expect_mutable(&name)?;
    vm.generic_setattr(class, &name, value)
}
