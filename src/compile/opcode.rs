//! The opcodes, generated from `dsl/`.
#![allow(non_camel_case_types, unused_parens, clippy::all)]

include!(concat!(env!("OUT_DIR"), "/opcodes.rs"));

/// Names an opcode. The build script, which runs before `Op` exists, has its own definition.
macro_rules! op {
    ($name:ident) => {
        $crate::compile::Op::$name
    };
}
pub(super) use op;
