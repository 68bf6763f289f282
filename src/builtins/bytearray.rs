//! The `bytearray` type.

use crate::prelude::*;

pub static BYTEARRAY: TypeDef = TypeDef::core("bytearray");
