//! What the runtime reads from the `sys` module.

use std::io::Write;

use crate::prelude::*;

impl Vm {
    /// `sys.name`, which the program may have deleted.
    #[inline]
    pub fn sys_attribute(&self, name: &Ref<Str>) -> PyResult {
        self.sys.get_name(name).ok_or_else(|| error!(RuntimeError, "lost sys.{name}"))
    }

    /// Writes to `sys.stderr`, or straight to the descriptor if that fails.
    pub fn write_stderr(&self, text: &str) {
        let stream = self.sys.get_name(name!("stderr"));
        if stream.is_none_or(|stream| {
            !stream.is_none() && self.call_method(&stream, name!("write"), &[text.into()]).is_err()
        }) {
            _ = std::io::stderr().write_all(text.as_bytes());
        }
    }
}
