//! The `int` type.

mod arithmetic;
mod bytes;
pub mod long;
mod text;

use std::borrow::Cow;
use std::cmp::Ordering;

pub use arithmetic::{
    binary, check_bits, divmod, double_word, power_modulo, round_to_multiple, small_floor_divide, small_power,
    small_remainder, small_true_divide,
};
use dashu_int::ops::{Abs, BitTest};
pub use text::{parse, repr, write_repr};

use super::number::{self, numeral, operator_methods, power_methods};
use super::sequence::comparison_methods;
use super::{float, format};
use crate::builtins::buffer;
use crate::object::hash;
use crate::prelude::*;
use crate::runtime::native::{DeclaredConstructor, Position};

pub static INT: TypeDef = TypeDef::core("int")
    .subclassable()
    .new(&NEW)
    .methods(METHODS)
    .method_tables(&[OPERATORS, POWERS, comparison_methods!(rich_compare), bytes::METHODS])
    .properties(&[
        Property::read_only("real", itself),
        Property::read_only("imag", |_, _| Ok(Value::int(0))),
        Property::read_only("numerator", itself),
        Property::read_only("denominator", |_, _| Ok(Value::int(1))),
    ]);

operator_methods!(arithmetic::as_ints:
    Add __add__ __radd__,
    Subtract __sub__ __rsub__,
    Multiply __mul__ __rmul__,
    TrueDivide __truediv__ __rtruediv__,
    FloorDivide __floordiv__ __rfloordiv__,
    Remainder __mod__ __rmod__,
    LeftShift __lshift__ __rlshift__,
    RightShift __rshift__ __rrshift__,
    And __and__ __rand__,
    Or __or__ __ror__,
    Xor __xor__ __rxor__,
);
power_methods!(power_method);

natives!(
    static METHODS: Methods;

    fn __divmod__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        divmod(vm, this, value)
    }

    fn __rdivmod__(vm: &Vm, this: &Value, value: &Value) -> PyResult {
        divmod(vm, value, this)
    }

    fn __neg__(_: &Vm, this: &Value) -> Value {
        unary(UnaryOp::Negative, this)
    }

    fn __abs__(_: &Vm, this: &Value) -> Value {
        unary(UnaryOp::Absolute, this)
    }

    fn __invert__(_: &Vm, this: &Value) -> Value {
        unary(UnaryOp::Invert, this)
    }

    fn __pos__(_: &Vm, this: &Value) -> Value {
        exact(this)
    }

    fn __int__(_: &Vm, this: &Value) -> Value {
        exact(this)
    }

    fn __index__(_: &Vm, this: &Value) -> Value {
        exact(this)
    }

    fn __trunc__(_: &Vm, this: &Value) -> Value {
        exact(this)
    }

    fn __floor__(_: &Vm, this: &Value) -> Value {
        exact(this)
    }

    fn __ceil__(_: &Vm, this: &Value) -> Value {
        exact(this)
    }

    fn __round__(vm: &Vm, this: &Value, ndigits: Option<&Value>) -> PyResult {
        round(vm, this, ndigits)
    }

    fn __bool__(_: &Vm, this: &Value) -> bool {
        this.as_small_int_like() != Some(0)
    }

    fn __float__(_: &Vm, this: &Value) -> PyResult<f64> {
        to_f64(this)
    }

    fn __hash__(_: &Vm, this: &Value) -> i64 {
        match Int::known(this) {
            Int::Small(n) => hash::of_int(n),
            Int::Big(n) => hash::of_big_int(n),
        }
    }

    fn __repr__(vm: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        repr(vm, this)
    }

    fn __format__(vm: &Vm, this: &Value, format_spec: &Ref<Str>) -> PyResult<Ref<Str>> {
        format::format_int(vm, this, format_spec)
    }

    fn __getnewargs__(_: &Vm, this: &Value) -> [Value; 1] {
        [exact(this)]
    }

    fn __sizeof__(_: &Vm, this: &Value) -> usize {
        24 + 4 * Int::known(this).bit_length().div_ceil(30).max(1)
    }

    /// Return the number itself, since it has no imaginary part to negate.
    #[pure]
    fn conjugate(_: &Vm, this: &Value) -> Value {
        exact(this)
    }

    /// Return the number as a numerator and a denominator: `(self, 1)`.
    ///
    /// >>> (-7).as_integer_ratio()
    /// (-7, 1)
    #[pure]
    fn as_integer_ratio(_: &Vm, this: &Value) -> [Value; 2] {
        [exact(this), Value::int(1)]
    }

    /// Return True. It lets an int stand in for a float.
    #[pure]
    fn is_integer(_: &Vm, _this: &Value) -> bool {
        true
    }

    /// Return how many binary digits the magnitude has. Zero has none.
    ///
    /// >>> (1000).bit_length()
    /// 10
    #[plain]
    fn bit_length(_: &Vm, this: &Value) -> Position {
        Position(Int::known(this).bit_length() as isize)
    }

    /// Return how many of the magnitude's binary digits are ones.
    ///
    /// >>> (-255).bit_count()
    /// 8
    #[plain]
    fn bit_count(_: &Vm, this: &Value) -> Position {
        Position(Int::known(this).bit_count() as isize)
    }
);

