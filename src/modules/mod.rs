//! Native modules.

mod abc;
pub mod atexit;
mod bisect;
pub mod collections;
mod contextvars;
mod errno;
mod functools;
mod gc;
mod heapq;
mod imp;
pub mod io;
mod itertools;
mod operator;
pub mod posix;
mod record;
mod select;
pub mod signal;
mod socket;
pub mod sys;
mod sysconfig;
mod thread;
mod time;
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
    &errno::MODULE,
    &gc::MODULE,
    &imp::MODULE,
    &io::MODULE,
    &operator::MODULE,
    &heapq::MODULE,
    &itertools::MODULE,
    &posix::MODULE,
    &posix::subprocess::MODULE,
    &select::MODULE,
    &signal::MODULE,
    &socket::MODULE,
    &sysconfig::MODULE,
    &thread::MODULE,
    &time::MODULE,
    &types::MODULE,
    &typing::MODULE,
    &warnings::MODULE,
    &weakref::MODULE,
];
