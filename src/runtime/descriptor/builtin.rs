//! The built-in descriptors that attribute lookup knows by their layout.

use std::cell::Cell;

use crate::prelude::*;
use crate::upward::types;

/// Reads through a property, a getset descriptor or a member descriptor.
#[inline]
pub fn get(vm: &Vm, descriptor: &Value, object: &Value) -> PyResult {
    if let Some(member) = descriptor.exact::<MemberDescriptor>() {
        member.get(vm, object)
    } else if let Some(getset) = descriptor.exact::<GetSetDescriptor>() {
        getset.get(vm, object)
    } else {
        descriptor.this::<PropertyObject>().get(vm, object)
    }
}

/// Writes through one of the descriptors that [`get`] reads, or deletes for `None`.
#[inline]
pub fn set(vm: &Vm, descriptor: &Value, object: &Value, value: Option<Value>) -> PyResult<()> {
    if let Some(member) = descriptor.exact::<MemberDescriptor>() {
        member.set(vm, object, value)
    } else if let Some(getset) = descriptor.exact::<GetSetDescriptor>() {
        getset.set(vm, object, value.as_ref())
    } else {
        descriptor.this::<PropertyObject>().set(vm, object, value)
    }
}

/// Checks that a descriptor defined by `owner` is applied to one of its instances.
#[inline]
pub fn check_receiver(vm: &Vm, name: impl std::fmt::Display, owner: &Class, object: &Value) -> PyResult<()> {
    let class = vm.class_of(object);
    if !class.is_subclass_of(owner) {
        raise!(TypeError, "descriptor '{name}' for '{owner}' objects doesn't apply to a '{class}' object");
    }
    Ok(())
}

pub struct GetSetDescriptor {
    pub property: &'static Property,
    pub owner: Ref<Class>,
}

trace_fields!(GetSetDescriptor: owner);
payload!(GetSetDescriptor, types::GETSET_DESCRIPTOR);

impl GetSetDescriptor {
    #[inline]
    pub fn get(&self, vm: &Vm, object: &Value) -> PyResult {
        check_receiver(vm, self.property.name, &self.owner, object)?;
        (self.property.get)(vm, object)
    }

    pub fn set(&self, vm: &Vm, object: &Value, value: Option<&Value>) -> PyResult<()> {
        check_receiver(vm, self.property.name, &self.owner, object)?;
        match self.property.set {
            Some(set) => set(vm, object, value),
            None => {
                raise!(AttributeError, "attribute '{}' of '{}' objects is not writable", self.property.name, self.owner)
            }
        }
    }
}

/// A fixed slot of the instances of `owner` and of its subclasses.
pub struct MemberDescriptor {
    pub slot: usize,
    pub name: Ref<Str>,
    pub owner: Ref<Class>,
}

trace_fields!(MemberDescriptor: owner);
payload!(MemberDescriptor, types::MEMBER_DESCRIPTOR);

impl MemberDescriptor {
    #[inline]
    pub fn get(&self, vm: &Vm, object: &Value) -> PyResult {
        check_receiver(vm, &self.name, &self.owner, object)?;
        let value = object.this::<Instance>().slot(self.slot);
        if value.is_unbound() {
            raise!(AttributeError, "'{}' object has no attribute '{}'", vm.class_of(object).full_name(), self.name);
        }
        Ok(value)
    }

    #[inline]
    pub fn set(&self, vm: &Vm, object: &Value, value: Option<Value>) -> PyResult<()> {
        check_receiver(vm, &self.name, &self.owner, object)?;
        let is_deletion = value.is_none();
        let old = object.this::<Instance>().replace_slot(self.slot, value.unwrap_or(Value::UNBOUND));
        if is_deletion && old.is_unbound() { Err(PyErr::new(Exc::AttributeError, self.name.clone())) } else { Ok(()) }
    }
}

/// An accessor that is absent holds `None`.
#[derive(Default)]
pub struct PropertyObject {
    pub getter: Field,
    pub setter: Field,
    pub deleter: Field,
    pub doc: Field,
    pub name: Field<Option<Value>>,
    /// The docstring is the getter's, so a copy with another getter takes that one's.
    pub has_getter_doc: Cell<bool>,
}

trace_fields!(PropertyObject: getter, setter, deleter, doc, name);
payload!(PropertyObject, types::PROPERTY);

impl PropertyObject {
    pub fn accessors(&self) -> [Value; 3] {
        [self.getter.get(), self.setter.get(), self.deleter.get()]
    }

    pub fn name(&self, vm: &Vm) -> PyResult<Option<Value>> {
        self.name
            .get()
            .map_or_else(|| vm.getattr_optional(&self.getter.get(), name!("__name__")), |name| Ok(Some(name)))
    }

    #[inline]
    pub fn get(&self, vm: &Vm, object: &Value) -> PyResult {
        self.access(vm, "getter", &self.getter.get(), std::slice::from_ref(object))
    }

    pub fn set(&self, vm: &Vm, object: &Value, value: Option<Value>) -> PyResult<()> {
        match value {
            Some(value) => self.access(vm, "setter", &self.setter.get(), &[object.clone(), value]),
            None => self.access(vm, "deleter", &self.deleter.get(), std::slice::from_ref(object)),
        }
        .map(drop)
    }

    fn access(&self, vm: &Vm, role: &str, accessor: &Value, arguments: &[Value]) -> PyResult {
        if !accessor.is_none() {
            vm.check_native_stack()?;
            return vm.call(accessor, arguments);
        }
        let class = vm.repr(vm.class_of(&arguments[0]).qualname.get().as_value())?;
        match self.name(vm)? {
            Some(name) => raise!(AttributeError, "property {} of {class} object has no {role}", vm.repr(&name)?),
            None => raise!(AttributeError, "property of {class} object has no {role}"),
        }
    }
}

#[derive(Default)]
pub struct ClassMethod {
    pub function: Field,
}

trace_fields!(ClassMethod: function);
payload!(ClassMethod, types::CLASS_METHOD);

impl ClassMethod {
    /// `classmethod(function)`.
    pub fn wrap(vm: &Vm, function: Value) -> PyResult {
        vm.call_class(vm.class(&types::CLASS_METHOD), Args::of(&[function]))
    }
}

#[derive(Default)]
pub struct StaticMethod {
    pub function: Field,
}

trace_fields!(StaticMethod: function);
payload!(StaticMethod, types::STATIC_METHOD);

impl StaticMethod {
    /// `staticmethod(function)`.
    pub fn wrap(vm: &Vm, function: Value) -> PyResult {
        vm.call_class(vm.class(&types::STATIC_METHOD), Args::of(&[function]))
    }
}

/// The descriptor of a field of a named tuple.
pub struct TupleGetter {
    pub index: usize,
    pub doc: Field,
}

trace_fields!(TupleGetter: doc);
payload!(TupleGetter, types::TUPLE_GETTER);

impl TupleGetter {
    #[inline]
    pub fn get(&self, vm: &Vm, object: &Value) -> PyResult {
        let Some(tuple) = object.get::<Tuple>() else {
            let (index, class) = (self.index, vm.class_of(object));
            raise!(TypeError, "descriptor for index '{index}' for tuple subclasses doesn't apply to '{class}' object")
        };
        tuple.get(self.index).cloned().ok_or_else(|| error!(IndexError, "tuple index out of range"))
    }
}
