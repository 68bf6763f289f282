//! The `float` type.

mod arithmetic;
mod bits;
mod text;

pub use arithmetic::{binary, compare, divmod, floor_divide, operand, plain_power, power, remainder};
pub use bits::{compose, decompose, frexp, ldexp, shift_right_rounding};
pub use text::{parse, parse_prefix, repr, write_repr};

use super::number::{self, numeral, operator_methods, power_methods};
use super::sequence::comparison_methods;
use super::{format, int};
use crate::object::hash;
use crate::prelude::*;
use crate::runtime::native::DeclaredConstructor;

pub static FLOAT: TypeDef = TypeDef::core("float")
    .subclassable()
    .new(&NEW)
    .methods(METHODS)
    .method_tables(&[OPERATORS, POWERS, comparison_methods!(rich_compare)])
    .properties(&[
        Property::read_only("real", |vm, this| Ok(conjugate(vm, this))),
        Property::read_only("imag", |_, _| Ok(Value::float(0.0))),
    ]);

operator_methods!(binary:
    Add __add__ __radd__,
    Subtract __sub__ __rsub__,
    Multiply __mul__ __rmul__,
    TrueDivide __truediv__ __rtruediv__,
    FloorDivide __floordiv__ __rfloordiv__,
    Remainder __mod__ __rmod__,
);
power_methods!(power_method);

natives!(
    static METHODS: Methods;

    fn __divmod__(_: &Vm, this: &Value, value: &Value) -> PyResult {
        divmod(this, value)
    }

    fn __rdivmod__(_: &Vm, this: &Value, value: &Value) -> PyResult {
        divmod(value, this)
    }

    fn __neg__(_: &Vm, this: &Value) -> f64 {
        -known(this)
    }

    fn __abs__(_: &Vm, this: &Value) -> f64 {
        known(this).abs()
    }

    fn __pos__(_: &Vm, this: &Value) -> Value {
        this.unwrapped().clone()
    }

    fn __float__(_: &Vm, this: &Value) -> Value {
        this.unwrapped().clone()
    }

    fn __int__(_: &Vm, this: &Value) -> PyResult {
        int::from_f64(known(this))
    }

    fn __trunc__(_: &Vm, this: &Value) -> PyResult {
        int::from_f64(known(this))
    }

    fn __floor__(_: &Vm, this: &Value) -> PyResult {
        int::from_f64(known(this).floor())
    }

    fn __ceil__(_: &Vm, this: &Value) -> PyResult {
        int::from_f64(known(this).ceil())
    }

    fn __round__(vm: &Vm, this: &Value, ndigits: Option<&Value>) -> PyResult {
        round(vm, this, ndigits)
    }

    fn __bool__(_: &Vm, this: &Value) -> bool {
        known(this) != 0.0
    }

    fn __hash__(_: &Vm, this: &Value) -> i64 {
        hash_within(known(this), this)
    }

    fn __repr__(_: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        repr(known(this))
    }

    fn __format__(vm: &Vm, this: &Value, format_spec: &Ref<Str>) -> PyResult<Ref<Str>> {
        format::format_float(vm, this, known(this), format_spec)
    }

    fn __getnewargs__(_: &Vm, this: &Value) -> [Value; 1] {
        [this.unwrapped().clone()]
    }

    /// Return how this machine stores a C 'double' or 'float'.
    #[classmethod]
    fn __getformat__(_: &Vm, _class: &Value, typestr: &str) -> PyResult<&'static str> {
        if !matches!(typestr, "double" | "float") {
            raise!(ValueError, "__getformat__() argument 1 must be 'double' or 'float'");
        }
        Ok(if cfg!(target_endian = "little") { "IEEE, little-endian" } else { "IEEE, big-endian" })
    }

    /// Return the number itself, since it has no imaginary part to negate.
    #[pure]
    fn conjugate(_: &Vm, this: &Value) -> Value {
        this.unwrapped().clone()
    }

    /// Return the exact value as a numerator and a positive denominator, in lowest terms. It must be finite.
    ///
    /// >>> (0.375).as_integer_ratio()
    /// (3, 8)
    #[plain]
    fn as_integer_ratio(_: &Vm, this: &Value) -> PyResult<[Value; 2]> {
        let x = known(this);
        if x.is_nan() {
            raise!(ValueError, "cannot convert NaN to integer ratio");
        }
        if x.is_infinite() {
            raise!(OverflowError, "cannot convert Infinity to integer ratio");
        }
        let (mantissa, exponent) = decompose(x);
        let halvings = if x == 0.0 { 0 } else { (-exponent - i64::from(mantissa.trailing_zeros())).max(0) };
        Ok([int::from_f64(ldexp(x, halvings))?, (IBig::ONE << halvings as usize).into()])
    }

    /// Return whether the number is finite and has no fraction.
    #[plain]
    fn is_integer(_: &Vm, this: &Value) -> bool {
        known(this).fract() == 0.0
    }

    /// Return the exact value as hexadecimal digits and a power of two.
    ///
    /// >>> (3.0).hex()
    /// '0x1.8000000000000p+1'
    #[plain]
    fn hex(_: &Vm, this: &Value) -> PyResult<Ref<Str>> {
        text::to_hex(known(this))
    }

    /// Return the float that hexadecimal text stands for.
    ///
    /// >>> float.fromhex('0x1.8p+1')
    /// 3.0
    #[classmethod]
    fn fromhex(vm: &Vm, class: &Value, string: &Value) -> PyResult {
        number::as_instance_of(vm, class, text::from_hex(string)?.into())
    }

    /// Return a real number as a float. Unlike float(), it refuses text.
    #[classmethod]
    fn from_number(vm: &Vm, class: &Value, number: &Value) -> PyResult {
        let x = if number.kind() == Kind::Float { number.clone() } else { vm.to_f64(number)?.into() };
        number::as_instance_of(vm, class, x)
    }
);

