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
    .doc("type(object) -> the object's type\ntype(name, bases, dict, **kwds) -> a new type")
    .subclassable()
    .with_dict()
    .weakly_referable()
    .constructor(create::new)
    .method_tables(&[union::OPERATORS])
    .properties(attributes::PROPERTIES)
    .methods(&[
        def_keywords("__init__", init),
        def_keywords("__call__", |vm, args| {
            let (class, args) = args.receiver();
            vm.call_class(class.this(), args)
        }),
        def1("__repr__", |_, class| Ok(format!("<class '{}'>", class.this::<Class>().dotted_name()).into())),
        def2("__getattribute__", getattribute),
        def3("__setattr__", |vm, class, name, value| assign(vm, class, name, Some(value.clone()))),
        def2("__delattr__", |vm, class, name| assign(vm, class, name, None)),
        def2("__instancecheck__", |vm, class, object| Ok(vm.isinstance_without_hook(object, class)?.into())),
        def2("__subclasscheck__", |vm, class, other| Ok(vm.issubclass_without_hook(other, class)?.into())),
        def_keywords("__prepare__", |_, _| Ok(Dict::empty().into())).class_method(),
        def1("mro", |vm, class| Ok(Value::list(hierarchy::linearize(vm, class.this())?))),
        def1("__subclasses__", |_, class| {
            Ok(Value::list(class.this::<Class>().direct_subclasses().map(Value::from).collect()))
        }),
        def1("__dir__", |vm, class| object::names_with_inherited(vm, &Dict::default(), Some(class))),
        def1("__sizeof__", |_, _| Ok(size_of::<Class>().into())),
    ]);

fn init(_: &Vm, args: Args<'_>) -> PyResult {
    let (_, args) = args.receiver();
    match args.positional().len() {
        1 if !args.names.is_empty() => raise!(TypeError, "type.__init__() takes no keyword arguments"),
        1 | 3 => Ok(Value::NONE),
        _ => raise!(TypeError, "type.__init__() takes 1 or 3 arguments"),
    }
}

fn getattribute(vm: &Vm, class: &Value, name: &Value) -> PyResult {
    let name = vm.attribute_name(name)?;
    vm.find_class_attribute(class.this(), &name)?.ok_or_else(|| vm.missing_attribute(class, &name))
}

fn assign(vm: &Vm, class: &Value, name: &Value, value: Option<Value>) -> PyResult {
    let name = vm.attribute_name(name)?;
    class.this::<Class>().expect_mutable(&name)?;
    vm.generic_setattr(class, &name, value).map(Value::from)
}
