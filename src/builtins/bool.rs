//! The `bool` type.

use crate::prelude::*;

pub static BOOL: TypeDef = TypeDef::core("bool");
