//! The `code` type.

use crate::prelude::*;

pub static CODE: TypeDef = TypeDef::of::<crate::vm::Code>("code");
