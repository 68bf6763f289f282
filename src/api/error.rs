//! A Python exception as Rust sees it.

use std::fmt;

use crate::prelude::*;
use crate::runtime::exception::report;

/// An exception that Python code raised, or that a host function is to raise.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// The name of its class, such as `ValueError`. Passing a limit gives `TimeoutError` or `MemoryError`.
    pub class: String,
    /// Its `str()`.
    pub message: String,
    /// The whole report, with the calls that were in progress. Empty if the error did not come from Python.
    pub traceback: String,
}

impl Error {
    /// An error for a host function to return.
    pub fn new(class: impl Into<String>, message: impl Into<String>) -> Error {
        Error { class: class.into(), message: message.into(), traceback: String::new() }
    }

    pub(super) fn stopped() -> Error {
        Error::new("SystemError", "the interpreter's thread has stopped")
    }

    pub(super) fn from_python(vm: &Vm, error: PyErr) -> Error {
        let exception = vm.exception_object(error);
        Error {
            class: vm.class_of(&exception).to_string(),
            message: vm.str(&exception).map(|text| text.to_string()).unwrap_or_default(),
            traceback: report::describe_exception(vm, &exception),
        }
    }

    pub(super) fn into_python(self) -> PyErr {
        match Exc::ALL.iter().find(|class| class.name() == self.class) {
            Some(&class) => PyErr::new(class, self.message),
            None => error!(RuntimeError, "{self}"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.message.is_empty() { "" } else { ": " };
        write!(formatter, "{}{separator}{}", self.class, self.message)
    }
}

impl std::error::Error for Error {}
