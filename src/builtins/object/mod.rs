//! The `object` type.

mod pickling;

use crate::builtins::module::MODULE;
use crate::builtins::{list, type_object};
use crate::object::{Flags, hash, heap};
use crate::prelude::*;
use crate::runtime::default_repr;
use crate::runtime::descriptor::GetSetDescriptor;
use crate::runtime::weak;

pub static OBJECT: TypeDef = TypeDef::plain("object")
    .doc(
        "object()\n--\n\nThe base class of the class hierarchy.\n\nWhen called, it accepts no arguments and returns \
         a new featureless\ninstance that has no instance attributes and cannot be given any.\n",
    )
    .subclassable()
    .constructor(new)
    .properties(&[Property::writable("__class__", |vm, object| Ok(vm.class_of(object).into()), set_class)])
    .method_tables(&[pickling::METHODS])
    .methods(&[
        def_keywords("__init__", init),
        def1("__repr__", default_repr),
        def1("__str__", Vm::repr_object),
        def2("__format__", format),
        def1("__hash__", |_, object| Ok(hash::of_identity(object).into())),
        def2("__eq__", |_, left, right| Ok(if left.is(right) { Value::TRUE } else { Value::NOT_IMPLEMENTED })),
        def2("__ne__", not_equal),
        def2("__lt__", decline),
        def2("__le__", decline),
        def2("__gt__", decline),
        def2("__ge__", decline),
        def2("__getattribute__", |vm, object, name| vm.generic_getattr(object, &vm.attribute_name(name)?)),
        def3("__setattr__", |vm, object, name, value| assign(vm, object, name, Some(value.clone()))),
        def2("__delattr__", |vm, object, name| assign(vm, object, name, None)),
        def1("__dir__", dir),
        def1("__sizeof__", |_, object| Ok(object.header().map_or(size_of::<Value>(), heap::size_of_object).into())),
        def_keywords("__init_subclass__", init_subclass).class_method(),
        def2("__subclasshook__", decline).class_method(),
    ]);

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

fn decline(_: &Vm, _: &Value, _: &Value) -> PyResult {
    Ok(Value::NOT_IMPLEMENTED)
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
    if class.flags.get() & Class::ABSTRACT != 0 {
        let names = List::of(vm.collect(&vm.getattr(class.as_value(), name!("__abstractmethods__"))?)?);
        list::sort(vm, &names, None, false)?;
        let plural = if names.len() == 1 { "" } else { "s" };
        let names = vm.str(&vm.call_method(&"', '".into(), name!("join"), &[names.into()])?)?;
        raise!(
            TypeError,
            "Can't instantiate abstract class {class} without an implementation for abstract method{plural} '{names}'"
        );
    }
    Ok(vm.new_instance(class, None).into())
}

fn init(vm: &Vm, args: Args<'_>) -> PyResult {
    let (object, args) = args.receiver();
    if !args.values.is_empty() {
        let class = vm.class_of(object);
        if vm.own_init(&class).is_some() {
            raise!(TypeError, "object.__init__() takes exactly one argument (the instance to initialize)");
        }
        if !overrides_new(vm, &class) {
            raise!(TypeError, "{class}.__init__() takes exactly one argument (the instance to initialize)");
        }
    }
    Ok(Value::NONE)
}

fn init_subclass(_: &Vm, args: Args<'_>) -> PyResult {
    let (class, args) = args.receiver();
    let class = class.this::<Class>().qualname.get();
    match args.values.len() {
        0 => Ok(Value::NONE),
        _ if !args.names.is_empty() => raise!(TypeError, "{class}.__init_subclass__() takes no keyword arguments"),
        given => raise!(TypeError, "{class}.__init_subclass__() takes no arguments ({given} given)"),
    }
}

fn format(vm: &Vm, object: &Value, spec: &Value) -> PyResult {
    if !vm.expect_str(spec, "__format__() argument")?.is_empty() {
        raise!(TypeError, "unsupported format string passed to {}.__format__", vm.class_of(object));
    }
    vm.str_object(object)
}

fn not_equal(vm: &Vm, left: &Value, right: &Value) -> PyResult {
    match vm.call_special(left, name!("__eq__"), std::slice::from_ref(right))? {
        Some(equal) if !equal.is_not_implemented() => Ok((!vm.truth(&equal)?).into()),
        _ => Ok(Value::NOT_IMPLEMENTED),
    }
}

fn assign(vm: &Vm, object: &Value, name: &Value, value: Option<Value>) -> PyResult {
    if object.kind() == Kind::Class {
        let method = if value.is_some() { "__setattr__" } else { "__delattr__" };
        raise!(TypeError, "can't apply this {method} to {} object", vm.class_of(object));
    }
    vm.generic_setattr(object, &vm.attribute_name(name)?, value).map(Value::from)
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

fn dir(vm: &Vm, object: &Value) -> PyResult {
    let own = attributes_of(vm, object)?;
    names_with_inherited(vm, &own, vm.getattr_optional(object, name!("__class__"))?.as_ref())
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
