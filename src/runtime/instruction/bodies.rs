//! The bodies of the instructions in `dsl/`, and the names that they may use.
//!
//! A body is `unsafe` as a whole. Its caller guarantees that `frame` is running, that the inputs have the
//! types that their annotations state, and that `oparg` and the caches are as the compiler or a tier wrote them.
#![allow(unused, unreachable_code, non_snake_case, clippy::all, clippy::undocumented_unsafe_blocks)]

use super::{Flow, Items, Own, OwnItems, Peeked, Transfer, displays, names, statements};
use std::cell::Cell;

use super::{bodies, fast};
use crate::builtins::bytearray::ByteArray;
use crate::builtins::bytes::iterator::{ByteArrayIter, BytesIter};
use crate::builtins::complex::{self, Complex};
use crate::builtins::descriptors::PropertyObject;
use crate::builtins::dict::{DictItemIter, DictKeyIter, DictValueIter};
use crate::builtins::enumerate::Enumerate;
use crate::builtins::range::Range;
use crate::builtins::set::{FrozenSet, Set, SetTable};
use crate::builtins::str::StrIter;
use crate::builtins::zip::Zip;
use crate::builtins::{self, float, int};
use crate::compile::unit::flags;
use crate::compile::{Intrinsic1, Intrinsic2};
use crate::modules::array::Array;
use crate::modules::collections::Deque;
use crate::object::{CellObject, Flags, Header, ListIter, RangeIter, Shape, TupleIter};
use crate::prelude::*;
use crate::runtime::call::{Begun, prepend, spread, without_null};
use crate::runtime::{After, BoundMethod, Code, Frame, Function, Generator, NativeFunction, Resumed};
use crate::runtime::{GeneratorState, Owner, plain_less};
use crate::tier2::fact::layout_address;
use crate::tier2::machine::{Destinations, Machine};
use crate::tier2::{self, Ip, Outcome, Site};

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

include!(concat!(env!("OUT_DIR"), "/bodies.rs"));
