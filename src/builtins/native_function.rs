//! The types of functions and method descriptors written in Rust.

use crate::prelude::*;

pub static BUILTIN_FUNCTION: TypeDef = TypeDef::of::<crate::vm::NativeFunction>("builtin_function_or_method");

/// `builtin_function_or_method`, `method_descriptor`, `wrapper_descriptor` and so on.
pub fn type_of(function: &Ref<crate::vm::NativeFunction>) -> &'static TypeDef {
    todo!()
}
