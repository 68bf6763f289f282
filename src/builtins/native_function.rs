//! The types of functions and method descriptors written in Rust.

use crate::builtins::descriptors::{binding_class, binding_target, reduce_to_attribute};
use crate::object::hash;
use crate::prelude::*;
use crate::runtime::native::special::{self, is_slot};
use crate::runtime::{Binding, NativeFunction, Owner};

const fn declare(name: &'static str, methods: &'static [NativeDef], properties: &'static [Property]) -> TypeDef {
    TypeDef::of::<NativeFunction>(name)
        .callable(|vm, function, args| vm.call_args(function, args))
        .method_tables(COMMON_TABLES)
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

static COMMON_TABLES: &[&[NativeDef]] = &[COMMON_METHODS];

natives!(
    static COMMON_METHODS: Methods;

    fn __repr__(vm: &Vm, this: &Ref<NativeFunction>) -> String {
        let name = this.def.name;
        let bound_to = |receiver: &Value| format!("of {} object at {:#x}", vm.class_of(receiver), receiver.bits());
        match (this.owner, &this.receiver) {
            (Owner::Module(_), None) => format!("<built-in function {name}>"),
            (_, Some(receiver)) if is_slot(name) => format!("<method-wrapper '{name}' {}>", bound_to(receiver)),
            (_, Some(receiver)) => format!("<built-in method {name} {}>", bound_to(receiver)),
            _ if this.def.binding == Binding::Static => {
                format!("<built-in method {name} {}>", bound_to(&owner(vm, this)))
            }
            (Owner::Type(def), _) if is_slot(name) => format!("<slot wrapper '{name}' of '{}' objects>", def.name),
            (Owner::Type(def), _) => format!("<method '{name}' of '{}' objects>", def.name),
        }
    }

    fn __reduce__(vm: &Vm, this: &Ref<NativeFunction>) -> PyResult {
        match (this.owner, &this.receiver) {
            (Owner::Module(_), None) => Ok(this.def.name.into()),
            (_, receiver) => {
                reduce_to_attribute(vm, receiver.clone().unwrap_or_else(|| owner(vm, this)), this.def.name.into())
            }
        }
    }
);

natives!(
    static BOUND_METHODS: Methods;

    fn __eq__(_: &Vm, this: &Ref<NativeFunction>, value: &Value) -> Value {
        let other = value.exact::<NativeFunction>();
        other.map_or(Value::NOT_IMPLEMENTED, |other| (identity(this) == identity(other)).into())
    }

    fn __hash__(_: &Vm, this: &Ref<NativeFunction>) -> i64 {
        let (def, receiver) = identity(this);
        hash::finish((def as u64 ^ receiver.unwrap_or(0)).rotate_right(3) as i64)
    }
);

natives!(
    static DESCRIPTOR_METHODS: Methods;

    fn __get__(vm: &Vm, this: &Ref<NativeFunction>, instance: &Value, owner: Option<&Value>) -> PyResult {
        let (target, class) = (binding_target(instance, owner)?, binding_class(vm, instance, owner));
        match (class.exact::<Class>(), this.owner) {
            (Some(class), _) => NativeFunction::bind(vm, this, target, class),
            (None, Owner::Type(def)) if this.def.binding == Binding::Class => {
                let (name, owner, given) = (this.def.name, def.name, vm.class_of(&class));
                raise!(TypeError, "descriptor '{name}' for type '{owner}' needs a type, not a '{given}' as arg 2")
            }
            _ => NativeFunction::bind(vm, this, target, &vm.class_of(instance)),
        }
    }
);

static DESCRIPTOR_PROPERTIES: &[Property] = &[NAME, QUALNAME, DOC, SIGNATURE, OWNER];

const NAME: Property = Property::read_only("__name__", |_, function| Ok(data(function).def.name.into()));
const QUALNAME: Property = Property::read_only("__qualname__", qualname);
const DOC: Property = Property::read_only("__doc__", |_, function| {
    let def = data(function).def;
    let own = def.interface.doc().filter(|_| def.name != "__init__");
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

/// That of a slot, or of a special method that takes any arguments only to treat wrong ones in its own way.
fn standard_signature(name: &str) -> Option<String> {
    Some(String::from(match name {
        "__new__" => "($type, *args, **kwargs)",
        "__init_subclass__" => "($type, /)",
        "__prepare__" => "($cls, name, bases, /, **kwds)",
        "__set_name__" => "($self, owner, name, /)",
        _ => return special::signature(name),
    }))
}

fn signature(function: &NativeFunction) -> String {
    let standard = standard_signature(function.def.name).filter(|_| matches!(function.owner, Owner::Type(_)));
    standard.unwrap_or_else(|| function.def.interface.text_signature(false))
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

fn identity(function: &NativeFunction) -> (*const NativeDef, Option<u64>) {
    (function.def, function.receiver.as_ref().map(Value::bits))
}
