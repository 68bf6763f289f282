//! The `property` type.

use super::{DATA_DESCRIPTOR_METHODS, is_abstract};
use crate::prelude::*;
use crate::runtime::descriptor::PropertyObject;
use crate::upward::tier2;

pub static PROPERTY: TypeDef = TypeDef::of::<PropertyObject>("property")
    .doc("property(fget=None, fset=None, fdel=None, doc=None)\n--\n\nProperty attribute.")
    .subclassable()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(PropertyObject::default())))
    .method_tables(&[DATA_DESCRIPTOR_METHODS])
    .methods(&[
        def_keywords("__init__", init),
        def2("getter", |vm, property, function| copy_with(vm, property, 0, function)),
        def2("setter", |vm, property, function| copy_with(vm, property, 1, function)),
        def2("deleter", |vm, property, function| copy_with(vm, property, 2, function)),
        def_positional("__set_name__", 1, usize::MAX, |_, arguments| {
            let [property, _, name] = arguments else {
                raise!(TypeError, "__set_name__() takes 2 positional arguments but {} were given", arguments.len() - 1);
            };
            data(property).name.set(Some(name.clone()));
            Ok(Value::NONE)
        }),
    ])
    .properties(&[
        Property::field("fget", |_, property| Ok(data(property).getter.get())),
        Property::field("fset", |_, property| Ok(data(property).setter.get())),
        Property::field("fdel", |_, property| Ok(data(property).deleter.get())),
        Property::read_only("__isabstractmethod__", |vm, property| {
            let mut accessors = data(property).accessors().into_iter();
            accessors.try_fold(false, |found, accessor| Ok(found || is_abstract(vm, &accessor)?)).map(Value::from)
        }),
        Property::writable(
            "__doc__",
            |_, property| Ok(data(property).doc.get()),
            |_, property, doc| {
                data(property).doc.set(doc.cloned().into());
                Ok(())
            },
        ),
        Property::writable(
            "__name__",
            |vm, property| {
                data(property)
                    .name(vm)?
                    .ok_or_else(|| error!(AttributeError, "'property' object has no attribute '__name__'"))
            },
            |_, property, name| {
                data(property).name.set(name.cloned());
                Ok(())
            },
        ),
    ]);

fn data(property: &Value) -> &PropertyObject {
    property.this::<PropertyObject>()
}

fn init(vm: &Vm, args: Args<'_>) -> PyResult {
    let (object, args) = args.receiver();
    let ([], arguments) = args.bind("property", [], ["fget", "fset", "fdel", "doc"])?;
    let [getter, setter, deleter, mut doc] = arguments.map(|argument| Value::from(argument.cloned()));
    let property = data(object);
    let inherits_doc = doc.is_none() && !getter.is_none();
    if inherits_doc {
        doc = vm.getattr_optional(&getter, name!("__doc__"))?.into();
    }
    if property.accessors().iter().any(|accessor| !accessor.is_none()) {
        tier2::object_changing(vm, object);
    }
    property.getter.set(getter);
    property.setter.set(setter);
    property.deleter.set(deleter);
    property.name.set(None);
    property.has_getter_doc.set(inherits_doc && !doc.is_none());
    if object.exact::<PropertyObject>().is_some() {
        property.doc.set(doc);
        return Ok(Value::NONE);
    }
    // A subclass's own `__doc__` hides the descriptor, so the text goes in the instance if there is room.
    let stored = vm.setattr(object, name!("__doc__"), doc);
    if property.has_getter_doc.get() {
        stored.map(Value::from)
    } else {
        vm.catch(Exc::AttributeError, stored).map(Value::from)
    }
}

fn copy_with(vm: &Vm, object: &Value, accessor: usize, function: &Value) -> PyResult {
    let property = data(object);
    let mut accessors = property.accessors();
    if !function.is_none() {
        accessors[accessor] = function.clone();
    }
    let [getter, setter, deleter] = accessors;
    let doc = if property.has_getter_doc.get() && !getter.is_none() { Value::NONE } else { property.doc.get() };
    let copy = vm.call(vm.class_of(object).as_value(), &[getter, setter, deleter, doc])?;
    if let Some(copy) = copy.get::<PropertyObject>() {
        copy.name.set(property.name.get());
    }
    Ok(copy)
}
