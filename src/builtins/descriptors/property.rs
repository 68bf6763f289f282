//! The `property` type.

use super::{DATA_DESCRIPTOR_METHODS, is_abstract};
use crate::prelude::*;
use crate::runtime::descriptor::PropertyObject;
use crate::upward::tier2;

pub static PROPERTY: TypeDef = TypeDef::of::<PropertyObject>("property")
    .subclassable()
    .constructor(|vm, class, _| vm.instantiate(class, Ref::new(PropertyObject::default())))
    .method_tables(&[DATA_DESCRIPTOR_METHODS])
    .methods(METHODS)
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

natives!(
    static METHODS: Methods;

    /// An attribute that calls `fget` when it is read, `fset` when it is assigned and `fdel` when it is deleted.
    ///
    /// Its docstring is `doc`, or else that of `fget`.
    #[called("property")]
    fn __init__(
        vm: &Vm,
        this: &Value,
        #[named(None)] fget: &Value,
        #[named(None)] fset: &Value,
        #[named(None)] fdel: &Value,
        #[named(None)] doc: &Value,
    ) -> PyResult<()> {
        let property = data(this);
        let inherits_doc = doc.is_none() && !fget.is_none();
        let doc: Value = if inherits_doc { vm.getattr_optional(fget, name!("__doc__"))?.into() } else { doc.clone() };
        if property.accessors().iter().any(|accessor| !accessor.is_none()) {
            tier2::object_changing(vm, this);
        }
        property.getter.set(fget.clone());
        property.setter.set(fset.clone());
        property.deleter.set(fdel.clone());
        property.name.set(None);
        property.has_getter_doc.set(inherits_doc && !doc.is_none());
        if this.exact::<PropertyObject>().is_some() {
            property.doc.set(doc);
            return Ok(());
        }
        // A subclass's own `__doc__` hides the descriptor, so the text goes in the instance if there is room.
        let stored = vm.setattr(this, name!("__doc__"), doc);
        if property.has_getter_doc.get() { stored } else { vm.catch(Exc::AttributeError, stored).map(drop) }
    }

    /// Return a copy of the property that reads with this function.
    fn getter(vm: &Vm, this: &Value, object: &Value) -> PyResult {
        copy_with(vm, this, 0, object)
    }

    /// Return a copy of the property that assigns with this function.
    fn setter(vm: &Vm, this: &Value, object: &Value) -> PyResult {
        copy_with(vm, this, 1, object)
    }

    /// Return a copy of the property that deletes with this function.
    fn deleter(vm: &Vm, this: &Value, object: &Value) -> PyResult {
        copy_with(vm, this, 2, object)
    }

    fn __set_name__(_: &Vm, this: &Ref<PropertyObject>, #[rest] args: &[Value]) -> PyResult<()> {
        let [_, name] = args else {
            raise!(TypeError, "__set_name__() takes 2 positional arguments but {} were given", args.len());
        };
        this.name.set(Some(name.clone()));
        Ok(())
    }
);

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
