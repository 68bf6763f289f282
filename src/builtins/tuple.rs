//! The `tuple` type.

use crate::prelude::*;

pub static TUPLE: TypeDef = TypeDef::core("tuple");
pub static TUPLE_ITERATOR: TypeDef = TypeDef::core("tuple_iterator");
