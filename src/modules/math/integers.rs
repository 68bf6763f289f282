//! The functions of ints.

use dashu_int::ops::{Abs, BitTest, Gcd};

use crate::builtins::int::{self, Int, long};
use crate::prelude::*;
use crate::runtime::native::{Returned, Returns};

natives!(
    pub(super) static FUNCTIONS: Functions;

    /// Return the largest int that divides all of the integers, or 0 if there are none.
    #[plain]
    fn gcd(vm: &Vm, #[rest] integers: &[Value]) -> PyResult<ExactInt> {
        fold(vm, integers, 0, gcd_of_two).map(ExactInt)
    }

    /// Return the smallest positive int that all of the integers divide, or 0 if one of them is 0.
    #[plain]
    fn lcm(vm: &Vm, #[rest] integers: &[Value]) -> PyResult<ExactInt> {
        fold(vm, integers, 1, lcm_of_two).map(ExactInt)
    }

    /// Return the largest int whose square is at most n.
    #[plain]
    fn isqrt(vm: &Vm, n: &Value) -> PyResult<ExactInt> {
        Ok(ExactInt(match Int::known(&vm.index(n)?) {
            n if n.is_negative() => raise!(ValueError, "isqrt() argument must be nonnegative"),
            Int::Small(n) => n.isqrt().into(),
            Int::Big(n) => long::square_root(vm, n)?.0.into(),
        }))
    }

    /// Return the product of the ints from 1 to n.
    fn factorial(vm: &Vm, n: IBig) -> PyResult<IBig> {
        match i64::try_from(&n) {
            _ if n < IBig::ZERO => raise!(ValueError, "factorial() not defined for negative values"),
            Ok(count) => falling_factorial(vm, &n, count as u64),
            Err(_) => raise!(OverflowError, "factorial() argument should not exceed {}", i64::MAX),
        }
    }

    /// Return how many sets of k things can be taken from n.
    fn comb(vm: &Vm, n: IBig, k: IBig) -> PyResult<IBig> {
        if !can_choose(&n, &k)? {
            return Ok(IBig::ZERO);
        }
        let k = (&n - &k).min(k);
        let count = factor_count(&k, "min(n - k, k)")?;
        let in_one_word =
            |n: u64| (0..count).try_fold(1_u64, |ways, taken| Some(ways.checked_mul(n - taken)? / (taken + 1)));
        match u64::try_from(&n).ok().and_then(in_one_word) {
            Some(ways) => Ok(ways.into()),
            None => Ok(long::divide(vm, &falling_factorial(vm, &n, count)?, &falling_factorial(vm, &k, count)?)?.0),
        }
    }

    /// Return how many sequences of k different things can be taken from n. Without k, all are taken.
    fn perm(vm: &Vm, n: IBig, k: Option<IBig>) -> PyResult<IBig> {
        let Some(k) = k else { return factorial(vm, n) };
        if can_choose(&n, &k)? { falling_factorial(vm, &n, factor_count(&k, "k")?) } else { Ok(IBig::ZERO) }
    }
);

/// An int of any size, which is neither a bool nor of a subclass.
struct ExactInt(Value);

impl Returned for ExactInt {
    const TYPE: Returns = Returns::Integer;

    #[inline]
    fn into_result(self) -> PyResult {
        Ok(self.0)
    }
}

#[inline]
fn fold(vm: &Vm, args: &[Value], neutral: i64, combine: impl Fn(&Vm, Int<'_>, Int<'_>) -> PyResult) -> PyResult {
    if let [a, b] = args
        && let (Some(a), Some(b)) = (Int::of(a), Int::of(b))
    {
        return combine(vm, a, b);
    }
    args.iter().try_fold(Value::int(neutral), |result, n| combine(vm, Int::known(&result), Int::known(&vm.index(n)?)))
}

fn small_gcd(a: i64, b: i64) -> u64 {
    if a == 0 && b == 0 { 0 } else { a.unsigned_abs().gcd(b.unsigned_abs()) }
}

fn gcd_of_two(vm: &Vm, a: Int<'_>, b: Int<'_>) -> PyResult {
    Ok(match (a, b) {
        (Int::Small(a), Int::Small(b)) => small_gcd(a, b).into(),
        _ => long::gcd(vm, &a.big(), &b.big())?.into(),
    })
}

fn lcm_of_two(vm: &Vm, a: Int<'_>, b: Int<'_>) -> PyResult {
    Ok(match (a, b) {
        (Int::Small(0), _) | (_, Int::Small(0)) => Value::int(0),
        (Int::Small(a), Int::Small(b)) => {
            (u128::from(a.unsigned_abs() / small_gcd(a, b)) * u128::from(b.unsigned_abs())).into()
        }
        _ => {
            let (a, b) = (a.big(), b.big());
            long::multiply(vm, &long::divide(vm, &a, &long::gcd(vm, &a, &b)?)?.0, &b)?.abs().into()
        }
    })
}

/// `top * (top - 1) * ...`, with `count` factors. Halving the run keeps the operands of each product balanced.
fn falling_factorial(vm: &Vm, top: &IBig, count: u64) -> PyResult<IBig> {
    let bits = count.saturating_mul(top.bit_len() as u64);
    match u64::try_from(top) {
        Ok(top) if bits <= u128::BITS.into() => Ok((0..count).map(|n| u128::from(top - n)).product::<u128>().into()),
        _ if count <= 1 => Ok(top.pow(count as usize)),
        _ => {
            int::check_bits(vm, bits)?;
            vm.poll()?;
            let half = count / 2;
            long::multiply(vm, &falling_factorial(vm, top, half)?, &falling_factorial(vm, &(top - half), count - half)?)
        }
    }
}

fn can_choose(n: &IBig, k: &IBig) -> PyResult<bool> {
    match [("n", n), ("k", k)].into_iter().find(|(_, count)| **count < IBig::ZERO) {
        Some((name, _)) => raise!(ValueError, "{name} must be a non-negative integer"),
        None => Ok(k <= n),
    }
}

fn factor_count(count: &IBig, what: &str) -> PyResult<u64> {
    i64::try_from(count)
        .map(i64::unsigned_abs)
        .map_err(|_| error!(OverflowError, "{what} must not exceed {}", i64::MAX))
}
