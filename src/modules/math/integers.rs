//! The functions of ints.

use dashu_int::ops::{Abs, BitTest, Gcd};

use crate::builtins::int::{self, Int, long};
use crate::prelude::*;

pub(super) static FUNCTIONS: &[NativeDef] = &[
    def_positional("gcd", 0, usize::MAX, |vm, args| fold(vm, args, 0, gcd)),
    def_positional("lcm", 0, usize::MAX, |vm, args| fold(vm, args, 1, lcm)),
    def1("isqrt", isqrt),
    def1("factorial", factorial),
    def2("comb", combinations),
    def_positional("perm", 1, 2, |vm, args| match args.get(1).and_then(Value::unless_none) {
        Some(k) => permutations(vm, &args[0], k),
        None => factorial(vm, &args[0]),
    }),
];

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

fn gcd(vm: &Vm, a: Int<'_>, b: Int<'_>) -> PyResult {
    Ok(match (a, b) {
        (Int::Small(a), Int::Small(b)) => small_gcd(a, b).into(),
        _ => long::gcd(vm, &a.big(), &b.big())?.into(),
    })
}

fn lcm(vm: &Vm, a: Int<'_>, b: Int<'_>) -> PyResult {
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

fn isqrt(vm: &Vm, n: &Value) -> PyResult {
    match Int::known(&vm.index(n)?) {
        n if n.is_negative() => raise!(ValueError, "isqrt() argument must be nonnegative"),
        Int::Small(n) => Ok(n.isqrt().into()),
        Int::Big(n) => Ok(long::square_root(vm, n)?.0.into()),
    }
}

fn factorial(vm: &Vm, n: &Value) -> PyResult {
    let n = vm.to_big_int(n)?;
    match i64::try_from(&n) {
        _ if n < IBig::ZERO => raise!(ValueError, "factorial() not defined for negative values"),
        Ok(count) => Ok(falling_factorial(vm, &n, count as u64)?.into()),
        Err(_) => raise!(OverflowError, "factorial() argument should not exceed {}", i64::MAX),
    }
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

/// The arguments of `comb` and `perm`; `None` if more are to be chosen than there are.
fn choice(vm: &Vm, n: &Value, k: &Value) -> PyResult<Option<(IBig, IBig)>> {
    match (vm.to_big_int(n)?, vm.to_big_int(k)?) {
        (n, _) if n < IBig::ZERO => raise!(ValueError, "n must be a non-negative integer"),
        (_, k) if k < IBig::ZERO => raise!(ValueError, "k must be a non-negative integer"),
        (n, k) => Ok((k <= n).then_some((n, k))),
    }
}

fn factor_count(count: &IBig, what: &str) -> PyResult<u64> {
    i64::try_from(count)
        .map(i64::unsigned_abs)
        .map_err(|_| error!(OverflowError, "{what} must not exceed {}", i64::MAX))
}

fn permutations(vm: &Vm, n: &Value, k: &Value) -> PyResult {
    let Some((n, k)) = choice(vm, n, k)? else { return Ok(Value::int(0)) };
    Ok(falling_factorial(vm, &n, factor_count(&k, "k")?)?.into())
}

fn combinations(vm: &Vm, n: &Value, k: &Value) -> PyResult {
    let Some((n, k)) = choice(vm, n, k)? else { return Ok(Value::int(0)) };
    let k = (&n - &k).min(k);
    let count = factor_count(&k, "min(n - k, k)")?;
    let in_one_word =
        |n: u64| (0..count).try_fold(1_u64, |ways, taken| Some(ways.checked_mul(n - taken)? / (taken + 1)));
    match u64::try_from(&n).ok().and_then(in_one_word) {
        Some(ways) => Ok(ways.into()),
        None => Ok(long::divide(vm, &falling_factorial(vm, &n, count)?, &falling_factorial(vm, &k, count)?)?.0.into()),
    }
}
