//! The compiler: source, to a syntax tree, to scopes, to stack bytecode.
//!
//! It uses nothing else in the crate but the opcodes, so that the build script can run it too.

mod error;
mod opcode;
pub mod unit;

pub use error::{CompileError, ErrorKind, Warning};
pub use opcode::Op;
pub use unit::{CodeUnit, Constant, ExceptionEntry, Intrinsic1, Intrinsic2, Local, Position};
