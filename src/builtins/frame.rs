//! The `frame` type.

use crate::prelude::*;

pub static FRAME: TypeDef = TypeDef::of::<crate::vm::FrameObject>("frame");

/// What `locals()` returns in that frame.
pub fn locals_of(vm: &Vm, frame: &Ref<crate::vm::FrameObject>) -> PyResult {
    todo!()
}

/// The library takes `f_lasti` and `tb_lasti` for offsets into two-byte instructions.
pub const BYTES_PER_INSTRUCTION: i64 = 2;

pub fn offset_of(instruction: u32) -> i64 {
    i64::from(instruction) * BYTES_PER_INSTRUCTION
}
