//! The `range` type.

use crate::prelude::*;

pub static RANGE: TypeDef = TypeDef::core("range");
pub static RANGE_ITERATOR: TypeDef = TypeDef::core("range_iterator");
