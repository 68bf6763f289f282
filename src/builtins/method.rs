//! The `method` type.

use crate::builtins::descriptors::reduce_to_attribute;
use crate::object::hash;
use crate::prelude::*;
use crate::runtime::BoundMethod;

pub static METHOD: TypeDef = TypeDef::of::<BoundMethod>("method")
    .weakly_referable()
    .new(&NEW)
    .callable(|vm, method, args| vm.call_with_first(&data(method).function, &data(method).receiver, args))
    .methods(METHODS)
    .properties(&[
        Property::field("__func__", |_, method| Ok(data(method).function.clone())),
        Property::field("__self__", |_, method| Ok(data(method).receiver.clone())),
        Property::read_only("__doc__", |vm, method| vm.getattr(&data(method).function, name!("__doc__"))),
    ]);

fn data(method: &Value) -> &BoundMethod {
    method.this::<BoundMethod>()
}

natives!(
    static NEW: Constructor;

    /// A callable that passes `instance` to `function` before its own arguments.
    fn method(vm: &Vm, _: &Ref<Class>, function: &Value, instance: &Value) -> PyResult {
        if !vm.is_callable(function) {
            raise!(TypeError, "first argument must be callable");
        }
        if instance.is_none() {
            raise!(TypeError, "instance must not be None");
        }
        Ok(BoundMethod::of(function.clone(), instance.clone()))
    }
);

natives!(
    static METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Ref<BoundMethod>) -> PyResult<String> {
        let name = match vm.getattr_optional(&this.function, name!("__qualname__"))? {
            None => vm.getattr_optional(&this.function, name!("__name__"))?,
            qualname => qualname,
        };
        let name = name.as_ref().and_then(Value::get::<Str>).unwrap_or(name!("?"));
        Ok(format!("<bound method {name} of {}>", vm.repr(&this.receiver)?))
    }

    fn __getattribute__(vm: &Vm, this: &Ref<BoundMethod>, name: &Value) -> PyResult {
        let name = vm.attribute_name(name)?;
        vm.find_generic_attribute(this.as_value(), vm.class(&METHOD), &name)?
            .map_or_else(|| vm.getattr(&this.function, &name), Ok)
    }

    fn __get__(_: &Vm, this: &Value, _instance: &Value, _owner: Option<&Value>) -> Value {
        this.clone()
    }

    fn __eq__(vm: &Vm, this: &Ref<BoundMethod>, value: &Value) -> PyResult {
        let Some(other) = value.exact::<BoundMethod>() else { return Ok(Value::NOT_IMPLEMENTED) };
        Ok((vm.same(&this.function, &other.function)? && this.receiver.is(&other.receiver)).into())
    }

    fn __hash__(vm: &Vm, this: &Ref<BoundMethod>) -> PyResult<i64> {
        Ok(hash::finish(hash::of_identity(&this.receiver) ^ vm.hash(&this.function)?))
    }

    fn __reduce__(vm: &Vm, this: &Ref<BoundMethod>) -> PyResult {
        reduce_to_attribute(vm, this.receiver.clone(), vm.getattr(&this.function, name!("__name__"))?)
    }
);
