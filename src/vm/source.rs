//! From source text to code objects.

use super::Code;
use crate::prelude::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SourceMode {
    Exec,
    Eval,
    Single,
}

impl Vm {
    /// Compiles at the interpreter's level of `-O`, with no future flags inherited.
    pub fn compile_text(&self, source: &str, filename: &Ref<Str>, mode: SourceMode) -> PyResult<Ref<Code>> {
        todo!()
    }

    /// Decodes a source file by its byte-order mark or coding line, and compiles it.
    pub fn compile_bytes(&self, source: &[u8], filename: &Ref<Str>, mode: SourceMode) -> PyResult<Ref<Code>> {
        todo!()
    }

    /// Whether the REPL should ask for another line.
    pub fn is_incomplete_input(&self, source: &str) -> bool {
        todo!()
    }
}
