//! The `memoryview` type.

use crate::prelude::*;

pub static MEMORYVIEW: TypeDef = TypeDef::core("memoryview");