/// The number in a method's receiver.
#[inline(always)]
fn known(this: &Value) -> f64 {
    this.unwrapped().as_float().expect("the descriptor checks the receiver's type")
}

/// The hash of `x`, which is a part or the whole of `owner`: a NaN hashes by that object's identity.
pub(super) fn hash_within(x: f64, owner: &Value) -> i64 {
    if x.is_nan() { hash::of_identity(owner) } else { hash::of_float(x) }
}

fn rich_compare(_: &Vm, op: CompareOp, left: &Value, right: &Value) -> PyResult {
    Ok(compare(op, known(left), right).map_or(Value::NOT_IMPLEMENTED, Value::bool))
}

fn power_method(vm: &Vm, base: &Value, exponent: &Value, modulus: Option<&Value>) -> PyResult {
    if modulus.is_some() {
        raise!(TypeError, "pow() 3rd argument not allowed unless all arguments are integers");
    }
    binary(vm, BinaryOp::Power, base, exponent)
}

pub(super) fn round(vm: &Vm, this: &Value, digits: Option<&Value>) -> PyResult {
    let x = known(this);
    let Some(digits) = digits else { return int::from_f64(x.round_ties_even()) };
    let digits = vm.to_isize_clamped(digits)?;
    Ok(Value::float(match digits.unsigned_abs() {
        _ if !x.is_finite() => x,
        places if digits >= 0 => format::round_to_places(x, places),
        zeros => round_to_tens(vm, x, zeros.min(f64::MAX_10_EXP as usize + 1))?,
    }))
}

fn round_to_tens(vm: &Vm, x: f64, zeros: usize) -> PyResult<f64> {
    // Counting in halves lets any fraction break a tie.
    let halves = (int::truncate(x.abs()) << 1) + u8::from(x.fract() != 0.0);
    let rounded = int::round_to_multiple(vm, &halves, &(IBig::from(10).pow(zeros) << 1))? >> 1;
    match int::to_f64(&rounded.into()) {
        Ok(magnitude) => Ok(magnitude.copysign(x)),
        Err(_) => raise!(OverflowError, "rounded value too large to represent"),
    }
}

/// `float(value)`.
pub fn from_value(vm: &Vm, value: &Value) -> PyResult {
    match value.kind() {
        Kind::Float => return Ok(value.clone()),
        Kind::Int | Kind::BigInt | Kind::Bool => return Ok(int::to_f64(value)?.into()),
        Kind::Str | Kind::Bytes => {}
        _ => match number::convert_by(vm, value, name!("__float__"), &FLOAT)? {
            Some(x) => return Ok(x),
            None if vm.has_index(value) => return Ok(int::to_f64(&vm.index(value)?)?.into()),
            None => {}
        },
    }
    let Some(text) = numeral::of_value(vm, value)? else {
        raise!(TypeError, "float() argument must be a string or a real number, not '{}'", vm.class_of(value));
    };
    match parse(&text) {
        Some(x) => Ok(x.into()),
        None => raise!(ValueError, "could not convert string to float: {}", vm.repr(value)?),
    }
}

static NEW: DeclaredConstructor = DeclaredConstructor {
    interface: CONVERT.interface,
    construct: |vm, class, args| (CONVERT.construct)(vm, class, number::without_init_keywords(vm, class, &FLOAT, args)),
};

natives!(
    static CONVERT: Constructor;

    /// A binary floating-point number of 64 bits, made from a real number or from text such as '1e-3' or 'inf'.
    fn float(vm: &Vm, class: &Ref<Class>, #[default(0)] x: &Value) -> PyResult {
        vm.instantiate(class, from_value(vm, x)?)
    }
);
