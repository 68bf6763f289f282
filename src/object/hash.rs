//! Hashing and equality of the values that need no Python code for either.
//!
//! Numbers and tuples hash as in CPython, because the order of a set shows their hashes.

use std::hash::{BuildHasher, Hasher};

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use super::{BigInt, Bytes, Equality, Instance, Kind, Str, Tuple, Value, heap};

pub const MODULUS: u64 = (1 << 61) - 1;
pub const INFINITY: i64 = 314_159;
pub const NONE: i64 = 0xFCA8_6420;
/// Deeper tuples are left to the interpreter, which guards the native stack.
const MAX_PLAIN_DEPTH: u32 = 8;

/// CPython reserves -1 for errors.
#[inline(always)]
pub const fn finish(hash: i64) -> i64 {
    if hash == -1 { -2 } else { hash }
}

#[inline]
pub fn of_bytes(bytes: &[u8]) -> i64 {
    if bytes.is_empty() {
        return 0;
    }
    let mut hasher = foldhash::quality::FixedState::with_seed(super::realm().hash_seed).build_hasher();
    hasher.write(bytes);
    finish(hasher.finish() as i64)
}

#[inline(always)]
pub const fn of_int(n: i64) -> i64 {
    if (n as u64) < MODULUS { n } else { finish(n % MODULUS as i64) }
}

pub fn of_big_int(n: &IBig) -> i64 {
    let magnitude = (n.unsigned_abs() % MODULUS) as i64;
    finish(if *n < IBig::ZERO { -magnitude } else { magnitude })
}

/// The hash of a float other than NaN, which hashes by identity.
pub fn of_float(x: f64) -> i64 {
    if x.is_infinite() {
        return if x > 0.0 { INFINITY } else { -INFINITY };
    }
    let (fraction, biased) = (x.to_bits() & ((1 << 52) - 1), (x.to_bits() >> 52) as i32 & 0x7FF);
    let (mantissa, exponent) = if biased == 0 { (fraction, -1074) } else { (fraction | 1 << 52, biased - 1075) };
    // Multiplying by a power of two modulo 2^61 - 1 is a rotation of 61 bits.
    let turn = exponent.rem_euclid(61);
    let magnitude = (((mantissa << turn) & MODULUS) | (mantissa >> (61 - turn))) as i64;
    finish(if x < 0.0 { -magnitude } else { magnitude })
}

#[inline(always)]
pub const fn of_identity(value: &Value) -> i64 {
    finish(value.bits().rotate_right(3) as i64)
}

/// Combines the hashes of a tuple's items (the xxHash round).
pub struct TupleHasher(u64);

impl TupleHasher {
    const PRIME_1: u64 = 11_400_714_785_074_694_791;
    const PRIME_2: u64 = 14_029_467_366_897_019_727;
    const PRIME_5: u64 = 2_870_177_450_012_600_261;

    pub const START: TupleHasher = TupleHasher(Self::PRIME_5);

    #[inline(always)]
    pub fn add(&mut self, item: i64) {
        self.0 =
            self.0.wrapping_add((item as u64).wrapping_mul(Self::PRIME_2)).rotate_left(31).wrapping_mul(Self::PRIME_1);
    }

    #[inline(always)]
    pub fn finish(self, len: usize) -> i64 {
        let hash = self.0.wrapping_add(len as u64 ^ (Self::PRIME_5 ^ 3_527_539)) as i64;
        if hash == -1 { 1_546_275_796 } else { hash }
    }
}

impl Value {
    /// The value that an instance wraps, if it hashes and compares as that does; otherwise `self`.
    #[inline(always)]
    pub fn compared_as(&self) -> &Value {
        match self.exact::<Instance>() {
            Some(instance) if instance.shape().equality().get() == Equality::AsWrapped => self.unwrapped(),
            _ => self,
        }
    }

    /// The hash, unless finding it needs the interpreter.
    #[inline(always)]
    pub fn plain_hash(&self) -> Option<i64> {
        plain_hash(self, 0)
    }

    /// Whether containers treat the two as the same (identical or equal), unless that needs the interpreter.
    #[inline(always)]
    pub fn plain_eq(&self, other: &Value) -> Option<bool> {
        plain_eq(self, other, 0)
    }
}

