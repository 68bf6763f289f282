//! Native modules.

mod abc;
pub mod array;
pub mod atexit;
mod binascii;
mod bisect;
mod cmath;
mod codecs;
pub mod collections;
mod contextvars;
mod errno;
mod csv;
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
mod json;
mod operator;
mod select;
pub mod signal;
mod socket;
mod statistics;
mod structs;
pub mod sys;
mod sysconfig;
mod sre;
mod string;
mod thread;
mod time;
mod types;
mod typing;
mod unicodedata;
mod warnings;
pub mod weakref;

use crate::prelude::*;

/// Every native module but `builtins` and `sys`, one to a line.
#[rustfmt::skip]
pub static ALL: &[&ModuleDef] = &[
    &abc::MODULE,
    &array::MODULE,
    &atexit::MODULE,
    &binascii::MODULE,
    &bisect::MODULE,
    &cmath::MODULE,
    &codecs::MODULE,
    &codecs::multibyte::CHINESE,
    &codecs::multibyte::HONG_KONG,
    &codecs::multibyte::ISO_2022,
    &codecs::multibyte::JAPANESE,
    &codecs::multibyte::KOREAN,
    &codecs::multibyte::MODULE,
    &codecs::multibyte::TAIWANESE,
    &collections::MODULE,
    &contextvars::MODULE,
    &csv::MODULE,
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
    &heapq::MODULE,
    &itertools::MODULE,
    &json::MODULE,
    &operator::MODULE,
    &select::MODULE,
    &signal::MODULE,
    &socket::MODULE,
    &statistics::MODULE,
    &structs::MODULE,
    &sysconfig::MODULE,
    &sre::MODULE,
    &string::MODULE,
    &thread::MODULE,
    &time::MODULE,
    &types::MODULE,
    &typing::MODULE,
    &unicodedata::MODULE,
    &warnings::MODULE,
    &weakref::MODULE,
];
