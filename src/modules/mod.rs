//! Native modules.

mod abc;
pub mod atexit;
mod contextvars;
mod gc;
mod operator;
mod select;
mod socket;
mod thread;
mod types;
mod typing;
mod warnings;
pub mod weakref;

use crate::prelude::*;

/// Every native module but `builtins` and `sys`, one to a line.
#[rustfmt::skip]
pub static ALL: &[&ModuleDef] = &[
    &abc::MODULE,
    &atexit::MODULE,
    &contextvars::MODULE,
    &gc::MODULE,
    &operator::MODULE,
    &select::MODULE,
    &socket::MODULE,
    &thread::MODULE,
    &types::MODULE,
    &typing::MODULE,
    &warnings::MODULE,
    &weakref::MODULE,
];
