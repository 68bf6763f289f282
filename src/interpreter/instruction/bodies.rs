//! The bodies of the instructions in `dsl/` that tier 1 runs, and the names that any body may use.
//!
//! A body is `unsafe` as a whole. Its caller guarantees that `frame` is running, that the inputs have the
//! types that their annotations state, and that `oparg` and the caches are as the compiler or a tier wrote them.
#![allow(unused, unreachable_code, non_snake_case, clippy::all, clippy::undocumented_unsafe_blocks)]

use super::bodies;
pub(crate) use super::{Flow, Items, Own, OwnItems, Peeked, Transfer, displays, except_star, names, statements};
pub(crate) use crate::builtins::slice;
pub(crate) use crate::runtime::import;
pub(crate) use std::cell::Cell;

pub(crate) use super::fast;
pub(crate) use crate::builtins::array::Array;
pub(crate) use crate::builtins::bytearray::ByteArray;
pub(crate) use crate::builtins::bytes::iterator::{ByteArrayIter, BytesIter};
pub(crate) use crate::builtins::complex::{self, Complex};
pub(crate) use crate::builtins::deque::Deque;
pub(crate) use crate::builtins::dict::{DictItemIter, DictKeyIter, DictValueIter};
pub(crate) use crate::builtins::enumerate::Enumerate;
pub(crate) use crate::builtins::range::Range;
pub(crate) use crate::builtins::set::{FrozenSet, Set, SetTable};
pub(crate) use crate::builtins::str::StrIter;
pub(crate) use crate::builtins::zip::Zip;
pub(crate) use crate::builtins::{self, float, int};
pub(crate) use crate::compile::unit::flags;
pub(crate) use crate::compile::{Intrinsic1, Intrinsic2};
pub(crate) use crate::object::{CellObject, Flags, Header, ListIter, RangeIter, Shape, TupleIter, layout_address};
use crate::prelude::*;
pub(crate) use crate::runtime::call::{Begun, prepend, spread, without_null};
pub(crate) use crate::runtime::descriptor::PropertyObject;
pub(crate) use crate::runtime::{After, BoundMethod, Code, Frame, Function, Generator, NativeFunction, Resumed};
pub(crate) use crate::runtime::{GeneratorState, Owner, plain_less};

/// With debug assertions, checks that an input has the type that its annotation states.
macro_rules! assert_declared {
    ($instruction:ident, $input:ident: Integer) => {
        assert_declared!($instruction, $input: Int | BigInt)
    };
    ($instruction:ident, $input:ident: $($kind:ident)|+) => {
        debug_assert!(
            matches!($input.kind(), $(Kind::$kind)|+),
            "{}: `{}` is {:?}, not {}",
            stringify!($instruction),
            stringify!($input),
            $input.kind(),
            stringify!($($kind)|+),
        )
    };
}

/// Falls back to the generic instruction in tier 1, and takes the instruction's exit in tier 2.
macro_rules! DEOPT_IF {
    ($condition:expr) => {
        if $condition {
            return Ok(Flow::Deopt);
        }
    };
}

/// The contents of an `Option`, or else a deoptimisation.
macro_rules! OR_DEOPT {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(Flow::Deopt),
        }
    };
}

macro_rules! ERROR_IF {
    ($condition:expr, $error:expr) => {
        if $condition {
            return Err($error);
        }
    };
}

macro_rules! TRANSFER {
    ($transfer:expr) => {
        return Ok(Flow::Transfer($transfer))
    };
}

pub(crate) use {DEOPT_IF, ERROR_IF, OR_DEOPT, TRANSFER, assert_declared};

include!(concat!(env!("OUT_DIR"), "/bodies.rs"));
