//! The `object` type.

mod pickling;

use crate::builtins::module::MODULE;
use crate::builtins::{list, type_object};
use crate::object::{Flags, hash, heap};
use crate::prelude::*;
use crate::runtime::default_repr;
use crate::runtime::descriptor::GetSetDescriptor;
use crate::runtime::native::DeclaredConstructor;
use crate::runtime::weak;

pub static OBJECT: TypeDef = TypeDef::plain("object")
    .subclassable()
    // It has the signature of a call without arguments, but lets through those that are meant for a subclass.
    .new(&DeclaredConstructor { construct: new, interface: NEW.interface })
    .properties(&[Property::writable("__class__", |vm, object| Ok(vm.class_of(object).into()), set_class)])
    .method_tables(&[pickling::METHODS])
    .methods(METHODS);

natives!(
    static NEW: Constructor;

    /// The class that every other derives from. Its own instances have an identity and nothing else.
    fn object(vm: &Vm, class: &Ref<Class>) -> PyResult {
        if class.flags.get() & Class::ABSTRACT != 0 {
            let names = List::of(vm.collect(&vm.getattr(class.as_value(), name!("__abstractmethods__"))?)?);
            list::sort(vm, &names, None, false)?;
            let plural = if names.len() == 1 { "" } else { "s" };
            let names = vm.str(&vm.call_method(&"', '".into(), name!("join"), &[names.into()])?)?;
            raise!(
                TypeError,
                "Can't instantiate abstract class {class} without an implementation for abstract \
                 method{plural} '{names}'"
            );
        }
        Ok(vm.new_instance(class, None).into())
    }
);

natives!(
    static METHODS: Methods;

    fn __init__(vm: &Vm, this: &Value, #[forward] args: Args<'_>) -> PyResult<()> {
        if !args.values.is_empty() {
            let class = vm.class_of(this);
            if vm.own_init(&class).is_some() {
                raise!(TypeError, "object.__init__() takes exactly one argument (the instance to initialize)");
            }
            if !overrides_new(vm, &class) {
                raise!(TypeError, "{class}.__init__() takes exactly one argument (the instance to initialize)");
            }
        }
        Ok(())
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult {
        default_repr(vm, this)
    }

    fn __str__(vm: &Vm, this: &Value) -> PyResult {
        vm.repr_object(this)
    }

    fn __format__(vm: &Vm, this: &Value, format_spec: &Ref<Str>) -> PyResult {
        if !format_spec.is_empty() {
            raise!(TypeError, "unsupported format string passed to {}.__format__", vm.class_of(this));
        }
        vm.str_object(this)
    }

    fn __hash__(_: &Vm, this: &Value) -> i64 {
        hash::of_identity(this)
    }

    fn __eq__(_: &Vm, this: &Value, value: &Value) -> Value {
        if this.is(value) { Value::TRUE } else { Value::NOT_IMPLEMENTED }
    }

    fn __ne__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        match vm.call_special(this, name!("__eq__"), std::slice::from_ref(value))? {
            Some(equal) if !equal.is_not_implemented() => Ok((!vm.truth(&equal)?).into()),
            _ => Ok(Value::NOT_IMPLEMENTED),
        }
    }

    fn __lt__(_: &Vm, _this: &Value, _value: &Value) -> Value {
        Value::NOT_IMPLEMENTED
    }

    fn __le__(_: &Vm, _this: &Value, _value: &Value) -> Value {
        Value::NOT_IMPLEMENTED
    }

    fn __gt__(_: &Vm, _this: &Value, _value: &Value) -> Value {
        Value::NOT_IMPLEMENTED
    }

    fn __ge__(_: &Vm, _this: &Value, _value: &Value) -> Value {
        Value::NOT_IMPLEMENTED
    }

    fn __getattribute__(vm: &Vm, this: &Value, name: &Value) -> PyResult {
        vm.generic_getattr(this, &vm.attribute_name(name)?)
    }

    fn __setattr__(vm: &Vm, this: &Value, name: &Value, value: &Value) -> PyResult<()> {
        assign(vm, this, name, Some(value.clone()))
    }

    fn __delattr__(vm: &Vm, this: &Value, name: &Value) -> PyResult<()> {
        assign(vm, this, name, None)
    }

    fn __dir__(vm: &Vm, this: &Value) -> PyResult {
        let own = attributes_of(vm, this)?;
        names_with_inherited(vm, &own, vm.getattr_optional(this, name!("__class__"))?.as_ref())
    }

    fn __sizeof__(_: &Vm, this: &Value) -> usize {
        this.header().map_or(size_of::<Value>(), heap::size_of_object)
    }

    /// Learn of a new subclass. This one does nothing; a class may override it to take keywords.
    #[classmethod]
    fn __init_subclass__(_: &Vm, class: &Ref<Class>, #[forward] args: Args<'_>) -> PyResult<()> {
        let class = class.qualname.get();
        match args.values.len() {
            0 => Ok(()),
            _ if !args.names.is_empty() => raise!(TypeError, "{class}.__init_subclass__() takes no keyword arguments"),
            given => raise!(TypeError, "{class}.__init_subclass__() takes no arguments ({given} given)"),
        }
    }

    /// Say whether a class counts as a subclass of this abstract one. NotImplemented leaves it to the usual rules.
    #[classmethod]
    fn __subclasshook__(_: &Vm, _class: &Value, _object: &Value) -> Value {
        Value::NOT_IMPLEMENTED
    }
);

