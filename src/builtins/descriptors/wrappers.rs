//! The `classmethod` and `staticmethod` types. Their values take attributes, so each is an instance that wraps its data.

use super::{binding_class, binding_target, is_abstract};
use crate::prelude::*;
use crate::runtime::BoundMethod;
use crate::runtime::descriptor::ClassMethod;
use crate::runtime::descriptor::StaticMethod;
use crate::upward::tier2;

pub static CLASS_METHOD: TypeDef = TypeDef::of::<ClassMethod>("classmethod")
    .subclassable()
    .with_dict()
    .generic()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(ClassMethod::default())))
    .method_tables(&[METHODS])
    .properties(PROPERTIES)
    .methods(CLASS_METHODS);

pub static STATIC_METHOD: TypeDef = TypeDef::of::<StaticMethod>("staticmethod")
    .subclassable()
    .with_dict()
    .generic()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(StaticMethod::default())))
    .callable(|vm, wrapper, args| vm.call_args(&function(wrapper).get(), args))
    .method_tables(&[METHODS])
    .properties(PROPERTIES)
    .methods(STATIC_METHODS);

natives!(
    static CLASS_METHODS: Methods;

    /// Make a function into a method that receives the class, whether it is called on that or on an instance.
    #[name("__init__")]
    #[called("classmethod")]
    fn init_class_method(vm: &Vm, this: &Value, function: &Value) -> PyResult<()> {
        wrap(vm, this, function)
    }

    #[name("__get__")]
    fn bind_to_class(vm: &Vm, this: &Value, instance: &Value, owner: Option<&Value>) -> PyResult {
        binding_target(instance, owner)?;
        Ok(BoundMethod::of(function(this).get(), binding_class(vm, instance, owner)))
    }
);

natives!(
    static STATIC_METHODS: Methods;

    /// Make a function into a method that receives neither an instance nor the class.
    #[name("__init__")]
    #[called("staticmethod")]
    fn init_static_method(vm: &Vm, this: &Value, function: &Value) -> PyResult<()> {
        wrap(vm, this, function)
    }

    #[name("__get__")]
    fn leave_unbound(_: &Vm, this: &Value, instance: &Value, owner: Option<&Value>) -> PyResult {
        binding_target(instance, owner).map(|_| function(this).get())
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<String> {
        Ok(format!("<{}({})>", vm.class_of(this.unwrapped()), vm.repr(&function(this).get())?))
    }
);

static PROPERTIES: &[Property] = &[
    Property::field("__func__", |_, wrapper| Ok(function(wrapper).get())),
    Property::field("__wrapped__", |_, wrapper| Ok(function(wrapper).get())),
    Property::read_only("__isabstractmethod__", |vm, wrapper| Ok(is_abstract(vm, &function(wrapper).get())?.into())),
    Property::writable(
        "__annotations__",
        |vm, wrapper| borrowed_attribute(vm, wrapper, name!("__annotations__")),
        |vm, wrapper, value| override_attribute(vm, wrapper, name!("__annotations__"), value),
    ),
    Property::writable(
        "__annotate__",
        |vm, wrapper| borrowed_attribute(vm, wrapper, name!("__annotate__")),
        |vm, wrapper, value| override_attribute(vm, wrapper, name!("__annotate__"), value),
    ),
];

fn function(wrapper: &Value) -> &Field {
    wrapper.get::<ClassMethod>().map_or_else(|| &wrapper.this::<StaticMethod>().function, |method| &method.function)
}

fn wrap(vm: &Vm, wrapper: &Value, wrapped: &Value) -> PyResult<()> {
    tier2::object_changing(vm, wrapper.unwrapped());
    function(wrapper).set(wrapped.clone());
    for name in [name!("__module__"), name!("__name__"), name!("__qualname__"), name!("__doc__")] {
        if let Some(value) = vm.getattr_optional(wrapped, name)? {
            vm.setattr(wrapper, name, value)?;
        }
    }
    Ok(())
}

/// An attribute of the function, copied on first use so that annotations stay unevaluated until then.
fn borrowed_attribute(vm: &Vm, wrapper: &Value, name: &Ref<Str>) -> PyResult {
    if let Some(known) = wrapper.this::<Instance>().attribute(name) {
        return Ok(known);
    }
    vm.check_native_stack()?;
    let value = vm.getattr(&function(wrapper).get(), name)?;
    override_attribute(vm, wrapper, name, Some(&value))?;
    Ok(value)
}

fn override_attribute(vm: &Vm, wrapper: &Value, name: &Ref<Str>, value: Option<&Value>) -> PyResult<()> {
    let dict = wrapper.this::<Instance>().dict();
    match value {
        Some(value) => dict.set_name(name, value.clone()),
        None => drop(dict.remove_name(name).ok_or_else(|| vm.missing_attribute(wrapper, name))?),
    }
    Ok(())
}
