//! The Rust types that natives take and return.

use std::borrow::Cow;

use super::Place;
use crate::object::Payload;
use crate::prelude::*;
use crate::upward::builtin;

/// The type of a native's parameter. A module may add its own.
pub trait FromArgument<'a>: Sized {
    /// The default that a parameter has for being of this type, as the signature shows it.
    const DEFAULT: Option<&'static str> = None;

    /// [`Place::refuse`] makes the error for a value of the wrong type.
    fn from_argument(value: &'a Value, place: Place<'_>) -> PyResult<Self>;

    /// The value of that default.
    #[inline(always)]
    fn absent() -> Option<Self> {
        None
    }
}

impl<'a> FromArgument<'a> for &'a Value {
    #[inline(always)]
    fn from_argument(value: &'a Value, _: Place<'_>) -> PyResult<&'a Value> {
        Ok(value)
    }
}

/// The `T` in an instance of that type or of a subclass.
impl<'a, T: Payload> FromArgument<'a> for &'a Ref<T> {
    #[inline(always)]
    fn from_argument(value: &'a Value, place: Place<'_>) -> PyResult<&'a Ref<T>> {
        value.get().ok_or_else(|| place.refuse(crate::runtime::class::type_of_payload::<T>().name, value))
    }
}

/// `None` for Python's `None` too.
impl<'a, T: FromArgument<'a>> FromArgument<'a> for Option<T> {
    const DEFAULT: Option<&'static str> = Some("None");

    #[inline(always)]
    fn from_argument(value: &'a Value, place: Place<'_>) -> PyResult<Option<T>> {
        value.unless_none().map(|value| T::from_argument(value, place)).transpose()
    }

    #[inline(always)]
    fn absent() -> Option<Option<T>> {
        Some(None)
    }
}

/// A string with no surrogate and no null character, as C would need it.
impl<'a> FromArgument<'a> for &'a str {
    fn from_argument(value: &'a Value, place: Place<'_>) -> PyResult<&'a str> {
        let string = <&Ref<Str>>::from_argument(value, place)?;
        match string.as_str() {
            Some(text) if text.contains('\0') => raise!(ValueError, "embedded null character"),
            Some(text) => Ok(text),
            None => Err(builtin::encode(place.vm, string, "utf-8", "strict")
                .err()
                .unwrap_or_else(|| place.refuse("UTF-8", value))),
        }
    }
}

/// The contents of `bytes`, or a copy of those of any other bytes-like object.
impl<'a> FromArgument<'a> for Cow<'a, [u8]> {
    #[inline]
    fn from_argument(value: &'a Value, place: Place<'_>) -> PyResult<Cow<'a, [u8]>> {
        builtin::stable_bytes(place.vm, value)
    }
}

macro_rules! converted_by {
    ($($(#[$doc:meta])* $type:ty => $convert:expr;)+) => {$(
        $(#[$doc])*
        impl FromArgument<'_> for $type {
            #[inline(always)]
            fn from_argument(value: &Value, place: Place<'_>) -> PyResult<$type> {
                $convert(place.vm, value)
            }
        }
    )+};
}

converted_by! {
    /// The truth of any object.
    bool => Vm::truth;
    i32 => to_i32;
    i64 => Vm::to_i64;
    isize => Vm::to_isize;
    IBig => Vm::to_big_int;
    f64 => Vm::to_f64;
}

fn to_i32(vm: &Vm, value: &Value) -> PyResult<i32> {
    i32::try_from(vm.to_isize_clamped(value)?)
        .map_err(|_| error!(OverflowError, "Python int too large to convert to C int"))
}

/// The exact type of what a native returns, as far as its Rust type tells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Returns {
    Any,
    /// An int of any size.
    Integer,
    Exactly(Kind),
}

/// The type of a native's result.
pub trait Returned {
    const TYPE: Returns = Returns::Any;
    fn into_result(self) -> PyResult;
}

impl<T: Returned> Returned for PyResult<T> {
    const TYPE: Returns = T::TYPE;

    #[inline(always)]
    fn into_result(self) -> PyResult {
        self?.into_result()
    }
}

impl<T: Returned> Returned for Option<T> {
    #[inline(always)]
    fn into_result(self) -> PyResult {
        self.map_or(Ok(Value::NONE), T::into_result)
    }
}

impl<T: Payload> Returned for Ref<T> {
    const TYPE: Returns = Returns::Exactly(T::KIND);

    #[inline(always)]
    fn into_result(self) -> PyResult {
        Ok(self.into())
    }
}

/// A tuple.
impl<const N: usize> Returned for [Value; N] {
    const TYPE: Returns = Returns::Exactly(Kind::Tuple);

    #[inline(always)]
    fn into_result(self) -> PyResult {
        Ok(Value::tuple(self))
    }
}

/// A position in something that is in memory, a count of its parts, or -1. So it is a small int.
pub struct Position(pub isize);

macro_rules! returned_as {
    ($($($type:ty),+ => $returns:expr, $convert:expr;)+) => {$($(
        impl Returned for $type {
            const TYPE: Returns = $returns;

            #[inline(always)]
            fn into_result(self) -> PyResult {
                Ok($convert(self))
            }
        }
    )+)+};
}

returned_as! {
    Value => Returns::Any, Value::from;
    () => Returns::Exactly(Kind::None), Value::from;
    bool => Returns::Exactly(Kind::Bool), Value::from;
    u8, i32, u32 => Returns::Exactly(Kind::Int), Value::from;
    Position => Returns::Exactly(Kind::Int), |position: Position| Value::fitting_int(position.0 as i64);
    i64, u64, isize, usize, IBig => Returns::Integer, Value::from;
    f64 => Returns::Exactly(Kind::Float), Value::from;
    &str, String, Wtf8Buf => Returns::Exactly(Kind::Str), Value::from;
    Vec<u8> => Returns::Exactly(Kind::Bytes), Value::bytes;
    Vec<Value> => Returns::Exactly(Kind::List), Value::list;
}
