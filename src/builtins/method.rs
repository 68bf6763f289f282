//! The `method` type.

use crate::prelude::*;

pub static METHOD: TypeDef = TypeDef::of::<crate::vm::BoundMethod>("method");
