//! The `type` type.

use crate::prelude::*;

pub static TYPE: TypeDef = TypeDef::of::<Class>("type");

/// Makes the class of a declaration, and puts it in `cell` before its `setup` runs.
pub fn make_builtin_class<'vm>(
    vm: &'vm Vm,
    def: &'static TypeDef,
    cell: &'vm std::cell::OnceCell<Ref<Class>>,
) -> &'vm Ref<Class> {
    todo!()
}
