//! The `super` type.

use crate::prelude::*;

pub static SUPER: TypeDef = TypeDef::core("super");
