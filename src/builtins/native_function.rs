//! The types of functions and method descriptors written in Rust.

use crate::builtins::descriptors::{binding_class, binding_target, reduce_to_attribute};
use crate::object::hash;
use crate::prelude::*;
use crate::runtime::native::special::{self, is_slot};
use crate::runtime::native::split_doc;
use crate::runtime::{Binding, NativeFunction, Owner, Signature};

const fn declare(name: &'static str, methods: &'static [NativeDef], properties: &'static [Property]) -> TypeDef {
    TypeDef::of::<NativeFunction>(name)
        .callable(|vm, function, args| vm.call_args(function, args))
        .method_tables(COMMON_METHODS)
        .methods(methods)
        .properties(properties)
}

pub static BUILTIN_FUNCTION: TypeDef =
    declare("builtin_function_or_method", BOUND_METHODS, &[NAME, QUALNAME, DOC, SIGNATURE, RECEIVER, MODULE])
        .weakly_referable();
pub static METHOD_WRAPPER: TypeDef =
    declare("method-wrapper", BOUND_METHODS, &[NAME, QUALNAME, DOC, SIGNATURE, RECEIVER, OWNER]);
pub static METHOD_DESCRIPTOR: TypeDef = declare("method_descriptor", DESCRIPTOR_METHODS, DESCRIPTOR_PROPERTIES);
pub static WRAPPER_DESCRIPTOR: TypeDef = declare("wrapper_descriptor", DESCRIPTOR_METHODS, DESCRIPTOR_PROPERTIES);
pub static CLASS_METHOD_DESCRIPTOR: TypeDef =
    declare("classmethod_descriptor", DESCRIPTOR_METHODS, DESCRIPTOR_PROPERTIES);

static COMMON_METHODS: &[&[NativeDef]] = &[&[def1("__repr__", repr), def1("__reduce__", reduce)]];

static BOUND_METHODS: &[NativeDef] = &[
    def2("__eq__", |_, left, right| Ok(equal(left, right).map_or(Value::NOT_IMPLEMENTED, Value::from))),
    def1("__hash__", |_, function| {
        let (def, receiver) = identity(data(function));
        Ok(hash::finish((def as u64 ^ receiver.unwrap_or(0)).rotate_right(3) as i64).into())
    }),
];

static DESCRIPTOR_METHODS: &[NativeDef] = &[def_positional("__get__", 2, 3, |vm, arguments| {
    let (instance, class) = (binding_target(arguments)?, binding_class(vm, arguments));
    let function = arguments[0].this::<NativeFunction>();
    match (class.exact::<Class>(), function.owner) {
        (Some(class), _) => NativeFunction::bind(vm, function, instance, class),
        (None, Owner::Type(def)) if function.def.binding == Binding::Class => {
            let (name, owner, given) = (function.def.name, def.name, vm.class_of(&class));
            raise!(TypeError, "descriptor '{name}' for type '{owner}' needs a type, not a '{given}' as arg 2")
        }
        _ => NativeFunction::bind(vm, function, instance, &vm.class_of(&arguments[1])),
    }
})];

static DESCRIPTOR_PROPERTIES: &[Property] = &[NAME, QUALNAME, DOC, SIGNATURE, OWNER];

const NAME: Property = Property::read_only("__name__", |_, function| Ok(data(function).def.name.into()));
const QUALNAME: Property = Property::read_only("__qualname__", qualname);
const DOC: Property = Property::read_only("__doc__", |_, function| {
    let def = data(function).def;
    let own =
        split_doc(def.doc).1.map(str::to_owned).or_else(|| def.interface.doc().filter(|_| def.name != "__init__"));
    Ok(own.or_else(|| special::doc(def.name)).into())
});
const SIGNATURE: Property =
    Property::read_only("__text_signature__", |_, function| Ok(signature(data(function)).into()));
const OWNER: Property = Property::read_only("__objclass__", |vm, function| Ok(owner(vm, data(function))));
const RECEIVER: Property = Property::read_only("__self__", |vm, function| {
    let function = data(function);
    Ok(match function.owner {
        Owner::Module(_) if function.receiver.is_none() => owner(vm, function),
        _ => function.receiver.clone().into(),
    })
});
const MODULE: Property = Property::read_only("__module__", |_, function| match data(function).owner {
    Owner::Module(name) => Ok(Str::intern(name).into()),
    Owner::Type(_) => Ok(Value::NONE),
});

