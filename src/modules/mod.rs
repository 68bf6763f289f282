//! Native modules.

mod abc;
pub mod atexit;
mod bisect;
pub mod collections;
mod contextvars;
mod functools;
mod gc;
mod operator;
mod heapq;
mod itertools;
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
    &bisect::MODULE,
    &collections::MODULE,
    &contextvars::MODULE,
    &functools::MODULE,
    &gc::MODULE,
    &operator::MODULE,
    &heapq::MODULE,
    &itertools::MODULE,
    &select::MODULE,
    &socket::MODULE,
    &thread::MODULE,
    &types::MODULE,
    &typing::MODULE,
    &warnings::MODULE,
    &weakref::MODULE,
];
