//! The `method` type.

use crate::builtins::descriptors::reduce_to_attribute;
use crate::object::hash;
use crate::prelude::*;
use crate::runtime::BoundMethod;

pub static METHOD: TypeDef = TypeDef::of::<BoundMethod>("method")
    .doc("method(function, instance, /)\n--\n\nCreate a bound instance method object.")
    .weakly_referable()
    .constructor(new)
    .callable(|vm, method, args| vm.call_with_first(&data(method).function, &data(method).receiver, args))
    .methods(&[
        def1("__repr__", repr),
        def2("__getattribute__", getattribute),
        def_positional("__get__", 2, 3, |_, arguments| Ok(arguments[0].clone())),
        def2("__eq__", |vm, left, right| {
            let (left, Some(right)) = (data(left), right.exact::<BoundMethod>()) else {
                return Ok(Value::NOT_IMPLEMENTED);
            };
            Ok((vm.same(&left.function, &right.function)? && left.receiver.is(&right.receiver)).into())
        }),
        def1("__hash__", |vm, method| {
            Ok(hash::finish(hash::of_identity(&data(method).receiver) ^ vm.hash(&data(method).function)?).into())
        }),
        def1("__reduce__", |vm, method| {
            let name = vm.getattr(&data(method).function, name!("__name__"))?;
            reduce_to_attribute(vm, data(method).receiver.clone(), name)
        }),
    ])
    .properties(&[
        Property::field("__func__", |_, method| Ok(data(method).function.clone())),
        Property::field("__self__", |_, method| Ok(data(method).receiver.clone())),
        Property::read_only("__doc__", |vm, method| vm.getattr(&data(method).function, name!("__doc__"))),
    ]);

fn data(method: &Value) -> &BoundMethod {
    method.this::<BoundMethod>()
}

fn new(vm: &Vm, _: &Ref<Class>, args: Args<'_>) -> PyResult {
    let ([function, receiver], []) = args.bind("method", ["/function", "/instance"], [])?;
    if !vm.is_callable(function) {
        raise!(TypeError, "first argument must be callable");
    }
    if receiver.is_none() {
        raise!(TypeError, "instance must not be None");
    }
    Ok(BoundMethod::of(function.clone(), receiver.clone()))
}

fn getattribute(vm: &Vm, method: &Value, name: &Value) -> PyResult {
    let name = vm.attribute_name(name)?;
    vm.find_generic_attribute(method, vm.class(&METHOD), &name)?
        .map_or_else(|| vm.getattr(&data(method).function, &name), Ok)
}

fn repr(vm: &Vm, method: &Value) -> PyResult {
    let BoundMethod { function, receiver } = data(method);
    let name = match vm.getattr_optional(function, name!("__qualname__"))? {
        None => vm.getattr_optional(function, name!("__name__"))?,
        qualname => qualname,
    };
    let name = name.as_ref().and_then(Value::get::<Str>).unwrap_or(name!("?"));
    Ok(format!("<bound method {name} of {}>", vm.repr(receiver)?).into())
}
