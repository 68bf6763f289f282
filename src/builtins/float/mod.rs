//! The `float` type.

mod arithmetic;
mod bits;
mod text;

pub use arithmetic::{binary, compare, divmod, floor_divide, operand, plain_power, power, remainder};
pub use bits::{compose, decompose, frexp, ldexp, shift_right_rounding};
pub use text::{parse, parse_prefix, repr, write_repr};

use super::number::{self, comparison_methods, numeral, operator_methods};
use super::{format, int};
use crate::object::hash;
use crate::prelude::*;

pub static FLOAT: TypeDef = TypeDef::core("float")
    .doc("Convert a string or number to a floating-point number, if possible.")
    .subclassable()
    .constructor(construct)
    .methods(METHODS)
    .method_tables(&[OPERATORS, COMPARISONS])
    .properties(&[Property::read_only("real", itself), Property::read_only("imag", |_, _| Ok(Value::float(0.0)))]);

static OPERATORS: &[NativeDef] = operator_methods!(binary:
    Add "add", Subtract "sub", Multiply "mul", TrueDivide "truediv", FloorDivide "floordiv", Remainder "mod");

static COMPARISONS: &[NativeDef] = comparison_methods!(holds);

static METHODS: &[NativeDef] = &[
    def_positional("__pow__", 2, 3, |vm, args| power_method(vm, &args[0], &args[1], args.get(2))),
    def_positional("__rpow__", 2, 3, |vm, args| power_method(vm, &args[1], &args[0], args.get(2))),
    def2("__divmod__", |_, this, other| divmod(this, other)),
    def2("__rdivmod__", |_, this, other| divmod(other, this)),
    def1("__neg__", |_, this| Ok((-known(this)).into())),
    def1("__abs__", |_, this| Ok(known(this).abs().into())),
    def1("__pos__", itself),
    def1("__float__", itself),
    def1("conjugate", itself),
    def1("__int__", |_, this| int::from_f64(known(this))),
    def1("__trunc__", |_, this| int::from_f64(known(this))),
    def1("__floor__", |_, this| int::from_f64(known(this).floor())),
    def1("__ceil__", |_, this| int::from_f64(known(this).ceil())),
    def_positional("__round__", 1, 2, |vm, args| round(vm, &args[0], args.get(1).and_then(Value::unless_none))),
    def1("__bool__", |_, this| Ok((known(this) != 0.0).into())),
    def1("__hash__", |_, this| Ok(hash_within(known(this), this).into())),
    def1("__repr__", |_, this| Ok(repr(known(this))?.into())),
    def2("__format__", |vm, this, spec| {
        Ok(format::format_float(vm, this, known(this), vm.expect_str(spec, "__format__() argument")?)?.into())
    }),
    def1("__getnewargs__", |_, this| Ok(Value::tuple([this.unwrapped().clone()]))),
    def2("__getformat__", get_format).class_method(),
    def1("as_integer_ratio", |_, this| as_integer_ratio(known(this))),
    def1("is_integer", |_, this| Ok((known(this).fract() == 0.0).into())),
    def1("hex", |_, this| text::to_hex(known(this))),
    def2("fromhex", |vm, class, text| number::as_instance_of(vm, class, text::from_hex(text)?.into())).class_method(),
    def2("from_number", from_number).class_method(),
];

/// The number in a method's receiver.
#[inline(always)]
fn known(this: &Value) -> f64 {
    this.unwrapped().as_float().expect("the descriptor checks the receiver's type")
}

fn itself(_: &Vm, this: &Value) -> PyResult {
    Ok(this.unwrapped().clone())
}

/// The hash of `x`, which is a part or the whole of `owner`: a NaN hashes by that object's identity.
pub(super) fn hash_within(x: f64, owner: &Value) -> i64 {
    if x.is_nan() { hash::of_identity(owner) } else { hash::of_float(x) }
}

fn holds(op: CompareOp, left: &Value, right: &Value) -> Option<bool> {
    compare(op, known(left), right)
}

fn power_method(vm: &Vm, base: &Value, exponent: &Value, modulus: Option<&Value>) -> PyResult {
    if modulus.and_then(Value::unless_none).is_some() {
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

fn as_integer_ratio(x: f64) -> PyResult {
    if x.is_nan() {
        raise!(ValueError, "cannot convert NaN to integer ratio");
    }
    if x.is_infinite() {
        raise!(OverflowError, "cannot convert Infinity to integer ratio");
    }
    let (mantissa, exponent) = decompose(x);
    let halvings = if x == 0.0 { 0 } else { (-exponent - i64::from(mantissa.trailing_zeros())).max(0) };
    Ok(Value::tuple([int::from_f64(ldexp(x, halvings))?, (IBig::ONE << halvings as usize).into()]))
}

fn get_format(vm: &Vm, _: &Value, name: &Value) -> PyResult {
    if !matches!(vm.expect_str(name, "__getformat__() argument")?.as_bytes(), b"double" | b"float") {
        raise!(ValueError, "__getformat__() argument 1 must be 'double' or 'float'");
    }
    Ok(if cfg!(target_endian = "little") { "IEEE, little-endian" } else { "IEEE, big-endian" }.into())
}

fn from_number(vm: &Vm, class: &Value, value: &Value) -> PyResult {
    let x = if value.kind() == Kind::Float { value.clone() } else { vm.to_f64(value)?.into() };
    number::as_instance_of(vm, class, x)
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

fn construct(vm: &Vm, class: &Ref<Class>, args: Args<'_>) -> PyResult {
    let args = number::without_init_keywords(vm, class, &FLOAT, args).only_positional("float", 0, 1)?;
    vm.instantiate(class, args.first().map_or(Ok(Value::float(0.0)), |value| from_value(vm, value))?)
}
