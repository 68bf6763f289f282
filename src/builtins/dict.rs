//! The `dict` type.

use crate::prelude::*;

pub static DICT: TypeDef = TypeDef::core("dict");
