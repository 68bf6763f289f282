//! The descriptors of attributes that native code computes, and of the members named by `__slots__`.

use super::{DATA_DESCRIPTOR_METHODS, reduce_to_attribute};
use crate::prelude::*;
use crate::runtime::descriptor::GetSetDescriptor;
use crate::runtime::descriptor::MemberDescriptor;

pub static GETSET_DESCRIPTOR: TypeDef = TypeDef::of::<GetSetDescriptor>("getset_descriptor")
    .method_tables(&[DATA_DESCRIPTOR_METHODS])
    .methods(GETSET_METHODS)
    .properties(PROPERTIES);

pub static MEMBER_DESCRIPTOR: TypeDef = TypeDef::of::<MemberDescriptor>("member_descriptor")
    .method_tables(&[DATA_DESCRIPTOR_METHODS])
    .methods(MEMBER_METHODS)
    .properties(PROPERTIES);

natives!(
    static GETSET_METHODS: Methods;

    #[name("__repr__")]
    fn getset_repr(_: &Vm, this: &Value) -> String {
        describe("attribute", this)
    }
);

natives!(
    static MEMBER_METHODS: Methods;

    fn __repr__(_: &Vm, this: &Value) -> String {
        describe("member", this)
    }

    fn __reduce__(vm: &Vm, this: &Ref<MemberDescriptor>) -> PyResult {
        reduce_to_attribute(vm, this.owner.to_value(), this.name.to_value())
    }
);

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

fn describe(kind: &str, descriptor: &Value) -> String {
    let (owner, name) = owner_and_name(descriptor);
    format!("<{kind} '{name}' of '{owner}' objects>")
}
