//! Native modules.

mod abc;
pub mod array;
pub mod atexit;
mod bisect;
mod cmath;
pub mod collections;
mod contextvars;
mod errno;
mod functools;
mod gc;
mod heapq;
mod imp;
pub mod io;
mod itertools;
pub mod math;
mod operator;
pub mod posix;
mod random;
mod record;
mod select;
pub mod signal;
mod socket;
mod statistics;
mod structs;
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
    &array::MODULE,
    &atexit::MODULE,
    &bisect::MODULE,
    &cmath::MODULE,
    &collections::MODULE,
    &contextvars::MODULE,
    &functools::MODULE,
    &errno::MODULE,
    &gc::MODULE,
    &imp::MODULE,
    &io::MODULE,
    &math::MODULE,
    &operator::MODULE,
    &heapq::MODULE,
    &itertools::MODULE,
    &posix::MODULE,
    &posix::subprocess::MODULE,
    &random::MODULE,
    &select::MODULE,
    &signal::MODULE,
    &socket::MODULE,
    &statistics::MODULE,
    &structs::MODULE,
    &sysconfig::MODULE,
    &thread::MODULE,
    &time::MODULE,
    &types::MODULE,
    &typing::MODULE,
    &warnings::MODULE,
    &weakref::MODULE,
];
