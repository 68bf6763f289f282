//! The built-in functions that apply one of the object protocols, or look into a namespace.

use crate::prelude::*;

pub static FUNCTIONS: &[NativeDef] = &[];
