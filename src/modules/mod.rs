//! Native modules.

pub mod atexit;
mod contextvars;
mod gc;
mod select;
mod socket;
mod thread;
mod warnings;
pub mod weakref;

use crate::prelude::*;

/// Every native module but `builtins` and `sys`, one to a line.
#[rustfmt::skip]
pub static ALL: &[&ModuleDef] = &[
    &atexit::MODULE,
    &contextvars::MODULE,
    &gc::MODULE,
    &select::MODULE,
    &socket::MODULE,
    &thread::MODULE,
    &warnings::MODULE,
    &weakref::MODULE,
];
