//! The `cell` type.

use crate::prelude::*;

pub static CELL: TypeDef = TypeDef::core("cell");
