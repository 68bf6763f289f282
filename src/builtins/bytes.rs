//! The `bytes` type.

use crate::prelude::*;

pub static BYTES: TypeDef = TypeDef::core("bytes");
