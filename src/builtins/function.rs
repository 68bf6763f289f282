//! The `function` type.

use crate::prelude::*;

pub static FUNCTION: TypeDef = TypeDef::of::<crate::vm::Function>("function");
