//! The `object` type.

use crate::prelude::*;

pub static OBJECT: TypeDef = TypeDef::core("object");
