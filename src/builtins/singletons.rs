//! The types of `None`, `NotImplemented` and `Ellipsis`.

use crate::prelude::*;

pub static NONE_TYPE: TypeDef = TypeDef::core("NoneType");
pub static NOT_IMPLEMENTED_TYPE: TypeDef = TypeDef::core("NotImplementedType");
pub static ELLIPSIS_TYPE: TypeDef = TypeDef::core("ellipsis");
