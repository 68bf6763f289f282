//! Native modules.

mod abc;
pub mod array;
pub mod ast;
mod asyncio;
pub mod atexit;
mod binascii;
mod bisect;
mod cmath;
mod codecs;
pub mod collections;
mod contextvars;
mod csv;
mod datetime;
mod decimal;
mod errno;
pub mod evaluate;
mod functools;
mod gc;
mod hashes;
mod heapq;
mod imp;
pub mod io;
mod itertools;
mod json;
pub mod locale;
mod marshal;
pub mod math;
mod opcode;
mod operator;
mod pickle;
pub mod posix;
mod pyladder;
mod random;
mod record;
mod resource;
mod select;
pub mod signal;
mod socket;
mod sre;
mod stat;
mod statistics;
mod string;
mod structs;
pub mod sys;
mod sysconfig;
mod thread;
mod time;
mod tokenize;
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
    &ast::MODULE,
    &asyncio::MODULE,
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
    &datetime::MODULE,
    &decimal::MODULE,
    &errno::MODULE,
    &functools::MODULE,
    &gc::MODULE,
    &heapq::MODULE,
    &hashes::BLAKE2,
    &hashes::MD5,
    &hashes::SHA1,
    &hashes::SHA2,
    &hashes::SHA3,
    &imp::MODULE,
    &io::MODULE,
    &itertools::MODULE,
    &json::MODULE,
    &locale::MODULE,
    &math::MODULE,
    &operator::MODULE,
    &pickle::MODULE,
    &posix::MODULE,
    &posix::accounts::GRP,
    &posix::accounts::PWD,
    &posix::subprocess::MODULE,
    &pyladder::MODULE,
    &random::MODULE,
    &marshal::MODULE,
    &opcode::MODULE,
    &resource::MODULE,
    &select::MODULE,
    &signal::MODULE,
    &socket::MODULE,
    &sre::MODULE,
    &stat::MODULE,
    &statistics::MODULE,
    &string::MODULE,
    &structs::MODULE,
    &sysconfig::MODULE,
    &thread::MODULE,
    &time::MODULE,
    &types::MODULE,
    &typing::MODULE,
    &unicodedata::MODULE,
    &tokenize::MODULE,
    &warnings::MODULE,
    &weakref::MODULE,
];