fn data(function: &Value) -> &NativeFunction {
    function.this::<NativeFunction>()
}

/// The signature in the docstring, or else one that follows from a fixed number of arguments.
fn signature(function: &NativeFunction) -> Option<String> {
    if let Some(written) = split_doc(function.def.doc).0 {
        return Some(written.to_owned());
    }
    let name = function.def.name;
    if let Some(signature) = special::signature(name).filter(|_| matches!(function.owner, Owner::Type(_))) {
        return Some(signature);
    }
    if !function.def.interface.name.is_empty() {
        return Some(function.def.interface.text_signature(false));
    }
    let count = match function.def.signature {
        _ if name == "__new__" => return Some("($type, *args, **kwargs)".to_owned()),
        _ if name == "__init__" || name == "__call__" => return Some("($self, /, *args, **kwargs)".to_owned()),
        _ if name == "__get__" => return Some("($self, instance, owner=None, /)".to_owned()),
        Signature::Zero(_) => 0,
        Signature::One(_) => 1,
        Signature::Two(_) => 2,
        Signature::Three(_) => 3,
        Signature::Positional { .. } | Signature::Keywords(_) | Signature::General(_) => return None,
    };
    let (first, count) = match (function.owner, function.def.binding) {
        (Owner::Module(_), _) => ("$module", count),
        (_, Binding::Static) => return None,
        (_, Binding::Class) => ("$type", count - 1),
        (_, Binding::Instance) => ("$self", count - 1),
    };
    let others = match count {
        1 if is_slot(name) => ", value",
        _ => ["", ", obj", ", a, b", ", a, b, c"][count],
    };
    Some(format!("({first}{others}, /)"))
}

fn owner(vm: &Vm, function: &NativeFunction) -> Value {
    match function.owner {
        Owner::Module(name) => vm.modules.get_name(&Str::intern(name)).into(),
        Owner::Type(def) => vm.class(def).to_value(),
    }
}

fn qualname(vm: &Vm, value: &Value) -> PyResult {
    let function = data(value);
    let class = match (function.owner, &function.receiver) {
        (Owner::Module(_), _) => return Ok(function.def.name.into()),
        (_, Some(receiver)) if !is_slot(function.def.name) => {
            receiver.exact::<Class>().cloned().unwrap_or_else(|| vm.class_of(receiver))
        }
        (Owner::Type(def), _) => vm.class(def).clone(),
    };
    Ok(format!("{}.{}", class.qualname.get(), function.def.name).into())
}

fn repr(vm: &Vm, value: &Value) -> PyResult {
    let function = data(value);
    let name = function.def.name;
    let bound_to = |receiver: &Value| format!("of {} object at {:#x}", vm.class_of(receiver), receiver.bits());
    Ok(Value::from(match (function.owner, &function.receiver) {
        (Owner::Module(_), None) => format!("<built-in function {name}>"),
        (_, Some(receiver)) if is_slot(name) => format!("<method-wrapper '{name}' {}>", bound_to(receiver)),
        (_, Some(receiver)) => format!("<built-in method {name} {}>", bound_to(receiver)),
        _ if function.def.binding == Binding::Static => {
            format!("<built-in method {name} {}>", bound_to(&owner(vm, function)))
        }
        (Owner::Type(def), _) if is_slot(name) => format!("<slot wrapper '{name}' of '{}' objects>", def.name),
        (Owner::Type(def), _) => format!("<method '{name}' of '{}' objects>", def.name),
    }))
}

fn reduce(vm: &Vm, value: &Value) -> PyResult {
    let function = data(value);
    match (function.owner, &function.receiver) {
        (Owner::Module(_), None) => Ok(function.def.name.into()),
        (_, receiver) => {
            reduce_to_attribute(vm, receiver.clone().unwrap_or_else(|| owner(vm, function)), function.def.name.into())
        }
    }
}

fn identity(function: &NativeFunction) -> (*const NativeDef, Option<u64>) {
    (function.def, function.receiver.as_ref().map(Value::bits))
}

fn equal(left: &Value, right: &Value) -> Option<bool> {
    Some(identity(data(left)) == identity(right.exact::<NativeFunction>()?))
}