#[inline(always)]
fn plain_hash(value: &Value, depth: u32) -> Option<i64> {
    if let Some(n) = value.as_small_int() {
        Some(of_int(n))
    } else if let Some(string) = value.exact::<Str>() {
        Some(string.hash())
    } else {
        other_hash(value, depth)
    }
}

#[inline(always)]
fn is_by_identity(value: &Value) -> bool {
    match value.exact::<Instance>() {
        Some(instance) => instance.shape().equality().get() == Equality::ByIdentity,
        None => value.kind() == Kind::Class && heap::listener().is_some_and(|vm| vm.is_plain_class(value)),
    }
}

fn other_hash(value: &Value, depth: u32) -> Option<i64> {
    let value = value.compared_as();
    if let Some(tuple) = value.exact::<Tuple>() {
        let compute = || {
            let mut hasher = TupleHasher::START;
            for item in (depth < MAX_PLAIN_DEPTH).then_some(tuple)?.iter() {
                hasher.add(plain_hash(item, depth + 1)?);
            }
            Some(hasher.finish(tuple.len()))
        };
        return tuple.remembered_hash(|| compute().ok_or(())).ok();
    }
    match value.kind() {
        Kind::Int | Kind::Str => plain_hash(value, depth),
        Kind::Float => value.as_float().map(|x| if x.is_nan() { of_identity(value) } else { of_float(x) }),
        Kind::Bool => Some(value.is_true().into()),
        Kind::None => Some(NONE),
        Kind::BigInt => value.exact::<BigInt>().map(|n| of_big_int(n)),
        Kind::Bytes => value.exact::<Bytes>().map(|bytes| bytes.hash()),
        Kind::Function | Kind::Generator => Some(of_identity(value)),
        Kind::Instance | Kind::Class if is_by_identity(value) => Some(of_identity(value)),
        _ => None,
    }
}

#[inline(always)]
fn plain_eq(left: &Value, right: &Value, depth: u32) -> Option<bool> {
    if left.is(right) {
        Some(true)
    } else if left.is_small_int() && right.is_small_int() {
        Some(false)
    } else if let (Some(left), Some(right)) = (left.exact::<Str>(), right.exact::<Str>()) {
        Some(**left == **right)
    } else {
        other_eq(left, right, depth)
    }
}

fn other_eq(left: &Value, right: &Value, depth: u32) -> Option<bool> {
    let (left, right) = (left.compared_as(), right.compared_as());
    let (Some(left), Some(right)) = (left.exact::<Tuple>().filter(|_| depth < MAX_PLAIN_DEPTH), right.exact::<Tuple>())
    else {
        return rarer_eq(left, right);
    };
    for (a, b) in left.iter().zip(right.iter()) {
        if !plain_eq(a, b, depth + 1)? {
            return Some(false);
        }
    }
    Some(left.len() == right.len())
}

#[inline(never)]
fn rarer_eq(left: &Value, right: &Value) -> Option<bool> {
    match (left.kind(), right.kind()) {
        (Kind::Int, Kind::Int) | (Kind::Str, Kind::Str) => plain_eq(left, right, 0),
        (Kind::Instance | Kind::Class, Kind::Instance | Kind::Class)
            if is_by_identity(left) && is_by_identity(right) =>
        {
            Some(false)
        }
        (Kind::Instance, Kind::None) | (Kind::None, Kind::Instance)
            if is_by_identity(left) || is_by_identity(right) =>
        {
            Some(false)
        }
        (Kind::Float, Kind::Float) => Some(left.as_float() == right.as_float()),
        (Kind::Bytes, Kind::Bytes) => Some(left.exact::<Bytes>()?[..] == right.exact::<Bytes>()?[..]),
        (Kind::BigInt, Kind::BigInt) => Some(***left.exact::<BigInt>()? == ***right.exact::<BigInt>()?),
        (Kind::Bool, Kind::Bool) | (Kind::Int, Kind::BigInt) | (Kind::BigInt, Kind::Int) => Some(false),
        (
            a @ (Kind::None | Kind::Str | Kind::Tuple),
            b @ (Kind::None | Kind::Str | Kind::Tuple | Kind::Int | Kind::Float),
        )
        | (a @ (Kind::Int | Kind::Float), b @ (Kind::None | Kind::Str | Kind::Tuple))
            if a != b =>
        {
            Some(false)
        }
        _ => None,
    }
}
