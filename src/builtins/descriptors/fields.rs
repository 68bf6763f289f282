//! The descriptors of attributes that native code computes, and of the members named by `__slots__`.

use super::{DATA_DESCRIPTOR_METHODS, check_receiver, reduce_to_attribute};
use crate::prelude::*;

pub struct GetSetDescriptor {
    pub property: &'static Property,
    pub owner: Ref<Class>,
}

trace_fields!(GetSetDescriptor: owner);
payload!(GetSetDescriptor, GETSET_DESCRIPTOR);

pub static GETSET_DESCRIPTOR: TypeDef = TypeDef::of::<GetSetDescriptor>("getset_descriptor")
    .method_tables(&[DATA_DESCRIPTOR_METHODS])
    .methods(&[def1("__repr__", |_, descriptor| Ok(describe("attribute", descriptor)))])
    .properties(PROPERTIES);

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
payload!(MemberDescriptor, MEMBER_DESCRIPTOR);

pub static MEMBER_DESCRIPTOR: TypeDef = TypeDef::of::<MemberDescriptor>("member_descriptor")
    .method_tables(&[DATA_DESCRIPTOR_METHODS])
    .methods(&[
        def1("__repr__", |_, descriptor| Ok(describe("member", descriptor))),
        def1("__reduce__", |vm, descriptor| {
            let (owner, name) = owner_and_name(descriptor);
            reduce_to_attribute(vm, owner.to_value(), name.into())
        }),
    ])
    .properties(PROPERTIES);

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

static PROPERTIES: &[Property] = &[
    Property::read_only("__doc__", |_, _| Ok(Value::NONE)),
    Property::read_only("__objclass__", |_, descriptor| Ok(owner_and_name(descriptor).0.to_value())),
    Property::read_only("__name__", |_, descriptor| Ok(owner_and_name(descriptor).1.into())),
    Property::read_only("__qualname__", |_, descriptor| {
        let (owner, name) = owner_and_name(descriptor);
        Ok(format!("{}.{name}", owner.qualname.get()).into())
    }),
];

fn owner_and_name(descriptor: &Value) -> (&Ref<Class>, Ref<Str>) {
    if let Some(member) = descriptor.exact::<MemberDescriptor>() {
        return (&member.owner, member.name.clone());
    }
    let getset = descriptor.this::<GetSetDescriptor>();
    (&getset.owner, Str::intern(getset.property.name))
}

fn describe(kind: &str, descriptor: &Value) -> Value {
    let (owner, name) = owner_and_name(descriptor);
    format!("<{kind} '{name}' of '{owner}' objects>").into()
}
