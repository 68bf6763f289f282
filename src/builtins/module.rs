//! The `module` type.

use crate::prelude::*;

pub static MODULE: TypeDef = TypeDef::core("module");
