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
pub use text::{
    DEFAULT_MAX_STR_DIGITS, MIN_STR_DIGITS_LIMIT, max_str_digits, parse, repr, set_max_str_digits, write_repr,
};

use super::number::{self, comparison_methods, numeral, operator_methods};
use super::{float, format};
use crate::object::hash;
use crate::prelude::*;

pub static INT: TypeDef = TypeDef::core("int")
    .doc(
        "int([x]) -> integer\nint(x, base=10) -> integer\n\nConvert a number or a string to an integer. Floats are \
         truncated towards zero.\nThe base of a string is from 2 to 36, or 0 to read it as an integer literal.",
    )
    .subclassable()
    .constructor(construct)
    .methods(METHODS)
    .method_tables(&[OPERATORS, COMPARISONS])
    .properties(&[
        Property::read_only("real", itself),
        Property::read_only("imag", |_, _| Ok(Value::int(0))),
        Property::read_only("numerator", itself),
        Property::read_only("denominator", |_, _| Ok(Value::int(1))),
    ]);

static OPERATORS: &[NativeDef] = operator_methods!(arithmetic::as_ints:
    Add "add", Subtract "sub", Multiply "mul", TrueDivide "truediv", FloorDivide "floordiv", Remainder "mod",
    LeftShift "lshift", RightShift "rshift", And "and", Or "or", Xor "xor");

static COMPARISONS: &[NativeDef] = comparison_methods!(holds);

static METHODS: &[NativeDef] = &[
    def_positional("__pow__", 2, 3, |vm, args| power_method(vm, &args[0], &args[1], args.get(2))),
    def_positional("__rpow__", 2, 3, |vm, args| power_method(vm, &args[1], &args[0], args.get(2))),
    def2("__divmod__", divmod),
    def2("__rdivmod__", |vm, this, other| divmod(vm, other, this)),
    def1("__neg__", |_, this| Ok(unary(UnaryOp::Negative, this))),
    def1("__abs__", |_, this| Ok(unary(UnaryOp::Absolute, this))),
    def1("__invert__", |_, this| Ok(unary(UnaryOp::Invert, this))),
    def1("__pos__", itself),
    def1("__int__", itself),
    def1("__index__", itself),
    def1("__trunc__", itself),
    def1("__floor__", itself),
    def1("__ceil__", itself),
    def1("conjugate", itself),
    def_positional("__round__", 1, 2, |vm, args| round(vm, &args[0], args.get(1).and_then(Value::unless_none))),
    def1("__bool__", |_, this| Ok((this.as_small_int_like() != Some(0)).into())),
    def1("__float__", |_, this| Ok(to_f64(this)?.into())),
    def1("__hash__", |_, this| Ok(hash_of(Int::known(this)).into())),
    def1("__repr__", |vm, this| Ok(repr(vm, this)?.into())),
    def2("__format__", |vm, this, spec| {
        Ok(format::format_int(vm, this, vm.expect_str(spec, "__format__() argument")?)?.into())
    }),
    def1("__getnewargs__", |_, this| Ok(Value::tuple([exact(this)]))),
    def1("__sizeof__", |_, this| Ok((24 + 4 * Int::known(this).bit_length().div_ceil(30).max(1)).into())),
    def1("as_integer_ratio", |_, this| Ok(Value::tuple([exact(this), Value::int(1)]))),
    def1("is_integer", |_, _| Ok(Value::TRUE)),
    def1("bit_length", |_, this| Ok(Int::known(this).bit_length().into())),
    def1("bit_count", |_, this| Ok(Int::known(this).bit_count().into())),
    def_keywords("to_bytes", bytes::to_bytes),
    def_keywords("from_bytes", bytes::from_bytes).class_method(),
];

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

fn hash_of(n: Int<'_>) -> i64 {
    match n {
        Int::Small(n) => hash::of_int(n),
        Int::Big(n) => hash::of_big_int(n),
    }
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

fn holds(op: CompareOp, left: &Value, right: &Value) -> Option<bool> {
    compare(left, right).map(|ordering| op.holds(&ordering, &Ordering::Equal))
}

fn power_method(vm: &Vm, base: &Value, exponent: &Value, modulus: Option<&Value>) -> PyResult {
    match modulus.and_then(Value::unless_none) {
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
    let shown = if value.get::<Str>().is_some() { value.clone() } else { vm.to_bytes(value)?.into() };
    raise!(ValueError, "invalid literal for int() with base {base}: {:.200}", vm.repr(&shown)?)
}

fn construct(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    if args.names.is_empty() {
        args.only_positional("int", 0, 2)?;
    }
    let n = match args.bind("int", [], ["/x", "base"])?.1 {
        [None, None] => Value::int(0),
        [Some(value), None] => from_value(vm, value)?,
        [None, Some(_)] => raise!(TypeError, "int() missing string argument"),
        [Some(text), Some(base)] => {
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
