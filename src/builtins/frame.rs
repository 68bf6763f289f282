//! The `frame` type.

use crate::prelude::*;

pub static FRAME: TypeDef = TypeDef::of::<crate::vm::FrameObject>("frame");

/// What `locals()` returns in that frame.
pub fn locals_of(vm: &Vm, frame: &Ref<crate::vm::FrameObject>) -> PyResult {
    todo!()
}
