//! Numbers that do not fit the value word, and conversions from Rust's numbers.

use dashu_int::{IBig, Sign, UBig};

use super::reference::core_payload;
use super::{Ref, Value, trace_fields};

/// An int outside the range of the value word. Make one with `Value::from`, which keeps that invariant.
pub struct BigInt(IBig);

trace_fields!(BigInt);
core_payload!(BigInt, BigInt);

impl std::ops::Deref for BigInt {
    type Target = IBig;

    fn deref(&self) -> &IBig {
        &self.0
    }
}

struct HeapFloat(f64);

trace_fields!(HeapFloat);
core_payload!(HeapFloat, Float);

impl Value {
    #[inline(always)]
    pub fn int(n: i64) -> Value {
        #[cold]
        fn promote(n: i64) -> Value {
            Ref::new(BigInt(n.into())).into()
        }
        Value::small_int(n).unwrap_or_else(|| promote(n))
    }

    #[inline(always)]
    pub fn double_word(n: u128) -> Value {
        let small = i64::try_from(n).ok().and_then(Value::small_int);
        small.unwrap_or_else(|| Ref::new(BigInt(UBig::from(n).into())).into())
    }

    /// An exact int that is not negative and has at most 128 bits.
    #[inline(always)]
    pub fn as_double_word(&self) -> Option<u128> {
        if let Some(n) = self.as_small_int() {
            return n.try_into().ok();
        }
        match self.exact::<BigInt>()?.as_sign_words() {
            (Sign::Positive, &[low]) => Some(low.into()),
            (Sign::Positive, &[low, high]) => Some(u128::from(high) << 64 | u128::from(low)),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn float(x: f64) -> Value {
        #[cold]
        fn on_heap(x: f64) -> Value {
            Ref::new(HeapFloat(x)).into()
        }
        Value::inline_float(x).unwrap_or_else(|| on_heap(x))
    }

    /// An exact float. Use `unwrapped()` first to accept subclasses.
    #[inline(always)]
    pub fn as_float(&self) -> Option<f64> {
        if self.is_inline_float() { Some(self.known_inline_float()) } else { self.exact::<HeapFloat>().map(|x| x.0) }
    }

    /// Whether this is an int, a bool or an instance of a subclass of int.
    #[inline]
    pub fn is_int_like(&self) -> bool {
        let inner = self.unwrapped();
        inner.is_small_int() || inner.as_bool().is_some() || inner.exact::<BigInt>().is_some()
    }

    /// An int of at most 63 bits, a bool, or an instance of a subclass of int that holds one.
    #[inline]
    pub fn as_small_int_like(&self) -> Option<i64> {
        self.as_small_int().or_else(|| self.as_bool().map(i64::from)).or_else(|| self.unwrapped().as_small_int())
    }
}

impl From<IBig> for Value {
    #[inline]
    fn from(n: IBig) -> Value {
        i64::try_from(&n).ok().and_then(Value::small_int).unwrap_or_else(|| Ref::new(BigInt(n)).into())
    }
}

impl From<f64> for Value {
    #[inline(always)]
    fn from(x: f64) -> Value {
        Value::float(x)
    }
}

macro_rules! from_integers {
    ($($type:ty),+) => {$(
        impl From<$type> for Value {
            #[inline(always)]
            fn from(n: $type) -> Value {
                i64::try_from(n).map_or_else(|_| IBig::from(n).into(), Value::int)
            }
        }
    )+};
}
from_integers!(u8, i8, u16, i16, u32, i32, u64, i64, usize, isize, u128, i128);
