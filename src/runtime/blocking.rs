//! The one way to make a call that may wait.

use std::io;

use crate::prelude::*;

impl Vm {
    /// Makes `call`, and makes it again whenever a signal interrupts it, once the handlers have run and the limits have
    /// been checked. The outer error is theirs, and the inner one the call's.
    ///
    /// `call` is `Send` so that it can touch no object. One that has a timeout works out each time how much is left.
    #[inline]
    pub fn blocking<T>(&self, mut call: impl FnMut() -> io::Result<T> + Send) -> PyResult<io::Result<T>> {
        loop {
            match call() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => self.poll()?,
                outcome => return Ok(outcome),
            }
        }
    }
}
