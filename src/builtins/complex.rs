//! The `complex` type.

use crate::prelude::*;

pub static COMPLEX: TypeDef = TypeDef::core("complex");

pub fn new(real: f64, imaginary: f64) -> Value {
    todo!()
}