/// The number in an int, a bool or an instance of a subclass.
#[derive(Clone, Copy)]
pub enum Int<'a> {
    /// At most 63 bits.
    Small(i64),
    Big(&'a IBig),
}

impl<'a> Int<'a> {
    #[inline(always)]
    pub fn of(value: &'a Value) -> Option<Int<'a>> {
        value.as_small_int_like().map(Int::Small).or_else(|| value.get::<BigInt>().map(|big| Int::Big(big)))
    }

    /// For a method's receiver, or the result of [`Vm::index`].
    #[inline(always)]
    pub fn known(value: &'a Value) -> Int<'a> {
        Int::of(value).expect("the value is an int")
    }

    /// Allocates nothing: an `IBig` holds a small number inline.
    #[inline(always)]
    pub fn big(self) -> Cow<'a, IBig> {
        match self {
            Int::Small(n) => Cow::Owned(n.into()),
            Int::Big(n) => Cow::Borrowed(n),
        }
    }

    #[inline(always)]
    pub fn to_i128(self) -> Option<i128> {
        match self {
            Int::Small(n) => Some(n.into()),
            Int::Big(n) => i128::try_from(n).ok(),
        }
    }

    #[inline]
    pub fn is_negative(self) -> bool {
        match self {
            Int::Small(n) => n < 0,
            Int::Big(n) => *n < IBig::ZERO,
        }
    }

    /// Of the magnitude.
    #[inline]
    pub fn bit_length(self) -> usize {
        match self {
            Int::Small(n) => (u64::BITS - n.unsigned_abs().leading_zeros()) as usize,
            Int::Big(n) => n.bit_len(),
        }
    }

    fn bit_count(self) -> usize {
        match self {
            Int::Small(n) => n.unsigned_abs().count_ones() as usize,
            Int::Big(n) => n.as_sign_words().1.iter().map(|word| word.count_ones() as usize).sum(),
        }
    }
}

/// The value of exactly a built-in type in a bool or an instance of a subclass.
#[inline]
pub fn exact(value: &Value) -> Value {
    value.as_small_int_like().map_or_else(|| value.unwrapped().clone(), Value::fitting_int)
}

fn itself(_: &Vm, this: &Value) -> PyResult {
    Ok(exact(this))
}

/// `operand` must be an int, a bool or an instance of a subclass.
pub fn unary(op: UnaryOp, operand: &Value) -> Value {
    match (op, Int::known(operand)) {
        (UnaryOp::Positive, _) => exact(operand),
        (UnaryOp::Negative, Int::Small(n)) => Value::int(-n),
        (UnaryOp::Negative, Int::Big(n)) => (-n).into(),
        (UnaryOp::Invert, Int::Small(n)) => Value::int(!n),
        (UnaryOp::Invert, Int::Big(n)) => (!n).into(),
        (UnaryOp::Absolute, Int::Small(n)) => Value::int(n.abs()),
        (UnaryOp::Absolute, Int::Big(n)) if *n < IBig::ZERO => n.abs().into(),
        (UnaryOp::Absolute, Int::Big(_)) => exact(operand),
    }
}

/// `None` unless both operands are ints, bools or instances of subclasses.
#[inline]
pub fn compare(left: &Value, right: &Value) -> Option<Ordering> {
    Some(match (Int::of(left)?, Int::of(right)?) {
        (Int::Small(left), Int::Small(right)) => left.cmp(&right),
        (left, right) => left.big().cmp(&right.big()),
    })
}

fn rich_compare(_: &Vm, op: CompareOp, left: &Value, right: &Value) -> PyResult {
    Ok(compare(left, right).map_or(Value::NOT_IMPLEMENTED, |ordering| op.holds(&ordering, &Ordering::Equal).into()))
}

fn power_method(vm: &Vm, base: &Value, exponent: &Value, modulus: Option<&Value>) -> PyResult {
    match modulus {
        Some(modulus) => power_modulo(vm, base, exponent, modulus),
        None => binary(vm, BinaryOp::Power, base, exponent),
    }
}

pub(super) fn round(vm: &Vm, n: &Value, digits: Option<&Value>) -> PyResult {
    let digits = digits.map_or(Ok(0), |digits| vm.to_isize_clamped(digits))?;
    Ok(match digits.unsigned_abs() {
        _ if digits >= 0 => exact(n),
        zeros if zeros > Int::known(n).bit_length() => Value::int(0),
        zeros => round_to_multiple(vm, &Int::known(n).big(), &long::power(vm, &10.into(), zeros)?)?.into(),
    })
}

/// Rounds an int of any size correctly; OverflowError if it is too large.
#[inline]
pub fn to_f64(n: &Value) -> PyResult<f64> {
    match Int::known(n) {
        Int::Small(n) => Ok(n as f64),
        Int::Big(n) => big_to_f64(n),
    }
}

fn big_to_f64(n: &IBig) -> PyResult<f64> {
    let (mantissa, exponent) = leading_bits(n);
    match float::compose(*n < IBig::ZERO, mantissa, exponent) {
        x if x.is_finite() => Ok(x),
        _ => raise!(OverflowError, "int too large to convert to float"),
    }
}

/// The magnitude as `mantissa * 2 ** exponent`. The lowest bit is set if any was lost, which keeps rounding right.
pub fn leading_bits(n: &IBig) -> (u64, i64) {
    let dropped = n.bit_len().saturating_sub(64);
    let is_inexact = n.trailing_zeros().is_some_and(|zeros| zeros < dropped);
    (arithmetic::magnitude_from_bit(n, dropped) as u64 | u64::from(is_inexact), dropped as i64)
}

/// Truncates; raises for NaN and infinity.
#[inline]
pub fn from_f64(x: f64) -> PyResult {
    if x.abs() < Value::MAX_SMALL_INT as f64 { Ok(Value::fitting_int(x as i64)) } else { from_large_f64(x) }
}

fn from_large_f64(x: f64) -> PyResult {
    if x.is_nan() {
        raise!(ValueError, "cannot convert float NaN to integer");
    }
    if x.is_infinite() {
        raise!(OverflowError, "cannot convert float infinity to integer");
    }
    Ok(truncate(x).into())
}

/// The whole part of a finite `x`.
pub fn truncate(x: f64) -> IBig {
    let (mantissa, exponent) = float::decompose(x);
    let magnitude = IBig::from(mantissa) << exponent.max(0) as usize >> (-exponent).max(0) as usize;
    if x < 0.0 { -magnitude } else { magnitude }
}

/// `int(value)`.
pub fn from_value(vm: &Vm, value: &Value) -> PyResult {
    if let Some(x) = value.as_float() {
        return from_f64(x);
    }
    match value.kind() {
        Kind::Int | Kind::BigInt | Kind::Bool => return Ok(exact(value)),
        Kind::Str | Kind::Bytes => {}
        _ => match number::convert_by(vm, value, name!("__int__"), &INT)? {
            Some(n) => return Ok(n),
            None if vm.has_index(value) => return vm.index(value),
            None => {}
        },
    }
    from_text(vm, value, 10)
}

fn from_text(vm: &Vm, value: &Value, base: u32) -> PyResult {
    let Some(text) = numeral::of_value(vm, value)? else {
        let class = vm.class_of(value);
        raise!(TypeError, "int() argument must be a string, a bytes-like object or a real number, not '{class}'");
    };
    if let Some(n) = parse(vm, &text, base)? {
        return Ok(n);
    }
    let shown = if value.get::<Str>().is_some() { value.clone() } else { buffer::to_bytes(vm, value)?.into() };
    raise!(ValueError, "invalid literal for int() with base {base}: {:.200}", vm.repr(&shown)?)
}

/// CPython words the error for too many arguments differently when none has a name.
static NEW: DeclaredConstructor = DeclaredConstructor {
    interface: CONVERT.interface,
    construct: |vm, class, args| match args.values.len() {
        given @ 3.. if args.names.is_empty() => raise!(TypeError, "int expected at most 2 arguments, got {given}"),
        _ => (CONVERT.construct)(vm, class, args),
    },
};

natives!(
    static CONVERT: Constructor;

    /// An integer of any size, made from a number or from text. A float loses its fraction.
    ///
    /// Only text may have a `base`: from 2 to 36, or 0 to read it as a literal in a program.
    ///
    /// >>> int('ff', 16), int(-2.9)
    /// (255, -2)
    fn int(
        vm: &Vm,
        class: &Ref<Class>,
        #[default(omitted, "0")] x: Option<&Value>,
        #[named(omitted, "10")] base: Option<&Value>,
    ) -> PyResult {
        let n = match (x, base) {
            (None, None) => Value::int(0),
            (Some(value), None) => from_value(vm, value)?,
            (None, Some(_)) => raise!(TypeError, "int() missing string argument"),
            (Some(text), Some(base)) => {
                let base @ (0 | 2..=36) = vm.to_isize_clamped(base)? else {
                    raise!(ValueError, "int() base must be >= 2 and <= 36, or 0");
                };
                let is_text = matches!(text.unwrapped().kind(), Kind::Str | Kind::Bytes);
                if !is_text && !vm.is_a(text, &super::bytearray::BYTEARRAY) {
                    raise!(TypeError, "int() can't convert non-string with explicit base");
                }
                from_text(vm, text, base as u32)?
            }
        };
        vm.instantiate(class, n)
    }
);