/// The `__dict__` of the first class in a hierarchy whose instances have one.
pub static INSTANCE_DICT: Property = Property::writable(
    "__dict__",
    |vm, object| match object.exact::<Class>() {
        Some(class) => Ok(crate::builtins::mapping_proxy::new(class.dict.to_value())),
        None => vm.own_dict_object(object).ok_or_else(no_dict),
    },
    set_dict,
);

pub static WEAK_REFERENCE: Property =
    Property::read_only("__weakref__", |_, object| Ok(weak::references_to(object, 1).pop().into()));

fn no_dict() -> PyErr {
    error!(AttributeError, "This object has no __dict__")
}

fn set_dict(vm: &Vm, object: &Value, value: Option<&Value>) -> PyResult<()> {
    if vm.is_a(object, &MODULE) {
        raise!(AttributeError, "readonly attribute");
    }
    let instance = object.exact::<Instance>().filter(|_| vm.class_of(object).layout.has_dict).ok_or_else(no_dict)?;
    if let Some(other) = value.filter(|value| value.get::<Dict>().is_none()) {
        raise!(TypeError, "__dict__ must be set to a dictionary, not a '{}'", vm.class_of(other));
    }
    instance.set_dict(value.cloned().unwrap_or_else(|| Dict::empty().into()));
    Ok(())
}

fn overrides_new(vm: &Vm, class: &Class) -> bool {
    let owner = vm.lookup(class, name!("__new__")).and_then(|new| crate::runtime::construct::constructor_owner(&new));
    !owner.is_some_and(|def| std::ptr::eq(def, &OBJECT))
}

/// `object.__new__`, for a class without a native base. Arguments are allowed if only `__init__` is overridden.
fn new(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    if !args.values.is_empty() {
        if overrides_new(vm, class) {
            raise!(TypeError, "object.__new__() takes exactly one argument (the type to instantiate)");
        }
        if vm.own_init(class).is_none() {
            raise!(TypeError, "{class}() takes no arguments");
        }
    }
    object(vm, class)
}

fn assign(vm: &Vm, object: &Value, name: &Value, value: Option<Value>) -> PyResult<()> {
    if object.kind() == Kind::Class {
        let method = if value.is_some() { "__setattr__" } else { "__delattr__" };
        raise!(TypeError, "can't apply this {method} to {} object", vm.class_of(object));
    }
    vm.generic_setattr(object, &vm.attribute_name(name)?, value)
}

fn set_class(vm: &Vm, object: &Value, value: Option<&Value>) -> PyResult<()> {
    let Some(value) = value else { raise!(TypeError, "can't delete __class__ attribute") };
    let Some(new) = value.exact::<Class>() else {
        raise!(TypeError, "__class__ must be set to a class, not '{}' object", vm.class_of(value));
    };
    let old = vm.class_of(object);
    let are_modules = [&old, new].iter().all(|class| class.is_subclass_of(vm.class(&MODULE)));
    if !are_modules && (old.def.is_some() || new.def.is_some()) {
        raise!(TypeError, "__class__ assignment only supported for mutable types or ModuleType subclasses");
    }
    let changed = type_object::same_layout(&old, new)
        && match object.exact::<Class>() {
            Some(class) => {
                vm.class_hierarchy_changing(class);
                class.metaclass.set(Some(new.clone()));
                class.modified();
                true
            }
            None => object.this::<Instance>().change_class(new.root_shape()),
        };
    if !changed {
        raise!(TypeError, "__class__ assignment: '{new}' object layout differs from '{old}'");
    }
    if let Some(instance) = object.exact::<Instance>().filter(|_| vm.lookup(new, name!("__del__")).is_some()) {
        instance.header().set(Flags::FINALIZE);
    }
    Ok(())
}

/// A new dict with what `object.__dict__` holds. An instance keeps its attributes in their slots.
pub fn attributes_of(vm: &Vm, object: &Value) -> PyResult<Ref<Dict>> {
    let descriptor = vm.lookup(&vm.class_of(object), name!("__dict__"));
    let is_standard = |descriptor: &Ref<GetSetDescriptor>| std::ptr::eq(descriptor.property, &INSTANCE_DICT);
    if let Some(instance) = object.exact::<Instance>()
        && descriptor.as_ref().and_then(Value::exact).is_some_and(is_standard)
    {
        return Ok(instance.attributes_copy());
    }
    let dict = vm.getattr_optional(object, name!("__dict__"))?;
    Ok(dict.as_ref().and_then(Value::get::<Dict>).map_or_else(Dict::empty, |dict| dict.copy()))
}

/// A list of the keys of `names`, after adding those of a class and its bases.
pub fn names_with_inherited(vm: &Vm, names: &Dict, class: Option<&Value>) -> PyResult {
    fn merge(vm: &Vm, names: &Dict, class: &Value) -> PyResult<()> {
        vm.check_native_stack()?;
        if let Some(dict) = vm.getattr_optional(class, name!("__dict__"))? {
            vm.for_each(&dict, |name| vm.dict_set(names, &name, Value::NONE))?;
        }
        let bases = vm.getattr_optional(class, name!("__bases__"))?;
        bases.map_or(Ok(()), |bases| vm.for_each(&bases, |base| merge(vm, names, &base)))
    }
    class.map_or(Ok(()), |class| merge(vm, names, class))?;
    Ok(Value::list(names.iter().map(|(name, _)| name).collect()))
}
